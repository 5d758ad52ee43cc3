"""Whether a case can be relied on: its checks, and every doubt about it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from profitframe.diagnostics import Diagnostic, Severity, warning
from profitframe.engine.backends import answer
from profitframe.engine.case import Case
from profitframe.engine.data import Request
from profitframe.engine.doubts import doubts
from profitframe.engine.lines import Caution, Line
from profitframe.engine.model import Model
from profitframe.formula.functions import Array
from profitframe.formula.text import FIRST_TEXT

# Two routes to one number agree if they are within this share of the largest number involved.
TOLERANCE = 1e-9
# What rounding can leave of an amount that should have cancelled.
_ROUNDING = 1e-12

PathOf = Callable[[str], Array]
"""A line from time 0, with a column for each scenario or one for them all."""


class Outcome(NamedTuple):
    """A check, in the scenario where it does worst."""

    check: Line
    difference: float
    allowed: float
    scenario: str = ""

    @property
    def passed(self) -> bool:
        return self.difference <= self.allowed

    def failure(self) -> Diagnostic:
        where = f" in {self.scenario}" if self.scenario else ""
        return Diagnostic(
            Severity.FAILURE,
            f"{self.check.title} is out by {self.difference:,.6g}{where}.",
            self.check.place,
            f"It requires {self.check.formula} = 0.",
        )


@dataclass(frozen=True)
class Review:
    outcomes: tuple[Outcome, ...] = ()
    remarks: tuple[Diagnostic, ...] = ()

    @property
    def checks(self) -> dict[str, bool]:
        return {outcome.check.name: outcome.passed for outcome in self.outcomes}

    @property
    def passed(self) -> bool:
        return not self.texts(Severity.FAILURE)

    @property
    def diagnostics(self) -> list[Diagnostic]:
        failures = [outcome.failure() for outcome in self.outcomes if not outcome.passed]
        return [*failures, *dict.fromkeys(self.remarks)]

    def texts(self, severity: Severity) -> list[str]:
        return [str(each) for each in self.diagnostics if each.severity is severity]

    @property
    def verdict(self) -> list[str]:
        """A sentence for each failure, or one to say that there is none."""
        if failures := self.texts(Severity.FAILURE):
            return [f"CHECK FAILS: {failure}" for failure in failures]
        count = len(self.outcomes)
        return [f"Checks: {count} of {count} pass."] if count else []

    def plus(self, remarks: Iterable[Diagnostic]) -> "Review":
        return Review(self.outcomes, (*self.remarks, *remarks))

    def merged(self, other: "Review") -> "Review":
        """The review of both, in which each failure and each doubt is told once."""
        outcomes = {outcome.check.name: outcome for outcome in self.outcomes}
        for outcome in other.outcomes:
            earlier = outcomes.setdefault(outcome.check.name, outcome)
            if earlier.passed and not outcome.passed:
                outcomes[outcome.check.name] = outcome
        said = {remark.message for remark in self.remarks}
        news = (remark for remark in other.remarks if remark.message not in said)
        return Review(tuple(outcomes.values()), (*self.remarks, *news))


def review(case: Case, path_of: PathOf | None = None) -> Review:
    """Of a case as the user gave it. `path_of` saves projecting it again."""
    path_of = path_of or _projected(case, (*watched_lines(case.model), *_self_referring(case)))
    remarks = (*stuck_lines(case, path_of), *doubts(case))
    return Review(remarks=remarks).merged(check(case, path_of))


def stuck_lines(case: Case, path_of: PathOf | None = None) -> list[Diagnostic]:
    """Own recursions that never leave 0."""
    names = _self_referring(case)
    path_of = path_of or _projected(case, names)
    remedy = "Does it need an opening value?"
    return [
        warning(f"{name} is 0 throughout.", case.model.lines[name].place, remedy)
        for name in names
        if not path_of(name).any()
    ]


def check(case: Case, path_of: PathOf | None = None) -> Review:
    """The checks and cautions alone, in every scenario: for a chunk of scenarios or policies."""
    path_of = path_of or _projected(case, watched_lines(case.model))
    outcomes = [_outcome(case, line, path_of) for line in case.model.checks]
    return Review(tuple(outcomes), tuple(_cautions(case, path_of)))


def watched_lines(model: Model) -> tuple[str, ...]:
    """The paths that `check` reads."""
    names = [line.name for line in model.of_type(Caution)]
    for line in model.checks:
        names += [line.name, *terms_of(model, line)]
    return tuple(dict.fromkeys(names))


def terms_of(model: Model, check: Line) -> list[str]:
    return [name for name in model.precedents[check.name] if name in model.items]


def roundings_in(case: Case, name: str) -> Array:
    """For each scenario, the size below which a line may be only the rounding of its inputs."""
    largest = np.zeros(case.scenarios)
    for each in case.model.upstream([name]) & case.data.inputs.keys():
        # A return that differs by scenario is never the largest input, and is costly to scan.
        if case.spec(each).unit.display != "percent":
            sizes = np.abs(case.data.inputs[each].values)
            largest = np.maximum(largest, sizes.max(axis=0, initial=0, where=sizes < FIRST_TEXT))
    return _ROUNDING * largest


def rounding_in(case: Case, name: str) -> float:
    """The same, for a case of one scenario."""
    return float(roundings_in(case, name)[0])


def _projected(case: Case, lines: Iterable[str]) -> PathOf:
    names = tuple(dict.fromkeys(lines))
    return (answer(case, Request(paths=names)).paths if names else {}).__getitem__


def _self_referring(case: Case) -> list[str]:
    precedents = case.model.precedents
    return [
        line.name
        for line in case.own_lines
        if line.name in precedents.get(line.name, ()) and not line.may_fail
    ]


def _outcome(case: Case, line: Line, path_of: PathOf) -> Outcome:
    differences = np.nan_to_num(np.abs(path_of(line.name)), nan=np.inf).max(axis=0)
    largest = np.ones(case.scenarios)
    for name in terms_of(case.model, line):
        sizes = np.abs(path_of(name)[1:])
        largest = np.maximum(largest, sizes.max(axis=0, initial=0, where=sizes < FIRST_TEXT))
    allowed = np.maximum(TOLERANCE * largest, roundings_in(case, line.name))
    differences = np.broadcast_to(differences, allowed.shape)
    worst = int((differences / allowed).argmax())
    return Outcome(line, float(differences[worst]), float(allowed[worst]), case.label_of(worst))


def _cautions(case: Case, path_of: PathOf) -> Iterator[Diagnostic]:
    for caution in case.model.of_type(Caution):
        holds = path_of(caution.name)[1:].all(axis=1)
        if not holds.all():
            first = int(holds.argmin()) + 1
            when = f"From {_when(case, first)}" if 1 < first < case.periods else ""
            yield warning(f"{caution.label}.", ", ".join(filter(None, (caution.place, when))))


def _when(case: Case, period: int) -> str:
    years, within = divmod(period - 1, case.periods_per_year)
    if case.periods_per_year == 1:
        return f"year {period}"
    unit = {4: "quarter", 12: "month"}.get(case.periods_per_year, "period")
    return f"{unit} {within + 1} of year {years + 1}"
