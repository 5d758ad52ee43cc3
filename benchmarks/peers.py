"""One warm call beside other engines: the NPV of `spva` in each scenario of earned rates."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from benchmarks import timing
from benchmarks.tables import Row, verdict

OURS, RELEASED, HAND_KERNEL = "profitframe", "profitframe, released", "Hand-written Numba"
ENGINES = ("heavylight", "modelx")
_ROUNDS = 2


class Contender(NamedTuple):
    module: str
    repeats: int = 8
    threads: str = "1"
    backend: str = "auto"


_CONTENDERS = {
    OURS: Contender("ours", 50),
    "profitframe, all cores": Contender("ours", 50, threads=""),
    "profitframe, NumPy": Contender("ours", 4, backend="numpy"),
    RELEASED: Contender("released", 30),
    HAND_KERNEL: Contender("hand_numba", 50),
    "Hand-written NumPy": Contender("hand_numpy"),
    "heavylight": Contender("with_heavylight"),
    "modelx": Contender("with_modelx", 4),
}


def _time(name: str) -> timing.Timed:
    contender = _CONTENDERS[name]
    return timing.job(
        "contender",
        contender.module,
        repeats=contender.repeats,
        tree=timing.released() if name == RELEASED else timing.ROOT,
        PROFITFRAME_THREADS=contender.threads,
        PROFITFRAME_BACKEND=contender.backend,
    )


@cache
def timings() -> dict[str, timing.Timed]:
    best: dict[str, timing.Timed] = {}
    # In rounds, so that a busy spell on the machine does not fall on one contender.
    for name in list(_CONTENDERS) * _ROUNDS:
        timed = _time(name)
        npv = np.array(timed.printed["result"])
        timed.printed["result"] = npv
        if name not in best or timed.printed["warm"] < best[name].printed["warm"]:
            best[name] = timed
        np.testing.assert_allclose(npv, best[OURS].printed["result"], atol=1e-7, err_msg=name)
    return best


def warm(name: str) -> float:
    return timings()[name].printed["warm"]


def _goal(name: str) -> str:
    if name == HAND_KERNEL:
        return f"Ours at most 1.3 times this: {verdict(warm(OURS) <= 1.3 * warm(name))}"
    if name == min(ENGINES, key=warm):
        return f"15: {verdict(warm(name) >= 15 * warm(OURS))}"
    return ""


def table() -> Iterator[Row]:
    yield (
        "100,000 scenarios × 30 years",
        "Warm, ms",
        "Times ours",
        "First call, s",
        "Peak MB",
        "Goal",
    )
    for name, timed in timings().items():
        yield (
            name,
            f"{warm(name) * 1e3:.1f}",
            f"{warm(name) / warm(OURS):.2f}",
            f"{timed.printed['first']:.2f}",
            f"{timed.megabytes:,.0f}",
            _goal(name),
        )
