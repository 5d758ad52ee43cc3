"""Decides which of our lines each of their columns is.

Columns that equal a line are matched first. One that differs is then put in the place of the line
that it might be, and is taken for it if their later columns come to agree. What is left goes by
its heading. Each choice changes what our formulas give, so the search goes round until it is still.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from profitframe.analysis.compare import habits, precision
from profitframe.analysis.compare.columns import Column, added_up
from profitframe.analysis.compare.fitting import Screen
from profitframe.analysis.compare.forms import Shape
from profitframe.analysis.compare.naming import Naming
from profitframe.analysis.compare.ours import Ours
from profitframe.analysis.compare.readings import ODD, Reading, replayed
from profitframe.analysis.compare.replay import Changes, Replay, nudged
from profitframe.analysis.compare.trials import (
    NEAR,
    Standing,
    Trial,
    candidates,
    in_turn,
    run_trials,
    second_thoughts,
    solvable,
)
from profitframe.analysis.compare.words import PRESENT_VALUE
from profitframe.engine.lines import Kind

# The most values that one batch of trials may hold.
_VALUES_AT_ONCE = 12_000_000
_MOST_TRIALS, _MOST_SUMS = 120, 24
_UNITS_OF_ROUNDING = 5


class Matcher:
    def __init__(self, ours: Ours, columns: Sequence[Column]) -> None:
        self.ours, self.columns = ours, list(columns)
        self.agreeing: dict[Column, Reading] = {}
        self.differing: dict[Column, Trial] = {}
        self.open: dict[Column, list[Trial]] = {}
        """The columns that are not matched, each with what it might be."""
        self.screen = Screen(ours, ours.replay, ours.forms)

    def run(self) -> "Matcher":
        self.ours.counts += habits.policy_counts(self.columns, self.screen)
        habits.guess(self.columns, self.screen)
        standing = self._survey()
        if sums := list(self._sums_worth_trying())[:_MOST_SUMS]:
            self.columns += sums
            standing = self._survey()
        while chosen := self._choose(standing):
            self.differing |= {trial.reading.column: trial for trial in chosen}
            standing = self._survey()
        return self

    def _survey(self) -> Standing:
        """Matches whatever agrees with our formulas, given the columns that differ."""
        earlier = self.agreeing
        changes = self._replay_differences()
        self._fit(keeping=earlier)
        if unmoved := self._left_as_ours(earlier):
            self.differing |= {each.column: Trial(each, 0, is_ours=True) for each in unmoved}
            changes = self._replay_differences()
            self._fit(keeping=self.agreeing)
        if habits.learn(self.agreeing.values(), self.columns):
            self._fit(keeping={})
        overruled = [column for column, each in self.agreeing.items() if self._is_overruled(each)]
        for column in overruled:
            del self.agreeing[column]
        taken = self._lines_taken()
        self.open = {}
        for column in self._left():
            trials = candidates(column, self.screen, taken)
            self.open[column] = [trial for trial in trials if not self._is_overruled(trial.reading)]
        differing = [solvable(trial.reading) for trial in self.differing.values()]
        return Standing(
            self.screen.replay, changes, [*self.agreeing.values()], differing, self.open
        )

    def _replay_differences(self) -> Changes:
        readings = [solvable(trial.reading) for trial in self.differing.values()]
        readings = [each for each in readings if each.can_stand_in and not each.is_result]
        replay, changes = replayed(self.ours, readings)
        nudges = {each.form.line: _roundings(each, replay) for each in readings if each.rounding}
        noise = self.ours.replay.with_changes(nudged(changes, nudges)) if nudges else None
        if replay is not self.screen.replay:
            self.screen = Screen(self.ours, replay, self.ours.forms, noise)
        return changes

    def _left_as_ours(self, earlier: dict[Column, Reading]) -> list[Reading]:
        """Columns that agreed with us, and in their sheet did not move with the latest cause."""
        lost = earlier.keys() - self.agreeing.keys() - self.differing.keys()
        readings = (earlier[column] for column in earlier if column in lost and column.is_telling)
        return [each for each in readings if each.oddness < ODD and each.can_stand_in]

    def _readings(self) -> list[Reading]:
        return [*self.agreeing.values(), *(trial.reading for trial in self.differing.values())]

    def _lines_taken(self) -> set[str]:
        """By a column that is named for the line. Another may only have the same figures."""
        readings = [each for each in self._readings() if not each.column.frame.is_loose]
        return {
            each.form.line
            for each in readings
            if each.form.shape is Shape.LINE and each.naming > Naming.LOOSE
        }

    def _left(self) -> Iterator[Column]:
        """A sum stays in play until one of its parts is known to be a line."""
        matched, lines = {*self.agreeing, *self.differing}, self._whole_lines()
        matched.update(part for column in list(matched) for part in column.parts)
        for column in self.columns:
            if column.parts and (matched.issuperset(column.parts) or lines & set(column.parts)):
                continue
            if column not in matched:
                yield column

    def _fit(self, keeping: dict[Column, Reading]) -> None:
        fits = {}
        for column in self.columns:
            if column not in self.differing:
                kept = keeping.get(column)
                fits[column] = (
                    kept if kept and self.screen.fits(kept) else self.screen.best_fit(column)
                )
        self.agreeing = {column: reading for column, reading in fits.items() if reading}
        lines = self._whole_lines()
        self.agreeing = {c: each for c, each in self.agreeing.items() if lines.isdisjoint(c.parts)}

    def _whole_lines(self) -> set[Column]:
        readings = (each for each in self._readings() if not each.is_input_in_a_table)
        return {each.column for each in readings if each.form.shape is Shape.LINE}

    def _is_overruled(self, reading: Reading) -> bool:
        """A column headed as the result must be the result, and not a step on the way to it.

        Nothing after it could show that it is wrong.
        """
        column, ours = reading.column, self.ours
        if column.mapped and not column.mapped.is_bare:
            return False
        if ours.is_aside(reading.line) and not reading.naming:
            # Their only discount factors are for their NPV, even if they equal others of ours.
            is_factor = ours.kind(reading.line) is Kind.FACTOR and ours.results.discount
            rivals = [ours.results.discount] if is_factor else column.named
            return any(not ours.is_aside(name) and not self.holder(name, column) for name in rivals)
        named = [name for name in column.named if name in ours.results.carriers or column.pinned]
        if not named:
            return False
        if reading.line in column.named:
            is_odd_scale = reading.oddness_of_scale == ODD and column.frame.knows_scale
            is_reversed = reading.scale < 0 and reading.line in ours.results.carriers
            return is_reversed or is_odd_scale or reading.oddness_of_offset == ODD
        is_on_the_way = any(reading.line in ours.upstream(name) for name in named)
        return is_on_the_way and not any(self.holder(name, column) for name in named)

    def holder(self, line: str, besides: Column) -> Reading | None:
        """Another column that has been taken for the whole of a line."""
        for reading in self._readings():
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

    def _sums_worth_trying(self) -> Iterator[Column]:
        """They may have initial and renewal expenses, where we have one line for both."""
        lines = self._whole_lines()
        spare = [c for c in self.columns if c.digits and not (c.pinned or c in lines)]
        spare = [c for c in spare if not c.frame.is_loose and np.nanmax(np.abs(c.values)) >= 1]
        seen: set[frozenset[Column]] = set()
        for column in (column for column in spare if column in self.open):
            others = [each for each in spare if each.frame is column.frame and each is not column]
            for line in column.names:
                is_part = self.ours.is_amount(line) and line not in self.ours.results.carriers
                if self.ours.is_input(line) or not is_part:
                    continue
                for group in (
                    () if self.holder(line, column) else self._partners(line, column, others)
                ):
                    if (key := frozenset((column, *group))) not in seen:
                        seen.add(key)
                        total = added_up([each for each in spare if each in key])
                        total.names, total.only = {line: Naming.LOOSE}, (line,)
                        yield total

    def _partners(
        self, line: str, column: Column, others: list[Column]
    ) -> list[tuple[Column, ...]]:
        """Columns with words like the line's, or else next to one that is named for it."""
        alike = [other for other in others if line in other.names]
        if column.named and line not in column.named and not alike:
            return []
        groups = [*combinations(alike, 1), *combinations(alike, 2)]
        if line in column.named:
            nearby = (other for other in others if abs(other.order - column.order) <= 2)
            groups += [(other,) for other in nearby if other in self.open and not other.named]
        return list(groups)

    def _choose(self, standing: Standing) -> list[Trial]:
        """The next columns to take for lines from which they differ."""
        if within_rounding := self._all_but_agreeing():
            return within_rounding
        left = [c for c in self.open if not (c.is_quiet or c.frame.is_reference)]
        if not (left or self.differing):
            return []
        trials = self._trials()
        size = _VALUES_AT_ONCE // (len(self.ours.forms) * (self.ours.case.periods + 1)) + 8
        for start in range(0, len(trials), size):
            run_trials(self.ours, trials[start : start + size], standing)
        explaining = [trial for trial in trials if self._explains(trial)]
        if explaining:
            return [min(explaining, key=self._merit)]
        return self._by_heading()

    def _merit(self, trial: Trial) -> tuple[object, ...]:
        """The lowest is the best."""
        reading = trial.reading
        gain = trial.explains + trial.echoes - trial.spoils + reading.is_usual / 4
        is_misnamed = bool(reading.column.named) and reading.line not in reading.column.named
        return -gain, is_misnamed, reading.column in self.agreeing, *self._rank(trial)

    def _rank(self, trial: Trial) -> tuple[float, bool, float]:
        """Of lines with the same figures, the earliest: a slip there reaches them all."""
        line = trial.reading.line
        is_input = self.ours.is_input(line) and not trial.reading.column.frame.is_loose
        return round(trial.unlikeliness, 4), is_input, len(self.ours.upstream(line))

    def _all_but_agreeing(self) -> list[Trial]:
        """A row of our own layout needs no trial, nor one that is out by a unit or two."""
        found = []
        for column, trials in self.open.items():
            if (
                trials
                and column.pinned
                and trials[0].reading.is_usual
                and trials[0].misfit < NEAR
                and not self.holder(column.pinned, column)
            ):
                found.append(trials[0])
            elif trials and trials[0].reading.line in column.named and column.half_units.any():
                reading = trials[0].reading
                gaps = np.abs(reading.theirs - reading.on(self.screen.replay)[:, 0])
                if column.is_telling and (gaps <= _UNITS_OF_ROUNDING * reading.half_units).all():
                    found.append(trials[0])
        return found

    def _trials(self) -> list[Trial]:
        """Every column's likeliest reading is tried, and others as far as time allows."""
        columns = [column for column in self.open if not column.frame.is_reference]
        lists = [self.open[column] for column in columns if not self.rival_result(column)]
        lists += filter(None, map(self._second_thoughts, self.agreeing.values()))
        usable = [[trial for trial in trials if _can_be_tried(trial.reading)] for trials in lists]
        most = min(_MOST_TRIALS, _VALUES_AT_ONCE // (len(self.ours.forms) * self.ours.case.periods))
        return in_turn(usable)[: max(most, len(lists))]

    def _second_thoughts(self, reading: Reading) -> list[Trial]:
        """A column that agrees only when reversed, moved or rounded may be meant as it stands."""
        column, trials = reading.column, []
        if column.frame.is_reference or not column.digits:
            return []
        ours = reading.on(self.screen.replay)[:, 0]
        if is_for_display(reading) and not np.allclose(reading.theirs, ours, 1e-9, 0):
            trials.append(Trial(reading, 0))
        is_misnamed = column.named and reading.line not in column.named
        holder = self.holder(reading.line, column)
        is_second = holder and holder.column.order < column.order and not reading.naming
        is_special = (
            reading.scale < 0 or reading.oddness - 0.6 * self.ours.is_aside(reading.line) > 0.3
        )
        if is_special or is_misnamed or is_second:
            trials += second_thoughts(reading, self.screen, self._lines_taken())
        elif self.ours.kind(reading.line) is Kind.AMOUNT and not column.frame.is_loose:
            trials.append(Trial(replace(reading, scale=-reading.scale), 1))
        return trials

    def _explains(self, trial: Trial) -> bool:
        if trial.reading.naming > Naming.LOOSE:
            return trial.explains > (
                trial.spoils if trial.spoils_result and not self.differing else 0
            )
        # Any column can be discounted and added up, so that alone says nothing of what it is.
        return self._leads_on(trial) and trial.explains > 2 * trial.spoils

    def _leads_on(self, trial: Trial) -> bool:
        carriers = self.ours.results.carriers
        return any(trial.reading.line in self.ours.upstream(name) for name in carriers)

    def _by_heading(self) -> list[Trial]:
        """Those that come first in the calculation, since the rest may follow from them."""
        likeliest = (self.likeliest(column) for column in self.open)
        found = [
            trial
            for trial in likeliest
            if trial and (trial.reading.column.pinned or not trial.spoils)
        ]
        by_line: dict[str, Trial] = {}
        for trial in sorted(found, key=self._rank):
            by_line.setdefault(trial.reading.line, trial)
        upstream = {line: self.ours.upstream(line) for line in by_line}
        return [
            trial
            for line, trial in by_line.items()
            if all(line in upstream[other] for other in upstream[line] & by_line.keys())
        ]

    def likeliest(self, column: Column) -> Trial | None:
        """What a column is taken for, when none of their other figures can say."""
        if column.frame.is_reference or (column.is_quiet and not column.mapped):
            return None
        if self.rival_result(column) or self.is_a_total(column):
            return None
        trials = self.open[column]
        free = [trial for trial in trials if not self.holder(trial.reading.line, column)]
        if column.named:
            named = [
                trial for trial in trials if column.pinned or trial.reading.line in column.named
            ]
            nearest = min((trial.unlikeliness for trial in named), default=0)
            free = [
                t
                for t in free
                if t in named and t.unlikeliness < 1.5 * nearest and self._is_plausible(t)
            ]
        else:
            free = [trial for trial in free if trial.reading.oddness < 2]
            free = [t for t in free if departs(t, self.screen.replay) or _is_loosely_named(t)]
        free = [trial for trial in free if column.pinned or not self.is_harmless(trial)]
        return min(free, key=lambda trial: (trial.spoils > 0, self._rank(trial)), default=None)

    def is_harmless(self, trial: Trial) -> bool:
        """It feeds a profit that agrees, and would agree as well with this column in its place."""
        line, profits = trial.reading.line, self.ours.results.profits
        agreeing = {each.line for each in self.agreeing.values() if each.line in profits} - {line}
        feeds = any(line in self.ours.upstream(name) for name in agreeing)
        return feeds and not trial.spoils and solvable(trial.reading).can_stand_in

    def is_a_total(self, column: Column) -> bool:
        """A single figure that adds up a column of theirs is whatever that column is."""
        if not (column.frame.is_loose and column.is_telling) or column.mapped:
            return False
        tables = (c for c in self.columns if not (c.frame.is_loose or c.parts))
        allowed = column.half_units[0] + 1e-9 * abs(column.values[0])
        is_npv = self.ours.results.npv in column.named
        return not is_npv and any(
            abs(np.nansum(c.values) - column.values[0]) <= allowed for c in tables
        )

    def _is_plausible(self, trial: Trial) -> bool:
        """A heading is not enough for amounts to be a rate, or to be a side line far from them."""
        reading = trial.reading
        if reading.column.pinned or trial.misfit < NEAR:
            return True
        is_rate = self.ours.is_rate(reading.form.line) and not reading.form.weights
        are_amounts = np.nanmax(np.abs(reading.theirs), initial=0) > 2
        return self._leads_on(trial) and not (is_rate and are_amounts)


def _can_be_tried(reading: Reading) -> bool:
    return solvable(reading).can_stand_in and not reading.is_result


def is_for_display(reading: Reading) -> bool:
    """Rounded, where they must have calculated with more digits or else made a slip."""
    if not reading.half_units.any():
        return False
    is_coarse = reading.half_units.max() > precision.HALF_A_BASIS_POINT * 1.01
    is_rate = reading.ours.is_rate(reading.form.line) and not reading.form.weights
    return reading.column.frame.is_precise or (is_rate and is_coarse)


def departs(trial: Trial, replay: Replay) -> bool:
    """Whether it agrees with the line in too many digits for chance, though not throughout."""
    reading = trial.reading
    gaps = np.abs(reading.theirs - reading.on(replay)[:, 0])
    agrees = gaps <= reading.half_units + 1e-9 * np.abs(reading.theirs)
    cells = reading.cells.positions[agrees & (reading.theirs != 0)].tolist()
    digits = precision.telling_digits(reading.column.figures[cell] for cell in cells)
    is_mostly = agrees.mean() >= 0.5 or agrees[:3].all()
    return bool(is_mostly and len(cells) >= 3 and (digits >= 6 or reading.naming))


def _is_loosely_named(trial: Trial) -> bool:
    reading, column = trial.reading, trial.reading.column
    is_plain = reading.is_usual and not (column.frame.is_loose or column.wording.is_qualified)
    says_enough = bool(column.wording.words - {PRESENT_VALUE})
    return bool(reading.naming) and says_enough and is_plain and trial.misfit < NEAR / 2


def _are_rivals(holder: Column, other: Column) -> bool:
    is_alike = holder.frame.is_loose == other.frame.is_loose and not holder.frame.is_reference
    return holder is not other and is_alike and bool(np.isin(holder.times, other.times).any())


def _roundings(reading: Reading, replay: Replay) -> np.ndarray:
    """A few of the ways in which a column might have been rounded, each a scenario."""
    signs = np.random.default_rng(len(reading.line)).choice([-1, 1], (replay.last + 1, 4))
    signs[:, 0] = 1
    return signs * reading.as_change_in_line(replay, reading.half_units)
