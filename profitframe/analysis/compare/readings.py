"""One way of taking a column of theirs as a form of one of our lines."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from profitframe.analysis.compare import precision
from profitframe.analysis.compare.columns import Cells, Column
from profitframe.analysis.compare.expressions import bracketed, shifted
from profitframe.analysis.compare.forms import Form, Shape
from profitframe.analysis.compare.naming import Naming
from profitframe.analysis.compare.ours import Ours
from profitframe.analysis.compare.replay import Replay
from profitframe.analysis.compare.words import PRESENT_VALUE
from profitframe.analysis.review import TOLERANCE
from profitframe.engine.facts import Timing
from profitframe.engine.lines import Kind
from profitframe.formula.functions import Array

# How odd a scale or an offset is, and what else adds to the oddness of a reading.
USUAL, POSSIBLE, ODD = 0, 1, 3
_REVERSED, _ASIDE, _OTHER_WEIGHT, _DISCOUNTED = 0.4, 0.6, 0.7, 1.1
_SHAPES = {Shape.LINE: 0, Shape.TERM: 0.6, Shape.TOTAL: 1.2, Shape.WORKING: 1.4}


@dataclass(frozen=True, eq=False)
class Reading:
    ours: Ours
    column: Column
    form: Form
    offset: int
    """Added to their times, it gives ours."""
    scale: float
    """Their figures times this are the form's."""

    @property
    def line(self) -> str:
        return self.ours.owner(self.form.line)

    @cached_property
    def cells(self) -> Cells:
        cells = self.column.cells(self.offset, 0 if self.ours.starts_at_0(self.form) else 1)
        if len(cells.steps) > 1 and cells.steps[-1] == self.column.frame.last:
            is_ours = self.column.pinned and not self.column.mapped
            if self.form.line in self.ours.released and not is_ours:
                return Cells(cells.positions[:-1], cells.steps[:-1])
        return cells

    @cached_property
    def rounding(self) -> float:
        """As a share of their figures."""
        return float(self.half_units.sum() / (np.nansum(np.abs(self.theirs)) or 1))

    @cached_property
    def theirs(self) -> Array:
        return self.column.values[self.cells.positions] * self.scale

    @cached_property
    def half_units(self) -> Array:
        return self.column.half_units[self.cells.positions] * abs(self.scale)

    @property
    def periods(self) -> np.ndarray:
        return self.cells.steps * self.column.frame.per

    def on(self, replay: Replay, predicted: bool = False) -> Array:
        """What they should show, by cell and by scenario."""
        return self.ours.view(replay, self.form, self.column.frame.per, predicted)[self.cells.steps]

    def misfit(self, replay: Replay, predicted: bool = False) -> Array:
        """From 0, where only rounding is between them, to 1, by scenario."""
        return misfit(self.theirs[:, None], self.on(replay, predicted), self.half_units[:, None], 0)

    @property
    def can_stand_in(self) -> bool:
        """Whether their figures say what our line is in each period."""
        per, form = self.column.frame.per, self.form
        if self.ours.is_working(form.line):
            return False
        is_simple = not form.weights and not form.plus
        return per == 1 or (is_simple and self.ours.is_level(form.line, per) and not self._adds_up)

    @property
    def is_result(self) -> bool:
        """A single figure such as an NPV, from which no other column follows."""
        is_level = self.ours.is_level(self.form.line)
        return self.column.frame.is_loose and not is_level and bool(self.periods[0])

    @property
    def _adds_up(self) -> bool:
        return self.ours.roll_up(self.form) not in ("first", "last")

    def by_period(self, values: Array, blank: float = np.nan) -> Array:
        """Something of each cell, laid out from time 0."""
        frame = self.column.frame
        steps = np.full(frame.last + 1, blank, dtype=float)
        steps[self.cells.steps] = values
        if frame.is_loose and self.cells.steps[0] and self.ours.is_level(self.form.line):
            steps[1:] = values[0]
        return np.concatenate([steps[:1], np.repeat(steps[1:], frame.per)])[:, None]

    def as_line(self, replay: Replay, values: Array | None = None) -> Array:
        """Their figures, or others in their place, as values of our line."""
        by_period = self.by_period(self.theirs if values is None else values)
        return self.form.solved(by_period, lambda name: replay.settled(name)[:, :1])

    def as_change_in_line(self, replay: Replay, sizes: Array) -> Array:
        return np.nan_to_num(self.as_line(replay, sizes) - self.as_line(replay, sizes * 0))

    @property
    def naming(self) -> Naming:
        if self.column.pinned in (self.line, self.form.line):
            return Naming.OWN_NAME
        return self.column.names.get(self.line, Naming.NONE)

    @cached_property
    def oddness(self) -> float:
        """How far it departs from what their table and their heading lead one to expect."""
        form = self.form
        oddness = self.oddness_of_scale + self.oddness_of_offset + _SHAPES[form.shape]
        oddness += _REVERSED * (self.scale < 0) + _ASIDE * self.ours.is_aside(self.line)
        if form.is_discounted:
            return oddness + (0.1 if PRESENT_VALUE in self.column.wording.words else _DISCOUNTED)
        if self.ours.can_be_weighted(form):
            is_expected = self.column.frame.is_weighted and self.ours.is_amount(form.line)
            return oddness + _OTHER_WEIGHT * (form.is_weighted != is_expected)
        return oddness

    @property
    def is_usual(self) -> bool:
        """Shown as the rest of its table is, if perhaps with the other sign or only in part."""
        return self.oddness - _REVERSED * (self.scale < 0) < _OTHER_WEIGHT - 0.05

    @property
    def is_plain(self) -> bool:
        """Taken just as it stands."""
        return self.oddness - _ASIDE * self.ours.is_aside(self.line) < _REVERSED - 0.05

    @property
    def is_for_display(self) -> bool:
        """Rounded, where they must have calculated with more digits or else made a slip."""
        if not self.half_units.any():
            return False
        is_coarse = self.half_units.max() > precision.HALF_A_BASIS_POINT * 1.01
        is_rate = self.ours.is_rate(self.form.line) and not self.form.weights
        return self.column.frame.is_precise or (is_rate and is_coarse)

    @property
    def is_a_multiple(self) -> bool:
        """Of our line, in every period after time 0."""
        later = self.periods > 0
        ratios = self.theirs[later] / self.on(self.ours.replay)[later, 0]
        return bool(np.allclose(ratios, ratios[:1], 1e-6 + 4 * self.rounding, 0))

    def agrees_in_part(self, replay: Replay) -> bool:
        """In too many digits for chance: at first, or in most of its cells."""
        gaps = np.abs(self.theirs - self.on(replay)[:, 0])
        agrees = gaps <= self.half_units + TOLERANCE * np.abs(self.theirs)
        cells = self.cells.positions[agrees & (self.theirs != 0)].tolist()
        digits = precision.telling_digits(self.column.figures[cell] for cell in cells)
        is_mostly = agrees.mean() >= 0.5 or agrees[:3].all()
        return bool(is_mostly and len(cells) >= 3 and (digits >= 6 or self.naming))

    @property
    def is_input_in_a_table(self) -> bool:
        """A series is likelier to be a line, and a single figure an input."""
        if self.line in self.column.series.names and not self.ours.is_amount(self.line):
            return False
        return self.ours.is_input(self.line) and not self.column.frame.is_loose

    @property
    def preference(self) -> float:
        """Of readings that fit equally well, the lowest is taken."""
        words = 1.5 * min(self.naming, Naming.OTHER_NAME) + 0.1 * self.naming
        leaves_out = np.count_nonzero(self.theirs) < np.count_nonzero(self.column.values)
        return self.oddness + 0.2 * self.is_input_in_a_table + 0.8 * bool(leaves_out) - words

    @cached_property
    def oddness_of_scale(self) -> int:
        size = abs(self.scale)
        if _among(size, usual_scales(self.ours, self.column, self.form)):
            return USUAL
        return POSSIBLE if _among(size, possible_scales(self.ours, self.column, self.form)) else ODD

    @cached_property
    def oddness_of_offset(self) -> int:
        ours, frame, line = self.ours, self.column.frame, self.form.line
        lead = self.offset - frame.offset
        if lead == usual_lead(ours, self.column, self.form):
            return USUAL
        if self.offset in frame.offsets and line not in ours.results.profits:
            return POSSIBLE
        is_other_end = lead == (1 if ours.timing(line) is Timing.START else -1)
        return POSSIBLE if ours.is_stock(line) and (is_other_end or not lead) else ODD

    @property
    def formula(self) -> str:
        """Their figures in terms of our lines, as a mapping gives them."""
        text = shifted(self.form.formula, self.offset - self.column.frame.offset)
        size = abs(self.scale)
        if self.scale != 1:
            text = "-" * (self.scale < 0) + bracketed(text)
        if size != 1:
            text += f" / {size:.12g}" if size > 1 else f" * {1 / size:.12g}"
        return text


