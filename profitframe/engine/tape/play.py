"""Runs a tape over a chunk of scenarios.

Every operand is an iterator over its rows, and every instruction a lazy `map` of a NumPy function
over those. Zipping the maps steps through time with no Python code between the calls.
"""

from collections import deque
from collections.abc import Callable, Iterable
from itertools import chain, cycle, islice, repeat
from typing import Any

import numpy as np

from profitframe.engine.arithmetic import evaluate_quickly, quick_function
from profitframe.engine.tape.record import Earlier, Known, Operand, Tape
from profitframe.engine.vectorised import Evaluation
from profitframe.formula.functions import Array

_PER_CACHE_LINE = 8


def play(tape: Tape, evaluation: Evaluation) -> None:
    """Add the tape's lines to `evaluation`. One that is not kept whole has only its last period."""
    periods, direction, data = evaluation.last, tape.sweep.direction, evaluation.data
    for part in tape.sweep.ends:
        evaluation.work_out(part)
    scratch = _aligned_rows(tape.scratch_rows, data.scenarios)
    kept = {result: _aligned_rows(depth, data.scenarios) for result, depth in tape.depths.items()}

    def rows(operand: Operand) -> Iterable[Any]:
        match operand:
            case Known(formula):
                values = evaluate_quickly(formula, evaluation.reader(None), data.tables)
                if values.shape[1] == 1:
                    values = values[:, 0]  # NumPy spreads a scalar faster than an array of one
                return repeat(values[0]) if len(values) == 1 else values[::direction]
            case Earlier(name, steps):
                edge = evaluation.at(name, 0 if direction == 1 else periods + 1)[0]
                return chain(repeat(edge, steps), rows(tape.results[name]))
            case _ if operand in kept:
                return cycle(kept[operand][::direction])
        return repeat(scratch[tape.registers[operand]])

    calls = [
        map(_writing(quick_function(node, data.tables)), *map(rows, operands), rows(position))
        for position, (node, operands) in enumerate(tape.instructions)
    ]
    deque(islice(zip(*calls, strict=False), periods), maxlen=0)
    for name, result in tape.results.items():
        memory = kept[result]
        is_whole = len(memory) == periods
        evaluation.bodies[name] = memory if is_whole else memory[None, (periods - 1) % len(memory)]


def _writing(function: Callable[..., Array]) -> Callable[..., object]:
    """Takes the place for its result as one more argument, as a ufunc does."""
    if isinstance(function, np.ufunc):
        return function
    return lambda *arguments: np.copyto(arguments[-1], function(*arguments[:-1]))


def _aligned_rows(count: int, width: int) -> Array:
    """Each row starts on a cache line, so that no vector straddles two."""
    stride = width + -width % _PER_CACHE_LINE
    memory = np.empty(count * stride + _PER_CACHE_LINE)
    start = -(memory.ctypes.data // memory.itemsize) % _PER_CACHE_LINE
    return memory[start : start + count * stride].reshape(count, stride)[:, :width]
