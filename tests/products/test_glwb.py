import numpy as np
import pytest
from pytest import approx

import profitframe as pf

CERTAIN = pf.template("glwb").assume(
    term=180,
    withdrawal=7,
    return_volatility=0,
    management_fee=0.015,
    fee_rate=0.005,
    mortality_rate=1 - np.exp(-0.04),
)


def test_the_closed_form_is_approached_as_the_step_shrinks():
    measures = [CERTAIN.assume(periods_per_year=m).run().measures for m in (1, 10, 100)]
    errors = [abs(each.net_liability - 31.1590) for each in measures]
    assert errors[2] < errors[1] / 8 < errors[0] / 64
    assert errors[2] < 0.03
    assert measures[2].occupation_time == approx(15.4151, abs=0.02)


@pytest.mark.usefixtures("numpy_only")
def test_the_fair_fee_leaves_no_net_liability():
    basis = pf.template("glwb").assume(periods_per_year=1, scenarios=2000)
    priced = basis.price()
    assert priced.fee_rate == priced.no_arbitrage_fee > 0
    assert basis.assume(fee_rate=priced.fee_rate).simulate().npv["mean"] == approx(0, abs=1e-4)


def test_a_term_that_cuts_lives_short_draws_a_warning():
    assert "outlast the term" in " ".join(CERTAIN.assume(term=30).run().warnings)
    assert not pf.template("glwb").run().warnings
