"""Names for the model, from the author's own defined names and headings."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from enum import Enum
from itertools import chain, count
from typing import NamedTuple

from profitframe.contents.address import Box, letters
from profitframe.excel import sheet_names
from profitframe.formula.parser import is_reserved
from profitframe.names import name_key
from profitframe.products.custom import is_special

LENGTH_RULE = "rule_periods"

_LONGEST = 40
_FILLERS = {"the", "an", "of"}
_SIGNS = {"%": " pc ", "&": " and ", "+": " plus ", "#": " no ", "'": "", "’": ""}
_TYPE_PREFIX = re.compile(r"^(arr|rng|tbl|inp)[._]", re.IGNORECASE)
_OWN_ROWS = (
    sheet_names.PRODUCT_ROW,
    sheet_names.FORMAT_ROW,
    LENGTH_RULE,
    "title",
    "remarks",
    "name",
)
_TIME_WORDS = (
    "year",
    "period",
    "month",
    "time",
    "quarter",
    "input",
    "value",
    "note",
    "unit",
    "label",
)
"""A sheet of inputs would take these for its own headings."""


class Role(Enum):
    """Each is also the word that is added to a name that the model keeps for itself."""

    RESULT = "result"
    INPUT = "input"
    SERIES = "series"
    LINE = "line"


class Wish(NamedTuple):
    """What something would like to be called."""

    headings: Sequence[str]
    """The nearest first."""
    box: Box
    role: Role
    defined: str = ""
    section: Sequence[str] = ()

    @property
    def label(self) -> str:
        return self.headings[0] if self.headings else self.defined or str(self.box)


def identifier(text: str) -> str:
    """`PV of claims (£)` as `pv_claims`."""
    text = _TYPE_PREFIX.sub("", text)
    for sign, word in _SIGNS.items():
        text = text.replace(sign, word)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).lower())
    words = [word for word in words if word not in _FILLERS or len(words) < 3] or words
    while len(words) > 1 and len("_".join(words)) > _LONGEST:
        words.pop()
    name = "_".join(word for word in words if f"_{word}".isidentifier())[:_LONGEST]
    return f"n{name}" if name[:1].isdigit() else name


def _without_asides(text: str) -> str:
    return re.sub(r"\s+[(\[][^)\]]*[)\]]", "", text) or text


def _qualified(name: str, qualifier: str) -> str:
    words = identifier(qualifier).partition("_and_")[0].split("_")
    words = [word for word in words if word not in name.split("_")][:3]
    if qualifier[:1].isdigit():
        return f"{name}_{''.join(words).removeprefix('n')}"
    return "_".join([*filter(None, words), name])


class _Options(NamedTuple):
    plain: str
    fuller: list[str]
    """With more of the author's words."""
    by_section: str
    by_sheet: str
    by_address: str


def _options(wish: Wish) -> _Options:
    sheet, nearest = wish.box.sheet, wish.headings[0] if wish.headings else ""
    address = f"{letters(wish.box.left)}{wish.box.top}".lower()
    short = identifier(_without_asides(nearest))
    plain = identifier(wish.defined) or short
    if not plain:
        plain = f"{identifier(sheet)}_{address}".lstrip("_")
        return _Options(plain, [], plain, plain, plain)
    if nearest[:1].isdigit() and not wish.defined and len(nearest) <= 8:
        plain = _qualified(
            short.removeprefix("n"), wish.headings[-1] if wish.headings[1:] else sheet
        )
        plain = plain if plain.isidentifier() else short
    fuller = [short, identifier(nearest)]
    fuller += [_qualified(short, _without_asides(other)) for other in wish.headings[1:] if short]
    fuller = [name for name in fuller if name and name != plain]
    by_section = _qualified(plain, _without_asides(wish.section[0])) if wish.section else ""
    return _Options(plain, fuller, by_section, _qualified(plain, sheet), f"{plain}_{address}")


class Names:
    def __init__(self, typed_texts: Iterable[str]) -> None:
        """The texts in typed series, which a sheet of inputs could mistake for inputs' names."""
        self._texts = {name_key(text) for text in typed_texts}
        self._taken = {name_key(name) for name in _OWN_ROWS}

    def _is_kept(self, name: str, is_input: bool) -> bool:
        """Whether the model has its own use for the name."""
        could_mislead = name.removesuffix("s") in _TIME_WORDS or name_key(name) in self._texts
        is_heading = is_input and could_mislead
        is_ours = name in _OWN_ROWS or name in sheet_names.TABLE_SHEETS
        return is_heading or is_ours or is_special(name) or is_reserved(name)

    def take(self, *candidates: str, role: Role = Role.LINE) -> str:
        """The first that is free, or else the last with a number."""
        allowed = [self._allowed(name, role) for name in candidates if name]
        numbered = (f"{allowed[-1]}_{number}" for number in count(2))
        name = next(each for each in chain(allowed, numbered) if name_key(each) not in self._taken)
        self._taken.add(name_key(name))
        return name

    def _allowed(self, name: str, role: Role) -> str:
        is_input = role in (Role.INPUT, Role.SERIES)
        others = ["time"] if name == "t" else []
        candidates = [name, *others, f"{name}_{role.value}", f"own_{name}"]
        return next(each for each in candidates if not self._is_kept(each, is_input))

    def table(self, title: str, longest: int) -> str:
        """A table's name is that of a sheet too."""
        words = [word for word in identifier(title).split("_") if word not in ("table", "tables")]
        while len(words) > 1 and len("_".join(words)) > longest - len("_table_9"):
            words.pop(0 if len(words) > 2 else -1)
        stem = identifier(" ".join(words))[: longest - len("_table_9")]
        name = f"{stem or 'rates'}_table"
        return self.take(f"{stem}_rates" if name in sheet_names.TABLE_SHEETS else name)

    def share_out(self, wishes: Mapping[Hashable, Wish]) -> dict[Hashable, str]:
        """The earlier have first choice, unless each rival has words that tell it apart."""
        options = {key: _options(wish) for key, wish in wishes.items()}
        rivals: dict[str, list[Hashable]] = {}
        for key, option in options.items():
            rivals.setdefault(option.plain, []).append(key)
        candidates: dict[Hashable, list[str]] = {}
        for keys in rivals.values():
            uses = Counter(name for key in keys for name in {*options[key].fuller})
            own = {key: [name for name in options[key].fuller if uses[name] == 1] for key in keys}
            peers = [key for key in keys if wishes[key].role is wishes[keys[0]].role]
            keeps_plain = len(peers) == 1 or not all(own[key] for key in peers)
            first = options[keys[0]]
            candidates[keys[0]] = [first.plain] if keeps_plain else []
            for key in keys:
                option = options[key]
                places = (option.by_sheet, first.by_sheet), (option.by_section, first.by_section)
                elsewhere = [name for name, firsts in places if name not in (firsts, option.plain)]
                candidates.setdefault(key, []).extend([*own[key], *elsewhere, option.by_address])
        return {key: self.take(*candidates[key], role=wish.role) for key, wish in wishes.items()}
