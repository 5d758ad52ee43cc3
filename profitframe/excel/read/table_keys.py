"""The keys of a look-up table: numbers, texts and bands, down a column or along the headings."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from profitframe.engine.lookup import Axis
from profitframe.errors import InputError
from profitframe.excel.read.sheet import Cell, Fault, Sheet, is_numeric
from profitframe.excel.read.times import as_time
from profitframe.names import name_key
from profitframe.numerals import Mark, looks_numeric, parse_number

KEY_MARK, TEXT_MARK = "(key)", "(text)"
TRUTHS = {"TRUE": 1.0, "FALSE": 0.0}

_BAND_HEADING = re.compile(r"^from[\s_]|[\s_]from$|^from$", re.IGNORECASE)
_BAND_END_HEADING = re.compile(r"^to[\s_]|[\s_]to$|^to$", re.IGNORECASE)
_SPAN = re.compile(r"(\d[\d,]*) ?(?:-|to) ?(\d[\d,]*)", re.IGNORECASE)
_ONWARDS = re.compile(r"(\d[\d,]*) ?\+|from (.+)", re.IGNORECASE)


class Key(NamedTuple):
    value: float | str
    until: float | None = None
    """For a band that is written as one, such as 20-29 or 60+: where it no longer holds."""


def without_mark(heading: str) -> str:
    for mark in (KEY_MARK, TEXT_MARK):
        if heading.lower().endswith(mark):
            return heading[: -len(mark)].strip()
    return heading


def is_band_heading(heading: str) -> bool:
    return bool(_BAND_HEADING.search(without_mark(heading)))


def is_band_end_heading(heading: str) -> bool:
    return bool(_BAND_END_HEADING.search(without_mark(heading)))


def _band(text: str) -> Key | None:
    if span := _SPAN.fullmatch(text):
        first, last = (float(end.replace(",", "")) for end in span.groups())
        return Key(first, last + 1) if first <= last else None
    onwards = _ONWARDS.fullmatch(text)
    if onwards and looks_numeric(start := onwards[1] or onwards[2]):
        return Key(parse_number(start, Mark.POINT).value, float("inf"))
    return None


def reads_as_text(cell: Cell | None) -> bool:
    if not isinstance(cell, str) or is_numeric(cell) or cell.upper() in TRUTHS:
        return False
    return not as_time(cell) and not _band(cell)


def are_texts(cells: Sequence[str]) -> bool:
    """Whether a column holds texts. T1, T2, T3 count time, but T10, T20 are the names of plans."""
    words = [
        cell
        for cell in cells
        if cell[0].isalpha() and cell.upper() not in TRUTHS and not _band(cell)
    ]
    words += [cell for cell in cells if not cell[0].isalpha() and reads_as_text(cell)]
    if 2 * len(words) <= len(cells):
        return False
    if any(map(reads_as_text, words)):
        return True
    times = {time.number for word in words if (time := as_time(word))}
    is_coded = all(re.fullmatch(r"[A-Za-z]\d+", word) for word in words)
    return is_coded and (min(times) > 1 or max(times) - min(times) >= len(times))


def read_key(sheet: Sheet, row: int, column: int, keeps_text: bool) -> Key:
    """With `keeps_text`, a code such as T10 is not taken for a time."""
    cell = sheet.spanning(row, column)
    if isinstance(cell, str) and not is_numeric(cell):
        if cell.upper() in TRUTHS:
            return Key(TRUTHS[cell.upper()])
        if keeps_text or reads_as_text(cell):
            return Key(cell)
        if time := as_time(cell):
            return Key(time.number, float("inf") if time.carries_on else None)
        return _band(cell) or Key(cell)
    time = None if isinstance(cell, Fault) else as_time(cell)
    return Key(time.number if time else sheet.number(row, column))


def column_axis(headings: Sequence[str], place: str) -> Axis | None:
    """None unless the headings are durations, terms or bands, as opposed to names."""
    if len(headings) < 2:
        return None
    if all(heading.lower().startswith("from ") for heading in headings):
        bands = [band for heading in headings if (band := _band(heading))]
        keys, is_banded, carries_on = [float(band.value) for band in bands], True, False
    else:
        is_ultimate = name_key(headings[-1]).startswith("ult")
        counted = headings[:-1] if is_ultimate else headings
        times = [time for heading in counted if (time := as_time(heading))]
        keys, is_banded = [float(time.number) for time in times], False
        if is_ultimate and keys:
            keys.append(keys[-1] + 1)
        carries_on = is_ultimate or bool(times and times[-1].carries_on)
    if len(keys) < len(headings):
        return None
    if keys != sorted(set(keys)):
        raise InputError(f"{place}: the headings repeat or go back. Put them in rising order.")
    return Axis("Duration", tuple(keys), is_banded, carries_on)
