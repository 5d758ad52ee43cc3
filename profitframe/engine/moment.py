"""A formula in one period of one scenario: the value of each piece, and why it fails."""

from __future__ import annotations

from collections.abc import Mapping
from math import isfinite
from typing import TYPE_CHECKING

import numpy as np

from profitframe.engine.data import Failure
from profitframe.engine.lines import Rule
from profitframe.engine.lowering.formulas import FormulaLowering
from profitframe.engine.lowering.helpers import NoHelpers
from profitframe.engine.lowering.reading import Reader
from profitframe.engine.schedule import Part, Span
from profitframe.errors import located
from profitframe.formula.flatten import flatten_all
from profitframe.formula.functions import COMPARISON, Takes
from profitframe.formula.primitives import NOT_AVAILABLE, NOT_YET, Instruction, Op, quiet_nan
from profitframe.formula.reference import Operand, is_error
from profitframe.formula.render import to_text
from profitframe.formula.terms import constant
from profitframe.formula.text import quoted
from profitframe.formula.tree import (
    Apply,
    At,
    Branch,
    Formula,
    Indexed,
    Lookup,
    Node,
    Range,
    Ref,
    Reference,
    Total,
)

if TYPE_CHECKING:
    from profitframe.engine.vectorised import Evaluation

Values = Mapping[Node, float]

_MARK = quiet_nan(3)
_TOO_EARLY = (
    "it uses a period of its own recursion that has not been reached. Use an earlier period, or "
    "guard it with IF"
)


