"""The readings that a column might have, when it equals none of our lines."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from profitframe.analysis.compare.columns import Column
from profitframe.analysis.compare.forms import Form, Shape
from profitframe.analysis.compare.naming import Naming
from profitframe.analysis.compare.readings import ODD, Reading, usual_lead, usual_scales
from profitframe.analysis.compare.replay import Replay
from profitframe.analysis.compare.search.fitting import Screen, any_scale, readings_of

# A column this near a line may well be that line, with a slip in it.
NEAR = 0.25
# How far from a line a column can be, and still be tried as it.
_ALIKE = 0.5
_MOST_NAMED, _MOST_SCORED, _MOST_ALIKE = 4, 30, 5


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
    def is_as_named(self) -> bool:
        column = self.reading.column
        return bool(column.pinned) or self.reading.line in column.named

    @property
    def can_be_run(self) -> bool:
        """Whether their other figures could follow from it."""
        reading = self.reading
        is_apart = reading.is_result or reading.column.frame.is_reference
        return solvable(reading).can_stand_in and not is_apart

    @property
    def rank(self) -> tuple[float, int]:
        """Of lines with the same figures, the earliest comes first: a slip there reaches all."""
        return round(self.unlikeliness, 4), len(self.reading.ours.upstream(self.reading.line))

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
