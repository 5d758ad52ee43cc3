import numpy as np
import pytest

from profitframe.actuarial.irr import all_rates, best_rate


def with_roots(*rates):
    """Cash flows whose present value is -(1 - (1 + a) v)(1 - (1 + b) v)..."""
    return -np.poly(1 + np.array(rates))


@pytest.mark.parametrize(
    ("flows", "rates"),
    [
        ([-100, 110], [0.1]),
        ([-1e15, 1.1e15], [0.1]),
        ([-1e-9, 1.1e-9], [0.1]),
        ([0, 0, -100, 0, 121, 0], [0.1]),
        ([-100, 1], [-0.99]),
        ([-1, 1001], [1000]),
        ([100, -110], [0.1]),
        ([-100, 110, -1e-14], [0.1]),
        (with_roots(0.1, 0.2), [0.1, 0.2]),
        (with_roots(-0.5, 0.05, 3), [-0.5, 0.05, 3]),
        (with_roots(0.1, 0.1001), [0.1, 0.1001]),
        (with_roots(0.1, 0.1), [0.1]),
        (with_roots(0.1, -1.5), [0.1]),
        ([-1, 2, -2], []),
        ([1, 2, 3], []),
        ([0, 0], []),
    ],
)
def test_every_root_above_minus_100_per_cent(flows, rates):
    assert all_rates(np.array(flows, dtype=float)) == pytest.approx(rates, rel=1e-8)


def test_the_endowment_in_sius_notes():
    assert all_rates(np.array([-104.52, 16.78, 35.00, 53.33, 71.73])) == pytest.approx(
        [0.19684], abs=5e-6
    )


def test_a_long_annuity():
    price = (1 - 1.004**-5000) / 0.004
    assert all_rates(np.array([-price, *[1] * 5000])) == pytest.approx([0.004], rel=1e-10)


def test_of_several_roots_the_investors_is_chosen():
    flows = np.array(
        [with_roots(0.1, 0.2), with_roots(-0.07, 0.15), [1, 1, 1], with_roots(-0.6, -0.2)]
    )
    assert best_rate(flows) == pytest.approx([0.2, 0.15, np.nan, -0.2], nan_ok=True)


def test_agrees_with_the_eigenvalue_method_on_random_flows():
    for flows in np.random.default_rng(3).normal(size=(200, 9)):
        growth = np.roots(flows)
        expected = sorted(g.real - 1 for g in growth if abs(g.imag) < 1e-9 and g.real > 0)
        assert all_rates(flows) == pytest.approx(expected, rel=1e-7)
