"""Blocks of typed numbers that are only ever looked up, and so become tables of the model."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from profitframe.contents.address import Box, Cell
from profitframe.engine.lookup import LookupTable
from profitframe.excel.source.book import SourceBook
from profitframe.excel.source.syntax import Area
from profitframe.spreadsheet.lowering.core import (
    BAD_REFERENCE,
    ONE,
    ZERO,
    Core,
    Count,
    Op,
    Read,
    Span,
    fixed_number,
    is_fixed,
    nodes,
    op,
    plus,
    stop,
    whole,
)
from profitframe.spreadsheet.lowering.formulas import Lowered
from profitframe.spreadsheet.lowering.windows import range_of_match, truncated
from profitframe.spreadsheet.modelling.cone import Cone

_MOST_COLUMNS_TO_CHOOSE_FROM = 8
_A_KEY = stop("VLOOKUP is asked for the column of keys")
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
        self._book, self._survey = cone.book, cone.survey
        self._holders = _holders(cone)
        self._typed = cone.typed - cone.unsupported.keys()
        self._checked: dict[tuple[Box, Box | None], Table | None] = {}
        self._shared_keys: set[Box] = set()
        self._refused: set[Table] = set()
        self._bands: dict[Box, tuple[int, int] | None] = {}
        self.chosen: list[Table] = []
        extents = {lowered: _around(cells) for lowered, cells in self._holders.items()}
        self._read = {
            _reach(node, extent)
            for lowered, extent in extents.items()
            for node in nodes(lowered.core)
            if isinstance(node, Read)
        }
        while True:
            # A cell must have one home, or a change to it would reach only some of its uses.
            self.chosen = []
            others = {Box.between(cell, cell) for cell in results}
            for lowered, extent in extents.items():
                found = nodes(self.rewritten(lowered))
                others.update(
                    _reach(node, extent) for node in found if isinstance(node, Read | Span)
                )
            if not self._give_up_any(others):
                break

    def _give_up_any(self, others: set[Box]) -> bool:
        for table in self.chosen:
            rivals = [box for rival in self.chosen if rival != table for box in rival.boxes]
            if any(map(table.values.overlaps, (*rivals, *others))):
                self._refused.add(table)
            elif table.keys and any(map(table.keys.overlaps, others)):
                self._shared_keys.add(table.keys)
        return any(
            table in self._refused or table.keys in self._shared_keys for table in self.chosen
        )

    def cells(self) -> set[Cell]:
        return {cell for table in self.chosen for box in table.boxes for cell in box.cells()}

    def rewritten(self, lowered: Lowered) -> Core:
        return self._rewritten(lowered.core, self._holders[lowered][0])

    def _rewritten(self, core: Core, holder: Cell) -> Core:
        match core:
            case Op("INDEX", (Span(area), row, column)) if is_fixed(area):
                if found := self._looked_up(area.at(_ANYWHERE), row, column, holder):
                    return found
        if not isinstance(core, Op):
            return core
        return Op(core.name, tuple(self._rewritten(each, holder) for each in core.arguments))

    def _looked_up(self, box: Box, row: Core, column: Core, holder: Cell) -> Core | None:
        key, keys, has_lost_keys = row, None, False
        match row:
            case Op("MATCH", (wanted, Span(area), kind)) if is_fixed(area):
                keys = area.at(_ANYWHERE)
                if has_lost_keys := keys == box._replace(right=box.left) and box.width > 2:
                    box, column = box._replace(left=box.left + 1), plus(truncated(column), -1)
                key, keys = wanted, keys if kind == ZERO and keys not in self._shared_keys else None
        if (box, keys) not in self._checked:
            self._checked[box, keys] = self._sound_table(box, keys)
        table = self._checked[box, keys]
        if table is None or table in self._refused:
            if has_lost_keys:
                column = self._place(column, box.width, holder, has_lost_keys)
            return self._in_bands(box, row, column, holder)
        if table not in self.chosen:
            self.chosen.append(table)
        arguments = [key if table.keys else self._place(row, box.height, holder)]
        if box.width > 1 or column != ONE:
            arguments.append(self._place(column, box.width, holder, has_lost_keys))
        rewritten = (self._rewritten(each, holder) for each in arguments)
        return op("TABLE", whole(self.chosen.index(table)), *rewritten)

    def _place(self, position: Core, count: int, holder: Cell, has_lost_keys: bool = False) -> Core:
        """Outside a table, a model gives #N/A. Excel gives #REF!, or a key from the first column.

        That needs a guard only where the error could be caught, and so go unseen.
        """
        place = truncated(position)
        if _is_within(place, 1, count):
            return place
        survey = self._survey
        hides_a_key = has_lost_keys and survey.is_caught(holder)
        if not (count == 1 or hides_a_key or survey.is_told_apart(holder)):
            return place
        fault = op("IF", op("=", place, ZERO), _A_KEY, BAD_REFERENCE) if has_lost_keys else None
        is_inside = op("AND", op(">=", place, ONE), op("<=", place, whole(count)))
        return op("IF", is_inside, place, fault or BAD_REFERENCE)

    def _in_bands(self, box: Box, row: Core, column: Core, holder: Cell) -> Core | None:
        """Where a wide table has some rows that are worked out, the rest are still a table."""
        if box not in self._bands:
            self._bands[box] = self._typed_band(box) if _is_wide(box) else None
        band = self._bands[box]
        if band is None or band == (box.top, box.bottom):
            return None

        def rows(top: int, bottom: int) -> Core:
            area = Area.fixed(box._replace(top=top, bottom=bottom))
            return op("INDEX", Span(area), plus(truncated(row), box.top - top), column)

        found = rows(*band)
        if band[1] < box.bottom:
            is_within = op("<=", row, whole(band[1] - box.top + 1))
            found = op("IF", is_within, found, rows(band[1] + 1, box.bottom))
        if band[0] > box.top:
            is_before = op("<", row, whole(band[0] - box.top + 1))
            found = op("IF", is_before, rows(box.top, band[0] - 1), found)
        return self._rewritten(found, holder)

    def _typed_band(self, box: Box) -> tuple[int, int] | None:
        """The most rows together that nothing else reads, if they are most of the box."""
        read = [other for other in self._read if other.overlaps(box)]

        def is_free(row: int) -> bool:
            cells = box._replace(top=row, bottom=row)
            return bool(self._numbers(cells)) and not any(map(cells.overlaps, read))

        bands = [
            list(rows) for free, rows in groupby(range(box.top, box.bottom + 1), is_free) if free
        ]
        longest = max(bands, key=len, default=[])
        return (longest[0], longest[-1]) if 2 * len(longest) > box.height else None

    def _sound_table(self, values: Box, keys: Box | None) -> Table | None:
        if keys and not (keys.width == 1 and keys.height == values.height > 2):
            keys = None
        if keys and (keys.overlaps(values) or not self._counts(keys)):
            keys = None
        if not (keys or _is_wide(values)) or values.height * values.width > len(self._typed):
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


def _is_within(position: Core, least: int, most: int) -> bool:
    """Whether no input can take it outside those, unless a MATCH finds a table's corner."""
    if found := range_of_match(position):
        return found[1].is_fixed and found[1].base <= most
    match position:
        case Op("STOP"):
            return True
        case Op("TRUNC", (inner,)):
            return _is_within(inner, least, most)
        case Op("-", (inner, Count(step))) if step.is_fixed:
            return _is_within(inner, least + step.base, most + step.base)
        case Op("IF", (_, *choices)):
            return all(_is_within(each, least, most) for each in choices)
        case Op("SWITCH", (_, *cases)):
            return all(_is_within(each, least, most) for each in (*cases[1::2], cases[-1]))
    return least <= (fixed_number(position) or 0) <= most


def _holders(cone: Cone) -> dict[Lowered, list[Cell]]:
    cells: dict[Lowered, list[Cell]] = {}
    for cell, lowered in cone.formulas.items():
        cells.setdefault(lowered, []).append(cell)
    return cells


def _around(cells: list[Cell]) -> Box:
    rows, columns = [cell.row for cell in cells], [cell.column for cell in cells]
    return Box(cells[0].sheet, min(rows), min(columns), max(rows), max(columns))


def _reach(reference: Read | Span, extent: Box) -> Box:
    return reference.area.at(extent.first).joined(reference.area.at(extent.last))


def _is_wide(box: Box) -> bool:
    return min(box.height, box.width) > _MOST_COLUMNS_TO_CHOOSE_FROM
