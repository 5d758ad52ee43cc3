"""Any table that a formula looks up: keys in its first columns, and values in the others."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product, takewhile
from math import inf, isfinite, nextafter

from profitframe.engine.long_form import Entry, table_from_rows
from profitframe.engine.lookup import Axis, LookupTable
from profitframe.errors import InputError, Problems, at
from profitframe.excel.read.block import NO_VALUE
from profitframe.excel.read.sheet import NOTES, REMARKS, Cell, Sheet, is_numeric
from profitframe.excel.read.table_keys import (
    KEY_MARK,
    TEXT_MARK,
    TRUTHS,
    Key,
    are_texts,
    column_axis,
    is_band_end_heading,
    is_band_heading,
    read_key,
    reads_as_text,
    without_mark,
)
from profitframe.excel.read.times import as_time
from profitframe.formula.text import encoded
from profitframe.names import name_key
from profitframe.numerals import looks_numeric, parse_number


def read_lookup(sheet: Sheet) -> LookupTable:
    return _Reading(sheet).table()


def _header(sheet: Sheet) -> tuple[int, int]:
    """The row of headings, and the first column."""
    found = _marked_header(sheet) or _header_over_numbers(sheet) or _header_over_texts(sheet)
    if not found:
        raise InputError(
            f"{sheet.name}: no table was found. It needs headings, then ages or other keys down "
            "its first column with the figures beside them."
        )
    return found


def _marked_header(sheet: Sheet) -> tuple[int, int] | None:
    for row, cells in sheet.rows.items():
        if any(
            isinstance(cell, str) and cell.lower().endswith(KEY_MARK) for cell in cells.values()
        ):
            return row, min(cells)
    return None


def _header_over_numbers(sheet: Sheet) -> tuple[int, int] | None:
    for above, row in pairwise(sheet.rows):
        cells = sheet.rows[row]
        first, below = min(cells), sheet.rows.get(row + 1, cells)
        starts_numbered = not reads_as_text(cells[first]) and min(below) >= first
        if starts_numbered and (len(cells) > 1 or as_time(below.get(first))):
            return (above, first) if min(sheet.rows[above]) >= first else None
    return None


def _header_over_texts(sheet: Sheet) -> tuple[int, int] | None:
    """The first of the fullest rows, or the one above if that lacks only its corner."""
    widest = max(map(len, sheet.rows.values()), default=0)
    for row, cells in sheet.rows.items():
        first = min(cells)
        if len(cells) == widest > 1 and reads_as_text(cells[first]):
            has_figures = any(map(is_numeric, cells.values()))
            if has_figures and sheet.rows.get(row - 1, {}).keys() == cells.keys() - {first}:
                return row - 1, first
            return row, first
    return None


class _Reading:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.header, first = _header(sheet)
        self.place = sheet.place(self.header, first)
        headed = [column for column in sheet.rows[self.header] if column > first]
        self.columns = [first, *(column for column in headed if not self._is_remark(column))]
        below = (cell for cell in sheet.cells() if cell[0] > self.header)
        self._with_numbers = {column for _, column, cell in below if not reads_as_text(cell)}
        self.rows = [row for row in sheet.rows if row > self.header and self._is_entry(row)]
        self.problems = Problems()
        if len(self.columns) < 2 or not self.rows:
            raise InputError(f"{self.place}: head each column, with the figures below.")

    def _heading(self, column: int) -> str:
        return self.sheet.text(self.header, column)

    def _is_marked(self, column: int, mark: str) -> bool:
        return self._heading(column).lower().endswith(mark)

    def _is_remark(self, column: int) -> bool:
        key = name_key(self._heading(column))
        return key in NOTES or (key in REMARKS and not self.sheet.has_numbers(column))

    def _is_entry(self, row: int) -> bool:
        """As opposed to a footnote, which has words where the table has numbers."""
        cells = self.sheet.rows[row]
        filled = [column for column in self.columns if column in cells]
        if any(is_numeric(cells[column]) for column in filled):
            return True
        if filled in ([], self.columns[:1]):
            return bool(filled) and not reads_as_text(cells[filled[0]])
        is_footnote = reads_as_text(cells[filled[0]]) and self._with_numbers.issuperset(filled)
        return not is_footnote or self._is_marked(filled[0], KEY_MARK)

    def _is_mostly_text(self, column: int) -> bool:
        cells = (self.sheet.text(row, column) for row in self.rows)
        return are_texts([text for text in cells if text.lower() not in ("", NO_VALUE)])

    def table(self) -> LookupTable:
        keys = self._keys()
        keys = [self._with_ends(place, column) for place, column in enumerate(keys)]
        key_columns, value_columns = self.columns[: len(keys)], self.columns[len(keys) :]
        values = [self._values(column) for column in value_columns]
        self._refuse_stray_cells()
        self.problems.raise_any()

        headings = [without_mark(self._heading(column)) or "Row" for column in key_columns]
        banded = [
            heading
            for heading, column in zip(headings, keys, strict=True)
            if is_band_heading(heading) or any(key.until is not None for key in column)
        ]
        for heading, column in zip(headings, keys, strict=True):
            if heading in banded and any(isinstance(key.value, str) for key in column):
                raise InputError(f'{self.place}: "{heading}" has bands, so it must have no text.')
        key_values: list[list[Entry | None]] = [[key.value for key in column] for column in keys]
        rows = [list(row) for row in zip(*key_values, *values, strict=True)]
        rows += _ends_of_bands(keys, len(values))
        names = [without_mark(self._heading(column)) for column in value_columns]
        with at(self.place):
            table = table_from_rows(self._title(), headings, names, rows, banded)
        return _with_columns(replace(table, place=self.place), column_axis(names, self.place))

    def _title(self) -> str:
        above = (row for row in self.sheet.rows if row < self.header)
        titles = (self.sheet.text(row, self.columns[0]) for row in above)
        return next(filter(None, titles), self.sheet.name)

    def _keys(self) -> list[list[Key]]:
        """The columns up to the last that is marked; or as many as tell the rows apart."""
        marked = [
            place for place, column in enumerate(self.columns) if self._is_marked(column, KEY_MARK)
        ]
        count = min(max(marked, default=0) + 1, len(self.columns) - 1)
        keys = [self._key_column(column) for column in self.columns[:count]]
        self.problems.raise_any()
        if not marked and _is_long_form(keys[0]):
            for column in takewhile(self._could_be_key, self.columns[1:-1]):
                if _repeated(keys) is None and not self._is_mostly_text(column):
                    break
                keys.append(self._key_column(column))
                self.problems.raise_any()
        if (place := _repeated(keys)) is not None:
            row = self.rows[place]
            shown = ", ".join(self.sheet.text(row, column) for column in self.columns[: len(keys)])
            fault = f"{shown} is in the table twice. Remove one row"
            if not self.sheet.text(row, self.columns[0]) and len(keys) == 1:
                fault = "this row has no key. Type one"
            raise InputError(
                f"{self.sheet.place(row, self.columns[0])}: {fault}, or if there are more keys, "
                f"end their headings with {KEY_MARK}."
            )
        return keys

    def _with_ends(self, place: int, keys: list[Key]) -> list[Key]:
        """Bands headed "Age from" stop where a column "Age to" beside them says."""
        start, end = (self._heading(column) for column in self.columns[place : place + 2])
        if not (is_band_heading(start) and is_band_end_heading(end)):
            return keys
        ended = []
        for key, row in zip(keys, self.rows, strict=True):
            until = inf
            if is_numeric(self.sheet.get(row, self.columns[place + 1])):
                last = self.sheet.number(row, self.columns[place + 1])
                until = last + 1 if last.is_integer() else nextafter(last, inf)
            ended.append(Key(key.value, until))
        return ended

    def _could_be_key(self, column: int) -> bool:
        heading = self._heading(column)
        if looks_numeric(heading) or as_time(heading):
            return False
        cells = (self.sheet.get(row, column) for row in self.rows)
        numbers = filter(is_numeric, cells)
        return is_band_heading(heading) or all(map(_is_whole, numbers))

    def _key_column(self, column: int) -> list[Key]:
        """A blank repeats the key above, as under a merged cell."""
        is_marked, is_text = self._is_marked(column, KEY_MARK), self._is_mostly_text(column)
        is_literal = is_marked and not is_band_heading(self._heading(column))
        keys: list[Key] = []
        for row in self.rows:
            with self.problems.gathering():
                if keys and self.sheet.get(row, column) is None:
                    keys.append(keys[-1])
                    continue
                key = read_key(self.sheet, row, column, keeps_text=is_text or is_literal)
                if isinstance(key.value, str) and not (is_text or is_marked):
                    raise InputError(
                        f'{self.sheet.place(row, column)}: "{key.value}" must be a number, as the '
                        f"other keys are. To mix them, end the heading with {KEY_MARK}."
                    )
                keys.append(key)
        return keys

    def _values(self, column: int) -> list[Entry | None]:
        may_be_text = self._is_marked(column, TEXT_MARK) or self._is_mostly_text(column)
        values: list[Entry | None] = []
        for row in self.rows:
            cell = self.sheet.get(row, column)
            with self.problems.gathering():
                if self.sheet.text(row, column).lower() in ("", NO_VALUE):
                    values.append(None)
                elif isinstance(cell, str) and cell.upper() in TRUTHS:
                    values.append(TRUTHS[cell.upper()])
                elif isinstance(cell, str) and may_be_text and not is_numeric(cell):
                    values.append(cell)
                else:
                    values.append(self.sheet.number(row, column))
        return values

    def _refuse_stray_cells(self) -> None:
        if not self.sheet.separator:
            return
        last = max(self.sheet.rows[self.header])
        for row in self.rows:
            beyond = (cell for column, cell in self.sheet.rows[row].items() if column > last)
            if any(map(is_numeric, beyond)):
                fault = "the row has more cells than headings. Check its separators."
                self.problems.add(self.sheet.place(row, self.columns[0]), fault)


def _is_whole(cell: Cell | None) -> bool:
    if isinstance(cell, str):
        return bool(as_time(cell)) or cell.replace(",", "").isdecimal()
    return isinstance(cell, int | float) and float(cell).is_integer()


def _is_long_form(keys: Sequence[Key]) -> bool:
    """Whether the first key repeats as a rule, and not by a slip."""
    counts = Counter(encoded(key.value) for key in keys)
    return 2 * sum(count for count in counts.values() if count > 1) > len(keys)


def _repeated(keys: Sequence[Sequence[Key]]) -> int | None:
    """The first row whose keys an earlier row has."""
    seen = set()
    for place, row in enumerate(zip(*keys, strict=True)):
        combination = tuple(encoded(key.value) for key in row)
        if combination in seen:
            return place
        seen.add(combination)
    return None


def _ends_of_bands(keys: Sequence[Sequence[Key]], width: int) -> list[list[Entry | None]]:
    """A gap after each band such as 20-29. It counts only where no other band starts."""
    has_spans = [any(key.until is not None for key in column) for column in keys]
    gaps: list[list[Entry | None]] = []
    for row in zip(*keys, strict=True):
        corners = []
        for key, is_span in zip(row, has_spans, strict=True):
            end = _end(key) if is_span else None
            corners.append([key.value] if end is None else [key.value, end])
        _, *beyond = product(*corners)
        gaps += [[*corner, *[None] * width] for corner in beyond]
    return gaps


def _end(key: Key) -> float | None:
    until = float(key.value) + 1 if key.until is None else key.until
    return until if isfinite(until) else None


def _with_columns(table: LookupTable, axis: Axis | None) -> LookupTable:
    if axis is None:
        return _with_numbers_as_names(table)
    table = replace(table, column_headings=())
    if axis.is_consecutive and not axis.banded:
        return replace(
            table, first_column=int(axis.keys[0]), last_column_carries_on=axis.carries_on
        )
    return replace(table, column_keys=axis)


def _with_numbers_as_names(table: LookupTable) -> LookupTable:
    """Columns headed 3%, 4% and so on are numbered from 1, and found by those numbers too."""
    headings = table.column_headings
    if len(headings) < 2 or not all(map(looks_numeric, headings)):
        return table
    names = tuple(parse_number(heading).value for heading in headings)
    return replace(table, column_keys=table.axes[-1]._replace(names=names))
