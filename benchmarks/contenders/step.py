"""One year of `spva`, written by hand. It serves arrays in NumPy and single numbers in Numba."""

from typing import Any

import numpy as np

from benchmarks import workload as w


def step(t: int, earned: Any, reserve: Any, base: Any) -> tuple[Any, Any, Any]:
    """The next reserve and benefit base, and the year's discounted earnings."""
    opening = reserve + w.PREMIUM[t]
    deaths = opening * w.MORTALITY[t]
    invested = opening - deaths / 2
    grown = opening + (earned - w.RISK_CHARGE) * invested - deaths
    annuitized = grown * w.ANNUITIZATION[t]
    lapsed = (grown - annuitized) * w.LAPSE[t]
    closing = grown - annuitized - lapsed
    base = np.maximum(opening, base * (w.ROLL_UP * w.STAY[t - 1]) + w.PREMIUM[t])
    revenues = earned * invested + (w.PREMIUM[t] + w.POLICY_FEES[t])
    expenses = w.FIXED_EXPENSES[t] + w.GMDB_COST * opening
    guarantee = np.maximum(base - reserve, 0.0) * w.MORTALITY[t]
    increase = closing - reserve
    benefits = deaths + annuitized + lapsed * (1 - w.SURRENDER_CHARGE[t]) + increase + guarantee
    taxable = revenues - expenses - benefits + w.SURPLUS_INTEREST * w.TARGET_SURPLUS * reserve
    return closing, base, (taxable * (1 - w.TAX) - w.TARGET_SURPLUS * increase) * w.DISCOUNT[t]
