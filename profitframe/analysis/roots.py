"""The search for a value at which a gap is 0: outward from the start, and then inward."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np

_DOUBLINGS = 36
# A solution is seldom at the very edge of where the measure exists, so that is looked at last.
_HALVINGS = (3, 40)


@dataclass(frozen=True)
class Search:
    gap: Callable[[float], float]
    """How far a value is from the target, or NaN where it gives no figure. It should remember."""
    start: float
    low: float
    high: float
    first_step: float
    goal: float
    granularity: float = 0
    """The least by which the gap can move, as a probability does by one scenario."""

    def solution(self) -> float | None:
        """The one nearest the start."""
        for near, far in self._brackets():
            if self.meets_target(value := self._root(near, far)):
                return value
        return None

    def meets_target(self, value: float) -> bool:
        """A change of sign can be a jump."""
        return abs(self.gap(value)) <= (self.granularity or 1e-7 * self._scale)

    def nearest(self, tried: list[float]) -> float:
        """Where there is no solution: the best of the values tried, improved if it is a dip."""
        from scipy.optimize import minimize_scalar

        def distance(value: float) -> float:
            return float(np.nan_to_num(abs(self.gap(value)), nan=1e300))

        best, tried = min(tried, key=distance), sorted(tried)
        place = tried.index(best)
        if not 0 < place < len(tried) - 1:
            return best
        bounds = tried[place - 1], tried[place + 1]
        with np.errstate(all="ignore"):
            dip = minimize_scalar(
                distance, bounds=bounds, options={"xatol": self.first_step * 1e-9}
            )
        return min(best, float(dip.x), key=distance)

    @cached_property
    def steps(self) -> list[tuple[float, float]]:
        """Ever longer intervals, up and down in turn, from the start to the limits."""
        pairs = zip_longest(self._steps_to(self.high), self._steps_to(self.low))
        return [step for pair in pairs for step in pair if step]

    def _steps_to(self, limit: float) -> Iterator[tuple[float, float]]:
        near = self.start
        for doubling in range(_DOUBLINGS):
            if near == limit:
                return
            step = math.copysign(self.first_step * 2**doubling, limit - self.start)
            far = min(max(self.start + step, self.low), self.high)
            yield near, far
            near = far

    @cached_property
    def _scale(self) -> float:
        at_start = abs(self.gap(self.start))
        return max(1, abs(self.goal), 0 if math.isnan(at_start) else at_start)

    def _brackets(self) -> Iterator[tuple[float, float]]:
        """Intervals over which the gap changes sign, the nearest first."""
        if self.gap(self.start) == 0:
            yield self.start, self.start
        for halvings in _HALVINGS:
            for near, far in self.steps:
                if math.isnan(self.gap(near)) != math.isnan(self.gap(far)):
                    near, far = self._defined_part(near, far, halvings)
                if self.gap(near) * self.gap(far) <= 0:
                    yield near, far

    def _defined_part(self, a: float, b: float, halvings: int) -> tuple[float, float]:
        """Narrow an interval to where the measure exists, as an IRR may not."""
        anchor, outside = (b, a) if math.isnan(self.gap(a)) else (a, b)
        inside = anchor
        for _ in range(halvings):
            middle = (inside + outside) / 2
            if math.isnan(self.gap(middle)):
                outside = middle
            else:
                inside = middle
            if self.gap(anchor) * self.gap(inside) <= 0:
                break
        return anchor, inside

    def _root(self, a: float, b: float) -> float:
        from scipy.optimize import brentq

        def beyond_rounding(value: float) -> float:
            gap = self.gap(value)
            return 0 if abs(gap) <= 1e-13 * self._scale else gap

        precision = self.first_step * (1e-8 if self.granularity else 1e-13)
        try:
            return float(brentq(beyond_rounding, a, b, xtol=precision, maxiter=200, disp=False))
        except ValueError:  # it met a value with no measure
            return a
