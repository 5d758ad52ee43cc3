"""VLOOKUP and its kin, each as an `INDEX` of a `MATCH`."""

from profitframe.excel.source.book import Value
from profitframe.excel.source.syntax import (
    Area,
    Blank,
    Call,
    Constants,
    Coordinate,
    Error,
    Node,
    Number,
    Text,
)
from profitframe.spreadsheet.lowering.core import (
    NOT_AVAILABLE,
    ONE,
    ZERO,
    Core,
    Span,
    Untranslatable,
    fixed_number,
    is_fixed,
    nodes,
    op,
    part,
    plus,
    stop,
    whole,
)
from profitframe.spreadsheet.lowering.following import Followed, follow, single
from profitframe.spreadsheet.lowering.joined_keys import (
    among_joined_ranges,
    among_typed_keys,
    in_a_helper_column,
)
from profitframe.spreadsheet.lowering.site import Element, Mode, Site, Taking
from profitframe.spreadsheet.lowering.windows import Window, narrowed, taken, vector, within_the_cut
from profitframe.spreadsheet.runs import Strip

_NOT_FOUND = "an approximate look-up is given a text that is not among its keys just once"
_BEYOND_ANY_FIGURE = 1e99
"""Looking this up is the usual way to find the last number in a range."""


def match(site: Site, call: Call, mode: Mode) -> Core:
    key, values, *rest = call.arguments
    kind = _setting(site, rest, 0, mode, default=1)
    kind = (kind > 0) - (kind < 0)
    return follow(site, values, mode, lambda found: _position(site, key, found, kind, mode))


def modern_match(site: Site, call: Call, mode: Mode) -> Core:
    """XMATCH, whose settings XLOOKUP shares. Its keys need be in no order."""
    key, keys, *settings = call.arguments
    side = _setting(site, settings, 0, mode, default=0)
    is_backwards = _setting(site, settings, 1, mode, default=1) == -1
    if side not in (0, -1, 1):
        raise Untranslatable(f"its {call.name} uses wildcards")

    def find(found: Followed) -> Core:
        if not is_backwards and (not side or _are_texts(site, found)):
            return _position(site, key, found, -side, mode)
        wanted, values = _key(site, key, side, mode), _as_vector(site, found)
        if side:
            wanted = _nearest(site, wanted, values, is_above=side > 0)
        if is_backwards:
            is_equal = op("IFERROR", op("=", op("AS_CELLS", values), wanted), ZERO)
            return op("IF", op("ISERROR", wanted), wanted, _last_to_pass(site, is_equal, found))
        return op("MATCH", wanted, values, ZERO)

    return follow(site, keys, mode, find)


def _are_texts(site: Site, found: Followed) -> bool:
    if not isinstance(found, Window) or not is_fixed(found.area):
        return False
    cells = site.book.filled(found.area.at(site.cell))
    return all(isinstance(site.book.values.get(cell), str) for cell in cells)


def _nearest(site: Site, key: Core, keys: Core, is_above: bool) -> Core:
    """The key itself if it is there, or else the next on one side of it."""
    cells = op("AS_CELLS", keys)
    if not isinstance(keys, Span) or not _is_typed(site, keys):
        cells = keys = op("IFERROR", cells, Text(""))
    if is_above:
        best = op("MIN", op("IF", op(">=", cells, key), cells, Text("")))
        return op("IF", op(">", key, op("MAX", keys)), NOT_AVAILABLE, best)
    best = op("MAX", op("IF", op("<=", cells, key), cells, Text("")))
    return op("IF", op("<", key, op("MIN", keys)), NOT_AVAILABLE, best)


def _last_to_pass(site: Site, test: Core, found: Followed) -> Core:
    if isinstance(found, Window):
        count = found.length(not found.is_single(is_down=True))
    elif shape := site.shape(found):
        count = whole(max(shape))
    else:
        raise Untranslatable("it searches an array of changing size from its end")
    last = op("MAX", op("IF", test, op("COUNTER", ONE, count), ZERO))
    return op("IF", op("=", last, ZERO), NOT_AVAILABLE, last)


