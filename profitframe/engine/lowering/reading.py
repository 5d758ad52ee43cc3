"""References to lines and inputs, as primitives."""

from collections.abc import Set

from profitframe.engine.lowering.facts import Facts
from profitframe.engine.schedule import Part, Span
from profitframe.formula.primitives import NOT_AVAILABLE, Op, Shifted
from profitframe.formula.ranges import fractional
from profitframe.formula.terms import HALT, LAST, PERIOD, Term, constant, guard, make, select


class Reader:
    """Reads for formulas of one `tangle`: a recursion that uses chosen periods of its own lines.

    Most formulas belong to none. In a tangle, a single value that is made of the recursion's own
    lines is worked out afresh wherever it is used, since it is not known until its period comes.
    """

    def __init__(self, facts: Facts, tangle: Set[Part] = frozenset()) -> None:
        self.facts, self.tangle = facts, tangle
        self.inlined: dict[str, Term] = {}
        """The value of each single value of the tangle."""

    def _described(self, term: Term, name: str) -> Term:
        term.sound = name not in self.facts.may_fail and Part(name) not in self.tangle
        term.textual = name in self.facts.textual
        return term

    def now(self, name: str, shift: int = 0) -> Term:
        """For the body of a line."""
        if name in self.inlined:
            return self.within(name, PERIOD + shift) if shift else self.inlined[name]
        steady = not shift and name in self.facts.steady
        return self._described(Term(Op.READ, (), Shifted(name, shift), steady=steady), name)

    def end(self, name: str, span: Span) -> Term:
        if Part(name, span) in self.tangle:
            return HALT
        if Part(name, span) not in self.facts.model.formulas:
            return constant(0)
        return self._described(
            Term(Op.OPENING if span is Span.OPENING else Op.CLOSING, (), name), name
        )

    def inside(self, name: str, period: Term) -> Term:
        """For a period that is known to be in the projection."""
        if name in self.inlined:
            return self.inlined[name]
        if period is LAST and Part(name) not in self.tangle:
            return self._described(Term(Op.FINAL, (), name), name)
        term = make(Op.AT, constant(1) if name in self.facts.steady else period, detail=name)
        if Part(name) in self.tangle:
            term.pending, term.steady = True, False
        return self._described(term, name)

    def from_time_0(self, name: str, period: Term) -> Term:
        return select(period < 1, self.end(name, Span.OPENING), self.inside(name, period))

    def within(self, name: str, period: Term) -> Term:
        """For any whole number."""
        return select(period > LAST, self.end(name, Span.CLOSING), self.from_time_0(name, period))

    def computed(self, name: str, period: Term) -> Term:
        is_between = fractional(period) & (period > 0) & (period < LAST + 1)
        return guard(select(is_between, NOT_AVAILABLE, self.within(name, period)), period)

    def from_end(self, name: str, shift: int, span: Span) -> Term:
        """For an opening or closing formula, in which a bare input is its nearest value."""
        is_opening = span is Span.OPENING
        inwards = shift if is_opening else -shift
        if inwards == 1 or (not shift and name not in self.facts.model.lines):
            return self.inside(name, constant(1) if is_opening else LAST)
        if inwards <= 0:
            return self.end(name, span)
        if is_opening:
            return self.within(name, constant(shift))
        return self.from_time_0(name, LAST + (1 + shift))

    def start_inlining(self, name: str) -> None:
        """Until its formula is lowered, whatever needs it is part of a circle."""
        self.inlined[name] = HALT
