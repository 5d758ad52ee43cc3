"""Internal rates of return: every root above -100%, for many cash-flow series at once.

Roots are sought in the force of interest, x = ln(1 + rate), where no step can pass -100%. The
private functions take a column for each series, so that sums over time add whole rows.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Positions = NDArray[np.intp]
Flags = NDArray[np.bool_]

# A flow this small beside the largest is rounding, and would add a root near infinity.
_NOISE = 1e-12
_WIDEST = 30.0  # the force beyond which, given _NOISE, the first or last flow outweighs the rest
_GRID = np.sinh(np.linspace(-1, 1, 400) * np.arcsinh(_WIDEST / 0.01)) * 0.01
_CHUNK_VALUES = 60_000  # few enough to stay in the processor's cache
_LEAST_CHUNK = 256


class Roots(NamedTuple):
    series: Positions
    rates: Array
    falling: Flags
    """Whether the present value goes from positive to negative there, as an investor's does."""


class _Brackets(NamedTuple):
    """Intervals of the force of interest that hold one root each."""

    series: Positions
    low: Array
    high: Array


def all_rates(flows: Array) -> list[float]:
    """Every rate per period at which one series is worth 0, in ascending order."""
    scaled = _scaled(flows[:, None])
    return sorted(_roots(scaled, _brackets(scaled, np.zeros(1, dtype=bool))).rates.tolist())


