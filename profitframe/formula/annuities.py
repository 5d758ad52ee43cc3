"""PV, FV, RATE, PMT and its parts: one equation of value, solved for each of its terms."""

from profitframe.formula.primitives import INVALID
from profitframe.formula.rates import USUAL_GUESS, root
from profitframe.formula.rules import indicator, same
from profitframe.formula.terms import HALT, Term, constant, power, select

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


def rate_of_interest(
    periods: Term,
    payment: Term,
    present: Term,
    future: Term = _NONE,
    in_advance: Term = _NONE,
    guess: Term = USUAL_GUESS,
) -> Term:
    def shortfall(rate: Term) -> Term:
        return present_value(rate, periods, payment, future, in_advance) - present

    # Around a rate of 0, rounding would keep the search from settling.
    found = select(same(-periods * payment, present + future), 0, root(shortfall, guess))
    early = payment * indicator(~in_advance.equals(0))
    first, last = present + early, future + payment - early
    may_have_two = (first * payment < 0) & (last * payment < 0)
    return select(may_have_two, HALT, select(periods > 0, found, INVALID))


def interest_part(
    rate: Term,
    period: Term,
    periods: Term,
    present: Term,
    future: Term = _NONE,
    in_advance: Term = _NONE,
) -> Term:
    payment = level_payment(rate, periods, present, future, in_advance)
    interest = rate * future_value(rate, period - 1, payment, present, in_advance)
    paid_in_advance = select(period < 2, 0, interest / (1 + rate))
    part = select(in_advance.equals(0), interest, paid_in_advance)
    return select((period < 1) | (period > periods), INVALID, part)


def capital_part(
    rate: Term,
    period: Term,
    periods: Term,
    present: Term,
    future: Term = _NONE,
    in_advance: Term = _NONE,
) -> Term:
    interest = interest_part(rate, period, periods, present, future, in_advance)
    return level_payment(rate, periods, present, future, in_advance) - interest
