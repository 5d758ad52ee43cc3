"""The tables by age on a sheet, whether beside or below one another, or under titles."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from profitframe.excel.read.mortality.headings import OLDEST, as_age, names_age, spans_ages
from profitframe.excel.read.sheet import Position, Sheet, is_numeric
from profitframe.excel.read.times import as_time

_HEADING_ROWS = 4
_GROUP_ROWS = 2


@dataclass(frozen=True)
class AgeTable:
    sheet: Sheet
    age_column: int
    heading_rows: list[int]
    """From the row that heads the ages, down to the figures."""
    rows: list[int]
    right: int
    """The next table starts in this column."""
    left: int = 0

    @property
    def place(self) -> str:
        return self.sheet.place(self.heading_rows[0], self.age_column)

    @property
    def age_heading(self) -> str:
        return " ".join(self.sheet.text(row, self.age_column) for row in self.heading_rows).strip()

    @cached_property
    def columns(self) -> list[int]:
        """The headed columns to the right of the ages."""
        headed = {column for row in self.heading_rows for column in self.sheet.rows[row]}
        return sorted(column for column in headed if self.age_column < column < self.right)

    @cached_property
    def columns_before(self) -> list[int]:
        """Headed columns that adjoin the ages on their left, such as Year or Sex."""
        column = self.age_column
        while column > self.left and self.heading(column - 1):
            column -= 1
        return list(range(column, self.age_column))

    def heading(self, column: int) -> str:
        return self.sheet.text(self.heading_row(column), column)

    def heading_row(self, column: int) -> int:
        filled = [row for row in self.heading_rows if column in self.sheet.rows[row]]
        return filled[-1] if filled else self.heading_rows[-1]

    def group(self, column: int) -> list[str]:
        """The headings over a column's own, from the top: Males, over qx."""
        rows = [*self._rows_above, *self.heading_rows]
        texts = (self._covering(row, column) for row in rows if row < self.heading_row(column))
        # A figure up there is a parameter, unless it is whole, as a year is.
        return list(dict.fromkeys(t for t in texts if t and (as_time(t) or not is_numeric(t))))

    @cached_property
    def caption(self) -> str:
        """The nearest text above the ages, which tells this table from another on the sheet."""
        top = self.heading_rows[0]
        for row in range(top - 1, top - 1 - _GROUP_ROWS, -1):
            cells = self.sheet.rows.get(row, {})
            own = [column for column in cells if self.left <= column < self.right]
            if len(own) == 1 and own[0] <= self.age_column:
                return self.sheet.text(row, own[0])
            if own:
                break
        return ""

    @cached_property
    def _rows_above(self) -> list[int]:
        top, rows = self.heading_rows[0], []
        for row in range(top - 1, top - 1 - _GROUP_ROWS, -1):
            if row not in self.sheet.rows or as_age(self.sheet.get(row, self.age_column)):
                break
            rows.append(row)
        return rows[::-1]

    def _covering(self, row: int, column: int) -> str:
        """A heading runs on to the right over blank cells, as a merged one does in a CSV file."""
        if column in self.sheet.rows[row]:
            return self.sheet.text(row, column)
        for (top, left), (bottom, right) in self.sheet.merged:
            if top <= row <= bottom and self.age_column < left <= column <= right:
                return self.sheet.text(top, left)
        # Headings that are centred over their columns would run on to the wrong ones.
        if column < self.age_column or self.columns[0] not in self.sheet.rows[row]:
            return ""
        start = max(other for other in self.sheet.rows[row] if other < column)
        passed = [self.heading(other) for other in range(start, column)]
        if "" in passed or self.heading(column) in passed:
            return ""
        return self.sheet.text(row, start)


def find_tables(sheet: Sheet) -> list[AgeTable]:
    """Every table whose ages are headed as ages."""
    filled = list(sheet.rows)
    corners: dict[Position, int] = {}
    for row in filled:
        for column, label in sheet.labels(row).items():
            if not names_age(label) or (first := _first_age(sheet, filled, row, column)) is None:
                continue
            # Two rows can head the same ages: Age, then x.
            earlier = corners.get((first, column))
            if earlier != row - 1 or len(sheet.rows[row - 1]) == 1:
                corners[first, column] = row
    tops = [(top, column) for (_, column), top in corners.items()]
    return [_table_at(sheet, filled, top, column, tops) for top, column in tops]


def table_in_first_column(sheet: Sheet) -> AgeTable | None:
    """With no heading that says so, the ages are the whole numbers that start the rows."""
    filled = list(sheet.rows)
    for top, first in pairwise(filled):
        column, cells = min(sheet.rows[first]), sheet.rows[first]
        is_headed = any(other > column for other in sheet.rows[top])
        is_counted = column == min(sheet.rows.get(first + 1, cells))
        if is_headed and is_counted and len(cells) > 1 and as_age(cells[column]) is not None:
            return _table_at(sheet, filled, top, column, [])
    return None


def _first_age(sheet: Sheet, filled: list[int], top: int, column: int) -> int | None:
    below = bisect_left(filled, top + 1)
    for row in filled[below : below + _HEADING_ROWS + 1]:
        cell = sheet.get(row, column)
        age = as_age(cell)
        if spans_ages(cell) or (age is not None and age <= OLDEST):
            return row
    return None


def _table_at(
    sheet: Sheet, filled: list[int], top: int, column: int, tops: list[Position]
) -> AgeTable:
    end = min((row for row, other in tops if other == column and row > top), default=filled[-1] + 1)
    rows = filled[bisect_left(filled, top) : bisect_left(filled, end)]
    rows = [row for row in rows if not _is_ruling(sheet, row)]
    beside = [other for row, other in tops if top - _HEADING_ROWS <= row < end]
    width = max(max(sheet.rows[row]) for row in rows) + 1
    right = min((other for other in beside if other > column), default=width)
    left = column if any(other < column for other in beside) else 0
    depth = 1
    while depth < len(rows) and _is_heading_row(sheet, rows[depth], column, right):
        depth += 1
    return AgeTable(sheet, column, rows[:depth], rows[depth:], right, left)


def _is_ruling(sheet: Sheet, row: int) -> bool:
    return all(isinstance(cell, str) and not cell.strip("-=_") for cell in sheet.rows[row].values())


def _is_heading_row(sheet: Sheet, row: int, age_column: int, right: int) -> bool:
    key = sheet.get(row, age_column)
    if as_age(key) is not None or spans_ages(key):
        return False
    cells = [cell for column, cell in sheet.rows[row].items() if age_column < column < right]
    numbers = [as_time(cell) for cell in cells if is_numeric(cell)]
    counts = [time.number for time in numbers if time]
    # Figures with no age are data, unless they count up as durations or calendar years do.
    return not numbers or (len(counts) == len(numbers) > 1 and counts == sorted(counts))
