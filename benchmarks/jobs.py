"""What `timing.job` runs. Each function sets its work up, and returns the call to be timed."""

import json
import sys
import time
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

from benchmarks import lagged, lifelib_models, workload

Job = Callable[[], Any]


def contender(name: str) -> Job:
    return import_module(f"benchmarks.contenders.{name}").prepare(workload.earned_rates())


def long_model(lines: str, periods: str, scenarios: str) -> Job:
    basis = lagged.basis(int(lines), int(periods), lagged.rates(int(scenarios), int(periods)))
    return lambda: basis.measure("npv").to_numpy()


def long_model_by_hand(lines: str, periods: str, scenarios: str) -> Job:
    rates = lagged.rates(int(scenarios), int(periods))
    return lambda: lagged.by_hand(int(lines), rates)


def long_workbook(lines: str, periods: str, path: str) -> Job:
    return lambda: str(lagged.basis(int(lines), int(periods), 0.6).to_excel(path))


def with_lifelib(model: str) -> Job:
    return lifelib_models.MODELS[model].in_lifelib()


def with_profitframe(model: str) -> Job:
    return lifelib_models.MODELS[model].in_profitframe()


def main(repeats: str, name: str, *arguments: str) -> None:
    job = globals()[name](*arguments)
    seconds = []
    for _ in range(int(repeats) + 1):
        started = time.perf_counter()
        result = job()
        seconds.append(time.perf_counter() - started)
    timings = {"first": seconds[0], "warm": min(seconds)}
    print(json.dumps({**timings, "result": np.asarray(result).tolist()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
