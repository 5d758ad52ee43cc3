"""NumPy for many scenarios and few outputs: the kernel's sweeps, with nothing to compile.

A line keeps only as many periods as its readers look back, so the work stays in the cache.
"""

from functools import lru_cache

import numpy as np

from profitframe.engine.data import Answer, Data, Failure, Request
from profitframe.engine.model import Model
from profitframe.engine.tape.play import play
from profitframe.engine.tape.record import Tape, record
from profitframe.engine.vectorised import Evaluation

# In scenarios: few enough for the cache, and enough to hide the cost of a call to NumPy.
WIDTH = 20_480
_MOST_VALUES = 20_000_000


def run_tapes(model: Model, data: Data, request: Request) -> Answer | None:
    """None at the first doubt, even in the branch of an IF that is not taken."""
    tapes, shared_lines = _prepare(model, data.varying, request, data.periods)
    rows = sum(tape.scratch_rows + sum(tape.depths.values()) for tape in tapes)
    width = max(min(WIDTH, _MOST_VALUES // (rows + data.periods * (len(data.varying) + 1))), 1)
    found = Answer.blank(request, data)
    try:
        shared = Evaluation(model, data.select(0, 1)).run(shared_lines)
        for start in range(0, data.scenarios, width):
            evaluation = Evaluation(model, data.select(start, start + width), shared)
            with np.errstate(all="raise", under="ignore"):
                for tape in tapes:
                    play(tape, evaluation)
            evaluation.report(found, start)
    except (Failure, FloatingPointError):
        return None
    return found


@lru_cache(maxsize=128)
def _prepare(
    model: Model, varying: tuple[str, ...], request: Request, periods: int
) -> tuple[list[Tape], set[str]]:
    moving, shared_lines = model.split(sum(request, ()), varying)
    return record(model, moving, request, periods), shared_lines
