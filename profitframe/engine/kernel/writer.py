"""Writes a kernel's functions. No text of a user's reaches them: every name is a number."""

from collections.abc import Iterator

from profitframe.engine.kernel.frame import Field, input_position
from profitframe.engine.kernel.ir import Module
from profitframe.engine.kernel.layout import ERRORS, WEIGHTS, Area, Layout, Place, Segment
from profitframe.engine.kernel.loops import LoopWriter
from profitframe.engine.kernel.machine import Processor
from profitframe.engine.kernel.memory import START, Memory, Widths
from profitframe.engine.kernel.nodes import ROUTINES, Graph, Node, Stage, Wanted
from profitframe.engine.kernel.routines import (
    count_in,
    elementary_routine,
    input_routine,
)
from profitframe.engine.kernel.values import POINTER, REAL, WHOLE, Type
from profitframe.formula.primitives import NOT_YET, Op

SHARED, BLOCKS = "run_shared", "run_blocks"
"""The two entries. Each takes a frame."""

# In nodes. Some of LLVM's work grows faster than the length of a function.
_LONGEST_FUNCTION = 300


class Writer:
    def __init__(
        self, graph: Graph, layout: Layout, wanted: Wanted, processor: Processor, widths: Widths
    ) -> None:
        self.graph = graph
        self.layout = layout
        self.wanted = wanted
        self.module = Module(processor)
        self.widths = widths

    def source(self) -> str:
        shared = self.module.function(SHARED, POINTER)
        shared.call(self.whole_pass(self.graph.shared, False), *shared.arguments, shared.whole(1))

        blocks = self.module.function(BLOCKS, POINTER)
        (frame,) = blocks.arguments
        start = count_in(frame, Field.START)
        with blocks.loop(count_in(frame, Field.STOP) - start, self.widths.lanes) as block:
            frame.offset(Field.BLOCK).store(start + block.count)
            blocks.call(self.whole_pass(self.graph.varying, True), frame, blocks.whole(1))
        return str(self.module)

    def new_function(self) -> Memory:
        """Of (frame, period)."""
        function = self.module.function(f"f{len(self.module.functions)}", POINTER, WHOLE)
        return Memory(function, self.layout, self.widths)

    def whole_pass(self, stages: list[Stage], varies: bool) -> str:
        memory = self.new_function()
        function = memory.function
        if varies and self.wanted.totals:
            self.load_weights(memory)
        for stage in stages:
            for name in self.functions(self.layout.once[stage], varies):
                function.call(name, memory.frame, memory.period)
            if stage.each_period:
                function.call(self.sweep(stage, varies), memory.frame, memory.period)
        self.note_first_failure(memory, varies)
        return function.name

    def load_weights(self, memory: Memory) -> None:
        """Lanes past the end of the task belong to another's total, so they weigh nothing."""
        first, stop = memory.count(Field.BLOCK), memory.count(Field.STOP)
        with memory.function.loop(self.widths.lanes) as lane:
            scenario = first + lane.count
            weight = memory.pointer(Field.WEIGHTS).offset(scenario.at_most(stop - 1)).gather()
            slot = memory.address(Place(True, Area.SLOTS, WEIGHTS)).offset(lane.count)
            slot.store((scenario < stop).choose(weight, 0))

    def note_first_failure(self, memory: Memory, varies: bool) -> None:
        function, errors = memory.function, memory.address(Place(varies, Area.SLOTS, ERRORS))
        with function.loop(self.widths.lanes if varies else 1) as lane:
            has_failed = errors.offset(lane.count).gather().is_nan()
            with function.when(has_failed):
                earliest = count_in(memory.frame, Field.FAILED)
                scenario = memory.count(Field.BLOCK) + lane.count
                memory.frame.offset(Field.FAILED).store(scenario.at_most(earliest))

    def sweep(self, stage: Stage, varies: bool) -> str:
        memory = self.new_function()
        function, last = memory.function, memory.count(Field.PERIODS)
        for track in stage.unfinished:
            start = memory.address(self.layout.places[track], START)
            blank = function.constant(Type(REAL, self.widths.lanes if varies else 1), NOT_YET)
            with function.loop(last) as elapsed:
                start.offset((elapsed.count + 1) * memory.period_length(varies)).store(blank)
        with function.loop(last) as elapsed:
            period = elapsed.count + 1 if stage.direction > 0 else last - elapsed.count
            for name in self.functions(self.layout.each_period[stage], varies):
                function.call(name, memory.frame, period)
        return function.name

    def functions(self, segments: list[Segment], varies: bool) -> Iterator[str]:
        for batch in _batches(segments):
            memory = self.new_function()
            for segment in batch:
                if segment[0].op in ROUTINES:
                    self.call_routine(memory, segment[0])
                elif varies:
                    with memory.function.loop(self.widths.lanes, self.widths.vector) as lane:
                        LoopWriter(self.graph, self.wanted, memory, lane.count).write(segment)
                else:
                    LoopWriter(self.graph, self.wanted, memory, None).write(segment)
            yield memory.function.name

    def call_routine(self, memory: Memory, node: Node) -> None:
        function, lanes = memory.function, self.widths.lanes if node.varies else 1
        places = [self.layout.places[each] for each in (node, *node.arguments)]
        memories = self.layout.memories.get(node, [])
        addresses = map(memory.address, (*places, *memories))
        if isinstance(node.op, Op):
            name = elementary_routine(self.module, node.op, len(node.arguments), bool(memories))
            function.call(name, function.whole(lanes), *addresses)
        else:
            fields = memory.frame.offset(input_position(len(self.graph.tables), node.detail))
            name = input_routine(self.module, lanes, bool(memories))
            function.call(name, memory.frame, fields, memory.period, *addresses)


def _batches(segments: list[Segment]) -> Iterator[list[Segment]]:
    batch: list[Segment] = []
    length = 0
    for segment in segments:
        if length > _LONGEST_FUNCTION:
            yield batch
            batch, length = [], 0
        batch.append(segment)
        length += len(segment)
    if batch:
        yield batch
