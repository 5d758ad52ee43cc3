"""Headings that count time: 3, `Year 3`, `t=3`, `7+`."""

import re
from typing import NamedTuple

from profitframe.excel.read.sheet import Cell

_TIME = re.compile(
    r"(?:(?:policy|proj\.?|projection) ?)?(?P<word>years?|yr|y|period|month|quarter|duration|t)?"
    r"[ ._=]*(?P<count>[0-9]{1,5})(?:[.,]0+)?(?:e\+?0+)?"
    r" ?(?P<onwards>\+|onwards?|and (?:after|later|over))?:?",
    re.IGNORECASE,
)
_TIME_WORD = re.compile(r"(?i:\b(years?|yr|periods?|months?|quarters?|time|duration|step)\b)|^t$")


class Time(NamedTuple):
    number: int
    carries_on: bool = False
    word: str = ""


def as_time(cell: Cell | None) -> Time | None:
    if isinstance(cell, int | float):
        return Time(int(cell)) if 0 <= cell < 100_000 and cell == int(cell) else None
    match = _TIME.fullmatch(cell) if isinstance(cell, str) else None
    return Time(int(match["count"]), bool(match["onwards"]), match["word"] or "") if match else None


def names_time(label: str) -> bool:
    """Whether a label is that of a time axis, as `Proj. Year` is and `Lapses by Year` is not."""
    words = re.sub(r"[\W_]+", " ", label).strip()
    is_rate = (
        re.search(r"\b(by|per|a|of|each)\b", words, re.IGNORECASE) and "end of" not in words.lower()
    )
    return bool(_TIME_WORD.search(words)) and len(words.split()) <= 3 and not is_rate
