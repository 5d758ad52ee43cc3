"""A heading reduced to what it says: its words, its unit, and the moment that it speaks of."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from profitframe.engine.facts import Timing
from profitframe.names import name_key

PRESENT_VALUE = "pv"

_UNITS = {
    r"per (mille|1,?000)\b|‰": 0.001,
    r"\b(bps?|basis points)\b": 0.0001,
    r"[£$€'] ?'?000s?\b|\(000s?\)|\b000s\b|\b(in )?thousands\b|[£$€] ?k\b|\(k\)": 1000,
    r"[£$€] ?m[mn]?\b|\b(in )?millions\b|\(m[mn]?\)": 1_000_000,
    r"\(%[^)]*\)|\[%\]|(?<![\d.])%$": 0.01,
}
_TIMINGS = {
    Timing.START: r"\b(start|beg(in|inning)?|opening|[bs]o[ypm]|b/f(wd)?|brought forward)\b",
    Timing.END: r"\b(end|ending|closing|eo[ypm]|c/f(wd)?|carried forward)\b",
}
_AGE = r"[\[({]*(x|\d\d)[\])]?(\+[tkn](-1)?)?[)}]?"
_TIME = r"\(?[tkn](-1)?\)?"
# Each is tried on a whole heading, less its spaces and underscores.
_SYMBOLS = {
    rf"\(?a?q\)?{_AGE}": "mortality rate",
    rf"w{_AGE}": "lapse rate",
    rf"p{_AGE}": "survival probability",
    rf"{_TIME}\(?a?p\)?{_AGE}|\(?a?l\)?{_AGE}": "in force",
    r"s\(?[tk]\)?": "in force",
    rf"{_TIME}vx?": "reserve",
    rf"v\^?{_TIME}": "discount factor",
    rf"pr{_TIME}|pro{_TIME}": "profit vector",
    rf"(π|pi)({_TIME})?": "profit signature",
}
_PHRASES = {
    r"\bin ?force\b": "inforce",
    r"\bcash ?flows?\b": "cashflow",
    r"\bnet present value\b": "npv",
    r"\b(expected |actuarial )?present values?\b": PRESENT_VALUE,
    r"\bdcf\b": "pv cashflow",
    r"(?<=\w) (at (the )?)?(rdr|risk discount rate|hurdle rate)$": "",
    r"(?<=pv) at (issue|inception|outset|time 0)$": "",
    r"\bpay back\b": "payback",
    r"\binternal rate of return\b": "irr",
    r"\bpolicy values?\b": "reserve",
    r"\bper (policy|annum|year)\b|\bp a\b|\bof (the )?(year|period|month)\b": "",
}
_SPELT_OUT = {
    "account value": "av",
    "acquisition": "acq",
    "benefit": "ben bens claim clm payout outgo",
    "cashflow": "cf",
    "charge": "chg chrg",
    "commission": "comm comms commn",
    "cumulative": "cum cumul accumulated",
    "death": "dth",
    "discount": "disc",
    "discount factor": "df",
    "expense": "exp exps expn",
    "increase": "inc incr change chng movement δ",
    "inflation": "infl",
    "inforce": "if",
    "initial": "init",
    "interest": "int",
    "investment": "inv invt",
    "lapse": "surrender surr withdrawal wdl",
    "maintenance": "maint",
    "maturity": "mat",
    "mortality": "mort",
    "net cashflow": "ncf",
    "number": "no num nb count",
    "policy": "pol pols",
    "premium": "prem prems prm",
    "probability": "prob",
    PRESENT_VALUE: "epv apv discounted",
    "reinsurance": "ri reins reassurance",
    "reserve": "res rsv resv provision",
    "signature": "sig",
    "sum assured": "sa",
    "survival": "surv",
}
_FULL = {short: full.split() for full, shorts in _SPELT_OUT.items() for short in shorts.split()}
_JOINING = {"a", "an", "the", "of", "at", "on", "in", "to", "for", "from", "per"}
_IDLE = _JOINING | {
    "pp",
    "pa",
    "t",
    "total",
    "expected",
    "annual",
    "yearly",
    "amount",
    "year",
    "yr",
}
# With one of these, a heading that has the words of a line may well be some other quantity.
_QUALIFYING = {"less", "net", "plus", "after", "before", "excl", "excluding", "incl", "including"}
_CURRENCIES = {"gbp", "usd", "eur", "cad", "aud", "inr"}


@dataclass(frozen=True)
class Wording:
    words: frozenset[str]
    aside: frozenset[str] = frozenset()
    """The words in brackets."""
    timing: Timing | None = None
    unit: float | None = None
    """What its figures are to be multiplied by."""

    @property
    def is_qualified(self) -> bool:
        return not _QUALIFYING.isdisjoint(self.words | self.aside)


@lru_cache(maxsize=4096)
def wording(heading: str) -> Wording:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading)
    text = unicodedata.normalize("NFKC", spaced).casefold().replace("_", " ")
    unit = timing = None
    for pattern, size in _UNITS.items():
        text, found = re.subn(pattern, " ", text)
        unit = unit or (size if found else None)
    for moment, pattern in _TIMINGS.items():
        text, found = re.subn(pattern, " ", text)
        timing = timing or (moment if found else None)
    if meaning := _symbol(text):
        return Wording(_words(meaning), timing=timing, unit=unit)
    brackets = r"[(\[]([^()\[\]]*)[)\]]"
    outside, inside = re.sub(brackets, " ", text), " ".join(re.findall(brackets, text))
    return Wording(_words(outside), _words(inside), timing, unit)


def _symbol(text: str) -> str:
    squeezed = text.replace(" ", "")
    return next((words for form, words in _SYMBOLS.items() if re.fullmatch(form, squeezed)), "")


def _words(text: str) -> frozenset[str]:
    if meaning := _symbol(text):
        text = meaning
    text = re.sub(r"[\W_]+", " ", re.sub(r"[\d.]+ ?%", " ", text)).strip()
    for pattern, word in _PHRASES.items():
        text = re.sub(pattern, word, text)
    words: list[str] = []
    for word in map(name_key, text.split()):
        words += _FULL.get(word) or _FULL.get(_singular(word)) or [_singular(word)]
    return frozenset(words) - _IDLE - _CURRENCIES


def _singular(word: str) -> str:
    if word.endswith("ies"):
        return f"{word[:-3]}y"
    return word[:-1] if len(word) > 3 and word.endswith("s") and word[-2] not in "su" else word
