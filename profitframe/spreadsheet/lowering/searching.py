"""VLOOKUP and its kin, each as an `INDEX` of a `MATCH`."""

import re

from profitframe.contents.address import Cell
from profitframe.excel.source.book import Value
from profitframe.excel.source.syntax import (
    Area,
    Blank,
    Call,
    Coordinate,
    Error,
    Node,
    Number,
    Text,
    walk,
)
from profitframe.spreadsheet.lowering.core import (
    NOT_AVAILABLE,
    ONE,
    ZERO,
    Core,
    Read,
    Span,
    Untranslatable,
    corners,
    fixed_number,
    is_fixed,
    literal,
    nodes,
    op,
    part,
    plus,
    stop,
    whole,
)
from profitframe.spreadsheet.lowering.following import JOINS, Followed, follow, joined_parts, single
from profitframe.spreadsheet.lowering.site import Element, Mode, Site, Taking, as_text
from profitframe.spreadsheet.lowering.windows import Window, narrowed, taken, vector, within_the_cut
from profitframe.spreadsheet.references import resolved
from profitframe.spreadsheet.runs import Strip

_NOT_FOUND = "an approximate look-up is given a text that it may not find exactly"


def match(site: Site, call: Call, mode: Mode) -> Core:
    key, values, *rest = call.arguments
    kind = _setting(site, rest, 0, mode, default=1)
    kind = (kind > 0) - (kind < 0)
    return follow(site, values, mode, lambda found: _position(site, key, found, kind, mode))


def table_lookup(site: Site, call: Call, mode: Mode) -> Core:
    key, table, index, *rest = call.arguments
    is_down = call.name == "VLOOKUP"
    kind = int(bool(_setting(site, rest, 0, mode, default=1)))
    lane = single(site.value(index, mode))

    def look_in(found: Followed) -> Core:
        if not isinstance(found, Window):
            raise Untranslatable(f"its {call.name} looks in something that is not a range")
        if found.fault:
            return found.fault
        position = _position(site, key, narrowed(site, found, not is_down, ONE), kind, mode)
        nearest = within_the_cut(table, found, not is_down, lane)
        answer = narrowed(site, narrowed(site, found, is_down, position), not is_down, nearest)
        return taken(site, answer, mode)

    return follow(site, table, mode, look_in)


def vector_lookup(site: Site, call: Call, mode: Mode) -> Core:
    """XLOOKUP, and LOOKUP."""
    key, keys, *rest = call.arguments
    shape = site.shape(keys)
    if shape is None:
        raise Untranslatable(f"its {call.name} looks in a range of changing size")
    is_down = shape[0] >= shape[1]
    if not rest:
        name = "VLOOKUP" if is_down else "HLOOKUP"
        return table_lookup(site, Call(name, (key, keys, Number(float(min(shape))))), mode)
    wanted = -1 if call.name == "LOOKUP" else _setting(site, rest, 2, mode, default=0)
    if wanted not in (0, -1, 1) or (_setting(site, rest, 3, mode, default=1) or 1) not in (1, 2):
        raise Untranslatable("its XLOOKUP uses wildcards, or searches from the end")

    def find(found: Followed) -> Core:
        if wanted == 1:
            return _next_above(single(site.value(key, mode)), _as_vector(site, found))
        return _position(site, key, found, -wanted, mode)

    position = follow(site, keys, mode, find)
    answers_down = is_down if call.name == "XLOOKUP" else (site.shape(rest[0]) or shape)[1] == 1

    def answer(found: Followed) -> Core:
        if isinstance(found, Window):
            return taken(site, narrowed(site, found, answers_down, position), mode)
        return site.value(found, Element(position, ONE) if answers_down else Element(ONE, position))

    result = follow(site, rest[0], mode, answer)
    if len(rest) < 2 or isinstance(rest[1], Blank):
        return result
    otherwise = site.value(rest[1], mode)
    if site.survey.shows_errors:
        otherwise = op("IF", op("ISNA", site.value(key, mode)), NOT_AVAILABLE, otherwise)
    elif _is_typed(site, result):
        return op("IFNA", result, otherwise)
    return op("IF", op("ISNA", position), otherwise, result)


def _is_typed(site: Site, core: Core) -> bool:
    areas = [node.area for node in nodes(core) if isinstance(node, Span)]
    if not all(map(is_fixed, areas)):
        return False
    cells = (cell for area in areas for cell in site.book.filled(area.at(site.cell)))
    return not any(cell in site.book.formulas for cell in cells)


def _next_above(key: Core, keys: Core) -> Core:
    least = op("MIN", op("IF", op(">=", keys, key), keys, Text("")))
    return op("IF", op("<", op("MAX", keys), key), NOT_AVAILABLE, op("MATCH", least, keys, ZERO))


def _setting(site: Site, arguments: list[Node], place: int, mode: Mode, default: int) -> int:
    if place >= len(arguments):
        return default
    core = site.value(arguments[place], mode)
    known = fixed_number(core)
    if known is not None:
        return known
    value = site.pinned(core, "a look-up changes between exact and approximate")
    if isinstance(value, str | Error):
        raise Untranslatable("its look-up is neither exact nor approximate")
    return int(value or 0)


def _as_vector(site: Site, found: Followed) -> Core:
    return vector(site, found) if isinstance(found, Window) else site.value(found, Taking.WHOLE)


