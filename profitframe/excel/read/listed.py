"""A sheet that is a list: a row of known headings, and an entry on each row below."""

from collections.abc import Iterator

from profitframe.errors import InputError
from profitframe.excel.read.sheet import Position, Sheet
from profitframe.names import listing, name_key


def find_columns(sheet: Sheet, wanted: tuple[str, ...]) -> tuple[int, list[int]] | None:
    for row in sheet.rows:
        found = {name_key(label): column for column, label in sheet.labels(row).items()}
        if all(name_key(name) in found for name in wanted):
            return row, [found[name_key(name)] for name in wanted]
    return None


def listed_rows(sheet: Sheet, wanted: tuple[str, ...]) -> Iterator[list[Position]]:
    if not (header := find_columns(sheet, wanted)):
        raise InputError(f"{sheet.name}: head the columns {listing(wanted, 'and')}.")
    for row in sheet.rows:
        if row > header[0] and sheet.rows[row].keys() & header[1]:
            yield [(row, column) for column in header[1]]
