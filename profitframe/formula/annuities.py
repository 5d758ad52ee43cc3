"""PV, FV and PMT: one equation of value, solved for each of its amounts."""

from profitframe.formula.rules import indicator
from profitframe.formula.terms import Term, constant, power, select

_NONE = constant(0)


def _accumulated(rate: Term, periods: Term, in_advance: Term) -> Term:
    """What payments of 1 come to by the end."""
    timing = 1 + rate * indicator(~in_advance.equals(0))
    return select(rate.equals(0), periods, timing * (power(1 + rate, periods) - 1) / rate)


def future_value(
    rate: Term, periods: Term, payment: Term, present: Term = _NONE, in_advance: Term = _NONE
) -> Term:
    return -(present * power(1 + rate, periods) + payment * _accumulated(rate, periods, in_advance))


def present_value(
    rate: Term, periods: Term, payment: Term, future: Term = _NONE, in_advance: Term = _NONE
) -> Term:
    return -(future + payment * _accumulated(rate, periods, in_advance)) / power(1 + rate, periods)


def level_payment(
    rate: Term, periods: Term, present: Term, future: Term = _NONE, in_advance: Term = _NONE
) -> Term:
    return -(present * power(1 + rate, periods) + future) / _accumulated(rate, periods, in_advance)
