"""Internal rates of return: every root above -100%, for many cash-flow series at once.

Roots are sought in the force of interest, x = ln(1 + rate), where no step can pass -100%.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Positions = NDArray[np.intp]

# A flow this small beside the largest is rounding, and would add a root near infinity.
_NOISE = 1e-12
_WIDEST = 30.0  # the force beyond which, given _NOISE, the first or last flow outweighs the rest
_GRID = np.sinh(np.linspace(-1, 1, 400) * np.arcsinh(_WIDEST / 0.01)) * 0.01
_CHUNK_VALUES = 1_000_000


class Roots(NamedTuple):
    series: Positions
    rates: Array
    falling: NDArray[np.bool_]
    """Whether the present value goes from positive to negative there, as an investor's does."""


def all_rates(flows: Array) -> list[float]:
    """Every rate per period at which one series is worth 0, in ascending order."""
    return sorted(_roots(flows[None, :]).rates.tolist())


def best_rate(flows: Array) -> Array:
    """For each row, the lowest positive rate at which its value falls through 0.

    A row with no such rate gets the root nearest 0, and one with no root gets NaN.
    """
    best = np.full(len(flows), np.nan)
    height = max(_CHUNK_VALUES // max(flows.shape[1], len(_GRID) // 8), 1)
    for start in range(0, len(flows), height):
        roots = _roots(flows[start : start + height])
        order = np.lexsort((np.abs(roots.rates), ~(roots.falling & (roots.rates > 0))))
        series, first = np.unique(roots.series[order], return_index=True)
        best[start + series] = roots.rates[order][first]
    return best


def _roots(flows: Array) -> Roots:
    largest = np.abs(flows).max(axis=1, keepdims=True)
    flows = np.where(np.abs(flows) > _NOISE * largest, flows, 0) / np.where(largest, largest, 1)
    changes = _sign_changes(flows)
    # By Descartes' rule of signs, one change of sign means exactly one root.
    simple, awkward = np.flatnonzero(changes == 1), np.flatnonzero(changes > 1)
    rows, low, high = _brackets(flows[awkward])
    series = np.concatenate([simple, awkward[rows]])
    low = np.concatenate([np.full(len(simple), -_WIDEST), low])
    high = np.concatenate([np.full(len(simple), _WIDEST), high])
    forces, falling = _solve(flows[series], low, high)
    return Roots(series, np.expm1(forces), falling)


def _sign_changes(flows: Array) -> Positions:
    latest = np.maximum.accumulate(np.where(flows != 0, np.arange(flows.shape[1]), 0), axis=1)
    signs = np.sign(np.take_along_axis(flows, latest, axis=1))
    return np.count_nonzero(signs[:, 1:] * signs[:, :-1] < 0, axis=1)


def _ends(flows: Array) -> tuple[Positions, Positions]:
    paid = flows != 0
    return paid.argmax(axis=1), flows.shape[1] - 1 - paid[:, ::-1].argmax(axis=1)


def _discounted(flows: Array, forces: Array) -> Array:
    """Each flow's value at its series' first or last payment, whichever cannot overflow."""
    first, last = _ends(flows)
    waits = np.arange(flows.shape[1]) - np.where(forces >= 0, first, last)[:, None]
    return flows * np.exp(np.minimum(-forces[:, None] * waits, 0))


def _on_grid(flows: Array) -> Array:
    """As `_discounted`, summed, at every point of the grid."""
    first, last = _ends(flows)
    steps = np.arange(flows.shape[1])
    padded = np.hstack([flows, np.zeros_like(flows)])
    onward = np.take_along_axis(padded, first[:, None] + steps, axis=1)
    backward = np.take_along_axis(padded, last[:, None] - steps, axis=1)
    weights = np.exp(-np.outer(steps, np.abs(_GRID)))
    return np.hstack([backward @ weights[:, _GRID < 0], onward @ weights[:, _GRID >= 0]])


def _brackets(flows: Array) -> tuple[Positions, Array, Array]:
    """Intervals that hold one root each. Two roots in one cell have a turning point between."""
    positive = _on_grid(flows) > 0
    crossing = positive[:, 1:] != positive[:, :-1]
    rows, cells = np.nonzero(crossing)

    slopes = flows * np.arange(flows.shape[1])
    rising = _on_grid(slopes) > 0
    bent, bends = np.nonzero((rising[:, 1:] != rising[:, :-1]) & ~crossing)
    turns, _ = _solve(slopes[bent], _GRID[bends], _GRID[bends + 1])
    peaks = _discounted(flows[bent], turns).sum(axis=1)
    touches = np.abs(peaks) <= 1e-14
    dips = ((peaks > 0) != positive[bent, bends]) & ~touches
    return (
        np.concatenate([rows, bent[dips], bent[dips], bent[touches]]),
        np.concatenate([_GRID[cells], _GRID[bends[dips]], turns[dips], turns[touches]]),
        np.concatenate([_GRID[cells + 1], turns[dips], _GRID[bends[dips] + 1], turns[touches]]),
    )


def _solve(flows: Array, low: Array, high: Array) -> tuple[Array, NDArray[np.bool_]]:
    """Newton's method on ln(income / outgo), which is nearly straight, kept inside the brackets."""
    falling = _discounted(flows, low).sum(axis=1) > 0
    low, high = low.copy(), high.copy()
    forces = (low + high) / 2
    times = np.arange(flows.shape[1])
    active = np.arange(len(flows))
    for attempt in range(120):
        if not active.size:
            break
        x = forces[active]
        values = _discounted(flows[active], x)
        income, outgo = np.maximum(values, 0), np.maximum(-values, 0)
        gained, spent = income.sum(axis=1), outgo.sum(axis=1)
        is_below = (gained > spent) == falling[active]
        low[active] = a = np.where(is_below, x, low[active])
        high[active] = b = np.where(is_below, high[active], x)
        with np.errstate(all="ignore"):
            newton = x + np.log(gained / spent) / (income @ times / gained - outgo @ times / spent)
        # Bisection alone finishes the few that Newton has not.
        forces[active] = np.where(
            (a <= newton) & (newton <= b) & (attempt < 40), newton, (a + b) / 2
        )
        active = active[np.abs(forces[active] - x) > 1e-14 * (1 + np.abs(x))]
    return forces, falling
