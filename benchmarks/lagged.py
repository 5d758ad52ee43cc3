"""A long model in which each line uses the line above, and its own value a period before."""

from typing import TYPE_CHECKING

import numpy as np

from benchmarks.workload import Array

if TYPE_CHECKING:
    import profitframe as pf


def rates(scenarios: int, periods: int) -> Array:
    return np.random.default_rng(1).normal(0.5, 0.2, (periods, scenarios)).T


def basis(lines: int, periods: int, rate: Array | float) -> "pf.Basis":
    import profitframe as pf

    formulas, above = {}, "rate"
    for number in range(lines):
        name = f"line_{number}"
        formulas[name] = (
            f"IF({above} > 0.5, 0.8, 0.9) * {name}[t-1]"
            f" + 0.1 * MAX({above}, 0.2) + 0.01 * EXP(-{above})"
        )
        above = name
    formulas["profit"] = above
    shape = {"term": periods // 12, "periods_per_year": 12}
    return pf.build("custom", formulas, hurdle_rate=0, rate=rate, **shape)


def by_hand(lines: int, rate: Array) -> Array:
    """The same model's NPV, as a NumPy user would write it."""
    state, npv = [np.zeros(len(rate))] * lines, np.zeros(len(rate))
    for above in rate.T:
        for number in range(lines):
            kept = np.where(above > 0.5, 0.8, 0.9) * state[number]
            above = state[number] = kept + 0.1 * np.maximum(above, 0.2) + 0.01 * np.exp(-above)
        npv += above
    return npv
