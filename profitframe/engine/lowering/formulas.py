"""One formula as a term."""

from collections.abc import Sequence
from functools import partial

from profitframe.engine.lowering.helpers import NoHelpers
from profitframe.engine.lowering.reading import Reader
from profitframe.engine.lowering.tables import look_up
from profitframe.engine.schedule import Span
from profitframe.formula import rules
from profitframe.formula.functions import Takes
from profitframe.formula.phases import last_sums
from profitframe.formula.ranges import Periods, still_spread
from profitframe.formula.terms import LAST, PERIOD, Term, constant
from profitframe.formula.text import text_code
from profitframe.formula.tree import (
    Apply,
    At,
    Branch,
    Formula,
    Indexed,
    Last,
    Leaf,
    Lookup,
    Node,
    Number,
    Period,
    Quoted,
    Range,
    Ref,
    Reference,
    Total,
)


class FormulaLowering:
    def __init__(self, formula: Formula, span: Span, reader: Reader, helpers: NoHelpers) -> None:
        self.formula, self.span, self.reader, self.helpers = formula, span, reader, helpers
        self.terms: dict[Node, Term] = {}
        """Each node's value."""
        self._last_sums = last_sums(formula)
        self.result = formula.fold(
            lambda node: self.terms.setdefault(node, self._leaf(node)),
            lambda node, arguments: self.terms.setdefault(node, self._branch(node, arguments)),
        )

    def _leaf(self, node: Leaf) -> Term:
        reader = self.reader
        match node:
            case Number(value):
                return constant(value)
            case Quoted(text):
                return constant(text_code(text), textual=True)
            case Period():
                return {Span.OPENING: constant(0), Span.BODY: PERIOD}.get(self.span, LAST + 1)
            case Last():
                return LAST
            case Ref(name, shift) if self.span is Span.BODY:
                return reader.now(name, shift)
            case Ref(name, shift):
                return reader.from_end(name, shift, self.span)
            case At(name, period):
                return reader.from_time_0(name, constant(period))
            case Total(name):
                return self.helpers.total(self._periods(name, constant(1), LAST))

    def _periods(self, name: str, first: Term, last: Term, from_time_0: bool = False) -> Periods:
        read = partial(self.reader.from_time_0 if from_time_0 else self.reader.inside, name)
        return Periods(first, last, read, self.reader.now(name), from_time_0)

    def _branch(self, node: Branch, arguments: Sequence[Term]) -> Term:
        match node:
            case Lookup(table):
                return look_up(self.helpers, table, self.reader.facts.tables[table], arguments)
            case Indexed(name):
                return self.reader.computed(name, rules.number(arguments[0]))
            case Range(name):
                first, last = map(rules.number, arguments)
                return self._periods(name, first, last, node.from_time_0).element
            case Apply(operation) if operation.takes is Takes.RANGES:
                pairs = zip(node.arguments, arguments, strict=True)
                return operation.expansion(
                    self.helpers, *(self._operand(*pair, node) for pair in pairs)
                )
            case Apply(operation):
                result = operation.expand(arguments)
                if node in self._last_sums:
                    result = rules.without_residue(result, arguments[0])
                return still_spread(result, arguments)

    def _operand(self, argument: Node, term: Term, node: Apply) -> Term:
        """Excel skips a text in a cell or a range, but not one that a formula hands it."""
        is_cells = isinstance(argument, Reference) or argument in self.formula.spread
        return term if is_cells or node.operation.name in ("MATCH", "COUNT") else rules.number(term)
