"""Lines added up over scenarios or policies, for when no single one's path is wanted."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from profitframe.formula.functions import Array

Sums = dict[str, Array]
"""For each line: a row for each run, with time 0 and every period."""


class Totals(NamedTuple):
    lines: tuple[str, ...]
    weights: Array
    """One for each scenario. A scenario that weighs 0 adds nothing, even if it holds an error."""
    starts: NDArray[np.intp]
    """Where each run of scenarios that are added together begins. They ascend from 0."""

    @classmethod
    def none(cls) -> "Totals":
        return cls((), np.zeros(0), np.zeros(1, dtype=np.intp))

    def blank(self, periods: int) -> Sums:
        return {name: np.zeros((len(self.starts), periods + 1)) for name in self.lines}

    def add(self, sums: Array, path: Array, scenarios: range) -> None:
        """`path` has a column for each of `scenarios`, or one for them all."""
        first_run = np.searchsorted(self.starts, scenarios.start, side="right") - 1
        runs = slice(first_run, np.searchsorted(self.starts, scenarios.stop))
        weights = self.weights[scenarios.start : scenarios.stop]
        weighted = np.where(weights == 0, 0, path) * weights
        cuts = np.maximum(self.starts[runs] - scenarios.start, 0)
        sums[runs] += np.add.reduceat(weighted, cuts, axis=1).T
