"""The functions that test cells: the SUMIF family, COUNTA and ISBLANK."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from profitframe.excel.source.syntax import (
    COMPARISONS,
    Call,
    Coordinate,
    Error,
    Logical,
    Node,
    Text,
    walk,
)
from profitframe.formula.text import is_criterion
from profitframe.numerals import DAY_0
from profitframe.spreadsheet.lowering.core import (
    NOT_AVAILABLE,
    ONE,
    ZERO,
    Core,
    Op,
    Read,
    Span,
    Untranslatable,
    all_of,
    is_fixed,
    literal,
    nodes,
    op,
    part,
    size,
    whole,
)
from profitframe.spreadsheet.lowering.following import Followed, follow, follow_all, single
from profitframe.spreadsheet.lowering.site import Mode, Site
from profitframe.spreadsheet.lowering.stored import stored_value
from profitframe.spreadsheet.lowering.texts import joined, joined_parts
from profitframe.spreadsheet.lowering.totals import SKIPPED, where_filled
from profitframe.spreadsheet.lowering.windows import Extent, Window, vector

_CRITERION = re.compile(r"(<>|<=|>=|<|>|=)?(.*)", re.DOTALL)
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE_OR_AMOUNT = re.compile(rf"(?=.*\d)([\d\W]|{_MONTH})+", re.IGNORECASE)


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
            windows = where_filled(site, windows)
        taken, *tested = (vector(site, window) for window in windows)
        tests = [_test(site, *pair, mode) for pair in zip(tested, pairs[1::2], strict=True)]
        test = all_of(tests)
        if name == "COUNT":
            return op("SUM", op("IF", test, ONE, ZERO))
        return op(name, op("IF", test, op("AS_CELLS", taken), ZERO if name == "SUM" else SKIPPED))

    return follow_all(site, [values, *pairs[::2]], mode, reduce)


def _resized(window: Window, like: Window) -> Window:
    """SUMIF takes only the corner of the range to add, and the size of the range to test."""
    if window != Window(window.area) or like.fault:
        return window
    for is_down in (True, False):
        area = part(window.area, is_down, Coordinate(1), size(like.area, is_down))
        window = replace(window, area=area)
        if like.extent(is_down):
            last = None if like.is_single(is_down) else like.length(is_down)
            window = window.with_extent(is_down, Extent(ONE, last))
    return window


def _test(site: Site, values: Core, criterion: Node, mode: Mode) -> Core:
    first, *rest = (single(piece) for piece in joined_parts(site, criterion, mode))
    if isinstance(first, Read) and not rest and is_pattern(site.stored(first)):
        first = literal(
            site.pinned(first, "a criterion that is typed as text is not the one that was imported")
        )
    is_a_sign = isinstance(first, Text) and first.value in ("", *COMPARISONS)
    if rest and not (is_a_sign and len(rest) == 1):
        first, rest = joined(site, Call("&", (criterion,)), mode), []
    sign, wanted = "=", first
    if isinstance(first, Text):
        match = _CRITERION.fullmatch(first.value)
        assert match
        sign, wanted = match[1] or "=", _typed(match[2])
    if rest:
        (wanted,) = rest
    _refuse_unlike_comparison(site, values, sign, wanted)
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


def _refuse_unlike_comparison(site: Site, values: Core, sign: str, wanted: Core) -> None:
    """Excel puts texts in order, and reads a date or an amount in one by the user's settings."""
    if not isinstance(wanted, Text | Read):
        return
    text = wanted.value if isinstance(wanted, Text) else None
    if sign not in ("=", "<>"):
        if site.ask(lambda cell: _is_wording(stored_value(site.book, wanted, cell))):
            raise Untranslatable(f"its criterion has {sign} before a text, or a date in words")
    elif text and _DATE_OR_AMOUNT.fullmatch(text) and _holds_numbers(site, values):
        raise Untranslatable(f'its criterion "{text}" could be a date or an amount')


def _is_wording(value: object) -> bool:
    return isinstance(value, str) and value != ""


def _holds_numbers(site: Site, values: Core) -> bool:
    boxes = (span.area.at(site.cell) for span in nodes(values) if isinstance(span, Span))
    cells = (cell for box in boxes for cell in site.book.filled(box))
    return any(isinstance(site.book.values.get(cell), float) for cell in cells)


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
    if not isinstance(value, str):
        return False
    return is_criterion(value) or bool(re.fullmatch(r"[-\d.]+%?", value))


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
    with suppress(ValueError):
        return whole((datetime.strptime(text, "%Y-%m-%d") - DAY_0).days)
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
