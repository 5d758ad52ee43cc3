"""Finds the tables in someone's sheet: each time axis, and the figures along it.

All of it is written for time that runs across. Time that runs down is the same sheet, transposed.
"""

import math
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache

from profitframe.analysis.compare.theirs import Counting, Figure, Series, TheirTable
from profitframe.errors import InputError
from profitframe.excel.read.sheet import Fault, Position, Sheet, is_numeric
from profitframe.excel.read.their_axes import Axis, find_axes, labels_before
from profitframe.excel.read.times import as_time
from profitframe.numerals import parse_number

# A figure with a slip of the keyboard in it, as opposed to a word such as "n/a".
_MEANT_AS_NUMBER = re.compile(r"\W{0,2}\d.*")


@dataclass(frozen=True, eq=False)
class FoundTable:
    axis: Axis
    series: dict[int, Series]
    """By row."""


def find_tables(sheet: Sheet) -> tuple[list[FoundTable], set[Position]]:
    """The tables, in the order of the sheet, and the cells that they take up."""
    axes = [axis for view in (sheet, sheet.transposed()) for axis in find_axes(view)]
    tables = []
    used: set[Position] = set()
    # The surest axes claim their cells first, so that a row which only counts up is left as data.
    for axis in sorted(axes, key=lambda axis: axis.rank):
        if not used.isdisjoint(_cells(axis, axis.row)):
            continue
        found = {row: _series(axis, row) for row in _Rows(axis, axes, used).all()}
        series = {row: each for row, each in found.items() if each}
        if any(each.names for each in series.values()) or (series and axis.is_named):
            tables.append(FoundTable(axis, series))
            for row in (axis.row, *series):
                used.update(_cells(axis, row))
    tables.sort(key=lambda table: _cells(table.axis, table.axis.row)[0])
    return tables, used


def _cells(axis: Axis, row: int) -> list[Position]:
    return [axis.sheet.position(row, column) for column in axis.columns]


class _Rows:
    """The rows that belong to an axis."""

    def __init__(self, axis: Axis, axes: list[Axis], used: set[Position]) -> None:
        self.axis, self.sheet, self.used = axis, axis.sheet, used
        self.columns = set(axis.columns)
        self.rivals = {
            other.row: other for other in axes if other.sheet is self.sheet and other.overlaps(axis)
        }

    def all(self) -> list[int]:
        first, *later = self._groups_after()
        rows = [*self._before(), *first]
        for group in later:
            if self._belongs(group):
                rows += group
        return rows

    def _figures_in(self, row: int) -> int:
        cells = self.sheet.rows.get(row, {}).items()
        return sum(
            column in self.columns and (isinstance(cell, Fault) or is_numeric(cell))
            for column, cell in cells
        )

    def _is_filled(self, row: int) -> bool:
        return not self.columns.isdisjoint(self.sheet.rows.get(row, ()))

    def _is_free(self, row: int) -> bool:
        return self.used.isdisjoint(_cells(self.axis, row))

    def _before(self) -> list[int]:
        """A table of columns also reaches left of its axis."""
        first = self.axis.row
        while self.sheet.is_transposed and self._is_filled(first - 1) and self._is_free(first - 1):
            first -= 1
        return list(range(first, self.axis.row))

    def _groups_after(self) -> list[list[int]]:
        """Rows as far as the next table, parted wherever one is blank or holds only words."""
        groups: list[list[int]] = [[]]
        for row in self.sheet.rows:
            if row <= self.axis.row or not self._is_filled(row):
                continue
            after_gap = not self._is_filled(row - 1)
            if not self._is_free(row) or self._starts_another_table(row, after_gap):
                break
            if after_gap:
                groups.append([])
            groups[-1].append(row)
        return groups

    def _starts_another_table(self, row: int, after_gap: bool) -> bool:
        rival = self.rivals.get(row)
        if not rival:
            return False
        if rival.columns == self.axis.columns and rival.rank[:3] > self.axis.rank[:3]:
            # Ages or calendar years beside our count; but a bare count heads a table.
            return after_gap and not rival.label
        if after_gap or rival.label == self.axis.label:
            return True
        return not self.sheet.is_transposed and not rival.label

    def _belongs(self, group: list[int]) -> bool:
        """After a gap, a few figures beside their labels are inputs or results."""
        length = len(self.columns)
        if max(map(self._figures_in, group)) > length / 2:
            return length > 1 or not self.sheet.is_transposed
        if self.sheet.is_transposed and not self._figures_in(group[0]):
            return False
        return all(self.axis.columns[-1] in self.sheet.rows[row] for row in group)


