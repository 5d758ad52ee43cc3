"""Learns how each of their tables is kept: its units, its number of policies, its time 0."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from profitframe.analysis.compare.columns import Column, Frame
from profitframe.analysis.compare.forms import Shape
from profitframe.analysis.compare.readings import Reading
from profitframe.analysis.compare.search.candidates import NEAR
from profitframe.analysis.compare.search.fitting import Screen, any_scale
from profitframe.analysis.compare.words import wording
from profitframe.engine.facts import Timing
from profitframe.engine.lines import Kind

T = TypeVar("T")

_POLICY_COUNTS = [
    wording(label).words
    for label in (
        "number of policies",
        "number of policies sold",
        "number of policies issued",
        "number of policies in cohort",
        "number of lives",
        "initial policies",
        "policies",
        "policies sold",
        "policies issued",
        "lives",
        "radix",
        "cohort size",
    )
]
# Below this, a whole ratio is likelier to be a slip. So is one of 12.
_FEWEST_UNSTATED = 10
_MONTHS = 12


def is_policy_count(label: str) -> bool:
    return wording(label).words in _POLICY_COUNTS


def policy_counts(columns: Sequence[Column], screen: Screen) -> list[float]:
    """From the surest evidence that there is, since a slip can also multiply many columns alike."""
    ours = screen.ours
    in_force = [c for c in columns if any(ours.kind(name) is Kind.SHARE for name in c.named)]
    counts = [first for first in map(_first_figure, in_force) if first > 1 and first % 1 == 0]
    telling = [column for column in columns if column.is_telling and not column.is_level]
    ratios = {column: _steady_ratios(column, screen) for column in telling}
    counts += [ratio for column in in_force for ratio in ratios.get(column, ()) if _is_round(ratio)]
    if counts or ours.counts:
        return list(dict.fromkeys(counts))

    falling = (column for column in columns if column.falls and not column.named)
    counts = [first for first in map(_first_figure, falling) if _is_round(first)]
    votes: Counter[float] = Counter()
    for column in columns:
        found = ratios.get(column) or _first_ratios(column, screen)
        votes.update(float(f"{ratio * (column.wording.unit or ours.unit):.9g}") for ratio in found)
    for ratio in filter(_is_round, list(votes)):
        # Some of their headings may not say that they are in thousands.
        if votes[ratio] + votes[ratio / 1000] >= min(2, len(telling)):
            counts.append(ratio)
    return list(dict.fromkeys(counts))


def _first_figure(column: Column) -> float:
    return float(next((value for value in column.values.tolist() if value), 0))


def _is_round(ratio: float) -> bool:
    """As a number of policies is, that nobody troubles to state."""
    return ratio >= _FEWEST_UNSTATED and ratio != _MONTHS and ratio == float(f"{ratio:.2g}")


def _first_ratios(column: Column, screen: Screen) -> set[float]:
    """How many times ours their first figure is, where that is a short number.

    In the first period nobody has left yet, and few slips have had time to tell.
    """
    ours, frame = screen.ours, column.frame
    positions, steps = column.cells(frame.offset, 1)
    if frame.is_loose or frame.per > 1 or not len(steps) or not column.values[positions[0]]:
        return set()
    theirs, half, ratios = abs(column.values[positions[0]]), column.half_units[positions[0]], set()
    for name in column.named:
        first = abs(ours.replay.settled(name)[steps[0], 0])
        if ours.is_amount(name) and first > 0 and column.is_telling:
            ratio = float(f"{theirs / first:.3g}")
            if abs(ratio * first - theirs) <= half + 1e-9 * theirs < 1e-4 * theirs:
                ratios.add(ratio)
    return ratios


def guess(columns: Sequence[Column], screen: Screen) -> None:
    """A first idea of each table's habits, for when few of its columns agree throughout."""
    for frame in dict.fromkeys(column.frame for column in columns if not column.frame.is_loose):
        own = [column for column in columns if column.frame is frame]
        if not frame.knows_scale:
            telling = (column for column in own if column.is_telling)
            scales = [1 / ratio for column in telling for ratio in _first_ratios(column, screen)]
            likely = any_scale(screen.ours, own[0])
            scales = [scale for scale in scales if np.isclose(likely, scale, 1e-9, 0).any()]
            frame.scale = _commonest(scales, frame.scale)
        votes = (vote for column in own for vote in _is_nearer_weighted(column, screen))
        frame.is_weighted = _commonest(votes, False)


