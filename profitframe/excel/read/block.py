"""A block of figures on a sheet, keyed by whole numbers such as ages."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from profitframe.engine.inputs import MAX_PERIODS
from profitframe.errors import InputError, Problems
from profitframe.excel.read.sheet import NOTES, REMARKS, Sheet, is_numeric
from profitframe.excel.read.times import as_time
from profitframe.formula.functions import Array
from profitframe.names import name_key

NO_VALUE = "n/a"


@dataclass(frozen=True)
class Block:
    """Whole-number keys down the first column, and a heading over each of the others."""

    sheet: Sheet
    header: int
    key_column: int
    rows: dict[int, int]
    """The sheet row of each key."""
    headings: dict[int, str]

    @property
    def place(self) -> str:
        return self.sheet.place(self.header, self.key_column)

    @property
    def title(self) -> str:
        above = (
            self.sheet.text(row, self.key_column) for row in self.sheet.rows if row < self.header
        )
        return next(filter(None, above), self.sheet.name)

    def column(self, column: int) -> dict[int, float]:
        problems, values = Problems(), {}
        for key, row in self.rows.items():
            if self.sheet.text(row, column).lower() not in ("", NO_VALUE):
                with problems.gathering():
                    values[key] = self.sheet.number(row, column)
        problems.raise_any()
        return values

    def grid(self, columns: list[int]) -> Array:
        first = min(self.rows)
        grid = np.full((max(self.rows) - first + 1, len(columns)), np.nan)
        for position, column in enumerate(columns):
            for key, value in self.column(column).items():
                grid[key - first, position] = value
        return grid

    def durations(self) -> tuple[int, bool] | None:
        """The first column's duration and whether the last carries on, if the columns are such."""
        headings = list(self.headings.values())
        is_ultimate = name_key(headings[-1]).startswith("ult")
        times = [as_time(heading) for heading in headings[: len(headings) - is_ultimate]]
        counted = [time for time in times if time]
        if len(headings) < 2 or len(counted) < len(times):
            return None
        if any(b.number != a.number + 1 for a, b in pairwise(counted)):
            raise InputError(f"{self.place}: the durations skip or repeat. Count them up by 1.")
        return counted[0].number, is_ultimate or counted[-1].carries_on


def _is_remark(sheet: Sheet, header: int, column: int) -> bool:
    key = name_key(sheet.text(header, column))
    return key in NOTES or (key in REMARKS and not sheet.has_numbers(column))


def find_block(sheet: Sheet) -> Block:
    starts = (
        (row, min(cells))
        for row, cells in sheet.rows.items()
        if as_time(cells[min(cells)]) and min(cells) == min(sheet.rows.get(row + 1, cells))
        if len(cells) > 1 or as_time(sheet.get(row + 1, min(cells)))
    )
    first, key_column = next(starts, (0, 0))
    header = max((row for row in sheet.rows if row < first), default=None)
    if header is None:
        raise InputError(
            f"{sheet.name}: no table was found. It needs headings, then ages or years down "
            "its first column with the figures beside them."
        )
    headings = {
        column: sheet.text(header, column)
        for column in sheet.rows[header]
        if column > key_column and not _is_remark(sheet, header, column)
    }
    rows: dict[int, int] = {}
    problems = Problems()
    for row in (row for row in sheet.rows if row >= first):
        key, place = as_time(sheet.get(row, key_column)), sheet.place(row, key_column)
        figures = [c for c, cell in sheet.rows[row].items() if c > key_column and is_numeric(cell)]
        if key and sheet.separator and figures and figures[-1] > max(sheet.rows[header]):
            problems.add(place, "the row has more cells than headings. Check its separators.")
        elif key and rows.setdefault(key.number, row) != row:
            problems.add(place, f"{key.number} is in the table twice. Remove one row.")
        elif not key and headings.keys() & figures:
            problems.add(
                place, f'"{sheet.text(row, key_column)}" must be a whole number, 0 or more.'
            )
    if not headings or max(rows) - min(rows) > MAX_PERIODS:
        problems.add(sheet.place(header, key_column), "head each column, and key the rows 1 apart.")
    problems.raise_any()
    return Block(sheet, header, key_column, rows, headings)
