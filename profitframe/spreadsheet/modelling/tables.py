"""Blocks of typed numbers that are only ever looked up, and so become tables of the model."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from profitframe.engine.lookup import LookupTable
from profitframe.excel.source.address import Box, Cell
from profitframe.excel.source.book import SourceBook
from profitframe.spreadsheet.lowering.core import (
    ONE,
    ZERO,
    Core,
    Op,
    Read,
    Span,
    is_fixed,
    nodes,
    op,
    plus,
    whole,
)
from profitframe.spreadsheet.lowering.formulas import Lowered
from profitframe.spreadsheet.lowering.windows import truncated
from profitframe.spreadsheet.modelling.cone import Cone

_MOST_COLUMNS_TO_CHOOSE_FROM = 8
_ANYWHERE = Cell("", 1, 1)


class Table(NamedTuple):
    values: Box
    keys: Box | None
    """Consecutive whole numbers. Without any, rows are looked up by their position."""

    @property
    def boxes(self) -> list[Box]:
        return [self.values, self.keys] if self.keys else [self.values]

    def first_key(self, book: SourceBook) -> int:
        key = book.values[self.keys.first] if self.keys else 1.0
        assert isinstance(key, float)
        return int(key)

    def lookup_table(self, book: SourceBook, name: str, row_heading: str) -> LookupTable:
        cells = [book.values.get(cell, 0.0) for cell in self.values.cells()]
        grid = np.array(cells, dtype=float).reshape(self.values.height, self.values.width)
        headings = ("Value",) if self.values.width == 1 else ()
        return LookupTable(
            name, grid, self.first_key(book), row_heading=row_heading, column_headings=headings
        )


class Tables:
    def __init__(self, cone: Cone, results: list[Cell]) -> None:
        self._book = cone.book
        self._typed = cone.typed - cone.unsupported.keys()
        self._checked: dict[tuple[Box, Box | None], Table | None] = {}
        extents = _extents(cone)
        found = (self._table_for(node) for lowered in extents for node in nodes(lowered.core))
        self.chosen = list(dict.fromkeys(filter(None, found)))
        while self.chosen:
            # A cell must have one home, or a change to it would reach only some of its uses.
            others = {Box.between(cell, cell) for cell in results}
            for lowered, extent in extents.items():
                others.update(_reached(self.rewritten(lowered.core), extent))
            kept = [table for table in self.chosen if self._is_apart(table, others)]
            if kept == self.chosen:
                break
            self.chosen = kept

    def _is_apart(self, table: Table, others: set[Box]) -> bool:
        rivals = [other for other in self.chosen if other != table]
        if any(table.values.overlaps(box) for rival in rivals for box in rival.boxes):
            return False
        return not any(own.overlaps(box) for own in table.boxes for box in others)

    def cells(self) -> set[Cell]:
        return {cell for table in self.chosen for box in table.boxes for cell in box.cells()}

    def rewritten(self, core: Core) -> Core:
        if not isinstance(core, Op) or not self.chosen:
            return core
        table = self._table_for(core)
        if table not in self.chosen:
            return Op(core.name, tuple(map(self.rewritten, core.arguments)))
        span, row, column = core.arguments
        assert table
        assert isinstance(span, Span)
        key = row.arguments[0] if table.keys and isinstance(row, Op) else truncated(row)
        keys = [key]
        if table.values.width > 1 or column != ONE:
            keys.append(plus(truncated(column), span.area.left.base - table.values.left))
        return op("TABLE", whole(self.chosen.index(table)), *map(self.rewritten, keys))

    def _table_for(self, core: Core) -> Table | None:
        match core:
            case Op("INDEX", (Span(area), row, _)) if is_fixed(area):
                keys = None
                match row:
                    case Op("MATCH", (_, Span(key_area), kind)) if kind == ZERO and is_fixed(
                        key_area
                    ):
                        keys = key_area.at(_ANYWHERE)
                boxes = area.at(_ANYWHERE), keys
                if boxes not in self._checked:
                    self._checked[boxes] = self._sound_table(*boxes)
                return self._checked[boxes]
        return None

    def _sound_table(self, values: Box, keys: Box | None) -> Table | None:
        if keys and not (
            keys.width == 1 and keys.height == values.height > 2 and self._counts(keys)
        ):
            keys = None
        if keys and keys == values._replace(right=values.left) and values.width > 2:
            values = values._replace(left=values.left + 1)
        is_wide = min(values.height, values.width) > _MOST_COLUMNS_TO_CHOOSE_FROM
        if not (keys or is_wide) or (keys and keys.overlaps(values)):
            return None
        if values.height * values.width > len(self._typed):
            return None
        return Table(values, keys) if self._numbers(values) else None

    def _numbers(self, box: Box) -> list[float]:
        """Nothing, unless every cell holds a typed number."""
        values = [self._book.values.get(cell) for cell in box.cells() if cell in self._typed]
        numbers = [value for value in values if isinstance(value, float)]
        return numbers if len(numbers) == box.height * box.width else []

    def _counts(self, keys: Box) -> bool:
        numbers = self._numbers(keys)
        is_whole = bool(numbers) and numbers[0].is_integer() and 0 <= numbers[0] < 10_000
        return is_whole and all(key == numbers[0] + step for step, key in enumerate(numbers))


def _extents(cone: Cone) -> dict[Lowered, Box]:
    """For each formula, a box around the cells that hold it."""
    cells: dict[Lowered, list[Cell]] = {}
    for cell, lowered in cone.formulas.items():
        cells.setdefault(lowered, []).append(cell)
    found = {}
    for lowered, holders in cells.items():
        rows, columns = [cell.row for cell in holders], [cell.column for cell in holders]
        found[lowered] = Box(holders[0].sheet, min(rows), min(columns), max(rows), max(columns))
    return found


def _reached(core: Core, extent: Box) -> Iterator[Box]:
    for node in nodes(core):
        if isinstance(node, Read | Span):
            yield node.area.at(extent.first).joined(node.area.at(extent.last))
