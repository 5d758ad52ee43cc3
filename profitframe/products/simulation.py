"""The inputs that steer a simulation. Which of them is given decides the generator."""

from profitframe.engine.inputs import (
    COUNT,
    PROBABILITY,
    PROPORTION,
    RETURN,
    TEXT,
    VOLATILITY,
    Input,
    Unit,
)

MAX_SCENARIOS = 100_000_000
SIMULATED = "simulated_input"


def _setting(name: str, label: str, unit: Unit, note: str, default: float | None = None) -> Input:
    return Input(name, label, unit, note, default, setting=True)


def sampling_inputs(reserve_level: float = 0.95) -> tuple[Input, ...]:
    count = Unit(COUNT.label, "whole", 1, MAX_SCENARIOS)
    seed = Unit("", "whole", 0, 10**15 - 1)
    return (
        _setting("scenarios", "Number of scenarios", count, "", default=10_000),
        _setting("seed", "Seed", seed, "The same seed gives the same scenarios", default=1),
        _setting("reserve_level", "Reserve level", PROPORTION, "For VaR and CTE", reserve_level),
    )


def simulation_inputs(simulated: str | None) -> tuple[Input, ...]:
    positive = Unit(RETURN.label, "percent", 1e-9, 1)
    return (
        Input(SIMULATED, "Simulated input", TEXT, "", simulated, setting=True),
        _setting("log_return_mean", "Log return mean", RETURN, "Mean of ln(1 + return)"),
        _setting(
            "return_drift", "Return drift", RETURN, "The log mean is drift - volatility^2 / 2"
        ),
        _setting("return_volatility", "Return volatility", VOLATILITY, "Of ln(1 + return)"),
        _setting("rate_mean", "Rate mean", positive, "The rate itself is lognormal"),
        _setting("rate_sd", "Rate standard deviation", VOLATILITY, "Of the rate itself"),
        _setting("regime_1_log_mean", "Regime 1 log mean", RETURN, ""),
        _setting("regime_1_volatility", "Regime 1 volatility", VOLATILITY, ""),
        _setting("regime_2_log_mean", "Regime 2 log mean", RETURN, ""),
        _setting("regime_2_volatility", "Regime 2 volatility", VOLATILITY, ""),
        _setting("switch_to_2", "Switch to regime 2", PROBABILITY, "From regime 1"),
        _setting("switch_to_1", "Switch to regime 1", PROBABILITY, "From regime 2"),
        Input("scenario_file", "Scenario file", TEXT, "Your own scenarios", setting=True),
        *sampling_inputs(),
    )


GENERATORS = {
    "log_return_mean": ("return_volatility",),
    "return_drift": ("return_volatility",),
    "rate_mean": ("rate_sd",),
    "regime_1_log_mean": (
        "regime_1_volatility",
        "regime_2_log_mean",
        "regime_2_volatility",
        "switch_to_2",
        "switch_to_1",
    ),
    "scenario_file": (),
}
