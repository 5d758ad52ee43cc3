"""Runs code in NumPy, on whatever arrays or single numbers its leaves stand for."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from profitframe.engine.lookup import LookupTable
from profitframe.formula.functions import Array
from profitframe.formula.primitives import Code, Instruction, Op
from profitframe.formula.reference import ELEMENT_WISE, Operand, is_error

Action = tuple[int, Callable[..., Operand], Sequence[int]]
"""The register to fill, the function that fills it, and the registers of its arguments."""


def perform(actions: Sequence[Action], registers: list[Operand]) -> None:
    for target, function, sources in actions:
        # This is the inner loop of a recursion, where building a list costs more than adding.
        if len(sources) == 2:
            registers[target] = function(registers[sources[0]], registers[sources[1]])
        elif len(sources) == 1:
            registers[target] = function(registers[sources[0]])
        else:
            registers[target] = function(*[registers[source] for source in sources])


def compact(values: Array) -> Operand:
    """A single number in place of an array that has only one."""
    return values.flat[0] if values.size == 1 else values


class Machine:
    def __init__(self, bodies: Mapping[str, Array], tables: Mapping[str, LookupTable]) -> None:
        self.bodies, self.tables = bodies, tables

    def run(self, code: Code, leaf: Callable[[Instruction], Operand]) -> Operand:
        """The result. Each array is let go after its last use, so long code needs little memory."""
        last_use = {source: user for user, each in enumerate(code) for source in each.arguments}
        registers: list[Operand] = []
        for position, instruction in enumerate(code):
            registers.append(self.value(instruction, registers, leaf))
            for source in instruction.arguments:
                if last_use[source] == position:
                    registers[source] = None
        return registers[-1]

    def value(
        self,
        instruction: Instruction,
        registers: Sequence[Operand],
        leaf: Callable[[Instruction], Operand],
    ) -> Operand:
        if not instruction.arguments:
            return (
                np.float64(instruction.detail)
                if instruction.op is Op.CONSTANT
                else leaf(instruction)
            )
        arguments = [registers[source] for source in instruction.arguments]
        return self.function(instruction, leaf)(*arguments)

    def function(
        self, instruction: Instruction, leaf: Callable[[Instruction], Operand]
    ) -> Callable[..., Operand]:
        match instruction.op:
            case Op.AT:
                return partial(self._at, instruction.detail)
            case Op.CELL:
                return partial(_cell, self.tables[instruction.detail].packed)
            case Op.IS_ERROR:
                return partial(is_error, kind=instruction.detail)
            case Op.FOLD:
                return _Fold(instruction.detail, self, leaf)
        return ELEMENT_WISE[instruction.op]

    def _at(self, name: str, period: Operand) -> Operand:
        body = self.bodies[name]
        rows = _clamped(period - 1, len(body))
        if body.shape[1] == 1:
            return body[rows, 0]
        if isinstance(rows, int):
            return body[rows]
        return body[rows, np.arange(body.shape[1])]


def _clamped(index: Operand, size: int) -> Operand:
    if isinstance(index, np.ndarray):
        return np.fmin(np.fmax(index, 0), size - 1).astype(np.intp)
    return int(min(index, size - 1)) if index > 0 else 0


def _cell(packed: Array, index: Operand) -> Operand:
    return packed[_clamped(index, len(packed))]


class _Fold:
    """A loop over an index. Each step works on every period and scenario that was given."""

    def __init__(
        self, code: Code, machine: Machine, leaf: Callable[[Instruction], Operand]
    ) -> None:
        self.registers: list[Operand] = [None] * len(code)
        self.actions: list[Action] = []
        self.variables: dict[Op, int] = {}
        self.outer: dict[int, int] = {}
        for position, instruction in enumerate(code):
            if instruction.arguments:
                function = machine.function(instruction, leaf)
                self.actions.append((position, function, instruction.arguments))
            elif instruction.op in (Op.INDEX, Op.CARRIED):
                self.variables[instruction.op] = position
            elif instruction.op is Op.OUTER:
                self.outer[position] = instruction.detail
            else:
                self.registers[position] = machine.value(instruction, (), leaf)

    def __call__(self, count: Operand, carried: Operand, *outer: Operand) -> Operand:
        registers = self.registers.copy()
        for position, source in self.outer.items():
            registers[position] = outer[source]
        index_at, carried_at = self.variables.get(Op.INDEX), self.variables.get(Op.CARRIED)
        counts = np.ceil(np.fmax(count, 0))
        fewest = counts.min()
        for index in np.arange(counts.max()):
            if index_at is not None:
                registers[index_at] = index
            if carried_at is not None:
                registers[carried_at] = carried
            perform(self.actions, registers)
            result = (
                registers[-1]
                if index < fewest
                else np.where(index < counts, registers[-1], carried)
            )
            if index_at is None and np.all(
                (result == carried) | (np.isnan(result) & np.isnan(carried))
            ):
                break
            carried = result
        return carried
