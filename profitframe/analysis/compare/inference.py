"""Looks for an input that they do not show, another value of which gives all their figures."""

from typing import NamedTuple

import numpy as np

from profitframe.analysis.compare.alignment import Row
from profitframe.analysis.compare.diagnosis import Diagnosis
from profitframe.analysis.compare.replay import Change, Replay
from profitframe.formula.functions import Array

_MOST_INPUTS, _MOST_STEPS, _MOST_DIGITS = 24, 8, 4


class Inferred(NamedTuple):
    name: str
    theirs: float
    """In the first period."""
    description: str
    npv_effect: float | None


def infer_inputs(diagnosis: Diagnosis) -> list[Inferred]:
    """Only a value with few digits is believed: any one gap can be closed by some value."""
    ours = diagnosis.ours
    causes = [row for row in diagnosis.rows if diagnosis.causes[row].any()]
    if not causes or any(np.isnan(row.reading.theirs).any() for row in causes):
        return []
    shown = {ours.model.copied_from(row.reading.line) for row in diagnosis.rows}
    reaching = set.intersection(*(_upstream(diagnosis, row) for row in causes))
    inputs = [name for name in ours.names if ours.is_input(name) and name in reaching - shown]
    inputs = [name for name in inputs if np.isfinite(ours.replay.settled(name)).all()]
    if not inputs:
        return []
    search = _Search(diagnosis, inputs[:_MOST_INPUTS])
    with np.errstate(all="ignore"):
        return search.verified(search.solved(causes[0]))


def _upstream(diagnosis: Diagnosis, row: Row) -> set[str]:
    return set[str]().union(*map(diagnosis.ours.upstream, row.reading.form.lines))


class _Search:
    """Each input moves in a scenario of its own: to a new value if level, else by a factor."""

    def __init__(self, diagnosis: Diagnosis, inputs: list[str]) -> None:
        self.diagnosis, self.ours, self.inputs = diagnosis, diagnosis.ours, inputs
        self.start = np.array([self._start(name) for name in inputs])

    def _start(self, name: str) -> float:
        return float(self.ours.replay.settled(name)[1, 0]) if self.ours.is_level(name) else 1

    def _replay(self, inputs: list[str], settings: Array, wanted: tuple[str, ...] | None) -> Replay:
        values = {
            name: np.full((self.ours.case.periods + 1, len(inputs)), np.nan) for name in inputs
        }
        for scenario, (name, setting) in enumerate(zip(inputs, settings, strict=True)):
            shape = 1 if self.ours.is_level(name) else self.ours.replay.settled(name)[:, 0]
            values[name][:, scenario] = setting * shape
        changes = {name: Change(each) for name, each in values.items()}
        return self.ours.replay.with_changes(changes, wanted)

    def solved(self, row: Row) -> Array:
        """By the secant method, on the cell that differs most."""
        reading = row.reading
        cell = int(np.abs(reading.theirs - self.diagnosis.base[row]).argmax())

        def gaps(settings: Array) -> Array:
            replay = self._replay(self.inputs, settings, reading.form.lines)
            return reading.on(replay)[cell] - reading.theirs[cell]

        before, gap_before = self.start, self.diagnosis.base[row][cell] - reading.theirs[cell]
        latest = self.start * 1.01 + 0.001
        for _ in range(_MOST_STEPS):
            gap = gaps(latest)
            step = np.nan_to_num(gap * (latest - before) / (gap - gap_before), posinf=0, neginf=0)
            before, gap_before, latest = latest, gap, latest - step
            if (np.abs(step) <= 1e-7 * np.abs(latest)).all():
                break
        return latest

    def verified(self, solutions: Array) -> list[Inferred]:
        tries = [
            (name, float(f"{round(solution, 9):.{digits}g}") + 0.0)
            for name, solution in zip(self.inputs, solutions.tolist(), strict=True)
            for digits in range(1, _MOST_DIGITS + 1)
        ]
        tries = list(dict.fromkeys(tries))
        names, settings = zip(*tries, strict=True)
        replay = self._replay(list(names), np.array(settings), None)
        fits = np.ones(len(tries), bool)
        for row in self.diagnosis.rows:
            gaps = np.abs(row.reading.on(replay) - row.reading.theirs[:, None])
            fits &= (gaps <= 1.01 * self.diagnosis.allowance(row)[:, None]).all(axis=0)
        found: dict[str, Inferred] = {}
        for scenario in np.flatnonzero(fits).tolist():
            name, setting = tries[scenario]
            found.setdefault(name, self._described(name, setting, replay, scenario))
        return list(found.values())

    def _described(self, name: str, setting: float, replay: Replay, scenario: int) -> Inferred:
        ours, npv = self.ours, self.ours.results.npv
        were = f"{setting:g} times ours"
        if ours.is_level(name):
            were = ours.case.spec(name).unit.show(setting)
        effect = None
        if npv:
            gaps = np.broadcast_to(
                replay.settled(npv)[-1] - ours.replay.settled(npv)[-1], replay.width
            )
            effect = float(gaps[scenario])
        first = float(replay.settled(name)[1, scenario])
        return Inferred(name, first, f"{name} were {were}", effect)