def _is_nearer_weighted(column: Column, screen: Screen) -> Iterator[bool]:
    ours, frame = screen.ours, column.frame
    for line in column.named:
        forms = [f for f in ours.forms_of[line] if f.shape is Shape.LINE and not f.is_discounted]
        if ours.is_amount(line) and len(forms) > 1 and line not in ours.results.carriers:
            readings = (
                Reading(ours, column, form, frame.offset, sign * frame.scale)
                for form in forms
                for sign in (1, -1)
            )
            misfits = {each: each.misfit(screen.replay)[0] for each in readings}
            nearest = min(misfits, key=misfits.__getitem__)
            if misfits[nearest] < NEAR:
                yield nearest.form.is_weighted


def _steady_ratios(column: Column, screen: Screen) -> set[float]:
    """How many times one of our lines it is throughout, where that is a short number."""
    ours, ratios = screen.ours, set()
    rounding = 2 * column.half_units.sum() / np.nansum(np.abs(column.values))
    for offset in column.offsets():
        found = screen.screened(column, offset, any_scale(ours, column))
        if not found:
            continue
        for row in np.flatnonzero(found.misshapes[:, 0] == 0).tolist():
            form, ratio = screen.forms[row], 1 / abs(found.ratios[row, 0])
            short = float(f"{ratio:.3g}")
            is_short = abs(ratio / short - 1) <= rounding + 1e-9 < 1e-3
            is_counted = ours.is_amount(form.line) or ours.kind(form.line) is Kind.SHARE
            is_level = ours.is_level(form.line) and not form.weights
            if is_short and is_counted and form.shape is Shape.LINE and not is_level:
                ratios.add(short)
    return {1} if 1 in ratios else ratios


def learn(readings: Iterable[Reading], columns: Sequence[Column]) -> bool:
    """From the columns that agree with ours. Gives whether anything is new."""
    frames = list(dict.fromkeys(column.frame for column in columns))
    before = [_habits(frame) for frame in frames]
    by_frame: dict[Frame, list[Reading]] = defaultdict(list)
    for reading in readings:
        if reading.column.digits and not reading.column.frame.is_loose:
            by_frame[reading.column.frame].append(reading)
    for frame, found in by_frame.items():
        _learn_offset(frame, found)
        _learn_amounts(frame, found)
    with_amounts = [frame for frame, found in by_frame.items() if _amounts(found)]
    tables = [frame for frame in with_amounts if frame.knows_scale] or with_amounts
    for frame in frames:
        if frame.is_loose and tables:
            frame.scale = next((t for t in tables if t.sheet == frame.sheet), tables[0]).scale
            frame.knows_scale = True
    return before != [_habits(frame) for frame in frames]


def _habits(frame: Frame) -> tuple[object, ...]:
    return frame.offset, frame.scale, frame.knows_scale, frame.is_weighted


def _commonest(values: Iterable[T], current: T) -> T:
    """The current value stays unless it is outvoted."""
    return Counter([current, *list(values) * 2]).most_common(1)[0][0]


def _learn_offset(frame: Frame, readings: list[Reading]) -> None:
    offsets = [
        each.offset for each in readings if each.offset in frame.offsets and _tells_time(each)
    ]
    offset = _commonest(offsets, frame.offset)
    frame.offsets = (offset, *(other for other in frame.offsets if other != offset))


def _tells_time(reading: Reading) -> bool:
    """A balance may be shown a period late, and a rate or a payment in advance a period early."""
    ours, line = reading.ours, reading.form.line
    is_later = reading.offset == max(reading.column.frame.offsets)
    if ours.is_rate(line) or ours.timing(line) is Timing.START:
        return not is_later and not reading.column.is_level
    return (is_later or not ours.is_stock(line)) and not reading.column.is_level


def _amounts(readings: list[Reading]) -> list[Reading]:
    """A total or a term that no heading vouches for may agree by chance, at some other scale."""
    ours = readings[0].ours
    sure = [each for each in readings if each.form.shape is Shape.LINE or each.naming]
    return [each for each in sure if ours.is_amount(each.line) and not ours.is_input(each.line)]


def _learn_amounts(frame: Frame, readings: list[Reading]) -> None:
    ours, amounts = readings[0].ours, _amounts(readings)
    if amounts:
        frame.is_reference = False  # it is a projection by age
    # The result is what must be checked, so it cannot vouch for its own units.
    others = [each for each in amounts if each.line not in ours.results.carriers]
    frame.knows_scale = frame.knows_scale or bool(others)
    frame.scale = _commonest(
        (float(f"{abs(each.scale):.12g}") for each in others or amounts), frame.scale
    )
    flows = [
        each.form.is_weighted
        for each in amounts
        if ours.can_be_weighted(each.form)
        and not (each.form.is_discounted or each.line in ours.results.carriers)
    ]
    frame.is_weighted = _commonest(flows, frame.is_weighted)
