"""Runs: neighbouring cells that hold copies of one formula."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from profitframe.contents.address import Box, Cell
from profitframe.excel.source.book import Form, SourceBook
from profitframe.excel.source.syntax import Area, Call, Node


class Lane(NamedTuple):
    """A column to be read down, or a row to be read across."""

    sheet: str
    is_down: bool
    number: int

    @classmethod
    def through(cls, cell: Cell, is_down: bool) -> "Lane":
        return cls(cell.sheet, is_down, cell.column if is_down else cell.row)

    def cell(self, position: int) -> Cell:
        if self.is_down:
            return Cell(self.sheet, position, self.number)
        return Cell(self.sheet, self.number, position)

    def position(self, cell: Cell) -> int:
        return cell.row if self.is_down else cell.column


class Strip(NamedTuple):
    """Part of a lane, with both ends included."""

    lane: Lane
    first: int
    last: int

    @classmethod
    def of(cls, box: Box, is_down: bool) -> "Strip":
        lane = Lane.through(box.first, is_down)
        return cls(lane, lane.position(box.first), lane.position(box.last))

    @property
    def length(self) -> int:
        return self.last - self.first + 1

    @property
    def positions(self) -> range:
        return range(self.first, self.last + 1)

    @property
    def box(self) -> Box:
        return Box.between(self.lane.cell(self.first), self.lane.cell(self.last))

    def cells(self) -> list[Cell]:
        return [self.lane.cell(position) for position in self.positions]


class Run(NamedTuple):
    strip: Strip
    form: Form


def by_lane(cells: Iterable[Cell], is_down: bool) -> dict[Lane, list[int]]:
    """The positions of the cells, in order, in each lane that has any."""
    found: dict[tuple[str, int], list[int]] = {}
    for sheet, row, column in cells:
        index, position = (column, row) if is_down else (row, column)
        found.setdefault((sheet, index), []).append(position)
    return {Lane(sheet, is_down, i): sorted(found[sheet, i]) for sheet, i in sorted(found)}


def runs(book: SourceBook, is_down: bool) -> Iterator[Run]:
    """Every formula cell is in one run each way, if only of itself. They come in order."""
    for lane, positions in by_lane(book.formulas, is_down).items():
        first = last = positions[0]
        form = book.formulas[lane.cell(first)]
        for position in positions[1:]:
            cell = lane.cell(position)
            own = book.formulas[cell]
            if position > last + 1 or not (own is form or _continues(form, own, cell)):
                yield Run(Strip(lane, first, last), form)
                first, form = position, own
            last = position
        yield Run(Strip(lane, first, last), form)


def _continues(form: Form, own: Form, cell: Cell) -> bool:
    if any(each.array and each.array.first != each.array.last for each in (form, own)):
        return False
    return means_the_same(form.tree, own.tree, cell)


def means_the_same(one: Node, other: Node, cell: Cell) -> bool:
    """Whether two formulas would be the same in `cell`, whatever their dollar signs."""
    if isinstance(one, Area) and isinstance(other, Area):
        return one.at(cell) == other.at(cell)
    if isinstance(one, Call) and isinstance(other, Call):
        if one.name != other.name or len(one.arguments) != len(other.arguments):
            return False
        pairs = zip(one.arguments, other.arguments, strict=True)
        return all(means_the_same(a, b, cell) for a, b in pairs)
    return one == other
