"""Every operator and function, with its meaning in NumPy and in the compiled kernel side by side.

Names and meanings are Excel's. Truth is 1 and falsehood 0.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Excel looks at 15 significant digits when it compares or rounds, so 0.1 + 0.2 = 0.3 there.
NEAR = 1e-15
MANY = 255

COMPARISON, SUM, PRODUCT, POWER, SIGN, ATOM = range(6)


@dataclass(frozen=True)
class Operation:
    name: str
    numpy: Callable[..., Any]
    kernel: str
    """Source for one value. An operation that takes many arguments applies it to two at a time."""
    arity: tuple[int, int] = (2, 2)
    precedence: int = ATOM
    logical: bool = False
    """Whether Excel's result is TRUE or FALSE, which it does not always treat as a number."""
    can_hide_errors: bool = True
    """Whether an infinite or undefined argument can give a finite result."""
    failure: str = "the result is too large to hold"


def _equal(a: Array, b: Array) -> Any:
    return np.abs(a - b) <= NEAR * np.abs(a)


def _power(base: Array, exponent: Array) -> Any:
    result = np.power(base, exponent)
    if np.all(exponent) or np.all(base):
        return result
    return result / ((base != 0) | (exponent != 0))  # 0 ^ 0 is an error in Excel


def _floor(x: Array) -> Any:
    nearest = np.rint(x)
    return np.where(_equal(x, nearest), nearest, np.floor(x))


def _round(x: Array, digits: Array) -> Any:
    scale = 10.0 ** np.trunc(digits)
    return np.sign(x) * _floor(np.abs(x) * scale + 0.5) / scale


def _comparison(name: str, test: Callable[[Array, Array], Any], kernel: str) -> Operation:
    return Operation(
        name, lambda a, b: 1.0 * test(a, b), f"1.0 * ({kernel})", (2, 2), COMPARISON, logical=True
    )


def _logic(name: str, combine: np.ufunc, symbol: str) -> Operation:
    return Operation(
        name,
        lambda *tests: 1.0 * reduce(combine, [test != 0 for test in tests]),
        f"1.0 * (({{0}} != 0) {symbol} ({{1}} != 0))",
        (1, MANY),
        logical=True,
    )


COPY = Operation("+", np.positive, "{0}", (1, 1), SIGN, can_hide_errors=False)
NEGATE = Operation("-", np.negative, "-{0}", (1, 1), SIGN, can_hide_errors=False)
IF = Operation(
    "IF", lambda test, a, b: np.where(test != 0, a, b), "choose({0}, {1}, {2})", arity=(3, 3)
)

OPERATORS = {
    operation.name: operation
    for operation in (
        _comparison("=", _equal, "equal({0}, {1})"),
        _comparison("<>", lambda a, b: ~_equal(a, b), "not equal({0}, {1})"),
        _comparison("<", lambda a, b: b - a > NEAR * np.abs(a), "less({0}, {1})"),
        _comparison(">", lambda a, b: a - b > NEAR * np.abs(b), "less({1}, {0})"),
        _comparison("<=", lambda a, b: a - b <= NEAR * np.abs(b), "not less({1}, {0})"),
        _comparison(">=", lambda a, b: b - a <= NEAR * np.abs(a), "not less({0}, {1})"),
        Operation("+", np.add, "{0} + {1}", precedence=SUM, can_hide_errors=False),
        Operation("-", np.subtract, "{0} - {1}", precedence=SUM, can_hide_errors=False),
        Operation("*", np.multiply, "{0} * {1}", precedence=PRODUCT, can_hide_errors=False),
        Operation("/", np.divide, "{0} / {1}", precedence=PRODUCT, failure="it divides by zero"),
        Operation("^", _power, "power({0}, {1})", precedence=POWER, failure="it has no such power"),
    )
}

FUNCTIONS = {
    operation.name: operation
    for operation in (
        IF,
        _logic("AND", np.logical_and, "&"),
        _logic("OR", np.logical_or, "|"),
        Operation("NOT", lambda x: 1.0 * (x == 0), "1.0 * ({0} == 0)", (1, 1), logical=True),
        Operation("MIN", lambda *xs: reduce(np.minimum, xs), "least({0}, {1})", (1, MANY)),
        Operation("MAX", lambda *xs: reduce(np.maximum, xs), "greatest({0}, {1})", (1, MANY)),
        Operation("ABS", np.abs, "abs({0})", (1, 1), can_hide_errors=False),
        Operation("EXP", np.exp, "exp({0})", (1, 1)),
        Operation("LN", np.log, "np.log({0})", (1, 1), failure="LN needs a positive number"),
        Operation("SQRT", np.sqrt, "np.sqrt({0})", (1, 1), failure="SQRT needs 0 or more"),
        Operation("ROUND", _round, "round_half_away({0}, {1})"),
        Operation("INT", _floor, "floor({0})", (1, 1)),
        Operation("MOD", np.mod, "np.mod({0}, {1})", failure="it divides by zero"),
    )
}
