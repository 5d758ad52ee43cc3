"""Stretches: neighbouring cells that one lowered formula describes.

Copies of a formula make one. So do formulas that were typed one by one, if the references and the
whole numbers in them step evenly, as `^1`, `^2` and `^3` do.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from profitframe.contents.address import Box, Cell
from profitframe.excel.source.syntax import Area, Coordinate
from profitframe.spreadsheet.lowering.core import Core, Count, Op, Read, Span, corners, nodes
from profitframe.spreadsheet.runs import Lane, Strip

_NOWHERE = Coordinate(0)


@dataclass(eq=False)
class Pattern:
    """A lowered formula, taken apart into its shape and the whole numbers in it."""

    core: Core
    skeleton: int
    """The same for formulas that differ only in those numbers."""
    slots: tuple[Coordinate, ...]
    references: tuple[Read | Span, ...]


class Patterns:
    def __init__(self) -> None:
        self._skeletons: dict[Core, int] = {}

    def of(self, core: Core) -> Pattern:
        slots: list[Coordinate] = []
        references = []
        for node in nodes(core):
            if isinstance(node, Count):
                slots.append(node.value)
            elif isinstance(node, Read | Span):
                slots += corners(node.area)
                references.append(node)
        skeleton = _filled(core, iter([_NOWHERE] * len(slots)))
        number = self._skeletons.setdefault(skeleton, len(self._skeletons))
        return Pattern(core, number, tuple(slots), tuple(dict.fromkeys(references)))


class Stretch(NamedTuple):
    strip: Strip
    pattern: Pattern

    def covered(self, area: Area) -> Box:
        """All that a reference reaches from any of the cells."""
        lane = self.strip.lane
        return area.at(lane.cell(self.strip.first)).joined(area.at(lane.cell(self.strip.last)))


def slope(coordinate: Coordinate, lane: Lane) -> int:
    return coordinate.per_row if lane.is_down else coordinate.per_column


def stretches(
    lane: Lane, positions: Sequence[int], cells: Mapping[Cell, Pattern], patterns: Patterns
) -> Iterator[Stretch]:
    copies = list(_copies(lane, positions, cells))
    index = 0
    while index < len(copies):
        count, slopes = _evenly_stepping(copies, index)
        first = copies[index]
        if count == 1:
            yield first
        else:
            strip = Strip(lane, first.strip.first, copies[index + count - 1].strip.last)
            yield Stretch(strip, _fitted(first, slopes, patterns))
        index += count


def _copies(
    lane: Lane, positions: Sequence[int], cells: Mapping[Cell, Pattern]
) -> Iterator[Stretch]:
    if not positions:
        return
    first = last = positions[0]
    pattern = cells[lane.cell(first)]
    for position in positions[1:]:
        own = cells[lane.cell(position)]
        if own is not pattern or position > last + 1:
            yield Stretch(Strip(lane, first, last), pattern)
            first, pattern = position, own
        last = position
    yield Stretch(Strip(lane, first, last), pattern)


def _values(stretch: Stretch) -> list[int]:
    cell = stretch.strip.lane.cell(stretch.strip.first)
    return [slot.at(cell) for slot in stretch.pattern.slots]


def _slopes(stretch: Stretch) -> list[int]:
    return [slope(slot, stretch.strip.lane) for slot in stretch.pattern.slots]


def _evenly_stepping(copies: list[Stretch], index: int) -> tuple[int, list[int]]:
    """How many groups of copies from this one make a stretch, and by how much each slot steps."""
    first, count = copies[index], 1
    start: list[int] = []
    slopes: list[int] = []
    while index + count < len(copies):
        previous, following = copies[index + count - 1], copies[index + count]
        is_next = following.strip.first == previous.strip.last + 1
        if not is_next or following.pattern.skeleton != first.pattern.skeleton:
            break
        values, distance = _values(following), following.strip.first - first.strip.first
        if count == 1:
            start = _values(first)
            steps = [value - base for value, base in zip(values, start, strict=True)]
            slopes = steps if first.strip.length == 1 else _slopes(first)
        expected = [base + distance * step for base, step in zip(start, slopes, strict=True)]
        if values != expected or (following.strip.length > 1 and _slopes(following) != slopes):
            break
        count += 1
    # Any two formulas of one shape fit some step, so two alone must fit a step of their own.
    if count == 2 and slopes not in (_slopes(first), _slopes(copies[index + 1])):
        return 1, []
    return count, slopes


def _fitted(first: Stretch, slopes: list[int], patterns: Patterns) -> Pattern:
    if slopes == _slopes(first):
        return first.pattern
    slots = []
    for value, step in zip(_values(first), slopes, strict=True):
        base = value - step * first.strip.first
        slots.append(
            Coordinate(base, step, 0) if first.strip.lane.is_down else Coordinate(base, 0, step)
        )
    return patterns.of(_filled(first.pattern.core, iter(slots)))


def _filled(core: Core, slots: Iterator[Coordinate]) -> Core:
    if isinstance(core, Op):
        return Op(core.name, tuple(_filled(each, slots) for each in core.arguments))
    if isinstance(core, Count):
        return Count(next(slots))
    if not isinstance(core, Read | Span):
        return core
    area = Area(core.area.sheet, next(slots), next(slots), next(slots), next(slots))
    return Read(area) if isinstance(core, Read) else Span(area, core.is_turned)
