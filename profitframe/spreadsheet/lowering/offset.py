"""OFFSET. Where inputs steer it, the model holds the block that it moves in, and stops outside."""

from dataclasses import replace
from typing import NamedTuple

from profitframe.contents.address import LAST_COLUMN, LAST_ROW, Box, Cell
from profitframe.excel.source.book import SourceBook
from profitframe.excel.source.syntax import NEGATE, Area, Coordinate, walk
from profitframe.spreadsheet.lowering.core import (
    BAD_REFERENCE,
    ONE,
    ZERO,
    Core,
    Count,
    Op,
    Untranslatable,
    added,
    op,
    part,
    plus,
    size,
    static,
    stop,
)
from profitframe.spreadsheet.lowering.site import Site, Survey
from profitframe.spreadsheet.lowering.windows import Extent, Window, truncated
from profitframe.spreadsheet.references import is_on_sheet

_WIDEST_GAP = 2
_BLANK_MARGIN = 60
"""A reference that moves with its cell can run this far into the blanks beyond its block."""


def offset(
    site: Site, window: Window, moves: list[Core], lengths: list[Core | None], function: str
) -> Window:
    """`moves` and `lengths` are for the rows and then the columns."""
    area, steered = window.area, {}
    for is_down, move, length in zip((True, False), moves, lengths, strict=True):
        length = length or window.length(is_down)
        if extent := window.extent(is_down):
            move = added(plus(extent.first, -1), truncated(move))
        distance, count = static(move), static(length)
        if distance and count:
            sign, first = _sign(site, count), distance.plus(1)
            if not sign:
                return replace(window, fault=BAD_REFERENCE)
            far = first.plus(count).plus(-sign)
            area = part(area, is_down, first, far) if sign > 0 else part(area, is_down, far, first)
        else:
            start = distance.plus(1) if distance else Coordinate(1)
            area = part(area, is_down, start, start)
            steered[is_down] = (ZERO if distance else move), length
    anchor = area
    if not site.ask(lambda cell: is_on_sheet(anchor.at(cell))):
        return replace(window, fault=BAD_REFERENCE)
    if not steered:
        return Window(area)

    window = Window(_reach(site, anchor, steered))
    outside = stop(f"{function} leads outside the cells that were imported")
    for is_down, (move, length) in steered.items():
        start = (
            anchor.top.minus(window.area.top) if is_down else anchor.left.minus(window.area.left)
        )
        position = plus(truncated(move), start.plus(1))
        window = window.with_extent(
            is_down, _extent(position, length, size(window.area, is_down), outside)
        )
    return window


def _sign(site: Site, number: Coordinate) -> int:
    return site.ask(lambda cell: (number.at(cell) > 0) - (number.at(cell) < 0))


def _extent(first: Core, length: Core, count: Coordinate, outside: Core) -> Extent:
    if length == ONE:
        is_inside = op("AND", op(">=", first, ONE), op("<=", first, Count(count)))
        return Extent(op("WITHIN", is_inside, first, outside))
    steps = truncated(length)
    if _is_backwards(length):
        first, last = added(plus(first, 1), steps), first
    else:
        last = added(plus(first, -1), steps)
    tests = [op("<=", first, last), op("<=", last, Count(count))]
    if first != ONE:
        tests.insert(0, op(">=", first, ONE))
    fault = op("IF", op("=", length, ZERO), BAD_REFERENCE, outside)
    return Extent(first, op("IF", op("AND", *tests), last, fault))


def _is_backwards(distance: Core) -> bool:
    if isinstance(distance, Op) and distance.name in ("+", "-", "*"):
        return _is_backwards(distance.arguments[0])
    return isinstance(distance, Op) and distance.name == NEGATE


class _Steering(NamedTuple):
    is_down: bool
    slides: bool
    """The cell that it starts from moves with the formula."""
    looks_back: bool


def _reach(site: Site, anchor: Area, steered: dict[bool, tuple[Core, Core]]) -> Area:
    area, ways = anchor, []
    for is_down, (move, length) in steered.items():
        is_relative = not (anchor.top if is_down else anchor.left).is_fixed
        slides = is_relative and site.is_copied(is_down)
        ways.append(_Steering(is_down, slides, _is_backwards(move) or _is_backwards(length)))
    ends = site.ask(lambda cell: _ends(site.survey, anchor.at(cell), tuple(ways)))
    for is_down, (first, last) in zip(steered, ends, strict=True):
        if is_down:
            area = replace(area, top=Coordinate(first), bottom=Coordinate(last))
        else:
            area = replace(area, left=Coordinate(first), right=Coordinate(last))
    around = area
    if not site.ask(lambda cell: around.at(cell).holds(cell)):
        return area

    # No formula reads its own cell, so only one side of that can be meant.
    is_down, (move, length) = next(iter(steered.items()))
    own = Coordinate(0, 1, 0) if is_down else Coordinate(0, 0, 1)
    start = anchor.top if is_down else anchor.left
    side = _sign(site, start.minus(own))
    if side < 0 or (side == 0 and (_is_backwards(move) or _is_backwards(length))):
        area = replace(area, bottom=own.plus(-1)) if is_down else replace(area, right=own.plus(-1))
    else:
        area = replace(area, top=own.plus(1)) if is_down else replace(area, left=own.plus(1))
    if _sign(site, size(area, is_down)) < 1:
        raise Untranslatable("its OFFSET has no cells to move in")
    return area


