"""The functions that take ranges. As in Excel, they skip text and pass errors on."""

import sys
from collections.abc import Callable
from functools import reduce

from profitframe.formula.primitives import INVALID, NOT_AVAILABLE
from profitframe.formula.ranges import (
    Loops,
    Order,
    Scan,
    count_leading,
    element,
    length,
    offset_from_now,
    ranges_in,
)
from profitframe.formula.rates import USUAL_GUESS, root
from profitframe.formula.rules import (
    indicator,
    is_number,
    is_text,
    not_yet,
    number,
    number_or,
    truth,
    unless_not_yet,
)
from profitframe.formula.terms import (
    HALT,
    Term,
    constant,
    finite,
    floor,
    greatest,
    guard,
    least,
    power,
    select,
)

_BEYOND_ALL = sys.float_info.max
_ASCENDING = constant(1)

Combine = Callable[[Term, Term], Term]


def _combined(loops: Loops, terms: tuple[Term, ...], combine: Combine, nothing: float) -> Term:
    def step(carried: Term, _: Term, value: Term) -> Term:
        return combine(carried, value)

    parts = []
    for term in (number_or(term, nothing) for term in terms):
        parts.append(loops.scan(Scan([term], constant(nothing), step)) if ranges_in(term) else term)
    return reduce(combine, parts)


def _may_be_none(terms: tuple[Term, ...]) -> bool:
    return all(term.textual or ranges_in(term) for term in terms)


def total(loops: Loops, *terms: Term) -> Term:
    return _combined(loops, terms, Term.__add__, 0)


def count(loops: Loops, *terms: Term) -> Term:
    counted = []
    for term in terms:
        one = unless_not_yet(term, indicator(is_number(term)))
        if ranges_in(term) and not ranges_in(one):  # every element counts
            one = length(term)
        counted.append(one)
    return total(loops, *counted)


def average(loops: Loops, *terms: Term) -> Term:
    return total(loops, *terms) / count(loops, *terms)


def product(loops: Loops, *terms: Term) -> Term:
    """Of an empty range it is 1, like the chance of surviving no years. Of texts alone it is 0."""
    result = _combined(loops, terms, Term.__mul__, 1)
    if not all(term.textual for term in terms):
        return result
    cells = sum((length(term) if ranges_in(term) else 1 for term in terms), constant(0))
    return select(count(loops, *terms).equals(0) & (constant(0) < cells), result * 0, result)


def _extreme(loops: Loops, terms: tuple[Term, ...], pick: Combine, nothing: float) -> Term:
    found = _combined(loops, terms, lambda a, b: guard(pick(a, b), a, b), nothing)
    return select(found.equals(nothing), 0, found) if _may_be_none(terms) else found


def minimum(loops: Loops, *terms: Term) -> Term:
    return _extreme(loops, terms, least, _BEYOND_ALL)


def maximum(loops: Loops, *terms: Term) -> Term:
    return _extreme(loops, terms, greatest, -_BEYOND_ALL)


def _logic(loops: Loops, terms: tuple[Term, ...], combine: Combine, nothing: float) -> Term:
    def step(a: Term, b: Term) -> Term:
        first, second = truth(a), truth(b)
        result = indicator(combine(first.flag, second.flag))
        return guard(result, *first.operands, *second.operands)

    result = _combined(loops, (constant(nothing), *terms), step, nothing)
    if all(term.textual for term in terms):
        return guard(select(count(loops, *terms) > 0, result, INVALID), result)
    return result


def all_of(loops: Loops, *terms: Term) -> Term:
    return _logic(loops, terms, Term.__and__, 1)


def any_of(loops: Loops, *terms: Term) -> Term:
    return _logic(loops, terms, Term.__or__, 0)


def sum_of_products(loops: Loops, *terms: Term) -> Term:
    return total(loops, reduce(Term.__mul__, (number_or(term, 0) for term in terms)))


def net_present_value(loops: Loops, rate: Term, *flows: Term) -> Term:
    """The first flow is a period away. A text takes up no period."""
    growth = 1 + number(rate)

    def add(carried: Term, position: Term, flow: Term) -> Term:
        return carried + flow / power(growth, position + 1)

    def discount(later: Term, _: Term, flow: Term) -> Term:
        return select(is_text(flow), later, (later + number(flow)) / growth)

    value = constant(0)
    grows = all(offset_from_now(each.last) is not None for each in ranges_in(*flows))
    if len(flows) == 1 and ranges_in(*flows) and grows and not flows[0].textual:
        return guard(loops.scan(Scan(flows, value, add, Order.FORWARD)), growth)
    for flow in reversed(flows):
        if ranges_in(flow):
            value = loops.scan(Scan([flow], value, discount, Order.BACKWARD))
        else:
            value = discount(value, value, flow)
    return guard(value, growth)


