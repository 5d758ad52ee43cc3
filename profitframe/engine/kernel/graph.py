"""Builds the kernel's graph from the lowered lines, with no value worked out twice."""

import struct
from collections.abc import Collection, Hashable
from typing import Any

from profitframe.engine.kernel.nodes import (
    LEAVES,
    ROUTINES,
    Graph,
    Lag,
    Move,
    Node,
    Stage,
    Track,
    Wanted,
    flattened,
)
from profitframe.engine.kernel.sweeps import plan
from profitframe.engine.program import Program
from profitframe.engine.schedule import Part, Span, Step
from profitframe.formula.primitives import Instruction, Op


def build_graph(
    program: Program, inputs: Collection[str], varying: Collection[str], wanted: Wanted
) -> Graph:
    return _Builder(program, inputs, varying, wanted).graph()


class _Builder:
    def __init__(
        self, program: Program, inputs: Collection[str], varying: Collection[str], wanted: Wanted
    ) -> None:
        self.program = program
        self.wanted = wanted
        names = [*wanted.finals, *wanted.paths, *wanted.totals]
        self.lines = program.needed_for(names)
        self.moving = program.downstream(varying)
        codes = (code for part, code in program.code.items() if part.name in self.lines)
        instructions = [instruction for code in codes for instruction in flattened(code)]
        named = {*names, *map(_name_read, instructions)}
        self.read_ahead = {_name_read(each) for each in instructions if _may_look_ahead(each)}
        """An input among these is loaded whole, and any other as the first sweep reaches it."""
        self.inputs = tuple(name for name in inputs if name in named)
        self.tables = tuple(dict.fromkeys(i.detail for i in instructions if i.op is Op.CELL))

        self.values: dict[Part, Node] = {}
        self.tracks: dict[str, Track] = {}
        self.known: dict[Hashable, Node] = {}
        self.stages: dict[bool, Stage] = {}
        """The stage that is being filled, in the shared pass (False) and in the varying one."""
        self.unfinished: Collection[str] = ()

    def graph(self) -> Graph:
        # Each pass ends with a stage for what is left: the shared parts of varying formulas, and
        # the results.
        shared, varying = self.build_pass(varies=False), self.build_pass(varies=True)
        self.give_results()
        return Graph(shared, varying, self.inputs, self.tables, self.tracks)

    def build_pass(self, varies: bool) -> list[Stage]:
        sweeps = plan(self.program, {n for n in self.lines if (n in self.moving) == varies})
        stages = [Stage(sweep.direction) for sweep in sweeps]
        loading = Stage()
        for position, name in enumerate(self.inputs):
            if (name in self.moving) == varies:
                self.stages[varies] = loading if name in self.read_ahead else stages[0]
                self.tracks[name] = Track(varies, self.stages[varies])
                is_timed = name not in self.program.steady
                loaded = self.add(Move.INPUT, (), position, varies, is_timed)
                self.define_body(name, self.apply(Move.COPY, loaded))
        for sweep, stage in zip(sweeps, stages, strict=True):
            self.stages[varies] = stage
            for part in sweep.ends:
                self.values[part] = self.translate(part)
            for step in sweep.steps:
                self.add_step(step, varies)
        self.stages[varies] = Stage()
        return [loading, *stages, self.stages[varies]]

    def add_step(self, step: Step, varies: bool) -> None:
        stage = self.stages[varies]
        for part in step.parts:
            self.tracks[part.name] = Track(varies, stage)
        self.unfinished = step.unfinished
        for name in step.unfinished:
            stage.unfinished.append(self.whole_track(name))
        for part in step.parts:
            self.define_body(part.name, self.translate(part))
        self.unfinished = ()

    def define_body(self, name: str, value: Node) -> None:
        self.values[Part(name)] = value
        track = self.tracks[name]
        self.add(Move.KEEP, (value,), track, track.varies, is_timed=True)
        if track.varies:
            self.give_series(name, value, is_timed=True)

    def give_series(self, name: str, value: Node, is_timed: bool) -> None:
        """One period of the paths and totals that hold this line; time 0 if it is not timed."""
        paths, totals = self.wanted.paths, self.wanted.totals
        if name in paths:
            self.add(Move.GIVE_PATH, (value,), paths.index(name), True, is_timed)
        if name in totals:
            self.add(Move.GIVE_TOTAL, (value,), totals.index(name), True, is_timed)

    def give_results(self) -> None:
        for row, name in enumerate(self.wanted.finals):
            self.add(Move.GIVE_FINAL, (self.final(name),), row, varies=True, is_timed=False)
        for name in dict.fromkeys((*self.wanted.paths, *self.wanted.totals)):
            self.give_series(name, self.end(name, Span.OPENING), is_timed=False)
            if not self.tracks[name].varies:
                self.give_series(name, self.values[Part(name)], is_timed=True)

    def translate(self, part: Part) -> Node:
        nodes: list[Node] = []
        for instruction in self.program.code[part]:
            nodes.append(self.node_for(instruction, [nodes[k] for k in instruction.arguments]))
        value = nodes[-1]
        if value.op is Op.READ:
            # A later stage may want this line, when the track no longer holds that period.
            value = self.apply(Move.COPY, value)
        if part.name not in self.program.may_fail:
            self.apply(Move.CHECK_FINITE, value)
        elif part in self.program.may_halt:
            self.apply(Move.CHECK_REACHED, value)
        return value

    def node_for(self, instruction: Instruction, arguments: list[Node]) -> Node:
        op, detail = instruction.op, instruction.detail
        match op:
            case Op.PERIOD:
                return self.add(op, (), None, varies=False, is_timed=True)
            case Op.READ:
                return self.read(detail.name, detail.shift)
            case Op.OPENING:
                return self.end(detail, Span.OPENING)
            case Op.CLOSING:
                return self.end(detail, Span.CLOSING)
            case Op.FINAL:
                return self.final(detail)
            case Op.AT if self.is_steady(detail):
                return self.values[Part(detail)]
            case Op.AT | Op.FOLD:
                return self.read_anywhere(instruction, arguments)
            case Op.POWER if arguments[1].op is Op.CONSTANT and arguments[1].detail == 2:
                return self.apply(Op.MULTIPLY, arguments[0], arguments[0])
        if op in ROUTINES:
            copies = [self.copy_for_routine(argument, arguments) for argument in arguments]
            return self.apply(Move.COPY, self.apply(op, *copies))
        return self.apply(op, *arguments, detail=detail)

    def copy_for_routine(self, argument: Node, arguments: list[Node]) -> Node:
        """A routine finds its arguments in memory of their own, as wide as its result."""
        varies = any(each.varies for each in arguments)
        is_timed = any(each.is_timed for each in arguments)
        place = (self.stages[varies], is_timed, *arguments)
        return self.add(Move.COPY, (argument,), place, varies, is_timed)

    def is_steady(self, name: str) -> bool:
        return name not in self.unfinished and not self.values[Part(name)].is_timed

    def end(self, name: str, span: Span) -> Node:
        return self.values.get(Part(name, span)) or self.apply(Op.CONSTANT, detail=0.0)

    def read(self, name: str, shift: int) -> Node:
        if not shift:
            return self.values[Part(name)]
        track = self.tracks[name]
        track.is_read = True
        is_filling = track.stage is self.stages.get(True, self.stages[False])
        track.is_whole |= not is_filling or shift != -track.stage.direction
        if shift < 0:
            self.add(Move.KEEP_OPENING, (self.end(name, Span.OPENING),), track, track.varies, False)
        else:
            self.add(Move.KEEP_CLOSING, (self.end(name, Span.CLOSING),), track, track.varies, False)
        return self.add(Op.READ, (), Lag(track, shift), track.varies, is_timed=True)

    def final(self, name: str) -> Node:
        if self.is_steady(name):
            return self.values[Part(name)]
        track = self.tracks[name]
        track.is_read = True
        track.is_whole |= track.stage.direction < 0
        return self.add(Op.FINAL, (), track, track.varies, is_timed=False)

    def whole_track(self, name: str) -> Track:
        track = self.tracks[name]
        track.is_read = track.is_whole = True
        return track

    def read_anywhere(self, instruction: Instruction, arguments: list[Node]) -> Node:
        names = [each.detail for each in flattened((instruction,)) if each.op is Op.AT]
        tracks = [self.whole_track(name) for name in names]
        varies = any(each.varies for each in arguments) or any(track.varies for track in tracks)
        if any(name in self.unfinished for name in names):
            # What it finds depends on when it looks, so it cannot stand in for another.
            node = Node(instruction.op, tuple(arguments), instruction.detail, varies, True)
            self.stages[varies].each_period.append(node)
            return node
        is_timed = any(each.is_timed for each in arguments)
        return self.add(instruction.op, tuple(arguments), instruction.detail, varies, is_timed)

    def apply(self, op: Op | Move, *arguments: Node, detail: Any = None) -> Node:
        varies = any(argument.varies for argument in arguments)
        is_timed = any(argument.is_timed for argument in arguments)
        return self.add(op, arguments, detail, varies, is_timed)

    def add(
        self, op: Op | Move, arguments: tuple[Node, ...], detail: Any, varies: bool, is_timed: bool
    ) -> Node:
        # By its bits, since errors are NaNs of several kinds, and 0 equals -0.
        identity = struct.pack("d", detail) if isinstance(detail, float) else detail
        key = (op, arguments, identity, varies, is_timed)
        if key not in self.known:
            node = self.known[key] = Node(op, arguments, detail, varies, is_timed)
            if op not in LEAVES:
                stage = self.stages[varies]
                (stage.each_period if is_timed else stage.once).append(node)
        return self.known[key]


def _name_read(instruction: Instruction) -> str:
    if instruction.op is Op.READ:
        return instruction.detail.name
    return instruction.detail if instruction.op in (Op.AT, Op.FINAL) else ""


def _may_look_ahead(instruction: Instruction) -> bool:
    return instruction.op is not Op.READ or instruction.detail.shift > 0
