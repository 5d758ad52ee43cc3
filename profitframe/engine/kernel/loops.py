"""Writes the body of one loop: a few dozen nodes, for one vector of scenarios."""

from collections.abc import Sequence
from typing import Any

from profitframe.engine.kernel import elementary, operations
from profitframe.engine.kernel.frame import Field, TableField, table_position
from profitframe.engine.kernel.layout import ERRORS, WEIGHTS, Area, Place, Segment
from profitframe.engine.kernel.memory import LAST, NOW, START, Memory, Time
from profitframe.engine.kernel.nodes import FLAGS, Graph, Move, Node, Wanted
from profitframe.engine.kernel.values import FLAG, REAL, WHOLE, Type, Value
from profitframe.formula.primitives import NOT_YET, Code, Op

_MOST_ROUNDS = 1e7
_KEPT_AT = {Move.KEEP: NOW, Move.KEEP_OPENING: START, Move.KEEP_CLOSING: LAST._replace(shift=1)}


class LoopWriter:
    def __init__(self, graph: Graph, wanted: Wanted, memory: Memory, lane: Value | None) -> None:
        """`lane` is the vector's first position in the block. The shared pass has none."""
        self.graph = graph
        self.wanted = wanted
        self.memory = memory
        self.function = memory.function
        self.places = memory.layout.places
        self.lane = lane
        self.varies = lane is not None
        self.width = memory.widths.vector if self.varies else 1
        self.registers: dict[Node, Value] = {}
        self.errors: Value | None = None
        self._starts: dict[str, Value] = {}

    def write(self, segment: Segment) -> None:
        for node in segment:
            arguments = [self.fetch(argument) for argument in node.arguments]
            if isinstance(node.op, Move) and node.op is not Move.COPY:
                self.move(node, arguments[0].spread(self.width))
                continue
            value = self.registers[node] = self.apply(node.op, arguments, node.detail)
            if node in self.places and node not in self.memory.layout.kept:
                self.store(self.places[node], NOW, value)
        if self.errors:
            self.store(Place(self.varies, Area.SLOTS, ERRORS), NOW, self.errors)

    def fetch(self, node: Node) -> Value:
        if node not in self.registers:
            if node.op is Op.READ:
                time = NOW._replace(shift=node.detail.shift)
                value = self.load(self.places[node.detail.track], time)
            elif node.op is Op.FINAL:
                value = self.load(self.places[node.detail], LAST)
            elif node in self.places:
                value = self.load(self.places[node], NOW)
            else:
                value = self.apply(node.op, (), node.detail)
            self.registers[node] = value.differs(0) if node.op in FLAGS else value
        return self.registers[node]

    def in_lane(self, start: Value) -> Value:
        assert self.lane
        if start.name not in self._starts:
            self._starts[start.name] = start.offset(self.lane)
        return self._starts[start.name]

    def address(self, place: Place, time: Time) -> Value:
        start = self.memory.start_of(place.varies, place.area, time)
        return (self.in_lane(start) if place.varies else start).offset(self.memory.distance(place))

    def load(self, place: Place, time: Time) -> Value:
        return self.address(place, time).load(Type(REAL, self.width if place.varies else 1))

    def store(self, place: Place, time: Time, value: Value) -> None:
        number = value.choose(1, 0) if value.type.element == FLAG else value
        self.address(place, time).store(number.spread(self.width))

    def move(self, node: Node, value: Value) -> None:
        match node.op:
            case Move.KEEP | Move.KEEP_OPENING | Move.KEEP_CLOSING:
                self.store(self.places[node.detail], _KEPT_AT[node.op], value)
            case Move.CHECK_FINITE:
                self.check(value)
            case Move.CHECK_REACHED:
                self.check(operations.is_error(value, NOT_YET).choose(value, 0))
            case Move.GIVE_TOTAL:
                self.add_to_total(node, value)
            case _:
                start = self.memory.once(node, lambda: self.result_row(node))
                self.in_lane(start).store(value)

    def check(self, value: Value) -> None:
        so_far = self.errors or self.load(Place(self.varies, Area.SLOTS, ERRORS), NOW)
        self.errors = operations.ELEMENTWISE[Op.GUARD](so_far, value)

    def result_row(self, node: Node) -> Value:
        memory = self.memory
        if node.op is Move.GIVE_FINAL:
            results, row = memory.pointer(Field.FINALS), self.function.whole(node.detail)
        else:
            time = memory.time(NOW if node.is_timed else START)
            results = memory.pointer(Field.PATHS)
            row = (memory.count(Field.PERIODS) + 1) * node.detail + time
        return results.offset(row * memory.count(Field.RESULT_WIDTH) + memory.count(Field.BLOCK))

    def add_to_total(self, node: Node, value: Value) -> None:
        """Totals are by time, line and place in the vector."""
        memory, time = self.memory, NOW if node.is_timed else START

        def period_start() -> Value:
            length = len(self.wanted.totals) * self.width
            return memory.pointer(Field.TOTALS).offset(memory.time(time) * length)

        total = memory.once(("totals", time), period_start).offset(node.detail * self.width)
        weights = self.load(Place(True, Area.SLOTS, WEIGHTS), NOW)
        total.store(total.load(value.type) + weights.equals(0).choose(0, weights * value))

    def apply(self, op: Op | Move, arguments: Sequence[Value], detail: Any) -> Value:
        """The result is a single value wherever it is the same for the whole vector."""
        match op:
            case Move.COPY:
                return arguments[0]
            case Op.CONSTANT:
                return self.function.constant(Type(REAL), detail)
            case Op.PERIOD:
                return self.memory.period.convert("sitofp", REAL)
            case Op.LAST:
                return self.memory.count(Field.PERIODS).convert("sitofp", REAL)
            case Op.AT:
                return self.at(self.places[self.graph.tracks[detail]], arguments[0])
            case Op.CELL:
                position = table_position(self.graph.tables.index(detail))
                index = _clamped(arguments[0], 0, self.memory.count(position + TableField.LAST))
                return self.memory.pointer(position + TableField.ADDRESS).offset(index).gather()
            case Op.FOLD:
                return self.fold(detail, *arguments)
            case Op.IS_ERROR:
                return operations.is_error(arguments[0], detail)
        width = max(argument.type.width for argument in arguments)
        alike = [argument.spread(width) for argument in arguments]
        if op is Op.SAME:
            return operations.same(alike[0], alike[1], self.memory.pointer(Field.DECADES))
        assert isinstance(op, Op)
        return operations.ELEMENTWISE[op](*alike)

    def at(self, place: Place, period: Value) -> Value:
        memory = self.memory
        distance = _clamped(period, 1, memory.count(Field.PERIODS))
        distance *= memory.period_length(place.varies)
        start = memory.address(place, START)
        if not place.varies:
            return start.offset(distance).gather()
        assert self.lane
        start = start.offset(self.lane)
        if period.type.width == 1:
            return start.offset(distance).load(Type(REAL, self.width))
        return start.offset(distance + self.function.positions(self.width)).gather()

    def fold(self, code: Code, count: Value, start: Value, *outer: Value) -> Value:
        # The kernel carries on after a scenario has failed, so a count may be any number at all.
        count = ((count > 0) & (count < _MOST_ROUNDS)).choose(count, 0)
        rounds = (-elementary.floor(-count.greatest())).convert("fptosi", WHOLE)
        with self.function.loop(rounds, start=start.spread(self.width)) as loop:
            index, carried = loop.count.convert("sitofp", REAL), loop.carried
            values: list[Value] = []
            for op, arguments, detail in code:
                if op is Op.OUTER:
                    values.append(outer[detail])
                elif op in (Op.INDEX, Op.CARRIED):
                    values.append(index if op is Op.INDEX else carried)
                else:
                    values.append(self.apply(op, [values[k] for k in arguments], detail))
            is_running = index.spread(count.type.width) < count
            result = values[-1].spread(self.width)
            loop.carried = is_running.spread(self.width).choose(result, carried)
            if all(instruction.op is not Op.INDEX for instruction in code):
                has_moved = loop.carried.reinterpret(WHOLE).differs(carried.reinterpret(WHOLE))
                loop.is_unsettled = has_moved.any()
        return loop.carried


def _clamped(position: Value, least: int, greatest: Value) -> Value:
    """As a whole number. NaN counts as the least."""
    limit = greatest.convert("sitofp", REAL).spread(position.type.width)
    return (position > least).choose(position, least).at_most(limit).convert("fptosi", WHOLE)
