"""What a case's simulation settings ask for: which inputs are random, and how they are drawn."""

from typing import NamedTuple

import numpy as np

from profitframe.actuarial import returns
from profitframe.engine.case import Case
from profitframe.engine.inputs import Spacing
from profitframe.engine.validation import input_named
from profitframe.errors import InputError, at
from profitframe.formula.functions import Array

NOTHING_IS_RANDOM = (
    "Nothing is random. Among the assumptions give return_volatility, alone or with "
    "log_return_mean or return_drift; or rate_mean and rate_sd; or two regimes; "
    "or a scenario_file."
)


class Draw(NamedTuple):
    """An input that a simulation fills with standard normal draws."""

    stream: int
    spacing: Spacing
    method: str = ""


DRAWS = {
    "return_shock": Draw(0, Spacing.BY_PERIOD, "lognormal fund returns"),
    "kappa_shock": Draw(2, Spacing.BY_YEAR, "Lee-Carter mortality"),
    "mortality_shock": Draw(3, Spacing.BY_YEAR),
}


class Sampling(NamedTuple):
    seed: int
    scenarios: int
    file: str
    level: float
    """Of VaR and CTE."""


class Generator(NamedTuple):
    model: returns.ReturnModel
    method: str
    centre: tuple[float, float] | None = None
    """The median and the mean of a year's return, if they do not come from the workbook's own."""


def sampling(case: Case) -> Sampling:
    return Sampling(
        int(case.number("seed")),
        int(case.number("scenarios")),
        case.text("scenario_file"),
        case.number("reserve_level"),
    )


def simulated_input(case: Case) -> str:
    if not (typed := case.text("simulated_input")):
        raise InputError("Say which input is random: add simulated_input to the Assumptions sheet.")
    with at("simulated_input"):
        if (name := input_named(case, typed)) not in case.model.inputs:
            raise InputError(f"no line uses an input {name}. Name one that the model uses.")
    return name


def generator_for(case: Case) -> Generator | None:
    settings = {name for name in case.given if case.spec(name).setting}
    if "log_return_mean" in settings:
        volatility = case.number("return_volatility")
        return _lognormal(case.number("log_return_mean"), volatility)
    if "return_drift" in settings:
        volatility = case.number("return_volatility")
        return _lognormal(case.number("return_drift") - volatility**2 / 2, volatility)
    if "rate_mean" in settings:
        return _lognormal_rate(case.number("rate_mean"), case.number("rate_sd"))
    if "regime_1_log_mean" in settings:
        return _two_regimes(case)
    if "return_volatility" in settings and "scenario_file" not in settings:
        return _around_own_return(case)
    return None


def _lognormal(log_mean: float, volatility: float) -> Generator:
    drift = log_mean + volatility**2 / 2
    return Generator(
        returns.Lognormal(log_mean, volatility),
        f"lognormal: ln(1 + return) has mean {log_mean:.4%} and deviation {volatility:.2%}, "
        f"so the drift is {drift:.4%}",
        (np.expm1(log_mean), np.expm1(drift)),
    )


def _around_own_return(case: Case) -> Generator:
    name, volatility = simulated_input(case), case.number("return_volatility")
    rates: Array = case.column(case.numbers(name)).by_period(case.periods)[:, :1]
    if rates.min() <= -1:
        raise InputError(f"{name} is -100% or less, so it has no logarithm. Give log_return_mean.")
    if (rates == rates[0]).all():
        return _lognormal(float(np.log1p(rates[0, 0])), volatility)._replace(centre=None)
    return Generator(
        returns.Lognormal(np.log1p(rates), volatility),
        f"lognormal: ln(1 + return) has mean ln(1 + each year's {name}) and "
        f"deviation {volatility:.2%}",
    )


def _lognormal_rate(mean: float, deviation: float) -> Generator:
    return Generator(
        returns.LognormalRate(mean, deviation),
        f"itself lognormal, with mean {mean:.3%} and deviation {deviation:.3%}",
        (mean / np.hypot(1, deviation / mean), mean),
    )


def _two_regimes(case: Case) -> Generator:
    log_means = np.array([case.number("regime_1_log_mean"), case.number("regime_2_log_mean")])
    deviations = np.array([case.number("regime_1_volatility"), case.number("regime_2_volatility")])
    to_2, to_1 = case.number("switch_to_2"), case.number("switch_to_1")
    in_second = to_2 / (to_1 + to_2) if to_2 else 0
    shares = np.array([1 - in_second, in_second])
    model = returns.TwoRegimes(log_means[0], deviations[0], log_means[1], deviations[1], to_2, to_1)
    centre = np.expm1(shares @ log_means), shares @ np.expm1(log_means + deviations**2 / 2)
    return Generator(model, "lognormal in two regimes", centre)
