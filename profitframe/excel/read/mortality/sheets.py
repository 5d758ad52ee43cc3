"""A sheet of life tables, as the readings that it offers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from profitframe.actuarial.mortality import MortalityRates
from profitframe.diagnostics import Diagnostic, warning
from profitframe.errors import InputError, at
from profitframe.excel.read.delimited import split_on_spaces
from profitframe.excel.read.mortality import headings
from profitframe.excel.read.mortality.columns import Column, columns_of
from profitframe.excel.read.mortality.headings import Quantity
from profitframe.excel.read.mortality.publication import Publication, Rank, Reading
from profitframe.excel.read.mortality.select import SelectColumns, select_columns
from profitframe.excel.read.mortality.tables import AgeTable, find_tables, table_in_first_column
from profitframe.excel.read.sheet import Sheet, column_letters
from profitframe.excel.read.times import names_time
from profitframe.names import name_key

_PLAIN = ("q", "qx", "l", "lx", "rate", "rates", "mortality", "mortalityrate", "survivors", "lives")


def tables_on(sheet: Sheet) -> list[AgeTable]:
    """Ages usually run down, in cells of their own, under a heading that says what they are."""
    for layout in (sheet, split_on_spaces(sheet), sheet.transposed()):
        tables = find_tables(layout)
        if any(table.columns or table.columns_before for table in tables):
            return tables
    table = table_in_first_column(sheet)
    return [table] if table else []


def read_sheet(sheet: Sheet) -> Publication:
    tables = tables_on(sheet)
    columns = columns_of(tables)
    if not columns:
        raise InputError(
            f"{sheet.name}: no table was found. It needs headings, then a column of ages with q "
            "or l_x beside it."
        )
    selects, others = select_columns(columns)
    readings = [reading for select in selects for reading in _select_readings(select)]
    readings += [_reading(column, others) for column in others if column.has_figures]
    if not readings:
        readings = [_reading(others[0], others)]
    title = _title(tables[0])
    doubts = (*_doubts(title, tables[0]), *_doubts_of_units(tables[0].sheet, columns))
    return Publication(title, tables[0].place, _told_apart(readings), doubts)


def _title(table: AgeTable) -> str:
    sheet = table.sheet
    for row in (row for row in sheet.rows if row < table.heading_rows[0]):
        if len(sheet.rows[row]) == 1 or sheet.get(row, table.age_column):
            return " ".join(sheet.text(row, column) for column in sheet.rows[row])
    return sheet.name


def _doubts(title: str, table: AgeTable) -> tuple[Diagnostic, ...]:
    doubts = []
    if headings.NOT_MORTALITY.search(title):
        message = f'The table "{title}" is read as rates of mortality.'
        remedy = "Its title suggests something else: check it."
        doubts.append(warning(message, table.place, remedy))
    if headings.CENTRAL_RATES.search(title):
        message = "These look like central death rates, m_x, but are read as q_x."
        remedy = "Use the life table that goes with them, or convert them: q = 1 - EXP(-m)."
        doubts.append(warning(message, table.place, remedy))
    if names_time(table.age_heading) and not headings.names_age(table.age_heading):
        message = f'The column "{table.age_heading}" is read as ages.'
        remedy = "Head it Age, or give rates by policy year as mortality_rate."
        doubts.append(warning(message, table.place, remedy))
    return tuple(doubts)


def _doubts_of_units(sheet: Sheet, columns: list[Column]) -> Iterator[Diagnostic]:
    """Only a column's own headings scale it, so a unit in a title or a footnote is not applied."""
    texts = [text for column in columns for text in (column.heading, *column.above)]
    if all(headings.lives_counted(text) == 1 for text in texts):
        for row, cells in sheet.rows.items():
            remark = sheet.text(row, min(cells))
            if len(cells) == 1 and headings.SCALE_IN_WORDS.search(remark):
                message = f'The sheet says "{remark}", but its rates are read as fractions.'
                remedy = "Convert them, or put the unit in their heading, as in q per 1,000."
                yield warning(message, sheet.place(row, min(cells)), remedy)
    if [column.heading for column in columns] == ["Lx"]:
        message = "Lx is read as the survivors at each exact age, l_x."
        yield warning(message, columns[0].place, "If it is the years lived, give l_x or q instead.")


def _select_readings(select: SelectColumns) -> list[Reading]:
    first = select.columns[0]
    whose = " ".join(first.group) or headings.names_lives(first.heading)
    names = (first.heading, _lettered(first))
    label = f"{whose} select".strip()
    readings = [Reading(label, select.rates, select.rank, names, is_anonymous=not whose)]
    if select.has_ultimate:
        last = select.columns[-1]
        names = (last.heading, _lettered(last))
        label = f"{whose} ultimate".strip()
        readings.append(Reading(label, select.ultimate_rates, Rank.ON_REQUEST, names))
    return readings


def _reading(column: Column, columns: list[Column]) -> Reading:
    return Reading(
        " ".join((*column.group, column.heading)),
        partial(_rates, column),
        _rank(column, columns),
        (column.heading, _lettered(column)),
        is_anonymous=not column.group and name_key(column.heading) in _PLAIN,
    )


def _lettered(column: Column) -> str:
    if column.sheet.is_transposed:
        return f"row {column.position + 1}"
    return f"column {column_letters(column.position)}"


def _rank(column: Column, columns: list[Column]) -> Rank:
    if column.quantity is Quantity.OTHER:
        return Rank.UNFIT
    if column.quantity is Quantity.UNSTATED:
        if headings.names_lives(column.heading):
            return Rank.LIKELY
        return Rank.POSSIBLE if column.could_be_rates else Rank.ON_REQUEST
    if column.quantity is Quantity.SURVIVORS:
        for other in (other for other in columns if other.lives == column.lives):
            # Beside lx, Lx is the number of years lived.
            is_lower_case = other.heading != column.heading == other.heading.replace("l", "L", 1)
            if is_lower_case:
                return Rank.UNFIT
            if other.quantity is Quantity.RATE and other.has_figures:
                return Rank.ON_REQUEST
    return Rank.LIKELY


def _rates(column: Column, select_rows: str) -> MortalityRates:
    figures = column.figures()
    if column.quantity is not Quantity.SURVIVORS:
        return MortalityRates(ultimate=figures)
    with at(column.place):
        return MortalityRates(ultimate=figures).from_survivors()


def _told_apart(readings: list[Reading]) -> list[Reading]:
    """Where headings repeat, each label also gives the column, and if need be a number."""
    counts = Counter(reading.label for reading in readings)
    seen: Counter[str] = Counter()
    distinct = []
    for reading in readings:
        label = reading.label
        if counts[label] > 1:
            label = f"{label} ({reading.other_names[-1]})"
            seen[label] += 1
        distinct.append(replace(reading, label=label + _ordinal(seen[label])))
    return distinct


def _ordinal(count: int) -> str:
    return f" no. {count}" if count > 1 else ""
