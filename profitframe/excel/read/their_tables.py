"""Finds the tables in someone's spreadsheet: each time axis, and the labelled figures along it.

All of it is written for years that run across. Years that run down are the same sheet, transposed.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from profitframe.analysis.compare.theirs import Figure, Series, Theirs, TheirTable
from profitframe.errors import InputError
from profitframe.excel import contents as names
from profitframe.excel.read.book import open_book
from profitframe.excel.read.mapping import read_mapping
from profitframe.excel.read.sheet import Cell, Fault, Position, Sheet, is_numeric
from profitframe.excel.read.times import as_time, names_time
from profitframe.numerals import parse_number

_LABEL_REACH = 4
_NOT_TIME = re.compile(r"\b(age|id|scenario|policy no)\b", re.IGNORECASE)


@dataclass(frozen=True)
class _Axis:
    sheet: Sheet
    row: int
    columns: range
    times: tuple[int, ...]
    label: str
    is_named: bool


def read_theirs(paths: Sequence[Path], wanted: Sequence[str] = ()) -> Theirs:
    theirs = Theirs()
    for path in paths:
        book = open_book(path)
        is_our_export = names.ENGINE_VALUES in book.names
        for title in book.names:
            if is_our_export and title in names.NOT_PROJECTIONS:
                continue
            if wanted and title not in (*wanted, names.MAPPING):
                continue
            sheet = book.sheet(title)
            if len(paths) > 1 and not book.is_text:
                sheet.name = f"[{path.name}]{title}"
            if title.casefold().removesuffix(".csv") == names.MAPPING.casefold():
                theirs.aliases += read_mapping(sheet)
                continue
            tables, used = find_tables(sheet)
            theirs.tables += tables
            theirs.single_values += _single_values(sheet, used)
    return theirs


def find_tables(sheet: Sheet) -> tuple[list[TheirTable], set[Position]]:
    """The tables, and the cells that they take up."""
    axes = [axis for view in (sheet, sheet.transposed()) for axis in _axes(view)]
    tables = []
    used: set[Position] = set()
    # The surest axes claim their cells first, so that a row which only counts up is left as data.
    for axis in sorted(axes, key=lambda axis: (not axis.is_named, -len(axis.columns))):
        own = {axis.sheet.position(axis.row, column) for column in axis.columns}
        if own & used:
            continue
        rows = _rows_of(axis, axes, used)
        found = [series for row in rows if (series := _series(axis, row))]
        if found:
            used |= {axis.sheet.position(r, c) for r in (axis.row, *rows) for c in axis.columns}
            last = as_time(axis.sheet.get(axis.row, axis.columns[-1]))
            place = axis.sheet.place(axis.row, axis.columns[0])
            table = TheirTable(axis.label, place, axis.times, bool(last and last.carries_on), found)
            tables.append((axis.sheet.position(axis.row, axis.columns[0]), table))
    return [table for _, table in sorted(tables, key=lambda entry: entry[0])], used


def _axes(sheet: Sheet) -> Iterator[_Axis]:
    for row, cells in sheet.rows.items():
        for start, cell in cells.items():
            first = as_time(cell) if cell in (0, 1) or isinstance(cell, str) else None
            before = cells.get(start - 1)
            if not first or first.number > 1 or is_numeric(before) or as_time(before):
                continue
            labels = [*_labels(sheet, row, start).values()]
            if list(sheet.rows.get(row - 1, ())) == [start]:
                labels.append(sheet.text(row - 1, start))  # one heading over all the years
            name = first.word or next(filter(names_time, reversed(labels)), "")
            times = _count_from(cells, start, may_skip=bool(name))
            stop = start + len(times)
            if name:
                is_axis = len(times) > 1 or not is_numeric(cells.get(stop))
            else:
                is_axis = len(times) > 2 and not any(map(_NOT_TIME.search, labels))
            if is_axis:
                label = name or " ".join(labels)
                yield _Axis(sheet, row, range(start, stop), times, label, bool(name))


def _count_from(cells: dict[int, Cell], start: int, may_skip: bool) -> tuple[int, ...]:
    """Times that count up by 1. Once they have, named ones may skip, as in 1, 2, 3, 5, 10."""
    times: list[int] = []
    while time := as_time(cells.get(start + len(times))):
        step = time.number - times[-1] if times else 1
        if step != 1 and not (step > 1 and may_skip and len(times) > 1):
            break
        times.append(time.number)
    return tuple(times)


def _labels(sheet: Sheet, row: int, start: int) -> dict[int, str]:
    """The words just before a row's figures, back as far as any other table's."""
    found: dict[int, str] = {}
    for column in range(start - 1, max(start - 1 - _LABEL_REACH, -1), -1):
        cell = sheet.get(row, column)
        if isinstance(cell, str) and not is_numeric(cell):
            found = {column: cell, **found}
        elif found and (cell is not None or sheet.is_transposed):
            break
    return found


def _rows_of(axis: _Axis, axes: list[_Axis], used: set[Position]) -> list[int]:
    """The rows that belong to an axis. A table of columns also reaches left of its axis."""
    sheet, is_down = axis.sheet, axis.sheet.is_transposed

    def is_filled(row: int) -> bool:
        return any(column in axis.columns for column in sheet.rows.get(row, ()))

    def is_free(row: int) -> bool:
        return all(sheet.position(row, column) not in used for column in axis.columns)

    rivals = {
        other.row: other
        for other in axes
        if other.sheet is sheet
        and other.columns.start < axis.columns.stop
        and axis.columns.start < other.columns.stop
    }
    rows: list[int] = []
    for row in (row for row in sheet.rows if row > axis.row and is_filled(row)):
        rival, after_gap = rivals.get(row), not is_filled(row - 1)
        if not is_free(row) or (is_down and after_gap and _starts_another_table(axis, row)):
            break
        # Down the page, a second count beside the first is one more column of the same table.
        if rival and (after_gap or (not is_down and (rival.is_named or not rival.label))):
            break
        # A label with one figure, below a gap, is an input or a result and not a row of the table.
        is_lone = sum(column in axis.columns for column in sheet.rows[row]) == 1
        is_apart = after_gap or row - 1 not in (axis.row, *rows[-1:])
        if is_down or not (is_lone and is_apart and len(axis.columns) > 1):
            rows.append(row)
    before = axis.row - 1
    while is_down and is_filled(before) and is_free(before):
        rows.insert(0, before)
        before -= 1
    return rows


def _starts_another_table(axis: _Axis, row: int) -> bool:
    """After a blank column, figures of another length are not this table's."""
    cells = axis.sheet.rows[row]
    return axis.columns[-1] not in cells or is_numeric(cells.get(axis.columns[-1] + 1))


