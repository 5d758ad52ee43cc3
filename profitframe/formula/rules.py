"""Where Excel departs from plain arithmetic: comparing, rounding, truth, text and errors."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from profitframe.formula import reference
from profitframe.formula.primitives import INVALID, NOT_YET, Op
from profitframe.formula.terms import (
    NO,
    Term,
    constant,
    finite,
    floor,
    guard,
    make,
    power,
    select,
)
from profitframe.formula.text import FIRST_TEXT

# From here on, 15 digits do not reach a number's decimals.
_NO_DECIMALS = 1e14


def is_text(x: Term) -> Term:
    return finite(x) & ~(x < FIRST_TEXT) if x.textual else NO


def is_number(x: Term) -> Term:
    return finite(x) & (x < FIRST_TEXT) if x.textual else finite(x)


def number_or(x: Term, instead_of_text: float) -> Term:
    if not x.textual:
        return x
    return replace(select(is_text(x), instead_of_text, x), textual=False)


def number(x: Term) -> Term:
    """Arithmetic on a text is an error."""
    return number_or(x, INVALID)


def not_yet(x: Term) -> Term:
    return make(Op.IS_ERROR, x, detail=NOT_YET) if x.pending else NO


def unless_not_yet(x: Term, value: Term) -> Term:
    """For whatever catches errors: a period that is still to come is not one to catch."""
    return select(not_yet(x), x, value)


def indicator(flag: Term) -> Term:
    return select(flag, 1, 0)


class Test(NamedTuple):
    flag: Term
    operands: Sequence[Term]
    """If one of these is an error, so is whatever the test decides."""


def truth(x: Term) -> Test:
    x, operands = number(x), []
    while x.op is Op.GUARD:
        x, operand = x.arguments
        operands.append(operand)
    if x.op is Op.SELECT:
        flag, *values = x.arguments
        if [value.detail for value in values if value.is_constant] == [1, 0]:
            return Test(flag, operands)
    return Test(~x.equals(0), [*operands, x])


def branch(test: Term, a: Term, b: Term) -> Term:
    flag, operands = truth(test)
    return guard(select(flag, a, b), *operands)


def same(a: Term, b: Term) -> Term:
    """Equal to 15 digits."""
    if _is_exact(a, b):
        return a.equals(b)
    return make(Op.SAME, a, b)


def less(a: Term, b: Term) -> Term:
    """Less, and not the same to 15 digits."""
    if _is_exact(a, b):
        return a < b
    if b.is_constant:
        return a < _furthest_same(b.detail, -math.inf)
    if a.is_constant:
        return b > _furthest_same(a.detail, math.inf)
    return (a < b) & ~same(a, b)


def _is_exact(a: Term, b: Term) -> bool:
    constants = (term for term in (a, b) if term.is_constant)
    return (a.whole and b.whole) or any(c.textual or not c.sound or not c.detail for c in constants)


@lru_cache(maxsize=1024)
def _furthest_same(value: float, towards: float) -> float:
    furthest = value
    while reference.same(np.float64(value), beyond := math.nextafter(furthest, towards)):
        furthest = beyond
    return furthest


def without_residue(total: Term, first: Term) -> Term:
    """Excel makes a formula's last addition or subtraction 0 if it all but cancels."""
    if total.whole or total is first:
        return total
    return make(Op.WITHOUT_RESIDUE, total, first)


def round_down(x: Term) -> Term:
    """INT, which takes 434.99999999999994 for 435."""
    if x.whole:
        return x
    above = -floor(-x)
    return select(same(x, above) & (abs(x) < _NO_DECIMALS), above, floor(x))


def round_up(x: Term) -> Term:
    return -round_down(-x)


def round_half_up(x: Term) -> Term:
    below = floor(x)
    half = below + 0.5
    is_half = x.equals(half) | (same(x, half) & (x < _NO_DECIMALS / 10))
    return select((x > half) | is_half, below + 1, below)


def truncated(x: Term) -> Term:
    return x if x.whole else select(x < 0, -floor(-x), floor(x))


def to_digits(x: Term, digits: Term, rounding: Callable[[Term], Term]) -> Term:
    """Round the size of `x`. The scale is a whole number, since 0.00001 is not exact."""
    digits = truncated(digits)
    scale = power(constant(10), abs(digits))
    scaled = select(digits < 0, abs(x) / scale, abs(x) * scale)
    rounded = rounding(scaled)
    size = select(digits < 0, rounded * scale, rounded / scale)
    return select(scaled < 2.0**52, select(x < 0, 0 - size, size), x)
