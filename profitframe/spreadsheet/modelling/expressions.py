"""A lowered formula in the model's own language."""

from profitframe.excel.source.syntax import (
    COMPARISONS,
    NEGATE,
    PERCENT,
    PRECEDENCE,
    Error,
    Logical,
    Number,
    Text,
)
from profitframe.spreadsheet.lowering.core import (
    AGGREGATES,
    PAIRED,
    Core,
    Count,
    Op,
    Read,
    Span,
    Untranslatable,
    fixed_number,
)
from profitframe.spreadsheet.modelling import text
from profitframe.spreadsheet.modelling.ranges import Ranges, Use
from profitframe.spreadsheet.modelling.text import NOTHING, Piece, call, constant

_CHOOSING = {"IF": 1, "CHOOSE": 1, "IFERROR": 0, "IFNA": 0, "SWITCH": 2, "IFS": 1}
"""Functions that give back an argument, and the first that they might."""


class Expressions(Ranges):
    def of(self, core: Core, use: Use = Use.VALUE) -> Piece:
        match core:
            case Number(value) | Text(value) | Logical(value):
                return constant(value)
            case Error():
                return constant(core)
            case Count(coordinate):
                return self.reading.number(coordinate)
            case Read(area):
                return self.reading.read(area, use.blank)
            case Span():
                return self.span(core, use)
        return self._operation(core, use)

    def _operation(self, core: Op, use: Use) -> Piece:
        name, arguments = core.name, core.arguments
        if name in COMPARISONS:
            return self._comparison(name, *arguments)
        if name in PRECEDENCE:
            return text.binary(name, *map(self.of, arguments))
        if name in AGGREGATES:
            return self.aggregate(core)
        if name in PAIRED:
            return call(
                name,
                (self.of(each, Use.CELL if name == "IRR" else Use.VALUE) for each in arguments),
            )
        if name == NEGATE:
            return text.negated(self.of(arguments[0]))
        if name == PERCENT:
            return text.per_cent(self.of(arguments[0]))
        match name:
            case "INDEX":
                return self.index(core, use)
            case "MATCH":
                return self.match(core)
            case "SLICE" | "COUNTER" | "LIST":
                return self.made_vector(core, use)
            case "TABLE":
                table = self.reading.draft.table_names[fixed_number(arguments[0]) or 0]
                return call("LOOKUP", [Piece(table), *map(self.of, arguments[1:])])
            case "OMITTED":
                return constant(False) if use is Use.VALUE else NOTHING
            case "AS_CELLS":
                return self.of(arguments[0], Use.CELL)
            case "WITHIN":
                return call("IF", map(self.of, arguments))
            case "ISNUMBER":
                return call(name, [self.of(arguments[0], Use.CELL)])
        pieces = []
        for place, argument in enumerate(arguments):
            is_passed_on = use is not Use.VALUE and place >= _CHOOSING.get(name, len(arguments))
            inner = use if name == "CHOOSE" else Use.ITEM
            pieces.append(self.of(argument, inner if is_passed_on else Use.VALUE))
        return call(name, pieces)

    def _comparison(self, sign: str, left: Core, right: Core) -> Piece:
        if {self._is_logical(left), self._is_logical(right)} == {True, False}:
            raise Untranslatable(
                "it compares TRUE or FALSE with a number, and Excel never equates them"
            )
        use = Use.CELL if isinstance(left, Text) or isinstance(right, Text) else Use.VALUE
        pieces = (self.of(each, Use.VALUE if _is_choice(each) else use) for each in (left, right))
        return text.binary(sign, *pieces)

    def _is_logical(self, core: Core) -> bool | None:
        """None if it could be either a flag or a number, or is neither."""
        if isinstance(core, Logical | Count | Number):
            return isinstance(core, Logical)
        if not isinstance(core, Read):
            return None
        cells = self.reading.layout.cells
        cell = core.area.at(self.reading.first).first
        value = cells.book.values.get(cell)
        if isinstance(value, bool) and (cell in cells.typed or _is_test(cells.formulas[cell].core)):
            return True
        return False if isinstance(value, float) and cell in cells.typed else None


def _is_choice(core: Core) -> bool:
    return isinstance(core, Op) and core.name in _CHOOSING


def _is_test(core: Core) -> bool:
    return isinstance(core, Op) and core.name in (*COMPARISONS, "AND", "OR", "NOT")
