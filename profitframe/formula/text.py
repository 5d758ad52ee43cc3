"""Text as huge doubles, so that one array can hold numbers and texts side by side."""

from collections.abc import Iterable
from hashlib import blake2b
from math import isfinite, ldexp

from profitframe.errors import InputError
from profitframe.formula.primitives import NOT_AVAILABLE
from profitframe.formula.reference import is_error

ERROR_NAMES = ("#N/A", "#NUM!")

FIRST_TEXT = 2.0**1000
"""As in Excel, any text is greater than any number."""

Words = dict[float, str]
"""The spelling of each text, by the double that stands for it."""


def text_code(text: str) -> float:
    """The same in every process and in any case. Codes differ within their first 15 digits."""
    digest = blake2b(text.lower().encode(errors="surrogatepass"), digest_size=6).digest()
    exponent, fraction = divmod(int.from_bytes(digest), 2**44)
    return ldexp(FIRST_TEXT * (1 + fraction / 2**44), exponent)


def encoded(value: float | str) -> float:
    return text_code(value) if isinstance(value, str) else float(value)


def words_of(values: Iterable[object]) -> Words:
    """The texts among `values`, each as it is first spelt."""
    words: Words = {}
    for text in dict.fromkeys(value for value in values if isinstance(value, str)):
        known = words.setdefault(text_code(text), text)
        if known.lower() != text.lower():
            raise InputError(f'"{known}" and "{text}" cannot be told apart. Reword one of them.')
    return words


def is_criterion(text: str) -> bool:
    """Whether Excel's SUMIF or MATCH would take it for a comparison or a wildcard."""
    return text.startswith(("<", ">", "=")) or "*" in text or "?" in text


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def shown_as(value: float, words: Words) -> float | str:
    """As a cell would show it: a number, a text or the name of an error."""
    if not isfinite(value):
        return ERROR_NAMES[0] if is_error(value, NOT_AVAILABLE) else ERROR_NAMES[1]
    return words.get(value, value + 0.0)
