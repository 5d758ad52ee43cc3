"""A formula of a recursion, made ready to be evaluated period after period."""

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from profitframe.engine.arithmetic import Tables, quick_function
from profitframe.formula.functions import Array
from profitframe.formula.tree import Branch, Formula, Leaf

Source = Callable[[Leaf], tuple[Array, bool]]
"""A leaf's values with a row per period, and whether the recursion has yet to fill them in."""

# On single numbers, these are many times quicker than the functions that they stand for.
_OPERATORS: dict[object, Callable[..., Array]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
}


class Stepper:
    """Whatever does not depend on the recursion is worked out at once, for all periods.

    The rest becomes a flat list of operations, so that each period costs little but arithmetic.
    Like `evaluate_quickly`, a call raises `FloatingPointError` at the first doubt.
    """

    def __init__(self, formula: Formula, source: Source, tables: Tables) -> None:
        self._tables = tables
        self._registers: list[Any] = []
        self._loads: list[tuple[int, Array]] = []
        self._operations: list[tuple[int, Callable[..., Array], list[int]]] = []

        def leaf(node: Leaf) -> Array | int:
            values, is_pending = source(node)
            return self._load(values, is_pending=True) if is_pending else values

        self._result = self._load(formula.fold(leaf, self._branch))

    def _branch(self, node: Branch, arguments: Sequence[Array | int]) -> Array | int:
        function = quick_function(node, self._tables)
        if not any(isinstance(argument, int) for argument in arguments):
            with suppress(FloatingPointError):  # it may be sound in the periods that use it
                return function(*arguments)
        inputs = [self._load(argument) for argument in arguments]
        self._registers.append(None)
        self._operations.append(
            (len(self._registers) - 1, _OPERATORS.get(function, function), inputs)
        )
        return len(self._registers) - 1

    def _load(self, values: Array | int, is_pending: bool = False) -> int:
        if isinstance(values, int):
            return values
        if values.shape[1] == 1:
            values = values[:, 0]
        self._registers.append(values[0])
        if is_pending or len(values) > 1:
            self._loads.append((len(self._registers) - 1, values))
        return len(self._registers) - 1

    def __call__(self, period: int, row: Array) -> None:
        """Fill `row` with the period's values."""
        registers = self._registers
        for register, values in self._loads:
            registers[register] = values[period - 1]
        for register, function, inputs in self._operations:
            registers[register] = function(*[registers[index] for index in inputs])
        row[:] = registers[self._result]
