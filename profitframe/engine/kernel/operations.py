"""The primitives that need nothing but their arguments, on single values or on vectors."""

import math
import operator
import struct
from collections.abc import Callable
from functools import cache

import numpy as np

from profitframe.engine.kernel import elementary
from profitframe.engine.kernel.values import WHOLE, Value
from profitframe.formula.primitives import HALF_UNIT, RESIDUE, Op

_WITHOUT_SIGN = 2**63 - 1

ELEMENTWISE: dict[Op, Callable[..., Value]] = {
    Op.ADD: operator.add,
    Op.SUBTRACT: operator.sub,
    Op.MULTIPLY: operator.mul,
    Op.DIVIDE: operator.truediv,
    Op.NEGATE: operator.neg,
    Op.ABS: operator.abs,
    Op.MIN: Value.at_most,
    Op.MAX: Value.at_least,
    Op.FLOOR: elementary.floor,
    Op.SQRT: lambda x: x.intrinsic("sqrt"),
    Op.EXP: elementary.exp,
    Op.LN: elementary.ln,
    Op.POWER: elementary.power,
    Op.MOD: elementary.modulo,
    Op.LESS: operator.lt,
    Op.EQUAL: Value.equals,
    Op.FINITE: lambda x: abs(x) < math.inf,
    Op.AND: operator.and_,
    Op.OR: operator.or_,
    Op.NOT: operator.invert,
    Op.SELECT: Value.choose,
    Op.WITHOUT_RESIDUE: lambda total, first: (abs(total) < abs(first) * RESIDUE).choose(0, total),
    Op.GUARD: lambda value, operand: elementary.multiply_add(operand, 0, value),
}


def is_error(x: Value, error: float) -> Value:
    (bits,) = struct.unpack("q", struct.pack("d", error))
    return (x.reinterpret(WHOLE) & _WITHOUT_SIGN).equals(bits & _WITHOUT_SIGN)


def same(a: Value, b: Value, decades: Value) -> Value:
    """`decades` points to the table that `powers_of_ten` makes."""
    equal, gap = a.equals(b), abs(a - b)

    def to_fifteen_digits() -> Value:
        smaller = abs(a).at_most(abs(b))
        pair = (smaller.reinterpret(WHOLE) >> 52) << 1
        below, above = (decades.offset(pair + side).gather() for side in (0, 1))
        return equal | (gap < (above <= smaller).choose(above, below) * HALF_UNIT)

    is_close = (gap < abs(a) * HALF_UNIT) & ~equal
    return a.function.either(is_close.any(), to_fifteen_digits, lambda: equal)


@cache
def powers_of_ten() -> np.ndarray:
    """For each binary exponent: the greatest power of ten up to its least number, and the next."""
    tens = np.array([float(f"1e{power}") for power in range(-324, 310)])
    least = (np.arange(2048, dtype=np.int64) << 52).view(float)
    above = np.searchsorted(tens, least, side="right").clip(max=len(tens) - 1)
    return np.column_stack([tens[above - 1], tens[above]])
