from statistics import NormalDist

import numpy as np
import pytest

import profitframe as pf
from profitframe.actuarial import risk
from tests.support.files import error_of

ONE_TO_TEN = np.random.default_rng(0).permutation(np.arange(1.0, 11))


@pytest.mark.parametrize(
    ("level", "value"), [(0, 1), (0.1, 1), (0.11, 2), (0.7, 7), (0.75, 8), (1, 10)]
)
def test_a_quantile_is_the_least_value_with_that_share_at_or_below(level, value):
    assert risk.quantile(ONE_TO_TEN, level).value == value


@pytest.mark.parametrize(
    ("level", "value"), [(0, 5.5), (0.7, 9), (0.75, (10 + 9 + 8 / 2) / 2.5), (0.95, 10), (1, 10)]
)
def test_cte_weights_the_boundary_scenario_by_its_share(level, value):
    assert risk.tail_expectation(ONE_TO_TEN, level).value == pytest.approx(value)


@pytest.mark.parametrize("statistic", [risk.quantile, risk.tail_expectation])
def test_standard_errors_match_the_scatter_of_repeated_samples(statistic):
    samples = np.random.default_rng(1).standard_normal((400, 4000))
    values, errors = np.array([statistic(sample, 0.95) for sample in samples]).T
    z = NormalDist().inv_cdf(0.95)
    assert values.mean() == pytest.approx(
        z if statistic is risk.quantile else NormalDist().pdf(z) / 0.05, abs=0.01
    )
    assert errors.mean() == pytest.approx(values.std(), rel=0.1)


def test_cost_of_capital():
    market = {"risk_free_rate": 0.03, "market_return": 0.08, "beta": 1.2}
    others = {"debt_rate": 0.05, "tax_rate": 0.2, "dividend_yield": 0.06, "dividend_growth": 0.01}
    rate = pf.cost_of_capital(equity=600, debt=300, preferred=100, **market, **others)
    assert rate == pytest.approx(0.6 * 0.09 + 0.3 * 0.04 + 0.1 * 0.07)
    assert "Give debt_rate" in error_of(pf.cost_of_capital, equity=1, debt=1, **market)
