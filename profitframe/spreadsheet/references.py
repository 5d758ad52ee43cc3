"""What a formula refers to, through defined names, tables and spilled arrays."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from profitframe.contents.address import LAST_COLUMN, LAST_ROW, Box, Cell
from profitframe.excel.source.book import ExcelTable, Form, SourceBook
from profitframe.excel.source.syntax import (
    Area,
    Call,
    Coordinate,
    Error,
    Name,
    Node,
    Unreadable,
    walk,
)

_SPECIFIER = re.compile(r"\[((?:'.|[^\[\]'])*)\]")
_THIS_ROW = Coordinate(0, 1, 0)
_MOST_NESTED_NAMES = 20
_TAKE_SEVERAL_SHEETS = ("SUM", "AVERAGE", "COUNT", "MIN", "MAX", "PRODUCT")


def resolved(book: SourceBook, node: Node, cell: Cell, depth: int = 0) -> Node:
    """The tree with each name replaced by what it stands for. An unknown name stays."""
    if isinstance(node, Name):
        if depth > _MOST_NESTED_NAMES:
            return Unreadable(f"the name {node.text} is defined by itself")
        meaning = _meaning(book, node, cell)
        return node if meaning is None else resolved(book, meaning, cell, depth + 1)
    if isinstance(node, Area) and not node.sheet:
        return Area(cell.sheet, node.top, node.left, node.bottom, node.right)
    if not isinstance(node, Call):
        return node
    if node.name == "LET" and len(node.arguments) > 2:
        name, meaning, *rest = node.arguments
        body = rest[0] if len(rest) == 1 else Call("LET", tuple(rest))
        return resolved(book, replaced(body, {name: meaning}), cell, depth + 1)
    arguments = tuple(resolved(book, each, cell, depth) for each in node.arguments)
    if node.name in _TAKE_SEVERAL_SHEETS:
        arguments = tuple(area for each in arguments for area in _on_each_sheet(book, each))
    match node.name, arguments:
        case "ANCHORARRAY", (Area() as anchor,):
            form = book.formulas.get(anchor.at(cell).first)
            return Area.fixed(form.array) if form and form.array else anchor
        case ":", (Area() as first, Area() as last) if first.is_cell and last.is_cell:
            return Area(first.sheet, first.top, first.left, last.top, last.left)
    return Call(node.name, arguments)


def _on_each_sheet(book: SourceBook, node: Node) -> list[Node]:
    """`Jan:Dec!B5` as one reference for each sheet."""
    if not isinstance(node, Area) or ":" not in node.sheet:
        return [node]
    ends = [book.sheet_named(title) for title in node.sheet.split(":")]
    places = sorted(book.sheets.index(end) for end in ends if end)
    if len(places) != 2:
        return [node]
    return [replace(node, sheet=sheet) for sheet in book.sheets[places[0] : places[1] + 1]]


def replaced(node: Node, names: Mapping[Node, Node]) -> Node:
    if isinstance(node, Call):
        return Call(node.name, tuple(replaced(each, names) for each in node.arguments))
    return names.get(node, node)


def _meaning(book: SourceBook, name: Name, cell: Cell) -> Node | None:
    key = name.text.lower()
    if not name.sheet.startswith("[") or name.sheet == "[0]":
        for owner in (name.sheet or cell.sheet, ""):
            if (owner, key) in book.names:
                return book.names[owner, key]
    title, bracket, specifier = name.text.partition("[")
    if title:
        table = book.tables.get(title.lower())
    else:
        table = next((each for each in book.tables.values() if each.box.holds(cell)), None)
    return _part_of_table(table, bracket + specifier) if table else None


def _part_of_table(table: ExcelTable, specifier: str) -> Node:
    box = table.box
    first, last = box.top + table.header_rows, box.bottom - table.total_rows
    bands = {
        "#all": (box.top, box.bottom),
        "#data": (first, last),
        "#headers": (box.top, box.top),
        "#totals": (box.bottom, box.bottom),
    }
    headings = [heading.casefold() for heading in table.columns]
    rows: list[Coordinate] = []
    columns = []
    if specifier.startswith("[@"):
        rows.append(_THIS_ROW)
    for item in filter(None, _SPECIFIER.findall(specifier.replace("[@", "["))):
        heading = re.sub(r"'(.)", r"\1", item).casefold()
        if item.lower() == "#this row":
            rows.append(_THIS_ROW)
        elif item.lower() in bands:
            rows += map(Coordinate, bands[item.lower()])
        elif heading in headings:
            columns.append(box.left + headings.index(heading))
        else:
            return Error("#REF!")
    rows = rows or [Coordinate(first), Coordinate(last)]
    columns = columns or [box.left, box.right]
    return Area(box.sheet, min(rows), Coordinate(min(columns)), max(rows), Coordinate(max(columns)))


class Precedents:
    """The references as they are written. Where OFFSET or INDIRECT leads is not followed."""

    def __init__(self, book: SourceBook) -> None:
        self.book = book
        self._areas: dict[Form, list[Area]] = {}

    def areas(self, cell: Cell) -> list[Area]:
        form = self.book.formulas.get(cell)
        if form is None:
            return []
        if form not in self._areas:
            tree = resolved(self.book, form.tree, form.home(cell))
            self._areas[form] = [node for node in walk(tree) if isinstance(node, Area)]
        return self._areas[form]

    def of(self, cell: Cell) -> list[Box]:
        form = self.book.formulas.get(cell)
        return [area.at(form.home(cell)) for area in self.areas(cell)] if form else []

    def behind(self, cells: Iterable[Cell]) -> set[Cell]:
        """These cells, and every filled cell that they lead to."""
        unseen, found = Unseen(self.book), set(cells)
        pending, forms_done = list(found), set()
        while pending:
            cell = pending.pop()
            form = self.book.formulas.get(cell)
            if form is None or form in forms_done:
                continue
            if form.array:
                forms_done.add(form)
            for box in self.of(cell):
                new = list(unseen.take(box))
                found.update(new)
                pending += new
        return found

    def unused(self) -> set[Cell]:
        """The formula cells that no formula refers to."""
        unseen = Unseen(self.book)
        used: set[Cell] = set()
        for cell, form in self.book.formulas.items():
            if cell == form.home(cell):
                for box in self.of(cell):
                    used.update(unseen.take(box))
        return self.book.formulas.keys() - used


class Unseen:
    """Hands out each filled cell once, so that overlapping ranges cost no more than their cells."""

    def __init__(self, book: SourceBook) -> None:
        self.book = book
        self._rows: dict[tuple[str, int], list[int]] = {}

    def take(self, box: Box) -> Iterator[Cell]:
        sheet, top, left, bottom, right = box
        for column in (left,) if left == right else self.book.columns_in(box):
            rows = self._rows.get((sheet, column))
            if rows is None:
                filled = self.book.filled_rows.get(sheet, {}).get(column, ())
                rows = self._rows[sheet, column] = list(filled)
            start, stop = bisect_left(rows, top), bisect_right(rows, bottom)
            taken = rows[start:stop]
            del rows[start:stop]
            for row in taken:
                yield Cell(sheet, row, column)


def is_on_sheet(box: Box) -> bool:
    return box.top >= 1 and box.left >= 1 and box.bottom <= LAST_ROW and box.right <= LAST_COLUMN
