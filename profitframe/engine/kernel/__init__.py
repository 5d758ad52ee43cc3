"""The compiled back end: one fused Numba kernel, generated from the expression trees.

Lines that are the same in every scenario stay with NumPy, and reach the kernel as arguments. So do
all input values, so one kernel serves every trial of a solve and every length of term.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache

import numba
import numpy as np

from profitframe.engine.data import Answer, Data, Failure, Request
from profitframe.engine.kernel.compiler import compile_kernel
from profitframe.engine.kernel.loops import LANES
from profitframe.engine.kernel.source import Program, write_program
from profitframe.engine.model import Model
from profitframe.engine.vectorised import Evaluation
from profitframe.errors import InputError
from profitframe.formula.functions import Array

# In scenarios × periods: less work than this takes less time than starting a thread.
_WORTH_A_THREAD = 100_000


def run_kernel(model: Model, data: Data, request: Request) -> tuple[Answer, int | None]:
    """The answer, and the first scenario in which a line has no finite value, if there is one."""
    program, compiled, shared_lines = _prepare(model, data.varying, request)
    try:
        shared = Evaluation(model, data.select(0, 1)).run(shared_lines)
    except Failure:
        return Answer({}, {}), 0

    n, scenarios = data.periods, data.scenarios
    finals = np.empty((len(compiled.finals), scenarios))
    paths = np.empty((len(compiled.paths), n + 1, scenarios))
    columns = [data.inputs[name] for name in program.varying]
    arguments = (
        _shared_rows(shared, program.shared),
        *_packed_tables(model, data),
        np.array([column.repeat for column in columns], dtype=np.int64),
        finals,
        paths,
        *(column.values for column in columns),
    )
    kernel = compile_kernel(program.source, len(columns))
    threads = max(min(thread_count(), scenarios * n // _WORTH_A_THREAD), 1)
    share = -(-scenarios // (threads * LANES)) * LANES
    spans = [(start, min(start + share, scenarios)) for start in range(0, scenarios, share)]
    with ThreadPoolExecutor(threads) as pool:
        others = [pool.submit(kernel, n, *span, *arguments) for span in spans[1:]]
        outcomes = [kernel(n, *spans[0], *arguments), *(other.result() for other in others)]

    found = Answer(
        dict(zip(compiled.finals, finals, strict=True)),
        dict(zip(compiled.paths, paths, strict=True)),
    )
    for name in shared_lines.intersection(request.finals):
        found.finals[name] = np.full(scenarios, shared.at(name, n).item())
    for name in shared_lines.intersection(request.paths):
        found.paths[name] = np.repeat(shared.path(name), scenarios, axis=1)
    return found, next((failed for failed in outcomes if failed >= 0), None)


def thread_count() -> int:
    setting = os.environ.get("PROFITFRAME_THREADS") or str(numba.config.NUMBA_NUM_THREADS)
    if not setting.isdecimal() or not int(setting):
        raise InputError(f"PROFITFRAME_THREADS is {setting}. Set it to a whole number, 1 or more.")
    return int(setting)


@lru_cache(maxsize=128)
def _prepare(
    model: Model, varying: tuple[str, ...], request: Request
) -> tuple[Program, Request, set[str]]:
    moving, shared_lines = model.split(sum(request, ()), varying)
    varying = tuple(name for name in varying if name in moving)
    compiled = Request(
        *(tuple(dict.fromkeys(n for n in names if n in moving)) for names in request)
    )
    return write_program(model, varying, compiled), compiled, shared_lines


def _shared_rows(shared: Evaluation, names: tuple[str, ...]) -> Array:
    """For each name: time 0, every period, the closing value and the total."""
    rows = np.empty((len(names), shared.last + 3))
    for row, name in zip(rows, names, strict=True):
        row[0], row[-2] = shared.at(name, 0).item(), shared.at(name, shared.last + 1).item()
        row[1:-2] = shared.bodies[name][:, 0]
    with np.errstate(over="ignore"):
        rows[:, -1] = np.cumsum(rows[:, 1:-2], axis=1)[:, -1]
    return rows


def _packed_tables(model: Model, data: Data) -> tuple[Array, Array]:
    cells, shapes = np.zeros(1), []
    for table in (data.tables[name] for name in model.lookups):
        rows, columns = table.rows, table.columns
        carries_on = table.last_column_carries_on
        shapes.append((len(cells), rows[0], len(rows), columns[0], len(columns), carries_on))
        cells = np.concatenate([cells, table.values.ravel()])
    return cells, np.array(shapes, dtype=float).reshape(-1, 6)
