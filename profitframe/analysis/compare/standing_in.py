"""Their columns put in the place of our lines."""

from collections.abc import Iterable, Sequence

import numpy as np

from profitframe.analysis.compare.ours import Ours
from profitframe.analysis.compare.readings import Reading
from profitframe.analysis.compare.replay import Change, Changes, Replay, nudged

_MOST_PASSES = 25
_ROUNDINGS = 6


def _changes_for(
    readings: Sequence[Reading], replay: Replay, lenient: Iterable[Reading] = ()
) -> dict[str, Change]:
    """Their figures in place of our lines, where the first reading of a cell prevails.

    Ours stay where a `lenient` reading differs from them only by its rounding.
    """
    changes: dict[str, Change] = {}
    for reading in readings:
        values = reading.as_line(replay)
        slack = np.zeros_like(values)
        if reading in lenient:
            slack = np.abs(reading.as_change_in_line(replay, reading.half_units)) * (1 + 1e-6)
        if (earlier := changes.get(reading.form.line)) and earlier.values is not None:
            is_taken = ~np.isnan(earlier.values)
            values = np.where(is_taken, earlier.values, values)
            slack = np.where(is_taken, 0 if earlier.slack is None else earlier.slack, slack)
        changes[reading.form.line] = Change(values, slack if slack.any() else None)
    return changes


def replayed(
    ours: Ours, readings: Sequence[Reading], lenient: Iterable[Reading] = ()
) -> tuple[Replay, dict[str, Change]]:
    """What a weighted column says of its line depends on their weights, so this is repeated."""
    replay, changes = ours.replay, dict[str, Change]()
    for _ in range(_MOST_PASSES):
        latest = _changes_for(readings, replay, lenient)
        if changes and all(_is_same(latest[name], changes[name]) for name in latest):
            break
        changes = latest
        replay = ours.replay.with_changes(changes)
        if not changes:
            break
    return replay, changes


def _is_same(first: Change, second: Change) -> bool:
    assert first.values is not None and second.values is not None
    size = np.nan_to_num(np.abs(first.values)).max()
    return bool(np.allclose(first.values, second.values, 1e-13, 1e-15 * size, equal_nan=True))


def rounded_otherwise(
    readings: Sequence[Reading], replay: Replay, changes: Changes
) -> Replay | None:
    """A few of the ways in which their figures might have been rounded, each a scenario."""
    generator, nudges = np.random.default_rng(0), {}
    for reading in (reading for reading in readings if reading.rounding):
        signs = generator.choice([-1, 1], (replay.last + 1, _ROUNDINGS))
        signs[:, 0] = 1
        nudges[reading.form.line] = signs * reading.as_change_in_line(replay, reading.half_units)
    return readings[0].ours.replay.with_changes(nudged(changes, nudges)) if nudges else None
