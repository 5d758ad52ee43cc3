"""How the time before a first result grows with the length of a model."""

from collections.abc import Iterator

from benchmarks.tables import Row
from benchmarks.timing import job


def table() -> Iterator[Row]:
    yield "Lagged lines", "Compiling, s", "For each line, ms", "Peak MB"
    for lines in (100, 400, 1000, 5000):
        timed = job("long_model", lines, 12, 64, repeats=1, PROFITFRAME_BACKEND="numba")
        seconds = timed.printed["first"] - timed.printed["warm"]
        yield (
            f"{lines:,}",
            f"{seconds:.2f}",
            f"{seconds / lines * 1e3:.1f}",
            f"{timed.megabytes:,.0f}",
        )
