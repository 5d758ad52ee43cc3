"""Tries columns that differ from our lines in their place, to see what else then agrees."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from profitframe.analysis.compare.columns import Column
from profitframe.analysis.compare.forms import Shape
from profitframe.analysis.compare.naming import Naming
from profitframe.analysis.compare.readings import ODD, Reading
from profitframe.analysis.compare.replay import Change, Changes
from profitframe.analysis.compare.search.candidates import Trial, literal_readings, solvable
from profitframe.analysis.compare.search.fitting import Screen, any_scale, readings_of
from profitframe.analysis.compare.search.matches import Matches

# A column is explained once its misfit is this small, and this small a share of what it was.
_EXPLAINED, _SHARE_LEFT = 0.02, 0.1
# How much a difference of large numbers can magnify their rounding.
_MAGNIFIED = 200
_MOST_VERIFIED = 8


def run_trials(matches: Matches, changes: Changes, trials: Sequence[Trial]) -> None:
    """Counts what each explains and spoils. Each is a scenario of one replay."""
    ours, tally = matches.ours, _Tally(matches, changes, trials)
    for reading in matches.agreeing.values():
        tally.count_if_spoilt(reading)
    for reading in (solvable(trial.reading) for trial in matches.differing.values()):
        tally.count_if_explained(reading.column, [reading], predicted=True)
    simple = [form for form in ours.forms if form.shape in (Shape.LINE, Shape.TERM)]
    screen = Screen(
        ours, tally.replay, [form for form in simple if tally.replay.reaches(form.lines)]
    )
    for column, own in matches.open.items():
        if not column.parts:
            tally.count_if_explained(column, _worth_verifying(column, own, screen))
    for scenario, trial in enumerate(trials):
        trial.explains, trial.echoes = tally.explains[scenario], tally.echoes[scenario]
        trial.spoils = int(tally.spoils[scenario])
        trial.spoils_result = bool(tally.spoilt_results[scenario])


class _Tally:
    """Each array has an entry for each trial."""

    def __init__(self, matches: Matches, changes: Changes, trials: Sequence[Trial]) -> None:
        self.ours, self.before = matches.ours, matches.screen.replay
        self.replay = self.ours.replay.with_changes(_side_by_side(matches, changes, trials))
        self.changed = changes.keys()
        self.columns = [trial.reading.column for trial in trials]
        self.lines = np.array([trial.reading.line for trial in trials])
        earlier = max((each.reading.rounding for each in matches.differing.values()), default=0)
        roundings = np.array([trial.reading.rounding + earlier for trial in trials])
        self.allowed = np.minimum(_MAGNIFIED * roundings + 1e-8, _EXPLAINED)
        self.explains, self.echoes, self.spoils, self.spoilt_results = np.zeros((4, len(trials)))

    def _where(self, test: Callable[[Column], bool]) -> np.ndarray:
        answers = {column: test(column) for column in set(self.columns)}
        return np.array([answers[column] for column in self.columns])

    def count_if_spoilt(self, reading: Reading) -> None:
        # A flow that agrees only a period out may itself be following from the slip.
        is_moved = reading.oddness_of_offset and not self.ours.is_stock(reading.form.line)
        if reading.oddness < ODD and not is_moved and self.replay.reaches(reading.form.lines):
            allowed = 3 * reading.misfit(self.before)[0] + reading.rounding + 1e-8
            is_held = (
                self.ours.is_stock(reading.form.line) and reading.form.line not in self.changed
            )
            misfits = reading.misfit(self.replay)
            if is_held:
                misfits = np.maximum(misfits, reading.misfit(self.replay, predicted=True))
            is_spoilt = misfits > allowed
            is_spoilt = is_spoilt & ~self._where(reading.column.shares_cells)
            self.spoils += is_spoilt
            self.spoilt_results += is_spoilt * (
                reading.form.is_discounted or reading.line in self.ours.results.carriers
            )

    def count_if_explained(
        self, column: Column, readings: Iterable[Reading], predicted: bool = False
    ) -> None:
        worth, as_evidence = np.zeros((2, len(self.columns)))
        for reading in readings:
            is_reversed = reading.scale < 0 and reading.line in self.ours.results.carriers
            if reading.oddness >= ODD or is_reversed or not self.replay.reaches(reading.form.lines):
                continue
            allowed = np.minimum(self.allowed, _SHARE_LEFT * reading.misfit(self.before, predicted))
            is_as_named = reading.line in column.named or not column.named
            found = reading.misfit(self.replay, predicted) < allowed
            found = found * (1 if reading.is_usual and is_as_named else 0.5)
            worth = np.maximum(worth, found)
            as_evidence = np.maximum(as_evidence, found * (self.lines != reading.line))
        if worth.any():
            as_evidence *= ~self._where(column.repeats)
            self.explains += as_evidence
            self.echoes += (worth - as_evidence) * ~self._where(column.shares_cells)


def _side_by_side(matches: Matches, changes: Changes, trials: Sequence[Trial]) -> dict[str, Change]:
    shape = (matches.screen.replay.last + 1, len(trials))
    values = {
        name: np.broadcast_to(change.values, shape).copy()
        for name, change in changes.items()
        if change.values is not None
    }
    # A balance that agrees stays as it is: their reserves need not move with their premiums.
    for reading in matches.agreeing.values():
        line = reading.form.line
        if reading.ours.is_stock(line) and reading.column.is_telling and line not in values:
            values[line] = np.broadcast_to(matches.screen.replay.settled(line), shape).copy()
    for scenario, trial in enumerate(trials):
        reading = solvable(trial.reading)
        theirs = reading.as_line(matches.screen.replay)[:, 0]
        paths = values.setdefault(reading.form.line, np.full(shape, np.nan))
        paths[:, scenario] = np.where(np.isnan(theirs), paths[:, scenario], theirs)
    return {name: Change(each) for name, each in values.items()}


def _worth_verifying(column: Column, own: Sequence[Trial], screen: Screen) -> Iterator[Reading]:
    ours = screen.ours
    if column.only:
        for line in column.only if column.names or column.is_telling else ():
            for reading in readings_of(ours, column, [line], ours.replay):
                yield from literal_readings(reading, [reading.form])
    named = [trial.reading for trial in own if trial.reading.naming > Naming.LOOSE]
    yield from named
    if column.only or not column.is_telling or not screen.forms:
        return
    passing = []
    for offset in column.offsets():
        if found := screen.screened(column, offset, any_scale(ours, column)):
            scenarios = found.misfits.argmin(axis=1)
            least = found.misfits.min(axis=1)
            for row in np.flatnonzero(least < _EXPLAINED).tolist():
                scale = float(found.scales[row, scenarios[row]])
                passing.append(
                    (least[row], Reading(ours, column, screen.forms[row], offset, scale))
                )
    passing.sort(key=lambda entry: entry[0])
    yield from (reading for _, reading in passing[:_MOST_VERIFIED])
