"""Names for the model, from the author's own defined names and headings."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from profitframe.excel import contents
from profitframe.excel.source.address import Box, Cell, letters
from profitframe.formula.parser import is_reserved
from profitframe.names import name_key
from profitframe.products.custom import is_special
from profitframe.spreadsheet.labels import Labels
from profitframe.spreadsheet.runs import Strip

LENGTH_RULE = "rule_periods"

_LONGEST = 36
_FILLERS = {"the", "a", "an", "of"}
_SIGNS = {"%": " pc ", "&": " and ", "+": " plus ", "#": " no ", "'": "", "’": ""}
_OWN_ROWS = (contents.PRODUCT_ROW, contents.FORMAT_ROW, LENGTH_RULE, "title", "remarks", "name")
_TIME_WORDS = ("year", "period", "month", "time", "quarter", "input", "value", "note", "unit")
"""A sheet of inputs would take these for its own headings."""


class Wish(NamedTuple):
    """What something would like to be called."""

    headings: Sequence[str]
    """The nearest first."""
    box: Box
    defined: str = ""
    is_input: bool = False

    @property
    def label(self) -> str:
        return self.headings[0] if self.headings else self.defined or str(self.box)


def wish_for_cell(labels: Labels, cell: Cell, is_input: bool) -> Wish:
    box = Box.between(cell, cell)
    return Wish(labels.of_cell(cell), box, labels.defined_name(box), is_input)


def wish_for_strip(labels: Labels, strip: Strip, is_input: bool) -> Wish:
    return Wish(labels.of_strip(strip), strip.box, labels.defined_name(strip.box), is_input)


def identifier(text: str) -> str:
    """`PV of claims (£)` as `pv_claims`."""
    for sign, word in _SIGNS.items():
        text = text.replace(sign, word)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)
    text = unicodedata.normalize("NFKC", text).lower()
    words = re.findall(r"[^\W_]+", text)
    words = [word for word in words if word not in _FILLERS or len(words) < 3] or words
    while len(words) > 1 and len("_".join(words)) > _LONGEST:
        words.pop()
    name = "_".join(word for word in words if f"_{word}".isidentifier())[:_LONGEST]
    return f"n{name}" if name[:1].isdigit() else name


def _without_asides(text: str) -> str:
    return re.sub(r"\s+[(\[][^)\]]*[)\]]", "", text) or text


def _candidates(wish: Wish) -> list[str]:
    """From the plainest to the one that nothing else can have."""
    sheet = wish.box.sheet
    words = [wish.defined] if wish.defined else []
    if wish.headings:
        nearest = _without_asides(wish.headings[0])
        words += [nearest, wish.headings[0]]
        words += [f"{_without_asides(other)} {nearest}" for other in wish.headings[1:]]
    plainest = words[0] if words else sheet
    if words:
        words.append(f"{sheet[:16]} {plainest}")
    address = f"{letters(wish.box.left)}{wish.box.top}".lower()
    found = [*filter(None, map(identifier, words)), f"{identifier(plainest)}_{address}".lstrip("_")]
    return list(dict.fromkeys(found))


class Names:
    def __init__(self) -> None:
        self._taken = {name_key(name) for name in _OWN_ROWS}

    def _is_free(self, name: str, is_input: bool = False) -> bool:
        if is_input and name.removesuffix("s") in _TIME_WORDS:
            return False
        return name_key(name) not in self._taken and not is_special(name) and not is_reserved(name)

    def take(self, *candidates: str, is_input: bool = False) -> str:
        # Numbering cannot free a name whose beginning is what makes it special.
        stem = candidates[-1] if not is_special(f"{candidates[-1]}_2") else f"own_{candidates[-1]}"
        numbered = (f"{stem}_{number}" if number > 1 else stem for number in count(1))
        name = next((each for each in candidates if self._is_free(each, is_input)), None)
        name = name or next(each for each in numbered if self._is_free(each, is_input))
        self._taken.add(name_key(name))
        return name

    def take_words(self, words: str, otherwise: str) -> str:
        return self.take(*filter(None, (identifier(words), otherwise)), is_input=True)

    def table(self, title: str, longest: int) -> str:
        """A table's name is that of a sheet too."""
        stem = identifier(title).removesuffix("_table")[: longest - len("_table_99")].rstrip("_")
        return self.take(f"{stem or 'rates'}_table")

    def share_out(self, wishes: Mapping[Hashable, Wish]) -> dict[Hashable, str]:
        """The earlier have first choice, unless each rival has words that tell it apart."""
        options = {key: _candidates(wish) for key, wish in wishes.items()}
        rivals: dict[str, list[Hashable]] = {}
        for key, candidates in options.items():
            rivals.setdefault(candidates[0], []).append(key)
        for keys in rivals.values():
            uses = Counter(name for key in keys for name in options[key])
            told_apart = [key for key in keys if _has_own_words(options[key], uses)]
            for key in keys if len(keys) > 1 else ():
                if len(told_apart) == len(keys) or key != keys[0]:
                    options[key] = [name for name in options[key] if uses[name] == 1] or options[
                        key
                    ]
        names = {}
        for key, wish in wishes.items():
            first, *others = options[key]
            own = [f"own_{first}"] if is_special(first) or is_reserved(first) else []
            names[key] = self.take(first, *others[:-2], *own, *others[-2:], is_input=wish.is_input)
        return names


def _has_own_words(candidates: Iterable[str], uses: Counter[str]) -> bool:
    """Whether something better than its sheet or its address is its alone."""
    return any(uses[name] == 1 for name in list(candidates)[1:-2])
