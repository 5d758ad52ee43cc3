"""Mortality tables in one form, whichever way their source keys them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

import numpy as np
from numpy.typing import NDArray

from profitframe.errors import InputError

Array = NDArray[np.float64]

_MOST_AT_WORKING_AGES = 0.2


@dataclass(frozen=True)
class MortalityRates:
    select: Mapping[tuple[int, int], float] = field(default_factory=dict)
    """By attained age and policy year, counted from 1."""
    ultimate: Mapping[int, float] = field(default_factory=dict)
    """By attained age."""
    notes: tuple[str, ...] = ()
    """How they were read, where their source left that open."""

    @classmethod
    def by_issue_age(
        cls, select: Mapping[tuple[int, int], float], ultimate: Mapping[int, float]
    ) -> "MortalityRates":
        return cls({(age + year - 1, year): q for (age, year), q in select.items()}, ultimate)

    def from_survivors(self) -> "MortalityRates":
        """The rates, if these figures are l_x. There is none where nothing says who survives."""
        years = max((year for _, year in self.select), default=0)
        select, ultimate = {}, {}
        for (age, year), alive in self.select.items():
            later = self.select.get((age + 1, year + 1))
            if year == years:
                later = self.ultimate.get(age + 1)
            if later is not None and alive > 0:
                select[age, year] = _dying(age, alive, later)
        for age, next_age in pairwise(sorted(self.ultimate)):
            alive, later = self.ultimate[age], self.ultimate[next_age]
            if later > alive or (next_age == age + 1 and alive > 0):
                ultimate[age] = _dying(age, alive, later)
        return MortalityRates(select, ultimate)

    def doubts(self) -> list[str]:
        """Signs that these are not annual rates of death."""
        doubts, ages = [], sorted(self.ultimate)
        working_ages = [self.ultimate[age] for age in ages if 20 <= age <= 60]
        if working_ages and (typical := median(working_ages)) > _MOST_AT_WORKING_AGES:
            doubts.append(
                f"The table's rates at working ages are about {typical:.0%} a year. "
                "Check that it holds chances of dying, as fractions."
            )
        adults = [age for age in ages if age >= 30]
        if len(adults) > 20 and self.ultimate[adults[-1]] <= self.ultimate[adults[0]]:
            doubts.append(
                f"The table's rate is no higher at age {adults[-1]} than at {adults[0]}. "
                "Check that it is mortality, and not a scale of improvement or of factors."
            )
        return doubts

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


def _dying(age: int, alive: float, later: float) -> float:
    if later > alive:
        raise InputError(f"l_x rises from age {age} to the next. Correct it.")
    return 1 - later / alive
