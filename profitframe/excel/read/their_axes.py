"""Finds what could be a time axis in someone's sheet: a count, calendar years, dates or ages.

All of it is written for time that runs across. Time that runs down is the same sheet, transposed.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import islice

from profitframe.analysis.compare.theirs import Counting
from profitframe.errors import InputError
from profitframe.excel.read.sheet import Cell, Fault, Sheet, cell_number, cell_text, is_numeric
from profitframe.excel.read.times import as_time, names_time
from profitframe.numerals import DAY_0

_LABEL_REACH = 4
# Blank cells, subtotals and repeated headings that can stand between two times.
_LONGEST_BREAK = 8
_CALENDAR_YEARS = range(1900, 2300)
_OLDEST = 130

_NOT_TIME = re.compile(
    r"(?<![a-z])(id|scenario|no|trial|simulation|point|#)(?![a-z])", re.IGNORECASE
)
_AGE = re.compile(r"(?<![a-z])ages?(?![a-z])|^x( ?\+ ?[tk])?$", re.IGNORECASE)
_ONLY_TIME = re.compile(r"((policy|proj\.?|projection) )?(year|period|month|t)", re.IGNORECASE)
_TIME_0 = re.compile(r"(at )?(initial|issue|inception|outset)", re.IGNORECASE)
_STEPS_A_YEAR = {
    12: re.compile(r"\b(months?|mths?)\b", re.IGNORECASE),
    4: re.compile(r"\b(quarters?|qtrs?)\b", re.IGNORECASE),
    1: re.compile(r"\b(years?|yrs?|y)\b", re.IGNORECASE),
}
_FINANCIAL_YEAR = re.compile(r"(?:[FC]Y|YE) ?(\d{4}|\d\d)[AEFP]?|(\d{4})(?:[AEFP]|[/-]\d\d)", re.I)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = f"(?P<month>{'|'.join(_MONTHS)})[a-z]*"
_DATE_FORMS = (
    re.compile(r"(?:the date )?(?P<year>\d{4})[-/](?P<month>\d\d?)(?:[-/]\d\d?(?:[ T].*)?)?"),
    re.compile(r"\d\d?[-/.](?P<month>\d\d?)[-/.](?P<year>\d{4}|\d\d)(?: .*)?"),
    re.compile(r"(?P<month>\d\d?)[-/.]\d\d?[-/.](?P<year>\d{4}|\d\d)(?: .*)?"),
    re.compile(rf"(?:\d\d?[- ])?{_MONTH}[- ](?:\d\d?, )?(?P<year>\d{{4}}|\d\d)", re.IGNORECASE),
)
_DATE_WORD = re.compile(r"\bdate\b", re.IGNORECASE)
_DAY_NUMBERS = range(20_000, 100_000)
_ANY_DATE = re.compile(r"[-/]\d|\.\d+\.|[a-z] \d", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Axis:
    sheet: Sheet
    row: int
    columns: tuple[int, ...]
    times: tuple[int, ...]
    label: str
    is_named: bool
    counting: Counting = Counting.STEPS
    steps_a_year: int | None = None

    @property
    def rank(self) -> tuple[bool, bool, bool, int]:
        """The surest axes come first."""
        is_count = self.counting is Counting.STEPS
        return self.counting is Counting.AGES, not self.is_named, not is_count, -len(self.columns)

    def overlaps(self, other: "Axis") -> bool:
        return self.columns[0] <= other.columns[-1] and other.columns[0] <= self.columns[-1]


@dataclass
class _Run:
    """Cells whose numbers go up evenly."""

    columns: list[int] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)

    def add(self, column: int, number: int) -> None:
        self.columns.append(column)
        self.numbers.append(number)


def find_axes(sheet: Sheet) -> list[Axis]:
    axes: list[Axis] = []
    for row in sheet.rows:
        axes += _counts(sheet, row)
        axes += _dates(sheet, row)
        axes += _day_numbers(sheet, row)
        axes += _fractions_of_a_year(sheet, row)
    return axes


def labels_before(sheet: Sheet, row: int, start: int) -> dict[int, str]:
    """The words just before a row's figures, back as far as any other table's."""
    found: dict[int, str] = {}
    for column in range(start - 1, max(start - 1 - _LABEL_REACH, -1), -1):
        cell = sheet.get(row, column)
        if isinstance(cell, str) and not is_numeric(cell):
            found = {column: cell, **found}
        elif found and (cell is not None or sheet.is_transposed):
            break
    return found


def _headings(sheet: Sheet, row: int, start: int) -> list[str]:
    labels = list(labels_before(sheet, row, start).values())
    if list(sheet.rows.get(row - 1, ())) == [start]:
        labels.append(sheet.text(row - 1, start))  # one heading over all the years
    return labels


def _count_in(cell: Cell) -> int | None:
    if time := as_time(cell):
        return time.number
    year = _FINANCIAL_YEAR.fullmatch(cell) if isinstance(cell, str) else None
    if not year:
        return None
    number = int(year[1] or year[2])
    return number + 2000 if number < 100 else number


def _counts(sheet: Sheet, row: int) -> Iterator[Axis]:
    cells = sheet.rows[row]
    counts = {c: count for c, cell in cells.items() if (count := _count_in(cell)) is not None}
    taken = -1
    for start in counts:
        if start <= taken or _follows_figures(sheet, row, start):
            continue
        if axis := _count_from(sheet, row, start, counts):
            taken = axis.columns[-1]
            yield axis


def _follows_figures(sheet: Sheet, row: int, start: int) -> bool:
    """One number between a heading and its figures only numbers the column."""
    if not is_numeric(sheet.get(row, start - 1)):
        return False
    return not (sheet.is_transposed and names_time(sheet.text(row, start - 2)))


def _count_from(sheet: Sheet, row: int, start: int, counts: dict[int, int]) -> Axis | None:
    labels, word = _headings(sheet, row, start), _word_in(sheet.get(row, start))
    name = word or next(filter(names_time, reversed(labels)), "")
    steps_a_year = _steps_a_year(name)
    run = _counted_run(sheet.rows[row], start, counts, bool(name), steps_a_year)
    first, length, label = run.numbers[0], len(run.numbers), name or " ".join(labels)
    from_0 = tuple(number - first for number in run.numbers)

    if first in _CALENDAR_YEARS and length > (1 if name else 2):
        return Axis(sheet, row, tuple(run.columns), from_0, label, bool(name), Counting.CALENDAR, 1)
    if any(map(_AGE.search, labels[-2:])):
        if length < 3 or run.numbers[-1] > _OLDEST:
            return None
        return Axis(sheet, row, tuple(run.columns), from_0, label, False, Counting.AGES, 1)
    if not name:
        is_axis = first <= 1 and length > 2 and not any(map(_NOT_TIME.search, labels))
    elif length == 1:
        is_alone = not is_numeric(sheet.get(row, start + 1))
        is_axis = first <= 1 and is_alone and bool(_ONLY_TIME.fullmatch(name))
    else:
        is_axis = True
    if not is_axis:
        return None
    if first == 1 and _TIME_0.fullmatch(sheet.text(row, start - 1)):
        run = _Run([start - 1, *run.columns], [0, *run.numbers])
    columns, times = tuple(run.columns), tuple(run.numbers)
    return Axis(sheet, row, columns, times, label, bool(name), steps_a_year=steps_a_year)


def _word_in(cell: Cell | None) -> str:
    time = as_time(cell)
    return time.word if time else ""


def _steps_a_year(name: str) -> int | None:
    words = name.replace("_", " ")
    return next((steps for steps, word in _STEPS_A_YEAR.items() if word.search(words)), None)


def _counted_run(
    cells: dict[int, Cell], start: int, counts: dict[int, int], is_named: bool, cycle: int | None
) -> _Run:
    """Times count up by 1. Named ones may skip, as in 1, 2, 5, 10; months may start again."""
    run, word, carried = _Run([start], [counts[start]]), _word_in(cells[start]), 0
    column = start + 1
    while (gap := column - run.columns[-1] - 1) <= _LONGEST_BREAK:
        # Among numbered months, "Year 1" heads a subtotal.
        if column in counts and _word_in(cells[column]).casefold() == word.casefold():
            step = counts[column] + carried - run.numbers[-1]
            if cycle and cycle > 1 and step == 1 - cycle and counts[column] == 1 and gap < 3:
                carried, step = carried + cycle, 1
            may_skip = is_named and not gap and len(run.numbers) > 1
            if step != 1 and not (step > 1 and may_skip):
                break
            run.add(column, run.numbers[-1] + step)
        elif is_numeric(cells.get(column)):
            break
        column += 1
    return run


def _even_runs(months: dict[int, int]) -> Iterator[_Run]:
    """Runs of three or more cells that are a month, a quarter, half a year or a year apart."""
    run = _Run()
    for column, month in months.items():
        if run.numbers:
            step = month - run.numbers[-1]
            steps = (1, 3, 6, 12) if len(run.numbers) == 1 else (run.numbers[1] - run.numbers[0],)
            if step not in steps or column - run.columns[-1] - 1 > _LONGEST_BREAK:
                if len(run.numbers) > 2:
                    yield run
                run = _Run()
        run.add(column, month)
    if len(run.numbers) > 2:
        yield run


def _monthly_axis(sheet: Sheet, row: int, run: _Run, counting: Counting) -> Axis:
    step = run.numbers[1] - run.numbers[0]
    first = run.numbers[0] // step if counting is Counting.STEPS else 0
    times = tuple(range(first, first + len(run.numbers)))
    label = " ".join(_headings(sheet, row, run.columns[0]))
    return Axis(sheet, row, tuple(run.columns), times, label, True, counting, 12 // step)


def _dates(sheet: Sheet, row: int) -> Iterator[Axis]:
    """01/02/2021 is read whichever way makes the dates evenly spaced."""
    texts = {
        column: cell_text(cell)
        for column, cell in sheet.rows[row].items()
        if isinstance(cell, str | Fault) and _ANY_DATE.search(cell_text(cell), 1)
    }
    if len(texts) < 3:
        return
    for form in _DATE_FORMS:
        for run in _even_runs(_months_in(texts, form)):
            yield _monthly_axis(sheet, row, run, Counting.CALENDAR)


def _months_in(texts: dict[int, str], form: re.Pattern[str]) -> dict[int, int]:
    months = {}
    for column, text in texts.items():
        if found := form.fullmatch(text):
            month = found["month"].lower()
            number = _MONTHS.index(month) + 1 if month in _MONTHS else int(month)
            months[column] = 12 * int(found["year"]) + number
    return months


def _day_numbers(sheet: Sheet, row: int) -> Iterator[Axis]:
    """Dates that have lost their format, under a heading that says what they are."""
    cells = sheet.rows[row]
    if not any(
        isinstance(cell, str) and _DATE_WORD.search(cell) for cell in islice(cells.values(), 9)
    ):
        return
    months = {}
    for column, cell in cells.items():
        if (day := _count_in(cell)) and day in _DAY_NUMBERS:
            when = DAY_0.date() + timedelta(days=day)
            months[column] = 12 * when.year + when.month
    for run in _even_runs(months):
        yield _monthly_axis(sheet, row, run, Counting.CALENDAR)


def _fractions_of_a_year(sheet: Sheet, row: int) -> Iterator[Axis]:
    """0, 0.25, 0.5 and so on, under a heading that names time."""
    cells = sheet.rows[row]
    heading = next((c for c, cell in cells.items() if _is_time_heading(cell)), None)
    if heading is None:
        return
    months = {}
    for column, cell in cells.items():
        if column > heading and is_numeric(cell):
            try:
                month = 12 * cell_number(cell, sheet.mark)
            except InputError:
                break
            if abs(month - round(month)) > 0.07:
                break
            months[column] = round(month)
    for run in _even_runs(months):
        step = run.numbers[1] - run.numbers[0]
        if step < 12 and run.numbers[0] in (0, step):
            yield _monthly_axis(sheet, row, run, Counting.STEPS)


def _is_time_heading(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[0].isalpha() and names_time(cell)
