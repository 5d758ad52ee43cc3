"""Random or supplied scenarios, cut into chunks that any process can make for itself."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from profitframe.actuarial import returns
from profitframe.analysis.changes import held, moves_held_lines
from profitframe.analysis.review import Review, check, review
from profitframe.diagnostics import Diagnostic, note, warning
from profitframe.engine.case import Case
from profitframe.engine.doubts import doubts
from profitframe.engine.facts import Role
from profitframe.engine.inputs import Numbers, Spacing
from profitframe.engine.validation import changed
from profitframe.errors import InputError
from profitframe.names import counted, listing
from profitframe.products.generators import (
    DRAWS,
    NOTHING_IS_RANDOM,
    generator_for,
    sampling,
    simulated_input,
)

CHUNK_VALUES = 1_000_000
"""Scenarios × periods in one chunk."""
_KEPT_VALUES = 30_000_000
_CHECKED_SCENARIOS = 32
# How far a workbook's return can lie outside the scenarios' median and mean without a warning.
_NEAR_ENOUGH = 0.0025


@dataclass(frozen=True, eq=False)
class Supplied:
    """A user's own scenarios: rates by year or period, a column per scenario."""

    rates: Numbers
    labels: pd.Index
    diagnostics: tuple[Diagnostic, ...] = ()

    def centre(self, case: Case) -> tuple[float, float]:
        """The median and the mean of a year's return, were it lognormal."""
        logs = np.log1p(np.maximum(self.rates.values, -0.9999))
        draws_a_year = case.periods_per_year if self.rates.spacing is Spacing.BY_PERIOD else 1
        return np.expm1(logs.mean()), np.expm1(logs.mean() + logs.var() / draws_a_year / 2)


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
    is_drawn_once: bool = False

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

    def drawn_once(self) -> "Scenarios":
        """For an input that can have only one value, as a single cell of a spreadsheet can."""
        reading = note(f"{self.simulated} is one cell, so each scenario gives it its first draw.")
        return replace(self, is_drawn_once=True, diagnostics=(*self.diagnostics, reading))

    def chunks(self, periods: int, values: int | None = None) -> list["Scenarios"]:
        size = max((values or CHUNK_VALUES) // periods // returns.BLOCK, 1) * returns.BLOCK
        return [self.part(start, start + size) for start in range(0, len(self), size)]

    def draw(self, case: Case) -> dict[str, Numbers]:
        normals = partial(
            returns.normals, self.seed, start=self.positions.start, stop=self.positions.stop
        )
        drawn = {}
        for name in self.shocks:
            stream, spacing, _ = DRAWS[name]
            rows = case.term if spacing is Spacing.BY_YEAR else case.periods
            drawn[name] = Numbers(normals(stream, rows), spacing, carries_on=False)
        if self.supplied:
            drawn[self.simulated] = self.supplied.rates
        elif self.generator:
            rates = self.generator.rates(normals, case.term, case.periods_per_year)
            drawn[self.simulated] = Numbers(rates, Spacing.BY_PERIOD, False, ("simulated",))
        if self.is_drawn_once:
            path = drawn[self.simulated]
            drawn[self.simulated] = Numbers(path.values[:1], places=path.places)
        changed(case, drawn, index=self.labels)
        return drawn

    def prepare(self, case: Case) -> Case:
        return held(case, case, [name for name in self.moving if _is_experience(case, name)])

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
    seed, count, file, _ = sampling(case)
    shocks = tuple(name for name in DRAWS if name in case.model.inputs and case.spec(name).is_draw)
    methods = [DRAWS[name].method for name in shocks if DRAWS[name].method]
    generator = generator_for(case)
    if not (supplied or generator):
        if not methods:
            raise InputError(NOTHING_IS_RANDOM)
        return Scenarios(seed, range(count), listing(methods, "and"), shocks=shocks)
    simulated = simulated_input(case)
    diagnostics: list[Diagnostic] = []
    centre: tuple[float, float] | None
    if supplied:
        count, method = len(supplied.labels), f"from {Path(file).name}"
        centre = supplied.centre(case)
        diagnostics += supplied.diagnostics
    elif generator:
        method, centre = generator.method, generator.centre
    diagnostics += _remarks_on_replacing(case, simulated, centre)
    return Scenarios(
        seed,
        range(count),
        listing([f"{simulated} {method}", *methods], "and"),
        simulated,
        generator.model if generator else None,
        supplied,
        shocks,
        tuple(diagnostics),
    )


def _is_experience(case: Case, name: str) -> bool:
    """What is random is experience, unless it is known to be something else."""
    return case.meanings.role(name) in (Role.EXPERIENCE, None)


def _remarks_on_replacing(
    case: Case, name: str, centre: tuple[float, float] | None
) -> Iterator[Diagnostic]:
    if not case.meanings.role(name) and moves_held_lines(case, name):
        yield note(f"{name} is taken to be experience, so premium and reserves stay as they are.")
    value = case.given.get(name)
    if centre is None or not isinstance(value, Numbers):
        return
    median, mean = centre
    rates = case.column(value).by_period(case.periods)[:, 0]
    astray = rates[(rates < median - _NEAR_ENOUGH) | (rates > mean + _NEAR_ENOUGH)]
    if astray.size or value.place.startswith("--set"):
        typed = astray[0] if astray.size else rates[0]
        yield warning(
            f"{name} is {typed:.2%}, but has no effect: the scenarios replace it, with a median "
            f"of {median:.2%} and a mean of {mean:.2%}.",
            value.place,
            "To simulate around it, give return_volatility and no other generator or file.",
        )
