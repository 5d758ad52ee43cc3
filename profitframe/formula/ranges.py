"""Ranges, and the loops over them that functions such as SUM and MATCH are made of.

A term that holds a range stands for any one of its elements, so `x[1:9] * y[1:9]` needs nothing
more than `x * y` does.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Protocol

from profitframe.formula.primitives import NOT_AVAILABLE, Op
from profitframe.formula.terms import (
    LAST,
    NO,
    PERIOD,
    Term,
    floor,
    fold,
    greatest,
    guard,
    make,
    select,
    substituted,
)

Step = Callable[..., Term]
"""Takes what is carried, the position from 0, and an element of each term; gives what to carry."""

# More than the periods of any projection, so that one double can carry two positions.
_PAIRED = 2.0**20


class Order(Enum):
    """In which order a step must see the elements. Only FORWARD may use their positions."""

    FORWARD = auto()
    BACKWARD = auto()
    ANY = auto()


class Periods:
    """`x[first:last]`. `read` gives x in a period, and `present` is x in this one."""

    def __init__(
        self,
        first: Term,
        last: Term,
        read: Callable[[Term], Term],
        present: Term,
        from_time_0: bool,
    ) -> None:
        self.first, self.last, self.from_time_0 = first, last, from_time_0
        self.read, self.present = read, present
        self.element = replace(
            read(PERIOD), op=Op.OUTER, arguments=(), steady=True, unbound=(self,)
        )

    def count(self) -> Term:
        """An error unless it is empty, or its ends are periods."""
        first, last = self.first, self.last
        starts, ends = offset_from_now(first), offset_from_now(last)
        outside = NO
        if not self.from_time_0 and (starts is None or starts < 0):
            outside |= first < 1
        if last is not LAST and (ends is None or ends > 0):
            outside |= last > LAST
        outside &= ~(last < first)
        count = greatest(last - first + 1, 0)
        return guard(
            select(outside | fractional(first) | fractional(last), NOT_AVAILABLE, count),
            first,
            last,
        )


def fractional(x: Term) -> Term:
    return NO if x.whole else ~x.equals(floor(x))


def offset_from_now(period: Term) -> int | None:
    """2 for t + 2."""
    if period is PERIOD:
        return 0
    if period.op in (Op.ADD, Op.SUBTRACT) and period.whole:
        now, distance = period.arguments
        if now is PERIOD and distance.is_constant:
            return int(distance.detail if period.op is Op.ADD else -distance.detail)
    return None


def ranges_in(*terms: Term) -> list[Periods]:
    unbound = dict.fromkeys(each for term in terms for each in term.unbound)
    return [each for each in unbound if isinstance(each, Periods)]


def still_spread(result: Term, arguments: Sequence[Term]) -> Term:
    """Put back any range that simplifying took out: SUM(ISNUMBER(x[1:9])) still has nine terms."""
    for periods in ranges_in(*arguments):
        if periods not in result.unbound:
            either_way = (periods.element.equals(0), result, result)
            unbound = (*result.unbound, periods)
            result = replace(
                result, op=Op.SELECT, arguments=either_way, detail=None, unbound=unbound
            )
    return result


def length(*terms: Term) -> Term:
    """How many elements the terms have. An error unless they all have as many."""
    count, *others = (periods.count() for periods in ranges_in(*terms))
    for other in others:
        count = guard(select(count.equals(other), count, NOT_AVAILABLE), count, other)
    return count


def element(term: Term, position: Term) -> Term:
    return substituted(
        term, {each.element: each.read(each.first + position) for each in ranges_in(term)}
    )


@dataclass(frozen=True)
class Scan:
    """`step` applied to `start` and to each element of `terms` in turn."""

    terms: Sequence[Term]
    start: Term
    step: Step
    order: Order = Order.ANY

    def as_fold(self, count: Term) -> Term:
        def step(carried: Term, index: Term) -> Term:
            position = count - 1 - index if self.order is Order.BACKWARD else index
            return self.step(carried, position, *(element(term, position) for term in self.terms))

        return fold(count, self.start, step)


class Loops(Protocol):
    """Whoever lowers a whole model, and so can keep work out of the loop over periods."""

    def scan(self, scan: Scan) -> Term:
        """Its result; an error if its ranges are unsound."""

    def once(self, term: Term) -> Term:
        """The same value, worked out only once if it is the same in every period."""


def count_leading(count: Term, holds: Callable[[Term], Term]) -> Term:
    """By bisection: how many positions from 0 pass a test that, once failed, stays failed."""

    def halve(carried: Term, _: Term) -> Term:
        passed = floor(carried / _PAIRED)
        open_ = carried - passed * _PAIRED
        half = floor(open_ / 2)
        beyond = (passed + half + 1) * _PAIRED + (open_ - half - 1)
        return select((open_ > 0) & holds(passed + half), beyond, passed * _PAIRED + half)

    halvings = floor(make(Op.LN, count + 0.5) * 1.4426950408889634) + 1
    return floor(fold(halvings, count, halve) / _PAIRED)
