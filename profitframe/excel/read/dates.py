"""A date as a workbook stores it, or as people type it."""

import re
from contextlib import suppress
from datetime import date, datetime

import numpy as np
import pandas as pd

from profitframe.errors import InputError
from profitframe.excel.read.sheet import cell_text
from profitframe.numerals import DAY_0

_EXCEL_DAY_0 = np.datetime64(DAY_0.date())
# 1927 to 2119. Anything less is more likely a year, or a duration.
_SERIAL_NUMBERS = range(10_000, 80_000)
_YEARS = range(1900, 2200)
_EITHER_CENTURY = range(2040, 2069)
_TIME = re.compile(r"[ T]\d{1,2}:\d\d.*")
_PARTS = re.compile(r"(\d+)(?:st|nd|rd|th)?|([a-z]{3})[a-z]*")
_IN_ANY_ORDER = ("%Y %m %d", "%Y %b %d", "%d %b %Y", "%b %d %Y", "%d %b %y", "%b %d %y")
_DAY_FIRST = ("%d %m %Y", "%d %m %y")
_MONTH_FIRST = ("%m %d %Y", "%m %d %y")


def cell_date(cell: object, day_first: bool) -> np.datetime64:
    if cell is None or cell is pd.NaT or cell is pd.NA or cell != cell:
        raise InputError("the cell is blank. Type a date, such as 2025-12-31.")
    if isinstance(cell, date):
        return np.datetime64(f"{cell:%Y-%m-%d}")
    typed = cell_text(cell).removeprefix("the date ")
    text = _TIME.sub("", typed).lower()
    if re.fullmatch(r"\d{5}(\.\d+)?", text) and int(float(text)) in _SERIAL_NUMBERS:
        return _EXCEL_DAY_0 + int(float(text))
    patterns = (*_IN_ANY_ORDER, *(_DAY_FIRST if day_first else _MONTH_FIRST))
    for parts in _ways_to_split(text):
        for pattern in patterns:
            if found := _parsed(parts, pattern):
                if "%y" in pattern and (
                    found.year in _EITHER_CENTURY or _parsed(parts, "%y %m %d")
                ):
                    raise InputError(f'"{typed}" could be in several years. Type the year in full.')
                return np.datetime64(found)
    is_other_way = any(_parsed(_ways_to_split(text)[-1], p) for p in (*_DAY_FIRST, *_MONTH_FIRST))
    order = f" with the {'day' if day_first else 'month'} first" if is_other_way else ""
    raise InputError(f'"{typed}" is not a date{order}. Type it as 2025-12-31.')


def _ways_to_split(text: str) -> list[str]:
    """Its day, month and year with spaces between them, in the order that they were typed."""
    if re.fullmatch(r"\d{7,8}", text):
        digits = text.zfill(8)
        year_first = f"{digits[:4]} {digits[4:6]} {digits[6:]}"
        year_last = f"{digits[:2]} {digits[2:4]} {digits[4:]}"
        return [year_first, year_last]
    return [" ".join(number or month for number, month in _PARTS.findall(text))]


def _parsed(parts: str, pattern: str) -> date | None:
    with suppress(ValueError):
        found = datetime.strptime(parts, pattern).date()
        return found if found.year in _YEARS else None
    return None
