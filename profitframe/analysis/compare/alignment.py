"""Their figures laid against our lines: what was matched and why, and what was not."""

from dataclasses import dataclass, field

import numpy as np

from profitframe.analysis.compare.columns import Column
from profitframe.analysis.compare.forms import Shape
from profitframe.analysis.compare.gathering import Gathered, gather
from profitframe.analysis.compare.naming import Naming
from profitframe.analysis.compare.ours import Ours
from profitframe.analysis.compare.patterns import arithmetic
from profitframe.analysis.compare.readings import Reading
from profitframe.analysis.compare.search import habits
from profitframe.analysis.compare.search.candidates import NEAR, Trial, solvable
from profitframe.analysis.compare.search.matches import Matches
from profitframe.analysis.compare.search.matching import match
from profitframe.analysis.compare.theirs import Counting, Loose, Series, Theirs
from profitframe.analysis.compare.totals import read_totals
from profitframe.analysis.compare.words import PRESENT_VALUE
from profitframe.errors import InputError, Problems, located
from profitframe.names import listing

# A single figure with one of these in its label is in doubt if it differs, however widely.
_NPV_WORDS = {"npv", PRESENT_VALUE}
_TOO_ODD = 1.5


@dataclass(eq=False)
class Row:
    """A column of theirs that has been matched."""

    reading: Reading
    evidence: str
    agrees: bool = False
    """It equals what our formulas give, once the columns that differ are allowed for."""
    is_used: bool = True
    """Whether the rest of their figures are taken to follow from it."""
    is_as_written: bool = False
    """It looks rounded, but their later figures use just the digits shown."""

    @property
    def column(self) -> Column:
        return self.reading.column


@dataclass
class Alignment:
    rows: list[Row] = field(default_factory=list)
    measures: list[tuple[str, Loose, float | None]] = field(default_factory=list)
    unmatched: dict[Series, str] = field(default_factory=dict)
    """With anything that there is to say of each."""
    unread: list[str] = field(default_factory=list)
    conflicts: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """What must be settled before the two can be said to match."""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    spare: list[Column] = field(default_factory=list)
    """The columns that are not matched."""


def align(ours: Ours, theirs: Theirs, shift: int | None) -> Alignment:
    counts = [loose for loose in theirs.loose if habits.is_policy_count(loose.label)]
    ours.counts += [loose.figures[0].value for loose in counts if loose.figures[0].value > 1]
    gathered = gather(ours, theirs, shift)
    _refuse_unreadable(gathered.columns)
    return _Aligner(match(ours, gathered.columns), theirs, gathered).run()


def _refuse_unreadable(columns: list[Column]) -> None:
    """A column that would be compared must be legible wherever it is within our term."""
    problems = Problems()
    for column in columns:
        if column.named and not column.frame.is_reference:
            for position in column.cells(column.frame.offset, 0).positions.tolist():
                if (figure := column.figures[position]).is_unusable:
                    problems.add(figure.place, figure.fault)
    problems.raise_any()


