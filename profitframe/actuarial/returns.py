"""Generators of investment returns.

Each turns standard normal draws into annual effective rates, one row per period and one column per
scenario. `draw(stream, rows)` gives independent draws for each stream number.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Draw = Callable[[int, int], Array]

BLOCK = 1024


def normals(seed: int, stream: int, rows: int, start: int, stop: int) -> Array:
    """Draws for scenarios `start` to `stop`. Each depends only on the seed and its own position."""
    draws = np.empty((rows, stop - start))
    for block in range(start // BLOCK, -(-stop // BLOCK)):
        generator = np.random.Generator(
            np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(stream, block)))
        )
        first = block * BLOCK
        low, high = max(start, first), min(stop, first + BLOCK)
        whole = generator.standard_normal((rows, BLOCK))
        draws[:, low - start : high - start] = whole[:, low - first : high - first]
    return draws


class ReturnModel(Protocol):
    def rates(self, draw: Draw, years: int, per_year: int) -> Array: ...


@dataclass(frozen=True)
class Lognormal:
    """ln(1 + return) is normal, with this mean and standard deviation over a year."""

    log_mean: float | Array
    volatility: float | Array

    @classmethod
    def from_drift(cls, drift: float, volatility: float) -> "Lognormal":
        """Geometric Brownian motion, whose expected growth in a year is e^drift."""
        return cls(drift - volatility**2 / 2, volatility)

    def rates(self, draw: Draw, years: int, per_year: int) -> Array:
        # A period's log return has deviation σ/√m, and is annualised by multiplying by m.
        shocks = draw(0, years * per_year) * math.sqrt(per_year)
        return np.expm1(self.log_mean + self.volatility * shocks)


@dataclass(frozen=True)
class LognormalRate:
    """The year's rate is itself lognormal, so never negative, with this mean and deviation."""

    mean: float
    deviation: float

    def rates(self, draw: Draw, years: int, per_year: int) -> Array:
        variance = math.log1p((self.deviation / self.mean) ** 2)
        annual = self.mean * np.exp(math.sqrt(variance) * draw(0, years) - variance / 2)
        return np.repeat(annual, per_year, axis=0)


@dataclass(frozen=True)
class TwoRegimes:
    """Lognormal in one of two regimes, which can change once a year. It starts stationary."""

    log_mean_1: float
    volatility_1: float
    log_mean_2: float
    volatility_2: float
    switch_to_2: float
    switch_to_1: float

    def rates(self, draw: Draw, years: int, per_year: int) -> Array:
        chances = draw(1, years)
        switching = self.switch_to_1 + self.switch_to_2
        in_second = np.empty(chances.shape, dtype=bool)
        in_second[0] = chances[0] < _threshold(self.switch_to_2 / switching if switching else 0)
        stay, enter = _threshold(1 - self.switch_to_1), _threshold(self.switch_to_2)
        for year in range(1, years):
            in_second[year] = chances[year] < np.where(in_second[year - 1], stay, enter)
        in_second = np.repeat(in_second, per_year, axis=0)
        mixed = Lognormal(
            np.where(in_second, self.log_mean_2, self.log_mean_1),
            np.where(in_second, self.volatility_2, self.volatility_1),
        )
        return mixed.rates(draw, years, per_year)


def _threshold(probability: float) -> float:
    if 0 < probability < 1:
        return NormalDist().inv_cdf(probability)
    return math.inf if probability else -math.inf
