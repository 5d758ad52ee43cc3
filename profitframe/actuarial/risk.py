"""Statistics of a simulated sample, with their standard errors."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

Z_95 = NormalDist().inv_cdf(0.975)


class Estimate(NamedTuple):
    value: float
    error: float
    """The standard error, or NaN if the sample is too small to give one."""


def standard_deviation(sample: Array) -> float:
    return float(sample.std(ddof=1)) if len(sample) > 1 else math.nan


def mean(sample: Array) -> Estimate:
    return Estimate(float(sample.mean()), standard_deviation(sample) / math.sqrt(len(sample)))


def rank(size: int, level: float) -> int:
    """The position in a sorted sample of the least value with `level` of it at or below."""
    # Rounded, because 100 * 0.07 is a little over 7.
    return min(max(math.ceil(round(size * level, 8)), 1), size) - 1


def quantile(sample: Array, level: float) -> Estimate:
    """Always one of the sample's values. Its error is read from the neighbouring values."""
    size = len(sample)
    spread = math.sqrt(level * (1 - level) / size)
    ranks = [rank(size, level + side * Z_95 * spread) for side in (-1, 0, 1)]
    low, middle, high = np.partition(sample, ranks)[ranks]
    width = (ranks[2] - ranks[0]) / size
    return Estimate(float(middle), float((high - low) / width * spread) if width else math.nan)


def tail_expectation(losses: Array, level: float) -> Estimate:
    """The mean of the worst 1 - `level` of the losses, the boundary one weighted by its share.

    That is VaR plus the mean excess over VaR, scaled; the excess alone decides the error.
    """
    threshold = quantile(losses, level).value
    if level == 1:
        return Estimate(threshold, math.nan)
    excess = mean(np.maximum(losses - threshold, 0))
    return Estimate(threshold + excess.value / (1 - level), excess.error / (1 - level))
