"""Chooses a back end, and runs any number of scenarios through it in bounded memory."""

import os

from profitframe.engine.case import Case
from profitframe.engine.data import Answer, Data, Failure, Request
from profitframe.engine.model import Model
from profitframe.engine.vectorised import Evaluation
from profitframe.errors import InputError

# In scenarios × periods. Below this NumPy is done before a kernel has been built.
COMPILE_FROM = 1_000_000
# In values held at once.
CHUNK_VALUES = 16_000_000


def is_worth_compiling(scenario_periods: int) -> bool:
    choice = os.environ.get("PROFITFRAME_BACKEND", "").lower() or "auto"
    if choice not in ("auto", "numpy", "numba"):
        raise InputError(f"PROFITFRAME_BACKEND is {choice}. Set it to auto, numpy or numba.")
    return scenario_periods >= COMPILE_FROM if choice == "auto" else choice == "numba"


def answer(case: Case, request: Request, compiled: bool | None = None) -> Answer:
    """A job that comes in chunks decides `compiled` once, so that all its chunks are alike."""
    with case.naming_failures():
        return _with_numpy(case.model, case.data, request)


def evaluate(model: Model, data: Data, lines: set[str], start: int, count: int) -> Evaluation:
    """Some scenarios in NumPy. A failure is that of the first scenario to have one."""
    first: Failure | None = None
    while count:
        try:
            evaluation = Evaluation(model, data.select(start, start + count)).run(lines)
        except Failure as failure:
            first = Failure(failure.where, failure.reason, start + failure.scenario)
            count = failure.scenario
        else:
            break
    if first:
        raise first
    return evaluation


def _with_numpy(model: Model, data: Data, request: Request) -> Answer:
    lines = model.needed_for(sum(request, ()))
    moving = lines & model.downstream(data.varying)
    width = max(CHUNK_VALUES // (data.periods * (len(moving) + 1)), 1)
    found = Answer.blank(request, data)
    for start in range(0, data.scenarios, width):
        evaluate(model, data, lines, start, width).report(found, start)
    return found
