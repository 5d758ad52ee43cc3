"""Every operator and function, each defined once, as an expansion into primitives.

Names and meanings are Excel's. Truth is 1 and falsehood 0.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, partial
from inspect import Parameter, signature
from math import pi

import numpy as np
from numpy.typing import NDArray

from profitframe.formula import aggregates, annuities, dates, normal, rules
from profitframe.formula.primitives import INVALID, NOT_AVAILABLE, Op
from profitframe.formula.rules import indicator, is_text, less, number, same, unless_not_yet
from profitframe.formula.terms import (
    HALT,
    Term,
    constant,
    finite,
    floor,
    guard,
    make,
    power,
    select,
)

Array = NDArray[np.float64]

MANY = 255
CATCH_ERRORS = (
    "IFERROR",
    "IFNA",
    "ISERROR",
    "ISERR",
    "ISNA",
    "ISNUMBER",
    "ISTEXT",
    "COUNT",
    "MATCH",
)

COMPARISON, SUM, PRODUCT, POWER, SIGN, ATOM = range(6)


class Takes(Enum):
    NUMBERS = auto()
    """An argument that is a text or an error makes the result an error."""
    OPERANDS = auto()
    """The same, but the arithmetic itself passes an error on."""
    VALUES = auto()
    """The expansion deals with text and errors."""
    RANGES = auto()
    """The same, and it makes one value of any range. The expansion is first given the `Loops`."""


@dataclass(frozen=True, eq=False)
class Operation:
    name: str
    expansion: Callable[..., Term]
    takes: Takes = Takes.NUMBERS
    failure: str = "the result is too large to hold"
    precedence: int = ATOM
    logical: bool = False
    """Whether Excel's result is TRUE or FALSE, which it does not always treat as a number."""
    selects: bool = False
    """Whether the result is one of the arguments, and so may be a text."""
    ranges: tuple[int, ...] = ()
    """The positions of arguments that must hold a range."""
    plain: tuple[int, ...] = ()
    """The positions of arguments that must not."""

    @cached_property
    def arity(self) -> tuple[int, int]:
        """The fewest and the most arguments."""
        parameters = list(signature(self.expansion).parameters.values())
        if self.takes is Takes.RANGES:
            del parameters[0]
        positional = [each for each in parameters if each.kind is not Parameter.KEYWORD_ONLY]
        fewest = sum(each.default is Parameter.empty for each in positional)
        is_open = any(each.kind is Parameter.VAR_POSITIONAL for each in positional)
        return fewest, MANY if is_open else len(positional)

    def expand(self, arguments: Sequence[Term]) -> Term:
        """For any operation that does not take ranges."""
        if self.takes is Takes.VALUES:
            return self.expansion(*arguments)
        numbers = [number(argument) for argument in arguments]
        result = self.expansion(*numbers)
        return result if self.takes is Takes.OPERANDS else guard(result, *numbers)


_ZERO, _TEN = constant(0), constant(10)
_BY_ZERO = "it divides by zero"
_NO_DATE = "there is no such date"
_NO_LOGARITHM = "a logarithm needs a positive number"
_NO_RATE = "no rate makes the present value 0, or none near the guess"
_UNDATED = "it needs numbers, a rate above -100%, and no date before the first"


def _comparison(name: str, test: Callable[[Term, Term], Term], orders: bool = True) -> Operation:
    def compare(a: Term, b: Term) -> Term:
        result = indicator(test(a, b))
        if orders:
            result = select(is_text(a) & is_text(b) & ~a.equals(b), HALT, result)
        return guard(result, a, b)

    failure = "two texts can be compared only with = or <>"
    return Operation(name, compare, Takes.VALUES, failure, COMPARISON, logical=True)


def _divide(a: Term, b: Term) -> Term:
    return guard(a / b, b)  # or 1 / (1 / 0) would be 0


def _power(base: Term, exponent: Term) -> Term:
    return select(exponent.equals(0) & base.equals(0), INVALID, power(base, exponent))


def _not(x: Term) -> Term:
    flag, operands = rules.truth(x)
    return guard(indicator(~flag), *operands)


def _exclusive_or(*tests: Term) -> Term:
    true = sum((indicator(~test.equals(0)) for test in tests), _ZERO)
    return true - 2 * floor(true / 2)


def _first_true(test: Term, *rest: Term) -> Term:
    pairs = (test, *rest)
    result = constant(NOT_AVAILABLE)
    for position in reversed(range(0, len(pairs), 2)):
        result = rules.branch(pairs[position], pairs[position + 1], result)
    return result