def _ends(survey: Survey, anchor: Box, ways: tuple[_Steering, ...]) -> list[tuple[int, int]]:
    """The first and the last row, or column, for each direction that inputs steer."""
    slides = all(way.slides for way in ways)
    lanes = (anchor.left, anchor.right) if ways[0].is_down else (anchor.top, anchor.bottom)
    known = survey.reaches.setdefault((ways, anchor.sheet, lanes if slides else anchor), [])
    box = next((box for box in known if not slides or box.holds(anchor.first)), None)
    if box is None:
        box = _block(survey.book, anchor, ways)
        known.append(box)
    return [(box.top, box.bottom) if way.is_down else (box.left, box.right) for way in ways]


def _block(book: SourceBook, anchor: Box, ways: tuple[_Steering, ...]) -> Box:
    box, before = anchor, None
    if len(ways) == 2 and book.trimmed(anchor) is None:  # the blank corner of a table
        box = anchor._replace(bottom=anchor.bottom + 1, right=anchor.right + 1)
    while box != before:
        before = box
        for way in ways:
            box = _grown(book, box, way.is_down, 1, takes_text=True)
            box = _grown(book, box, way.is_down, -1, takes_text=way.looks_back)
    for way in ways:
        if not way.slides:
            box = _without_headings(book, box, way.is_down)
            continue
        for step in (1, -1) if way.looks_back else (1,):
            for _ in range(_BLANK_MARGIN):
                edge = _beyond(box, way.is_down, step)
                if not edge or book.trimmed(edge):
                    break
                box = box.joined(edge)
    return box


def _without_headings(book: SourceBook, box: Box, is_down: bool) -> Box:
    """OFFSET often starts from a heading, and never means it."""
    edge = box._replace(bottom=box.top) if is_down else box._replace(right=box.left)
    rest = box._replace(top=box.top + 1) if is_down else box._replace(left=box.left + 1)
    are_words = all(isinstance(book.values.get(cell), str) for cell in book.filled(edge))
    is_heading = edge != box and are_words and book.trimmed(edge) is not None
    return rest if is_heading and isinstance(book.values.get(rest.last), float) else box


def _grown(book: SourceBook, box: Box, is_down: bool, step: int, takes_text: bool) -> Box:
    gap = 0
    while gap <= (_WIDEST_GAP if takes_text else 0) and (
        edge := _beyond(box, is_down, step * (gap + 1))
    ):
        cells = list(book.filled(edge))
        if not cells:
            if step > 0 and not gap and _runs_on_beside(book, edge, is_down):
                box = box.joined(edge)
            else:
                gap += 1
            continue
        is_text = any(isinstance(book.values.get(cell), str) for cell in cells)
        if is_text and (not takes_text or (gap and step > 0)):
            break
        if step > 0 and any(_is_total(book, cell, box, is_down) for cell in cells):
            break
        box, gap = box.joined(edge), 0
    return box


def _runs_on_beside(book: SourceBook, edge: Box, is_down: bool) -> bool:
    """Whether a blank is only a gap in one column of a table, or in one row."""
    beside = edge.first.moved(0, -1) if is_down else edge.first.moved(-1, 0)
    before = beside.moved(-1, 0) if is_down else beside.moved(0, -1)
    form = book.formulas.get(beside)
    if form is not None:
        return form is book.formulas.get(before)
    return all(isinstance(book.values.get(cell), float) for cell in (beside, before))


def _is_total(book: SourceBook, cell: Cell, box: Box, is_down: bool) -> bool:
    form = book.formulas.get(cell)
    if not form or form is book.formulas.get(cell.moved(-is_down, is_down - 1)):
        return False
    ranges = [node.at(cell) for node in walk(form.tree) if isinstance(node, Area)]
    return any(r.first != r.last and box.holds(r.first) and box.holds(r.last) for r in ranges)


def _beyond(box: Box, is_down: bool, distance: int) -> Box | None:
    """The row or the column that lies that far past an end."""
    if is_down:
        row = (box.bottom if distance > 0 else box.top) + distance
        return box._replace(top=row, bottom=row) if 1 <= row <= LAST_ROW else None
    column = (box.right if distance > 0 else box.left) + distance
    return box._replace(left=column, right=column) if 1 <= column <= LAST_COLUMN else None
