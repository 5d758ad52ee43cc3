"""Our formulas, run on their numbers."""

from collections.abc import Callable, Mapping

import numpy as np

from profitframe.engine.arithmetic import evaluate_carefully
from profitframe.engine.case import Case
from profitframe.engine.schedule import Part, Step
from profitframe.engine.stepping import Source
from profitframe.engine.vectorised import Evaluation
from profitframe.formula.functions import Array

_VALUES_AT_ONCE = 20_000_000


class Replay(Evaluation):
    """After each line is worked out, their figures take its place for whatever follows.

    `substitutes` run from time 0, with NaN where they have none. `nudges` are then added, and may
    differ by scenario. `predicted` keeps what the formulas gave.
    """

    def __init__(
        self,
        case: Case,
        substitutes: Mapping[str, Array],
        nudges: Mapping[str, Array] | None = None,
    ) -> None:
        super().__init__(case.model, case.data)
        self.substitutes, self.nudges = substitutes, nudges or {}
        self.width = max((nudge.shape[1] for nudge in self.nudges.values()), default=1)
        names = [*self.model.lines, *self.data.inputs]
        self.predicted = {name: np.zeros((self.last + 1, self.width)) for name in names}
        for name in self.data.inputs:
            self.bodies[name] = self._settle(name, slice(1, None), self.bodies[name])
        self.run(self.model.lines)

    def width_of(self, step: Step) -> int:
        return self.width

    def stepper(self, part: Part, source: Source) -> Callable[[int, Array], None]:
        return lambda period, row: np.copyto(row, self.compute(part, period)[0])

    def compute(self, part: Part, period: int | None) -> Array:
        values = evaluate_carefully(
            self.model.formulas[part], self.reader(period), self.data.tables
        )
        if period is None:
            return self._settle(part.name, slice(1, None), values)
        if period > self.last:
            return values
        return self._settle(part.name, slice(period, period + 1), values)

    def _settle(self, name: str, periods: slice, values: Array) -> Array:
        self.predicted[name][periods] = values
        if name in self.substitutes:
            theirs = self.substitutes[name][periods, None]
            values = np.where(np.isnan(theirs), values, theirs)
        return values + self.nudges[name][periods] if name in self.nudges else values


def rounding_bounds(
    replay: Replay, case: Case, half_units: Mapping[str, Array]
) -> dict[str, Array]:
    """How far each prediction could move if their rounded figures were not rounded.

    Each figure is nudged by its half unit in a scenario of its own, and the effects are added. In
    a long projection, figures of one row that are far apart share a scenario.
    """
    bounds = {name: np.zeros(case.periods + 1) for name in replay.predicted}
    rounded = [name for name, halves in half_units.items() if halves.any()]
    width = max(_VALUES_AT_ONCE // (4 * len(bounds) * (case.periods + 1)), 1)
    stride = min(case.periods + 1, max(width // max(len(rounded), 1), 3))
    cells = [(name, first) for name in rounded for first in range(stride)]
    for start in range(0, len(cells), width):
        batch = cells[start : start + width]
        nudges = {name: np.zeros((case.periods + 1, 2 * len(batch))) for name, _ in batch}
        for column, (name, first) in enumerate(batch):
            nudges[name][first::stride, 2 * column] = half_units[name][first::stride]
            nudges[name][first::stride, 2 * column + 1] = -half_units[name][first::stride]
        for name, moved in Replay(case, replay.substitutes, nudges).predicted.items():
            effects = np.nan_to_num(np.abs(moved - replay.predicted[name]))
            bounds[name] += np.maximum(effects[:, 0::2], effects[:, 1::2]).sum(axis=1)
    return bounds