def _switch(value: Term, case: Term, *rest: Term) -> Term:
    pairs = (case, *rest)
    result = pairs[-1] if len(pairs) % 2 else constant(NOT_AVAILABLE)
    for position in reversed(range(0, len(pairs) - 1, 2)):
        test = OPERATORS["="].expand([value, pairs[position]])
        result = rules.branch(test, pairs[position + 1], result)
    return result


def _choose(position: Term, *choices: Term) -> Term:
    position, result = number(position), constant(INVALID)
    for place, choice in enumerate(choices, 1):
        result = select(floor(position).equals(place), choice, result)
    return guard(result, position)


def _is_not_available(x: Term) -> Term:
    return make(Op.IS_ERROR, x, detail=NOT_AVAILABLE)


def _inspection(name: str, test: Callable[[Term], Term]) -> Operation:
    return Operation(
        name, lambda x: unless_not_yet(x, indicator(test(x))), Takes.VALUES, logical=True
    )


def _fallback(name: str, catches: Callable[[Term], Term]) -> Operation:
    def expansion(x: Term, otherwise: Term) -> Term:
        return unless_not_yet(x, select(catches(x), otherwise, x))

    return Operation(name, expansion, Takes.VALUES, selects=True)


def _rounding(name: str, rounding: Callable[[Term], Term]) -> Operation:
    return Operation(name, lambda x, digits: rules.to_digits(x, digits, rounding))


def _to_multiple(x: Term, step: Term, *, rounding: Callable[[Term], Term]) -> Term:
    multiple = select((x > 0) & (step < 0), INVALID, rounding(x / step) * step)
    return select(x.equals(0), 0, multiple)


def _ceiling(x: Term, step: Term) -> Term:
    return select(step.equals(0), 0, _to_multiple(x, step, rounding=rules.round_up))


def _logarithm(x: Term, base: Term = _TEN) -> Term:
    found = _divide(make(Op.LN, x), make(Op.LN, base))
    nearest = floor(found + 0.5)
    return select(power(base, nearest).equals(x) & finite(found), nearest, found)


def _by_name(*operations: Operation) -> dict[str, Operation]:
    return {operation.name: operation for operation in operations}


NEGATE = Operation("-", Term.__neg__, Takes.OPERANDS, precedence=SIGN)
IF = Operation("IF", rules.branch, Takes.VALUES, selects=True)

OPERATORS = _by_name(
    _comparison("=", same, orders=False),
    _comparison("<>", lambda a, b: ~same(a, b), orders=False),
    _comparison("<", less),
    _comparison(">", lambda a, b: less(b, a)),
    _comparison("<=", lambda a, b: ~less(b, a)),
    _comparison(">=", lambda a, b: ~less(a, b)),
    Operation("+", Term.__add__, Takes.OPERANDS, precedence=SUM),
    Operation("-", Term.__sub__, Takes.OPERANDS, precedence=SUM),
    Operation("*", Term.__mul__, Takes.OPERANDS, precedence=PRODUCT),
    Operation("/", _divide, Takes.OPERANDS, _BY_ZERO, PRODUCT),
    Operation("^", _power, failure="it has no such power", precedence=POWER),
)