class _Aligner:
    def __init__(self, matches: Matches, theirs: Theirs, gathered: Gathered) -> None:
        self.matches, self.ours, self.replay = matches, matches.ours, matches.screen.replay
        self.theirs, self.gathered = theirs, gathered
        self.found = Alignment(
            measures=gathered.measures,
            unread=list(theirs.unread),
            notes=gathered.notes,
        )

    def run(self) -> Alignment:
        matches, found = self.matches, self.found
        for column in matches.columns:
            if reading := matches.agreeing.get(column):
                found.rows.append(Row(reading, _agreement(reading), agrees=True))
            elif trial := matches.differing.get(column):
                row = Row(solvable(trial.reading), _difference(trial))
                row.agrees = trial.is_ours
                row.is_as_written = trial.misfit == 0 and trial.explains > 0
                found.rows.append(row)
            elif column in matches.open and not column.is_quiet:
                self.settle(column)
        found.unmatched |= self.gathered.passed_over
        totals = read_totals(self.gathered.totals, [row.reading for row in found.rows], self.replay)
        found.rows += (Row(reading, "its place under that column") for reading in totals.npvs)
        found.doubts += totals.doubts
        found.unread += totals.unread
        has_series = any(
            not row.column.frame.is_loose or row.reading.is_result for row in found.rows
        )
        if not (has_series or found.conflicts or self.names_a_measure()):
            raise InputError(self.why_nothing_matched())
        self.note_times()
        return found

    def names_a_measure(self) -> bool:
        return any(name in self.ours.model.measures for name, _, _ in self.found.measures)

    def why_nothing_matched(self) -> str:
        if not self.theirs.tables:
            return (
                "No table was found to compare. A table needs a row or a column of times (years "
                "or months from 0 or 1, calendar years, dates or ages), with figures beside it."
            )
        if self.found.notes:
            return self.found.notes[0]
        for column in self.matches.columns:
            for figure in (figure for figure in column.figures if figure.is_unusable):
                return f"{figure.place}: {figure.fault}"
        seen = listing([series.title for series in self.found.unmatched][:5] or ["no rows"], "and")
        return (
            f"None of their rows matches one of our lines. They have {seen}. "
            'Map their names to ours, as in --map "Their name=OUR_LINE".'
        )

    def settle(self, column: Column) -> None:
        """A column that differs from every line, and that their other figures do not bear out."""
        trials = self.matches.open[column]
        named = [trial for trial in trials if trial.is_as_named]
        if column.mapped and not trials:
            problem = f"{column.title} has no figure within our term, as it is mapped."
            raise InputError(located(column.mapped.alias.place, problem))
        if column.frame.is_reference and not column.mapped:
            remark: str | None = ""
        elif self.matches.is_a_total(column):
            remark = "the total of one of their columns"
        elif named:
            remark = self.settle_named(min(named, key=lambda trial: trial.unlikeliness))
        else:
            remark = self.settle_unnamed(column, trials)
        if remark is not None:
            self.found.unmatched[column.series] = remark
            self.found.spare.append(column)

    def settle_named(self, trial: Trial) -> str | None:
        """What to say of it as unmatched, or None if it is compared after all."""
        reading, column, line = trial.reading, trial.reading.column, trial.reading.line
        holder = self.matches.rival_result(column) or self.matches.holder(line, column)
        line = holder.line if holder else line
        if holder and holder.column.mapped and not column.mapped:
            return f"{holder.column.title} is mapped to {line}"
        if not (holder or column.pinned) and self.matches.is_harmless(trial):
            return f"it differs from our {line}, but nowhere that affects the profit"
        if self.ours.is_rate(line) and not (holder or trial.spoils):
            return f"amounts, where our {line} is a rate"
        is_elsewhere = holder and holder.column.frame.sheet != column.frame.sheet
        is_slip = self.looks_like_a_slip(trial) and not is_elsewhere
        if column.mapped or (column.pinned and holder and holder.column.pinned) or is_slip:
            self.found.rows.append(Row(solvable(reading), _difference(trial), is_used=False))
            return None
        if holder:
            if line in self.ours.results.carriers and not _is_at_another_rate(column):
                self.found.conflicts.append(_conflict(line, holder.column, column))
                return None
            return f"it differs from {holder.column.title}, which is our {line}"
        if self.is_another_input(column):
            return f"it is not our {line}, but equals another of our inputs"
        text = unused_text(reading)
        is_input = self.ours.is_input(self.ours.model.copied_from(line))
        if is_input and reading.naming < Naming.OWN_NAME:
            # Their sum assured may be ours without the claim expense that we fold into it.
            self.found.warnings.append(text)
        elif trial.misfit < NEAR or column.frame.is_loose:
            self.found.doubts.append(f"{text} {column.remedy}")
        line = listing(sorted({self.ours.model.copied_from(name) for name in column.named}))
        return f"its heading suggests {line}, but neither its figures nor their later ones do"

    def looks_like_a_slip(self, trial: Trial) -> bool:
        reading = trial.reading
        if reading.column.frame.is_loose or reading.column.is_level:
            return False
        if reading.agrees_in_part(self.replay):
            return True
        expected = reading.on(self.replay)[:, 0]
        wrong = np.abs(reading.theirs - expected) > reading.half_units
        is_named = bool(arithmetic(reading.theirs, expected, wrong, 3 * reading.half_units, ""))
        return is_named and trial.misfit < NEAR and reading.line not in self.ours.results.carriers

    def is_another_input(self, column: Column) -> bool:
        """As a commission that we hold as an expense, or a monthly premium."""
        if not column.is_level or not column.digits:
            return False
        figure = np.nanmax(np.abs(column.values))
        sizes = [abs(self.ours.replay.settled(name)[:2, 0]) for name in self.ours.names]
        return any(np.isclose(sizes, figure * per, 1e-6, 0).any() for per in (1, 12))

    def settle_unnamed(self, column: Column, trials: list[Trial]) -> str:
        near = [trial for trial in trials if trial.reading.form.shape is Shape.LINE]
        if not (column.frame.is_loose and column.wording.words & _NPV_WORDS):
            near = [t for t in near if t.misfit < NEAR and t.reading.oddness < _TOO_ODD]
        if not near:
            return ""
        nearest = min(near, key=lambda trial: trial.unlikeliness)
        line = nearest.reading.line
        is_like_a_result = column.frame.is_loose and bool(nearest.reading.naming)
        if not is_like_a_result and (column.is_level or not column.is_telling):
            return "" if nearest.misfit else f"it equals our {line}, in too few digits to be sure"
        readings, discount = [trial.reading for trial in near], self.ours.results.discount
        suspects = [
            nearest.reading,
            *(r for r in readings if r.is_a_multiple or r.line == discount),
        ]
        if suspect := next(filter(self.may_be_their_result, suspects), None):
            is_npv = column.frame.is_loose and suspect.line == self.ours.results.npv
            meant = "npv" if is_npv else suspect.line
            self.found.doubts.append(
                f"{column.title} may be their {meant}, and differs from ours. {column.remedy}"
            )
        return f"close to our {line}"

    def may_be_their_result(self, reading: Reading) -> bool:
        """Nothing else vouches for the line; or this comes after it, as profit after tax does."""
        ours, column, line = self.ours, reading.column, reading.line
        if line not in (*ours.results.carriers, ours.results.discount):
            return False
        if reading.oddness_of_scale and not reading.naming:
            return False
        later = [name for name in ours.results.carriers if line in ours.upstream(name)]
        holders = list(filter(None, (self.matches.holder(name, column) for name in (line, *later))))
        comes_after = any(
            each.column.frame is column.frame and each.column.order < column.order
            for each in holders
        )
        return not holders or (comes_after and bool(reading.naming) and column.wording.is_qualified)

    def note_times(self) -> None:
        frames = {
            row.column.frame.place: row.column.frame
            for row in self.found.rows
            if not row.column.frame.is_loose
        }
        for table in self.theirs.tables:
            if not (frame := frames.get(table.axis_place)):
                continue
            unit = "year" if frame.per == self.ours.case.periods_per_year else "period"
            if table.counting is not Counting.STEPS and not frame.is_reference:
                taken = f"{unit} 1" if frame.offset else "time 0"
                self.found.notes.append(f"{frame.place}: {table.start} is taken as our {taken}.")
            elif frame.offset == 1 and not table.times[0]:
                self.found.notes.append(f"{frame.place}: their time 0 is taken as our {unit} 1.")
            if frame.per > 1 and not frame.is_reference:
                self.found.notes.append(
                    f"{frame.place}: each of their steps is compared with {frame.per} of our "
                    "periods, rolled up."
                )


def unused_text(reading: Reading) -> str:
    return (
        f"{reading.column.title} is headed as our {reading.line} and differs from it, but their "
        "other figures follow from ours."
    )


def _agreement(reading: Reading) -> str:
    if reading.column.mapped:
        return "your mapping"
    return "heading and figures" if reading.naming else "figures"


def _difference(trial: Trial) -> str:
    reading = trial.reading
    if trial.is_ours:
        return _agreement(reading)
    found = []
    if reading.column.mapped:
        found.append("your mapping")
    elif reading.naming:
        found.append("heading" if reading.naming > Naming.LOOSE else "part of its heading")
    if trial.explains:
        found.append("their later figures follow from it")
    return "; ".join(found) or "figures, which agree in part"


def _is_at_another_rate(column: Column) -> bool:
    return column.frame.is_loose and "%" in column.series.heading


def _conflict(line: str, first: Column, second: Column) -> str:
    remedy = f'Choose one by its place, as in --map "{first.series.place}={line}".'
    if first.frame.sheet != second.frame.sheet:
        remedy = f'Compare one sheet, as in --sheet "{first.frame.sheet.rpartition("]")[2]}".'
    return f"{first.title} and {second.title} both look like {line}, but differ. {remedy}"
