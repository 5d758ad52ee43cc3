"""What has been matched so far, and what that rules out."""

from collections.abc import Iterator, Sequence

import numpy as np

from profitframe.analysis.compare.columns import Column
from profitframe.analysis.compare.forms import Shape
from profitframe.analysis.compare.naming import Naming
from profitframe.analysis.compare.ours import Ours
from profitframe.analysis.compare.readings import ODD, Reading
from profitframe.analysis.compare.search.candidates import Trial, solvable
from profitframe.analysis.compare.search.fitting import Screen
from profitframe.engine.lines import Kind


class Matches:
    def __init__(self, ours: Ours, columns: Sequence[Column]) -> None:
        self.ours, self.columns = ours, list(columns)
        self.agreeing: dict[Column, Reading] = {}
        self.differing: dict[Column, Trial] = {}
        self.open: dict[Column, list[Trial]] = {}
        """The columns that are not matched, each with what it might be."""
        self.screen = Screen(ours, ours.replay, ours.forms)
        """Our formulas, run with the differing columns in the place of their lines."""

    @property
    def readings(self) -> list[Reading]:
        return [*self.agreeing.values(), *(trial.reading for trial in self.differing.values())]

    def whole_lines(self) -> set[Column]:
        """The columns that are all of a line, and so are not part of a sum."""
        readings = (each for each in self.readings if not each.is_input_in_a_table)
        return {each.column for each in readings if each.form.shape is Shape.LINE}

    def lines_taken(self) -> set[str]:
        """By a column that is named for the line. Another may only have the same figures."""
        named = (each for each in self.readings if each.naming > Naming.LOOSE)
        tabled = (each for each in named if not each.column.frame.is_loose)
        return {each.form.line for each in tabled if each.form.shape is Shape.LINE}

    def left(self) -> Iterator[Column]:
        """A sum stays in play until one of its parts is known to be a line."""
        matched, lines = {*self.agreeing, *self.differing}, self.whole_lines()
        matched.update(part for column in list(matched) for part in column.parts)
        for column in self.columns:
            if column.parts and (matched.issuperset(column.parts) or lines & set(column.parts)):
                continue
            if column not in matched:
                yield column

    def holder(self, line: str, besides: Column) -> Reading | None:
        """Another column that has been taken for the whole of a line."""
        for reading in self.readings:
            is_line = reading.form.line == line and reading.form.shape is Shape.LINE
            if is_line and _are_rivals(reading.column, besides):
                return reading
        return None

    def rival_result(self, column: Column) -> Reading | None:
        """The same heading on another sheet, where it is our result. This may be another model."""
        lines = [line for line in column.named if line in self.ours.results.carriers]
        for holder in filter(None, (self.holder(line, column) for line in lines)):
            is_elsewhere = holder.column.frame.sheet != column.frame.sheet and not column.pinned
            if is_elsewhere and holder.column.wording.words == column.wording.words:
                return holder
        return None

    def overrules(self, reading: Reading) -> bool:
        """A column headed as the result must be the result, and not a step before or after it.

        Nothing after it could show that it is wrong.
        """
        column, carriers = reading.column, self.ours.results.carriers
        if column.mapped and not column.mapped.is_bare:
            return False
        if self.ours.is_aside(reading.line) and reading.line not in column.named:
            return self._has_a_better_use(reading)
        named = [name for name in column.named if name in carriers or column.pinned]
        if not named:
            return False
        if reading.line in column.named:
            is_odd_scale = reading.oddness_of_scale == ODD and column.frame.knows_scale
            is_reversed = reading.scale < 0 and reading.line in carriers
            return is_reversed or is_odd_scale or reading.oddness_of_offset == ODD
        is_on_the_way = reading.line in carriers
        is_on_the_way |= any(reading.line in self.ours.upstream(name) for name in named)
        return is_on_the_way and not any(self.holder(name, column) for name in named)

    def _has_a_better_use(self, reading: Reading) -> bool:
        """Their only discount factors are for their NPV, even if they equal others of ours."""
        ours, lines = self.ours, reading.column.named
        if ours.kind(reading.line) is Kind.FACTOR and ours.results.discount:
            lines = [ours.results.discount]
        feeding = (line for line in lines if not ours.is_aside(line))
        return any(not self.holder(line, reading.column) for line in feeding)

    def is_harmless(self, trial: Trial) -> bool:
        """It feeds a profit that agrees, and would agree as well with this column in its place."""
        line, profits = trial.reading.line, self.ours.results.profits
        agreeing = {each.line for each in self.agreeing.values() if each.line in profits} - {line}
        feeds = any(line in self.ours.upstream(name) for name in agreeing)
        later = (each.reading.line for each in self.differing.values() if not each.is_ours)
        is_masked = any(line in self.ours.upstream(name) for name in later)
        return feeds and not (is_masked or trial.spoils) and solvable(trial.reading).can_stand_in

    def is_a_total(self, column: Column) -> bool:
        """A single figure that adds up a column of theirs is whatever that column is."""
        is_npv = self.ours.results.npv in column.named
        if column.mapped or is_npv or not (column.frame.is_loose and column.is_telling):
            return False
        tabled = (each for each in self.columns if not (each.frame.is_loose or each.parts))
        gaps = (abs(np.nansum(each.values) - column.values[0]) for each in tabled)
        return any(gap <= column.half_units[0] + 1e-9 * abs(column.values[0]) for gap in gaps)


def _are_rivals(holder: Column, other: Column) -> bool:
    is_alike = holder.frame.is_loose == other.frame.is_loose and not holder.frame.is_reference
    return holder is not other and is_alike and bool(np.isin(holder.times, other.times).any())
