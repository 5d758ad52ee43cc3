"""Names as people type them: any case, spacing, punctuation or side of the Atlantic."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

_BRITISH = {"isation": "ization", "ised": "ized", "instalment": "installment"}


def name_key(text: str) -> str:
    """What is left of a name when the ways of writing it are taken away."""
    key = re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold().replace("%", "pc"))
    for british, american in _BRITISH.items():
        key = key.replace(british, american)
    return key


def as_identifier(text: str) -> str:
    """`Sum assured:` as a formula would name it: `sum_assured`."""
    return text if text.isidentifier() else re.sub(r"\W+", "_", text.lower()).strip("_")


def closest(text: str, known: Iterable[str], cutoff: float = 0.75) -> str | None:
    by_key = {name_key(name): name for name in known}
    matches = get_close_matches(name_key(text), by_key, n=1, cutoff=cutoff)
    return by_key[matches[0]] if matches else None


def suggestion(text: str, known: Iterable[str]) -> str:
    """A sentence to follow an "unknown name" message, or nothing if no name is near."""
    known, stem = list(known), name_key(text).removesuffix("s")
    longer = (name for name in known if len(stem) > 3 and name_key(name).startswith(stem))
    match = closest(text, known) or next(longer, None)
    return f" Did you mean {match}?" if match else ""


def listing(names: Iterable[object], joint: str = "or") -> str:
    *others, last = map(str, names)
    return f"{', '.join(others)} {joint} {last}" if others else last


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
