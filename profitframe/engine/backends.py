"""Chooses a back end, and runs any number of scenarios through it in bounded memory."""

import os
import warnings
from functools import lru_cache

from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.case import Case
from profitframe.engine.data import Answer, Data, Failure, Request
from profitframe.engine.model import Model
from profitframe.engine.program import Program, program_for
from profitframe.engine.totals import Sums, Totals
from profitframe.engine.vectorised import Evaluation
from profitframe.errors import InputError

# In scenarios × periods. Below this NumPy is done before a kernel has been built.
COMPILE_FROM = 200_000
# NumPy takes as long to step to the next period, and to start a run, as to do this many of those.
_COST_OF_A_STEP, _COST_OF_A_RUN = 300, 5000
# NumPy works one primitive out about this many times while LLVM compiles it.
_USES_WORTH_COMPILING = 50_000
# In primitives. This many compile in about a fifth of a second.
_QUICK_TO_COMPILE = 3000
# In values held at once.
CHUNK_VALUES = 16_000_000
# In scenarios. This many hide the cost of a call to NumPy, and more would leave the cache.
_WIDEST_CHUNK = 4096

_kernel_faults: list[Diagnostic] = []


def _choice() -> str:
    choice = os.environ.get("PROFITFRAME_BACKEND", "").lower() or "auto"
    if choice not in ("auto", "numpy", "numba"):
        raise InputError(f"PROFITFRAME_BACKEND is {choice}. Set it to auto, numpy or numba.")
    return choice


def is_worth_compiling(scenario_periods: int, periods: int = 0, runs: int = 1) -> bool:
    """For `runs` runs of one model, each of that size."""
    if _choice() != "auto":
        return _choice() == "numba"
    each = scenario_periods + periods * _COST_OF_A_STEP + _COST_OF_A_RUN
    return runs * each >= COMPILE_FROM


def diagnostics() -> list[Diagnostic]:
    """Why NumPy is doing the kernel's work in this process, if it is."""
    return list(_kernel_faults)


def answer(case: Case, request: Request, compiled: bool | None = None) -> Answer:
    """A job that comes in chunks decides `compiled` once, so that all its chunks are alike."""
    return answer_with_totals(case, request, Totals.none(), compiled)[0]


def answer_with_totals(
    case: Case, request: Request, totals: Totals, compiled: bool | None = None
) -> tuple[Answer, Sums]:
    if compiled is None:
        size = case.scenarios * case.periods
        compiled = case.scenarios > 1 and is_worth_compiling(size, case.periods)
    model, data = case.model, case.data
    names = (*request.finals, *request.paths, *totals.lines)
    with case.naming_failures():
        if compiled and not _kernel_faults and not _is_mostly_shared(model, data, names):
            found = _with_kernel(model, data, request, totals)
            if found:
                return found
        return _with_numpy(model, data, request, totals)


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


def _is_mostly_shared(model: Model, data: Data, names: tuple[str, ...]) -> bool:
    """Whether the model is long, and so little of it varies that compiling it would not pay."""
    moving, shared = _sizes(program_for(model, data), names, data.varying)
    uses = moving * data.scenarios * data.periods
    is_slow = shared > max(_QUICK_TO_COMPILE, uses / _USES_WORTH_COMPILING)
    return is_slow and _choice() == "auto"


@lru_cache(maxsize=64)
def _sizes(program: Program, names: tuple[str, ...], varying: tuple[str, ...]) -> tuple[int, int]:
    """How many primitives are in the lines that differ by scenario, and in the others."""

    def size(lines: set[str]) -> int:
        return sum(len(code) for part, code in program.code.items() if part.name in lines)

    moving, shared = program.split(names, varying)
    return size(moving), size(shared)


def _with_kernel(
    model: Model, data: Data, request: Request, totals: Totals
) -> tuple[Answer, Sums] | None:
    program = program_for(model, data)
    try:
        from profitframe.engine.kernel.build import kernel_for
        from profitframe.engine.kernel.run import run_kernel

        kernel = kernel_for(program, data, request, totals.lines)
    except Exception as error:  # whatever the cause, NumPy can still give the answer
        reason = str(error).strip().partition("\n")[0].rstrip(".")
        _kernel_faults.append(
            warning(
                f"The compiled back end could not be built ({reason}), so NumPy did the work, "
                "more slowly.",
                remedy="Install llvmlite afresh, or set PROFITFRAME_BACKEND=numpy.",
            )
        )
        warnings.warn(str(_kernel_faults[-1]), RuntimeWarning, stacklevel=1)
        return None
    outcome = run_kernel(kernel, data, totals)
    if outcome.failed is None:
        return outcome.answer, outcome.sums
    # The kernel knows only that a scenario failed. NumPy finds the line and the reason. If it finds
    # none, a last digit has made the difference, and NumPy's answer is the one that counts.
    lines = program.needed_for([*request.finals, *request.paths, *totals.lines])
    evaluate(model, data, lines, outcome.failed, 1)
    return None


def _with_numpy(model: Model, data: Data, request: Request, totals: Totals) -> tuple[Answer, Sums]:
    names = [*request.finals, *request.paths, *totals.lines]
    moving, shared = program_for(model, data).split(names, data.varying)
    affordable = CHUNK_VALUES // (data.periods * (len(moving) + 1))
    width = min(max(affordable, 1), _WIDEST_CHUNK)
    found, sums = Answer.blank(request, data), totals.blank(data.periods)
    for start in range(0, data.scenarios, width):
        evaluation = evaluate(model, data, moving | shared, start, width)
        evaluation.report(found, start)
        chunk = range(start, min(start + width, data.scenarios))
        for name, rows in sums.items():
            totals.add(rows, evaluation.path(name), chunk)
        del evaluation  # or two chunks would be held at once
    return found, sums
