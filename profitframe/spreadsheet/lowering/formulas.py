"""Lowers the formula of a cell, once for all the copies that it will serve."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from profitframe.contents.address import Cell
from profitframe.excel.source.book import Form, SourceBook
from profitframe.excel.source.parser import is_built_in
from profitframe.excel.source.syntax import (
    NEGATE,
    PERCENT,
    PRECEDENCE,
    Area,
    Blank,
    Call,
    Constants,
    Coordinate,
    Name,
    Node,
    Number,
    Text,
    Unreadable,
    walk,
)
from profitframe.formula.functions import FUNCTIONS
from profitframe.spreadsheet.lowering import arrays, criteria, searching, texts, totals
from profitframe.spreadsheet.lowering.core import (
    AGGREGATES,
    OMITTED,
    ONE,
    PAIRED,
    ZERO,
    Core,
    Count,
    Op,
    Read,
    Span,
    Untranslatable,
    is_fixed,
    literal,
    nodes,
    static,
)
from profitframe.spreadsheet.lowering.expansions import STOP, expanded, is_partly_known
from profitframe.spreadsheet.lowering.following import Followed, follow, is_reference
from profitframe.spreadsheet.lowering.site import Element, Mode, Site, Survey, Taking
from profitframe.spreadsheet.lowering.windows import Window, taken
from profitframe.spreadsheet.references import resolved

Rewriting = Callable[[Site, Call, Mode], Core]

_CONDITIONAL = ("SUMIF", "SUMIFS", "COUNTIF", "COUNTIFS", "AVERAGEIF", "AVERAGEIFS")
_REWRITINGS: dict[str, Rewriting] = {
    **dict.fromkeys(AGGREGATES | PAIRED, totals.aggregate),
    **dict.fromkeys((*_CONDITIONAL, "MAXIFS", "MINIFS"), criteria.conditional),
    **dict.fromkeys(("AGGREGATE", "SUBTOTAL"), totals.numbered),
    "ISBLANK": criteria.is_blank,
    "COUNTA": criteria.count_filled,
    **dict.fromkeys(("VLOOKUP", "HLOOKUP"), searching.table_lookup),
    **dict.fromkeys(("XLOOKUP", "LOOKUP"), searching.vector_lookup),
    **dict.fromkeys(("ROW", "ROWS", "COLUMN", "COLUMNS"), arrays.position),
    **dict.fromkeys(texts.JOINS, texts.joined),
    **dict.fromkeys(texts.CUTS, texts.cut),
    "MATCH": searching.match,
    "XMATCH": searching.modern_match,
    "SMALL": totals.smallest,
    "INDEX": arrays.computed_index,
    "SEQUENCE": arrays.sequence,
    "TRANSPOSE": arrays.transpose,
    "MMULT": arrays.matrix_product,
}
_FEWEST_ARGUMENTS = {"VLOOKUP": 3, "HLOOKUP": 3, "XLOOKUP": 3, "ROW": 0, "COLUMN": 0}
_FEWEST_ARGUMENTS |= dict.fromkeys(
    ("MATCH", "XMATCH", "LOOKUP", "INDEX", "MMULT", "SMALL", *_CONDITIONAL), 2
)
_VOLATILE = ("RAND", "RANDBETWEEN", "RANDARRAY", "NOW", "TODAY")
_CALENDAR = ("DATE", "YEAR", "MONTH", "DAY", "EDATE", "EOMONTH", "YEARFRAC", "DATEDIF")
_MOST_REMEMBERED = 4


@dataclass(eq=False)
class Lowered:
    core: Core
    answers: list[tuple[Callable[[Cell], object], object]] = field(default_factory=list)

    def serves(self, cell: Cell) -> bool:
        return all(question(cell) == answer for question, answer in self.answers)

    @cached_property
    def areas(self) -> list[Area]:
        found = (node.area for node in nodes(self.core) if isinstance(node, Read | Span))
        return list(dict.fromkeys(found))

    @cached_property
    def stops(self) -> list[str]:
        """Each reason for which it may stop the run."""
        stops = (node for node in nodes(self.core) if isinstance(node, Op) and node.name == "STOP")
        return [
            reason.value for node in stops for reason in node.arguments if isinstance(reason, Text)
        ]

    @property
    def halts(self) -> list[str]:
        """Those, and where the model refuses to give Excel's accidental answer."""
        matches = (
            node for node in nodes(self.core) if isinstance(node, Op) and node.name == "MATCH"
        )
        if any(match.arguments[2] != ZERO for match in matches):
            return [*self.stops, "its approximate look-up is on keys that are out of order"]
        return self.stops

    @cached_property
    def moving_areas(self) -> list[Area]:
        return [area for area in self.areas if not is_fixed(area)]


class Refusal(NamedTuple):
    reason: str


