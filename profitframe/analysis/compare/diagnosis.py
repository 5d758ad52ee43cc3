"""Separates the cells that are causes from those that only follow from them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from profitframe.analysis.compare.alignment import Alignment, Row
from profitframe.analysis.compare.ours import Ours
from profitframe.analysis.compare.precision import HALF_A_BASIS_POINT
from profitframe.analysis.compare.replay import Change, Replay, nudged
from profitframe.analysis.compare.standing_in import replayed
from profitframe.analysis.review import TOLERANCE
from profitframe.formula.functions import Array

# What subtraction can lose, as a share of the largest number that went in.
_CANCELLATION = 1e-12
_ROWS_OF_A_PRINTED_TABLE = 4
_VALUES_AT_ONCE = 6_000_000


@dataclass(frozen=True)
class Tolerance:
    """The user's own allowance for each figure, in place of half a unit of its last digit."""

    absolute: float | None = None
    relative: float | None = None

    @property
    def is_set(self) -> bool:
        return self.absolute is not None or self.relative is not None


class Diagnosis:
    """Each array has an entry for each of a row's cells."""

    def __init__(self, ours: Ours, alignment: Alignment, tolerance: Tolerance) -> None:
        self.ours, self.alignment, self.tolerance = ours, alignment, tolerance
        order = {name: place for place, name in enumerate([*ours.model.inputs, *ours.model.items])}
        self.rows = sorted(alignment.rows, key=lambda row: order.get(row.reading.line, len(order)))
        self.base = {row: row.reading.on(ours.replay)[:, 0] for row in self.rows}
        self.half_units = {row: self._rounding_of(row) for row in self.rows}
        self.leading = self._leading_rows()
        lenient = [row.reading for row in self.leading if self._is_lenient(row)]
        self.replay, self.changes = replayed(ours, [row.reading for row in self.leading], lenient)
        self.expected = {row: self.expected_in(row, self.replay)[:, 0] for row in self.rows}
        self.noise = {row: self._noise(row) for row in self.rows}
        self.bounds = {row: self._carried_rounding(row) for row in self.rows}
        """How far rounding in other figures can move each."""
        if any(self._unexplained(row).any() for row in self.rows):
            self._bound_rounding()
        self.causes = {row: self._unexplained(row) for row in self.rows}
        self.knock_on = self._knock_on()
        self._blame_the_earliest()

    def _rounding_of(self, row: Row) -> Array:
        """A short number is not always a rounded one."""
        theirs = row.reading.theirs
        is_whole = np.array_equal(theirs, self.base[row]) and not (theirs % 1).any()
        return np.zeros_like(theirs) if is_whole or row.is_as_written else row.reading.half_units

    def _carried_rounding(self, row: Row) -> Array:
        """A printed table has workings that it does not show, which add half a unit."""
        line = self.ours.model.copied_from(row.reading.form.line)
        is_worked = not (self.ours.is_input(line) or self.ours.is_rate(line))
        alike = (each for each in self.rows if each.column.frame is row.column.frame)
        is_printed = sum(self.half_units[each].any() for each in alike) >= _ROWS_OF_A_PRINTED_TABLE
        is_printed &= not (row.column.frame.is_precise or self.tolerance.is_set)
        return self.half_units[row] * (is_worked and is_printed)

    def _leading_rows(self) -> list[Row]:
        """For each line, the row whose figures take its place. Any other is checked against it."""
        usable = [
            row
            for row in self.rows
            if row.is_used and row.reading.can_stand_in and not self._only_agrees_in_total(row)
        ]
        tabled = {row.reading.form.line for row in usable if not row.column.frame.is_loose}
        usable = [
            row for row in usable if not (row.reading.is_result and row.reading.line in tabled)
        ]
        usable.sort(
            key=lambda row: (
                row.agrees,
                row.column.frame.is_loose or row.column.frame.is_reference,
                len(row.reading.form.lines),
                -len(row.reading.theirs),
                row.reading.half_units.max(),
            )
        )
        taken: dict[str, set[int]] = {}
        leading = []
        for row in usable:
            periods = taken.setdefault(row.reading.form.line, set())
            if not periods.issuperset(row.reading.periods.tolist()):
                periods.update(row.reading.periods.tolist())
                leading.append(row)
        return leading

    def _only_agrees_in_total(self, row: Row) -> bool:
        return row.agrees and bool(row.reading.form.plus)

    def _is_lenient(self, row: Row) -> bool:
        return row.reading.is_for_display and not row.is_as_written

    def expected_in(self, row: Row, replay: Replay) -> Array:
        return row.reading.on(replay, predicted=row in self.leading)

    def _noise(self, row: Row) -> Array:
        form, model = row.reading.form, self.replay.model
        terms = [name for line in form.lines for name in (line, *model.precedents.get(line, ()))]
        sizes = [self._size_of(name) for name in terms if name in self.replay.bodies]
        return TOLERANCE * np.nan_to_num(np.abs(self.base[row])) + _CANCELLATION * max(sizes)

    def _size_of(self, name: str) -> float:
        return float(np.fmax.reduce(np.abs(self.replay.settled(name)), None, initial=0))

    def allowance(self, row: Row) -> Array:
        if not self.tolerance.is_set:
            return self.half_units[row] + self.noise[row]
        relative = (self.tolerance.relative or 0) * np.abs(self.base[row])
        return np.maximum(self.tolerance.absolute or 0, relative) + self.noise[row]

    def differs(self, row: Row, values: Array, more: Array | float = 0) -> np.ndarray:
        theirs = row.reading.theirs
        agrees = np.abs(theirs - values) <= self.allowance(row) + more
        # Where nobody is left to divide by, they show an error or 0.
        is_nothing = np.isnan(theirs) | ((theirs == 0) & bool(row.reading.form.weights))
        return ~agrees & ~(is_nothing & np.isnan(values))

    def _unexplained(self, row: Row) -> np.ndarray:
        wrong = self.differs(row, self.expected[row], self.bounds[row])
        # In a copy of our own tables, a figure must follow from theirs even if it equals ours.
        if self.tolerance.is_set or not (row.column.pinned and self._anything_differs):
            wrong &= self.differs(row, self.base[row])
        if (errors := wrong & np.isnan(row.reading.theirs)).any():
            wrong &= ~(errors & np.isnan(self.expected_in(row, self._with_their_errors)[:, 0]))
        return wrong

    @cached_property
    def _anything_differs(self) -> bool:
        return any(self.differs(row, self.base[row]).any() for row in self.rows)

    @cached_property
    def _with_their_errors(self) -> Replay:
        """NaN wherever a formula would inherit an error from one of their cells."""
        errors = {
            row.reading.form.line: row.reading.by_period(row.reading.theirs * 0, 0)
            for row in self.leading
        }
        return self.ours.replay.with_changes(nudged(self.changes, errors))

    def _doubt_in(self, row: Row) -> Array:
        """How far the figures that they calculated with could be from those that stand in."""
        reading, halves = row.reading, self.half_units[row]
        is_ours = np.abs(reading.theirs - self.base[row]) <= self.noise[row]
        if is_ours.all() and (reading.column.is_level or reading.column.frame.is_precise):
            return np.zeros_like(halves)
        if self._is_lenient(row):
            kept = ~self.differs(row, self.expected[row])
            return np.where(
                kept, 0 if reading.column.frame.is_precise else HALF_A_BASIS_POINT, halves
            )
        return halves

    def _doubts(self) -> dict[str, Array]:
        """By line. One that is got by dividing out their weights has the weights' doubt as well."""
        doubts: dict[str, Array] = defaultdict(lambda: np.zeros((self.ours.case.periods + 1, 1)))
        for row in self.leading:
            doubt = row.reading.as_change_in_line(self.replay, self._doubt_in(row))
            doubts[row.reading.form.line] += np.abs(doubt)
        weights = {name: doubts[name] for name in self.ours.falling if doubts[name].any()}
        if weights:
            moved = self.ours.replay.with_changes(nudged(self.changes, weights))
            for reading in (row.reading for row in self.leading if row.reading.form.weights):
                gaps = reading.as_line(moved) - reading.as_line(self.replay)
                doubts[reading.form.line] += np.nan_to_num(np.abs(gaps))
        return {name: doubt for name, doubt in doubts.items() if doubt.any()}

    def _bound_rounding(self) -> None:
        """How far each prediction could move if their rounded figures were not rounded.

        Each figure is nudged in a scenario of its own, and the effects are added. In a long
        projection, figures of one row that are far apart share a scenario.
        """
        doubts = self._doubts()
        times = self.ours.case.periods + 1
        width = max(_VALUES_AT_ONCE // (2 * len(self.ours.names) * times), 1)
        stride = min(times, max(width // max(len(doubts), 1), 3))
        cells = [(name, first) for name in doubts for first in range(stride)]
        wanted = {name for row in self.rows for name in row.reading.form.lines}
        for start in range(0, len(cells), width):
            nudges = _either_way(cells[start : start + width], doubts, stride)
            replay = self.ours.replay.with_changes(nudged(self.changes, nudges), wanted)
            for row in self.rows:
                effects = np.nan_to_num(
                    np.abs(self.expected_in(row, replay) - self.expected[row][:, None])
                )
                if effects.shape[1] > 1:
                    self.bounds[row] += np.maximum(effects[:, 0::2], effects[:, 1::2]).sum(axis=1)

    def _knock_on(self) -> dict[Row, np.ndarray]:
        """The cells that differ, and that the causes alone would have changed."""
        changes = {}
        for row in self.leading:
            if self.causes[row].any():
                theirs = np.where(self.causes[row], row.reading.theirs, np.nan)
                changes[row.reading.form.line] = Change(row.reading.as_line(self.replay, theirs))
        carried = self.ours.replay.with_changes(changes)
        found = {}
        for row in self.rows:
            moved = ~(np.abs(row.reading.on(carried)[:, 0] - self.base[row]) <= self.allowance(row))
            found[row] = self.differs(row, self.base[row]) & moved & ~self.causes[row]
        return found

    def _blame_the_earliest(self) -> None:
        """A row that cannot stand in for a line, as a year for its months, explains others."""
        wrong = [row for row in self.rows if self.causes[row].any()]
        rough = [row for row in wrong if row.column.frame.per > 1 or not row.reading.can_stand_in]
        later = [row for row in wrong if any(self._comes_before(other, row) for other in rough)]
        # A balance that they show at the start of each period has no last value to stand in.
        last = self.ours.case.periods
        short = [row for row in wrong if row.reading.periods[-1] == last - 1]
        for row in wrong:
            is_only_last = row.reading.periods[self.causes[row]].tolist() == [last]
            if is_only_last and any(self._feeds(other, row) for other in short):
                later.append(row)
        for row in later:
            self.knock_on[row] = self.knock_on[row] | self.causes[row]
            self.causes[row] = np.zeros_like(self.causes[row])

    def excuse_causes(self) -> None:
        """Makes knock-ons of them all."""
        for row, wrong in self.causes.items():
            self.knock_on[row] = self.knock_on[row] | wrong
            self.causes[row] = np.zeros_like(wrong)

    def _feeds(self, first: Row, second: Row) -> bool:
        used = (self.ours.upstream(self.ours.owner(line)) for line in second.reading.form.lines)
        return any(first.reading.line in lines for lines in used)

    def _comes_before(self, earlier: Row, later: Row) -> bool:
        def start(row: Row) -> tuple[int, int]:
            return int(row.reading.periods[self.causes[row].argmax()]), self.rows.index(row)

        is_first = not self._feeds(later, earlier) or start(earlier) < start(later)
        return self._feeds(earlier, later) and is_first


def _either_way(
    cells: list[tuple[str, int]], doubts: Mapping[str, Array], stride: int
) -> dict[str, Array]:
    """For each set of cells, one scenario with them up and one with them down."""
    nudges = {name: np.zeros((len(doubts[name]), 2 * len(cells))) for name, _ in cells}
    for scenario, (name, first) in enumerate(cells):
        nudges[name][first::stride, 2 * scenario] = doubts[name][first::stride, 0]
        nudges[name][first::stride, 2 * scenario + 1] = -doubts[name][first::stride, 0]
    return nudges
