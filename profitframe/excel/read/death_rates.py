"""Central death rates by age and calendar year: a Human Mortality Database file, or a table."""

from pathlib import Path

from profitframe.errors import InputError, Problems
from profitframe.excel.read.book import open_book
from profitframe.excel.read.delimited import split_on_spaces
from profitframe.excel.read.sheet import Cell, Sheet
from profitframe.excel.read.times import as_time
from profitframe.names import listing, name_key

Rates = dict[tuple[int, int], float]

_MISSING = ("", ".", "NA", "n/a")
_CALENDAR_YEARS = range(1000, 3000)


def read_death_rates(path: Path, sex: str | None) -> Rates:
    book = open_book(path)
    for sheet in (split_on_spaces(book.sheet(name)) for name in book.names):
        if rates := _listed(sheet, sex) or _tabled(sheet) or _tabled(sheet.transposed()):
            return rates
    raise InputError(
        f"{path.name}: no death rates were found. Give a Human Mortality Database Mx_1x1 file, or "
        "a table with ages down and calendar years across."
    )


def _listed(sheet: Sheet, sex: str | None) -> Rates:
    for header in list(sheet.rows)[:50]:
        columns = {name_key(label): column for column, label in sheet.labels(header).items()}
        if {"year", "age"} < columns.keys() and len(columns) == len(sheet.rows[header]) < 10:
            break
    else:
        return {}
    year, age = columns.pop("year"), columns.pop("age")
    columns = {key: column for key, column in columns.items() if sheet.has_numbers(column)}
    if not columns:
        return {}
    wanted = name_key(sex or "").removesuffix("s")
    if wanted not in columns and (sex or len(columns) > 1):
        raise InputError(
            f"{sheet.name} has rates for {listing(columns, 'and')}. Choose one as the sex, "
            f"as in --sex {next(iter(columns))}."
        )
    column = columns.get(wanted, min(columns.values()))
    cells = [
        (sheet.get(row, age), sheet.get(row, year), row, column)
        for row in sheet.rows
        if row > header
    ]
    return _rates(sheet, cells)


def _tabled(sheet: Sheet) -> Rates:
    for header, cells in sheet.rows.items():
        years = [
            c for c, cell in cells.items() if (t := as_time(cell)) and t.number in _CALENDAR_YEARS
        ]
        if len(years) > 2:
            below = (row for row in sheet.rows if row > header and min(sheet.rows[row]) < years[0])
            ages = {row: next(iter(sheet.rows[row].values())) for row in below}
            return _rates(
                sheet, [(age, cells[c], row, c) for row, age in ages.items() for c in years]
            )
    return {}


def _rates(sheet: Sheet, cells: list[tuple[Cell | None, Cell | None, int, int]]) -> Rates:
    rates: Rates = {}
    problems = Problems()
    for age_cell, year_cell, row, column in cells:
        age, year = as_time(age_cell), as_time(year_cell)
        if age and year and sheet.text(row, column) not in _MISSING:
            with problems.gathering():
                rate = sheet.number(row, column)
                if rates.setdefault((age.number, year.number), rate) != rate:
                    fault = f"age {age.number} in {year.number} is given twice. Keep one."
                    problems.add(sheet.place(row, column), fault)
    problems.raise_any()
    if rates and sorted(rates.values())[len(rates) // 2] > 1:
        raise InputError(f"{sheet.name}: most figures are over 1. Give death rates, not counts.")
    return rates
