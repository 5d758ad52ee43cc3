"""An exact look-up of a key such as `sex&"_"&age`, as a search on each of its parts."""

import re
from collections.abc import Callable, Sequence

from profitframe.contents.address import Cell
from profitframe.excel.source.book import Value
from profitframe.excel.source.syntax import Area, Call, Coordinate, Node, Text, walk
from profitframe.spreadsheet.lowering.core import (
    ONE,
    ZERO,
    Core,
    Op,
    Span,
    all_of,
    corners,
    is_fixed,
    literal,
    op,
    plus,
    stop,
)
from profitframe.spreadsheet.lowering.following import single
from profitframe.spreadsheet.lowering.site import Mode, Site
from profitframe.spreadsheet.lowering.stored import as_text
from profitframe.spreadsheet.lowering.texts import CUTS, JOINS, joined_parts, pieces_of
from profitframe.spreadsheet.references import resolved
from profitframe.spreadsheet.runs import Strip

_NOT_FOUND = stop("a key that is joined from other cells is not in its table")
_SAME_FROM_ANY_CELL = {*JOINS, *CUTS, "VLOOKUP", "HLOOKUP", "INDEX", "MATCH", "IF", "=", "UPPER"}


def among_typed_keys(
    site: Site, key: Node, stored: Sequence[Value | None], mode: Mode
) -> Core | None:
    """Each key is taken apart as the present one would be."""
    pieces = _pieces(site, key, mode)
    holes = [piece for piece in pieces if not isinstance(piece, Text)]
    if len(pieces) < 2:
        return None
    if len(holes) == 1 and set(pieces) == {holes[0], Text("")}:
        return _among_numerals(holes[0], stored)
    texts = [as_text(site.stored(piece)) for piece in pieces]
    if not holes or "".join(texts).lower() not in (as_text(each).lower() for each in stored):
        return None
    values = [site.stored(hole) for hole in holes]
    are_numbers = [isinstance(value, float) for value in values]
    pattern = _pattern(pieces, values)
    if pattern is None:
        return None
    found = [pattern.fullmatch(as_text(each)) for each in stored]
    tests = []
    for group, (hole, is_number) in enumerate(zip(holes, are_numbers, strict=True), 1):
        spelt = [match[group] if match else "?" for match in found]
        listed = (literal(float(each) if is_number and each != "?" else each) for each in spelt)
        tests.append(op("=", op("LIST", *listed), hole))
    return op("IFNA", _first_to_pass(tests), _NOT_FOUND)


def _pattern(pieces: list[Core], values: list[Value | None]) -> re.Pattern[str] | None:
    """One that takes the present key apart rightly. If need be, later parts keep their widths."""
    texts = list(map(as_text, values))
    loose = [r"(0|[1-9]\d*)" if isinstance(value, float) else "(.+?)" for value in values]
    fixed = [
        rf"((?!0\d)\d{{{len(text)}}})" if isinstance(value, float) else f"(.{{{len(text)}}})"
        for value, text in zip(values, texts, strict=True)
    ]

    def filled(fillings: list[str], typed: Callable[[str], str]) -> str:
        holes = iter(fillings)
        return "".join(typed(p.value) if isinstance(p, Text) else next(holes) for p in pieces)

    for groups in (loose, [loose[0], *fixed[1:]]):
        pattern = re.compile(filled(groups, re.escape), re.IGNORECASE)
        present = pattern.fullmatch(filled(texts, str))
        if present and list(present.groups()) == texts:
            return pattern
    return None


def _among_numerals(number: Core, stored: Sequence[Value | None]) -> Core | None:
    """`x&""` is how a number is found among a table's headings, which are always text."""
    if not all(isinstance(value, str) for value in stored):
        return None
    listed = (literal(_number_spelt(str(value))) for value in stored)
    return op("MATCH", number, op("LIST", *listed), ZERO)


def _number_spelt(text: str) -> float | str:
    try:
        return float(text) if f"{float(text):.15g}" == text and text[-1].isdigit() else text
    except ValueError:
        return text


