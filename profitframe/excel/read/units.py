"""A unit beside a value is a note, and scales nothing. One that implies a scale is refused."""

import re

from profitframe.errors import InputError
from profitframe.excel.read.sheet import Sheet

_SCALED = re.compile(
    r"\(?(in )?([£$€] ?'?(000s?|k|m)|'000s?|000s|thousands|millions|per (mille|1,?000)|‰|bps?"
    r"|basis points)\)?",
    re.IGNORECASE,
)


def refuse_scaled_unit(sheet: Sheet, row: int) -> None:
    for column, cell in sheet.rows[row].items():
        if isinstance(cell, str) and _SCALED.fullmatch(cell):
            raise InputError(
                f'{sheet.place(row, column)}: the unit "{cell}" is not applied to the value. '
                "Type the value in full, and remove the unit."
            )