def _series(axis: _Axis, row: int) -> Series | None:
    sheet, start = axis.sheet, axis.columns[0]
    cells = {t: sheet.spanning(row, c) for t, c in zip(axis.times, axis.columns, strict=True)}
    labels = _labels(sheet, row, start)
    if not labels or not any(
        is_numeric(cell) or isinstance(cell, Fault) for cell in cells.values()
    ):
        return None
    figures = {
        time: _figure(sheet, row, column)
        for time, column in zip(axis.times, axis.columns, strict=True)
        if cells[time] is not None
    }
    return Series(tuple(labels.values()), sheet.place(row, max(labels)), figures)


def _figure(sheet: Sheet, row: int, column: int) -> Figure:
    cell, place = sheet.spanning(row, column), sheet.place(row, column)
    formula = sheet.formulas.get(sheet.position(row, column), "")
    if isinstance(cell, Fault):
        fault = f"it holds {cell.shown}" if cell.is_excel_error else str(cell)
        return Figure(math.nan, place, 0, formula, fault, not cell.is_excel_error)
    if isinstance(cell, str):
        try:
            value, decimals = parse_number(cell, sheet.mark)
        except InputError as error:
            return Figure(math.nan, place, 0, formula, str(error), is_unusable=True)
        return Figure(value, place, decimals, formula)
    # Fourteen digits, so that 0.41 / 100 is still a short number.
    written = -int(Decimal(f"{cell:.14g}").as_tuple().exponent)
    shown = sheet.formats.get(sheet.position(row, column), "").split(";")[0]
    displayed = len(re.sub(r"^[^.]*\.?(0*).*", r"\1", shown)) + 2 * ("%" in shown)
    return Figure(float(cell or 0), place, max(written, displayed, 0), formula)


def _single_values(sheet: Sheet, used: set[Position]) -> Iterator[tuple[str, Figure]]:
    """Labels with one number beside them, outside any table."""
    for row, column, cell in sheet.cells():
        label = sheet.get(row, column - 1)
        is_free = isinstance(label, str) and (row, column) not in used and not is_numeric(label)
        if (
            is_free
            and label != names.FORMAT_ROW
            and is_numeric(cell)
            and not is_numeric(sheet.get(row, column + 1))
        ):
            yield str(label), _figure(sheet, row, column)
