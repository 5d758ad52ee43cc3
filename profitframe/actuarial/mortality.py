"""Mortality tables in one form, whichever way their source keys them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from profitframe.errors import InputError

Array = NDArray[np.float64]


@dataclass(frozen=True)
class MortalityRates:
    select: Mapping[tuple[int, int], float] = field(default_factory=dict)
    """By attained age and policy year, counted from 1."""
    ultimate: Mapping[int, float] = field(default_factory=dict)
    """By attained age."""

    @classmethod
    def by_issue_age(
        cls, select: Mapping[tuple[int, int], float], ultimate: Mapping[int, float]
    ) -> "MortalityRates":
        return cls({(age + year - 1, year): q for (age, year), q in select.items()}, ultimate)

    @classmethod
    def from_survivors(cls, alive: Mapping[int, float]) -> "MortalityRates":
        """From an l_x column. The last age has no rate, since nothing says who survives it."""
        rates = {}
        for age, next_age in pairwise(sorted(alive)):
            if alive[next_age] > alive[age]:
                raise InputError(f"l_x rises from age {age} to age {next_age}. Correct it.")
            if next_age == age + 1 and alive[age] > 0:
                rates[age] = 1 - alive[next_age] / alive[age]
        return cls(ultimate=rates)

    def as_grid(self) -> tuple[int, Array]:
        """The first age, and q by attained age and policy year, with the ultimate column last."""
        years = max((year for _, year in self.select), default=0)
        cells = {**self.select, **{(age, years + 1): q for age, q in self.ultimate.items()}}
        if not cells:
            raise InputError("the table has no rates. Give an Age column, with q or l_x beside it.")
        ages = [age for age, _ in cells]
        grid = np.full((max(ages) - min(ages) + 1, years + 1), np.nan)
        for (age, year), q in cells.items():
            if not 0 <= q <= 1:
                raise InputError(
                    f"the rate at age {age} is {q:g}, but must be from 0 to 1. "
                    "Divide rates per 1,000 by 1,000, and head a column of survivors l_x."
                )
            grid[age - min(ages), year - 1] = q
        return min(ages), grid
