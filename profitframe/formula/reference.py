"""What each element-wise primitive means, in NumPy: the reference that the kernel must match.

A recursion over one scenario works on single numbers, on which a ufunc is slow. So the commonest
primitives take a short cut for those.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from profitframe.formula.primitives import HALF_UNIT, RESIDUE, Op

Operand = Any
"""An array or a NumPy scalar, of doubles or of flags."""

_POWERS_OF_TEN = np.array([0.0, *(float(f"1e{exponent}") for exponent in range(-307, 309))])
_ZERO = np.float64(0)
_ALL_BUT_SIGN = np.int64(2**63 - 1)


def same(a: Operand, b: Operand) -> Operand:
    gap = abs(a - b)
    near = gap < HALF_UNIT * abs(a)
    if not (near.any() if isinstance(near, np.ndarray) else near):
        return a == b
    size = np.minimum(abs(a), abs(b))
    decade = _POWERS_OF_TEN[np.searchsorted(_POWERS_OF_TEN, size, side="right") - 1]
    return (a == b) | (gap < HALF_UNIT * decade)


def is_error(values: Operand, kind: float) -> Operand:
    bits = np.asarray(values, dtype=float).view(np.int64)
    return bits & _ALL_BUT_SIGN == np.float64(kind).view(np.int64)


def _select(flag: Operand, a: Operand, b: Operand) -> Operand:
    if isinstance(flag, np.ndarray):
        return np.where(flag, a, b)
    return a if flag else b


def _guard(value: Operand, operand: Operand) -> Operand:
    if not isinstance(operand, np.ndarray):
        return value if math.isfinite(operand) else operand * 0
    finite = np.isfinite(operand)
    return value if finite.all() else np.where(finite, value, operand * 0)


def _without_residue(total: Operand, first: Operand) -> Operand:
    is_residue = abs(total) < abs(first) * RESIDUE
    if not isinstance(is_residue, np.ndarray):
        return _ZERO if is_residue else total
    return np.where(is_residue, 0.0, total) if is_residue.any() else total


def _least(a: Operand, b: Operand) -> Operand:
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return np.minimum(a, b)
    return a if a < b else b


def _greatest(a: Operand, b: Operand) -> Operand:
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return np.maximum(a, b)
    return a if a > b else b


ELEMENT_WISE: dict[Op, Callable[..., Operand]] = {
    Op.ADD: operator.add,
    Op.SUBTRACT: operator.sub,
    Op.MULTIPLY: operator.mul,
    Op.DIVIDE: operator.truediv,
    Op.NEGATE: operator.neg,
    Op.ABS: operator.abs,
    Op.MIN: _least,
    Op.MAX: _greatest,
    Op.FLOOR: np.floor,
    Op.SQRT: np.sqrt,
    Op.EXP: np.exp,
    Op.LN: np.log,
    Op.POWER: np.power,
    Op.MOD: np.mod,
    Op.WITHOUT_RESIDUE: _without_residue,
    Op.LESS: operator.lt,
    Op.EQUAL: operator.eq,
    Op.SAME: same,
    Op.FINITE: np.isfinite,
    Op.AND: operator.and_,
    Op.OR: operator.or_,
    Op.NOT: operator.invert,
    Op.SELECT: _select,
    Op.GUARD: _guard,
}
