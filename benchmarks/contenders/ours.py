import profitframe as pf
from benchmarks.workload import YEARS, Array, Run


def prepare(rates: Array) -> Run:
    basis = pf.template("spva")
    return lambda: basis.measure("npv", term=YEARS, earned_rate=rates).to_numpy()