def best_rate(flows: Array) -> Array:
    """For each row, the lowest positive rate at which its value falls through 0.

    A row with no such rate gets the root nearest 0, and one with no root gets NaN.
    """
    best = np.full(len(flows), np.nan)
    size = max(_CHUNK_VALUES // flows.shape[1], _LEAST_CHUNK)
    for start in range(0, len(flows), size):
        scaled = _scaled(flows[start : start + size].T)
        roots = _roots(scaled, _brackets(scaled, _pays_back_once(scaled)))
        if np.bincount(roots.series).max(initial=0) > 1:
            roots = _preferred(roots)
        best[start + roots.series] = roots.rates
    return best


def _preferred(roots: Roots) -> Roots:
    is_investors = roots.falling & (roots.rates > 0)
    order = np.lexsort((np.abs(roots.rates), ~is_investors))
    _, first = np.unique(roots.series[order], return_index=True)
    return Roots._make(field[order[first]] for field in roots)


def _scaled(flows: Array) -> Array:
    flows = np.ascontiguousarray(flows)
    sizes = np.abs(flows)
    largest = sizes.max(axis=0)
    return np.where(sizes > _NOISE * largest, flows, 0) / np.where(largest, largest, 1)


def _pays_back_once(flows: Array) -> Flags:
    """Whether the running total turns from a loss to a gain, and stays one.

    Such a series has exactly one positive root (Norström, 1972), however its flows change sign.
    """
    totals = np.cumsum(flows, axis=0)
    in_loss = totals < 0
    is_single = _last(in_loss) < _first(totals > 0)
    return in_loss.any(axis=0) & is_single & (totals[-1] > _NOISE)


def _first(flags: Flags) -> Positions:
    """The first period that is flagged, or the one after the last if none is."""
    return len(flags) - 1 - _last(flags[::-1])


def _last(flags: Flags) -> Positions:
    """The last period that is flagged, or -1. NumPy's argmax is slow down columns."""
    return (flags * np.arange(1, len(flags) + 1, dtype=np.int32)[:, None]).max(axis=0) - 1


def _brackets(flows: Array, only_positive: Flags) -> _Brackets:
    income, outgo = flows > 0, flows < 0
    has_both = income.any(axis=0) & outgo.any(axis=0)
    # By Descartes' rule of signs, one change of sign means exactly one root.
    changes_once = (_last(outgo) < _first(income)) | (_last(income) < _first(outgo))
    is_simple = changes_once | only_positive
    simple, awkward = np.flatnonzero(has_both & is_simple), np.flatnonzero(has_both & ~is_simple)
    low = np.where(only_positive[simple], 0, -_WIDEST)
    known = _Brackets(simple, low, np.full(len(simple), _WIDEST))
    if not awkward.size:
        return known
    searched = _search(flows[:, awkward])
    return _joined(known, searched._replace(series=awkward[searched.series]))


def _joined(*parts: _Brackets) -> _Brackets:
    return _Brackets._make(map(np.concatenate, zip(*parts, strict=True)))


def _search(flows: Array) -> _Brackets:
    """Along a grid. Two roots in one of its cells have a turning point between them."""
    positive = _on_grid(flows) > 0
    crossing = positive[:, 1:] != positive[:, :-1]
    series, cells = np.nonzero(crossing)

    slopes = flows * np.arange(len(flows))[:, None]
    rising = _on_grid(slopes) > 0
    bent, bends = np.nonzero((rising[:, 1:] != rising[:, :-1]) & ~crossing)
    turns, _ = _solve(slopes[:, bent], _GRID[bends], _GRID[bends + 1])
    peaks = _Series.of(flows[:, bent]).value(turns)
    touches = np.abs(peaks) <= 1e-14
    dips = ((peaks > 0) != positive[bent, bends]) & ~touches
    return _joined(
        _Brackets(series, _GRID[cells], _GRID[cells + 1]),
        _Brackets(bent[dips], _GRID[bends[dips]], turns[dips]),
        _Brackets(bent[dips], turns[dips], _GRID[bends[dips] + 1]),
        _Brackets(bent[touches], turns[touches], turns[touches]),
    )


def _on_grid(flows: Array) -> Array:
    """A row for each series, of `_Series.value` at every point of the grid."""
    steps = np.arange(len(flows))[:, None]
    padded = np.vstack([flows, np.zeros_like(flows)])
    onward = np.take_along_axis(padded, _first(flows != 0) + steps, axis=0).T
    backward = np.take_along_axis(padded, _last(flows != 0) - steps, axis=0).T
    weights = np.exp(-steps * np.abs(_GRID))
    return np.hstack([backward @ weights[:, _GRID < 0], onward @ weights[:, _GRID >= 0]])


class _Series(NamedTuple):
    amounts: Array
    """Income, outgo, and each of those multiplied by its time."""
    first: Positions
    last: Positions

    @classmethod
    def of(cls, flows: Array) -> "_Series":
        amounts = np.empty((4, *flows.shape))
        np.maximum(flows, 0, out=amounts[0])
        np.subtract(amounts[0], flows, out=amounts[1])
        np.multiply(amounts[:2], np.arange(float(len(flows)))[:, None], out=amounts[2:])
        return cls(amounts, _first(flows != 0), _last(flows != 0))

    def select(self, kept: Flags) -> "_Series":
        return _Series._make(field.compress(kept, axis=-1) for field in self)

    def discounted(self, forces: Array) -> Array:
        """The amounts' values at the first or the last payment, whichever cannot overflow."""
        times = np.arange(float(self.amounts.shape[1]))[:, None]
        exponents = np.where(forces >= 0, self.first, self.last).astype(float) - times
        exponents *= forces
        # The lower limit changes no sum, and avoids the slow arithmetic of tiny numbers.
        factors = np.exp(exponents.clip(-300, 0, out=exponents), out=exponents)
        return np.einsum("kts,ts->ks", self.amounts, factors)

    def value(self, forces: Array) -> Array:
        gained, spent, _, _ = self.discounted(forces)
        return gained - spent


def _roots(flows: Array, brackets: _Brackets) -> Roots:
    forces, falling = _solve(flows.take(brackets.series, axis=1), brackets.low, brackets.high)
    return Roots(brackets.series, np.expm1(forces), falling)


def _solve(flows: Array, low: Array, high: Array) -> tuple[Array, Flags]:
    """Newton's method on ln(income / outgo), which is nearly straight, kept inside the brackets."""
    series = _Series.of(flows)
    falling = series.value(low) > 0
    # Ordinary rates lie near 0, far from the middle of the widest brackets.
    forces = np.where(high - low >= _WIDEST, 0.05, (low + high) / 2)
    active, x = np.arange(len(forces)), forces.copy()
    for attempt in range(120):
        if not active.size:
            break
        gained, spent, timed_gains, timed_spending = series.discounted(x)
        is_below = (gained > spent) == falling[active]
        low, high = np.where(is_below, x, low), np.where(is_below, high, x)
        with np.errstate(all="ignore"):
            newton = x + np.log(gained / spent) / (timed_gains / gained - timed_spending / spent)
        # Bisection alone finishes the few that Newton has not.
        is_sound = (low <= newton) & (newton <= high) & (attempt < 40)
        previous, x = x, np.where(is_sound, newton, (low + high) / 2)
        forces[active] = x
        moving = np.abs(x - previous) > 1e-14 * (1 + np.abs(x))
        if not moving.all():
            series = series.select(moving)
            active, x, low, high = active[moving], x[moving], low[moving], high[moving]
    return forces, falling
