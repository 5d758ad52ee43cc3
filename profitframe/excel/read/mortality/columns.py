"""The columns of figures in a sheet's tables, each with all the words that identify it."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from profitframe.errors import InputError, Problems
from profitframe.excel.read.block import NO_VALUE
from profitframe.excel.read.mortality.headings import (
    NOT_MORTALITY,
    Quantity,
    as_age,
    is_per_cent,
    lives_counted,
    names_age,
    names_lives,
    quantity_of,
    spans_ages,
)
from profitframe.excel.read.mortality.tables import AgeTable
from profitframe.excel.read.sheet import NOTES, REMARKS, Sheet, is_numeric
from profitframe.excel.read.times import as_time
from profitframe.names import name_key

_BLANK = ("", NO_VALUE, ".", "..", "na")
_DURATION = re.compile(r"dur(ation)?|policyyear|selectyear")
_KEY = re.compile(r"(calendar|birth)?year|period|cohort|sex|gender|smoker|class|table(id)?")


class Entry(NamedTuple):
    row: int
    age_column: int
    column: int


class Lives(NamedTuple):
    """Equal for the columns of one life table, such as the males' qx and lx."""

    table: str
    group: tuple[str, ...]
    sex_and_habits: str


@dataclass(frozen=True, eq=False)
class Column:
    table: AgeTable
    position: int
    heading: str
    group: tuple[str, ...]
    """Whose figures they are: from the headings above, the caption, or a column such as Year."""
    entries: tuple[Entry, ...]

    @property
    def sheet(self) -> Sheet:
        return self.table.sheet

    @property
    def place(self) -> str:
        return self.sheet.place(self.table.heading_row(self.position), self.position)

    @property
    def has_figures(self) -> bool:
        return any(is_numeric(self.sheet.get(row, column)) for row, _, column in self.entries)

    @property
    def could_be_rates(self) -> bool:
        try:
            return all(0 <= figure <= 1 for figure in self.figures().values())
        except InputError:
            return True  # so that its faults are reported, if it is the only column

    @cached_property
    def quantity(self) -> Quantity:
        """The nearest heading that says what the figures are."""
        quantities = [quantity_of(text) for text in (self.heading, *self.group[::-1])]
        if quantities[0] is Quantity.RATE and any(map(NOT_MORTALITY.search, self.above)):
            return Quantity.OTHER
        return next((q for q in quantities if q is not Quantity.UNSTATED), Quantity.UNSTATED)

    @property
    def above(self) -> list[str]:
        return self.table.group(self.position)

    @cached_property
    def lives(self) -> Lives:
        whose = tuple(words for words in self.group if quantity_of(words) is Quantity.UNSTATED)
        return Lives(self.table.place, whose, names_lives(" ".join((*self.group, self.heading))))

    @property
    def ages(self) -> set[int | None]:
        return {as_age(self.sheet.get(row, column)) for row, column, _ in self.entries} - {None}

    def figures(self) -> dict[int, float]:
        """By age: rates as fractions, or survivors."""
        texts = (self.heading, *self.above)
        is_rate = self.quantity is not Quantity.SURVIVORS
        if self.quantity is Quantity.OTHER or (is_rate and any(map(is_per_cent, texts))):
            raise InputError(
                f'{self.place}: "{" ".join((*self.above, self.heading))}" is not the chance of '
                "dying as a fraction. Convert the column, and head it q."
            )
        lives = max(map(lives_counted, texts)) if is_rate else 1
        return {age: figure / lives for age, figure in self._as_typed().items()}

    def _as_typed(self) -> dict[int, float]:
        sheet, problems = self.sheet, Problems()
        figures: dict[int, float] = {}
        for row, age_column, column in self.entries:
            key, place = sheet.get(row, age_column), sheet.place(row, age_column)
            age = as_age(key)
            if age is None:
                if is_numeric(sheet.get(row, column)):
                    problems.add(place, _why_no_age(sheet, row, age_column))
            elif self._has_split_figure(row):
                problems.add(place, "the row has more cells than headings. Check its separators.")
            elif age in figures:
                problems.add(place, f"{age} is in the table twice. Remove one row.")
            elif sheet.text(row, column).lower() not in _BLANK:
                with problems.gathering():
                    figures[age] = sheet.number(row, column)
        problems.raise_any()
        return figures

    def by_trailing_ages(self) -> "Column | None":
        """The same figures, keyed by a column such as x+2 that follows them and heads nothing."""
        table, after = self.table, self.position + 1
        is_last = all(max(self.sheet.rows[row]) <= after for row in table.heading_rows)
        if not is_last or not names_age(table.heading(after)):
            return None
        return replace(self, entries=tuple(e._replace(age_column=after) for e in self.entries))

    def _has_split_figure(self, row: int) -> bool:
        """In a text file, an unquoted decimal comma pushes figures past the last heading."""
        cells = self.sheet.rows[row]
        last_heading = max(max(self.sheet.rows[top]) for top in self.table.heading_rows)
        beyond = (cell for column, cell in cells.items() if column > last_heading)
        return bool(self.sheet.separator) and any(map(is_numeric, beyond))


