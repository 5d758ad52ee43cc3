"""A unit beside a value is a note, and scales nothing. One that implies a scale is refused."""

import re

from profitframe.errors import InputError
from profitframe.excel.read.sheet import Sheet

_SCALED = re.compile(
    r"\(?(in )?([£$€] ?'?(000s?|k|m)|'000s?|000s|thousands|millions|per (mille|1,?000)|‰|bps?"
    r"|basis points)\)?",
    re.IGNORECASE,
)


_NOT_ANNUAL = re.compile(r"(% )?((per|a) (month|quarter)|monthly|quarterly|p\.?m\.?)", re.I)


def refuse_scaled_unit(sheet: Sheet, row: int, is_annual: bool) -> None:
    """A product's inputs are annual. The user's own can be whatever their formulas expect."""
    for column, cell in sheet.rows[row].items():
        if isinstance(cell, str) and (
            _SCALED.fullmatch(cell) or (is_annual and _NOT_ANNUAL.fullmatch(cell))
        ):
            raise InputError(
                f'{sheet.place(row, column)}: the unit "{cell}" is not applied to the value. '
                "Type the value in full, for a year, and remove the unit."
            )
