"""Each difference described: where it is, what our formula gives there, and what slip it may be."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from profitframe.analysis.compare import patterns
from profitframe.analysis.compare.alignment import Row
from profitframe.analysis.compare.diagnosis import Diagnosis, Tolerance
from profitframe.analysis.compare.expressions import bracketed, shifted, terms_of, text_of
from profitframe.analysis.compare.forms import Shape
from profitframe.analysis.explain import with_numbers
from profitframe.engine.schedule import Part, Span
from profitframe.formula.functions import Array
from profitframe.formula.parser import parse
from profitframe.formula.render import to_text
from profitframe.formula.tree import Ref

__all__ = ["Difference", "Tolerance", "cause_of", "knock_on_of"]


@dataclass(frozen=True)
class Difference:
    """A line that differs. The tuples have an entry for each cell that does."""

    line: str
    label: str
    periods: tuple[int, ...]
    cells: tuple[str, ...]
    theirs: tuple[float, ...]
    ours: tuple[float, ...]
    expected: tuple[float, ...] = ()
    """What our formula gives on their figures."""
    input: str = ""
    formula: str = ""
    numbers: str = ""
    their_formula: str = ""
    pattern: str = ""
    npv_effect: float | None = None
    as_if: str = ""
    """Another value of an input that they do not show, which would give all their figures."""
    heading: str = ""
    """What they call it."""
    measure: str = ""
    """The measure that their figure is, if it is the last value of the line."""
    is_by_year: bool = False
    """Their figures are for years, each of which ends with the period given."""


def knock_on_of(diagnosis: Diagnosis, row: Row, wrong: np.ndarray) -> Difference:
    ours, reading = diagnosis.ours, row.reading
    cells, periods = np.flatnonzero(wrong), reading.periods[wrong]
    if row.column.frame.is_loose and not reading.is_result and periods[0]:
        periods = np.arange(1, ours.case.periods + 1)  # one figure stands for every period
        cells = np.zeros_like(periods)
    is_formula = ours.is_working(reading.line)
    measures = ours.model.measures.values() if reading.is_result else ()
    measure = next((each for each in measures if each.line == reading.line and not each.per), None)
    return Difference(
        reading.form.formula if is_formula else reading.line,
        measure.label if measure else ours.label(reading.line),
        tuple(periods.tolist()),
        tuple(row.column.figures[at].place for at in reading.cells.positions[cells].tolist()),
        tuple(reading.theirs[cells].tolist()),
        tuple(diagnosis.base[row][cells].tolist()),
        heading=row.column.series.heading,
        measure=measure.name if measure else "",
        is_by_year=row.column.frame.per == ours.case.periods_per_year > 1,
    )


def cause_of(diagnosis: Diagnosis, row: Row) -> Difference:
    reading, wrong = row.reading, diagnosis.causes[row]
    found = knock_on_of(diagnosis, row, wrong)
    first, expected = int(wrong.argmax()), diagnosis.expected[row][wrong]
    period = int(reading.periods[first])
    formula = _formula(diagnosis, row, period)
    numbers = ""
    if formula and row.column.frame.per == 1:
        numbers = with_numbers(
            parse(formula, diagnosis.ours.model.items), diagnosis.replay.reader(period)
        )
    source = diagnosis.ours.model.copied_from(reading.line)
    is_input = diagnosis.ours.is_input(source) and reading.form.shape is Shape.LINE
    return replace(
        found,
        expected=tuple(np.resize(expected, len(found.periods)).tolist()),
        input=source if is_input else "",
        formula=formula,
        numbers=numbers,
        their_formula=row.column.figures[reading.cells.positions[first]].formula,
        pattern=_pattern(diagnosis, row),
        npv_effect=_npv_effect(diagnosis, row),
    )


def _formula(diagnosis: Diagnosis, row: Row, period: int) -> str:
    form = row.reading.form
    if form.shape is not Shape.LINE:
        return form.formula
    own = diagnosis.ours.model.formulas.get(Part(form.line, Span.BODY if period else Span.OPENING))
    if not own or (row.reading.is_result and form.line == diagnosis.ours.results.npv):
        return ""
    return bracketed(to_text(own)) + form.weight_text if form.weights else to_text(own)


def _pattern(diagnosis: Diagnosis, row: Row) -> str:
    if row.is_as_written:
        return "it is rounded before it is used"
    reading, wrong = row.reading, diagnosis.causes[row]
    typed = patterns.typing([row.column.figures[at] for at in reading.cells.positions], wrong)
    if np.isnan(reading.theirs[wrong]).any():
        return typed
    slack = diagnosis.allowance(row) + diagnosis.bounds[row]
    unit = diagnosis.ours.case.period_name if row.column.frame.per == 1 else "step"
    shape = patterns.arithmetic(reading.theirs, diagnosis.expected[row], wrong, slack, unit)
    if not shape or shape.endswith(("should be", "throughout")):
        with np.errstate(all="ignore"):
            guesses = dict(_guesses(diagnosis, row))
        # A line that is moved has nothing to give in the first or the last period.
        cells = np.ones_like(wrong)
        if wrong[1:-1].sum() > 1:
            cells[[0, -1]] = False
        shape = patterns.among(reading.theirs, guesses, cells, 2 * slack) or shape
    unused = "" if row.is_used else "their later figures do not use it"
    return "; ".join(filter(None, (typed, shape, unused)))


def _guesses(diagnosis: Diagnosis, row: Row) -> Iterator[tuple[str, Array]]:
    """What their figures would be after each of the slips that our formula invites."""
    ours, reading, replay = diagnosis.ours, row.reading, diagnosis.replay
    formula, steps = ours.model.formulas.get(Part(reading.form.line)), reading.cells.steps
    expected = diagnosis.expected[row]
    if reading.is_result and ours.results.discount and reading.line == ours.results.npv:
        factor = replay.settled(ours.results.discount)[1, 0]
        yield (
            "it is discounted one period too far, as Excel's NPV does to time 0",
            expected * factor,
        )
        yield "it is discounted one period too little", expected / factor
        yield "it leaves out time 0", expected - replay.settled(reading.line)[0, 0]
        yield "it leaves out the last period", replay.settled(reading.line)[-2:-1, 0]
    if not formula or row.column.frame.per > 1 or row.column.frame.is_loose:
        return

    def as_shown(line: Array) -> Array:
        return reading.form.value(line, replay.settled)[steps, 0]

    own = replay.predicted(reading.form.line)
    slips = dict(_slips(to_text(formula), ours.case.period_name))
    for description, values in zip(slips, replay.tried(list(slips.values())), strict=True):
        yield description, as_shown(values)
    if reading.form.is_weighted:
        yield f"it is not weighted by{reading.form.weight_text[2:]}", own[steps, 0]
    for column in diagnosis.alignment.spare:
        if column.frame is row.column.frame:
            by_time = dict(zip(column.times.tolist(), column.values * reading.scale, strict=True))
            extra = np.array([by_time.get(step - reading.offset, 0) for step in steps.tolist()])
            yield f"it also adds their {column.title}", expected + extra
            yield f"it also takes off their {column.title}", expected - extra


def _slips(text: str, unit: str) -> Iterator[tuple[str, str]]:
    formula = parse(text)
    terms = terms_of(formula.root)
    for term in terms if 1 < len(terms) < 12 else ():
        shown = text_of(term.node)
        yield f"it leaves out {shown}", to_text(formula, {term.node: "0"})
        yield f"it has the wrong sign on {shown}", to_text(formula, {term.node: f"(-({shown}))"})
    for node in formula.references[:8]:
        if isinstance(node, Ref):
            name = text_of(node)
            for step, word in ((1, "early"), (-1, "late")):
                other = shifted(name, step)
                slip = f"{node.name} is one {unit} {word}: it has {other} for {name}"
                yield slip, to_text(formula, {node: other})
            if all(term.node != node for term in terms):
                yield f"it leaves out {name}", to_text(formula, {node: "1"})


def _npv_effect(diagnosis: Diagnosis, row: Row) -> float | None:
    reading = row.reading
    gaps = np.where(diagnosis.causes[row], reading.theirs - diagnosis.expected[row], 0)
    if not (reading.can_stand_in and np.isfinite(gaps).all()):
        return None
    slip = reading.as_change_in_line(diagnosis.replay, gaps)
    return diagnosis.ours.effect_on_npv(reading.form.line, slip)
