"""The functions that make one value of ranges: SUM, NPV, SUBTOTAL and the rest."""

from itertools import pairwise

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
    ONE,
    Core,
    Op,
    Read,
    Span,
    Untranslatable,
    fixed_number,
    is_fixed,
    op,
    part,
    whole,
)
from profitframe.spreadsheet.lowering.following import (
    Followed,
    ManyPositions,
    follow,
    follow_all,
    single,
)
from profitframe.spreadsheet.lowering.site import Element, Mode, Site, Taking
from profitframe.spreadsheet.lowering.windows import MOST_CHOICES, Window, vector
from profitframe.spreadsheet.runs import Strip

SKIPPED = Text("")
NO_NUMBER = Error("#NUM!")

_TAKE_ARRAYS = ("SUMPRODUCT", "IRR", "XIRR", "XNPV")
_SKIP_TEXT = ("SUM", "MIN", "MAX", "AVERAGE", "COUNT", "PRODUCT", "NPV")
_PLAIN_ARGUMENT = {"NPV": 0, "XNPV": 0, "IRR": 1, "XIRR": 2}
_BY_NUMBER = {1: "AVERAGE", 2: "COUNT", 4: "MAX", 5: "MIN", 6: "PRODUCT", 9: "SUM"}
_EXTREMES = {14: "MAX", 15: "MIN"}
"""LARGE and SMALL, if they are asked for the first."""
_NUMBERED = ("SUBTOTAL", "AGGREGATE")


def aggregate(site: Site, call: Call, mode: Mode) -> Core:
    if unfiltered := _without_filter(call):
        return site.value(unfiltered, Taking.WHOLE)
    plain = _PLAIN_ARGUMENT.get(call.name)
    given = [each for each in call.arguments if not (plain and isinstance(each, Blank))]
    ranges = [each for place, each in enumerate(given) if place != plain]
    takes_arrays = site.is_array or mode is Taking.WHOLE or call.name in _TAKE_ARRAYS
    inner = Taking.WHOLE if takes_arrays else Taking.INTERSECTION

    def reduce(found: list[Followed]) -> Core:
        arguments = [_argument(site, each, inner) for each in found]
        if plain is not None and plain < len(given):
            arguments.insert(plain, single(site.value(given[plain], mode)))
        return Op(call.name, tuple(arguments))

    return follow_all(site, ranges, inner, reduce)


def _without_filter(call: Call) -> Node | None:
    """`SUM(FILTER(x, test))` passes over what fails the test, and is an error if all does."""
    match call.arguments:
        case (*rate, Call("FILTER", (values, test, *fallback))) if call.name in _SKIP_TEXT:
            if isinstance(values, Area):  # whose blanks stay blank
                values = Call("IF", (Call("=", (values, SKIPPED)), SKIPPED, values))
            kept = Call("IF", (test, values, SKIPPED))
            count = Call("SUMPRODUCT", (Call("IF", (test, Number(1), Number(0))),))
            options = (Call(call.name, (*rate, each)) for each in (kept, *fallback, NO_NUMBER))
            return Call("IF", (count, *list(options)[:2]))
    return None


def _argument(site: Site, found: Followed, mode: Mode) -> Core:
    if isinstance(found, Window):
        return (
            Read(found.area)
            if found == Window(found.area) and found.area.is_cell
            else vector(site, found)
        )
    if site.shape(found) != (1, 1) and not _has_area(found):
        mode = Taking.WHOLE  # an array constant is an array in any formula
    try:
        return site.value(found, mode)
    except ManyPositions:
        shape = site.shape(found)
        if shape is None or shape[0] * shape[1] > MOST_CHOICES:
            raise
        places = [(row + 1, column + 1) for row in range(shape[0]) for column in range(shape[1])]
        return op("LIST", *(site.value(found, Element(whole(r), whole(c))) for r, c in places))


def _has_area(node: Node) -> bool:
    return isinstance(node, Area) or (
        isinstance(node, Call) and any(map(_has_area, node.arguments))
    )