class Moment:
    def __init__(self, evaluation: Evaluation, period: int, scenario: int = 0) -> None:
        self.evaluation, self.period, self.scenario = evaluation, period, scenario
        self.model, self.words = evaluation.model, evaluation.data.words
        self.span = self.span_of(period)

    def span_of(self, period: int) -> Span:
        if period < 1:
            return Span.OPENING
        return Span.CLOSING if period > self.evaluation.last else Span.BODY

    def at(self, name: str, period: int) -> float:
        return self._mine(self.evaluation.at(name, period))

    def _mine(self, values: Operand) -> float:
        values = np.ravel(values)
        return float(values[self.scenario if len(values) > 1 else 0])

    def values(self, formula: Formula) -> dict[Node, float]:
        """The value of each node that has just one."""
        self._work_out_single_values(formula)
        reader = Reader(self.evaluation.program.facts)
        terms = FormulaLowering(formula, self.span, reader, NoHelpers()).terms
        nodes = [node for node in terms if node not in formula.spread]
        code, positions = flatten_all([terms[node] for node in nodes])
        registers: list[Operand] = []
        with np.errstate(all="ignore"):
            for instruction in code:
                registers.append(self.evaluation.machine.value(instruction, registers, self._leaf))
        return {node: self._mine(registers[p]) for node, p in zip(nodes, positions, strict=True)}

    def _work_out_single_values(self, formula: Formula) -> None:
        """A recursion that fails part-way has not yet stored the single values made from it."""
        bodies = self.evaluation.bodies
        for name in (reference.name for reference in formula.references):
            if name not in bodies and name in self.evaluation.program.steady:
                single = self.model.formulas[Part(name)]
                value = Moment(self.evaluation, 1, self.scenario).values(single)[single.root]
                bodies[name] = np.full((1, 1), value)

    def _leaf(self, instruction: Instruction) -> Operand:
        if instruction.op is Op.PERIOD:
            return np.float64(self.period)
        if instruction.op is Op.READ:
            name, shift = instruction.detail
            return np.float64(self.at(name, self.period + shift))
        return self.evaluation.fixed_leaf(instruction)

    def periods_read(self, reference: Reference, values: Values) -> range:
        """Empty if they are not periods at all."""
        last = self.evaluation.last
        match reference:
            case Ref(name, 0) if name not in self.model.lines:
                ends = [float(min(max(self.period, 1), last))]
            case Ref(_, shift):
                ends = [self.period + shift]
            case At(_, period):
                ends = [period]
            case Total():
                ends = [1, last]
            case Indexed() | Range():
                ends = [values[argument] for argument in reference.arguments]
        if not all(abs(end) < 1e9 and float(end).is_integer() for end in ends):
            return range(0)
        return range(int(ends[0]), int(ends[-1]) + 1)

    def failure(self, name: str) -> Failure:
        line = self.model.lines[name]
        if isinstance(line, Rule):
            return Failure(f"In {self._when}", line.label, self.scenario)
        where = located(line.place, f"Line {line.title} has no value in {self._when}")
        formula = self.model.formulas[Part(name, self.span)]
        reason = f"{self.reason(name)}. Its formula is {to_text(formula)}"
        return Failure(where, reason, self.scenario)

    @property
    def _when(self) -> str:
        if self.span is Span.BODY:
            return f"{self.evaluation.data.period_name} {self.period}"
        return f"its {self.span.value} value"

    def reason(self, name: str) -> str:
        """Why a line has no value, followed back through any lines that allow errors."""
        moment, passed_from, seen = self, "", set()
        while (name, moment.period) not in seen:
            seen.add((name, moment.period))
            formula = self.model.formulas[Part(name, moment.span)]
            if is_error(moment.at(name, moment.period), NOT_YET):
                return moment._halt(formula)
            cause = moment._cause(formula)
            if isinstance(cause, str):
                return passed_from + cause
            name, period = cause
            moment = Moment(self.evaluation, period, self.scenario)
            passed_from = f"the error comes from {name} in {moment._when}, where "
        return _TOO_EARLY

    def _halt(self, formula: Formula) -> str:
        values, node = self.values(formula), formula.root
        if isfinite(values[node]):
            return _TOO_EARLY
        while (inner := self._source(node, values, formula)) is not None:
            node = inner
        if isinstance(node, Apply) and node.operation.name == "STOP":
            return self._spelt(values[node.arguments[0]]).strip('".')
        if not isinstance(node, Apply):
            return _TOO_EARLY
        if node.operation.precedence == COMPARISON or node.operation.name == "RATE":
            return node.operation.failure
        if node.operation.name == "MATCH":
            return (
                "MATCH needs numbers that are known and in order. For an equal value, end it with 0"
            )
        return _TOO_EARLY

    def _cause(self, formula: Formula) -> str | tuple[str, int]:
        """The reason, or the line and period whose error the formula passes on."""
        values, node = self.values(formula), formula.root
        while (inner := self._source(node, values, formula)) is not None:
            node = inner
        pieces = Formula(node).nodes if _holds_ranges(node, formula) else (node,)
        for piece in pieces:
            if isinstance(piece, Range | Indexed) and (fault := self._misplaced(piece, values)):
                return fault
            if isinstance(piece, Range) or (piece is node and isinstance(piece, Reference)):
                for period in self.periods_read(piece, values):
                    if not isfinite(self.at(piece.name, period)):
                        return piece.name, period
        return self._fault(node, values, formula)

    def _source(self, node: Node, values: Values, formula: Formula) -> Node | None:
        """The argument whose error the node passes on."""
        if not isinstance(node, Branch):
            return None
        if _holds_ranges(node, formula):
            plain = [each for each in Formula(node).nodes[:-1] if each in values]
            return next((each for each in reversed(plain) if not isfinite(values[each])), None)
        failed = [each for each in node.arguments if not isfinite(values[each])]
        if not (isinstance(node, Apply) and node.operation.selects):
            return next(iter(failed), None)
        if node.operation.name == "IFNA" and is_error(values[node.arguments[0]], NOT_AVAILABLE):
            return node.arguments[1]
        for suspect in failed:  # a marked error shows whether the argument is the one selected
            marked = [_MARK if each is suspect else values[each] for each in node.arguments]
            result = node.operation.expand([constant(v, v in self.words) for v in marked])
            if is_error(result.detail, _MARK):
                return suspect
        is_uncaught = failed and node.operation.name in ("IFERROR", "IFNA")
        return failed[0] if is_uncaught else None

    def _misplaced(self, node: Range | Indexed, values: Values) -> str:
        ends = [values[argument] for argument in node.arguments]
        shown = f"{node.name}[{':'.join(map(self._spelt, ends))}]"
        if not all(end.is_integer() and end not in self.words for end in ends):
            return f"{shown} needs whole periods. Use INT or ROUND"
        last = self.evaluation.last
        if isinstance(node, Indexed) or ends[0] > ends[1]:
            return ""
        if ends[1] > last or (ends[0] < 1 and not node.from_time_0):
            return (
                f"{shown} goes outside periods 1 to {last}. Limit its ends with MAX and MIN. "
                f"Time 0 is only in a range that is typed from 0, and in {node.name}[0]"
            )
        return ""

    def _fault(self, node: Node, values: Values, formula: Formula) -> str:
        if isinstance(node, Lookup):
            keys = [values[argument] for argument in node.arguments]
            return self.evaluation.data.tables[node.table].describe_gap(keys, self.words)
        if not isinstance(node, Apply):
            return "the sum is too large"
        operation = node.operation
        if _holds_ranges(node, formula):
            ranges = [each for each in Formula(node).nodes if isinstance(each, Range)]
            lengths = sorted({len(self.periods_read(each, values)) for each in ranges})
            is_one_expression = sum(each in formula.spread for each in node.arguments) == 1
            if len(lengths) > 1 and (is_one_expression or operation.ranges):
                return f"its ranges have {lengths[0]} and {lengths[-1]} periods. Make them alike"
            if not all(each in values or isinstance(each, Range) for each in node.arguments):
                return f"an element within {operation.name} has no value, or {operation.failure}"
        texts = [values[each] for each in node.arguments if values.get(each) in self.words]
        if texts and operation.name == "MATCH":
            return f"MATCH does not find {self._spelt(texts[0])}"
        if texts and (operation.takes is not Takes.VALUES or operation.name in ("IF", "NOT")):
            return f"{self._spelt(texts[0])} is a text, where {operation.name} needs a number"
        return f"{operation.failure}. Check its inputs, or guard it with IF"

    def _spelt(self, value: float) -> str:
        return quoted(self.words[value]) if value in self.words else f"{value:.15g}"


def _holds_ranges(node: Node, formula: Formula) -> bool:
    return isinstance(node, Branch) and not formula.spread.isdisjoint(node.arguments)
