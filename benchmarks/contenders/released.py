"""The released commit's `measure` takes no inputs."""

import profitframe as pf
from benchmarks.workload import YEARS, Array, Run


def prepare(rates: Array) -> Run:
    basis = pf.template("spva")
    return lambda: basis.assume(term=YEARS, earned_rate=rates).measure("npv").to_numpy()
