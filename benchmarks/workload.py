"""The work that every contender does: the NPV of `spva` under random earned rates."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Run = Callable[[], Array]

SCENARIOS, YEARS = 100_000, 30


def earned_rates(scenarios: int = SCENARIOS) -> Array:
    return np.expm1(0.060625 + 0.1 * np.random.default_rng(1).standard_normal((scenarios, YEARS)))


def by_year(*values: float) -> Array:
    """Indexed by year, with 0 at time 0 and the last value carried on."""
    return np.array([0, *values, *[values[-1]] * (YEARS - len(values))], dtype=float)


LAPSE = by_year(0.03, 0.03, 0.03, 0.04, 0.04, 0.05, 0.06)
ANNUITIZATION = by_year(0.01)
MORTALITY = by_year(0.0041, 0.0044, 0.0048, 0.0052, 0.0056, 0.006, 0.0064)
SURRENDER_CHARGE = by_year(0.08, 0.07, 0.06, 0.05, 0.04, 0.03, 0.02)
PREMIUM = by_year(25_000, 0)

STAY = 1 - LAPSE - ANNUITIZATION - MORTALITY
IN_FORCE = np.cumprod(STAY)
POLICY_FEES = 30 * IN_FORCE
FIXED_EXPENSES = 0.05 * PREMIUM + by_year(100, 30) * IN_FORCE * 1.02 ** (np.arange(YEARS + 1) - 1)
DISCOUNT = 1.08 ** -np.arange(YEARS + 1.0)

RISK_CHARGE, ROLL_UP, GMDB_COST = 0.015, 1.05, 0.004
TAX, TARGET_SURPLUS, SURPLUS_INTEREST = 0.37, 0.0085, 0.05