def dated_present_value(loops: Loops, rate: Term, flows: Term, dates: Term) -> Term:
    rate, days = number(rate), floor(number(dates))
    years = (days - element(days, constant(0))) / 365
    discounted = guard(number(flows) / power(1 + rate, years), years)
    value = total(loops, select(years < 0, INVALID, discounted))
    return guard(select((rate > -1) & (length(flows) > 0), value, INVALID), rate, value)


def internal_rate(loops: Loops, flows: Term, guess: Term = USUAL_GUESS) -> Term:
    def value_at(rate: Term) -> Term:
        return net_present_value(loops, rate, flows) * (1 + rate)

    return root(value_at, guess, loops.once)


def dated_internal_rate(loops: Loops, flows: Term, dates: Term, guess: Term = USUAL_GUESS) -> Term:
    return root(lambda rate: dated_present_value(loops, rate, flows, dates), guess, loops.once)


def index(_: Loops, values: Term, position: Term) -> Term:
    position, size = floor(number(position)), length(values)
    found = element(values, position - 1)
    return guard(select((position < 1) | (position > size), INVALID, found), position, size)


def match(loops: Loops, key: Term, values: Term, sort: Term = _ASCENDING) -> Term:
    if not sort.detail:
        position = _first_equal(loops, key, values)
    elif sort.detail > 0:
        position = _last_not_above(loops, number(key), values)
    else:
        position = _last_not_above(loops, -number(key), select(is_text(values), values, -values))
    return guard(select(position.equals(0), NOT_AVAILABLE, position), key)


def _highest_if_in_order(loops: Loops, values: Term) -> Term:
    """An error unless the numbers never fall."""

    def step(highest: Term, _: Term, value: Term) -> Term:
        risen = guard(select(value < highest, INVALID, value), highest)
        return unless_not_yet(value, select(is_number(value), risen, highest))

    return loops.scan(Scan([values], constant(-_BEYOND_ALL), step, Order.FORWARD))


def _is_fixed(values: Term) -> bool:
    """Whether one look at its order serves every period."""
    ends = [end for each in ranges_in(values) for end in (each.first, each.last)]
    return all(term.steady and not term.pending for term in (values, *ends))


def _can_bisect(loops: Loops, values: Term) -> Term:
    """A flag: it holds only numbers, in order."""
    is_numbers = count(loops, values).equals(length(values))
    return loops.once(indicator(is_numbers & finite(_highest_if_in_order(loops, values)))) > 0


def _first_equal(loops: Loops, key: Term, values: Term) -> Term:
    def step(found: Term, position: Term, value: Term) -> Term:
        here = select(value.equals(key), position + 1, select(not_yet(value), value, 0))
        return select(found.equals(0), here, found)

    search = Scan([values], constant(0), step, Order.FORWARD)
    if not _is_fixed(values):
        return loops.scan(search)
    size, in_order = length(values), _can_bisect(loops, values)
    # Ages and years count up in ones, so a subtraction usually finds the place.
    guess = greatest(least(floor(key - element(values, constant(0))), size), 0)
    follows_less = guess.equals(0) | (element(values, guess - 1) < key)
    is_right = follows_less & (guess.equals(size) | ~(element(values, guess) < key))
    below = count_leading(select(is_right, 0, size), lambda place: element(values, place) < key)
    below = select(is_right, guess, below)
    bisected = select((below < size) & element(values, below).equals(key), below + 1, 0)
    searched = search.as_fold(select(in_order, 0, size))
    return loops.once(guard(select(in_order, bisected, searched), size))


def _last_not_above(loops: Loops, key: Term, values: Term) -> Term:
    """Excel's answer for numbers that are out of order is an accident, so here it stops the run."""

    def step(found: Term, position: Term, value: Term) -> Term:
        return select(is_number(value) & ~(value > key), position + 1, found)

    search = Scan([values], constant(0), step, Order.FORWARD)
    if _is_fixed(values):
        size, in_order = length(values), _can_bisect(loops, values)
        bisected = count_leading(size, lambda place: ~(element(values, place) > key))
        found = loops.once(select(in_order, bisected, search.as_fold(select(in_order, 0, size))))
    else:
        found = loops.scan(search)
    highest = _highest_if_in_order(loops, values)
    return guard(select(finite(highest), found, HALT), key, length(values))
