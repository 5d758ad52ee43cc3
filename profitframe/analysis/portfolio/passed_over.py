"""Columns that no figure depends on. Each is named, and the most doubtful stop the run."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from profitframe.analysis.portfolio.headings import DURATIONS, ISSUE_DATES, WITH_UNIT, Reading, Use
from profitframe.analysis.portfolio.records import Records
from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.case import Case
from profitframe.engine.inputs import TABLE, TEXT, Numbers
from profitframe.engine.portfolio_terms import VALUATION_DATE
from profitframe.errors import Problems
from profitframe.names import closest, listing, name_key

_SURELY_A_DURATION = re.compile(r"duration|elapsed|sinceissue|^dur(if)?$|^pol(icy)?(year|yr|month)")
_OF_THE_ISSUE = re.compile(r"issue|commence|incept|entry|start|inforce")
_OF_A_COUNT = re.compile(r"count$|^(num|no|number)(of)?(pol|lives)|^lives$|^weight$|pols")
_OF_AN_AGE = {"age", "birth", "dob", "born"}
_ALIKE = 0.8
_NOTHING = Use.NOTHING.value
_GIVE_A_DURATION = (
    f"For policies in force, give a column {Use.YEARS.value} or {Use.ISSUE_DATE.value}."
)


def doubts_about_columns(
    case: Case, records: Records, readings: Sequence[Reading], groups: Collection[str]
) -> list[Diagnostic]:
    """Grouping by a column, or mapping it to nothing, shows that it is meant only to describe."""
    problems, found, others = Problems(), [], []
    for reading in readings:
        heading = reading.heading
        if reading.use is not Use.NOTHING or reading.is_mapped:
            continue
        suspect = _Suspect(case, records, heading, readings)
        may_ask = heading not in groups and not reading.is_superseded
        if may_ask and (question := suspect.question()):
            problems.add("", f"The column {heading} {question}")
        elif not reading.is_superseded and (doubt := suspect.doubt()):
            found.append(doubt)
        elif heading not in groups:
            others.append(heading)
    problems.raise_any()
    if others:
        message = f"These columns are not inputs, and only describe: {', '.join(others)}."
        remedy = f'Say what one is with --map "{others[0]}=NAME", or map it to {_NOTHING}.'
        found.append(warning(message, remedy=remedy))
    return [*found, *_undated(case, readings)]


def _is_dated(readings: Sequence[Reading]) -> bool:
    return any(reading.use in (*DURATIONS, *ISSUE_DATES) for reading in readings)


def _has_valuation_date(case: Case, readings: Sequence[Reading]) -> bool:
    is_given = VALUATION_DATE in case.given and VALUATION_DATE not in case.model.dependents
    return is_given or any(reading.use is Use.VALUATION_DATE for reading in readings)


def _undated(case: Case, readings: Sequence[Reading]) -> Iterator[Diagnostic]:
    """Signs that policies which are valued as new business may be in force."""
    if _is_dated(readings):
        return
    signs = [f"a {VALUATION_DATE}"] if _has_valuation_date(case, readings) else []
    for reading in readings:
        is_idle = reading.inputs and case.model.dependents.keys().isdisjoint(reading.inputs)
        words = _spaced(reading.heading).split()
        if is_idle and "year" in words and _OF_THE_ISSUE.search(name_key(reading.heading)):
            signs.append(f"a column {reading.heading}")
    if signs:
        message = (
            f"Every policy is valued as new business, though there is {listing(signs, 'and')}."
        )
        yield warning(message, remedy=_GIVE_A_DURATION)


class _Suspect:
    def __init__(
        self, case: Case, records: Records, heading: str, readings: Sequence[Reading]
    ) -> None:
        self._case, self._heading, self._key = case, heading, name_key(heading)
        self._is_of_an_age = not _OF_AN_AGE.isdisjoint(_spaced(heading).split())
        self._is_dates = records.holds_dates(heading)
        self._is_text = records.holds_words(heading) and not self._is_dates
        self._may_be_duration = not (self._is_text or self._is_of_an_age or _is_dated(readings))
        self._may_be_count = not self._is_text and all(r.use is not Use.COUNT for r in readings)
        self._has_valuation_date = _has_valuation_date(case, readings)
        taken = {name for reading in readings for name in reading.inputs}
        self._words: dict[str, str] = {}
        """Each name of an input that it could be, as separate words, and that input."""
        for name in dict.fromkeys((*case.model.inputs, *case.model.lookups, *case.product.specs)):
            if name not in taken and not case.spec(name).setting and self._could_be(name):
                for text in (name, *case.meanings.other_names(name)):
                    self._words.setdefault(_spaced(text), name)

    def _could_be(self, name: str) -> bool:
        value = self._case.given.get(name)
        is_text = value is not None and (not isinstance(value, Numbers) or bool(value.words))
        return not self._is_text or is_text or self._case.spec(name).unit in (TEXT, TABLE)

    def question(self) -> str | None:
        heading = self._heading
        if self._is_dates:
            if self._may_be_duration and self._has_valuation_date:
                return f"has dates, and no column gives a duration. {self._map_as_issue_date()}"
            return None
        if self._may_be_duration and _SURELY_A_DURATION.search(self._key):
            return (
                "looks like a duration. If it is the whole years since issue, pass "
                f'--map "{heading}={Use.YEARS.value}"; or map it to {Use.MONTHS.value}, to an '
                f"input, or to {_NOTHING}."
            )
        unit = WITH_UNIT.fullmatch(heading)
        if unit and (name := self._words.get(_spaced(unit[1]))):
            return (
                f"may not be in the units of {name}. Convert it, and name it {name}; or pass "
                f'--map "{heading}={name}" to take it as it is.'
            )
        if self._key == "age" and (name := self._age()):
            return (
                f"is no input. Did you mean {name}? If it is the age at issue, and not today's, "
                f'pass --map "{heading}={name}". Or map it to {_NOTHING}.'
            )
        names = [*self._words.values(), *([Use.COUNT.value] if self._may_be_count else [])]
        if name := closest(heading, names, cutoff=_ALIKE):
            return (
                f"is no input. Did you mean {name}? If it is just that, pass "
                f'--map "{heading}={name}". Or map it to {_NOTHING}.'
            )
        return None

    def _map_as_issue_date(self) -> str:
        option = f'--map "{self._heading}={Use.ISSUE_DATE.value}"'
        return f"If they are dates of issue, pass {option}. Or map it to {_NOTHING}."

    def doubt(self) -> Diagnostic | None:
        """A likeness is no proof, so no mapping is offered that takes the figures as typed."""
        unused = f"The column {self._heading} is not used"
        if self._may_be_duration and (self._is_dates or _OF_THE_ISSUE.search(self._key)):
            remedy = self._map_as_issue_date() if self._is_dates else _GIVE_A_DURATION
            return warning(f"{unused}, so every policy is valued as new business.", remedy=remedy)
        name = self._age() if self._is_of_an_age else _resembled(self._heading, self._words)
        if not name and self._may_be_count and _OF_A_COUNT.search(self._key):
            name = Use.COUNT.value
        if not name:
            return None
        remedy = f"If so, work that out from it in a column of its own. Or map it to {_NOTHING}."
        return warning(f"{unused}, but may bear on {name}.", remedy=remedy)

    def _age(self) -> str | None:
        names = (name for text, name in self._words.items() if "age" in text.split())
        return next((name for name in names if name in self._case.model.inputs), None)


def _spaced(text: str) -> str:
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+", apart.casefold()))


def _resembled(heading: str, words: Mapping[str, str]) -> str | None:
    """The input whose name is in the heading, or is spelt like it."""
    spaced = f" {_spaced(heading)} "
    within = [text for text in words if len(text) > 2 and f" {text} " in spaced]
    text = max(within, key=len, default=None) or closest(heading, words, cutoff=_ALIKE)
    return words[text] if text else None
