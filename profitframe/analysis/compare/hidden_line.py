"""Looks for one line that they do not show, a slip in which would account for several causes."""

import numpy as np

from profitframe.analysis.compare.alignment import Row
from profitframe.analysis.compare.causes import Difference
from profitframe.analysis.compare.diagnosis import Diagnosis
from profitframe.analysis.compare.replay import Change, Replay
from profitframe.engine.schedule import Part
from profitframe.formula.functions import Array
from profitframe.formula.tree import Ref

_MOST_LINES, _MOST_ANCHORS, _STEPS = 16, 3, 3
_NUDGE = 1e-6


def hidden_cause(diagnosis: Diagnosis) -> Difference | None:
    """The line is worked back from one of the causes, and must then give all the others."""
    ours = diagnosis.ours
    wrong = [row for row in diagnosis.rows if diagnosis.causes[row].any()]
    if len(wrong) < 2 or any(row.column.frame.per > 1 for row in wrong):
        return None
    hidden = set.intersection(*(ours.upstream(row.reading.form.line) for row in wrong))
    hidden -= {row.reading.form.line for row in diagnosis.rows}
    lines = [
        name for name in ours.model.items if name in hidden and not _is_a_constant(diagnosis, name)
    ]
    lines.sort(key=lambda name: len(ours.upstream(name)), reverse=True)
    anchors = [row for row in wrong if not row.column.frame.is_loose]
    for anchor in anchors[:_MOST_ANCHORS] if lines else ():
        if found := _Attempt(diagnosis, lines[:_MOST_LINES], anchor).run():
            return found
    return None


def _is_a_constant(diagnosis: Diagnosis, name: str) -> bool:
    """Worked out from fixed periods, and so no place for a slip that varies."""
    formula = diagnosis.ours.model.formulas[Part(name)]
    return not any(isinstance(reference, Ref) for reference in formula.references)


class _Attempt:
    """Each line is tried in a scenario of its own. Arrays are by the anchor's cell and by line."""

    def __init__(self, diagnosis: Diagnosis, lines: list[str], anchor: Row) -> None:
        self.diagnosis, self.lines, self.anchor = diagnosis, lines, anchor
        self.cells = anchor.reading.periods > 0
        self.periods = anchor.reading.periods[self.cells]
        paths = [diagnosis.replay.settled(name)[self.periods, 0] for name in lines]
        self.start = np.column_stack(paths)

    def _replay(self, values: Array) -> Replay:
        changes = dict(self.diagnosis.changes)
        for scenario, name in enumerate(self.lines):
            path = np.full((self.diagnosis.replay.last + 1, len(self.lines)), np.nan)
            path[self.periods, scenario] = values[:, scenario]
            changes[name] = Change(path)
        return self.diagnosis.ours.replay.with_changes(changes)

    def _gaps(self, row: Row, replay: Replay) -> Array:
        return self.diagnosis.expected_in(row, replay) - row.reading.theirs[:, None]

    def run(self) -> Difference | None:
        """By Newton's method in every period at once: their own figures keep the periods apart."""
        values, step = self.start, _NUDGE * (np.abs(self.start) + _NUDGE)
        for _ in range(_STEPS):
            gaps = self._gaps(self.anchor, self._replay(values))[self.cells]
            slopes = (
                self._gaps(self.anchor, self._replay(values + step))[self.cells] - gaps
            ) / step
            values = values - np.nan_to_num(gaps / slopes, posinf=0, neginf=0)
        allowed = self.diagnosis.allowance(self.anchor) + self.diagnosis.bounds[self.anchor]
        doubt = np.nan_to_num(np.abs(allowed[self.cells, None] / slopes), posinf=0)
        replay, nudged = self._replay(values), self._replay(values + doubt)
        fits = np.ones(len(self.lines), bool)
        for row in self.diagnosis.rows:
            gaps = self._gaps(row, replay)
            slack = 2 * np.abs(self._gaps(row, nudged) - gaps)
            slack += (self.diagnosis.allowance(row) + self.diagnosis.bounds[row])[:, None]
            is_beyond = row.reading.periods > self.periods[-1]
            fits &= (np.abs(gaps) <= slack)[~is_beyond].all(axis=0)
        for scenario in np.flatnonzero(fits).tolist():
            moved = np.abs(values - self.start)[:, scenario] > doubt[:, scenario]
            if moved.any():
                return self._described(scenario, values[:, scenario], moved)
        return None

    def _described(self, scenario: int, values: Array, moved: np.ndarray) -> Difference:
        ours, name, reading = self.diagnosis.ours, self.lines[scenario], self.anchor.reading
        periods, positions = self.periods[moved], reading.cells.positions[self.cells][moved]
        slip = np.zeros((ours.case.periods + 1, 1))
        slip[periods, 0] = (values - self.start[:, scenario])[moved]
        return Difference(
            name,
            ours.label(name),
            tuple(periods.tolist()),
            tuple(self.anchor.column.figures[at].place for at in positions.tolist()),
            tuple(values[moved].tolist()),
            tuple(ours.replay.settled(name)[periods, 0].tolist()),
            tuple(self.start[moved, scenario].tolist()),
            pattern=f"they do not show it, so it is worked back from {self.anchor.column.title}",
            npv_effect=ours.effect_on_npv(name, slip),
        )
