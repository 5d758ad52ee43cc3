"""How far rounding alone could move a cell, such as one that is a difference of large figures."""

from collections.abc import Mapping
from typing import NamedTuple

from profitframe.contents.address import Cell
from profitframe.excel.source.book import SourceBook, Value
from profitframe.excel.source.syntax import Area, Number
from profitframe.spreadsheet.lowering.core import Core, Count, Op, Read, Span

_LAST_DIGITS = 1e-13
"""Of each figure that goes in. A workbook may store only 15 digits."""
_MARGIN = 10
_UNSEEN_ARGUMENTS = {"IF": 1, "CHOOSE": 1, "SWITCH": 1}
"""How many of their first arguments only choose."""


class _Estimate(NamedTuple):
    size: float
    error: float


class Rounding:
    def __init__(
        self, book: SourceBook, stored: Mapping[Cell, Value], modelled: Mapping[Cell, float]
    ) -> None:
        self._book = book
        self._stored = stored
        self._modelled = modelled

    def allowance(self, core: Core, cell: Cell) -> float:
        """From the last digits of what it reads, and the gaps that those cells already show."""
        return _MARGIN * self._estimate(core, cell).error

    def _estimate(self, core: Core, cell: Cell) -> _Estimate:
        match core:
            case Number(value):
                return _Estimate(abs(value), abs(value) * _LAST_DIGITS)
            case Count(coordinate):
                return _Estimate(abs(coordinate.at(cell)), 0)
            case Read(area) | Span(area):
                return self._of_cells(area, cell)
            case Op("INDEX", (span, *_)):
                return self._estimate(span, cell)
            case Op(name, arguments) if arguments:
                used = arguments[_UNSEEN_ARGUMENTS.get(name, 0) :]
                return _combined(name, [self._estimate(each, cell) for each in used])
        return _Estimate(0, 0)

    def _of_cells(self, area: Area, cell: Cell) -> _Estimate:
        size = error = 0.0
        for each in self._book.filled(area.at(cell)):
            if isinstance(value := self._stored.get(each), float):
                gap = abs(self._modelled.get(each, value) - value)
                size = max(size, abs(value))
                error += abs(value) * _LAST_DIGITS + (gap if gap == gap else 0)
        return _Estimate(size, error)


def _combined(name: str, parts: list[_Estimate]) -> _Estimate:
    first, *others = parts
    if name == "/":
        divisor = others[0].size or 1
        size = first.size / divisor
        return _Estimate(size, (first.error + size * others[0].error) / divisor)
    if name in ("*", "SUMPRODUCT"):
        for other in others:
            error = first.size * other.error + other.size * first.error
            first = _Estimate(first.size * other.size, error)
        return first
    if name == "^":
        # Only its being near 1 or not matters here, and a true power could overflow.
        return _Estimate(max(first.size, 1), first.error * max(others[0].size, 1))
    return _Estimate(max(part.size for part in parts), sum(part.error for part in parts))
