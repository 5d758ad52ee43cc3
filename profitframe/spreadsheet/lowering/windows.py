"""A window: the cells that a reference means, when inputs may decide which."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from profitframe.contents.address import LAST_COLUMN, LAST_ROW
from profitframe.excel.source.syntax import Area, Call, Coordinate, Error, Node, walk
from profitframe.spreadsheet.lowering.core import (
    BAD_REFERENCE,
    NOT_AVAILABLE,
    ONE,
    ZERO,
    Core,
    Count,
    Op,
    Read,
    Span,
    Untranslatable,
    added,
    fixed_number,
    op,
    part,
    plus,
    size,
    static,
    stop,
    vectors_in,
    whole,
)
from profitframe.spreadsheet.lowering.site import Element, Mode, Site, Taking

MOST_CHOICES = 254
RESIZED = "an array spills over other cells than those that were imported"


class Extent(NamedTuple):
    """Rows or columns of an area, counted from 1. With no `last`, just one."""

    first: Core
    last: Core | None = None

    @property
    def length(self) -> Core:
        if self.last is None:
            return ONE
        return self.last if self.first == ONE else plus(op("-", self.last, self.first), 1)


@dataclass(frozen=True)
class Window:
    area: Area
    """All that it could mean."""
    rows: Extent | None = None
    columns: Extent | None = None
    """None stands for all of them."""
    fault: Core | None = None
    """What it gives instead, if it is no valid reference."""

    def extent(self, is_down: bool) -> Extent | None:
        return self.rows if is_down else self.columns

    def with_extent(self, is_down: bool, extent: Extent | None) -> "Window":
        return replace(self, rows=extent) if is_down else replace(self, columns=extent)

    def length(self, is_down: bool) -> Core:
        extent = self.extent(is_down)
        return extent.length if extent else Count(size(self.area, is_down))

    def is_single(self, is_down: bool) -> bool:
        return self.length(is_down) == ONE


def narrowed(
    site: Site, window: Window, is_down: bool, position: Core, outside: Core = BAD_REFERENCE
) -> Window:
    """One of its rows, or one of its columns."""
    extent, known = window.extent(is_down), static(position)
    if extent and extent.last is None and known == Coordinate(1):
        return window
    if extent:
        is_inside = op("AND", op(">=", position, ONE), op("<", position, plus(extent.length, 1)))
        place = added(plus(extent.first, -1), truncated(position))
        return window.with_extent(is_down, Extent(op("IF", is_inside, place, outside)))
    count = size(window.area, is_down)
    if known:
        if not site.ask(lambda cell: 1 <= known.at(cell) <= count.at(cell)):
            return replace(window, fault=outside)
        return replace(window, area=part(window.area, is_down, known, known))
    if found := range_of_match(position):
        first, last = found
        if site.ask(lambda cell: first.at(cell) >= 1 and last.at(cell) <= count.at(cell)):
            window = replace(window, area=part(window.area, is_down, first, last))
            position = plus(position, Coordinate(1).minus(first))
    return window.with_extent(is_down, Extent(position))


def range_of_match(position: Core) -> tuple[Coordinate, Coordinate] | None:
    """The least and the most that a `MATCH`, plus a number, can be."""
    match position:
        case Op("MATCH", (_, keys, _)) if vectors := vectors_in(keys):
            if isinstance(first := vectors[0], Span):
                is_down = size(first.area, is_down=False) == Coordinate(1)
                return Coordinate(1), size(first.area, is_down)
            if first.name == "LIST":
                return Coordinate(1), Coordinate(len(first.arguments))
        case Op("IFNA", (inner, Op("STOP"))):
            return range_of_match(inner)
        case Op("+", (inner, Count(offset))) if found := range_of_match(inner):
            return found[0].plus(offset), found[1].plus(offset)
    return None


def truncated(position: Core) -> Core:
    return position if _is_whole(position) else op("TRUNC", position)


def _is_whole(core: Core) -> bool:
    if isinstance(core, Op) and core.name in ("+", "-", "*", "MIN", "MAX"):
        return all(map(_is_whole, core.arguments))
    if isinstance(core, Op):
        return core.name in ("MATCH", "INT", "TRUNC", "COUNT", "WITHIN")
    return isinstance(core, Count)


def indexed(site: Site, window: Window, is_down: bool, position: Core, call: Call) -> Window:
    """As `INDEX` narrows it, for which 0 means every row or column."""
    if position == ZERO:
        return window
    known = static(position)
    if known and site.ask(lambda cell: known.at(cell) == 0):
        return window
    # A 0 that nothing catches is an error in the model, which is safe.
    if not known and not range_of_match(position) and site.survey.is_caught(site.cell):
        own = _own_position(site, window, is_down)
        is_cut = _is_whole_lane(call.arguments[0], is_down)
        if site.is_array or window.extent(is_down) or is_cut or site.takes_as_range(call):
            own = stop("INDEX is given 0, which means a whole row or column")
        elif window.is_single(is_down):
            own = ONE
        if own:
            position = op("IF", op("=", position, ZERO), own, position)
    return narrowed(site, window, is_down, position)


def within_the_cut(reference: Node, window: Window, is_down: bool, position: Core) -> Core:
    """A whole column is cut at its first blank row, which then stands for all that follow it."""
    known, count = fixed_number(position), fixed_number(window.length(is_down))
    if not _is_whole_lane(reference, is_down) or window.extent(is_down) or range_of_match(position):
        return position
    if known is not None and count is not None:
        return whole(min(known, count))
    return op("MIN", position, window.length(is_down))


def _is_whole_lane(reference: Node, is_down: bool) -> bool:
    areas = [node for node in walk(reference) if isinstance(node, Area)]
    if is_down:
        return any(area.bottom == Coordinate(LAST_ROW) for area in areas)
    return any(area.right == Coordinate(LAST_COLUMN) for area in areas)


def _own_position(site: Site, window: Window, is_down: bool) -> Core | None:
    """Where the formula's own row, or column, crosses the area."""
    area, count = window.area, size(window.area, is_down)
    own = Coordinate(1, 1, 0).minus(area.top) if is_down else Coordinate(1, 0, 1).minus(area.left)
    return Count(own) if site.ask(lambda cell: 1 <= own.at(cell) <= count.at(cell)) else None


