"""The functions that generated kernels call. Most are free of branches, so that loops vectorise."""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from profitframe.formula.functions import NEAR

_Decorator = Callable[[Callable[..., Any]], Any]
inlined: _Decorator = numba.njit(error_model="numpy", forceinline=True)
# Fuses multiplication with addition. Not for a user's arithmetic, which must round as Excel's does.
_fused: _Decorator = numba.njit(error_model="numpy", forceinline=True, fastmath={"contract"})

_LN2_HIGH = 0.693147180369123816490  # its product with any exponent is exact
_LN2_LOW = 1.90821492927058770002e-10
_EXP_SERIES = tuple((1 / math.factorial(k), 1 / math.factorial(k - 1)) for k in range(13, 0, -2))


@inlined
def equal(a: float, b: float) -> bool:
    return abs(a - b) <= NEAR * abs(a)


@inlined
def less(a: float, b: float) -> bool:
    return b - a > NEAR * abs(a)


@inlined
def choose(test: float, a: float, b: float) -> float:
    return a if test != 0 else b


@inlined
def least(a: float, b: float) -> float:
    return a if a < b else b


@inlined
def greatest(a: float, b: float) -> float:
    return a if a > b else b


@inlined
def power(base: float, exponent: float) -> Any:
    return choose((base != 0) | (exponent != 0), base**exponent, np.nan)


@inlined
def floor(x: float) -> Any:
    nearest = np.rint(x)
    return choose(equal(x, nearest), nearest, np.floor(x))


@inlined
def round_half_away(x: float, digits: float) -> Any:
    scale = 10.0 ** np.trunc(digits)
    return np.sign(x) * floor(abs(x) * scale + 0.5) / scale


@inlined
def _two_to_the(k: int) -> Any:
    return np.int64((k + 1023) << 52).view(np.float64)


@_fused
def exp(x: float) -> Any:
    """e^x to about one unit in the last place. A call to the C library would stop vectorisation."""
    x = least(greatest(x, -750.0), 710.0)
    k = np.rint(x * (1 / math.log(2)))
    remainder = x - k * _LN2_HIGH - k * _LN2_LOW
    # The odd and even terms are summed apart, so that neither waits for the other.
    square, odd, even = remainder * remainder, 0.0, 0.0
    for odd_coefficient, even_coefficient in _EXP_SERIES:
        odd, even = odd * square + odd_coefficient, even * square + even_coefficient
    series = even + odd * remainder
    # In two halves, so that underflow and overflow happen in the multiplication.
    whole = np.int64(np.int32(k))
    half = whole >> 1
    return series * _two_to_the(half) * _two_to_the(whole - half)


@inlined
def look_up(cells: Any, shape: Any, row: float, column: float) -> Any:
    """As `LookupTable.look_up`, on a table that starts part of the way along `cells`."""
    offset, first_row, height, first_column, width, carries_on = shape
    i = row - first_row
    j = choose(width == 1, 0.0, column - first_column)
    j = choose(carries_on, least(j, width - 1), j)
    found = (i >= 0) & (i < height) & (i == np.floor(i))
    found &= (j >= 0) & (j < width) & (j == np.floor(j))
    return choose(found, cells[np.uint32(choose(found, offset + i * width + j, 0.0))], np.nan)
