"""The functions that make one value of ranges: SUM, NPV, the SUMIF family and the rest."""

import re
from dataclasses import replace

from profitframe.excel.source.syntax import (
    Area,
    Blank,
    Call,
    Coordinate,
    Error,
    Logical,
    Node,
    Text,
    walk,
)
from profitframe.spreadsheet.lowering.core import (
    NOT_AVAILABLE,
    ONE,
    ZERO,
    Core,
    Op,
    Read,
    Span,
    Untranslatable,
    fixed_number,
    is_fixed,
    literal,
    nodes,
    op,
    part,
    size,
    whole,
)
from profitframe.spreadsheet.lowering.following import (
    Followed,
    ManyPositions,
    follow,
    follow_all,
    joined_parts,
    single,
)
from profitframe.spreadsheet.lowering.site import Element, Mode, Site, Taking
from profitframe.spreadsheet.lowering.windows import MOST_CHOICES, Window, vector

SKIPPED = Text("")

_TAKE_ARRAYS = ("SUMPRODUCT", "IRR", "XIRR", "XNPV")
_PLAIN_ARGUMENT = {"NPV": 0, "XNPV": 0, "IRR": 1, "XIRR": 2}
_BY_NUMBER = {1: "AVERAGE", 2: "COUNT", 4: "MAX", 5: "MIN", 6: "PRODUCT", 9: "SUM"}
_CRITERION = re.compile(r"(<>|<=|>=|<|>|=)?(.*)", re.DOTALL)


def aggregate(site: Site, call: Call, mode: Mode) -> Core:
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


def numbered(site: Site, call: Call, mode: Mode) -> Core:
    """AGGREGATE and SUBTOTAL, which are told by a number what to do."""
    settings = 2 if call.name == "AGGREGATE" else 1
    numbers = [fixed_number(site.value(each, mode)) for each in call.arguments[:settings]]
    name = _BY_NUMBER.get((numbers[0] or 0) % 100)
    if name is None or None in numbers:
        raise Untranslatable(f"it uses a kind of {call.name} that a model does not have")
    skips_errors = settings == 2 and numbers[1] in (2, 3, 6, 7)
    skips_totals = settings == 1 or (numbers[1] or 0) < 4
    skips_hidden = (numbers[0] or 0) > 100 if settings == 1 else numbers[1] in (1, 3, 5, 7)

    def reduce(found: list[Followed]) -> Core:
        arguments = []
        for each in found:
            if isinstance(each, Window):
                _refuse_what_is_skipped(site, each.area, skips_totals, skips_hidden)
                (each,) = _where_filled(site, [each])
            values = _argument(site, each, Taking.WHOLE)
            arguments.append(op("IFERROR", values, SKIPPED) if skips_errors else values)
        return Op(name, tuple(arguments))

    return follow_all(site, call.arguments[settings:], Taking.WHOLE, reduce)


def _refuse_what_is_skipped(site: Site, area: Area, skips_totals: bool, skips_hidden: bool) -> None:
    book = site.book
    for cell in book.filled(site.ask(area.at)):
        if skips_hidden and (cell.sheet, cell.row) in book.hidden_rows:
            raise Untranslatable("its total depends on which rows are hidden")
        tree = book.formulas[cell].tree if cell in book.formulas else None
        if skips_totals and isinstance(tree, Call) and tree.name in ("SUBTOTAL", "AGGREGATE"):
            raise Untranslatable("its total leaves out other subtotals")


def conditional(site: Site, call: Call, mode: Mode) -> Core:
    """SUMIF, COUNTIFS, MAXIFS and so on."""
    name, arguments = call.name.partition("IF")[0], list(call.arguments)
    if name == "COUNT":
        values, pairs = arguments[0], arguments
    elif call.name.endswith("IFS"):
        values, pairs = arguments[0], arguments[1:]
    else:
        values, pairs = arguments[2] if len(arguments) > 2 else arguments[0], arguments[:2]

    def reduce(found: list[Followed]) -> Core:
        windows = [each for each in found if isinstance(each, Window)]
        if len(windows) < len(found):
            raise Untranslatable(f"its {call.name} is given something that is not a range")
        if call.name.endswith("IF"):
            windows[0] = _resized(windows[0], windows[1])
        if name != "COUNT":
            windows = _where_filled(site, windows)
        taken, *tested = (vector(site, window) for window in windows)
        tests = [_test(site, *pair, mode) for pair in zip(tested, pairs[1::2], strict=True)]
        test = tests[0]
        for other in tests[1:]:
            test = op("*", test, other)
        if name == "COUNT":
            return op("SUM", op("IF", test, ONE, ZERO))
        return op(name, op("IF", test, op("AS_CELLS", taken), ZERO if name == "SUM" else SKIPPED))

    return follow_all(site, [values, *pairs[::2]], mode, reduce)


def _where_filled(site: Site, windows: list[Window]) -> list[Window]:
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


