"""Where an INDIRECT can lead: to rows or columns that inputs steer, or to one of a few names."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from profitframe.contents.address import Box, Cell, column_number, unquoted
from profitframe.excel.source.book import SourceBook
from profitframe.excel.source.syntax import Area, Call, Logical, Node, Text
from profitframe.spreadsheet.lowering.core import (
    ONE,
    Core,
    Op,
    Untranslatable,
    fixed_number,
    is_fixed,
    op,
    plus,
    static,
    stop,
    whole,
)
from profitframe.spreadsheet.lowering.offset import offset
from profitframe.spreadsheet.lowering.settling import settled_area
from profitframe.spreadsheet.lowering.site import Site
from profitframe.spreadsheet.lowering.stored import stored_value
from profitframe.spreadsheet.lowering.texts import pieces_of
from profitframe.spreadsheet.lowering.windows import Window, truncated
from profitframe.spreadsheet.references import resolved

_NUMBER, _ADDRESS = "\0", "\1"
_CORNER = re.compile(rf"{_ADDRESS}|\$?([A-Z]{{1,3}})\$?({_NUMBER}|\d+)", re.IGNORECASE)


class _Corner(NamedTuple):
    row: Core
    column: Core


def steered_window(site: Site, pieces: list[Core]) -> Window | None:
    """An address such as `"D14:D"&14+term`, as an OFFSET. None if the text is no such address."""
    holes = [piece for piece in pieces if not isinstance(piece, Text)]
    template = "".join(map(_spelt, pieces))
    title, _, cells = template.rpartition("!")
    sheet = site.book.sheet_named(unquoted(title)) if title else site.cell.sheet
    matches = [_CORNER.fullmatch(each) for each in cells.split(":")]
    if sheet is None or len(matches) > 2 or not all(matches):
        return None
    corners = list(_corners([match for match in matches if match], iter(holes)))
    numbers = [number for corner in corners for number in corner]
    if all(map(static, numbers)):
        return None
    for number in (each for each in numbers if truncated(each) != each):
        is_whole = op("IFERROR", op("=", number, op("INT", number)), Logical(True))
        site.conditions[is_whole] = "INDIRECT is given a row or a column that is no whole number"
    first, last = corners[0], corners[-1]
    anchor = site.ask(lambda cell: _anchor(site.book, sheet, first, cell))
    moves = [plus(first.row, -anchor.row), plus(first.column, -anchor.column)]
    lengths: list[Core | None] = [_length(*ends) for ends in zip(first, last, strict=True)]
    return offset(site, Window(Area.fixed(Box.between(anchor, anchor))), moves, lengths, "INDIRECT")


def _spelt(piece: Core) -> str:
    if isinstance(piece, Text):
        return piece.value
    return _ADDRESS if isinstance(piece, Op) and piece.name == "ADDRESS" else _NUMBER


def _corners(matches: list[re.Match[str]], holes: Iterator[Core]) -> Iterator[_Corner]:
    for match in matches:
        column, row = match.groups()
        if column is None:
            address = next(holes)
            assert isinstance(address, Op)
            yield _Corner(*address.arguments)
        else:
            number = next(holes) if row == _NUMBER else whole(int(row))
            yield _Corner(number, whole(column_number(column)))


def _length(first: Core, last: Core) -> Core:
    if first == last:
        return ONE
    start, end = static(first), static(last)
    if start and end and (gap := end.minus(start)).is_fixed and gap.base >= 0:
        return whole(gap.base + 1)
    count = plus(last, start.times(-1).plus(1)) if start else plus(op("-", last, first), 1)
    return op("IF", op(">=", count, ONE), count, stop("the ends of an INDIRECT range cross"))


def _anchor(book: SourceBook, sheet: str, corner: _Corner, cell: Cell) -> Cell:
    """Where the block starts that the corner lay in when the book was saved."""
    row, column = (stored_value(book, number, cell) for number in corner)
    if not isinstance(row, float) or not isinstance(column, float) or min(row, column) < 1:
        return Cell(sheet, fixed_number(corner.row) or 1, fixed_number(corner.column) or 1)
    top, left = int(row), int(column)
    rows = book.filled_rows[sheet].get(left, [])
    last = bisect_right(rows, top) - 1
    if not fixed_number(corner.row) and last >= 0:
        # Along filled rows with no gap, a row less its place in the list stays the same.
        start = bisect_left(range(last), rows[last] - last, key=lambda place: rows[place] - place)
        top = rows[start]
    if not fixed_number(corner.column):
        while isinstance(book.values.get(Cell(sheet, int(row), left - 1)), float):
            left -= 1
    return Cell(sheet, top, left)


def choice_of_addresses(address: Node) -> Call | None:
    """`INDIRECT(IF(male,"B","C")&5)` as `IF(male,INDIRECT("B"&5),INDIRECT("C"&5))`."""
    pieces = pieces_of(address)
    for place, piece in enumerate(pieces):
        if isinstance(piece, Call) and piece.name in ("IF", "CHOOSE") and len(piece.arguments) > 2:
            test, *options = piece.arguments
            if all(isinstance(option, Text) for option in options):
                texts = (Call("&", (*pieces[:place], o, *pieces[place + 1 :])) for o in options)
                return Call(piece.name, (test, *(Call("INDIRECT", (text,)) for text in texts)))
    return None


def targets_between(site: Site, before: str, after: str, present: str) -> dict[str, Area]:
    """Each word that makes a name, a table or a sheet of this book, put between two texts."""
    book = site.book
    if "!" in after:
        titles = [title for title in book.sheets if title != site.cell.sheet]
    else:
        titles = [*book.spellings.values(), *(table.name for table in book.tables.values())]
    start, end = before.lstrip("'"), re.split(r"'?!|\[", after)[0]
    pattern = re.compile(f"{re.escape(start)}(.+){re.escape(end)}", re.IGNORECASE)
    words = [match[1] for title in titles if (match := pattern.fullmatch(title))]
    areas = {word: area_named(site, before + word + after) for word in words}
    found = {word: area for word, area in areas.items() if area}
    # With nothing in front, any title fits, so keep to those that are plainly of a kind.
    return found if start or end else _alike(site, found, present)


def _alike(site: Site, areas: dict[str, Area], present: str) -> dict[str, Area]:
    """Those that are typed, or that start with the present one's formula, as copied sheets do."""
    book = site.book

    def first_formula(area: Area) -> str | None:
        worked = (cell for cell in book.filled(area.at(site.cell)) if cell in book.formulas)
        return next(map(book.formula_text, worked), None)

    filled = {word: area for word, area in areas.items() if book.trimmed(area.at(site.cell))}
    own = [first_formula(area) for word, area in filled.items() if word.lower() == present.lower()]
    return {word: area for word, area in filled.items() if first_formula(area) in (None, *own)}


def area_named(site: Site, text: str) -> Area | None:
    corner = Cell(site.cell.sheet, 1, 1)
    tree = site.book.parser.parse(text, corner)
    if isinstance(tree, Area):
        tree = Area.fixed(tree.at(corner))
    found = resolved(site.book, tree, site.cell)
    if not isinstance(found, Area) or found.sheet not in site.book.sheets:
        return None
    if not is_fixed(found):
        raise Untranslatable("its INDIRECT names a relative reference")
    return settled_area(site, found)
