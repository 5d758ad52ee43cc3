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
    ONE,
    PAIRED,
    Core,
    Count,
    Op,
    Read,
    Span,
    Untranslatable,
    fixed_number,
    literal,
    op,
    vectors_in,
)
from profitframe.spreadsheet.modelling import text
from profitframe.spreadsheet.modelling.lookups import Lookups
from profitframe.spreadsheet.modelling.numerals import given_back, numeral, reads_as_number, sources
from profitframe.spreadsheet.modelling.ranges import Use
from profitframe.spreadsheet.modelling.text import Piece, call, constant

_MOST_NUMERALS = 12


class Expressions(Lookups):
    def of(self, core: Core, use: Use = Use.VALUE) -> Piece:
        match core:
            case Number(value) | Text(value) | Logical(value):
                return constant(self.reading.layout.cells.as_modelled(value))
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
        core = self._with_numerals_read(core)
        name, arguments = core.name, core.arguments
        if name in COMPARISONS:
            return self._comparison(name, *arguments)
        if name in PRECEDENCE:
            left, right = map(self.of, arguments)
            adds_nothing = name in "+-" and right.text == "0" and isinstance(arguments[1], Count)
            is_worked_out = isinstance(arguments[0], Op) and not given_back(arguments[0])
            return left if adds_nothing and is_worked_out else text.binary(name, left, right)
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
            case "SMALL":
                return self.smallest(core)
            case "SLICE" | "COUNTER" | "LIST":
                return self.made_vector(core, use)
            case "TABLE":
                table = self.reading.draft.table_names[fixed_number(arguments[0]) or 0]
                return call("LOOKUP", [Piece(table), *map(self.of, arguments[1:])])
            case "AS_CELLS":
                return self.of(arguments[0], Use.CELL)
            case "PLACE":
                return call("INDEX", map(self.of, (op("COUNTER", ONE, arguments[1]), arguments[0])))
            case "CHECKED":
                return self.of(arguments[0])
            case "WITHIN":
                return call("IF", map(self.of, arguments))
            case "ISNUMBER":
                return call(name, [self.of(arguments[0], Use.CELL)])
        # An IF gives back a blank cell as it is, but in an array it makes a 0 of it.
        passes_on = given_back(core) if name == "CHOOSE" or not vectors_in(core) else ()
        uses = (use if place in passes_on else Use.VALUE for place in range(len(arguments)))
        return text.settled(name, list(map(self.of, arguments, uses)))

    def _with_numerals_read(self, core: Op) -> Op:
        arguments = (
            self._as_number(each) if reads_as_number(core, place) else each
            for place, each in enumerate(core.arguments)
        )
        return Op(core.name, tuple(arguments))

    def _as_number(self, core: Core) -> Core:
        """Where arithmetic may meet a text such as "0", it is given the number."""
        if isinstance(core, Text):
            return core if numeral(core.value) is None else literal(numeral(core.value))
        if isinstance(core, Op) and core.name not in ("INDEX", "SLICE"):
            places = given_back(core)
            arguments = (
                self._as_number(a) if p in places else a for p, a in enumerate(core.arguments)
            )
            return Op(core.name, tuple(arguments)) if places else core
        numerals, copied = self.reading.layout.cells.numerals, list(sources(core))
        cells = self.reading.strip.cells() if copied and numerals.held else []
        texts = set().union(*(numerals.within(copied, cell) for cell in cells))
        texts -= numerals.as_numbers
        if not texts:
            return core
        if len(texts) > _MOST_NUMERALS:
            raise Untranslatable("it calculates with many numbers that are stored as text")
        if self.of(core) == constant(min(texts)):
            return literal(numeral(min(texts)))
        pairs = [each for spelt in sorted(texts) for each in (Text(spelt), literal(numeral(spelt)))]
        return op("SWITCH", core, *pairs, core)

    def _comparison(self, sign: str, left: Core, right: Core) -> Piece:
        if {self._is_logical(left), self._is_logical(right)} == {True, False}:
            raise Untranslatable(
                "it compares TRUE or FALSE with a number, and Excel never equates them"
            )
        use = Use.CELL if isinstance(left, Text) or isinstance(right, Text) else Use.VALUE
        return text.compared(sign, self.of(left, use), self.of(right, use))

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


def _is_test(core: Core) -> bool:
    return isinstance(core, Op) and core.name in (*COMPARISONS, "AND", "OR", "NOT")