def _series(axis: Axis, row: int) -> Series | None:
    sheet, figures = axis.sheet, {}
    for time, column in zip(axis.times, axis.columns, strict=True):
        if figure := read_figure(sheet, row, column):
            figures[time] = figure
    is_text = all(figure.is_unusable and not figure.formula for figure in figures.values())
    if not figures or (is_text and not any(is_numeric(c) for c in sheet.rows[row].values())):
        return None
    labels = labels_before(sheet, row, axis.columns[0])
    place = sheet.place(row, max(labels, default=axis.columns[0]))
    return Series(tuple(labels.values()), place, figures)


def read_figure(sheet: Sheet, row: int, column: int) -> Figure | None:
    """None for a blank or a word."""
    cell = sheet.spanning(row, column)
    if cell is None:
        return None
    place, position = sheet.place(row, column), sheet.position(row, column)
    formula = sheet.formulas.get(position, "")
    if isinstance(cell, Fault):
        fault = f"it holds {cell.shown}" if cell.is_excel_error else str(cell)
        return Figure(math.nan, place, 0, formula, fault, not cell.is_excel_error)
    if isinstance(cell, str):
        try:
            value, decimals = parse_number(cell, sheet.mark)
        except InputError as error:
            if not _MEANT_AS_NUMBER.fullmatch(cell):
                return None
            return Figure(math.nan, place, 0, formula, str(error), is_unusable=True)
        return Figure(value, place, decimals, formula)
    # Fourteen digits, so that 0.41 / 100 is still a short number.
    written = -int(Decimal(f"{cell:.14g}").as_tuple().exponent)
    displayed = _decimals_shown(sheet.formats.get(position, ""))
    return Figure(float(cell), place, max(written, displayed, 0), formula)


@cache
def _decimals_shown(number_format: str) -> int:
    shown = number_format.split(";")[0]
    return len(re.sub(r"^[^.]*\.?(0*).*", r"\1", shown)) + 2 * ("%" in shown)


def as_tables(found: list[FoundTable]) -> list[TheirTable]:
    """A block that takes up the years where the last left off is more of the same table."""
    tables: list[TheirTable] = []
    for each in found:
        table = _as_table(each)
        if tables and (offset := _continues_at(tables[-1], table)) is not None:
            earlier = tables.pop()
            for series, more in zip(earlier.series, table.series, strict=True):
                series.figures.update({t + offset: figure for t, figure in more.figures.items()})
            table = replace(earlier, times=(*earlier.times, *(t + offset for t in table.times)))
        tables.append(table)
    return tables


def _as_table(found: FoundTable) -> TheirTable:
    axis, sheet = found.axis, found.axis.sheet
    last = as_time(sheet.get(axis.row, axis.columns[-1]))
    return TheirTable(
        sheet.name,
        sheet.place(axis.row, axis.columns[0]),
        axis.times,
        list(found.series.values()),
        axis.counting,
        sheet.text(axis.row, axis.columns[0]).removeprefix("the date "),
        axis.steps_a_year,
        carries_on=bool(last and last.carries_on),
    )


def _continues_at(earlier: TheirTable, later: TheirTable) -> int | None:
    """What to add to the later block's times, if it goes on from the earlier one."""
    headings = [[series.names[-1:] for series in table.series] for table in (earlier, later)]
    if earlier.counting is not later.counting or headings[0] != headings[1]:
        return None
    offset = 0
    if later.counting is not Counting.STEPS:
        first, second = as_time(earlier.start), as_time(later.start)
        if not first or not second:
            return None
        offset = second.number - first.number
    return offset if later.times[0] + offset == earlier.times[-1] + 1 else None
