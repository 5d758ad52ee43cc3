"""Tables on a sheet: mortality, Lee–Carter parameters, or any other that a formula looks up."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from profitframe.actuarial.mortality import MortalityRates
from profitframe.engine.inputs import MAX_PERIODS
from profitframe.engine.lookup import LookupTable
from profitframe.errors import InputError, Problems, at
from profitframe.excel.read.sheet import NOTES, REMARKS, Sheet, is_numeric
from profitframe.excel.read.times import as_time
from profitframe.formula.functions import Array
from profitframe.names import listing, name_key
from profitframe.products.mortality import LEE_CARTER_COLUMNS, lee_carter_table

NO_VALUE = "n/a"
ATTAINED_AGE = "Attained age"

_RATES = ("q", "qx", "rate", "rates", "mortality", "mortalityrate", "ultimate", "ult")
_SURVIVORS = ("l", "lx", "survivors", "lives")
_NOT_Q = re.compile(r"%|‰|1,?000|mille|cent\b|surviv(al|e)|force|^([pmde]|mu|μ)_?\(?x?\)?$", re.I)


@dataclass(frozen=True)
class _Block:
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


def _block(sheet: Sheet) -> _Block:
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
    return _Block(sheet, header, key_column, rows, headings)


def read_lookup(sheet: Sheet) -> LookupTable:
    block = _block(sheet)
    durations = block.durations()
    first_column, carries_on = durations or (1, False)
    return LookupTable(
        block.title,
        block.grid(list(block.headings)),
        min(block.rows),
        first_column,
        carries_on,
        row_heading=sheet.text(block.header, block.key_column) or "Row",
        column_headings=() if durations else tuple(block.headings.values()),
        place=block.place,
    )


def read_lee_carter(sheet: Sheet) -> LookupTable:
    block = _block(sheet)
    columns = {name_key(heading): column for column, heading in block.headings.items()}
    if not columns.keys() >= set(LEE_CARTER_COLUMNS):
        raise InputError(
            f"{block.place}: head the columns Age, {listing(LEE_CARTER_COLUMNS, 'and')}."
        )
    return lee_carter_table(min(block.rows), block.grid([columns[n] for n in LEE_CARTER_COLUMNS]))


def read_mortality(sheet: Sheet, select_rows: str) -> LookupTable:
    block = _block(sheet)
    rates = _select_rates(block, select_rows) if block.durations() else _ultimate_rates(block)
    with at(block.place):
        return mortality_table(block.title, rates, block.place)


def mortality_table(title: str, rates: MortalityRates, place: str = "") -> LookupTable:
    first_age, grid = rates.as_grid()
    return LookupTable(title, grid, first_age, 1, True, ATTAINED_AGE, place=place)


def _ultimate_rates(block: _Block) -> MortalityRates:
    keys = {column: name_key(heading) for column, heading in block.headings.items()}
    rates = [column for column, key in keys.items() if key in _RATES]
    columns = rates or [column for column, key in keys.items() if key in _SURVIVORS] or list(keys)
    if len(columns) > 1:
        headings = listing(block.headings[column] for column in columns)
        raise InputError(f"{block.place}: the rates could be {headings}. Keep one, and head it q.")
    if _NOT_Q.search(heading := block.headings[columns[0]]):
        raise InputError(
            f'{block.sheet.place(block.header, columns[0])}: "{heading}" is not the chance of '
            "dying as a fraction. Convert the column, and head it q."
        )
    values = block.column(columns[0])
    if keys[columns[0]] not in _SURVIVORS:
        return MortalityRates(ultimate=values)
    with at(block.place):
        return MortalityRates.from_survivors(values)


def _select_rates(block: _Block, select_rows: str) -> MortalityRates:
    heading = block.sheet.text(block.header, block.key_column).lower()
    if "attained" in heading:
        select_rows = "attained_age"
    elif any(word in heading for word in ("issue", "entry", "select", "[x]")):
        select_rows = "issue_age"
    elif not select_rows:
        raise InputError(
            f"{block.place}: the rows of a select table could be by issue age or by attained age. "
            'Head the column "Issue age" or "Attained age", or set select_rows to one of those.'
        )
    columns = [block.column(column) for column in block.headings]
    _, has_ultimate = block.durations() or (0, False)
    last = columns.pop() if has_ultimate or select_rows == "attained_age" else {}
    select = {(age, year): q for year, rates in enumerate(columns, 1) for age, q in rates.items()}
    if select_rows == "attained_age":
        return MortalityRates(select, last)
    return MortalityRates.by_issue_age(select, {age + len(columns): q for age, q in last.items()})