def _position(site: Site, key: Node, found: Followed, kind: int, mode: Mode) -> Core:
    values = _as_vector(site, found)
    if isinstance(values, Error):
        return values
    if not isinstance(values, Span) or not is_fixed(values.area):
        return op("MATCH", _key(site, key, kind, mode), values, whole(kind))
    box = values.area.at(site.cell)
    filled = site.book.trimmed(box)
    if filled is None or min(box.height, box.width) > 1:
        return NOT_AVAILABLE
    whole_strip, strip = Strip.of(box, box.width == 1), Strip.of(filled, box.width == 1)
    stored = [site.book.values.get(cell) for cell in strip.cells()]

    number = _number_as_text(site, key, mode) if not kind else None
    are_typed = not any(cell in site.book.formulas for cell in strip.cells())
    if number and are_typed and all(isinstance(value, str) for value in stored):
        listed = (literal(_number_spelt(str(value))) for value in stored)
        return plus(op("MATCH", number, op("LIST", *listed), ZERO), strip.first - whole_strip.first)

    if not kind and are_typed and (joined := _joined_key(site, key, stored, mode)):
        return plus(joined, strip.first - whole_strip.first)
    if kind and all(isinstance(value, str) for value in stored):
        return _among_texts(site, single(site.value(key, mode)), values, stored, kind)

    skipped = strip.first - whole_strip.first + _headings(site, strip, stored)
    last = strip.last - whole_strip.first + 1
    keys: Area = part(values.area, strip.lane.is_down, Coordinate(skipped + 1), Coordinate(last))
    return plus(op("MATCH", _key(site, key, kind, mode), Span(keys), whole(kind)), skipped)


def _joined_key(site: Site, key: Node, stored: list[Value | None], mode: Mode) -> Core | None:
    """`sex&"_"&age` among typed keys: each key is taken apart as the present one would be."""
    pieces = joined_parts(site, _formula_behind(site, key), mode)
    holes = [piece for piece in pieces if not isinstance(piece, Text)]
    if len(pieces) < 2 or not all(isinstance(hole, Read) for hole in holes):
        return None
    texts = [as_text(site.stored(piece)) for piece in pieces]
    if not holes or "".join(texts).lower() not in (as_text(each).lower() for each in stored):
        return None
    are_numbers = [isinstance(site.stored(hole), float) for hole in holes]
    groups = iter(r"(0|[1-9]\d*)" if is_number else "(.+?)" for is_number in are_numbers)
    pattern = "".join(re.escape(p.value) if isinstance(p, Text) else next(groups) for p in pieces)
    found = [re.fullmatch(pattern, as_text(each), re.IGNORECASE) for each in stored]
    present = re.fullmatch(pattern, "".join(texts), re.IGNORECASE)
    if not present or list(present.groups()) != [as_text(site.stored(hole)) for hole in holes]:
        return None
    all_match: Core = ONE
    for group, (hole, is_number) in enumerate(zip(holes, are_numbers, strict=True), 1):
        spelt = [match[group] if match else "?" for match in found]
        listed = (literal(float(each) if is_number and each != "?" else each) for each in spelt)
        test = op("=", op("LIST", *listed), hole)
        all_match = test if all_match == ONE else op("*", all_match, test)
    position = op("MATCH", ONE, all_match, ZERO)
    return op("IFNA", position, stop("a key that is joined from other cells is not in its table"))


def _formula_behind(site: Site, key: Node) -> Node:
    """For a key that is joined in a cell of its own, that cell's formula as seen from here."""
    if not isinstance(key, Area) or not key.is_cell:
        return key

    def join_at(cell: Cell) -> Node | None:
        form = site.book.formulas.get(key.at(cell).first)
        tree = form.tree if form and not form.array else None
        is_join = isinstance(tree, Call) and tree.name in JOINS
        return tree if is_join else None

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
    is_plain = all(node.name in JOINS for node in walk(join) if isinstance(node, Call))
    has_ranges = any(isinstance(node, Area) and not node.is_cell for node in walk(join))
    return seen_from_here(join) if is_plain and not has_ranges else key


def _among_texts(site: Site, key: Core, keys: Span, stored: list[Value | None], kind: int) -> Core:
    """An approximate look-up of a text is an exact one while it finds its key, in sorted keys."""
    texts = [str(value).casefold() for value in stored]
    if texts != sorted(set(texts), reverse=kind < 0):
        site.pinned(key, _NOT_FOUND)
    return op("IFNA", op("MATCH", key, keys, ZERO), stop(_NOT_FOUND))


def _key(site: Site, node: Node, kind: int, mode: Mode) -> Core:
    key = single(site.value(node, mode))
    if not kind and isinstance(key, Text) and any(mark in key.value for mark in "*?~"):
        raise Untranslatable("its look-up uses wildcards")
    return key


def _headings(site: Site, strip: Strip, stored: list[Value | None]) -> int:
    """How many cells of words come before a column of numbers."""
    for place, (cell, value) in enumerate(zip(strip.cells(), stored, strict=True)):
        if isinstance(value, float):
            return 0 if any(isinstance(v, str) and v for v in stored[place:]) else place
        if cell in site.book.formulas:
            break
    return 0


def _number_as_text(site: Site, key: Node, mode: Mode) -> Core | None:
    """The `x` of `x&""`, which is how a number is found among a table's headings."""
    if not (isinstance(key, Call) and key.name == "&" and Text("") in key.arguments):
        return None
    pieces = [piece for piece in joined_parts(site, key, mode) if piece != Text("")]
    return single(pieces[0]) if len(pieces) == 1 else None


def _number_spelt(text: str) -> float | str:
    try:
        return float(text) if f"{float(text):.15g}" == text and text[-1].isdigit() else text
    except ValueError:
        return text
