"""Tries columns that differ from our lines in their place, to see what else then agrees."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from profitframe.analysis.compare.columns import Column
from profitframe.analysis.compare.fitting import Screen, any_scale, readings_of
from profitframe.analysis.compare.forms import Form, Shape
from profitframe.analysis.compare.naming import Naming
from profitframe.analysis.compare.ours import Ours
from profitframe.analysis.compare.readings import ODD, Reading, usual_lead, usual_scales
from profitframe.analysis.compare.replay import Change, Changes, Replay

# A column this near a line may well be that line, with a slip in it.
NEAR = 0.25
# How far from a line a column can be, and still be tried as it.
_ALIKE = 0.5
# A column is explained once its misfit is this small, and this small a share of what it was.
_EXPLAINED, _SHARE_LEFT = 0.02, 0.1
# How much a difference of large numbers can magnify their rounding.
_MAGNIFIED = 200
_MOST_NAMED, _MOST_SCORED, _MOST_ALIKE, _MOST_VERIFIED = 4, 30, 5, 8


@dataclass(eq=False)
class Trial:
    reading: Reading
    misfit: float
    explains: float = 0
    """How many other columns agree once this one is used. One read in an odd way counts half."""
    echoes: float = 0
    """How many more agree that only show the same line, or the same figures, again."""
    spoils: int = 0
    """How many then agree no longer."""
    spoils_result: bool = False
    is_ours: bool = False
    """It equals our line, and differs only from what their other figures would give."""

    @property
    def unlikeliness(self) -> float:
        """An odd reading must come much nearer than a usual one, to be believed."""
        reading = self.reading
        oddness = reading.oddness + 0.5 * reading.is_input_in_a_table
        return float((self.misfit + 0.02) * 2**oddness / 1.2**reading.naming)


def trial_of(reading: Reading, replay: Replay) -> Trial:
    return Trial(reading, float(reading.misfit(replay)[0]))


def literal_readings(reading: Reading, forms: Sequence[Form]) -> Iterator[Reading]:
    """The column taken at face value, with either sign: just as the rest of its table is shown."""
    ours, column = reading.ours, reading.column
    if column.mapped and not column.mapped.is_bare:
        return
    scale = usual_scales(ours, column, reading.form)[0]
    offset = column.frame.offset + usual_lead(ours, column, reading.form)
    readings = (Reading(ours, column, form, offset, scale) for form in forms)
    literal = min(readings, key=lambda each: each.oddness)
    if not len(literal.theirs):
        return
    yield literal
    if ours.is_amount(literal.form.line):
        yield replace(literal, scale=-scale)
    if reading.oddness_of_scale < ODD and abs(reading.scale) != scale:
        yield replace(literal, scale=reading.scale)


def candidates(column: Column, screen: Screen, taken: Container[str] = ()) -> list[Trial]:
    """The lines that its heading names, then those that its figures resemble and are not taken."""
    ours, replay = screen.ours, screen.replay
    named = sorted(column.names, key=column.names.__getitem__, reverse=True)[: 2 * _MOST_NAMED]
    groups = [
        _named(column, line, screen) for line in ([column.pinned] if column.pinned else named)
    ]
    groups = sorted(filter(None, groups), key=_likeliest_first)[:_MOST_NAMED]
    if not (column.pinned or column.only or column.digits == 0):
        if column.falls:
            falling = (line for line in ours.falling if line not in taken)
            groups += (
                [trial] for line in falling for trial in _at_either_end(column, line, screen)
            )
        for reading in _alike(column, screen, taken):
            is_total = reading.form.shape is Shape.TOTAL
            forms = [reading.form] if is_total else ours.forms_of[reading.line]
            groups.append(
                [trial_of(each, replay) for each in (reading, *literal_readings(reading, forms))]
            )
    # Each line's best reading comes before any line's second best.
    distinct: dict[tuple[Form, int, float], Trial] = {}
    for trial in in_turn(groups):
        distinct.setdefault((trial.reading.form, trial.reading.offset, trial.reading.scale), trial)
    return list(distinct.values())


def in_turn(groups: Sequence[Sequence[Trial]]) -> list[Trial]:
    return [trial for rank in zip_longest(*groups) for trial in rank if trial]


def _likeliest_first(group: list[Trial]) -> tuple[bool, float]:
    return group[0].reading.naming == Naming.LOOSE, group[0].unlikeliness


def _named(column: Column, line: str, screen: Screen) -> list[Trial]:
    if column.only and line not in column.only:
        return []
    readings = list(readings_of(screen.ours, column, [line], screen.replay))
    if column.mapped and not column.mapped.is_bare:
        trials = [trial_of(reading, screen.replay) for reading in readings]
        return sorted(trials, key=lambda trial: trial.unlikeliness)
    if not readings:
        return []
    forms = list(dict.fromkeys(reading.form for reading in readings))
    trials = [trial_of(each, screen.replay) for each in literal_readings(readings[0], forms)]
    likely = [_at_a_likely_scale(each, screen) for each in readings if each.oddness_of_offset < ODD]
    trials += sorted(likely, key=lambda trial: trial.unlikeliness)[:3]
    return sorted(trials, key=lambda trial: trial.unlikeliness)


def _at_either_end(column: Column, line: str, screen: Screen) -> Iterator[Trial]:
    ours, form = screen.ours, screen.ours.forms_of[line][0]
    first = next(value for value in column.values.tolist() if value)
    scale = min(usual_scales(ours, column, form), key=lambda scale: abs(np.log(first * scale)))
    for offset in (column.frame.offset, column.frame.offset - 1):
        yield trial_of(Reading(ours, column, form, offset, scale), screen.replay)


def second_thoughts(reading: Reading, screen: Screen, taken: Container[str]) -> list[Trial]:
    """What else a column might be, that agrees with a line only when read in some special way."""
    ours, column = reading.ours, reading.column
    lines = [line for line in dict.fromkeys([reading.line, *column.named]) if ours.forms_of[line]]
    trials = [
        trial_of(each, screen.replay)
        for line in lines
        for each in literal_readings(
            replace(reading, form=ours.forms_of[line][0]), ours.forms_of[line]
        )
    ]
    if not column.named:
        trials += candidates(column, screen, taken)[: _MOST_ALIKE + 2]
    return [trial for trial in trials if trial.misfit]


def _at_a_likely_scale(reading: Reading, screen: Screen) -> Trial:
    """Other units are believed only where they bring the figures near."""
    if reading.oddness_of_scale < ODD:
        trial = trial_of(reading, screen.replay)
        if trial.misfit < NEAR or not reading.oddness_of_scale:
            return trial
    scale = usual_scales(screen.ours, reading.column, reading.form)[0]
    return trial_of(replace(reading, scale=scale if reading.scale > 0 else -scale), screen.replay)


def _alike(column: Column, screen: Screen, taken: Container[str]) -> list[Reading]:
    """A reading of each line that its figures are near, start out as, or have the shape of."""
    ours, scored = screen.ours, []
    for offset in column.offsets():
        found = screen.screened(column, offset, any_scale(ours, column))
        if not found:
            continue
        misfits, misshapes = found.misfits[:, 0], found.misshapes[:, 0]
        distances = np.minimum(misfits, np.minimum(found.at_first[:, 0], 5 * misshapes) + 0.03)
        sizes = np.abs(found.scales[:, 0])
        distances += 0.15 * ((sizes != 1) & ~np.isclose(sizes, column.frame.scale, 1e-9, 0))
        rows = np.argsort(distances, kind="stable")[:_MOST_SCORED]
        for row in rows[distances[rows] < _ALIKE].tolist():
            form = screen.forms[row]
            is_free = form.shape is not Shape.LINE or form.line not in taken
            is_free &= not (column.is_level and form.line in ours.falling)
            if (
                is_free
                and form.shape is not Shape.WORKING
                and not ours.is_aside(ours.owner(form.line))
            ):
                reading = Reading(ours, column, form, offset, float(found.scales[row, 0]))
                oddness = reading.oddness + reading.is_input_in_a_table
                scored.append(((distances[row] + 0.01) * 3**oddness, reading))
    best: dict[tuple[str, bool], Reading] = {}
    for _, reading in sorted(scored, key=lambda entry: entry[0]):
        best.setdefault((reading.line, reading.form.shape is Shape.TOTAL), reading)
    return list(best.values())[:_MOST_ALIKE]


def solvable(reading: Reading) -> Reading:
    """A term of a line, as that line less its other terms."""
    return replace(reading, form=reading.ours.from_terms.get(reading.form, reading.form))


@dataclass(frozen=True)
class Standing:
    """How their columns stand, before anything more is tried."""

    replay: Replay
    changes: Changes
    agreeing: Sequence[Reading]
    differing: Sequence[Reading]
    open: Mapping[Column, Sequence[Trial]]


def run_trials(ours: Ours, trials: Sequence[Trial], standing: Standing) -> None:
    """Counts what each explains and spoils. Each is a scenario of one replay."""
    tally = _Tally(ours, trials, standing)
    for reading in standing.agreeing:
        tally.count_if_spoilt(reading)
    for reading in standing.differing:
        tally.count_if_explained(reading.column, [reading], predicted=True)
    simple = [form for form in ours.forms if form.shape in (Shape.LINE, Shape.TERM)]
    screen = Screen(
        ours, tally.replay, [form for form in simple if tally.replay.reaches(form.lines)]
    )
    for column, own in standing.open.items():
        if not column.parts:
            tally.count_if_explained(column, _worth_verifying(column, own, screen))
    for scenario, trial in enumerate(trials):
        trial.explains, trial.echoes = tally.explains[scenario], tally.echoes[scenario]
        trial.spoils = int(tally.spoils[scenario])
        trial.spoils_result = bool(tally.spoilt_results[scenario])


class _Tally:
    """Each array has an entry for each trial."""

    def __init__(self, ours: Ours, trials: Sequence[Trial], standing: Standing) -> None:
        self.ours, self.before = ours, standing.replay
        self.replay = ours.replay.with_changes(_side_by_side(trials, standing))
        self.changed = standing.changes.keys()
        self.columns = [trial.reading.column for trial in trials]
        self.lines = np.array([trial.reading.line for trial in trials])
        earlier = max((reading.rounding for reading in standing.differing), default=0)
        roundings = np.array([trial.reading.rounding + earlier for trial in trials])
        self.allowed = np.minimum(_MAGNIFIED * roundings + 1e-8, _EXPLAINED)
        self.explains, self.echoes, self.spoils, self.spoilt_results = np.zeros((4, len(trials)))

    def _where(self, test: Callable[[Column], bool]) -> np.ndarray:
        answers = {column: test(column) for column in set(self.columns)}
        return np.array([answers[column] for column in self.columns])

    def count_if_spoilt(self, reading: Reading) -> None:
        if self.replay.reaches(reading.form.lines):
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


def _side_by_side(trials: Sequence[Trial], standing: Standing) -> dict[str, Change]:
    shape = (standing.replay.last + 1, len(trials))
    values = {
        name: np.broadcast_to(change.values, shape).copy()
        for name, change in standing.changes.items()
        if change.values is not None
    }
    # A balance that agrees stays as it is: their reserves need not move with their premiums.
    for reading in standing.agreeing:
        line = reading.form.line
        if reading.ours.is_stock(line) and reading.column.is_telling and line not in values:
            values[line] = np.broadcast_to(standing.replay.settled(line), shape).copy()
    for scenario, trial in enumerate(trials):
        reading = solvable(trial.reading)
        theirs = reading.as_line(standing.replay)[:, 0]
        line = values.setdefault(reading.form.line, np.full(shape, np.nan))
        line[:, scenario] = np.where(np.isnan(theirs), line[:, scenario], theirs)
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
