"""Times work in a process of its own, so that its start-up and its memory are its alone."""

import compileall
import io
import json
import math
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "c5946945ed4c95fc0fbd70192dcf6705c8835a3b"

_SCRATCH = tempfile.TemporaryDirectory(prefix="profitframe-benchmarks-")
SCRATCH = Path(_SCRATCH.name)


class Unavailable(Exception):
    """Something that a benchmark needs is missing, and the message says what."""


class Timed(NamedTuple):
    seconds: float
    """From start to exit."""
    megabytes: float
    printed: Any
    """The JSON that the process printed."""


@cache
def released() -> Path:
    """A folder that holds the released package and its templates, taken from git."""
    command = ["git", "-C", ROOT, "archive", "--format=zip", RELEASE, "profitframe", "templates"]
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        raise Unavailable(f"git cannot give commit {RELEASE[:7]}") from None
    tree = SCRATCH / "released"
    zipfile.ZipFile(io.BytesIO(archive)).extractall(tree)
    return tree


@cache
def _compile(tree: Path) -> None:
    """So that its bytecode is ready, as an installed package's is."""
    compileall.compile_dir(tree / "profitframe", quiet=1)


def run(module: str, *arguments: object, tree: Path = ROOT, **settings: str) -> Timed:
    """`python -m module`, with `profitframe` taken from `tree`, and with no kernel on disk."""
    _compile(tree)
    environment = os.environ | settings
    environment["PYTHONPATH"] = os.pathsep.join(map(str, (tree, ROOT)))
    environment["PROFITFRAME_CACHE"] = tempfile.mkdtemp(dir=SCRATCH)
    command = [sys.executable, "-m", module, *map(str, arguments)]
    started = time.perf_counter()
    with (
        (SCRATCH / "stderr").open("w+", errors="replace") as warnings,
        subprocess.Popen(
            command, cwd=SCRATCH, env=environment, stdout=subprocess.PIPE, stderr=warnings
        ) as process,
    ):
        assert process.stdout
        printed = process.stdout.read()
        megabytes = _wait(process)
        has_failed = process.wait() != 0
        seconds = time.perf_counter() - started
        if has_failed:
            warnings.seek(0)
            raise RuntimeError(f"{' '.join(command)} failed:\n{warnings.read()}")
    return Timed(seconds, megabytes, json.loads(printed))


def _wait(process: "subprocess.Popen[bytes]") -> float:
    """The peak of its memory, which Windows does not keep after a process has ended."""
    if sys.platform == "win32":
        return math.nan
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def command(*arguments: object, tree: Path = ROOT) -> Timed:
    """A `profitframe` command, which writes its workbook."""
    return run("profitframe", *arguments, "--json", "-o", SCRATCH / "result.xlsx", tree=tree)


def job(
    name: str, *arguments: object, repeats: int = 0, tree: Path = ROOT, **settings: str
) -> Timed:
    """A function of `jobs`, which prints a `result` and the times of `first` and `warm` calls."""
    return run("benchmarks.jobs", repeats, name, *arguments, tree=tree, **settings)


def quickest(work: Callable[[], Timed], rounds: int = 2) -> Timed:
    return min((work() for _ in range(rounds)), key=lambda timed: timed.seconds)
