"""What the headings of a life table mean: `Age x`, `qx`, `l[x]+1`, `Durations 2+`."""

import re
from dataclasses import dataclass
from enum import Enum

from profitframe.excel.read.sheet import Cell
from profitframe.excel.read.times import as_time

ISSUE_AGE, ATTAINED_AGE = "issue_age", "attained_age"
OLDEST = 150


class Quantity(Enum):
    RATE = "rate"
    SURVIVORS = "survivors"
    OTHER = "other"
    """Certainly not the chance of dying: e_x, m_x, a lapse rate."""
    UNSTATED = "unstated"
    """The heading says whose figures they are, and not what they are: Male, 2017, AM92."""


def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns), re.IGNORECASE)


def _symbol(letters: str) -> str:
    """An actuarial symbol as a word of its own: q, qx, q_x, q(x), 1qx, q[x]."""
    return rf"(?<![^\W\d_])n?(?:{letters})(?:bar)?(?:[ _]?[xy])?(?![^\W\d_])"


_AGE = _any_of(
    r"(?<![a-z])(issue|entry|attained)?(ages?|âge|alter|edad|età|idade|leeftijd)(?![a-z])",
    r"^\[?[xy]\]?( ?\+ ?\d+)?$",
)
_ABOUT_AGE = _any_of(r"\b(by|between|to|table|mortality|min\w*|max\w*|basis)\b", "rate|prob|surviv")
_AGE_SPAN = re.compile(r"(\d{1,3}) ?(?:-|to) ?(\d{1,3})(?: years?)?", re.IGNORECASE)
_AGE_IN_WORDS = re.compile(r"(?:age )?(\d{1,3})(?: years?)?(?: (?:and|or) (?:over|older|more))?")

_RATE_SYMBOL = _any_of(_symbol("q"))
_RATE = _any_of(
    r"(probability|chance) of (dying|death)|death probabilit",
    r"^(rates?|ult(imate)?\.?|select)$|mortality|death rate",
)
_SURVIVORS = _any_of(_symbol("l"), r"survivors|\blives\b|number (surviving|living|alive)")
_OTHER = _any_of(
    rf"^n?([pmdeatncsr]|mu|μ|e°|e0)[ _]?\(?[xy]?\)?$|{_symbol('[pmdet]|mu|μ')}(?<=[xy])",
    r"surviv(al|e)|force|central|expect|person.years|number (dying|of deaths)|\bdeaths\b|exposure",
    r"(probability|chance) of surviving",
)
_NOT_FOR_A_YEAR = _any_of(
    r"^[2-9][ _]?q", r"^[1-9]\d[ _]?q", r"monthly|quarterly|per (month|quarter)"
)
NOT_MORTALITY = _any_of(
    r"improvement|factors?\b|\bscale\b|lapse|withdrawal|surrender|persistency|remarriage",
    r"incidence|premium|standard error",
)
CENTRAL_RATES = _any_of(r"central (death|mortality|rate)", r"death rates \((period|cohort)")
_PER_CENT = _any_of(r"%$|%\)|\(%|^%|cent\b")
_PER_MANY = _any_of(
    r"(?:per |\bx ?|qx ?x ?|[*×] ?)10{0,2}[, .]?000(?!\d)",
    r"(?<!\d)10{0,2}[, ]?000 ?[x*×]? ?q",
    r"‰|per ?mille|per thousand",
)
SCALE_IN_WORDS = _any_of(
    r"\b(rates?|mortality|qx?|figures)\b[^\d]{0,20}"
    r"(per ?cent|\(%\)|in %|per 100|per 1[, ]000|‰|per ?mille|per thousand)"
)
_WHOSE = _any_of(r"(?<![a-z])((fe)?males?|(wo)?men|unisex|(non.?)?smokers?)(?![a-z])", "^[MF]$")

