"""The search for a rate of return, which IRR, XIRR and RATE share."""

from collections.abc import Callable

from profitframe.formula.primitives import INVALID
from profitframe.formula.rules import number
from profitframe.formula.terms import Term, constant, finite, fold, greatest, guard, select

USUAL_GUESS = constant(0.1)
_SMALL_GUESS = constant(0.001)
_NEWTON_STEPS = 60


def root(
    value_at: Callable[[Term], Term], guess: Term, once: Callable[[Term], Term] = lambda term: term
) -> Term:
    """Newton's method from the guess, as in Excel, and so the same root if there are several.

    `once` keeps a search that is the same in every period out of the loop over them.
    """

    def correction(rate: Term) -> Term:
        value, nudge = value_at(rate), (1 + rate) * 1e-8
        return value * nudge / (value_at(rate + nudge) - value)

    def improve(rate: Term, _: Term) -> Term:
        change = correction(rate)
        better = guard(greatest(rate - change, (rate - 1) / 2), change)
        return select(abs(change) < 1e-15 * (1 + abs(rate)), rate, better)

    def search(steps: Term, start: Term) -> Term:
        rate = once(fold(steps, start, improve))
        left = correction(rate)
        return guard(select(abs(left) < 1e-9 * (1 + rate), rate, INVALID), left)

    # From 10% a period, hundreds of monthly flows throw the search too far to come back.
    found = once(search(constant(_NEWTON_STEPS), number(guess)))
    again = search(select(finite(found), 0, _NEWTON_STEPS), _SMALL_GUESS)
    return guard(select(finite(found), found, again), number(guess))
