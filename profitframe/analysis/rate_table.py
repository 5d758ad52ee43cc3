"""One input solved for in every cell of a grid.

Each cell makes the search that `solve` would. The cells of one shape take their steps together, as
the scenarios of one run.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from profitframe.analysis.batch import batches
from profitframe.analysis.changes import Change, resolved
from profitframe.analysis.measures import PROFITS_COME_FIRST, measure, without_rounding
from profitframe.analysis.review import Review, check
from profitframe.analysis.scenarios import Scenarios, review_with
from profitframe.analysis.sensitivity import grid_points
from profitframe.analysis.solve import solve
from profitframe.analysis.target import Target
from profitframe.analysis.unknown import Unknown
from profitframe.diagnostics import Severity
from profitframe.engine.backends import answer
from profitframe.engine.case import Case
from profitframe.engine.data import Request
from profitframe.engine.inputs import Numbers, Value
from profitframe.engine.lines import IRR
from profitframe.engine.validation import changed
from profitframe.errors import InputError
from profitframe.progress import tracked

NO_SOLUTION = "No value meets the target."
COLUMNS = ("value", "reached", "reason")
_STEPS_AT_ONCE = 8


@dataclass(frozen=True)
class SolvedGrid:
    input: str
    target: Target
    cells: pd.DataFrame
    """`COLUMNS`. A cell that is not reached has a reason, and no value."""
    measures: pd.DataFrame
    """At each cell's value."""
    review: Review
    scenarios: Scenarios | None


def solve_grid(
    case: Case,
    name: str,
    target: Target,
    axes: Mapping[str, Sequence[Change]],
    scenarios_of: Callable[[Case], Scenarios] | None = None,
) -> SolvedGrid:
    """`scenarios_of` is for a target that is a statistic. Each cell then runs by itself."""
    if name in axes:
        raise InputError(f"{name} is what is solved for, so cannot be a side of the grid too.")
    if clash := min(axes.keys() & COLUMNS, default=""):
        raise InputError(f"Each cell has a {clash} of its own. Rename the input {clash}.")
    index, variations = grid_points(case, axes)
    if index.has_duplicates:
        raise InputError("A side of the grid has one value twice. Keep one.")
    table = _Table(index, case)
    if scenarios_of:
        for position, changes in tracked(enumerate(variations), "Solving", len(variations)):
            cell = changed(case, resolved(case, changes))
            _solve_simulated(table, position, cell, name, target, scenarios_of(cell))
    else:
        groups = list(batches(case, [resolved(case, changes) for changes in variations], index))
        for positions, batch in tracked(groups, "Solving", len(groups)):
            _Batch(Unknown(batch, name, target), target).solve(table, np.array(positions))
    if NO_SOLUTION not in table.reasons and np.isnan(table.values).all():
        raise InputError(table.reasons[0])
    scenarios = scenarios_of(case) if scenarios_of else None
    measures = pd.DataFrame(table.measures, index)
    return SolvedGrid(name, target, table.cells(), measures, table.review, scenarios)


class _Table:
    """What has been found so far, by the position of each cell."""

    def __init__(self, index: pd.Index, case: Case) -> None:
        self.index = index
        self.values = np.full(len(index), np.nan)
        self.reasons = [NO_SOLUTION] * len(index)
        self.measures = {name: self.values.copy() for name in case.model.measures}
        self.review = Review()

    def record(self, positions: Sequence[int], values: Sequence[float], solved: Case) -> None:
        self.values[positions] = values
        for position in positions:
            self.reasons[position] = ""
        for name, column in measure(solved).items():
            self.measures.setdefault(name, np.full(len(self.index), np.nan))[positions] = column
        self.review = self.review.merged(check(solved))

    def cells(self) -> pd.DataFrame:
        columns = self.values, ~np.isnan(self.values), self.reasons
        return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)), self.index)


def _solve_simulated(
    table: _Table, position: int, cell: Case, name: str, target: Target, scenarios: Scenarios
) -> None:
    try:
        solved = solve(cell, name, target, scenarios)
    except InputError as error:
        table.reasons[position] = str(error)
        return
    if solved.reached:
        table.record([position], [solved.value], solved.case)
        table.review = table.review.merged(review_with(solved.case, scenarios))


