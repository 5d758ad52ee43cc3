"""The accounts in the first test come from iterating the circular equations."""

import pandas as pd
import pytest
from pytest import approx

import profitframe as pf
from tests.support.files import error_of

POLICY = pf.build(
    "universal_life",
    term=3,
    face_amount=100_000,
    premium=30_000,
    premium_charge_rate=0.1,
    expense_charge=60,
    coi_rate=0.01,
    coi_discount_rate=0.04,
    credited_rate=0.05,
    corridor=1.6,
    mortality_rate=0.008,
    interest=0.06,
    hurdle_rate=0.1,
)


@pytest.mark.parametrize(
    ("benefit", "accounts"),
    [("A", [27555.5901, 56784.0548, 87380.9307]), ("b", [27277.3846, 55918.6385, 85991.9550])],
)
def test_the_check_figures(benefit, accounts):
    result = POLICY.assume(death_benefit_type=benefit).run()
    assert list(result.frame.loc[1:, "account"]) == approx(accounts, abs=5e-5)
    assert result.measures.lapse_year is None
    assert not result.warnings


def test_a_policy_that_cannot_pay_lapses_and_says_when():
    result = POLICY.assume(premium=[2500, 0, 0, 30_000], term=4, surrender_charge=100).run()
    frame = result.frame
    assert result.measures.lapse_year == 3
    assert "lapses at the start" in result.warnings[0]
    assert frame.loc[2, "surrender_cost"] == approx(0.992 * (frame.loc[2, "account"] - 100))
    assert not frame.loc[3:, ["in_force", "account", "signature", "discounted_premium"]].any().any()
    assert all(result.checks.values())


def test_a_policy_that_cannot_start_costs_its_initial_expense():
    result = POLICY.assume(premium=500, initial_expense=70).run()
    assert (result.measures.npv, result.measures.lapse_year) == (-70, 1)
    assert all(result.checks.values())


@pytest.mark.parametrize(("premium", "account"), [(200_000, 179_940 * 1.05 / 1.63), (90_000, 0)])
def test_when_cover_costs_more_than_it_pays_only_the_corridor_will_do(premium, account):
    last_age = POLICY.assume(term=1, premium=premium, coi_rate=1, coi_discount_rate=0).run()
    assert last_age.frame.loc[1, "account"] == approx(account)
    assert all(last_age.checks.values())


@pytest.mark.parametrize(
    ("check", "broken"),
    [
        ("check_account", {"additional": "face_amount - account_start"}),
        ("check_account", {"interest_credited": "account_start * credited_i"}),
        ("check_policies", {"stay": "1 - q - 0.01"}),
        ("check_assets", {"increase_in_reserve": "reserve - reserve[t-1]"}),
    ],
)
def test_a_broken_line_fails_its_check(check, broken):
    assert POLICY.run().checks[check]
    assert not POLICY.assume(broken).run().checks[check]


def test_the_charge_for_cover_is_a_term_of_the_contract():
    by_multiple = POLICY.assume(coi_multiple=1.25, mortality_factor=0.5)
    assert list(by_multiple.run().frame.account) == approx(list(POLICY.run().frame.account))
    ranked = POLICY.assume(coi_multiple=1.25).sensitivity().ranked
    expected = POLICY.assume(mortality_factor=1.1).run().measures.npv
    assert ranked.loc["mortality_rate", "npv_up"] == approx(expected)


def test_a_portfolio_can_mix_the_types():
    book = POLICY.portfolio(pd.DataFrame({"death_benefit_type": ["A", "B", "B"]}))
    a, b = (POLICY.assume(death_benefit_type=each).run().measures.npv for each in "AB")
    assert a != approx(b)
    assert book.measures.npv == approx(a + 2 * b)


def test_a_corridor_below_1_is_refused():
    assert "must be from 1 to 20" in error_of(POLICY.assume, corridor=0.9)