def _resized(window: Window, like: Window) -> Window:
    """SUMIF takes only the corner of the range to add, and the size of the range to test."""
    if window != Window(window.area) or like != Window(like.area):
        return window
    area = window.area
    for is_down in (True, False):
        area = part(area, is_down, Coordinate(1), size(like.area, is_down))
    return replace(window, area=area)


def _test(site: Site, values: Core, criterion: Node, mode: Mode) -> Core:
    first, *rest = (single(piece) for piece in joined_parts(site, criterion, mode))
    if isinstance(first, Read) and not rest and is_pattern(site.stored(first)):
        first = literal(
            site.pinned(first, "a criterion that is typed as text is not the one that was imported")
        )
    sign, wanted = "=", first
    if isinstance(first, Text):
        match = _CRITERION.fullmatch(first.value)
        assert match
        sign, wanted = match[1] or "=", _typed(match[2])
        if rest and not match[2] and len(rest) == 1:
            wanted, rest = rest[0], []
    if rest:
        raise Untranslatable("its criterion is joined from several texts")
    cells = op("AS_CELLS", values)
    is_signed = isinstance(first, Text) and first.value in ("=", "<>")
    if is_signed and _is_nothing(site, wanted):  # to these, a formula's "" is no blank
        blank = op("IFERROR", _is_blank(values), ZERO)
        return blank if sign == "=" else op("-", ONE, blank)
    if is_signed and _may_be_empty_text(site, wanted):
        site.conditions[op("<>", wanted, Text(""))] = "a criterion is joined to an empty text"
    if wanted == NOT_AVAILABLE and sign in ("=", "<>"):
        return op("=", op("ISNA", cells), whole(sign == "="))
    test = op(sign, cells, wanted)
    if sign not in ("=", "<>"):  # in a model any text is greater than any number
        return op("IF", op("ISNUMBER", cells), test, ZERO)
    return op("IFERROR", test, whole(sign == "<>")) if _may_show_errors(site, values) else test


def _is_nothing(site: Site, core: Core) -> bool:
    if isinstance(core, Read):
        return site.ask(lambda cell: site.book.is_blank(core.area.at(cell).first))
    return core == Text("")


def _may_be_empty_text(site: Site, core: Core) -> bool:
    if not isinstance(core, Read):
        return Text("") in nodes(core)
    form = site.ask(lambda cell: site.book.formulas.get(core.area.at(cell).first))
    return form is not None and Text("") in walk(form.tree)


def _is_blank(cells: Core) -> Core:
    """A blank is empty text as a cell, and 0 as a value. Nothing else is both."""
    return op("*", op("=", cells, Text("")), op("=", cells, ZERO))


def _may_show_errors(site: Site, values: Core) -> bool:
    """A criterion passes errors over. Without this they would stop the run, which is safe."""
    if not isinstance(values, Span) or not is_fixed(values.area):
        return site.survey.shows_errors
    cells = site.book.filled(values.area.at(site.cell))
    return any(isinstance(site.book.values.get(cell), Error) for cell in cells)


def is_pattern(value: object) -> bool:
    """Whether SUMIF would read more into a text than its letters."""
    return isinstance(value, str) and bool(re.search(r"^[<>=]|[*?]|^[-\d.]+%?$", value))


def _typed(text: str) -> Core:
    if text.upper() == NOT_AVAILABLE.code:
        return NOT_AVAILABLE
    if text.startswith("#"):
        raise Untranslatable("its criterion is an error value")
    if "*" in text or "?" in text:
        raise Untranslatable("its criterion uses wildcards")
    if text.upper() in ("TRUE", "FALSE"):
        return Logical(text.upper() == "TRUE")
    if re.fullmatch(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?%?", text):
        return literal(float(text.removesuffix("%")) / (100 if text.endswith("%") else 1))
    return Text(text)


def count_filled(site: Site, call: Call, mode: Mode) -> Core:
    """COUNTA. No input can fill or clear a cell."""

    def count(found: Followed) -> Core:
        if not isinstance(found, Window) or found != Window(found.area):
            raise Untranslatable("its COUNTA looks at cells that inputs choose")
        area = found.area
        return whole(site.ask(lambda own: sum(1 for _ in site.book.filled(area.at(own)))))

    return Op("SUM", (*(follow(site, each, mode, count) for each in call.arguments), ZERO))


def is_blank(site: Site, call: Call, mode: Mode) -> Core:
    match tested := site.value(call.arguments[0], mode):
        case Read(area):
            return Logical(site.ask(lambda own: site.book.is_blank(area.at(own).first)))
        case Span(area) | Op("INDEX", (Span(area), *_)):
            cells = site.book.filled(site.ask(area.at))
            if not any(
                cell in site.book.formulas or site.book.values[cell] == "" for cell in cells
            ):
                return op("IFERROR", op("=", tested, Text("")), Logical(False))
            return op("IFERROR", op("=", _is_blank(tested), ONE), Logical(False))
    raise Untranslatable("its ISBLANK is not of cells that a model can tell from empty text")
