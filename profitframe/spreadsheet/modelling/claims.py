"""Which cells form series, and which way each runs.

Cells belong together if they hold one formula, or if one formula reads them one after another.
Where two such strips cross, the one with more copies of formulas wins, or else the longer, with a
bias to the way that most of the sheet runs.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set

from profitframe.contents.address import Box, Cell
from profitframe.excel.source.book import SourceBook
from profitframe.spreadsheet.labels import Labels
from profitframe.spreadsheet.lowering.core import Read
from profitframe.spreadsheet.modelling.stretches import Stretch
from profitframe.spreadsheet.runs import Lane, Strip

SHORTEST = 3
_LONGEST_LIST = 24
_SURELY_A_SERIES = 6
"""Copies of one calculation, however their cells are labelled."""
_BIAS = 3
_AGREED_CROSSINGS = 2


def series_strips(
    stretches: Sequence[Stretch], needed: Set[Cell], labels: Labels, looked_up: set[Box]
) -> list[Strip]:
    book, runs = labels.book, _Runs(stretches)
    read = {box for stretch in stretches for box in _read_together(stretch)}
    candidates = [stretch.strip for stretch in stretches if stretch.strip.length > 1]
    candidates += _strips_in(book, read)
    in_step = {box for run in stretches if _calculates(run) for box in _read_in_step(run)}
    surely = set(_strips_in(book, looked_up | in_step))

    ways: dict[Cell, bool] = {}
    claimed = []
    for strip in sorted(_merged(candidates), key=runs.weight, reverse=True):
        is_series = strip in surely or runs.calculates(strip) or not _is_a_list(strip, labels)
        for fragment in _fragments(strip, needed, ways) if is_series else ():
            claimed.append(fragment)
            ways |= dict.fromkeys(fragment.cells(), strip.lane.is_down)
    free = (set(_lone_formulas(stretches)) & needed) - ways.keys()
    return [_with_first_period(strip, free, labels) for strip in _joined_where_touching(claimed)]


class _Runs:
    """The stretches that are long enough to be evidence."""

    def __init__(self, stretches: Iterable[Stretch]) -> None:
        self._by_lane: dict[Lane, list[Stretch]] = {}
        self._lean: Counter[str] = Counter()
        """For each sheet, above 0 if it runs mostly down."""
        for stretch in stretches:
            lane, length = stretch.strip.lane, stretch.strip.length
            if length >= SHORTEST:
                self._by_lane.setdefault(lane, []).append(stretch)
                self._lean[lane.sheet] += length**2 if lane.is_down else -(length**2)

    def _within(self, strip: Strip) -> list[Stretch]:
        in_lane = self._by_lane.get(strip.lane, ())
        return [run for run in in_lane if strip.first <= run.strip.first <= strip.last]

    def weight(self, strip: Strip) -> tuple[int, int]:
        lean = self._lean[strip.lane.sheet] or self._lean.total()
        bias = _BIAS if strip.lane.is_down == (lean >= 0) else 1
        return bias * sum(run.strip.length for run in self._within(strip)), bias * strip.length

    def calculates(self, strip: Strip) -> bool:
        return any(map(_calculates, self._within(strip)))


def _calculates(run: Stretch) -> bool:
    return run.strip.length >= _SURELY_A_SERIES and not isinstance(run.pattern.core, Read)


def _read_in_step(run: Stretch) -> Iterator[Box]:
    """The rows or columns of which each copy reads its own cell."""
    boxes = (run.covered(each.area) for each in run.pattern.references if isinstance(each, Read))
    return (box for box in boxes if min(box.height, box.width) == 1)


def _lone_formulas(stretches: Iterable[Stretch]) -> Iterator[Cell]:
    """Those that have no range in them."""
    for strip, pattern in stretches:
        if strip.length == 1 and all(isinstance(each, Read) for each in pattern.references):
            yield strip.lane.cell(strip.first)


def _strips_in(book: SourceBook, boxes: Iterable[Box]) -> Iterator[Strip]:
    for box in filter(None, map(book.trimmed, boxes)):
        yield from _strips_of(box)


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
    if strip.length > _LONGEST_LIST:
        return False
    stems = []
    for cell in strip.cells():
        if not labels.book.is_blank(cell):
            name, figures = labels.beside(cell) if strip.lane.is_down else labels.above(cell)
            stems.append(re.sub(r"[\d\W]+", "", name))
            if figures >= SHORTEST or not stems[-1]:
                return False
    return len(set(stems)) > max(len(stems) * 2 / 3, 1)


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
    beside = cell.moved(0, -1) if lane.is_down else cell.moved(-1, 0)
    if labels.book.is_blank(beside) or (lane.is_down and labels.words(beside)):
        return strip  # it stands alone, or has a label of its own
    free.remove(cell)
    return strip._replace(first=strip.first - 1)
