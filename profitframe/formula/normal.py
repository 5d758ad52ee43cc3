"""The standard normal distribution and its inverse, to about 13 significant digits."""

from math import pi, sqrt

from profitframe.formula.primitives import INVALID, Op
from profitframe.formula.terms import Term, constant, fold, greatest, least, make, select

_TAIL_FROM = 3
"""The series converges fast below this, and the continued fraction above."""
_TERMS = 48
_NEWTON_STEPS = 7


def _density(x: Term) -> Term:
    return make(Op.EXP, -x * x / 2) / sqrt(2 * pi)


def _tail(x: Term) -> Term:
    """The chance of exceeding x, which is not negative."""
    near, far = least(x, _TAIL_FROM), greatest(x, _TAIL_FROM)

    def series(inner: Term, index: Term) -> Term:
        """1 + x^2/3 * (1 + x^2/5 * (...)), from the inside out."""
        return 1 + inner * near * near / (2 * (_TERMS - index) + 1)

    def fraction(inner: Term, index: Term) -> Term:
        """x + 1/(x + 2/(x + ...)), likewise."""
        return far + (_TERMS - index) / inner

    from_the_middle = 0.5 - _density(near) * near * fold(constant(_TERMS), constant(1), series)
    from_the_end = _density(far) / fold(constant(_TERMS), far, fraction)
    return select(x < _TAIL_FROM, from_the_middle, from_the_end)


def probability(x: Term) -> Term:
    tail = _tail(abs(x))
    return select(x < 0, tail, 1 - tail)


def quantile(chance: Term) -> Term:
    """Newton's method on the tail's logarithm. That is concave, so no step overshoots."""
    wanted = make(Op.LN, least(chance, 1 - chance))

    def improve(x: Term, _: Term) -> Term:
        tail = _tail(x)
        return x + (make(Op.LN, tail) - wanted) * tail / _density(x)

    distance = fold(constant(_NEWTON_STEPS), make(Op.SQRT, -2 * wanted), improve)
    found = select(chance.equals(0.5), 0, select(chance < 0.5, -distance, distance))
    return select((chance > 0) & (chance < 1), found, INVALID)
