"""One job in a process of its own, so that its start-up time and its memory are its alone."""

import json
import sys
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import workload

Job = Callable[[], Any]


def contender(name: str) -> Job:
    return import_module(f"benchmarks.contenders.{name}").prepare(workload.earned_rates())


def simulate(scenarios: str) -> Job:
    import profitframe as pf

    return lambda: pf.template("spva").simulate(int(scenarios)).npv["mean"]


def portfolio(policies: str, scenarios: str = "") -> Job:
    import pandas as pd

    import profitframe as pf

    generator = np.random.default_rng(1)
    rows = pd.DataFrame({"premium[1]": generator.uniform(5e3, 1e5, int(policies))})
    rows["risk_charge_rate"] = generator.uniform(0.01, 0.02, len(rows))
    basis = pf.template("spva").assume(term=workload.YEARS)
    return lambda: basis.portfolio(rows, scenarios=int(scenarios or 0) or None).measures.npv


def price() -> Job:
    import profitframe as pf

    return lambda: pf.template("guarantee").price().fee_rate


def study() -> Job:
    import profitframe as pf

    return lambda: len(pf.template("guarantee").study(sensitivities=False).frame)


def basic_term(engine: str) -> Job:
    """lifelib's 10,000 policies, from the files that it ships. Reading them is not timed."""
    import lifelib

    folder = Path(lifelib.__file__).parent / "libraries" / "basiclife" / "BasicTerm_M"
    if engine == "lifelib":
        import modelx

        model = modelx.read_model(folder)

        def run() -> float:
            model.Projection.clear_all()
            return model.Projection.pv_net_cf().sum()

        return run
    import pandas as pd

    import profitframe as pf

    tables = {"mortality": folder / "mort_table.xlsx", "spot_rates": folder / "disc_rate_ann.xlsx"}
    basis = pf.load("examples/lifelib-basic-term.xlsx").assume(**tables)
    rows = pd.read_excel(folder / "model_point_table.xlsx", engine="calamine").drop(
        columns="policy_count"
    )
    return lambda: basis.portfolio(rows).measures.npv


def peak_megabytes() -> float:
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def main(repeats: str, name: str, *arguments: str) -> None:
    started = time.perf_counter()
    job = globals()[name](*arguments)
    result = job()
    first, warm = time.perf_counter() - started, []
    for _ in range(int(repeats)):
        started = time.perf_counter()
        job()
        warm.append(time.perf_counter() - started)
    timings = {"first": first, "warm": min(warm, default=first), "peak": peak_megabytes()}
    print(json.dumps({**timings, "result": np.ravel(result).tolist()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
