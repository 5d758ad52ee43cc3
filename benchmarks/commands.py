"""Whole processes, from start to exit, each beside a peer or the released commit."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from benchmarks import lifelib_models
from benchmarks.tables import Row, verdict
from benchmarks.timing import SCRATCH, Timed, command, job, quickest, released


class Race(NamedTuple):
    work: str
    ours: Timed
    rival_name: str
    rival: Timed
    goal: float
    """How many times faster we aim to be."""


def _beside_release(
    work: str, goal: float, figures: Callable[[Any], Any], *arguments: object, rounds: int = 2
) -> Race:
    ours = quickest(partial(command, *arguments), rounds)
    theirs = quickest(partial(command, *arguments, tree=released()), rounds)
    found, expected = (np.array(figures(each.printed), float) for each in (ours, theirs))
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-9, err_msg=work)
    return Race(work, ours, "Released", theirs, goal)


def portfolio() -> Iterator[Race]:
    model = lifelib_models.MODELS["BasicTerm_M"]
    ours = quickest(partial(command, *model.command()))
    theirs = quickest(partial(job, "with_lifelib", model.name))
    np.testing.assert_allclose(ours.printed["measures"]["npv"], theirs.printed["result"], rtol=1e-9)
    yield Race("`portfolio` on lifelib's BasicTerm_M", ours, "lifelib", theirs, 1)


def long_model() -> Iterator[Race]:
    size = 400, 240, 20_000
    ours, theirs = quickest(partial(job, "long_model", *size)), job("long_model_by_hand", *size)
    np.testing.assert_allclose(ours.printed["result"], theirs.printed["result"], rtol=1e-9)
    work = "400 lagged lines with `IF`, `MAX` and `EXP`, 240 periods, 20,000 scenarios"
    yield Race(work, ours, "Hand-written NumPy", theirs, 1)


def simulate() -> Iterator[Race]:
    for count in (100_000, 1_000_000):
        work = f"`simulate` on `spva`, {count:,} scenarios"
        arguments = "simulate", released() / "templates/spva.xlsx", "--scenarios", count
        yield _beside_release(work, 3, lambda printed: printed["npv"]["mean"], *arguments)


def price() -> Iterator[Race]:
    arguments = "price", released() / "templates/guarantee.xlsx"
    yield _beside_release("`price` on `guarantee`", 4, itemgetter("fee_rate"), *arguments)


def study() -> Iterator[Race]:
    def fees(printed: Any) -> list[float | None]:
        return [row["fee_rate"] for row in printed["rows"]]

    arguments = "study", released() / "templates/guarantee.xlsx", "--no-sensitivities"
    yield _beside_release("`study --no-sensitivities`", 4, fees, *arguments, rounds=1)


def run() -> Iterator[Race]:
    workbook = SCRATCH / "long.xlsx"
    job("long_workbook", 300, 1200, workbook, tree=released())
    work = "`run` of 300 lines × 1,200 periods"
    yield _beside_release(
        work, 3, lambda printed: printed["measures"]["npv"], "run", workbook, rounds=1
    )


RACES = {race.__name__: race for race in (portfolio, long_model, simulate, price, study, run)}


def table(names: Sequence[str] = tuple(RACES)) -> Iterator[Row]:
    yield "Start to exit", "Ours", "Beside", "Theirs", "Times faster", "Goal"
    for name in names:
        for race in RACES[name]():
            ratio = race.rival.seconds / race.ours.seconds
            ours, theirs = (
                f"{t.seconds:.1f} s, {t.megabytes:,.0f} MB" for t in (race.ours, race.rival)
            )
            goal = f"{race.goal:g}: {verdict(ratio >= race.goal)}"
            yield race.work, ours, race.rival_name, theirs, f"{ratio:.1f}", goal
