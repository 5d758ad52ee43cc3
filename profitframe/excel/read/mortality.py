"""Mortality tables and Lee–Carter parameters on a sheet."""

import re

from profitframe.actuarial.mortality import MortalityRates
from profitframe.engine.lookup import LookupTable
from profitframe.errors import InputError, at
from profitframe.excel.read.block import Block, find_block
from profitframe.excel.read.sheet import Sheet
from profitframe.names import listing, name_key
from profitframe.products.mortality import LEE_CARTER_COLUMNS, lee_carter_table

ATTAINED_AGE = "Attained age"

_RATES = ("q", "qx", "rate", "rates", "mortality", "mortalityrate", "ultimate", "ult")
_SURVIVORS = ("l", "lx", "survivors", "lives")
_NOT_Q = re.compile(r"%|‰|1,?000|mille|cent\b|surviv(al|e)|force|^([pmde]|mu|μ)_?\(?x?\)?$", re.I)


def read_lee_carter(sheet: Sheet) -> LookupTable:
    block = find_block(sheet)
    columns = {name_key(heading): column for column, heading in block.headings.items()}
    if not columns.keys() >= set(LEE_CARTER_COLUMNS):
        raise InputError(
            f"{block.place}: head the columns Age, {listing(LEE_CARTER_COLUMNS, 'and')}."
        )
    return lee_carter_table(min(block.rows), block.grid([columns[n] for n in LEE_CARTER_COLUMNS]))


def read_mortality(sheet: Sheet, select_rows: str) -> LookupTable:
    block = find_block(sheet)
    rates = _select_rates(block, select_rows) if block.durations() else _ultimate_rates(block)
    with at(block.place):
        return mortality_table(block.title, rates, block.place)


def mortality_table(title: str, rates: MortalityRates, place: str = "") -> LookupTable:
    first_age, grid = rates.as_grid()
    return LookupTable(title, grid, first_age, 1, True, ATTAINED_AGE, place=place)


def _ultimate_rates(block: Block) -> MortalityRates:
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


def _select_rates(block: Block, select_rows: str) -> MortalityRates:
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
