"""Whether what was compared is enough to say that the results are the same."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, product

import numpy as np

from profitframe.analysis.compare.alignment import Row
from profitframe.analysis.compare.diagnosis import Diagnosis
from profitframe.analysis.compare.forms import Shape
from profitframe.analysis.compare.theirs import Figure
from profitframe.formula.functions import Array
from profitframe.names import listing

# A result that is rounded by more than this share of itself proves little.
_TOO_COARSE = 0.01
# A hand calculation carries its rounding along, so can be out by a unit or so.
_HAND_ROUNDING = 3
_MOST_FEEDERS, _MOST_SPANS = 16, 8


@dataclass
class Coverage:
    is_enough: bool = False
    covered: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    proof: list[Row] = field(default_factory=list)
    """The rows that carry the result."""
    longer_term: Figure | None = None
    """Their term in years, placed where their result runs on beyond ours."""


def spans(periods: Sequence[int]) -> str:
    """1-3, 7."""
    runs = [[p for _, p in run] for _, run in groupby(enumerate(periods), lambda e: e[1] - e[0])]
    texts = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(texts if len(texts) <= _MOST_SPANS else [*texts[:_MOST_SPANS], "..."])


def coverage_of(diagnosis: Diagnosis) -> Coverage:
    return _Survey(diagnosis).run()


class _Survey:
    def __init__(self, diagnosis: Diagnosis) -> None:
        self.diagnosis, self.ours, self.results = diagnosis, diagnosis.ours, diagnosis.ours.results
        self.rows = [row for row in diagnosis.rows if not row.column.frame.is_reference]
        self.found = Coverage()

    def run(self) -> Coverage:
        found = self.found
        rows = [row for row in self.rows if row.reading.form.shape is Shape.LINE]
        rows = [row for row in rows if row.reading.line in self.results.carriers]
        proving = [row for row in rows if self.proves(row)]
        for row in rows:
            (found.covered if row in proving else found.missing).append(self.described(row))
            self.look_beyond(row)
            self.doubt_a_gap(row)
        found.proof += proving
        seen, proven = ({row.reading.line for row in each} for each in (rows, proving))
        if self.results.earnings:
            self.judge_earnings(seen, proven)
        else:
            self.judge_other_results(seen, proven)
        found.covered = list(dict.fromkeys(found.covered))
        found.missing = list(dict.fromkeys(found.missing))
        return found

    def judge_earnings(self, seen: set[str], proven: set[str]) -> None:
        found, results = self.found, self.results
        proven = proven or self.proven_by_feeders()
        found.is_enough = bool(proven)
        if not (seen or proven):
            found.missing.append(f"the result, in {listing(self.named(results.carriers))}")
            if not self.has_time_0():
                found.missing.append("our profit at time 0")
        if proven and results.npv and proven.isdisjoint(results.discounted):
            factors = [row for row in self.rows if row.reading.line == results.discount]
            found.missing.append("the NPV" if factors else "the discounting and the NPV")
            if factors and all(
                row.reading.oddness_of_offset and not row.column.mapped for row in factors
            ):
                column = factors[0].column
                found.doubts.append(
                    f"{column.title} is a period out from our {results.discount}, and nothing "
                    f"shows how they use it. {column.remedy}"
                )

    def judge_other_results(self, seen: set[str], proven: set[str]) -> None:
        """One declared result will do. With none declared, every line that ends the model must."""
        left = [name for name in self.results.carriers if name not in proven]
        left = [name for name in left if not self.is_sum_of_compared(name)]
        has_one = len(left) < len(self.results.carriers) and bool(self.ours.model.measures)
        self.found.is_enough = has_one or not left
        self.found.missing += [name for name in left if name not in seen]

    def named(self, lines: Sequence[str]) -> list[str]:
        return ["the NPV" if line == self.results.npv else line for line in lines]

    def gaps(self, row: Row, first: int = 0) -> list[int]:
        """The steps in which we have something, and they have no figure."""
        reading = row.reading
        ours = self.ours.view(self.ours.replay, reading.form, row.column.frame.per)[:, 0]
        lacking = np.nan_to_num(ours) != 0
        lacking[reading.cells.steps] = lacking[:first] = False
        return list(np.flatnonzero(lacking).tolist())

    def is_final(self, row: Row) -> bool:
        """Its last value is a measure, and they give that."""
        is_measure = any(m.line == row.reading.line for m in self.ours.model.measures.values())
        is_single = row.reading.line in self.ours.case.singles
        return is_single or (is_measure and row.reading.periods[-1] == self.ours.case.periods)

    def is_coarse(self, row: Row) -> bool:
        size = np.nansum(np.abs(self.diagnosis.base[row]))
        if row.reading.line == self.results.npv and self.results.earnings:
            flows = np.abs(self.ours.replay.settled(self.results.earnings)).sum()
            size = max(size, 0.1 * flows * len(row.reading.theirs))
        return bool(self.diagnosis.half_units[row].sum() > _TOO_COARSE * size > 1e-9)

    def proves(self, row: Row) -> bool:
        has_whole_term = not self.gaps(row) and row.reading.periods[-1] > 0
        has_outlay = self.gaps(row) == [0] and self.has_time_0()
        return (self.is_final(row) or has_whole_term or has_outlay) and not self.is_coarse(row)

    def described(self, row: Row) -> str:
        (name,), frame = self.named([row.reading.line]), row.column.frame
        unit = "year" if frame.per == self.ours.case.periods_per_year else "period"
        if self.is_coarse(row):
            return f"{name}, which they round too coarsely to prove anything"
        if frame.is_loose or (self.is_final(row) and self.results.npv):
            return name
        if not self.proves(row):
            return f"{row.reading.line} in {unit} {spans(self.gaps(row))}"
        return f"{name} in {unit} {spans(row.reading.cells.steps.tolist())}"

    def look_beyond(self, row: Row) -> None:
        reading, column = row.reading, row.column
        steps = column.times + reading.offset
        moves = np.nan_to_num(column.values)
        if self.ours.is_stock(reading.form.line):
            moves = np.diff(moves, prepend=0) * (moves != 0)
        beyond = np.flatnonzero((steps > column.frame.last) & (np.abs(moves) > 1e-9))
        if len(beyond) and self.results.earnings and not self.found.longer_term:
            years = steps[beyond[-1]] * column.frame.per / self.ours.case.periods_per_year
            self.found.longer_term = Figure(float(years), column.figures[beyond[0]].place)

    def doubt_a_gap(self, row: Row) -> None:
        """Rounding of their precedents may explain a gap in the result, but so may a slip."""
        diagnosis = self.diagnosis
        slack = (_HAND_ROUNDING - 1) * diagnosis.half_units[row]
        if (
            not diagnosis.tolerance.is_set
            and diagnosis.differs(row, diagnosis.base[row], slack).any()
        ):
            gap = np.nanmax(np.abs(row.reading.theirs - diagnosis.base[row]), initial=0)
            self.found.doubts.append(
                f"{row.column.title} is up to {gap:.3g} from our {row.reading.line}. Rounding in "
                "their other figures could explain that, but so could a slip. Compare unrounded "
                "figures, or set --abs-tol."
            )

    def has_time_0(self) -> bool:
        """Whether some figure of theirs is our loss at time 0."""
        outlay = (
            abs(self.ours.replay.settled(self.results.earnings)[0, 0])
            if self.results.earnings
            else 0
        )
        opening = (self.diagnosis.base[row][0] for row in self.rows if not row.reading.periods[0])
        return not outlay or any(np.isclose(abs(value), outlay, 1e-9, 0) for value in opening)

    def proven_by_feeders(self) -> set[str]:
        """The line of the result, if amounts that were compared add up to it in our model."""
        feeding = self.ours.upstream(self.results.earnings)
        rows = [
            row
            for row in self.rows
            if self.ours.is_amount(row.reading.form.line)
            and not self.ours.is_input(row.reading.line)
            and row.reading.line in feeding
            and not (row.column.frame.is_loose or self.gaps(row, 1) or self.is_coarse(row))
        ]
        for name in (self.results.earnings, *self.results.discounted[:-1]):
            is_discounted = name != self.results.earnings
            alike = [row for row in rows if row.reading.form.is_discounted == is_discounted]
            if self.has_time_0() and (used := self.adding_up(alike, name)):
                names = [row.column.series.heading or row.reading.line for row in used]
                self.found.covered.append(f"all that feeds {name} (their {listing(names, 'and')})")
                for row in used:
                    self.look_beyond(row)
                    self.doubt_a_gap(row)
                self.doubt_what_follows(used)
                self.found.proof += used
                return {name}
        return set()

    def per_policy_issued(self, row: Row) -> Array:
        form, ours = row.reading.form, self.ours
        if not form.weights and ours.meanings.multiplier(row.reading.line) not in (None, "1"):
            form = next((f for f in ours.forms if f.text == form.text and f.is_weighted), form)
        return np.nan_to_num(ours.view(ours.replay, form)[1:, 0])

    def adding_up(self, rows: list[Row], name: str) -> list[Row]:
        target = self.ours.replay.settled(name)[1:, 0]
        distinct = {
            values.tobytes(): (row, values)
            for row in rows
            if (values := self.per_policy_issued(row)).any()
        }
        feeders = list(distinct.values())[-_MOST_FEEDERS:]
        if not (feeders and target.any()):
            return []
        flows = np.array([values for _, values in feeders])
        for signs in _signs_that_add_up(flows, target):
            return [row for (row, _), sign in zip(feeders, signs, strict=True) if sign]
        return []

    def doubt_what_follows(self, used: list[Row]) -> None:
        """Their own result may be a later column, which was not recognised."""
        for column in self.diagnosis.alignment.spare:
            before = [
                row.column.order < column.order for row in used if row.column.frame is column.frame
            ]
            if before and all(before) and column.is_telling and not column.is_level:
                self.found.doubts.append(
                    f"{column.title} comes after all that was compared, and may be their result. "
                    f"{column.remedy}"
                )
                return

    def is_sum_of_compared(self, name: str) -> bool:
        """A result that only adds up a line is as good as compared when that line is."""
        model = self.ours.model
        sources = set(model.precedents[name]) - {name}
        whole = {
            row.reading.form.line
            for row in self.rows
            if not self.gaps(row) and not self.is_coarse(row)
        }
        if name in model.summaries and sources <= whole:
            self.found.covered.append(f"all that feeds {name}")
            return True
        return False


def _signs_that_add_up(flows: Array, target: Array) -> Iterator[Array]:
    """Each way of adding, subtracting or leaving out the flows that gives the target.

    The sums of each half of the flows are listed, on one random mix of the periods, and paired off.
    """
    mix = np.random.default_rng(0).uniform(1, 2, len(target))
    sizes, half = flows @ mix, len(flows) // 2
    allowed = 1e-10 * np.abs(flows).max()
    first, second = (
        np.array(list(product((0, 1, -1), repeat=n))) for n in (half, len(flows) - half)
    )
    totals = second @ sizes[half:]
    order = np.argsort(totals, kind="stable")
    wanted = target @ mix - first @ sizes[:half]
    places = np.searchsorted(totals[order], wanted - allowed * mix.sum()).clip(max=len(order) - 1)
    for left in np.flatnonzero(np.abs(totals[order[places]] - wanted) <= allowed * mix.sum()):
        signs = np.concatenate([first[left], second[order[places[left]]]])
        if np.abs(signs @ flows - target).max() <= allowed:
            yield signs