class Lowering:
    def __init__(self, book: SourceBook) -> None:
        self.book = book
        self.survey = Survey(book)
        self._known: dict[object, list[Lowered]] = {}

    def lower(self, cell: Cell) -> Lowered | Refusal:
        form = self.book.formulas[cell]
        is_one_cell_array = form.array is not None and form.array.first == form.array.last
        known = self._known.setdefault(
            (id(form.tree), form.spills) if is_one_cell_array else form, []
        )
        try:
            for lowered in known:
                if not lowered.answers or lowered.serves(cell):
                    return lowered
            site = _Formula(self.survey, cell, form.array is not None)
            known.insert(0, Lowered(site.whole_formula(form), site.answers))
        except Untranslatable as fault:
            return Refusal(str(fault))
        except RecursionError:
            return Refusal("its formula is nested too deeply")
        del known[_MOST_REMEMBERED:]
        return known[0]


class _Formula(Site):
    def whole_formula(self, form: Form) -> Core:
        if self.book.rounds_as_shown:
            raise Untranslatable("the workbook is set to round each cell as it is displayed")
        tree = resolved(self.book, form.tree, form.home(self.cell))
        if any(isinstance(node, Call) and node.name == "ANCHORARRAY" for node in walk(form.tree)):
            self.ask(form.home)
        if form.array is None:
            core = self.value(tree, Taking.INTERSECTION)
        else:
            box, row, column = form.array, ONE, ONE
            if box.first != box.last:
                tree = _anchored(tree, box.first)
                row = Count(Coordinate(1 - box.top, 1, 0)) if box.height > 1 else ONE
                column = Count(Coordinate(1 - box.left, 0, 1)) if box.width > 1 else ONE
            if form.spills:
                core = arrays.spilled(self, tree, Element(row, column, (box.height, box.width)))
            else:
                core = self.value(tree, Element(row, column))
        return arrays.guarded(core, self.conditions)

    def shape(self, node: Node) -> tuple[int, int] | None:
        return arrays.shape_of(self, node)

    def value(self, node: Node, mode: Mode) -> Core:
        match node:
            case Number(number):
                return literal(number)
            case Blank():
                return ZERO
            case Unreadable(reason):
                raise Untranslatable(reason)
            case Name(text, sheet):
                if sheet.startswith("[") or text.startswith("["):
                    raise Untranslatable(f"it links to the name {text} in another file")
                raise Untranslatable(f"it uses the name {text}, which is not defined")
            case Constants():
                return arrays.constants(self, node, mode)
            case Area():
                return self._referred_to(node, mode)
            case Call():
                return self._call(node, mode)
        return node

    def _referred_to(self, node: Node, mode: Mode) -> Core:
        def take(found: Followed) -> Core:
            return (
                taken(self, found, mode) if isinstance(found, Window) else self.value(found, mode)
            )

        return follow(self, node, mode, take)

    def _call(self, call: Call, mode: Mode) -> Core:
        name, count = call.name, len(call.arguments)
        if name in (*_REWRITINGS, "OFFSET", "INDIRECT") and count < _FEWEST_ARGUMENTS.get(name, 1):
            raise Untranslatable(f"its {name} has too few arguments")
        if name in ("INDEX", "OFFSET", "INDIRECT", ":") and is_reference(call):
            return self._referred_to(call, mode)
        if name in _REWRITINGS:
            return _REWRITINGS[name](self, call, mode)
        if name in _CALENDAR and self.book.counts_from_1904:
            raise Untranslatable("its dates count from 1904")
        if expansion := expanded(call):
            return self.value(expansion, mode)
        if name == STOP:
            return Op("STOP", tuple(self.value(each, mode) for each in call.arguments))
        if name == "SINGLE":
            return self.value(call.arguments[0], Taking.INTERSECTION)
        if name not in PRECEDENCE and name not in (NEGATE, PERCENT):
            self._check_function(name, 3 if (name, count) == ("IF", 2) else count)
        arguments = [self.value(each, mode) for each in call.arguments]
        if name == "IF" and count == 2:
            arguments.append(OMITTED)
        return _folded(Op(name, tuple(arguments)))

    def _check_function(self, name: str, count: int) -> None:
        if name in _VOLATILE:
            raise Untranslatable(f"it uses {name}, which changes at every calculation")
        if name not in FUNCTIONS or name == "STOP":
            raise Untranslatable(_unknown(name, self.book))
        fewest, most = FUNCTIONS[name].arity
        if not fewest <= count <= most:
            raise Untranslatable(f"a model's {name} cannot take {count} arguments")


def _unknown(name: str, book: SourceBook) -> str:
    if is_partly_known(name):
        return f"it uses {name} with arguments that a model does not have"
    if is_built_in(name):
        return f"it uses {name}, which a model does not have"
    if book.has_macros:
        return f"it calls {name}, a VBA function, and macros are never run"
    return f"it calls {name}, which a model does not have. It may be from VBA or an add-in"


def _folded(core: Op) -> Core:
    """`ROW() - 9` is one counter. Typed arithmetic is left as the author wrote it."""
    is_stepping = any(isinstance(a, Count) and not a.value.is_fixed for a in core.arguments)
    known = static(core) if is_stepping or core.name == NEGATE else None
    return Count(known) if known else core


def _anchored(node: Node, cell: Cell) -> Node:
    if isinstance(node, Area):
        return Area.fixed(node.at(cell))
    if isinstance(node, Call):
        return Call(node.name, tuple(_anchored(each, cell) for each in node.arguments))
    return node
