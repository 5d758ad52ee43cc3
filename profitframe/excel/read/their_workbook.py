"""Reads someone's files for a comparison: the tables, the figures beside them, and a mapping."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from profitframe.analysis.compare.theirs import Figure, Loose, Theirs
from profitframe.errors import InputError
from profitframe.excel import sheet_names as names
from profitframe.excel.read.book import Book, open_book
from profitframe.excel.read.mapping import read_mapping
from profitframe.excel.read.sheet import (
    NOT_CALCULATED,
    Cell,
    Fault,
    Position,
    Sheet,
    column_letters,
    is_numeric,
)
from profitframe.excel.read.their_tables import FoundTable, as_tables, find_tables, read_figure
from profitframe.names import counted, listing, name_key
from profitframe.numerals import parse_number

# How far a label can be from its figure, and a total from its table.
_REACH = 5
_MOST_TO_A_LABEL = 4
_LABEL_AND_FIGURE = re.compile(r"(?P<label>[^=:]{2,60}?) ?[=:] ?(?P<figure>[^=:]{1,24})")
_TOTALS = ("total", "totals", "sum", "subtotal", "pv", "epv", "npv", "presentvalue")


def read_theirs(paths: Sequence[Path], wanted: Sequence[str] = ()) -> Theirs:
    """With `wanted`, only the sheets of those names are compared."""
    books = [open_book(path) for path in paths]
    keys = {name_key(name) for name in wanted}
    _refuse_missing_sheets(books, wanted)
    theirs = Theirs()
    for book in books:
        mapping = next(filter(_is_mapping, book.names), None)
        if mapping:
            # A result workbook carries its basis's mapping, which is meant for other files.
            is_optional = names.ENGINE_VALUES in book.names
            aliases = read_mapping(book.sheet(mapping))
            theirs.aliases += [replace(alias, is_optional=is_optional) for alias in aliases]
            if _is_a_comparison(book):
                continue
        for title in _sheets_to_compare(book):
            if title != mapping and (not keys or name_key(title) in keys):
                sheet = book.sheet(title)
                if len(books) > 1 and not book.is_text:
                    sheet.name = f"[{book.path.name}]{title}"
                _read_sheet(sheet, theirs)
    return theirs


def _refuse_missing_sheets(books: list[Book], wanted: Sequence[str]) -> None:
    titles = [title for book in books for title in book.names]
    for name in wanted:
        if name_key(name) not in map(name_key, titles):
            known = listing(f'"{title}"' for title in titles)
            raise InputError(f'They have no sheet "{name}". Choose {known}.')


def _is_mapping(title: str) -> bool:
    return title.casefold().removesuffix(".csv") == names.MAPPING.casefold()


def _is_a_comparison(book: Book) -> bool:
    """The workbook of an earlier comparison is given for its mapping alone."""
    return names.SUMMARY in book.names and book.sheet(names.SUMMARY).text(0, 0) == "Comparison"


def _sheets_to_compare(book: Book) -> list[str]:
    if names.ENGINE_VALUES in book.names:
        return [title for title in book.names if title not in names.NOT_PROJECTIONS]
    return list(book.names)


def _read_sheet(sheet: Sheet, theirs: Theirs) -> None:
    tables, used = find_tables(sheet)
    theirs.tables += as_tables(tables)
    outside = {
        (row, column): cell for row, column, cell in sheet.cells() if (row, column) not in used
    }
    errors = {at for at, cell in outside.items() if isinstance(cell, Fault) and _is_a_result(cell)}
    left = {at for at, cell in outside.items() if is_numeric(cell)} | errors
    for table in tables:
        theirs.loose += _totals(table, left)
    headings = {series.place for table in tables for series in table.series.values()}
    theirs.loose += _labelled(sheet, left, headings)
    theirs.loose += _labelled(sheet.transposed(), left, headings)
    theirs.loose += _in_words(sheet, outside)
    theirs.unread += _ranges(sheet, left - errors)


def _is_a_result(fault: Fault) -> bool:
    """Where a formula should have given a figure."""
    return fault.is_excel_error or fault == NOT_CALCULATED


def _in_words(sheet: Sheet, cells: dict[Position, Cell]) -> Iterator[Loose]:
    """As in "NPV = 806.16"."""
    for position, cell in cells.items():
        said = _LABEL_AND_FIGURE.fullmatch(cell) if isinstance(cell, str) else None
        if said and is_numeric(said["figure"]):
            with suppress(InputError):  # 1.234 may be either of two numbers
                value, decimals = parse_number(said["figure"], sheet.mark)
                figure = Figure(value, sheet.place(*position), decimals)
                yield Loose(sheet.name, said["label"], (figure,))


def _totals(table: FoundTable, left: set[Position]) -> Iterator[Loose]:
    """Figures in line with a series: among its times, or next to them. They leave `left`."""
    axis, sheet = table.axis, table.axis.sheet
    nearby = range(axis.columns[0] - _REACH, axis.columns[-1] + _REACH)
    for column in sorted(set(nearby) - set(axis.columns)):
        for row, series in table.series.items():
            position = sheet.position(row, column)
            if position not in left:
                continue
            label = sheet.text(axis.row, column)
            beside = sheet.get(*sheet.position(position[0], position[1] - 1))
            has_own_label = isinstance(beside, str) and not is_numeric(beside)
            if has_own_label:
                label = str(beside)
            is_apart = has_own_label or column < axis.columns[0]
            if is_numeric(label) or (is_apart and name_key(label) not in _TOTALS):
                continue
            if figure := read_figure(sheet, row, column):
                left.discard(position)
                is_outside = not axis.columns[0] < column < axis.columns[-1]
                yield Loose(sheet.name, label, (figure,), series, is_outside)


def _labelled(sheet: Sheet, left: set[Position], headings: set[str]) -> Iterator[Loose]:
    """Labels with a figure after them, or a few in a row. Those figures leave `left`."""
    most = 1 if sheet.is_transposed else _MOST_TO_A_LABEL
    for row in sheet.rows:
        if not left:
            return
        for column, label in sheet.labels(row).items():
            reach = range(column + 1, column + 1 + (1 if sheet.is_transposed else _REACH))
            first = next((c for c in reach if sheet.get(row, c) is not None), column)
            stop = first
            while sheet.position(row, stop) in left:
                stop += 1
            if not 0 < stop - first <= most or sheet.place(row, column) in headings:
                continue
            left -= {sheet.position(row, c) for c in range(first, stop)}
            figures = [read_figure(sheet, row, c) for c in range(first, stop)]
            if label != names.FORMAT_ROW:
                yield Loose(sheet.name, label, tuple(filter(None, figures)))


def _ranges(sheet: Sheet, cells: set[Position]) -> Iterator[str]:
    """Each block of rows that has some of the cells."""
    columns_by_row = defaultdict(list)
    for row, column in sorted(cells):
        columns_by_row[row].append(column)
    for _, block in groupby(enumerate(columns_by_row), lambda entry: entry[1] - entry[0]):
        rows = [row for _, row in block]
        columns = [column for row in rows for column in columns_by_row[row]]
        place = sheet.place(rows[0], min(columns))
        if len(columns) > 1:
            place += f":{column_letters(max(columns))}{rows[-1] + 1}"
        yield f"{place} ({counted(len(columns), 'figure')})"