def in_a_helper_column(site: Site, key: Node, strip: Strip, mode: Mode) -> Core | None:
    """Where each key, below any headings, is joined from the cells beside it."""
    formulas = site.book.formulas
    form = formulas.get(strip.lane.cell(strip.last))
    worked = [cell for cell in strip.cells() if cell in formulas]
    if form is None or form.array or any(formulas[cell] is not form for cell in worked):
        return None
    headings = strip.length - len(worked)
    if worked[0] != strip.lane.cell(strip.first + headings):
        return None
    columns = [
        Area.fixed(piece.at(worked[0]).joined(piece.at(worked[-1])))
        if isinstance(piece, Area) and piece.is_cell
        else piece
        for piece in pieces_of(resolved(site.book, form.tree, worked[0]))
    ]
    position = among_joined_ranges(site, key, Call("&", tuple(columns)), mode)
    return position and plus(position, headings)


def among_joined_ranges(site: Site, key: Node, keys: Node, mode: Mode) -> Core | None:
    """`MATCH(sex&smoker, A2:A9&B2:B9, 0)`."""
    columns = pieces_of(keys)
    ranges = [each for each in columns if isinstance(each, Area)]
    are_plain = all(isinstance(each, Text | Area) for each in columns)
    if len(ranges) < 2 or not are_plain or any(r.is_cell or not is_fixed(r) for r in ranges):
        return None
    pieces = _pieces(site, key, mode)
    rows = _rows(site, ranges)
    if len(pieces) != len(columns) or rows is None:
        return None
    tests = []
    for column, piece in zip(columns, pieces, strict=True):
        if isinstance(column, Area):
            tests.append(op("=", Span(column), piece))
        elif column != piece:
            return None
    # With nothing between its parts, 3 and 11 would find the row of 31 and 1.
    separators = [each.value for each in columns[1::2] if isinstance(each, Text) and each.value]
    is_in_a_part = any(mark in part for mark in separators for row in rows for part in row)
    if len(separators) == len(ranges) - 1 and not is_in_a_part:
        return _first_to_pass(tests)
    if len({"".join(row) for row in rows}) < len(rows):
        return None
    return op("IFNA", _first_to_pass(tests), _NOT_FOUND)


def _rows(site: Site, ranges: list[Area]) -> set[tuple[str, ...]] | None:
    """The parts of each distinct key. None unless the ranges are alike and have no blanks."""
    boxes = [area.at(site.cell) for area in ranges]
    if len({(box.height, box.width) for box in boxes}) > 1:
        return None
    if any(site.book.trimmed(box) != box for box in boxes):
        return None
    columns = [[as_text(site.book.values.get(c)).lower() for c in box.cells()] for box in boxes]
    return set(zip(*columns, strict=True)) if all(map(all, columns)) else None


def _first_to_pass(tests: list[Op]) -> Core:
    return op("MATCH", ONE, all_of(tests), ZERO)


def _pieces(site: Site, key: Node, mode: Mode) -> list[Core]:
    return [single(piece) for piece in joined_parts(site, _formula_behind(site, key), mode)]


def _formula_behind(site: Site, key: Node) -> Node:
    """For a key that is joined in a cell of its own, that cell's formula as seen from here."""
    if not isinstance(key, Area) or not key.is_cell:
        return key

    def join_at(cell: Cell) -> Node | None:
        form = site.book.formulas.get(key.at(cell).first)
        tree = form.tree if form and not form.array else None
        is_join = isinstance(tree, Call) and tree.name in JOINS
        return tree if is_join or _links_to_a_join(site, tree, key.at(cell).first) else None

    def moved(each: Coordinate) -> Coordinate:
        return key.top.times(each.per_row).plus(key.left.times(each.per_column)).plus(each.base)

    def seen_from_here(node: Node) -> Node:
        if isinstance(node, Area):
            return Area(node.sheet, *map(moved, corners(node)))
        if isinstance(node, Call):
            return Call(node.name, tuple(map(seen_from_here, node.arguments)))
        return node

    join = site.ask(join_at)
    if join is None:
        return key
    join = resolved(site.book, join, key.at(site.cell).first)
    if isinstance(join, Area):
        return _formula_behind(site, seen_from_here(join))
    calls = {node.name for node in walk(join) if isinstance(node, Call)}
    is_plain = calls <= _SAME_FROM_ANY_CELL
    has_ranges = any(isinstance(each, Area) and not each.is_cell for each in pieces_of(join))
    return seen_from_here(join) if is_plain and not has_ranges else key


def _links_to_a_join(site: Site, tree: Node | None, cell: Cell) -> bool:
    if not isinstance(tree, Area) or not tree.is_cell:
        return False
    form = site.book.formulas.get(tree.at(cell).first)
    return form is not None and len(pieces_of(form.tree)) > 1
