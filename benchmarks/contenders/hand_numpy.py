import numpy as np

from benchmarks.contenders.step import step
from benchmarks.workload import YEARS, Array, Run


def prepare(rates: Array) -> Run:
    def run() -> Array:
        reserve, base, npv = np.zeros((3, len(rates)))
        for t in range(1, YEARS + 1):
            reserve, base, earnings = step(t, rates[:, t - 1], reserve, base)
            npv += earnings
        return npv

    return run
