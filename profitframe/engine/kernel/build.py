"""From a program to machine code, kept for as long as the process is likely to want it again."""

from functools import lru_cache
from threading import Lock
from typing import NamedTuple

from profitframe.engine.data import Data, Request
from profitframe.engine.kernel.graph import build_graph
from profitframe.engine.kernel.layout import Layout
from profitframe.engine.kernel.machine import MachineCode, Processor, host
from profitframe.engine.kernel.memory import Widths
from profitframe.engine.kernel.nodes import Graph, Wanted
from profitframe.engine.kernel.pruning import pruned
from profitframe.engine.kernel.routines import routine_width
from profitframe.engine.kernel.writer import Writer
from profitframe.engine.program import Program

# In scenarios. A wide block overlaps more work, and a narrow one keeps long histories small.
_BLOCKS = (64, 32, 16)
_ROOMY_VALUES = 2_000_000
_QUICK_TO_COMPILE = 1000  # steps
_building = Lock()


class Plan:
    def __init__(self, graph: Graph, wanted: Wanted) -> None:
        self.graph = graph
        self.wanted = wanted
        self.layout = Layout(graph)
        self.steps = sum(len(stage.each_period) for stage in graph.varying)
        """About how much there is to do for each scenario in each period."""

    def widths(self, processor: Processor, periods: int) -> Widths:
        values = self.layout.sizes[True].values(periods)
        lanes = next((size for size in _BLOCKS if size * values <= _ROOMY_VALUES), _BLOCKS[-1])
        # Two vectors at a time hide each other's waits, and take twice as long to compile.
        vector = processor.width * (2 if self.steps <= _QUICK_TO_COMPILE else 1)
        return Widths(lanes, vector, routine_width(processor))

    def source(self, processor: Processor, widths: Widths) -> str:
        return Writer(self.graph, self.layout, self.wanted, processor, widths).source()


class Kernel(NamedTuple):
    plan: Plan
    code: MachineCode
    widths: Widths


def plan_for(program: Program, data: Data, request: Request, totals: tuple[str, ...]) -> Plan:
    wanted = Wanted._make(tuple(dict.fromkeys(names)) for names in (*request, totals))
    return _plan(program, tuple(data.inputs), data.varying, wanted)


def kernel_for(program: Program, data: Data, request: Request, totals: tuple[str, ...]) -> Kernel:
    # Threads that want the same kernel wait for one of them to build it.
    with _building:
        plan = plan_for(program, data, request, totals)
        return _kernel(plan, host(), plan.widths(host(), data.periods))


@lru_cache(maxsize=64)
def _plan(
    program: Program, inputs: tuple[str, ...], varying: tuple[str, ...], wanted: Wanted
) -> Plan:
    return Plan(pruned(build_graph(program, inputs, varying, wanted)), wanted)


@lru_cache(maxsize=64)
def _kernel(plan: Plan, processor: Processor, widths: Widths) -> Kernel:
    return Kernel(plan, MachineCode(plan.source(processor, widths), processor), widths)