class _Trial(NamedTuple):
    cell: int
    value: float


class _NotYetKnownError(Exception):
    """A search has come to a value that has not been run."""

    def __init__(self, value: float) -> None:
        self.value = value


class _Batch:
    """A search stops at each value that is new to it, and starts again once that has been run."""

    def __init__(self, unknown: Unknown, target: Target) -> None:
        self.unknown, self.target = unknown, target
        cells = range(unknown.case.scenarios)
        self.gaps: list[dict[float, float]] = [{} for _ in cells]
        self.faults: dict[_Trial, str] = {}
        self.searches = [unknown.search(cell, _known(self.gaps[cell])) for cell in cells]

    def solve(self, table: _Table, positions: np.ndarray) -> None:
        starts = [_Trial(cell, search.start) for cell, search in enumerate(self.searches)]
        self._run(starts)
        for trial, fault in self.faults.items():
            table.reasons[positions[trial.cell]] = fault
        found = self._solutions([trial.cell for trial in starts if trial not in self.faults])
        if not found:
            return
        solved = self._case_at(found)
        cells, values = zip(*found, strict=True)
        table.record(positions[list(cells)].tolist(), values, solved)
        if self.target.measure == IRR and _profits_come_first(solved):
            table.review = table.review.plus(
                [replace(PROFITS_COME_FIRST, severity=Severity.WARNING)]
            )

    def _solutions(self, cells: list[int]) -> list[_Trial]:
        found = []
        while cells:
            wanted: list[_Trial] = []
            for cell in cells:
                try:
                    if (value := self.searches[cell].solution()) is not None:
                        found.append(_Trial(cell, value))
                except _NotYetKnownError as stop:
                    wanted += self._with_later_steps(cell, stop.value)
            self._run(wanted)
            cells = list(dict.fromkeys(trial.cell for trial in wanted))
        return found

    def _with_later_steps(self, cell: int, value: float) -> list[_Trial]:
        """A run costs much the same with more scenarios, so steps outward are tried in advance."""
        steps = [far for _, far in self.searches[cell].steps]
        if value not in steps:
            return [_Trial(cell, value)]
        return [_Trial(cell, step) for step in steps[steps.index(value) :][:_STEPS_AT_ONCE]]

    def _run(self, trials: list[_Trial]) -> None:
        """A run stops at any fault, so it is halved until each fault is alone."""
        if not trials:
            return
        wanted = self.target.measure
        try:
            gaps = (
                measure(self._case_at(trials), [wanted])[wanted.name] - self.target.goal
            ).tolist()
        except InputError as error:
            if len(trials) > 1:
                self._run(trials[: len(trials) // 2])
                self._run(trials[len(trials) // 2 :])
                return
            self.faults[trials[0]], gaps = str(error), [math.nan]
        for trial, gap in zip(trials, gaps, strict=True):
            self.gaps[trial.cell][trial.value] = gap

    def _case_at(self, trials: Sequence[_Trial]) -> Case:
        """Not validated again, as every value has been or is within the input's range."""
        case, cells = self.unknown.case, [trial.cell for trial in trials]
        given = {name: _columns(value, cells) for name, value in case.given.items()}
        given[self.unknown.name] = self.unknown.at([trial.value for trial in trials], cells)
        return replace(case, given=given, index=None if case.index is None else case.index[cells])


def _known(gaps: Mapping[float, float]) -> Callable[[float], float]:
    def gap(value: float) -> float:
        if value not in gaps:
            raise _NotYetKnownError(value)
        return gaps[value]

    return gap


def _columns(value: Value, cells: list[int]) -> Value:
    if isinstance(value, Numbers) and value.values.shape[1] > 1:
        return replace(value, values=value.values[:, cells])
    return value


def _profits_come_first(case: Case) -> bool:
    name = case.model.earnings
    earnings = without_rounding(answer(case, Request(paths=(name,))).paths[name], case)
    first = earnings[(earnings != 0).argmax(axis=0), np.arange(earnings.shape[1])]
    return bool((first > 0).any())
