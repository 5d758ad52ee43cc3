"""Lines that lowering adds, so that no sum is worked out afresh in every period."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from profitframe.engine.schedule import Part, Span
from profitframe.formula import aggregates
from profitframe.formula.flatten import content, flatten
from profitframe.formula.primitives import Code, Op, Shifted
from profitframe.formula.ranges import Order, Periods, Scan, length, offset_from_now, ranges_in
from profitframe.formula.rules import number_or
from profitframe.formula.terms import (
    LAST,
    PERIOD,
    Term,
    constant,
    guard,
    make,
    select,
    substituted,
    walk,
)

# Stands for a helper's own name until it has one.
_ITSELF = "#"


class NoHelpers:
    """Loops that stay where they are."""

    def scan(self, scan: Scan) -> Term:
        count = length(*scan.terms)
        return guard(scan.as_fold(count), count)

    def once(self, term: Term) -> Term:
        return term

    def total(self, periods: Periods) -> Term:
        return aggregates.total(self, periods.element)


@dataclass
class Helpers(NoHelpers):
    """A single value has only an opening formula. A running range is a recursion."""

    code: dict[Part, Code] = field(default_factory=dict)
    owners: dict[str, str] = field(default_factory=dict)
    """The line that first needed each helper."""
    owner: str = ""
    _names: dict[Hashable, str] = field(default_factory=dict)

    def scan(self, scan: Scan) -> Term:
        running = self._running(scan)
        if running is None:
            return self.once(super().scan(scan))
        return guard(running, length(*scan.terms))

    def once(self, term: Term) -> Term:
        if not _is_settled(term) or not any(each.op is Op.FOLD for each in walk(term)):
            return term
        name = self._add({Span.OPENING: _outside_time(term)})
        return Term(Op.OPENING, (), name, textual=term.textual, pending=term.pending)

    def total(self, periods: Periods) -> Term:
        """A running total needs no line kept in full."""
        value = number_or(periods.present, 0)
        return Term(Op.FINAL, (), self._add({Span.BODY: _own_value(-1) + value}))

    def _running(self, scan: Scan) -> Term | None:
        """A scan from a fixed period up to now, or from now on, needs one step in each period."""
        periods, *others = ranges = ranges_in(*scan.terms)
        ends = _signature(periods.first), _signature(periods.last)
        if any((_signature(other.first), _signature(other.last)) != ends for other in others):
            return None
        grows, shrinks = offset_from_now(periods.last), offset_from_now(periods.first)
        can_grow = scan.order is not Order.BACKWARD and not periods.from_time_0
        # A scan to the last period is where a growing one ends up, and then needs no line in full.
        is_whole = periods.last is LAST and periods.first.steady
        is_whole &= not any(each.element.pending for each in ranges)
        if can_grow and (grows is not None or is_whole):
            fixed, offset, shift, edge = periods.first, grows or 0, -1, Span.OPENING
        elif shrinks is not None and scan.order is not Order.FORWARD:
            fixed, offset, shift, edge = periods.last, shrinks, 1, Span.CLOSING
        else:
            return None
        if not (_is_settled(fixed) and _is_settled(scan.start) and self._is_alike(scan)):
            return None
        present = {each.element: each.present for each in ranges}
        values = [substituted(term, present) for term in scan.terms]
        if any(each.present.op is not Op.READ for each in ranges):
            return None  # a single value that its recursion has yet to settle
        stepped = scan.step(_own_value(shift), PERIOD - periods.first, *values)
        is_outside = fixed > PERIOD if shift < 0 else fixed < PERIOD
        body = select(is_outside, scan.start, stepped)
        name = self._add({Span.BODY: body, edge: _outside_time(scan.start)})
        if is_whole:
            return Term(Op.FINAL, (), name, pending=body.pending)
        return Term(Op.READ, (), Shifted(name, offset), steady=False, pending=body.pending)

    def _is_alike(self, scan: Scan) -> bool:
        """Whether the step would do the same to an element, whichever period asked."""
        elements = {each.element: Term(Op.LAST) for each in ranges_in(*scan.terms)}
        values = [substituted(term, elements) for term in scan.terms]
        return _is_settled(scan.step(Term(Op.LAST), Term(Op.LAST), *values))

    def _add(self, terms: dict[Span, Term]) -> str:
        code = {span: flatten(term) for span, term in terms.items()}
        key = tuple((span, *map(content, each)) for span, each in code.items())
        if key not in self._names:
            name = self._names[key] = f"#{len(self._names)}"
            self.owners[name] = self.owner
            for span, each in code.items():
                self.code[Part(name, span)] = _named(each, name)
        return self._names[key]


def _is_settled(term: Term) -> bool:
    return term.steady and not term.unbound


def _signature(term: Term) -> Hashable:
    return tuple(map(content, flatten(term)))


def _own_value(shift: int) -> Term:
    return Term(Op.READ, (), Shifted(_ITSELF, shift), steady=False)


def _named(code: Code, name: str) -> Code:
    return tuple(
        each._replace(detail=Shifted(name, each.detail.shift))
        if each.op is Op.READ and each.detail.name == _ITSELF
        else each
        for each in code
    )


def _outside_time(term: Term) -> Term:
    """A steady term, for a formula that has no period of its own."""
    reads = {
        each: make(Op.AT, constant(1), detail=each.detail.name)
        for each in walk(term)
        if each.op is Op.READ
    }
    for read, replacement in reads.items():
        replacement.sound, replacement.textual = read.sound, read.textual
    return substituted(term, reads)
