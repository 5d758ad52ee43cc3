"""Arrays that are in no cells, and the sizes and positions of those that are."""

from functools import reduce

from profitframe.excel.source.syntax import Area, Blank, Call, Constants, Coordinate, Node, Text
from profitframe.spreadsheet.lowering.core import (
    AGGREGATES,
    BAD_REFERENCE,
    NOT_AVAILABLE,
    OMITTED,
    ONE,
    PAIRED,
    REDUCERS,
    Core,
    Count,
    Op,
    Span,
    Untranslatable,
    added,
    fixed_number,
    op,
    plus,
    size,
    static,
    stop,
    whole,
)
from profitframe.spreadsheet.lowering.expansions import expanded
from profitframe.spreadsheet.lowering.following import (
    Followed,
    ManyPositions,
    follow,
    is_reference,
    single,
)
from profitframe.spreadsheet.lowering.site import Element, Mode, Site, Taking
from profitframe.spreadsheet.lowering.windows import RESIZED, Window, range_of_match

Shape = tuple[int, int]

_ONE_VALUE = AGGREGATES | PAIRED | {"ROWS", "COLUMNS", "COUNTA", "AGGREGATE", "SUBTOTAL", "SINGLE"}
_FIRST = Element(ONE, ONE)
_MOST_STATES = 20


def shape_of(site: Site, node: Node) -> Shape | None:
    if isinstance(node, Area):
        return (
            site.ask(lambda cell: (node.at(cell).height, node.at(cell).width))
            if not node.is_cell
            else (1, 1)
        )
    if isinstance(node, Constants):
        return len(node.rows), len(node.rows[0])
    if not isinstance(node, Call) or node.name in _ONE_VALUE or not node.arguments:
        return 1, 1
    name, arguments = node.name, node.arguments
    if expansion := expanded(node):
        return shape_of(site, expansion)
    if name == "TRANSPOSE":
        inner = shape_of(site, arguments[0])
        return inner and (inner[1], inner[0])
    if name == "MMULT":
        left, right = shape_of(site, arguments[0]), shape_of(site, arguments[-1])
        return left and right and (left[0], right[1])
    if name == "SEQUENCE":
        height, width = (fixed_number(each) for each in _sequence_arguments(site, node)[:2])
        return (height, width) if height and width else None
    if name in ("ROW", "COLUMN"):
        inner = shape_of(site, arguments[0])
        return inner and ((inner[0], 1) if name == "ROW" else (1, inner[1]))
    shapes = [shape_of(site, each) for each in _spread_over(node)]
    if name in ("INDEX", "OFFSET", "INDIRECT", ":") and is_reference(node):
        shapes += _shapes_of_windows(site, node)
    known = [shape for shape in shapes if shape]
    if len(known) < len(shapes):
        return None
    return max((h for h, _ in known), default=1), max((w for _, w in known), default=1)


def _spread_over(call: Call) -> tuple[Node, ...]:
    """The arguments for each element of which the function is worked out."""
    name, arguments = call.name, call.arguments
    if name in ("INDEX", "OFFSET", "SMALL"):
        return arguments[1:]
    if name in ("MATCH", "XLOOKUP", "LOOKUP", "XMATCH"):
        return arguments[:1]
    if name in ("VLOOKUP", "HLOOKUP"):
        return arguments[0:3:2]
    if name in ("SUMIF", "AVERAGEIF", "COUNTIF", "COUNTIFS"):
        return arguments[1::2]
    if name.endswith("IFS") and name != "IFS":
        return arguments[2::2]
    return () if name in ("INDIRECT", ":") else arguments


def _shapes_of_windows(site: Site, call: Call) -> list[Shape | None]:
    shapes: list[Shape | None] = []

    def note(found: Followed) -> Core:
        if isinstance(found, Window):
            height, width = (fixed_number(found.length(is_down)) for is_down in (True, False))
            shapes.append((height, width) if height and width else None)
        return ONE

    conditions = dict(site.conditions)
    follow(site, call, _FIRST, note)
    site.conditions = conditions
    return shapes


def spilled(site: Site, node: Node, element: Element) -> Core:
    """One cell of a dynamic array. A branch that would fill other cells stops the run."""
    if isinstance(node, Call) and node.name == "IF" and site.shape(node.arguments[0]) == (1, 1):
        test, *branches = node.arguments
        chosen = [spilled(site, branch, element) for branch in branches]
        if len(chosen) == 1:
            chosen.append(OMITTED if element.spill == (1, 1) else stop(RESIZED))
        return op("IF", site.value(test, element), *chosen)
    if site.shape(node) not in (None, element.spill):
        return stop(RESIZED)
    # What a branch needs must not be asked of it when another is taken.
    outer, site.conditions = site.conditions, {}
    value = guarded(site.value(node, element), site.conditions)
    site.conditions = outer
    return value


def guarded(core: Core, conditions: dict[Core, str]) -> Core:
    for reason in dict.fromkeys(conditions.values()):
        tests = [test for test, why in conditions.items() if why == reason]
        core = op("IF", tests[0] if len(tests) == 1 else op("AND", *tests), core, stop(reason))
    return core


def constants(site: Site, node: Constants, mode: Mode) -> Core:
    rows = [[site.value(each, mode) for each in row] for row in node.rows]
    height, width = len(rows), len(rows[0])
    if mode is Taking.INTERSECTION:
        return rows[0][0]
    if not isinstance(mode, Element):
        if height > 1 and width > 1:
            raise Untranslatable("it holds an array constant with both rows and columns")
        return op("LIST", *(each for row in rows for each in row))
    picks = [row[0] if width == 1 else op("CHOOSE", mode.column, *row) for row in rows]
    return picks[0] if height == 1 else op("CHOOSE", mode.row, *picks)


