"""Runs a kernel over any number of scenarios, in tasks that threads take in turn."""

import threading
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from profitframe.engine.data import Answer, Column, Data
from profitframe.engine.kernel.build import Kernel
from profitframe.engine.kernel.frame import NO_FAILURE, Field
from profitframe.engine.kernel.operations import powers_of_ten
from profitframe.engine.kernel.writer import BLOCKS, SHARED
from profitframe.engine.totals import Sums, Totals
from profitframe.formula.functions import Array
from profitframe.threads import in_threads, thread_count

# In steps × periods × scenarios: a millisecond or two, so that Ctrl-C is heard and threads finish
# together. It does not depend on the number of threads, so neither does the order of any sum.
_TASK_WORK = 30_000_000
_MOST_SCRATCH_VALUES = 100_000_000
_CACHE_LINE = 64


class Outcome(NamedTuple):
    answer: Answer
    sums: Sums
    failed: int | None
    """The first scenario in which a line has no value. If there is one, the rest is void."""


class _Task(NamedTuple):
    run: int
    start: int
    stop: int


class _Done(NamedTuple):
    failed: int
    totals: Array


def run_kernel(kernel: Kernel, data: Data, totals: Totals) -> Outcome:
    return _Run(kernel, data, totals).outcome()


class _Run:
    """Holds every array whose address the kernel has been given."""

    def __init__(self, kernel: Kernel, data: Data, totals: Totals) -> None:
        self.kernel = kernel
        self.data = data
        self.wanted, graph = kernel.plan.wanted, kernel.plan.graph
        self.starts = totals.starts.tolist()
        self.weights = np.ascontiguousarray(totals.weights, dtype=float)
        if totals.lines and len(self.weights) != data.scenarios:
            raise ValueError("Every scenario needs a weight")
        if self.starts[0] or any(a >= b for a, b in pairwise([*self.starts, data.scenarios])):
            raise ValueError("The runs must ascend from the first scenario")
        width = data.scenarios + kernel.widths.lanes
        self.finals = np.empty((len(self.wanted.finals), width))
        self.paths = np.empty((len(self.wanted.paths), data.periods + 1, width))
        sizes = kernel.plan.layout.sizes
        padding = sizes[False].slots * kernel.widths.shared_slot
        self.shared = _aligned_zeros(sizes[False].values(data.periods) + padding)
        self.scratch_size = sizes[True].values(data.periods) * kernel.widths.lanes
        self.tables = [np.ascontiguousarray(data.tables[n].packed, float) for n in graph.tables]
        self.inputs = [self._readable(data.inputs[name]) for name in graph.inputs]
        self.frame = self._frame(width)
        self.own = threading.local()

    def _readable(self, column: Column) -> Column:
        """The kernel checks no address, so an array of the wrong shape must never reach it."""
        values = np.require(column.values, float, "A")
        if not len(values) or values.shape[1] not in (1, self.data.scenarios):
            raise ValueError(f"An input of shape {values.shape} does not fit the scenarios")
        return column._replace(values=values)

    def _frame(self, width: int) -> np.ndarray:
        fields = {
            Field.PERIODS: self.data.periods,
            Field.SCENARIOS: self.data.scenarios,
            Field.FAILED: NO_FAILURE,
            Field.SHARED_MEMORY: self.shared.ctypes.data,
            Field.FINALS: self.finals.ctypes.data,
            Field.PATHS: self.paths.ctypes.data,
            Field.RESULT_WIDTH: width,
            Field.WEIGHTS: self.weights.ctypes.data,
            Field.DECADES: powers_of_ten().ctypes.data,
        }
        frame = [fields.get(field, 0) for field in Field]
        for table in self.tables:
            frame += [table.ctypes.data, len(table) - 1]
        for column in self.inputs:
            values = column.values
            strides = (stride // values.itemsize for stride in values.strides)
            frame += [values.ctypes.data, len(values) - 1, column.repeat, *strides]
        return np.array(frame, dtype=np.int64)

    def outcome(self) -> Outcome:
        self.kernel.code.entry(SHARED)(self.frame.ctypes.data)
        if self.frame[Field.FAILED] != NO_FAILURE:
            return Outcome(Answer({}, {}), {}, 0)
        sums = np.zeros((len(self.wanted.totals), len(self.starts), self.data.periods + 1))
        tasks = list(self._tasks())
        threads = min(thread_count(), max(_MOST_SCRATCH_VALUES // self.scratch_size, 1))
        for task, done in zip(tasks, in_threads(self._work, tasks, threads), strict=True):
            if done.failed != NO_FAILURE:
                return Outcome(Answer({}, {}), {}, done.failed)
            sums[:, task.run] += done.totals.T
        used = slice(self.data.scenarios)
        answer = Answer(
            dict(zip(self.wanted.finals, self.finals[:, used], strict=True)),
            dict(zip(self.wanted.paths, self.paths[:, :, used], strict=True)),
        )
        return Outcome(answer, dict(zip(self.wanted.totals, sums, strict=True)), None)

    def _tasks(self) -> Iterator[_Task]:
        """A task's last block may run on into the next task's scenarios, with the same results."""
        lanes = self.kernel.widths.lanes
        block_work = (self.kernel.plan.steps + 1) * self.data.periods * lanes
        size = (_TASK_WORK // block_work + 1) * lanes
        for run, (first, end) in enumerate(pairwise([*self.starts, self.data.scenarios])):
            for start in range(first, end, size):
                yield _Task(run, start, min(start + size, end))

    def _work(self, task: _Task) -> _Done:
        if not hasattr(self.own, "scratch"):
            self.own.scratch = _aligned_zeros(self.scratch_size)
        shape = (self.data.periods + 1, len(self.wanted.totals), self.kernel.widths.vector)
        totals = _aligned_zeros(shape[0] * shape[1] * shape[2]).reshape(shape)
        frame = self.frame.copy()
        frame[Field.START], frame[Field.STOP] = task.start, task.stop
        frame[Field.OWN_MEMORY] = self.own.scratch.ctypes.data
        frame[Field.TOTALS] = totals.ctypes.data
        self.kernel.code.entry(BLOCKS)(frame.ctypes.data)
        return _Done(int(frame[Field.FAILED]), np.einsum("tlv->tl", totals))


def _aligned_zeros(size: int) -> Array:
    """Starting on a line of the cache, so that no vector straddles two."""
    memory = np.zeros(size + _CACHE_LINE)
    start = -memory.ctypes.data % _CACHE_LINE // memory.itemsize
    return memory[start : start + size]