def taken(site: Site, window: Window, mode: Mode) -> Core:
    """The window as a value, or as a vector."""
    for is_down in (True, False):
        if window.fault or window.is_single(is_down) or mode is Taking.WHOLE:
            continue
        if isinstance(mode, Element):
            window = _element(site, window, is_down, mode)
        elif window.extent(is_down):
            raise Untranslatable("it uses a range of changing size as one value")
        elif own := _own_position(site, window, is_down):
            window = narrowed(site, window, is_down, own)
        else:
            return Error("#VALUE!")
    if window.fault:
        return window.fault
    return (
        _one(site, window)
        if window.is_single(True) and window.is_single(False)
        else vector(site, window)
    )


def _element(site: Site, window: Window, is_down: bool, element: Element) -> Window:
    length = window.length(is_down)
    if element.spill:
        wanted = element.spill[0 if is_down else 1]
        if fixed_number(length) is None:
            site.conditions[op("=", length, whole(wanted))] = RESIZED
        elif fixed_number(length) != wanted:
            return replace(window, fault=stop(RESIZED))
    position = element.row if is_down else element.column
    return narrowed(site, window, is_down, position, NOT_AVAILABLE)


def _one(site: Site, window: Window) -> Core:
    if window.fault:
        return window.fault
    for is_down in (True, False):
        match window.extent(is_down):
            # IF(male, 4, 5) is better read as a choice between two columns.
            case Extent(Op("IF", (test, Count() as one, Count() as other))):
                unchosen = window.with_extent(is_down, None)
                options = (narrowed(site, unchosen, is_down, each) for each in (one, other))
                return op("IF", test, *(_one(site, option) for option in options))
    if not window.rows and not window.columns:
        return Read(window.area)
    row, column = (extent.first if extent else ONE for extent in (window.rows, window.columns))
    return op("INDEX", Span(window.area), row, column)


def vector(site: Site, window: Window) -> Core:
    """The window as a range, even if it is of one cell."""
    if window.fault:
        return window.fault
    if not window.rows and not window.columns:
        return Span(window.area)
    if window.is_single(True) and window.is_single(False):
        return _one(site, window)
    is_down = not window.is_single(True)
    along, across = window.extent(is_down), window.extent(not is_down)
    lanes = fixed_number(Count(size(window.area, not is_down)))
    if not window.is_single(not is_down) or lanes is None:
        raise Untranslatable("it uses a block of changing size, and not one row or column")

    def lane(number: int) -> Core:
        span = Span(part(window.area, not is_down, Coordinate(number), Coordinate(number)))
        return op("SLICE", span, along.first, along.last) if along and along.last else span

    if not across:
        return lane(1)
    length = fixed_number(window.length(is_down))
    if length and length < lanes:
        picks = (narrowed(site, window, is_down, whole(place + 1)) for place in range(length))
        return op("LIST", *(_one(site, pick) for pick in picks))
    if lanes > MOST_CHOICES:
        raise Untranslatable(f"it chooses among more than {MOST_CHOICES} ranges")
    return op("CHOOSE", across.first, *(lane(number + 1) for number in range(lanes)))
