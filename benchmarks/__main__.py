"""Runs every benchmark, checks that the contenders agree, and prints Markdown tables."""

import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

ROUNDS = 4
LIFELIB_TOTAL = 14_489_630.5346


def run(repeats: int, *job: str, **environment: str) -> dict[str, Any]:
    command = [sys.executable, "-m", "benchmarks.jobs", str(repeats), *job]
    done = subprocess.run(command, env=os.environ | environment, stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout)


def peers() -> Iterator[tuple[str, ...]]:
    one_thread = {"PROFITFRAME_THREADS": "1"}
    contenders = {
        "profitframe, compiled": (30, "ours", one_thread),
        "profitframe, compiled, all cores": (30, "ours", {}),
        "profitframe, NumPy": (8, "ours", {"PROFITFRAME_BACKEND": "numpy"}),
        "Hand-written Numba": (30, "hand_numba", {}),
        "Hand-written NumPy": (8, "hand_numpy", {}),
        "heavylight": (8, "with_heavylight", {}),
        "modelx": (8, "with_modelx", {}),
    }
    # In rounds, so that a busy spell on the machine does not fall on one contender.
    rounds = [
        {name: run(n, "contender", module, **env) for name, (n, module, env) in contenders.items()}
        for _ in range(ROUNDS)
    ]
    best = {name: min(each[name]["warm"] for each in rounds) for name in contenders}
    results = {name: {**rounds[0][name], "warm": warm} for name, warm in best.items()}
    ours = results["profitframe, compiled"]
    yield "100,000 scenarios × 30 years", "Warm, ms", "Times ours", "First call, s", "Peak MB"
    for name, found in results.items():
        np.testing.assert_allclose(found["result"], ours["result"], atol=1e-7, err_msg=name)
        ratio = found["warm"] / ours["warm"]
        yield (
            name,
            f"{found['warm'] * 1e3:.1f}",
            f"{ratio:.2f}",
            f"{found['first']:.1f}",
            f"{found['peak']:.0f}",
        )


def basic_term() -> Iterator[tuple[str, ...]]:
    results = {name: run(10, "basic_term", name) for name in ("profitframe", "lifelib")}
    yield "BasicTerm_M, 10,000 policies", "Warm, ms", "Times ours", "Total"
    for name, found in results.items():
        np.testing.assert_allclose(found["result"], LIFELIB_TOTAL, atol=1e-4, rtol=0, err_msg=name)
        ratio = found["warm"] / results["profitframe"]["warm"]
        yield name, f"{found['warm'] * 1e3:.0f}", f"{ratio:.1f}", f"{found['result'][0]:,.4f}"


def scale() -> Iterator[tuple[str, ...]]:
    compiled = {"PROFITFRAME_BACKEND": "numba"}
    yield "Job", "Warm, s", "Peak MB"
    for name, found in {
        "`simulate`, `spva`, 100,000 scenarios": run(3, "simulate", "100000", **compiled),
        "`simulate`, `spva`, 1,000,000 scenarios": run(3, "simulate", "1000000", **compiled),
        "`portfolio`, 100,000 policies × 30 years": run(3, "portfolio", "100000"),
        "`portfolio`, 1,000,000 policies × 30 years": run(3, "portfolio", "1000000"),
        "`portfolio`, 1,000 policies × 1,000 scenarios × 30 years": run(
            2, "portfolio", "1000", "1000"
        ),
        "`portfolio`, 10,000 policies × 1,000 scenarios × 30 years": run(
            2, "portfolio", "10000", "1000"
        ),
        "`price`, `guarantee` template": run(2, "price"),
        "`study`, without sensitivities, compiling included": run(0, "study"),
    }.items():
        yield name, f"{found['warm']:.2f}", f"{found['peak']:.0f}"


def commands() -> Iterator[tuple[str, ...]]:
    output = Path(os.environ["PROFITFRAME_CACHE"]) / "result.xlsx"
    yield "Command", "Start to exit, s"
    for arguments in ("run templates/spva.xlsx", "price templates/guarantee.xlsx"):
        seconds = []
        for _ in range(3):
            started = time.perf_counter()
            command = [sys.executable, "-m", "profitframe", *arguments.split(), "-o", str(output)]
            subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
            seconds.append(time.perf_counter() - started)
        yield f"`profitframe {arguments}`", f"{min(seconds):.1f}"


def main() -> None:
    sections = {section.__name__: section for section in (peers, basic_term, scale, commands)}
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as cache:
        os.environ["PROFITFRAME_CACHE"] = cache
        for name in sys.argv[1:] or sections:
            header, *rows = sections[name]()
            rule = ("---", *["---:"] * (len(header) - 1))
            print("", *(f"| {' | '.join(row)} |" for row in (header, rule, *rows)), sep="\n")


main()
