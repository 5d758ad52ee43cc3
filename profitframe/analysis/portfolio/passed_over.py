"""Columns that only describe the policies, but look as if they were meant for more."""

import re
from collections.abc import Collection, Mapping, Sequence

from profitframe.analysis.portfolio.headings import (
    DURATIONS,
    ISSUE_DATES,
    WITH_UNIT,
    Reading,
    Use,
)
from profitframe.analysis.portfolio.records import Records
from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.case import Case
from profitframe.engine.inputs import TABLE, TEXT, Numbers
from profitframe.errors import Problems
from profitframe.names import closest, name_key

_SURELY_A_DURATION = re.compile(r"duration|elapsed|sinceissue|policy(year|month)|^dur$")
_PERHAPS_A_DURATION = re.compile(r"inforce|issue|commence|incept|(entry|start)(year|month|d)")
_PERHAPS_A_COUNT = re.compile(r"count$|^(num|no|number)(of)?(pol|lives)|^lives$|^weight$")
_OF_AN_AGE = {"age", "birth", "dob", "born"}
_VAGUE = ("year", "policy", "type", "rate", "method", "factor", "level", "a", "b", "c")
_ALIKE = 0.8


def doubts_about_columns(
    case: Case, records: Records, readings: Sequence[Reading], groups: Collection[str]
) -> list[Diagnostic]:
    """The gravest are raised as questions, unless the policies are grouped by the column."""
    problems, found = Problems(), []
    for reading in readings:
        if reading.use is not Use.NOTHING or reading.is_mapped:
            continue
        heading = reading.heading
        suspect = _Suspect(case, heading, records.holds_words(heading), readings)
        if heading not in groups and (question := suspect.question()):
            problems.add("", f"The column {heading} {question}")
        elif meant := suspect.resembles():
            found.append(
                warning(
                    f"The column {heading} looks like {meant}, but only describes the policies.",
                    remedy=f'To use it, pass --map "{heading}={meant}". Or map it to nothing.',
                )
            )
    problems.raise_any()
    return found


class _Suspect:
    def __init__(
        self, case: Case, heading: str, is_text: bool, readings: Sequence[Reading]
    ) -> None:
        self._case, self._heading, self._key = case, heading, name_key(heading)
        uses = {reading.use for reading in readings}
        is_a_figure = not is_text or "date" in self._key
        self._may_be_duration = is_a_figure and uses.isdisjoint((*DURATIONS, *ISSUE_DATES))
        self._may_be_count = not is_text and Use.COUNT not in uses
        taken = {name for reading in readings for name in reading.inputs}
        self._words: dict[str, str] = {}
        """Each name of an input that it could be, as separate words, and that input."""
        for name in dict.fromkeys((*case.model.inputs, *case.model.lookups, *case.product.specs)):
            if name not in taken and not case.spec(name).setting and self._fits(name, is_a_figure):
                for text in (name, *case.meanings.other_names(name)):
                    self._words.setdefault(_spaced(text), name)

    def _fits(self, name: str, is_a_figure: bool) -> bool:
        value = self._case.given.get(name)
        is_text = value is not None and (not isinstance(value, Numbers) or bool(value.words))
        return is_a_figure or is_text or self._case.spec(name).unit in (TEXT, TABLE)

    def question(self) -> str | None:
        heading, nothing = self._heading, Use.NOTHING.value
        if self._may_be_duration and _SURELY_A_DURATION.search(self._key):
            return (
                "looks like a duration. If it is the whole years since issue, pass "
                f'--map "{heading}={Use.YEARS.value}"; or map it to {Use.MONTHS.value}, to an '
                f"input, or to {nothing}."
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
                f'pass --map "{heading}={name}". Or map it to {nothing}.'
            )
        names = [*self._words.values(), *([Use.COUNT.value] if self._may_be_count else [])]
        if name := closest(heading, names, cutoff=_ALIKE):
            return (
                f'is no input. Did you mean {name}? Say so with --map "{heading}={name}", or map '
                f"it to {nothing}."
            )
        return None

    def resembles(self) -> str | None:
        if not _OF_AN_AGE.isdisjoint(_spaced(self._heading).split()):
            return self._age()
        if name := _resembled(self._heading, self._words):
            return name
        patterns = (_SURELY_A_DURATION, _PERHAPS_A_DURATION)
        if self._may_be_duration and any(pattern.search(self._key) for pattern in patterns):
            return Use.ISSUE_DATE.value if "date" in self._key else Use.YEARS.value
        if self._may_be_count and _PERHAPS_A_COUNT.search(self._key):
            return Use.COUNT.value
        return None

    def _age(self) -> str | None:
        used = self._case.model.inputs
        names = (name for text, name in self._words.items() if "age" in text.split())
        return next((name for name in names if name in used), None)


def _spaced(text: str) -> str:
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+", apart.casefold()))


def _resembled(heading: str, words: Mapping[str, str]) -> str | None:
    """The input whose name is in the heading, or is spelt like it, or has the heading in it."""
    spaced = f" {_spaced(heading)} "
    within = [text for text in words if len(text) > 2 and f" {text} " in spaced]
    around = [text for text in words if spaced in f" {text} " and spaced.strip() not in _VAGUE]
    text = max(within, key=len, default=None) or closest(heading, words, cutoff=_ALIKE)
    return words.get(text or next(iter(around), ""))
