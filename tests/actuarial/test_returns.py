from functools import partial

import numpy as np
import pytest

from profitframe.actuarial.returns import Lognormal, LognormalRate, TwoRegimes, normals

COUNT = 100_000
DRAW = partial(normals, 5, start=0, stop=COUNT)


def assert_mean(sample, expected):
    assert sample.mean() == pytest.approx(expected, abs=4 * sample.std() / np.sqrt(sample.size))


def test_a_draw_depends_only_on_the_seed_and_its_place():
    assert np.array_equal(normals(1, 0, 3, 1000, 1100), normals(1, 0, 9, 0, 5000)[:3, 1000:1100])
    for other in (normals(2, 0, 1, 0, 9), normals(1, 1, 1, 0, 9), normals(1, 0, 1, 1024, 1033)):
        assert not np.isin(other, normals(1, 0, 1, 0, 9)).any()


@pytest.mark.parametrize("per_year", [1, 12])
def test_a_years_log_return_has_the_same_law_whatever_the_period(per_year):
    logs = np.log1p(Lognormal(0.06, 0.2).rates(DRAW, 1, per_year)).sum(axis=0) / per_year
    assert_mean(logs, 0.06)
    assert_mean((logs - 0.06) ** 2, 0.2**2)


def test_a_drift_is_the_log_of_expected_growth():
    assert_mean(1 + Lognormal.from_drift(0.06, 0.3).rates(DRAW, 1, 1), np.exp(0.06))


def test_a_lognormal_rate_has_the_stated_mean_and_deviation():
    rates = LognormalRate(0.0321, 0.02161).rates(DRAW, 1, 1)
    assert rates.min() > 0
    assert_mean(rates, 0.0321)
    assert_mean((rates - 0.0321) ** 2, 0.02161**2)


def test_regimes_are_stationary_and_switch_at_their_rates():
    in_second = TwoRegimes(0.1, 0, -0.2, 0, switch_to_2=0.1, switch_to_1=0.4).rates(DRAW, 2, 1) < 0
    assert_mean(in_second[0], 0.1 / 0.5)
    assert_mean(in_second[1][in_second[0]], 0.6)
    assert_mean(in_second[1][~in_second[0]], 0.1)