FUNCTIONS = _by_name(
    IF,
    Operation("IFS", _first_true, Takes.VALUES, "none of the tests of IFS holds", selects=True),
    Operation("SWITCH", _switch, Takes.VALUES, "no case of SWITCH fits", selects=True),
    Operation("CHOOSE", _choose, Takes.VALUES, "CHOOSE has no such choice", selects=True),
    Operation("AND", aggregates.all_of, Takes.RANGES, "AND has only text", logical=True),
    Operation("OR", aggregates.any_of, Takes.RANGES, "OR has only text", logical=True),
    Operation("XOR", _exclusive_or, logical=True),
    Operation("NOT", _not, Takes.VALUES, logical=True),
    _fallback("IFERROR", lambda x: ~finite(x)),
    _fallback("IFNA", _is_not_available),
    _inspection("ISERROR", lambda x: ~finite(x)),
    _inspection("ISERR", lambda x: ~finite(x) & ~_is_not_available(x)),
    _inspection("ISNA", _is_not_available),
    _inspection("ISNUMBER", rules.is_number),
    _inspection("ISTEXT", is_text),
    Operation("NA", lambda: constant(NOT_AVAILABLE), failure="it gives NA()"),
    Operation("STOP", lambda message: HALT, Takes.VALUES),
    Operation("N", lambda x: rules.number_or(x, 0), Takes.VALUES),
    Operation("ABS", Term.__abs__, Takes.OPERANDS),
    Operation("SIGN", lambda x: indicator(x > 0) - indicator(x < 0)),
    Operation("EXP", lambda x: make(Op.EXP, x)),
    Operation("LN", lambda x: make(Op.LN, x), failure="LN needs a positive number"),
    Operation("LOG", _logarithm, failure=_NO_LOGARITHM),
    Operation("LOG10", lambda x: _logarithm(x), failure=_NO_LOGARITHM),
    Operation("SQRT", lambda x: make(Op.SQRT, x), failure="SQRT needs 0 or more"),
    Operation("POWER", _power, failure="it has no such power"),
    Operation("MOD", lambda a, b: make(Op.MOD, a, b), failure=_BY_ZERO),
    Operation("QUOTIENT", lambda a, b: rules.truncated(a / b), failure=_BY_ZERO),
    Operation("ISODD", lambda x: make(Op.MOD, rules.truncated(x), 2), logical=True),
    Operation("ISEVEN", lambda x: 1 - make(Op.MOD, rules.truncated(x), 2), logical=True),
    Operation("NORMSDIST", normal.probability),
    Operation("NORMSINV", normal.quantile, failure="NORMSINV needs a chance between 0 and 1"),
    Operation("PI", lambda: constant(pi)),
    Operation("INT", rules.round_down),
    _rounding("ROUND", rules.round_half_up),
    _rounding("ROUNDUP", rules.round_up),
    _rounding("ROUNDDOWN", rules.round_down),
    Operation("TRUNC", lambda x, digits=_ZERO: rules.to_digits(x, digits, rules.round_down)),
    Operation(
        "FLOOR",
        partial(_to_multiple, rounding=rules.round_down),
        failure="FLOOR needs a positive step",
    ),
    Operation("CEILING", _ceiling, failure="CEILING needs a positive step"),
    Operation("DATE", dates.date, failure=_NO_DATE),
    Operation("YEAR", lambda serial: dates.calendar_date(serial).year, failure=_NO_DATE),
    Operation("MONTH", lambda serial: dates.calendar_date(serial).month, failure=_NO_DATE),
    Operation("DAY", lambda serial: dates.calendar_date(serial).day, failure=_NO_DATE),
    Operation("DAYS", lambda end, start: floor(end) - floor(start)),
    Operation("EDATE", dates.months_later, failure=_NO_DATE),
    Operation("EOMONTH", dates.end_of_month, failure=_NO_DATE),
    Operation("PV", annuities.present_value, failure="PV needs a rate above -100%"),
    Operation("FV", annuities.future_value, failure="FV needs a rate above -100%"),
    Operation("PMT", annuities.level_payment, failure="PMT needs some periods"),
    Operation("RATE", annuities.rate_of_interest, failure="RATE needs just one rate to fit"),
    Operation(
        "INDEX",
        aggregates.index,
        Takes.RANGES,
        "INDEX goes outside its range",
        selects=True,
        ranges=(0,),
        plain=(1,),
    ),
    Operation("IPMT", annuities.interest_part, failure="there is no such payment"),
    Operation("PPMT", annuities.capital_part, failure="there is no such payment"),
    Operation("SUM", aggregates.total, Takes.RANGES),
    Operation("PRODUCT", aggregates.product, Takes.RANGES),
    Operation("MIN", aggregates.minimum, Takes.RANGES),
    Operation("MAX", aggregates.maximum, Takes.RANGES),
    Operation("COUNT", aggregates.count, Takes.RANGES),
    Operation("AVERAGE", aggregates.average, Takes.RANGES, "there is no number to average"),
    Operation("SUMPRODUCT", aggregates.sum_of_products, Takes.RANGES, ranges=tuple(range(MANY))),
    Operation("NPV", aggregates.net_present_value, Takes.RANGES, _BY_ZERO, plain=(0,)),
    Operation("IRR", aggregates.internal_rate, Takes.RANGES, _NO_RATE, ranges=(0,), plain=(1,)),
    Operation(
        "XNPV", aggregates.dated_present_value, Takes.RANGES, _UNDATED, ranges=(1, 2), plain=(0,)
    ),
    Operation(
        "XIRR", aggregates.dated_internal_rate, Takes.RANGES, _NO_RATE, ranges=(0, 1), plain=(2,)
    ),
    Operation(
        "MATCH",
        aggregates.match,
        Takes.RANGES,
        "MATCH finds no such value",
        ranges=(1,),
        plain=(0, 2),
    ),
)
