"""Follows an expression that gives a reference, through every choice that it makes."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from profitframe.excel.source.syntax import Area, Blank, Call, Coordinate, Node
from profitframe.excel.source.syntax import Text as Quoted
from profitframe.spreadsheet.lowering.core import (
    BAD_REFERENCE,
    ONE,
    ZERO,
    Core,
    Count,
    Op,
    Read,
    Untranslatable,
    literal,
    op,
    plus,
    size,
    static,
    stop,
    vectors_in,
)
from profitframe.spreadsheet.lowering.indirect import (
    area_named,
    choice_of_addresses,
    steered_window,
    targets_between,
)
from profitframe.spreadsheet.lowering.offset import offset
from profitframe.spreadsheet.lowering.settling import in_order, settled_area
from profitframe.spreadsheet.lowering.site import Mode, Site
from profitframe.spreadsheet.lowering.stored import as_text
from profitframe.spreadsheet.lowering.texts import joined_parts
from profitframe.spreadsheet.lowering.windows import Extent, Window, indexed, within_the_cut

Followed = Window | Node
"""A node is left as it is if it is no reference, such as a computed array."""
Use = Callable[[Followed], Core]

_ELSEWHERE = "INDIRECT leads to cells that were not imported"
_PAST_THE_CUT = stop("INDEX goes past the last cell that its sheet uses")
_MOST_TARGETS = 12
_NOWHERE = Area("", *[Coordinate(1)] * 4)


def is_reference(node: Node) -> bool:
    if not isinstance(node, Call):
        return isinstance(node, Area)
    if node.name == "INDEX" and node.arguments:
        return is_reference(node.arguments[0])
    if node.name in ("IF", "CHOOSE", "SWITCH", "IFS"):
        return any(is_reference(node.arguments[place]) for place in _branches(node))
    return node.name in ("OFFSET", "INDIRECT", ":")


def _branches(call: Call) -> Sequence[int]:
    count = len(call.arguments)
    if call.name == "SWITCH":
        return [*range(2, count, 2), *([] if count % 2 else [count - 1])]
    return range(1, count, 2 if call.name == "IFS" else 1)


def follow(site: Site, node: Node, mode: Mode, use: Use) -> Core:
    """`use` of what the node refers to. Where it chooses among ranges, the choice goes outside."""
    if isinstance(node, Area):
        return use(Window(settled_area(site, node)))
    if not isinstance(node, Call) or not is_reference(node):
        return use(node)

    def number(place: int) -> Core | None:
        if place >= len(node.arguments) or isinstance(node.arguments[place], Blank):
            return None
        return single(site.value(node.arguments[place], mode))

    def from_window(make: Callable[[Window], Window]) -> Core:
        def step(found: Followed) -> Core:
            if not isinstance(found, Window):
                return site.value(found, mode)
            return use(found if found.fault else make(found))

        return follow(site, node.arguments[0], mode, step)

    match node.name:
        case "INDEX":
            if len(node.arguments) < 2 or number(3) not in (None, ONE):
                raise Untranslatable("its INDEX chooses among areas")
            return from_window(lambda window: _index(site, window, number(1), number(2), node))
        case "OFFSET":
            moves, lengths = [number(1) or ZERO, number(2) or ZERO], [number(3), number(4)]
            return from_window(lambda window: offset(site, window, moves, lengths, node.name))
        case "INDIRECT":
            if number(1) is not None and static(number(1) or ONE) != Coordinate(1):
                raise Untranslatable("its INDIRECT uses R1C1 addresses")
            return _indirect(site, node.arguments[0], mode, use)
        case ":":
            ends = [_as_index(end) for end in node.arguments]
            return follow_all(site, ends, mode, lambda found: use(_between(site, *found)))
    return _choice(site, node, mode, use)


def follow_all(
    site: Site, nodes: Sequence[Node], mode: Mode, use: Callable[[list[Followed]], Core]
) -> Core:
    def onwards(found: list[Followed]) -> Core:
        while len(found) < len(nodes) and not isinstance(nodes[len(found)], Call):
            node = nodes[len(found)]
            found = [*found, Window(settled_area(site, node)) if isinstance(node, Area) else node]
        if len(found) == len(nodes):
            return use(found)
        return follow(site, nodes[len(found)], mode, lambda each: onwards([*found, each]))

    return onwards([])


class ManyPositions(Untranslatable):
    """A look-up is given a vector of keys or positions."""


def single(core: Core) -> Core:
    if vectors_in(core):
        raise ManyPositions("it looks up many values at once")
    return core


def _choice(site: Site, call: Call, mode: Mode, use: Use) -> Core:
    branches = _branches(call)
    tests = [node for place, node in enumerate(call.arguments) if place not in branches]
    are_cells = all(site.shape(call.arguments[place]) == (1, 1) for place in branches)
    if are_cells or any(site.shape(test) != (1, 1) for test in tests):
        return use(call)
    arguments = [
        follow(site, node, mode, use) if place in branches else site.value(node, mode)
        for place, node in enumerate(call.arguments)
    ]
    if call.name == "IF" and len(arguments) == 2:
        arguments.append(stop("an IF gives FALSE where a range is needed"))
    return Op(call.name, tuple(arguments))


def _index(site: Site, window: Window, row: Core | None, column: Core | None, call: Call) -> Window:
    if len(call.arguments) == 2 and window.is_single(True) and not window.is_single(False):
        row, column = None, row
    for is_down, position in ((True, row or ZERO), (False, column or ZERO)):
        nearest = within_the_cut(call.arguments[0], window, is_down, position)
        if nearest != position and site.takes_as_range(call):
            nearest = op("IF", op("<=", position, window.length(is_down)), position, _PAST_THE_CUT)
        window = window if window.fault else indexed(site, window, is_down, nearest, call)
    return window


def _as_index(end: Node) -> Node:
    """At the end of a range, an XLOOKUP gives the cell and not its value."""
    match end:
        case Call("XLOOKUP", (key, keys, cells)):
            return Call("INDEX", (cells, Call("XMATCH", (key, keys))))
    return end


def _between(site: Site, *ends: Followed) -> Window:
    """`INDEX(...):INDEX(...)`, and the like."""
    windows = [end for end in ends if isinstance(end, Window)]
    if len(windows) != 2 or windows[0].area.sheet != windows[1].area.sheet:
        raise Untranslatable("it makes a range from something that is not a cell")
    if not site.is_copied(True) and not site.is_copied(False):
        windows = [replace(each, area=Area.fixed(site.ask(each.area.at))) for each in windows]
    one, other = windows
    if one.fault or other.fault:
        return one if one.fault else other
    top = in_order(site, one.area.top, other.area.top)[0]
    left = in_order(site, one.area.left, other.area.left)[0]
    bottom = in_order(site, one.area.bottom, other.area.bottom)[1]
    right = in_order(site, one.area.right, other.area.right)[1]
    joined = Window(settled_area(site, Area(one.area.sheet, top, left, bottom, right)))
    for is_down in (True, False):
        if one.extent(is_down) or other.extent(is_down):
            places = [_place(end, joined.area, is_down) for end in windows]
            first = ONE if ONE in places else op("MIN", *places)
            last = next(p for p in places if p != ONE) if ONE in places else op("MAX", *places)
            joined = joined.with_extent(is_down, Extent(first, last))
    return joined


def _place(end: Window, area: Area, is_down: bool) -> Core:
    if not end.is_single(is_down):
        raise Untranslatable("it makes a range from ranges of changing size")
    start = end.area.top.minus(area.top) if is_down else end.area.left.minus(area.left)
    extent = end.extent(is_down)
    if not extent:
        return Count(start.plus(1))
    return plus(op("PLACE", extent.first, Count(size(end.area, is_down))), start)


def _indirect(site: Site, address: Node, mode: Mode, use: Use) -> Core:
    if choice := choice_of_addresses(address):
        return follow(site, choice, mode, use)
    pieces = joined_parts(site, address, mode)
    if window := steered_window(site, pieces):
        return use(window)
    texts = [as_text(site.stored(piece)) for piece in pieces]
    holes = [place for place, piece in enumerate(pieces) if not _is_constant(piece)]
    if len(holes) == 1 and isinstance(hole := pieces[holes[0]], Read):
        before, after = "".join(texts[: holes[0]]), "".join(texts[holes[0] + 1 :])
        targets = targets_between(site, before, after, texts[holes[0]])
        if texts[holes[0]].lower() in map(str.lower, targets) and len(targets) <= _MOST_TARGETS:
            cases: list[Core] = []
            for word, area in targets.items():
                is_number = word.isdigit() and isinstance(site.stored(hole), float)
                cases += [literal(float(word) if is_number else word), use(Window(area))]
            return op("SWITCH", hole, *cases, stop(_ELSEWHERE))
    named = area_named(site, as_text(site.pinned(Op("&", tuple(pieces)), _ELSEWHERE)))
    return use(Window(named) if named else Window(_NOWHERE, fault=BAD_REFERENCE))


def _is_constant(core: Core) -> bool:
    return isinstance(core, Quoted) or static(core) is not None