def transpose(site: Site, call: Call, mode: Mode) -> Core:
    if isinstance(mode, Element):
        spill = mode.spill and (mode.spill[1], mode.spill[0])
        return site.value(call.arguments[0], Element(mode.column, mode.row, spill))
    return _turned(site.value(call.arguments[0], mode))


def _turned(core: Core) -> Core:
    if isinstance(core, Span):
        return Span(core.area, not core.is_turned)
    if isinstance(core, Op) and core.name not in _ONE_VALUE | REDUCERS:
        return Op(core.name, tuple(map(_turned, core.arguments)))
    return core


def matrix_product(site: Site, call: Call, mode: Mode) -> Core:
    """MMULT, written out: one period's step between a few states."""
    left, right, *_ = call.arguments
    ours, theirs = site.shape(left), site.shape(right)
    if not ours or not theirs or ours[1] != theirs[0] or ours[1] > _MOST_STATES:
        raise Untranslatable(f"its MMULT is not of fixed matrices up to {_MOST_STATES} wide")
    if mode is Taking.WHOLE and (ours[0], theirs[1]) != (1, 1):
        raise ManyPositions("it takes the whole of an MMULT")
    row, column, _ = mode if isinstance(mode, Element) else _FIRST
    terms = (
        op("*", site.value(left, Element(row, state)), site.value(right, Element(state, column)))
        for state in map(whole, range(1, ours[1] + 1))
    )
    total: Core = reduce(lambda sum_, term: op("+", sum_, term), terms)
    return total


def _sequence_arguments(site: Site, call: Call) -> list[Core]:
    given = [*call.arguments, Blank(), Blank(), Blank()][:4]
    return [ONE if isinstance(each, Blank) else site.value(each, _FIRST) for each in given]


def sequence(site: Site, call: Call, mode: Mode) -> Core:
    height, width, start, step = _sequence_arguments(site, call)
    steps: Core
    if isinstance(mode, Element):
        for length, wanted in zip((height, width), mode.spill or (), strict=False):
            if length not in (ONE, whole(wanted)):
                site.conditions[op("=", length, whole(wanted))] = RESIZED
        if ONE in (height, width):
            steps = plus(mode.row if width == ONE else mode.column, -1)
        else:
            steps = added(op("*", plus(mode.row, -1), width), plus(mode.column, -1))
    elif mode is Taking.INTERSECTION:
        return start
    elif ONE in (height, width):
        count = height if width == ONE else width
        if not static(count):
            count = op("IF", op(">=", count, ONE), count, BAD_REFERENCE)
        steps = plus(op("COUNTER", ONE, count), -1)
    else:
        raise Untranslatable("it totals a SEQUENCE with both rows and columns")
    value = added(start, steps if step == ONE else op("*", steps, step))
    if isinstance(mode, Element) and not mode.spill and height != ONE:
        return op("IF", op("<=", mode.row, height), value, NOT_AVAILABLE)
    return value


def position(site: Site, call: Call, mode: Mode) -> Core:
    """ROW, COLUMN, ROWS and COLUMNS."""
    is_down = call.name.startswith("ROW")
    if not call.arguments:
        return Count(Coordinate(0, 1, 0) if is_down else Coordinate(0, 0, 1))
    if counted := _rows_one_to(site, call, mode):
        return counted

    def measure(found: Followed) -> Core:
        if not isinstance(found, Window):
            site.value(found, _FIRST)  # which refuses a function whose size is not known here
            shape = site.shape(found)
            if shape is None or not call.name.endswith("S"):
                raise Untranslatable(f"its {call.name} is given something that is not a range")
            return whole(shape[0 if is_down else 1])
        length = found.length(is_down)
        if call.name.endswith("S"):
            return found.fault or length
        extent = found.extent(is_down)
        before = (found.area.top if is_down else found.area.left).plus(-1)
        start = extent.first if extent else ONE
        if extent and extent.last is None and not range_of_match(start):
            start = op("PLACE", start, Count(size(found.area, is_down)))
        first = plus(start, before)
        if length == ONE or mode is Taking.INTERSECTION:
            return first
        if isinstance(mode, Element):
            return added(plus(first, -1), mode.row if is_down else mode.column)
        return added(op("COUNTER", ONE, length), plus(first, -1))

    return follow(site, call.arguments[0], mode, measure)


def _rows_one_to(site: Site, call: Call, mode: Mode) -> Core | None:
    """`ROW(INDIRECT("1:"&n))`, the old way to count to n."""
    match call:
        case Call("ROW", (Call("INDIRECT", (Call("&", (Text("1:"), last)),)),)):
            if mode is Taking.WHOLE:
                count = single(site.value(last, mode))
                is_row = op("AND", op(">=", count, ONE), op("=", count, op("INT", count)))
                return op("COUNTER", ONE, op("IF", is_row, count, BAD_REFERENCE))
    return None


def computed_index(site: Site, call: Call, mode: Mode) -> Core:
    """INDEX of an array that is worked out."""
    array, *given = call.arguments
    row, column = [*(single(site.value(each, mode)) for each in given), ONE][:2]
    if static(row) == Coordinate(0):
        return site.value(array, mode)
    if len(given) == 1 and (site.shape(array) or (2, 1))[0] == 1:
        row, column = ONE, row
    return site.value(array, Element(row, column))
