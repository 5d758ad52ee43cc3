"""A date as a workbook stores it, or as people type it."""

import re
from contextlib import suppress
from datetime import date, datetime

import numpy as np
import pandas as pd

from profitframe.errors import InputError
from profitframe.excel.read.sheet import cell_text

_EXCEL_DAY_0 = np.datetime64("1899-12-30")
# 1927 to 2119. Anything less is more likely a year, or a duration.
_SERIAL_NUMBERS = range(10_000, 80_000)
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
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]} {text[4:6]} {text[6:]}"
    parts = " ".join(number or month for number, month in _PARTS.findall(text))
    for pattern in (*_IN_ANY_ORDER, *(_DAY_FIRST if day_first else _MONTH_FIRST)):
        with suppress(ValueError):
            return np.datetime64(datetime.strptime(parts, pattern).date())
    order = "day" if day_first else "month"
    raise InputError(f'"{typed}" is not a date with the {order} first. Type it as 2025-12-31.')
