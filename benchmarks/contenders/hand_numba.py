"""Blocks of 64 scenarios, with time in the outer loop so that the inner one vectorises."""

import numba
import numpy as np

from benchmarks.contenders.step import step
from benchmarks.workload import YEARS, Array, Run

BLOCK = 64
compiled_step = numba.njit(step, error_model="numpy", inline="always")


@numba.njit(error_model="numpy")
def kernel(rates: Array) -> Array:
    npv = np.empty(len(rates))
    earned = np.zeros((YEARS, BLOCK))
    for first in range(0, len(rates), BLOCK):
        used = min(BLOCK, len(rates) - first)
        block = rates[first : first + used]
        for j in range(used):
            for year in range(YEARS):
                earned[year, j] = block[j, year]
        reserve, base, total = np.zeros(BLOCK), np.zeros(BLOCK), np.zeros(BLOCK)
        for t in range(1, YEARS + 1):
            for j in range(BLOCK):
                reserve[j], base[j], earnings = compiled_step(
                    t, earned[t - 1, j], reserve[j], base[j]
                )
                total[j] += earnings
        npv[first : first + used] = total[:used]
    return npv


def prepare(rates: Array) -> Run:
    return lambda: kernel(rates)
