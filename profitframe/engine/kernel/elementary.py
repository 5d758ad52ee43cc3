"""Rounding, exponentials, logarithms and powers of vectors, to within one unit in the last place.

The C library's versions take one number at a time, and its symbols differ between platforms. These
call nothing.
"""

import math
import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from profitframe.engine.kernel.values import REAL, WHOLE, Operand, Value

_FRACTION_BITS, _BIAS = 52, 1023
_ALL_WHOLE = 2.0**_FRACTION_BITS
# Adding this rounds a small number to a whole one, and leaves that in the sum's lowest bits.
_SHIFTER = 1.5 * _ALL_WHOLE
_SHIFTER_BITS = 0x4338_0000_0000_0000
_ROOT_HALF_BITS = 0x3FE6_A09E_667F_3BCD
_NO_TWOS = 0.34  # a little under half of ln 2
_MOST_REDUCTIONS = 21

# ln 2 in two parts. The first is short enough for its product with any exponent to be exact.
_LN2 = Fraction("0.69314718055994530941723212145817656807550013436")
_LN2_HIGH = math.floor(_LN2 * 2**32) / 2**32
_LN2_LOW = float(_LN2 - Fraction(_LN2_HIGH))
_TWO_THIRDS_LOW = float(Fraction(2, 3) - Fraction(2 / 3))

_EXP_SERIES = [1 / math.factorial(k) for k in range(2, 14)]
"""Of (e^r - 1 - r) / r²."""
_ATANH_SERIES = [2 / k for k in range(3, 27, 2)]
"""Of (2 atanh(s) - 2s) / s³, in powers of s²."""


class _Pair(NamedTuple):
    """A number to twice the usual precision: the sum of these."""

    high: Value
    low: Value


def nearest(x: Value) -> Value:
    """Halves go to the even neighbour."""
    if x.function.module.processor.can_round:
        return x.intrinsic("rint")
    rounded = (abs(x) + _ALL_WHOLE - _ALL_WHOLE).intrinsic("copysign", x)
    return (abs(x) < _ALL_WHOLE).choose(rounded, x)


def floor(x: Value) -> Value:
    if x.function.module.processor.can_round:
        return x.intrinsic("floor")
    rounded = nearest(x)
    return (rounded > x).choose(rounded - 1, rounded)


def modulo(a: Value, b: Value) -> Value:
    """Exact, with the sign of b. It has no value if a / b overflows."""
    # Each round takes away an exact multiple of b, and leaves 52 bits fewer to go.
    with a.function.loop(_MOST_REDUCTIONS, start=a) as loop:
        multiple = _exact_product(nearest(loop.carried / b), b)
        rest = loop.carried = loop.carried - multiple.high - multiple.low
        loop.is_unsettled = (abs(rest) >= abs(b)).any()
    sign = b.like(1).intrinsic("copysign", b)
    return (rest * sign < 0).choose(rest + b, rest)


def exp(x: Value) -> Value:
    def of_any_size() -> Value:
        twos, rest = _without_twos(x)
        return _doubled(_exp_near_0(multiply_add(twos, -_LN2_LOW, rest)), twos)

    # A period's growth or discount is small. Both routes give the same bits, so a result does not
    # depend on its neighbours in the vector.
    is_large = ~(abs(x) < _NO_TWOS)
    return x.function.either(is_large.any(), of_any_size, lambda: _exp_near_0(x))


def _exp_near_0(r: Value) -> Value:
    return multiply_add(r * r, _polynomial(r, _EXP_SERIES), r) + 1


def ln(x: Value) -> Value:
    twos, excess = _as_twos_and_excess(x)
    s = excess / (excess + 2)
    square = s * s
    # 2s = excess - s × excess, so the largest term is exact.
    correction = s * (excess - square * _polynomial(square, _ATANH_SERIES[:10]))
    return _at_the_ends(x, twos * _LN2_HIGH + (excess - (correction - twos * _LN2_LOW)))


def power(base: Value, exponent: Value) -> Value:
    """As IEEE 754 has it for finite arguments. A result that a double can hold is exact."""
    logarithm = _precise_ln(abs(base))
    # Past this the result is 0, 1 or too large anyway, and the exact product could overflow.
    bounded = exponent.at_least(-1e20).at_most(1e20)
    product = _exact_product(logarithm.high, bounded)
    size = _precise_exp(product.high, multiply_add(logarithm.low, bounded, product.low))
    size = base.equals(0).choose((exponent < 0).choose(math.inf, 0), size)
    size = (abs(base) < math.inf).choose(size, math.nan)

    half = exponent * 0.5
    is_whole = nearest(exponent).equals(exponent)
    of_negative = is_whole.choose(nearest(half).equals(half).choose(size, -size), math.nan)
    return exponent.equals(0).choose(1, (base < 0).choose(of_negative, size))


