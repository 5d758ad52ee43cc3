"""A million policies in force, monthly for 30 years, beside a tenth as many."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.tables import Row, verdict
from benchmarks.timing import ROOT, SCRATCH, command

_BASIS = {"term": 30, "periods_per_year": 12}
_PIECE = 50_000


def _policy_file(count: int) -> Path:
    """Written in pieces, since a new process's peak memory starts from its parent's."""
    generator, path = np.random.default_rng(1), SCRATCH / "policies.csv"
    with path.open("w", encoding="utf-8") as file:
        file.write("policy,duration_months,premium,death_benefit\n")
        for first in range(0, count, _PIECE):
            benefits = generator.integers(10, 500, _PIECE) * 1000
            columns = (
                np.arange(first, first + _PIECE),
                generator.integers(0, 240, _PIECE),
                benefits // 100,
                benefits,
            )
            np.savetxt(file, np.column_stack(columns), fmt="%d", delimiter=",")
    return path


def table() -> Iterator[Row]:
    yield "`portfolio` on `conventional`, in force", "Start to exit, s", "Peak MB", "Goal"
    settings = [f"--set={name}={value}" for name, value in _BASIS.items()]
    template = ROOT / "templates/conventional.xlsx"
    tenth = command("portfolio", template, _policy_file(100_000), *settings)
    yield "100,000 policies × 360 months", f"{tenth.seconds:.1f}", f"{tenth.megabytes:,.0f}", ""
    whole = command("portfolio", template, _policy_file(1_000_000), *settings)
    is_met = whole.megabytes < 1000 and whole.seconds <= 10 * tenth.seconds
    goal = f"Under 1 GB, and at most 10 times as long: {verdict(is_met)}"
    yield "1,000,000 policies × 360 months", f"{whole.seconds:.1f}", f"{whole.megabytes:,.0f}", goal
