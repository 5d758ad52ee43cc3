"""Which cells form series, and which way each runs.

Cells belong together if they hold one formula, or if one formula reads them one after another.
Where two such strips cross, the one with more copies of formulas wins, or else the longer, with a
bias to the way that most of the sheet runs.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set

from profitframe.excel.source.address import Box, Cell
from profitframe.spreadsheet.labels import Labels
from profitframe.spreadsheet.lowering.core import Read
from profitframe.spreadsheet.modelling.stretches import Stretch
from profitframe.spreadsheet.runs import Lane, Strip

SHORTEST = 3
LONGEST_LIST = 12
_BIAS = 3
_AGREED_CROSSINGS = 2


def series_strips(
    stretches: Iterable[Stretch], needed: Set[Cell], labels: Labels, looked_up: Set[Box]
) -> list[Strip]:
    stretches = list(stretches)
    book = labels.book
    votes: Counter[tuple[str, bool]] = Counter()
    for strip in (stretch.strip for stretch in stretches if stretch.strip.length >= SHORTEST):
        votes[strip.lane.sheet, strip.lane.is_down] += strip.length**2
    overall = {
        way: sum(n for (_, down), n in votes.items() if down == way) for way in (True, False)
    }

    def is_usual(lane: Lane) -> bool:
        down, across = votes[lane.sheet, True], votes[lane.sheet, False]
        if not down and not across:
            return lane.is_down == (overall[True] >= overall[False])
        return lane.is_down == (down >= across)

    candidates = [stretch.strip for stretch in stretches if stretch.strip.length > 1]
    boxes = {box for stretch in stretches for box in _read_together(stretch)}
    for box in filter(None, map(book.trimmed, boxes)):
        candidates += _strips_of(box)
    searched = {
        strip for box in filter(None, map(book.trimmed, looked_up)) for strip in _strips_of(box)
    }

    runs: dict[Lane, list[Strip]] = {}
    for strip in (stretch.strip for stretch in stretches if stretch.strip.length >= SHORTEST):
        runs.setdefault(strip.lane, []).append(strip)

    def weight(strip: Strip) -> tuple[int, int]:
        inside = (run for run in runs.get(strip.lane, ()) if strip.first <= run.first <= strip.last)
        bias = _BIAS if is_usual(strip.lane) else 1
        return bias * sum(run.length for run in inside), bias * strip.length

    ways: dict[Cell, bool] = {}
    claimed = []
    for strip in sorted(_merged(candidates), key=weight, reverse=True):
        if strip.length < SHORTEST or (strip not in searched and _is_a_list(strip, labels)):
            continue
        for fragment in _fragments(strip, needed, ways):
            claimed.append(fragment)
            ways |= dict.fromkeys(fragment.cells(), strip.lane.is_down)
    plain = {
        stretch.strip.lane.cell(stretch.strip.first)
        for stretch in stretches
        if stretch.strip.length == 1
        and all(isinstance(r, Read) for r in stretch.pattern.references)
    }
    free = (plain & needed) - ways.keys()
    return [_with_first_period(strip, free, labels) for strip in _joined_where_touching(claimed)]


def _read_together(stretch: Stretch) -> Iterator[Box]:
    is_run = stretch.strip.length > 1
    for reference in stretch.pattern.references:
        if is_run or not isinstance(reference, Read):
            box = stretch.covered(reference.area)
            is_diagonal = isinstance(reference, Read) and box.height > 1 and box.width > 1
            if box.first != box.last and not is_diagonal:
                yield box


def _strips_of(box: Box) -> Iterator[Strip]:
    if box.height > 1:
        for column in range(box.left, box.right + 1):
            yield Strip(Lane(box.sheet, True, column), box.top, box.bottom)
    if box.width > 1 and box.height <= _BIAS * box.width:
        for row in range(box.top, box.bottom + 1):
            yield Strip(Lane(box.sheet, False, row), box.left, box.right)


def _merged(strips: Iterable[Strip]) -> list[Strip]:
    merged: list[Strip] = []
    for strip in sorted(set(strips)):
        if merged and merged[-1].lane == strip.lane and strip.first <= merged[-1].last:
            merged[-1] = merged[-1]._replace(last=max(merged[-1].last, strip.last))
        else:
            merged.append(strip)
    return merged


def _is_a_list(strip: Strip, labels: Labels) -> bool:
    """Whether each cell has a name of its own, as assumptions and the items of a total do."""
    if strip.length > 2 * LONGEST_LIST:
        return False
    names = []
    for cell in strip.cells():
        if not labels.book.is_blank(cell):
            name, figures = labels.beside(cell) if strip.lane.is_down else labels.above(cell)
            names.append(name if figures < SHORTEST else "")
    stems = {re.sub(r"[\d\W]+", "", name) for name in names}
    return "" not in stems and len(stems) > max(len(names) * 2 / 3, 1)


def _fragments(strip: Strip, needed: Set[Cell], ways: Mapping[Cell, bool]) -> Iterator[Strip]:
    """What is left of it between the series that cross it."""
    lane = strip.lane
    groups: list[list[int]] = [[]]
    for position in strip.positions:
        cell = lane.cell(position)
        if ways.get(cell, lane.is_down) != lane.is_down:
            groups.append([])
        elif cell in needed:
            groups[-1].append(position)
    crossings = len(groups) - 1
    for group in groups:
        if len(group) >= SHORTEST and (crossings <= _AGREED_CROSSINGS or len(group) > crossings):
            yield Strip(lane, group[0], group[-1])


def _joined_where_touching(claimed: list[Strip]) -> list[Strip]:
    joined: list[Strip] = []
    for strip in sorted(claimed):
        if joined and (joined[-1].lane, joined[-1].last) == (strip.lane, strip.first - 1):
            joined[-1] = joined[-1]._replace(last=strip.last)
        else:
            joined.append(strip)
    return joined


def _with_first_period(strip: Strip, free: set[Cell], labels: Labels) -> Strip:
    """A formula between a heading and its series is the first period, if it totals nothing."""
    lane = strip.lane
    cell, before = lane.cell(strip.first - 1), lane.cell(strip.first - 2)
    if cell not in free or not labels.words(before):
        return strip
    has_own_label = labels.words(cell.moved(0, -1) if lane.is_down else cell.moved(-1, 0))
    is_alone = labels.book.is_blank(cell.moved(0, -1) if lane.is_down else cell.moved(-1, 0))
    if (has_own_label and lane.is_down) or is_alone:
        return strip
    free.remove(cell)
    return strip._replace(first=strip.first - 1)