def smallest(site: Site, call: Call, mode: Mode) -> Core:
    values, rank = call.arguments[0], single(site.value(call.arguments[1], mode))

    def pick(found: Followed) -> Core:
        cells = _argument(site, found, Taking.WHOLE)
        if rank == ONE:
            return op("IF", op("COUNT", cells), op("MIN", cells), NO_NUMBER)
        if not isinstance(cells, Span):
            raise Untranslatable("it ranks something that is not a row or a column of cells")
        return op("SMALL", cells, rank)

    return follow(site, values, Taking.WHOLE, pick)


def numbered(site: Site, call: Call, mode: Mode) -> Core:
    """AGGREGATE and SUBTOTAL, which are told by a number what to do."""
    settings = 2 if call.name == "AGGREGATE" else 1
    numbers = [fixed_number(site.value(each, mode)) for each in call.arguments[:settings]]
    number, ranges = (numbers[0] or 0) % 100, call.arguments[settings:]
    is_extreme = settings == 2 and number in _EXTREMES and ranges[1:] == (Number(1),)
    name = _EXTREMES[number] if is_extreme else _BY_NUMBER.get(number)
    if name is None or None in numbers:
        raise Untranslatable(f"it uses a kind of {call.name} that a model does not have")
    skips_errors = settings == 2 and numbers[1] in (2, 3, 6, 7)
    skips_totals = settings == 1 or (numbers[1] or 0) < 4
    skips_hidden = (numbers[0] or 0) > 100 if settings == 1 else numbers[1] in (1, 3, 5, 7)

    def reduce(found: list[Followed]) -> Core:
        kept: list[Followed] = []
        for each in found:
            if isinstance(each, Window):
                for window in _unskipped(site, each, skips_totals, skips_hidden):
                    kept += where_filled(site, [window])
            else:
                kept.append(each)
        arguments = [_argument(site, each, Taking.WHOLE) for each in kept]
        if skips_errors:
            arguments = [op("IFERROR", values, SKIPPED) for values in arguments]
        total = op(name, *arguments)
        return op("IF", op("COUNT", *arguments), total, NO_NUMBER) if is_extreme else total

    return follow_all(site, ranges[:1] if is_extreme else ranges, Taking.WHOLE, reduce)


def _unskipped(site: Site, window: Window, skips_totals: bool, skips_hidden: bool) -> list[Window]:
    """The parts of it that lie between other subtotals."""
    book, box = site.book, site.ask(window.area.at)
    totals = []
    for cell in book.filled(box):
        if skips_hidden and (cell.sheet, cell.row) in book.hidden_rows:
            raise Untranslatable("its total depends on which rows are hidden")
        calls = walk(book.formulas[cell].tree) if skips_totals and cell in book.formulas else ()
        if any(isinstance(each, Call) and each.name in _NUMBERED for each in calls):
            totals.append(cell)
    if not totals:
        return [window]
    if window != Window(window.area) or min(box.height, box.width) > 1:
        raise Untranslatable("its total leaves out other subtotals from a block")
    strip = Strip.of(box, is_down=box.width == 1)
    cuts = [strip.first - 1, *map(strip.lane.position, totals), strip.last + 1]
    parts = [Strip(strip.lane, one + 1, other - 1) for one, other in pairwise(cuts)]
    return [Window(Area.fixed(each.box)) for each in parts if each.length > 0]


def where_filled(site: Site, windows: list[Window]) -> list[Window]:
    """All cut to where the first has figures, which leaves out a whole column's heading."""
    if any(window != Window(window.area) or not is_fixed(window.area) for window in windows):
        return windows
    book, box = site.book, windows[0].area.at(site.cell)
    figures = [
        c for c in book.filled(box) if c in book.formulas or not isinstance(book.values[c], str)
    ]
    if not figures or min(box.height, box.width) > 1:
        return windows
    is_down = box.width == 1
    first, last = (
        Coordinate(1 + cell.row - box.top + cell.column - box.left)
        for cell in (figures[0], figures[-1])
    )
    return [Window(part(window.area, is_down, first, last)) for window in windows]
