"""lifelib's models of 10,000 policies, in lifelib and as formulas."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.lifelib_models import MODELS
from benchmarks.tables import Row, verdict
from benchmarks.timing import command, job, quickest


def table() -> Iterator[Row]:
    yield "10,000 policies", "Ours", "lifelib", "Times better", "Goal"
    for name in ("BasicTerm_ME", "CashValue_ME"):
        ours = quickest(partial(command, *MODELS[name].command()))
        theirs = quickest(partial(job, "with_lifelib", name))
        our_warm = job("with_profitframe", name, repeats=10).printed
        # lifelib keeps nothing from one run to the next, so its first run is as warm as any.
        their_warm = theirs.printed
        totals = [ours.printed["measures"]["npv"], our_warm["result"]]
        np.testing.assert_allclose(totals, theirs.printed["result"], rtol=1e-9, err_msg=name)
        yield _row(f"{name}, warm, s", our_warm["warm"], their_warm["warm"], 20, ".3f")
        yield _row(f"{name}, start to exit, s", ours.seconds, theirs.seconds, 1, ".1f")
        yield _row(f"{name}, peak MB", ours.megabytes, theirs.megabytes, 4, ",.0f")


def _row(label: str, ours: float, theirs: float, goal: int, pattern: str) -> Row:
    ratio = theirs / ours
    figures = format(ours, pattern), format(theirs, pattern), f"{ratio:.1f}"
    return label, *figures, f"{goal}: {verdict(ratio >= goal)}"
