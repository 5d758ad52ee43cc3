"""Names that Excel accepts, for sheets and for cells."""

import re
from collections.abc import Iterable
from itertools import count

_LONGEST_SHEET_NAME = 31
_LONGEST_DEFINED_NAME = 240
_RESERVED_SHEETS = ("history",)
_RESERVED_NAMES = ("true", "false", "print_area", "print_titles")
# Excel would read tax2020 as an address in one notation, and r, c, rc or r1c1 in the other.
_LIKE_AN_ADDRESS = re.compile(r"[a-z]{1,3}\d+|(r\d*)?(c\d*)?|(r|c|rc)\d.*", re.IGNORECASE)


def sheet_name(wanted: str, taken: Iterable[str]) -> str:
    used = {name.casefold() for name in (*taken, *_RESERVED_SHEETS)}
    stem = re.sub(r"[\[\]:*?/\\']", " ", wanted).strip() or "Sheet"
    name = stem[:_LONGEST_SHEET_NAME]
    numbers = count(2)
    while name.casefold() in used:
        suffix = f" ({next(numbers)})"
        name = stem[: _LONGEST_SHEET_NAME - len(suffix)] + suffix
    return name


def defined_name(wanted: str, taken: Iterable[str]) -> str:
    """Excel ignores case, so `a` and `A` need different names."""
    used = {name.casefold() for name in (*taken, *_RESERVED_NAMES)}
    name = re.sub(r"\W", "_", wanted)[:_LONGEST_DEFINED_NAME]
    if not name.isidentifier() or _LIKE_AN_ADDRESS.fullmatch(name):
        name = f"_{name}"
    while name.casefold() in used:
        name += "_"
    return name