def _without_twos(x: Value) -> tuple[Value, Value]:
    """Whole k and small r, with e^x = 2^k e^r but for k times the low part of ln 2."""
    x = x.at_least(-750).at_most(710)
    twos = multiply_add(x, 1 / math.log(2), _SHIFTER) - _SHIFTER
    return twos, multiply_add(twos, -_LN2_HIGH, x)


def _doubled(x: Value, times: Value) -> Value:
    """In two steps, so that underflow and overflow happen in the multiplication."""
    # Only the lowest bits survive the shift to the left, so the shifter need not be taken off.
    count = (times + _SHIFTER).reinterpret(WHOLE)
    half = count >> 1
    for part in (half, count - half):
        x *= ((part + _BIAS) << _FRACTION_BITS).reinterpret(REAL)
    return x


def _precise_exp(high: Value, low: Value) -> Value:
    twos, rest = _without_twos(high)
    low = (abs(high) < 750).choose(low, 0)
    r = _exact_sum(rest, multiply_add(twos, -_LN2_LOW, low))
    first = _exact_sum(r.high.like(1), r.high)
    small = multiply_add(r.low, first.high, first.low)
    tail = multiply_add(r.high * r.high, _polynomial(r.high, _EXP_SERIES), small)
    return _doubled(first.high + tail, twos)


def _as_twos_and_excess(x: Value) -> tuple[Value, Value]:
    """Whole k and small f, with x = 2^k (1 + f), and 1 + f between √½ and √2."""
    is_subnormal = x < sys.float_info.min
    bits = is_subnormal.choose(x * 2.0**64, x).reinterpret(WHOLE)
    twos = (bits - _ROOT_HALF_BITS) >> _FRACTION_BITS
    excess = (bits - (twos << _FRACTION_BITS)).reinterpret(REAL) - 1
    as_real = (twos + _SHIFTER_BITS).reinterpret(REAL) - _SHIFTER
    return as_real - is_subnormal.choose(64, 0), excess


def _at_the_ends(x: Value, logarithm: Value) -> Value:
    beyond = (x < 0).choose(math.nan, x.equals(0).choose(-math.inf, x))
    return ((x > 0) & (x < math.inf)).choose(logarithm, beyond)


def _precise_ln(x: Value) -> _Pair:
    """ln(1 + f) = 2s + 2s³/3 + 2s⁵/5..., where s = f / (2 + f). Two terms need extra digits."""
    twos, excess = _as_twos_and_excess(x)
    divisor = _exact_sum(excess.like(2), excess)
    reciprocal = 1 / divisor.high
    rough = excess * reciprocal
    back = _exact_product(rough, divisor.high)
    s = _Pair(rough, (excess - back.high - back.low - rough * divisor.low) * reciprocal)

    square = _product(s, s)
    later = square.high * _polynomial(square.high, _ATANH_SERIES[1:])
    series = _exact_sum(later.like(2 / 3), later)
    tail = _product(_product(square, s), _Pair(series.high, series.low + _TWO_THIRDS_LOW))
    first = _exact_sum(twos * _LN2_HIGH, s.high * 2)
    both = _exact_sum(first.high, tail.high)
    return _exact_sum(both.high, both.low + first.low + tail.low + s.low * 2 + twos * _LN2_LOW)


def _polynomial(x: Value, coefficients: Sequence[float]) -> Value:
    """The odd and even terms are summed apart, so that neither waits for the other."""
    square = x * x

    def in_squares(terms: Sequence[float]) -> Value:
        total = x.like(terms[-1])
        for term in reversed(terms[:-1]):
            total = multiply_add(total, square, term)
        return total

    return multiply_add(in_squares(coefficients[1::2]), x, in_squares(coefficients[::2]))


def multiply_add(a: Value, b: Operand, c: Operand) -> Value:
    """Not for a user's arithmetic, which must round after each step as Excel's does."""
    return a.intrinsic("fma", b, c) if a.function.module.processor.can_fuse else a * b + c


def _exact_sum(larger: Value, smaller: Value) -> _Pair:
    total = larger + smaller
    return _Pair(total, smaller - (total - larger))


def _exact_product(a: Value, b: Value) -> _Pair:
    rounded = a * b
    if a.function.module.processor.can_fuse:
        return _Pair(rounded, a.intrinsic("fma", b, -rounded))
    x, y = _halves(a), _halves(b)
    error = x.high * y.high - rounded + x.high * y.low + x.low * y.high + x.low * y.low
    return _Pair(rounded, error)


def _halves(x: Value) -> _Pair:
    """Veltkamp's split into two numbers of 26 bits, whose products are exact."""
    scaled = x * (2.0**27 + 1)
    high = scaled - (scaled - x)
    return _Pair(high, x - high)


def _product(a: _Pair, b: _Pair) -> _Pair:
    leading = _exact_product(a.high, b.high)
    crossed = multiply_add(a.high, b.low, multiply_add(a.low, b.high, leading.low))
    return _Pair(leading.high, crossed)
