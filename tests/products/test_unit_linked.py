import numpy as np
import pytest
from pytest import approx

from tests.support.files import example

pytestmark = pytest.mark.usefixtures("numpy_only")


def test_wus_policy():
    result = example("wu-unit-linked").run()
    profits = [-676, 274.29, 99.87, 147.00, 197.49, 251.59, 309.54, 371.63, 438.15, 509.42, 585.77]
    assert result.frame["fund"][[1, 5, 10]].tolist() == approx(
        [5292.52, 31_509.99, 76_279.57], abs=0.01
    )
    assert result.frame["profit"].tolist() == approx(profits, abs=0.005)
    assert result.measures.npv == approx(489.858, abs=5e-4)
    staying = np.cumprod([1, 0.994 * 0.9, 0.994 * 0.95, *[0.994] * 7])
    assert result.measures.profit_margin == approx(
        489.858 / (5200 * staying @ 1.15 ** -np.arange(10))
    )


def test_wus_figures_with_the_thesiss_lapses():
    basis = example("wu-as-printed")
    assert basis.run().measures.npv == approx(489.585, abs=5e-4)
    assert basis.assume(fund_return=0.09).run().measures.npv == approx(522.72, abs=0.005)
    lighter = basis.assume(mortality_rate=0.005, lapse_rate=[0.1, 0.05 / 0.995, 0])
    assert lighter.run().measures.npv == approx(506.85, abs=0.005)


def test_wus_two_paths():
    shocks = [
        [0.213436, -0.49558, 1.57538, -1.0592, 1.83927,
         1.88577, 0.604675, -0.365983, -0.578264, -0.634376],
        [-1.33578, -0.412251, -1.09414, 0.847198, -0.581987,
         0.43257, 0.0178033, -2.10093, -1.4693, -0.207703],
    ]  # fmt: skip
    result = (
        example("wu-program").assume(fund_return=np.expm1(0.074928 + 0.15 * np.array(shocks))).run()
    )
    assert result.measures.npv.tolist() == approx([1011.86, -995.42], abs=0.01)
    assert result.frame.loc[(1, 10), "profit"] == approx(-7031.4, abs=0.05)


def test_lewiss_segregated_fund():
    result = example("lewis-fund").run()
    assert result.frame["fund"][[1, 2, 10]].tolist() == approx([503.25, 607.18, 1463.27], abs=0.005)
    assert result.measures.npv == approx(95.58, abs=0.005)


def test_lewiss_segregated_fund_as_printed():
    basis = example("lewis-fund-as-printed")
    measures = basis.run().measures
    assert (measures.npv, measures.irr, measures.payback_year) == (
        approx(21.11, abs=0.01),
        approx(0.28, abs=0.005),
        5,
    )
    path = "3.597%, 5.327%, 3.221%, 1.732%, 3.815%, 1.635%, 5.934%, 6.573%, 2.903%, 1.898%"
    assert basis.assume(fund_return=path).run().measures.npv == approx(22.01, abs=0.005)


def test_every_charge_in_one_year_by_hand():
    charges = {
        "bid_offer_spread": 0.05,
        "start_charge_rate": 0.01,
        "fund_fee": 20,
        "policy_fee": 15,
    }
    others = {
        "fund_expense_rate": 0.002,
        "surrender_charge_rate": 0.03,
        "minimum_death_benefit": 9000,
    }
    year = example("wu-unit-linked").assume(**charges, **others).run().frame.loc[1]
    units = 5200 * 0.95 * 0.95
    grown = (units * 0.99 - 20) * 1.08
    at_start = 5200 - units + 15 + units * 0.01 + 20 - 0.007 * 5200 - 0.002 * units
    at_end = grown * 0.008 - 0.006 * (9000 - grown * 0.992) + 0.994 * 0.1 * 0.03 * grown * 0.992
    assert year.cash_flow == approx(at_start * 1.05 + at_end)


def test_the_fund_fee_cannot_exceed_the_units():
    frame = example("wu-unit-linked").assume(premium=[100, 0], fund_fee=60).run().frame
    assert frame["start_charge"].loc[1:3].tolist() == approx([60, 35 * 1.08 * 0.992, 0])
    assert frame["fund"].min() == 0


def test_a_monthly_fund_grows_at_the_annual_rate_less_spread_charges():
    fund = example("wu-unit-linked").assume(periods_per_year=12).run().frame["fund"]
    assert fund[12] == approx(5200 * 0.95 * 1.08 * (1 - 0.008 / 12) ** 12)
