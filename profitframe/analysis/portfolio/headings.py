"""What each column of a policy file is taken for."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from itertools import product

from profitframe.analysis.portfolio.history import carried_lines, current
from profitframe.engine.case import Case
from profitframe.engine.inputs import Numbers
from profitframe.engine.portfolio_terms import VALUATION_DATE
from profitframe.engine.validation import input_named
from profitframe.errors import InputError, Problems
from profitframe.names import listing, name_key, suggestion


class Use(Enum):
    """What a column can be besides an input. Each value is what `--map` calls it."""

    POLICY = "policy"
    COUNT = "count"
    YEARS = "duration"
    MONTHS = "duration_months"
    ISSUE_DATE = "issue_date"
    DAY_FIRST = "issue_date_day_first"
    MONTH_FIRST = "issue_date_month_first"
    VALUATION_DATE = VALUATION_DATE
    NOTHING = "nothing"


DURATIONS = (Use.YEARS, Use.MONTHS)
ISSUE_DATES = (Use.ISSUE_DATE, Use.DAY_FIRST, Use.MONTH_FIRST)


def _durations_in(*units: str) -> list[str]:
    stems = ("duration", "dur", "elapsed", "elapsed duration", "duration in force", "duration if")
    after = [" ".join(words) for words in product((*stems, "time in force"), ("", "in"), units)]
    before = [" ".join(words) for words in product(units, ("in force", "elapsed", "since issue"))]
    return after + before


_SPELLINGS = {
    Use.POLICY: ["id", "policy id", "point id", "policy number", "policy no", "policy ref"],
    Use.COUNT: ["policy count", "policies", "number of policies", "no of policies"],
    Use.YEARS: ["duration in force", *_durations_in("years", "year", "yrs", "yr", "y")],
    Use.MONTHS: _durations_in("months", "month", "mths", "mth", "mos", "mo", "m"),
    Use.ISSUE_DATE: [
        *(
            f"{event} date"
            for event in ("entry", "start", "commencement", "inception", "effective")
        ),
        *(f"date of {event}" for event in ("issue", "entry", "commencement", "inception")),
        *("policy issue date", "policy start date", "policy date", "issue dt", "issued"),
    ],
    Use.VALUATION_DATE: ["val date", "as at date", "as of date"],
}
_USES = {name_key(text): use for use, texts in _SPELLINGS.items() for text in (use.value, *texts)}

_ONE_YEAR = re.compile(r"(.+?)\s*\[\s*([1-9]\d{0,3})\s*\]")
WITH_UNIT = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]")
_CHANGES_NOTHING = re.compile(r"[$£€¥₹]|(?!PCT|MTH|BPS)[A-Z]{3}|(?i:years?|yrs|p\.?a\.?|annual)")


@dataclass(frozen=True)
class Reading:
    heading: str
    use: Use | None = None
    inputs: tuple[str, ...] = ()
    year: int = 0
    """The one year of the input that it sets, or 0 for all."""
    is_mapped: bool = False
    is_superseded: bool = False
    """It is a date of issue, beside a duration."""

    @property
    def meaning(self) -> str:
        if self.use is Use.NOTHING:
            return "description"
        if self.use:
            return self.use.value
        return listing((f"{n}[{self.year}]" if self.year else n for n in self.inputs), "and")


class Headings:
    def __init__(self, case: Case, mapping: Mapping[str, str]) -> None:
        self._case = case
        self._mapping = {name_key(theirs): (theirs, ours) for theirs, ours in mapping.items()}

    def knows(self, heading: str) -> bool:
        """Whether it would mark a row as the headings of a table of policies."""
        if name_key(heading) in self._mapping:
            return True
        reading = self._recognised(heading)
        return bool(reading.inputs) or reading.use in (*DURATIONS, *ISSUE_DATES)

    def read(self, headings: Sequence[str]) -> list[Reading]:
        problems, readings = Problems(), []
        for key in self._mapping.keys() - set(map(name_key, headings)):
            theirs = self._mapping[key][0]
            hint = suggestion(theirs, headings) or f" The columns are {listing(headings, 'and')}."
            problems.add("--map", f"there is no column {theirs}.{hint}")
        for heading in headings:
            with problems.gathering():
                readings.append(self._reading(heading))
        readings = _with_one_duration(readings)
        for fault in _repeats(readings):
            problems.add("", fault)
        for position, reading in enumerate(readings):
            with problems.gathering():
                readings[position] = self._with_second_meaning(reading, readings)
        problems.raise_any()
        return readings

    def _reading(self, heading: str) -> Reading:
        if name_key(heading) in self._mapping:
            reading = self._mapped(heading, self._mapping[name_key(heading)][1])
        else:
            reading = self._recognised(heading)
        for spec in map(self._case.spec, reading.inputs):
            if spec.setting or (reading.year and (spec.single or spec.shapes)):
                raise InputError(f"The column {heading} cannot differ by policy. Remove it.")
        return reading

    def _mapped(self, heading: str, ours: str) -> Reading:
        words = {name_key(use.value): use for use in Use}
        parts = []
        for typed in ours.split(","):
            part = self._recognised(typed.strip())
            if not part.inputs and name_key(typed) in words:
                part = Reading(heading, words[name_key(typed)])
            elif part.use is Use.NOTHING or (part.use and "," in ours):
                uses = listing(use.value for use in Use)
                hint = suggestion(typed, self._case.model.inputs)
                raise InputError(f"--map: {typed} is no input.{hint} Name an input, or {uses}.")
            parts.append(part)
        inputs = tuple(name for part in parts for name in part.inputs)
        return Reading(heading, parts[0].use, inputs, parts[0].year, is_mapped=True)

    def _recognised(self, heading: str) -> Reading:
        text, year = heading, 0
        if one_year := _ONE_YEAR.fullmatch(heading):
            text, year = one_year[1], int(one_year[2])
        elif (unit := WITH_UNIT.fullmatch(heading)) and _CHANGES_NOTHING.fullmatch(unit[2]):
            text = heading if name_key(heading) in _USES else unit[1]
        name = self.input_named(text)
        is_own = (
            name and name not in self._case.product.specs and name in self._case.model.dependents
        )
        if name_key(text) in _USES and not is_own and not year:
            return Reading(heading, _USES[name_key(text)])
        return Reading(heading, None, (name,), year) if name else Reading(heading, Use.NOTHING)

    def input_named(self, text: str) -> str:
        try:
            return input_named(self._case, text)
        except InputError:
            return self._present_amounts.get(name_key(text), "")

    @cached_property
    def _present_amounts(self) -> dict[str, str]:
        found = {name_key(current(name)): current(name) for name in carried_lines(self._case)}
        for name, texts in self._case.product.portfolio.other_names.items():
            found |= dict.fromkeys(map(name_key, texts), name)
        return found

    def _with_second_meaning(self, reading: Reading, all_readings: list[Reading]) -> Reading:
        """A sum assured is paid on death, and under an endowment at maturity as well."""
        case = self._case
        if len(reading.inputs) != 1 or reading.is_mapped:
            return reading
        first = reading.inputs[0]
        second = case.product.portfolio.shared_names.get(first)
        if not second or name_key(reading.heading).startswith(name_key(first)):
            return reading
        ours, other = case.value(first), case.value(second)
        has_column = any(second in each.inputs for each in all_readings)
        if has_column or not isinstance(other, Numbers) or not other.values.any():
            return reading
        figures = {*ours.values.flat, *other.values.flat} if isinstance(ours, Numbers) else ()
        if len(figures) == 1 and not reading.year:
            return replace(reading, inputs=(first, second))
        raise InputError(
            f"The column {reading.heading} could be {first}, {second} or both, which differ in the "
            f'workbook. Say which: --map "{reading.heading}={first}", or "...={first},{second}".'
        )


def _with_one_duration(readings: list[Reading]) -> list[Reading]:
    """Beside a duration, dates only describe."""
    if not any(reading.use in DURATIONS for reading in readings):
        return readings
    found = list(readings)
    for position, reading in enumerate(readings):
        if reading.use in ISSUE_DATES and not reading.is_mapped:
            found[position] = Reading(reading.heading, Use.NOTHING, is_superseded=True)
    return found


def _repeats(readings: Sequence[Reading]) -> Iterator[str]:
    taken: dict[tuple[str, int], str] = {}
    for reading in readings:
        names = list(reading.inputs)
        if reading.use in (*DURATIONS, *ISSUE_DATES):
            names = ["the duration"]
        elif reading.use and reading.use is not Use.NOTHING:
            names = [f"the {reading.use.value}"]
        for name in names:
            earlier = taken.setdefault((name, reading.year), reading.heading)
            if earlier != reading.heading:
                yield (
                    f"The columns {earlier} and {reading.heading} are both {name}. Keep one, or "
                    f'pass --map "{reading.heading}={Use.NOTHING.value}".'
                )