def _why_no_age(sheet: Sheet, row: int, column: int) -> str:
    text = sheet.text(row, column)
    if spans_ages(text):
        return f'"{text}" is a group of ages. Use a complete table, with a row for each age.'
    return f'"{text}" must be a whole number, 0 or more.'


def columns_of(tables: list[AgeTable]) -> list[Column]:
    columns: list[Column] = []
    for table in tables:
        caption = (table.caption,) if table.caption and len(tables) > 1 else ()
        for column in _columns_in(table):
            column = replace(column, group=(*caption, *column.group))
            earlier = next((c for c in columns[::-1] if _is_continued(c, column)), None)
            if earlier:
                joined = replace(earlier, entries=earlier.entries + column.entries)
                columns[columns.index(earlier)] = joined
            else:
                columns.append(column)
    return columns


def _is_continued(earlier: Column, later: Column) -> bool:
    """A long table is printed in several pieces, each under the same headings."""
    if earlier.table is later.table or earlier.heading != later.heading:
        return False
    uncaptioned = tuple(words for words in earlier.group if words != earlier.table.caption)
    return later.group in (earlier.group, uncaptioned) and earlier.ages.isdisjoint(later.ages)


def _columns_in(table: AgeTable) -> list[Column]:
    keys = _key_columns(table)
    duration = next((k for k in keys if _DURATION.fullmatch(name_key(table.heading(k)))), None)
    positions = [c for c in table.columns_before if _names_rates(table.heading(c))]
    positions += [c for c in table.columns if not _is_remark(table, c)]
    positions = [position for position in positions if position not in keys]
    columns, rows_by_key = [], _rows_by_key(table, keys, duration)
    for position in positions:
        for values, rows in rows_by_key.items():
            heading, group = table.heading(position), table.group(position)
            group += [value for key, value in zip(keys, values, strict=True) if key != duration]
            if duration is not None:
                group.append(heading)
                heading = f"Duration {values[keys.index(duration)]}"
            entries = tuple(Entry(row, table.age_column, position) for row in rows)
            columns.append(Column(table, position, heading, tuple(group), entries))
    if duration is None:
        columns.sort(key=lambda column: column.entries[0].row)  # each set's columns together
    return columns


def _names_rates(heading: str) -> bool:
    return quantity_of(heading) in (Quantity.RATE, Quantity.SURVIVORS) or bool(names_lives(heading))


def _is_remark(table: AgeTable, column: int) -> bool:
    key = name_key(table.heading(column))
    return key in NOTES or (key in REMARKS and not table.sheet.has_numbers(column))


def _key_columns(table: AgeTable) -> list[int]:
    """Columns such as Year and Sex, in a table that lists one set of ages after another."""
    sheet = table.sheet
    rows = [row for row in table.rows if as_age(sheet.get(row, table.age_column)) is not None]
    ages = Counter(as_age(sheet.get(row, table.age_column)) for row in rows)
    is_listed_again = len(rows) >= 1.5 * len(ages)
    keys = []
    for column in (*table.columns_before, *table.columns):
        heading = name_key(table.heading(column))
        values = {sheet.text(row, column) for row in rows} - {""}
        is_named = bool(_KEY.fullmatch(heading) or _DURATION.fullmatch(heading))
        is_text = not any(map(is_numeric, values)) and heading not in REMARKS
        is_before_ages = column < table.age_column and not _names_rates(table.heading(column))
        could_be_key = is_named or is_text or is_before_ages
        divides_rows = is_listed_again and 1 < len(values) <= len(rows) / 2
        if (is_named and len(values) == 1) or (could_be_key and divides_rows):
            keys.append(column)
    return keys


def _rows_by_key(
    table: AgeTable, keys: list[int], duration: int | None
) -> dict[tuple[str, ...], list[int]]:
    """A blank key repeats the one above. Each set's durations come together, and in order."""
    found: dict[tuple[str, ...], list[int]] = defaultdict(list)
    current = dict.fromkeys(keys, "")
    for row in table.rows:
        for key in keys:
            current[key] = table.sheet.text(row, key) or current[key]
        found[tuple(current.values())].append(row)
    if duration is None:
        return found
    at = keys.index(duration)

    def order(values: tuple[str, ...]) -> tuple[tuple[str, ...], float]:
        time = as_time(values[at])
        return values[:at] + values[at + 1 :], time.number if time else float("inf")

    return {values: found[values] for values in sorted(found, key=order)}
