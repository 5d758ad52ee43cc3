"""Flattens a sweep's formulas into the instructions of one period, and gives each its memory."""

from collections.abc import Container, Sequence
from itertools import count
from typing import NamedTuple

from profitframe.engine.data import Request
from profitframe.engine.model import Model
from profitframe.engine.schedule import Span
from profitframe.engine.sweeps import Sweep, plan
from profitframe.formula.functions import COPY
from profitframe.formula.tree import Apply, Branch, Formula, Leaf, Number, Period, Ref


class Earlier(NamedTuple):
    """A line of this sweep, some steps ago."""

    name: str
    steps: int


class Known(NamedTuple):
    """Something that is complete before the sweep starts."""

    formula: Formula
    varies: bool


Operand = int | Earlier | Known
"""A number stands for the result of that instruction, in the same period."""


class Instruction(NamedTuple):
    node: Branch
    operands: Sequence[Operand]


class Tape(NamedTuple):
    sweep: Sweep
    instructions: list[Instruction]
    results: dict[str, int]
    """The instruction that gives each line that has to outlast its period."""
    depths: dict[int, int]
    """For those instructions, how many periods are kept."""
    registers: dict[int, int]
    """For the others, the row of scratch memory that they write."""

    @property
    def scratch_rows(self) -> int:
        return len(set(self.registers.values()))


def record(model: Model, moving: set[str], request: Request, periods: int) -> list[Tape]:
    """`moving` is the lines and inputs that differ by scenario."""
    return [
        _tape(model, sweep, moving, _periods_kept(model, sweep, moving, request, periods))
        for sweep in plan(model, moving)
    ]


def _periods_kept(
    model: Model, sweep: Sweep, moving: Container[str], request: Request, periods: int
) -> dict[str, int]:
    members = {part.name for part in sweep.bodies}
    wanted = [(name, periods) for name in request.paths]
    wanted += [(name, 1 if sweep.direction == 1 else periods) for name in request.finals]
    for part in (part for part in model.formulas if part.name in moving):
        for read in model.formulas[part].references:
            if not (part.span is Span.BODY and part.name in members and isinstance(read, Ref)):
                wanted.append((read.name, periods))
            elif read.shift:
                wanted.append((read.name, min(abs(read.shift) + 1, periods)))
    # In order, so that a line's greatest depth is the one that stays.
    return {name: depth for name, depth in sorted(wanted) if name in members}


def _tape(model: Model, sweep: Sweep, moving: Container[str], kept: dict[str, int]) -> Tape:
    members = {part.name for part in sweep.bodies}
    instructions: list[Instruction] = []
    values: dict[str, Operand] = {}

    def leaf(node: Leaf) -> Operand:
        if isinstance(node, Ref) and node.name in members:
            return Earlier(node.name, abs(node.shift)) if node.shift else values[node.name]
        return Known(Formula(node), not isinstance(node, Number | Period) and node.name in moving)

    def branch(node: Branch, operands: Sequence[Operand]) -> Operand:
        if all(isinstance(operand, Known) and not operand.varies for operand in operands):
            return Known(Formula(node), varies=False)
        return add(node, operands)

    def add(node: Branch, operands: Sequence[Operand]) -> int:
        instructions.append(Instruction(node, operands))
        return len(instructions) - 1

    results: dict[str, int] = {}
    depths: dict[int, int] = {}
    for part in sweep.bodies:
        formula = model.formulas[part]
        value = formula.fold(leaf, branch)
        # A line that only repeats another costs nothing. Any other is run, to meet its errors.
        if not isinstance(value, int) and (part.name in kept or isinstance(formula.root, Branch)):
            value = add(Apply(COPY, (formula.root,)), [value])
        values[part.name] = value
        if isinstance(value, int) and part.name in kept:
            results[part.name] = value
            depths[value] = max(depths.get(value, 0), kept[part.name])
    return Tape(sweep, instructions, results, depths, _allocate(instructions, depths))


def _allocate(instructions: Sequence[Instruction], kept: Container[int]) -> dict[int, int]:
    """Each result overwrites the row that was last freed, which is still in the cache."""
    last_reader = {
        operand: position
        for position, instruction in enumerate(instructions)
        for operand in instruction.operands
    }
    registers: dict[int, int] = {}
    free: list[int] = []
    fresh = count()
    for position, instruction in enumerate(instructions):
        for operand in dict.fromkeys(instruction.operands):
            if operand in registers and last_reader[operand] == position:
                free.append(registers[operand])
        if position not in kept:
            registers[position] = free.pop() if free else next(fresh)
            if position not in last_reader:
                free.append(registers[position])
    return registers
