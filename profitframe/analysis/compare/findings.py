"""The outcome of a comparison, as plain data."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from profitframe.analysis.compare.alignment import Row, unused_text
from profitframe.analysis.compare.causes import Difference, cause_of, knock_on_of
from profitframe.analysis.compare.coverage import Coverage, coverage_of, spans
from profitframe.analysis.compare.diagnosis import Diagnosis
from profitframe.analysis.compare.forms import Shape
from profitframe.analysis.compare.hidden_line import hidden_cause
from profitframe.analysis.compare.inference import infer_inputs
from profitframe.analysis.compare.measures import compare_measures, shape_difference
from profitframe.analysis.compare.ours import Ours
from profitframe.analysis.compare.patterns import steady_ratio
from profitframe.engine.facts import Timing
from profitframe.names import name_key

Verdict = Literal["match", "differ", "inconclusive"]

_DWARFS = 5


@dataclass(frozen=True)
class Match:
    """One of their rows. `theirs` and `ours` are as a mapping takes them."""

    theirs: str
    ours: str
    heading: str
    place: str
    evidence: str = ""
    outcome: str = ""
    values: tuple[float, float] | None = None
    """Theirs and ours, for a single figure."""


@dataclass(frozen=True)
class Findings:
    verdict: Verdict
    covered: tuple[str, ...]
    not_covered: tuple[str, ...]
    causes: tuple[Difference, ...]
    knock_on: tuple[Difference, ...]
    conflicts: tuple[str, ...]
    doubts: tuple[str, ...]
    matches: tuple[Match, ...]
    unmatched_theirs: tuple[Match, ...]
    unmatched_ours: tuple[str, ...]
    unread: tuple[str, ...]
    notes: tuple[str, ...]
    compared: tuple[str, ...]
    period_name: str
    periods_per_year: int
    warnings: tuple[str, ...] = ()

    @property
    def match(self) -> bool:
        return self.verdict == "match"

    def when(self, difference: Difference) -> str:
        if difference.measure:
            return ""
        if difference.is_by_year:
            return (
                f"year {spans([period // self.periods_per_year for period in difference.periods])}"
            )
        return f"{self.period_name} {spans(difference.periods)}" if difference.periods else ""


def findings_of(diagnosis: Diagnosis) -> Findings:
    ours, alignment = diagnosis.ours, diagnosis.alignment
    coverage, measures = coverage_of(diagnosis), compare_measures(diagnosis)
    _excuse_what_leaves_no_trace(diagnosis, coverage)
    causes, knock_on = _differences(diagnosis)
    shapes = [cause for cause in measures.causes if cause.input]
    if coverage.longer_term and all(cause.line != "term" for cause in shapes):
        shapes.append(shape_difference(diagnosis, "term", coverage.longer_term))
    causes = [*shapes, *causes, *(cause for cause in measures.causes if not cause.input)]
    doubts = [*alignment.doubts, *(() if causes else coverage.doubts)]

    verdict: Verdict = "inconclusive"
    if causes:
        verdict = "differ"
    elif coverage.is_enough and not (doubts or alignment.conflicts):
        verdict = "match"

    compared = list(dict.fromkeys(name for row in diagnosis.rows for name in _lines_in(row)))
    outcomes = {each.line: "cause" for each in measures.causes}
    outcomes |= {each.line: "knock-on" for each in measures.knock_on}
    matches = [_match(diagnosis, row) for row in alignment.rows]
    for name, each in measures.compared.items():
        outcome, values = outcomes.get(name, "agrees"), (each.theirs[0], each.ours[0])
        matches.append(
            Match(each.heading, name, each.heading, each.cells[0], "heading", outcome, values)
        )
    unmatched = [
        Match(s.heading, "", s.heading, s.place, why) for s, why in alignment.unmatched.items()
    ]
    headings = Counter(name_key(each.heading) for each in (*matches, *unmatched))
    return Findings(
        verdict=verdict,
        covered=(*coverage.covered, *measures.compared),
        not_covered=tuple(coverage.missing),
        causes=tuple(causes),
        knock_on=(*knock_on, *measures.knock_on),
        conflicts=tuple(alignment.conflicts),
        doubts=tuple(doubts),
        matches=tuple(_addressed(each, headings) for each in matches),
        unmatched_theirs=tuple(_addressed(each, headings) for each in unmatched),
        unmatched_ours=tuple(name for name in ours.model.items if name not in compared),
        unread=(*alignment.unread, *measures.passed_over),
        notes=tuple(alignment.notes),
        warnings=(*alignment.warnings, *_common_multiple(diagnosis), *_undoing(diagnosis, causes)),
        compared=(*compared, *measures.compared),
        period_name=ours.case.period_name,
        periods_per_year=ours.case.periods_per_year,
    )


def _excuse_what_leaves_no_trace(diagnosis: Diagnosis, coverage: Coverage) -> None:
    """Where the result agrees, an input of theirs that should have moved it is not our input."""
    proof = [row for row in coverage.proof if not row.column.frame.is_loose]
    if not proof or any(diagnosis.differs(row, diagnosis.base[row]).any() for row in proof):
        return
    ours = diagnosis.ours
    for row in diagnosis.rows:
        is_guess = row.is_used and not row.column.pinned
        is_guess &= ours.is_input(row.reading.line) or row.column.frame.is_loose
        if (
            is_guess
            and diagnosis.causes[row].any()
            and row.reading.line in ours.upstream(ours.results.earnings)
        ):
            diagnosis.causes[row][:] = False
            diagnosis.alignment.warnings.append(unused_text(row.reading))


def _common_multiple(diagnosis: Diagnosis) -> Iterator[str]:
    ours, ratios = diagnosis.ours, []
    for row in diagnosis.rows:
        base, theirs = diagnosis.base[row], row.reading.theirs
        if ours.is_amount(row.reading.line) and row.column.is_telling and base.any():
            slack = diagnosis.allowance(row)
            ratios.append(steady_ratio(theirs, base, np.ones(len(base), bool), slack))
    ratio = ratios[0] if len(ratios) > 1 and len(set(ratios)) == 1 else None
    if ratio and ratio > 0 and ratio != 1:
        yield (
            f"All their amounts are {ratio:g} times ours. If that is only their unit or their "
            f"number of policies, pass --unit {1 / ratio:.12g}."
        )


def _undoing(diagnosis: Diagnosis, causes: list[Difference]) -> Iterator[str]:
    """Causes that dwarf the NPV and then cancel are the mark of a wrong match."""
    ours, effects = diagnosis.ours, [cause.npv_effect or 0 for cause in causes]
    if not ours.results.npv or not effects:
        return
    npv = float(ours.replay.settled(ours.results.npv)[-1, 0])
    if max(map(abs, effects)) > _DWARFS * max(abs(npv), abs(sum(effects))):
        yield (
            "These causes are large and mostly cancel, so a row may have been matched wrongly. "
            "Check the matches, and correct any with --map."
        )


def _addressed(match: Match, headings: Counter[str]) -> Match:
    """A heading that is blank, or that they use twice, gives way to its cell."""
    key = name_key(match.heading)
    return match if key and headings[key] == 1 else replace(match, theirs=match.place)


def _lines_in(row: Row) -> Iterator[str]:
    form, ours = row.reading.form, row.reading.ours
    if form.shape is Shape.TERM:
        names = [row.reading.line] if not row.agrees else []
    else:
        names = [form.line, *(name for _, name in form.plus)]
    return (name for name in names if not ours.is_working(name))


def _differences(diagnosis: Diagnosis) -> tuple[list[Difference], list[Difference]]:
    wrong = [row for row in diagnosis.rows if diagnosis.causes[row].any()]
    causes = [cause_of(diagnosis, row) for row in wrong]
    following: dict[str, Difference] = {}
    for row in diagnosis.rows:
        is_working = diagnosis.ours.is_working(row.reading.line)
        if diagnosis.knock_on[row].any() and row not in wrong and not is_working:
            difference = knock_on_of(diagnosis, row, diagnosis.knock_on[row])
            following.setdefault(difference.line, difference)
    for cause in causes:
        following.pop(cause.line, None)
    knock_on = list(following.values())

    is_explained = any(cause.input or " is one " in cause.pattern for cause in causes)
    inferred = [] if is_explained else infer_inputs(diagnosis)
    accounted_for = [knock_on_of(diagnosis, row, diagnosis.causes[row]) for row in wrong]
    if not inferred:
        if not (hidden := hidden_cause(diagnosis)):
            return causes, knock_on
        diagnosis.excuse_causes()
        return [hidden], [*accounted_for, *knock_on]
    as_if = ", or ".join(each.description for each in inferred[:3])
    if len(causes) == 1 or len(inferred) > 1:
        return [replace(cause, as_if=as_if) for cause in causes], knock_on
    # One input that they do not show accounts for all of them.
    name, theirs, _, effect = inferred[0]
    first = (float(diagnosis.ours.replay.settled(name)[1, 0]),)
    cause = Difference(name, diagnosis.ours.label(name), (), causes[0].cells[:1], (theirs,), first)
    cause = replace(cause, expected=first, input=name, as_if=as_if, npv_effect=effect)
    diagnosis.excuse_causes()
    return [cause], [*accounted_for, *knock_on]


def _match(diagnosis: Diagnosis, row: Row) -> Match:
    outcome = "agrees"
    if diagnosis.causes[row].any():
        outcome = "cause"
    elif diagnosis.knock_on[row].any():
        outcome = "knock-on"
    elif diagnosis.differs(row, diagnosis.base[row], diagnosis.bounds[row]).any():
        outcome = "differs"
    reading, series = row.reading, row.column.series
    formula = reading.formula
    if reading.is_result and reading.line == diagnosis.ours.results.npv:
        formula = formula.replace(reading.line, "npv")
    evidence = ", ".join([row.evidence, *_how_shown(row)])
    values = None
    if row.column.frame.is_loose:
        values = float(reading.theirs[0]), float(diagnosis.base[row][0])
    is_made_up = row.column.is_quiet and not row.column.parts
    theirs = series.place if is_made_up else series.heading
    return Match(theirs, formula, series.heading, series.place, evidence, outcome, values)


def _how_shown(row: Row) -> Iterator[str]:
    reading, ours, line = row.reading, row.reading.ours, row.reading.form.line
    if reading.scale < 0:
        yield "with the sign reversed"
    yield from _units(ours, line, abs(reading.scale))
    lead = reading.offset - row.column.frame.offset
    if lead == -1 and ours.is_stock(line) and ours.timing(line) is not Timing.START:
        yield "at the start of the period"
    elif lead:
        yield f"for the period {'after' if lead > 0 else 'before'}"


def _units(ours: Ours, line: str, size: float) -> Iterator[str]:
    if size == 0.01 and not ours.is_amount(line):
        yield "in per cent"
        return
    count = next((n for n in ours.counts if round(size * n, 9) in (1, 1000, 1_000_000)), 1)
    if size != 1 and count != 1:
        yield f"for {count:,.0f} policies"
        size = round(size * count, 9)
    if size > 1:
        yield f"in units of {size:,.10g}"
    elif size < 1:
        yield f"times {1 / size:,.10g}"
