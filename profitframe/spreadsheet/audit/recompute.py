"""One cell's formula, worked out from the stored values of the cells that it refers to.

It serves where the import cannot, so it knows only the commonest functions, and gives up on the
rest and on anything that Excel would treat specially.
"""

import math
import operator
from collections.abc import Callable

from profitframe.contents.address import Cell
from profitframe.excel.source.book import SourceBook
from profitframe.excel.source.syntax import NEGATE, PERCENT, Area, Call, Logical, Node, Number, Text

_ROUNDING = 1e-6
_OF_NUMBERS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    NEGATE: operator.neg,
    PERCENT: lambda value: value / 100,
    "ABS": abs,
    "EXP": math.exp,
    "LN": math.log,
}
_OF_RANGES: dict[str, Callable[[list[float]], float]] = {
    "SUM": math.fsum,
    "MIN": min,
    "MAX": max,
    "NPV": lambda values: math.fsum(v / (1 + values[0]) ** t for t, v in enumerate(values[1:], 1)),
}
_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}


class _Unknown(Exception):
    pass


class Recomputation:
    def __init__(self, book: SourceBook, tree: Node, cell: Cell) -> None:
        self._book = book
        self._cell = cell
        self._scale = 0.0
        """The largest figure that was added, against which rounding is judged."""
        try:
            self.value: float | None = self._number(tree)
        except (_Unknown, ArithmeticError, ValueError, TypeError, IndexError):
            self.value = None

    def agrees_with(self, stored: float) -> bool:
        size = max(self._scale, abs(stored), 1e-3)
        return self.value is not None and abs(stored - self.value) <= _ROUNDING * size

    def _number(self, node: Node) -> float:
        if isinstance(node, Number):
            return node.value
        if isinstance(node, Area) and node.is_cell:
            return self._stored(node.at(self._cell).first)
        if not isinstance(node, Call):
            raise _Unknown
        if node.name in _OF_NUMBERS:
            values = [self._number(each) for each in node.arguments]
            if node.name in ("+", "-"):
                self._scale = max(self._scale, *map(abs, values))
            return _OF_NUMBERS[node.name](*values)
        if node.name in _OF_RANGES:
            values = [value for each in node.arguments for value in self._numbers(each)]
            if node.name in ("SUM", "NPV"):
                self._scale = max(self._scale, *map(abs, values), 0.0)
            return _OF_RANGES[node.name](values)
        if node.name == "IF":
            return self._number(node.arguments[1 if self._holds(node.arguments[0]) else 2])
        if node.name in ("IFERROR", "IFNA"):
            return self._number(node.arguments[0])
        if node.name in _COMPARISONS:
            return float(self._holds(node))
        raise _Unknown

    def _holds(self, node: Node) -> bool:
        if isinstance(node, Call) and node.name in ("AND", "OR"):
            each = [self._holds(argument) for argument in node.arguments]
            return all(each) if node.name == "AND" else any(each)
        if not isinstance(node, Call) or node.name not in _COMPARISONS:
            raise _Unknown
        left, right = node.arguments
        if isinstance(left, Area) and left.is_cell and isinstance(right, Text | Logical):
            stored = self._book.values.get(left.at(self._cell).first)
            if stored is None or node.name not in ("=", "<>"):
                raise _Unknown
            is_same_kind = type(stored) is type(right.value)
            is_equal = is_same_kind and str(stored).lower() == str(right.value).lower()
            return is_equal == (node.name == "=")
        one, other = self._number(left), self._number(right)
        if one != other and math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-9):
            raise _Unknown
        return _COMPARISONS[node.name](one, other)

    def _stored(self, cell: Cell) -> float:
        value = self._book.values.get(cell)
        if value is None and cell.sheet in self._book.sheets and self._book.is_blank(cell):
            return 0.0
        if not isinstance(value, float):
            raise _Unknown
        return value

    def _numbers(self, node: Node) -> list[float]:
        if not isinstance(node, Area):
            return [self._number(node)]
        box = node.at(self._cell)
        if box.sheet not in self._book.sheets:
            raise _Unknown
        cells = sorted(self._book.filled(box))
        return [self._stored(c) for c in cells if not isinstance(self._book.values.get(c), str)]