def misfit(theirs: Array, ours: Array, allowance: Array | float, axis: int) -> Array:
    """The share of the figures' size by which they differ. Their error cells are passed over."""
    ours = np.where(np.isnan(ours), 0, ours)
    sizes = np.abs(theirs) + np.abs(ours)
    gaps = (
        np.abs(theirs - ours)
        - allowance
        - TOLERANCE * np.fmax.reduce(sizes, axis, keepdims=True, initial=0)
    )
    total = np.fmax(sizes, 0).sum(axis)
    return np.fmax(gaps, 0).sum(axis) / np.where(total > 0, total, 1)


def _among(size: float, scales: Iterable[float]) -> bool:
    return any(abs(size - scale) <= 1e-9 * scale for scale in scales)


def usual_lead(ours: Ours, column: Column, form: Form) -> int:
    """A balance that they show at the start of a period is ours at the end of the one before."""
    if column.mapped and column.mapped.lead:
        return column.mapped.lead
    said, timing = column.wording.timing, ours.timing(form.line)
    if not (said and ours.is_stock(form.line)) or column.frame.is_loose:
        return 0
    if said is Timing.START and timing is Timing.END:
        return -1
    return int(said is Timing.END and timing is Timing.START)


def usual_scales(ours: Ours, column: Column, form: Form) -> list[float]:
    """The likeliest first."""
    frame, unit = column.frame, column.wording.unit
    if not ours.is_amount(form.line) or (frame.is_loose and ours.is_level(form.line)):
        counted = ours.counts if ours.kind(form.line) is Kind.SHARE else ()
        return [*([unit] if unit else ()), 1, *(1 / count for count in counted)]
    if not unit or _among(unit / frame.scale, ours.counts):
        return [frame.scale]
    return [unit, frame.scale]


def possible_scales(ours: Ours, column: Column, form: Form) -> list[float]:
    frame, per_policy = column.frame, [1 / count for count in ours.counts]
    if ours.is_rate(form.line) and not form.weights:
        return [0.01, 0.001]
    if form.weights and not ours.is_amount(form.line):
        return per_policy
    if not ours.is_amount(form.line):
        return [0.01, frame.scale, *per_policy]
    if frame.is_loose and ours.is_level(form.line):
        return [frame.scale]
    units: list[float] = [] if frame.knows_scale or column.digits < 2 else [1000, 1_000_000]
    units += [column.wording.unit] if column.wording.unit else []
    return [1, *units, *(unit * share for unit in (1, frame.scale, *units) for share in per_policy)]