def table_lookup(site: Site, call: Call, mode: Mode) -> Core:
    key, table, index, *rest = call.arguments
    is_down = call.name == "VLOOKUP"
    kind = int(bool(_setting(site, rest, 0, mode, default=1)))
    lane = single(site.value(index, mode))

    def look_in(found: Followed) -> Core:
        if isinstance(found, Constants) and min(len(found.rows), len(found.rows[0])) > 1:
            return _in_constants(site, key, found, is_down, lane, kind, mode)
        if not isinstance(found, Window):
            raise Untranslatable(f"its {call.name} looks in something that is not a range")
        if found.fault:
            return found.fault
        position = _position(site, key, narrowed(site, found, not is_down, ONE), kind, mode)
        nearest = within_the_cut(table, found, not is_down, lane)
        answer = narrowed(site, narrowed(site, found, is_down, position), not is_down, nearest)
        return taken(site, answer, mode)

    return follow(site, table, mode, look_in)


def _in_constants(
    site: Site, key: Node, table: Constants, is_down: bool, lane: Core, kind: int, mode: Mode
) -> Core:
    lanes = zip(*table.rows, strict=True) if is_down else table.rows
    lists = [Constants((tuple(each),)) for each in lanes]
    position = _position(site, key, lists[0], kind, mode)
    answers = [site.value(each, Element(ONE, position)) for each in lists]
    known = fixed_number(lane) or 0
    return answers[known - 1] if 1 <= known <= len(answers) else op("CHOOSE", lane, *answers)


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
    if call.name == "LOOKUP":
        position = match(site, Call("MATCH", (key, keys)), mode)
    else:
        position = modern_match(site, Call(call.name, (key, keys, *rest[2:])), mode)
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
    if isinstance(found, Call) and not kind:
        joined = among_joined_ranges(site, key, found, mode)
        if joined:
            return joined
    values = _as_vector(site, found)
    if isinstance(values, Error):
        return values
    if kind > 0 and isinstance(key, Number) and key.value >= _BEYOND_ANY_FIGURE:
        return _last_to_pass(site, op("ISNUMBER", values), found)
    if not isinstance(values, Span) or not is_fixed(values.area):
        return op("MATCH", _key(site, key, kind, mode), values, whole(kind))
    return _in_fixed_cells(site, key, values, kind, mode)


def _in_fixed_cells(site: Site, key: Node, values: Span, kind: int, mode: Mode) -> Core:
    box = values.area.at(site.cell)
    filled = site.book.trimmed(box)
    if filled is None or min(box.height, box.width) > 1:
        return NOT_AVAILABLE
    whole_strip, strip = Strip.of(box, box.width == 1), Strip.of(filled, box.width == 1)
    stored = [site.book.values.get(cell) for cell in strip.cells()]

    are_typed = not any(cell in site.book.formulas for cell in strip.cells())
    if not kind:
        if are_typed:
            joined = among_typed_keys(site, key, stored, mode)
        else:
            joined = in_a_helper_column(site, key, strip, mode)
        if joined:
            return plus(joined, strip.first - whole_strip.first)
    if kind and all(isinstance(value, str) for value in stored):
        return _among_texts(site, single(site.value(key, mode)), values, stored, kind)

    skipped = strip.first - whole_strip.first + _headings(site, strip, stored)
    last = strip.last - whole_strip.first + 1
    keys: Area = part(values.area, strip.lane.is_down, Coordinate(skipped + 1), Coordinate(last))
    return plus(op("MATCH", _key(site, key, kind, mode), Span(keys), whole(kind)), skipped)


def _among_texts(site: Site, key: Core, keys: Span, stored: list[Value | None], kind: int) -> Core:
    """An approximate look-up of a text is an exact one while it finds its key, in sorted keys."""
    texts = [str(value).casefold() for value in stored]
    if texts != sorted(set(texts), reverse=kind < 0):
        site.pinned(key, _NOT_FOUND)
    is_repeated = op(">", op("SUM", op("IF", op("=", keys, key), ONE, ZERO)), ONE)
    only_key = op("IF", is_repeated, stop(_NOT_FOUND), key)
    return op("IFNA", op("MATCH", only_key, keys, ZERO), stop(_NOT_FOUND))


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
