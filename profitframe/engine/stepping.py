"""A formula of a recursion, made ready to be evaluated period after period."""

from collections.abc import Callable, Container

import numpy as np

from profitframe.engine.machine import Action, Machine, perform
from profitframe.engine.schedule import names_read
from profitframe.formula.functions import Array
from profitframe.formula.primitives import Code, Instruction, Op
from profitframe.formula.reference import Operand


class Stepper:
    """Whatever does not depend on the recursion is worked out at once, for all periods.

    The rest becomes a flat list of actions, so that each period costs little but arithmetic.
    `leaf` gives values for all periods; for the lines in `own`, a view that is yet to be filled.
    """

    def __init__(
        self,
        code: Code,
        own: Container[str],
        machine: Machine,
        leaf: Callable[[Instruction], Operand],
    ) -> None:
        self._registers: list[Operand] = []
        self._actions: list[Action] = []
        waiting: set[int] = set()
        views: set[int] = set()
        for position, instruction in enumerate(code):
            is_own = instruction.op not in (Op.OPENING, Op.CLOSING) and any(
                name in own for name in names_read((instruction,))
            )
            if is_own and instruction.op is Op.READ:
                views.add(position)
                waiting.add(position)
            elif is_own or not waiting.isdisjoint(instruction.arguments):
                function = machine.function(instruction, leaf)
                self._actions.append((position, function, instruction.arguments))
                self._registers.append(None)
                waiting.add(position)
                continue
            self._registers.append(machine.value(instruction, self._registers, leaf))

        used = {source for _, _, sources in self._actions for source in sources} | {len(code) - 1}
        self._loads: list[tuple[int, Array]] = []
        for position, values in enumerate(self._registers):
            if position not in used:
                self._registers[position] = None
            elif isinstance(values, np.ndarray):
                rows = np.atleast_2d(values)
                rows = rows[:, 0] if rows.shape[1] == 1 else rows
                self._registers[position] = rows[0]
                if position in views or len(rows) > 1:
                    self._loads.append((position, rows))

    def __call__(self, row: int) -> Operand:
        """The values of the period in that row, counted from 0."""
        registers = self._registers
        for position, rows in self._loads:
            registers[position] = rows[row]
        perform(self._actions, registers)
        return registers[-1]