_SELECT = re.compile(r"([ql])\[[xy](?:-(\d+))?\](?:\+(\d+))?")
_ULTIMATE = re.compile(r"([ql])[xy](?:\+(\d+))?")
_DURATION_WORD = re.compile(r"^(durations?|dur\.?|select|sel\.?|pol\.? ?y(ea)?r)[ _]*", re.I)


def names_age(text: str) -> bool:
    return bool(_AGE.search(text)) and len(text.split()) <= 6 and not _ABOUT_AGE.search(text)


def ages_meant_by(heading: str) -> str:
    """Which of the `select_rows` a heading over the ages states, if it states either."""
    heading = heading.lower()
    if "attained" in heading:
        return ATTAINED_AGE
    if any(word in heading for word in ("issue", "entry", "select", "[x]")):
        return ISSUE_AGE
    return ""


def as_age(cell: Cell | None) -> int | None:
    """40, `40-41`, `110+` or `100 and over`. A span of several years is no one age."""
    if time := as_time(cell):
        return time.number
    if not isinstance(cell, str):
        return None
    if span := _AGE_SPAN.fullmatch(cell):
        return int(span[1]) if int(span[2]) == int(span[1]) + 1 else None
    words = _AGE_IN_WORDS.fullmatch(cell.lower())
    return int(words[1]) if words else None


def spans_ages(cell: Cell | None) -> bool:
    return isinstance(cell, str) and bool(_AGE_SPAN.fullmatch(cell))


def quantity_of(heading: str) -> Quantity:
    if NOT_MORTALITY.search(heading) or _NOT_FOR_A_YEAR.search(heading):
        return Quantity.OTHER
    if _RATE_SYMBOL.search(heading):
        return Quantity.RATE
    if _OTHER.search(heading) and heading not in ("M", "N", "S", "T"):  # male, non-smoker...
        return Quantity.OTHER
    if _RATE.search(heading):
        return Quantity.RATE
    return Quantity.SURVIVORS if _SURVIVORS.search(heading) else Quantity.UNSTATED


def names_lives(heading: str) -> str:
    """The words that say whose rates these are, such as Male in `Male qx`."""
    return " ".join(match[0].lower().removesuffix("s") for match in _WHOSE.finditer(heading))


def is_per_cent(heading: str) -> bool:
    return bool(_PER_CENT.search(heading))


def lives_counted(heading: str) -> int:
    """The number of lives that a rate is for: 1,000 for `1000 qx`."""
    match = _PER_MANY.search(heading)
    if not match:
        return 1
    return int(re.sub(r"\D", "", match[0]) or 1000)


@dataclass(frozen=True)
class Step:
    """The place that a heading gives its column in a select table."""

    duration: int | None
    """None for the ultimate column, unless that is headed with a number, as `2+` is."""
    is_ultimate: bool = False
    rows_by: str = ""
    """What its notation says of the ages: q[x]+1 is by issue age, q[x-1]+1 by attained age."""
    years_on: int | None = None
    """For an ultimate column in notation, its age less the row's: 2 for q_{x+2}."""


def step_of(heading: str) -> Step | None:
    notation = re.sub(r"[\s_{}()$]", "", heading.lower())
    if select := _SELECT.search(notation):
        before, after = int(select[2] or 0), int(select[3] or 0)
        if before:
            return Step(after, rows_by=ATTAINED_AGE) if before == after else None
        return Step(after, rows_by=ISSUE_AGE if after else "")
    if ultimate := _ULTIMATE.search(notation):
        years_on = int(ultimate[2] or 0)
        return Step(None, True, ISSUE_AGE if years_on else "", years_on)
    if re.search(r"\bult(imate)?\b", heading, re.IGNORECASE):
        return Step(None, True)
    time = as_time(_DURATION_WORD.sub("", heading).replace("&", "and"))
    if time and time.number <= OLDEST and not re.match("month|quarter", time.word, re.IGNORECASE):
        return Step(time.number, time.carries_on)
    return None
