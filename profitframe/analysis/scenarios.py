"""Random or supplied scenarios, cut into chunks that any process can make for itself."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd

from profitframe.actuarial import returns
from profitframe.analysis.changes import held
from profitframe.analysis.review import Review, check, review
from profitframe.diagnostics import Diagnostic
from profitframe.engine.case import Case
from profitframe.engine.doubts import doubts
from profitframe.engine.inputs import Numbers, Spacing
from profitframe.engine.validation import changed, input_named
from profitframe.errors import InputError, at
from profitframe.names import counted, listing

CHUNK_VALUES = 1_000_000
"""Scenarios × periods in one chunk."""
_KEPT_VALUES = 30_000_000
_CHECKED_SCENARIOS = 32

# Inputs that are standard normal draws, with the random stream and the spacing of each.
_SHOCKS = {
    "return_shock": (0, Spacing.BY_PERIOD),
    "kappa_shock": (2, Spacing.BY_YEAR),
    "mortality_shock": (3, Spacing.BY_YEAR),
}


@dataclass(frozen=True, eq=False)
class Supplied:
    """A user's own scenarios: rates by year or period, a column per scenario."""

    rates: Numbers
    labels: pd.Index


@dataclass(frozen=True, eq=False)
class Scenarios:
    seed: int
    positions: range
    method: str
    simulated: str = ""
    generator: returns.ReturnModel | None = None
    supplied: Supplied | None = None
    shocks: tuple[str, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def labels(self) -> pd.Index:
        if self.supplied:
            return self.supplied.labels
        return pd.RangeIndex(self.positions.start + 1, self.positions.stop + 1, name="scenario")

    @property
    def description(self) -> str:
        return f"{counted(len(self), 'scenario')}, seed {self.seed}: {self.method}."

    @property
    def moving(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.simulated, *self.shocks)))

    def part(self, start: int, stop: int) -> "Scenarios":
        supplied = self.supplied
        if supplied:
            rates = replace(supplied.rates, values=supplied.rates.values[:, start:stop])
            supplied = Supplied(rates, supplied.labels[start:stop])
        return replace(self, positions=self.positions[start:stop], supplied=supplied)

    def chunks(self, periods: int, values: int | None = None) -> list["Scenarios"]:
        size = max((values or CHUNK_VALUES) // periods // returns.BLOCK, 1) * returns.BLOCK
        return [self.part(start, start + size) for start in range(0, len(self), size)]

    def draw(self, case: Case) -> dict[str, Numbers]:
        normals = partial(
            returns.normals, self.seed, start=self.positions.start, stop=self.positions.stop
        )
        drawn = {}
        for name in self.shocks:
            stream, spacing = _SHOCKS[name]
            rows = case.term if spacing is Spacing.BY_YEAR else case.periods
            drawn[name] = Numbers(normals(stream, rows), spacing, carries_on=False)
        if self.supplied:
            drawn[self.simulated] = self.supplied.rates
        elif self.generator:
            rates = self.generator.rates(normals, case.term, case.periods_per_year)
            drawn[self.simulated] = Numbers(rates, Spacing.BY_PERIOD, False, ("simulated",))
        changed(case, drawn, index=self.labels)
        return drawn

    def prepare(self, case: Case) -> Case:
        return held(case, case, self.moving)

    def apply(self, prepared: Case, drawn: dict[str, Numbers] | None = None) -> Case:
        given = {**prepared.given, **(drawn or self.draw(prepared))}
        return replace(prepared, given=given, index=self.labels)


class FixedScenarios:
    """The same scenarios for trial after trial. They are drawn once, if they fit in memory."""

    def __init__(self, case: Case, scenarios: Scenarios) -> None:
        self.scenarios = scenarios
        self._drawn = None
        if len(scenarios) * case.periods <= _KEPT_VALUES:
            self._chunks = scenarios.chunks(case.periods, 8 * CHUNK_VALUES)
            self._drawn = [chunk.draw(case) for chunk in self._chunks]
        else:
            self._chunks = scenarios.chunks(case.periods)

    def cases(self, case: Case, without: tuple[str, ...] = ()) -> Iterator[Case]:
        prepared = self.scenarios.prepare(case)
        for position, chunk in enumerate(self._chunks):
            drawn = self._drawn[position] if self._drawn else chunk.draw(case)
            yield chunk.apply(prepared, {n: v for n, v in drawn.items() if n not in without})


def review_with(case: Case, scenarios: Scenarios) -> Review:
    """What `run` would say of the case, and the checks in a sample of the scenarios."""
    found = Review(remarks=tuple(doubts(case)))
    with suppress(InputError):  # only the value that the scenarios replace may be at fault
        found = review(case)
    sample = scenarios.part(0, _CHECKED_SCENARIOS)
    return found.merged(check(sample.apply(sample.prepare(case)))).plus(scenarios.diagnostics)


def scenarios_for(case: Case, supplied: Supplied | None = None) -> Scenarios:
    """The scenarios that the case's own settings describe."""
    seed, count = int(case.number("seed")), int(case.number("scenarios"))
    shocks = tuple(
        name for name in _SHOCKS if name in case.model.inputs and case.spec(name).is_draw
    )
    methods = ["lognormal fund returns"] * ("return_shock" in shocks)
    methods += ["Lee-Carter mortality"] * ("kappa_shock" in shocks)
    generator, method = _generator(case)
    if supplied:
        count, method = len(supplied.labels), f"from {Path(case.text('scenario_file')).name}"
    simulated = _simulated_input(case) if method else ""
    methods[:0] = [f"{simulated} {method}"] * bool(method)
    if not methods:
        raise InputError(
            "Nothing is random. Among the assumptions give log_return_mean or return_drift, with "
            "return_volatility; or rate_mean and rate_sd; or two regimes; or a scenario_file."
        )
    return Scenarios(
        seed, range(count), listing(methods, "and"), simulated, generator, supplied, shocks
    )


def _simulated_input(case: Case) -> str:
    if not (typed := case.text("simulated_input")):
        raise InputError("Say which input is random: add simulated_input to the Assumptions sheet.")
    with at("simulated_input"):
        if (name := input_named(case, typed)) not in case.model.inputs:
            raise InputError(f"no line uses an input {name}. Name one that the model uses.")
    return name


def _generator(case: Case) -> tuple[returns.ReturnModel | None, str]:
    number = case.number
    if "log_return_mean" in case.given or "return_drift" in case.given:
        volatility = number("return_volatility")
        if "return_drift" in case.given:
            model = returns.Lognormal.from_drift(number("return_drift"), volatility)
        else:
            model = returns.Lognormal(number("log_return_mean"), volatility)
        mean = model.log_mean
        return model, (
            f"lognormal: ln(1 + return) has mean {mean:.4%} and deviation {volatility:.2%}, "
            f"so the drift is {mean + volatility**2 / 2:.4%}"
        )
    if "rate_mean" in case.given:
        rate = returns.LognormalRate(number("rate_mean"), number("rate_sd"))
        return (
            rate,
            f"itself lognormal, with mean {rate.mean:.3%} and deviation {rate.deviation:.3%}",
        )
    if "regime_1_log_mean" in case.given:
        regimes = (f"regime_{k}_{what}" for k in (1, 2) for what in ("log_mean", "volatility"))
        parameters = map(number, (*regimes, "switch_to_2", "switch_to_1"))
        return returns.TwoRegimes(*parameters), "lognormal in two regimes"
    return None, ""
