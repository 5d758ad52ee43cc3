"""Numbers as people type them: 6.25%, 6,25 %, £25,000, (1,082), 150bp, or a dash for zero."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from enum import Enum
from typing import NamedTuple

from profitframe.errors import InputError


class Mark(Enum):
    """The decimal mark that a file is known to use."""

    POINT = "."
    COMMA = ","
    UNKNOWN = "unknown"
    """Nothing says. 25,000 is then taken as thousands, but 25.000 is a doubt."""
    MIXED = "mixed"


class Numeral(NamedTuple):
    value: float
    decimals: int
    """The place of its last written digit: 4 for 6.25%."""


DAY_0 = datetime(1899, 12, 30)
"""From which Excel numbers its days."""

_DASHES = str.maketrans("−–—’", "---'")
_CURRENCY = r"(?:[£$€¥₹]|US\$|USD|GBP|EUR|CHF|CAD|AUD)"
_NUMERAL = re.compile(
    rf"(?P<sign>[-+]?)\s*{_CURRENCY}?\s*(?P<late_sign>[-+]?)\s*"
    r"(?P<digits>[0-9][0-9.,' ]*?|[.,][0-9]+)(?:e(?P<exponent>[-+]?[0-9]{1,3}))?"
    rf"\s*(?P<unit>%|‰|bps?|{_CURRENCY})?(?P<end_sign>-?)",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"-?[0-9]{1,20}(?:\.([0-9]{1,30}))?")
_BRACKETED = re.compile(rf"{_CURRENCY}?\s*\((.+)\)\s*(%|{_CURRENCY})?")
_ZERO = re.compile(rf"{_CURRENCY}?\s*-\s*{_CURRENCY}?")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_PLACES = {"%": 2, "‰": 3, "bp": 4, "bps": 4}
_LONGEST = 60


def _form(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}"
    return re.compile(rf"(?P<whole>{grouped}|[0-9]*)(?:[{decimal}](?P<fraction>[0-9]*))?")


_FORMS = {Mark.POINT: _form(".", ","), Mark.COMMA: _form(",", ".")}


def tidy(text: str) -> str:
    """Plain spaces and dashes, with nothing invisible and nothing at either end."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_DASHES)
        text = "".join(char for char in text if unicodedata.category(char) != "Cf")
    return " ".join(text.split())


def _split(text: str) -> tuple[re.Match[str] | None, bool]:
    if len(text) > _LONGEST:
        return None, False
    bracketed = _BRACKETED.fullmatch(text)
    inner = f"{bracketed[1].strip()}{bracketed[2] or ''}" if bracketed else text
    return _NUMERAL.fullmatch(inner), bool(bracketed)


def _readings(digits: str) -> dict[Mark, re.Match[str]]:
    return {mark: match for mark, form in _FORMS.items() if (match := form.fullmatch(digits))}


def looks_numeric(text: str) -> bool:
    match, _ = _split(text := tidy(text))
    return bool(_readings(match["digits"]) if match else _ZERO.fullmatch(text))


def parse_number(typed: str, mark: Mark = Mark.POINT) -> Numeral:
    if (plain := _PLAIN.fullmatch(typed)) and not _EITHER_WAY.fullmatch(typed.lstrip("-")):
        return Numeral(float(typed), len(plain[1] or ""))
    text = tidy(typed)
    if _ZERO.fullmatch(text):
        return Numeral(0.0, 0)
    match, bracketed = _split(text)
    readings = _readings(match["digits"]) if match else {}
    signs = "".join(match.group("sign", "late_sign", "end_sign")) + "-" * bracketed if match else ""
    if not match or not readings or len(signs) > 1:
        raise InputError(f'"{text[:_LONGEST]}" is not a number. Type one, such as 1250 or 6.25%.')
    places = _PLACES.get((match["unit"] or "").lower(), 0)
    if _EITHER_WAY.fullmatch(match["digits"]):
        mark = _settle(text, match["digits"], mark, bool(places or match["exponent"]))
    reading = readings.get(mark) or next(iter(readings.values()))
    whole, fraction = re.sub(r"\D", "", reading["whole"]), reading["fraction"] or ""
    shift = int(match["exponent"] or 0) - places
    value = float(Decimal(f"{whole or 0}.{fraction or 0}").scaleb(shift))
    if math.isinf(value):
        raise InputError(f'"{text}" is too large a number.')
    return Numeral(-value if signs == "-" else value, len(fraction) - shift)


def _settle(text: str, digits: str, mark: Mark, is_scaled: bool) -> Mark:
    """Which way to read 25,000 or 25.000."""
    written = Mark.COMMA if "," in digits else Mark.POINT
    if is_scaled:  # nobody writes thousands of per cent
        return written
    if mark in _FORMS:
        return mark
    if mark is Mark.UNKNOWN and written is Mark.COMMA:
        return Mark.POINT
    plain, decimal = re.sub("[.,]", "", digits), f"{float(digits.replace(',', '.')):g}"
    raise InputError(
        f'"{text}" could be {plain} or {decimal}, and the file does not settle its decimal '
        f"mark. Type {plain} for thousands, or {digits}0 for a decimal."
    )


def decimal_mark(texts: Iterable[str]) -> Mark:
    """The mark used by those numbers that can be read only one way."""
    seen = set()
    for text in texts:
        if "." in text or "," in text:
            match, _ = _split(tidy(text))
            readings = _readings(match["digits"]) if match else {}
            seen |= set(readings) if len(readings) == 1 else set()
    return Mark.MIXED if len(seen) > 1 else next(iter(seen), Mark.UNKNOWN)


def parse_list(typed: str, mark: Mark = Mark.POINT) -> list[float]:
    """One number, or several between semicolons or commas, as in 3%,3%,4%."""
    text = tidy(typed)
    if ";" in text or ", " in text:
        items = text.split(";" if ";" in text else ", ")
        return [parse_number(item, mark).value for item in items]
    if "," not in text or text.startswith("("):
        return [parse_number(text, mark).value]
    items = text.split(",")
    is_grouped = re.fullmatch(rf"-?{_CURRENCY}?[1-9][0-9]{{0,2}}(,[0-9]{{3}})+(\.[0-9]+)?", text)
    has_padding = any(re.match(r"0[0-9]", item) for item in items[1:])
    if is_grouped and (has_padding or not text[0].isdigit()):
        return [parse_number(text).value]
    if is_grouped or has_padding or re.fullmatch(r"-?[0-9]+,[0-9]+ ?%", text):
        raise InputError(
            f'"{text}" could be one number or a list. Write one number with no commas, or a list '
            "with a space after each comma."
        )
    return [parse_number(item).value for item in items]
