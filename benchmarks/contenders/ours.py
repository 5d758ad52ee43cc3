import profitframe as pf
from benchmarks.workload import YEARS, Array, Run


def prepare(rates: Array) -> Run:
    basis = pf.template("spva").assume(term=YEARS, earned_rate=rates)
    return lambda: basis.measure("npv").to_numpy()
