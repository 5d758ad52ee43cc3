"""Their IRR, margin and payback, and their term: single figures that are not a line's."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from profitframe.actuarial.irr import all_rates
from profitframe.analysis.compare.causes import Difference
from profitframe.analysis.compare.diagnosis import Diagnosis
from profitframe.analysis.compare.precision import half_unit
from profitframe.analysis.compare.replay import Replay
from profitframe.analysis.compare.standing_in import rounded_otherwise
from profitframe.analysis.compare.theirs import Figure, Loose
from profitframe.analysis.compare.words import PRESENT_VALUE, wording
from profitframe.analysis.measures import annual, request_for, value_of
from profitframe.engine.data import Answer
from profitframe.engine.inputs import Numbers
from profitframe.engine.lines import IRR, Measure
from profitframe.formula.functions import Array

# Excel stops looking for an IRR once it is this close.
_IRR_ACCURACY = 1e-7
_MONTHS = 12


@dataclass
class MeasureFindings:
    compared: dict[str, Difference] = field(default_factory=dict)
    causes: list[Difference] = field(default_factory=list)
    knock_on: list[Difference] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)


def compare_measures(diagnosis: Diagnosis) -> MeasureFindings:
    found = MeasureFindings()
    by_name: dict[str, list[tuple[Loose, float | None]]] = defaultdict(list)
    for name, loose, scale in diagnosis.alignment.measures:
        by_name[name].append((loose, scale))
    for name, entries in by_name.items():
        measure = diagnosis.ours.model.measures.get(name)
        if measure:
            _Measure(diagnosis, measure).compare(entries, found)
        elif isinstance(diagnosis.ours.case.value(name), Numbers):
            _compare_shape(diagnosis, name, [loose for loose, _ in entries], found)
    return found


def _compare_shape(
    diagnosis: Diagnosis, name: str, entries: list[Loose], found: MeasureFindings
) -> None:
    """A term may be given in months or periods."""
    case = diagnosis.ours.case
    ours = case.number(name)
    figures = [loose.figures[0] for loose in entries]
    if not any(
        figure.value in (ours, ours * _MONTHS, ours * case.periods_per_year) for figure in figures
    ):
        found.causes.append(shape_difference(diagnosis, name, figures[0]))


def shape_difference(diagnosis: Diagnosis, name: str, figure: Figure) -> Difference:
    case = diagnosis.ours.case
    ours = (case.number(name),)
    label = case.spec(name).label
    return Difference(name, label, (), (figure.place,), (figure.value,), ours, ours, input=name)


class _Measure:
    def __init__(self, diagnosis: Diagnosis, measure: Measure) -> None:
        self.diagnosis, self.ours, self.measure = diagnosis, diagnosis.ours, measure
        self.base = float(self._value(self.ours.replay)[0])
        self.expected = float(self._value(diagnosis.replay)[0])

    def _value(self, replay: Replay) -> Array:
        request = request_for(self.ours.model, [self.measure])
        finals = {name: replay.settled(name)[-1] for name in request.finals}
        paths = {name: np.nan_to_num(replay.settled(name)) for name in request.paths}
        return value_of(self.measure, self.ours.case, Answer(finals, paths))

    def compare(self, entries: list[tuple[Loose, float | None]], found: MeasureFindings) -> None:
        """Where they give several, as for other scenarios, one that agrees is taken for ours."""
        for replay, slack in ((self.ours.replay, 0.0), (self.diagnosis.replay, self._slack())):
            for loose, scale in entries:
                for figure in self._readings(loose, scale):
                    if self._agrees(figure, loose, replay, slack):
                        found.compared[self.measure.name] = self._difference(figure, loose)
                        found.passed_over += [
                            each.title for each, _ in entries if each is not loose
                        ]
                        if replay is not self.ours.replay and not self._is_near(
                            figure, self.base, slack
                        ):
                            found.knock_on.append(self._difference(figure, loose))
                        return
        loose, scale = entries[0]
        figure = min(self._readings(loose, scale), key=lambda each: abs(each.value - self.expected))
        found.compared[self.measure.name] = self._difference(figure, loose)
        cause = self._difference(figure, loose)
        found.causes.append(
            replace(
                cause, expected=(self.expected,), their_formula=figure.formula, pattern=figure.fault
            )
        )

    def _readings(self, loose: Loose, scale: float | None) -> Iterator[Figure]:
        """12.5 may be 12.5%."""
        for figure in loose.figures:
            yield figure._replace(value=figure.value * (scale or 1))
            if self.measure.display == "percent" and abs(figure.value) > 0.5:
                yield figure._replace(value=figure.value / 100, decimals=figure.decimals + 2)

    def _is_near(self, figure: Figure, value: float, slack: float) -> bool:
        tolerance = self.diagnosis.tolerance
        allowed = half_unit(figure) if self.measure.display != "whole" else 0
        if tolerance.is_set:
            allowed = max(allowed, tolerance.absolute or 0, (tolerance.relative or 0) * abs(value))
        allowed += _IRR_ACCURACY if self.measure == IRR else 1e-9 * abs(value)
        return abs(figure.value - value) <= allowed + slack

    def _agrees(self, figure: Figure, loose: Loose, replay: Replay, slack: float) -> bool:
        values = [float(self._value(replay)[0])]
        if math.isnan(figure.value):  # Excel's IRR is an error where there is none
            return math.isnan(values[0])
        earnings = self.ours.model.earnings
        flows = np.nan_to_num(replay.settled(earnings)[:, 0]) if earnings else np.zeros(1)
        if self.measure == IRR:
            rates = np.array(all_rates(flows))
            values += [*rates, *annual(rates, self.ours.case)]
        elif self.measure.absent_at_zero and earnings:
            # A payback may be undiscounted, in periods, or put part of the way through its year.
            totals = [replay.settled(self.ours.results.npv or earnings)[:, 0]]
            if PRESENT_VALUE not in wording(loose.label).words:
                totals.append(np.cumsum(flows))
            for total in totals:
                period = int((total[1:] >= 0).argmax() + 1) if (total[1:] >= 0).any() else 0
                values += [period, math.ceil(period / self.ours.case.periods_per_year)]
            figure = figure._replace(value=math.ceil(figure.value))
        return any(self._is_near(figure, value, slack) for value in values)

    def _slack(self) -> float:
        """How far the measure moves when their rounded figures are rounded otherwise."""
        diagnosis = self.diagnosis
        rounded = [row.reading for row in diagnosis.leading if diagnosis.half_units[row].any()]
        replay = rounded_otherwise(rounded, diagnosis.replay, diagnosis.changes)
        if not replay:
            return 0
        return 2 * float(np.fmax.reduce(np.abs(self._value(replay) - self.expected), initial=0))

    def _difference(self, figure: Figure, loose: Loose) -> Difference:
        name, label = self.measure.name, self.measure.label
        cells, theirs, ours = (figure.place,), (figure.value,), (self.base,)
        return Difference(name, label, (), cells, theirs, ours, heading=loose.label)
