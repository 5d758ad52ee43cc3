import math
import sys
from decimal import Context, Decimal
from itertools import product

import numpy as np
import pytest

from profitframe.engine.kernel import elementary
from tests.support.kernels import RUNNABLE, on_arrays

pytestmark = pytest.mark.parametrize("processor", RUNNABLE)

EXACTLY = Context(prec=40)
LARGEST, LEAST_NORMAL, LEAST = sys.float_info.max, sys.float_info.min, 5e-324
ENDS = [0.0, LEAST, LEAST_NORMAL, 1e-300, 0.5, 1 - 2**-53, 1.0, 1 + 2**-52, 2.0, 3.0, 2.5]
ENDS += [709.78, 709.79, 745.13, 745.14, 2.0**52 + 1, 2.0**53, 1e25, 1e300, LARGEST]
ENDS += [-x for x in ENDS]


def worst_error(found, expected):
    """In units of the last place."""
    return max(
        abs(Decimal(ours) - exact) / Decimal(math.ulp(float(exact)))
        for ours, exact in zip(found, expected, strict=True)
    )


def assert_like_c(found, function, *arguments):
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(found, function(*arguments), rtol=1e-15, atol=LEAST)


def test_exp_over_its_whole_range(processor):
    generator = np.random.default_rng(1)
    x = [*generator.uniform(-745, 709.78, 600), *generator.normal(0, 0.3, 300)]
    found = on_arrays(elementary.exp, processor, x)
    assert worst_error(found, [EXACTLY.exp(Decimal(each)) for each in x]) < 1.1
    ends = [*ENDS, math.inf, -math.inf, math.nan]
    assert_like_c(on_arrays(elementary.exp, processor, ends), np.exp, ends)


def test_ln_over_its_whole_range(processor):
    generator = np.random.default_rng(2)
    x = np.exp([*generator.uniform(-744, 709, 300), *generator.normal(0, 0.3, 300), 1e-9, -1e-15])
    found = on_arrays(elementary.ln, processor, x)
    assert worst_error(found, [EXACTLY.ln(Decimal(each)) for each in x]) < 1
    ends = [*ENDS, math.inf, -math.inf, math.nan]
    assert_like_c(on_arrays(elementary.ln, processor, ends), np.log, ends)


def test_powers_whose_results_span_the_whole_range(processor):
    generator = np.random.default_rng(3)
    bases = np.exp([*generator.uniform(-744, 709, 150), *generator.normal(0, 0.3, 300), 1e-12])
    exponents = generator.uniform(-744, 709, len(bases)) / np.log(bases)
    found = on_arrays(elementary.power, processor, bases, exponents)
    expected = map(EXACTLY.power, map(Decimal, bases), map(Decimal, exponents))
    assert worst_error(found, expected) < 1
    ends = np.array(list(product(ENDS, ENDS))).T
    found = on_arrays(elementary.power, processor, *ends)
    # No formula can tell -0 from 0, and either infinity is the same error.
    assert_like_c(found, lambda a, b: np.power(a + 0.0, b), *ends)


def test_a_power_that_a_double_can_hold_is_exact(processor):
    pairs = [(b, e) for b in range(-40, 41) for e in range(54) if b and abs(b**e) < 2**53]
    pairs += [(10, e) for e in range(23)] + [(2, e) for e in range(-1074, 1024)]
    pairs += [(root * root, 0.5) for root in range(1, 300)] + [(1.0425, 1), (1e-310, 1)]
    found = on_arrays(elementary.power, processor, *zip(*pairs, strict=True))
    assert found.tolist() == [float(base**exponent) for base, exponent in pairs]


def test_floor(processor):
    x = [*ENDS, 0.49999999999999994, 1.5, -1.5, 2.0**52 - 0.5, 0.5 - 2.0**52]
    assert on_arrays(elementary.floor, processor, x).tolist() == [math.floor(each) for each in x]


def test_modulo_is_exact(processor):
    sizes = [0.1, 0.3, 1 / 3, 1.0, 7.0, 12.0, 36.0, 1e-20, 2.0**53 + 2, 1e17, 1e100]
    signed = [*sizes, *(-size for size in sizes)]
    pairs = list(product([0.0, *signed], signed))
    found = on_arrays(elementary.modulo, processor, *zip(*pairs, strict=True))
    assert found.tolist() == [a % b for a, b in pairs]
    assert np.isnan(on_arrays(elementary.modulo, processor, [0, 1, math.inf], [0, 0, 1])).all()
