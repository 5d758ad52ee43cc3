"""The rules for business in force, on figures that can be worked by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import profitframe as pf
from tests.analysis.portfolio.test_references import PRESENT, built, drawn_basis
from tests.reference import in_force
from tests.support.files import FAULTS, error_of, row_named, sheets_of, write_csv
from tests.support.recalculation import edit, summary_value

TERM = pf.build(
    "conventional",
    term=4,
    premium=100,
    death_benefit=1000,
    mortality_rate=0.02,
    expense=10,
    interest=0,
    hurdle_rate=0,
)


def book(**columns):
    return pd.DataFrame({name: np.atleast_1d(values) for name, values in columns.items()})


def npv(basis, **columns):
    return basis.portfolio(book(**columns)).measures.npv


def test_the_check_figure_at_duration_5():
    """From two separate plain implementations of the pricing specification."""
    q = [0.001 + 0.0002 * year for year in range(10)]
    basis = pf.build(
        "conventional",
        **{"term": 10, "premium": 600, "death_benefit": 200_000, "mortality_rate": q},
        **{"lapse_rate": [0.1, 0.08, 0.05], "interest": 0.04, "hurdle_rate": 0.09},
        **{"initial_expense": 150, "expense_rate": 0.02, "expense": 30, "claim_expense": 250},
        **{"initial_commission_rate": 0.8, "commission_rate": [0, 0.025]},
        **{"clawback_rate": [0.75, 0.25, 0], "reinsured_share": 0.5, "tax_rate": 0.25},
        **{"reinsurance_rate": [1.1 * each for each in q], "capital_at_risk_rate": 0.003},
    )
    outcome = basis.portfolio(book(duration=5, count=2))
    assert outcome.by_policy["npv"].tolist() == approx([399.3777], abs=5e-5)
    assert outcome.to_dict()["balances"] == approx({"capital": 2 * 300})
    assert outcome.cash_flows["increase_in_capital"].sum() == approx(2 * 300)


def test_a_policy_two_years_in(cli):
    found = cli("portfolio", FAULTS / "term.csv", FAULTS / "policies-in-force.csv", "--json")
    assert found["measures"]["npv"] == approx(100 - 30 / 1.05)
    assert found["measures"]["irr"] is None
    assert found["components"]["premium_paid"] == approx(100)
    assert found["components"]["death_cost"] == approx(-30 / 1.05)


def test_cash_flows_by_group_and_projection_year(tmp_path):
    policies = book(duration=[3, 2, -1, 4], count=[1, 10, 100, 7], group=["a", "a", "b", "b"])
    outcome = TERM.assume(initial_expense=50).portfolio(policies)
    flows = outcome.cash_flows
    assert flows.loc["a", "premium_paid"].tolist() == approx([0, 1100, 980, 0, 0, 0])
    assert flows.loc["b", "initial_expenses"].tolist() == approx([0, -5000, 0, 0, 0, 0])
    assert flows.loc[("b", 3), "death_cost"] == approx(-100 * 0.98 * 20)
    assert outcome.components_by_group.sum(axis=1).tolist() == approx(outcome.by_group["npv"])
    assert outcome.by_policy["npv"].iloc[3] == 0
    assert "row 4: 1 row, with a count of 7, is at or past the end" in outcome.warnings[0]
    assert outcome.totals["premium_paid"].tolist()[:3] == approx([0, 1100, 980 + 10_000])
    assert outcome.detail("in_force").loc[(2, 1), "in_force"].to_dict() == approx(
        {1: 0.98, 2: 0.9604}
    )
    sheets = sheets_of(outcome.to_excel(tmp_path / "book.xlsx"))
    assert row_named(sheets["Run-off"], 2)[1] == approx(980 + 10_000)
    assert row_named(sheets["Components by group"], "Expenses")[1] == approx(-10 - 198)


@pytest.mark.parametrize("short_run", [0, 100])
def test_totals_open_with_what_is_held(short_run, monkeypatch):
    monkeypatch.setattr("profitframe.analysis.portfolio.cohorts._SHORT_RUN", short_run)
    basis = TERM.assume(reserve_method="given", given_reserve=[30, 20, 10, 0])
    totals = basis.portfolio(book(duration=[1, 3], count=[2, 5])).totals
    assert totals["reserve"].tolist() == approx([110, 2 * 20 * 0.98, 2 * 10 * 0.98**2, 0])
    assert totals.loc[0, ["profit", "premium_paid", "signature"]].tolist() == [0, 0, 0]
    assert totals["premium_paid"].tolist() == approx([0, 700, 196, 2 * 100 * 0.98**2])


@pytest.mark.parametrize("product", ["conventional", "unit_linked", "spva"])
def test_every_duration_meets_the_same_scenarios(product, tmp_path):
    values = drawn_basis(product, 1, 3)
    simulated = pf.template(product)._case.text("simulated_input")
    paths = np.random.default_rng(0).uniform(-0.05, 0.1, (3, 9)).tolist()
    rows = [["Scenario", *(f"Year {year}" for year in range(1, 10))]]
    rows += [[number, *path] for number, path in enumerate(paths, 1)]
    basis = built(product, values).assume(scenario_file=write_csv(tmp_path / "paths.csv", rows))
    present, durations = PRESENT.get(product, {}), [-2, 0, 1, 4]
    outcome = basis.portfolio(book(duration=durations).assign(**present), scenarios=3)
    project = getattr(in_force, product)
    expected = np.array(
        [[project(values | present | {simulated: p}, d) for p in paths] for d in durations]
    )
    assert outcome.by_scenario.tolist() == approx(expected.sum(axis=0))
    assert outcome.by_policy["npv"].tolist() == approx(expected.mean(axis=1))
    assert all(outcome.checks.values())


def test_scenarios_do_not_move_the_reserves_of_a_policy_in_force():
    basis = TERM.assume(interest=0.04, maturity_benefit=300, reserve_method="net_premium")
    basis = basis.assume(rate_mean=0.04, rate_sd=0.02)
    following, stated = (
        each.portfolio(book(duration=[1, 3, -1]), scenarios=5).by_scenario.tolist()
        for each in (basis, basis.assume(valuation_interest=0.04))
    )
    assert following == approx(stated) and len(set(stated)) == 5


@pytest.mark.parametrize(
    ("changes", "wanted"),
    [
        ({"reserve_method": "net_premium", "interest": [0.02, 0.03]}, "valuation_interest"),
        (
            {"premium_method": "equivalence", "expense_inflation": [0, 0.1, 0]},
            "pricing_expense_inf",
        ),
    ],
)
def test_todays_rates_do_not_reprice_an_old_policy(changes, wanted):
    assert f"Give {wanted}" in error_of(npv, TERM.assume(**changes), duration=2)
    assert npv(TERM.assume(**changes), duration=0) == approx(
        TERM.assume(**changes).run().measures.npv
    )


def test_a_reserve_that_follows_experience_is_in_todays_money():
    basis = TERM.assume(reserve_method="gross_premium", expense_inflation=0.2, premium=20)
    outcome = basis.portfolio(book(duration=2))
    assert outcome.to_dict()["balances"] == approx({"reserve": 10 + 0.98 * 12})
    assert outcome.measures.npv == approx(0, abs=1e-9) and not outcome.warnings

    of_its_own = basis.assume(valuation_expense_inflation=0.2).portfolio(book(duration=2))
    assert of_its_own.to_dict()["balances"] == approx({"reserve": 1.44 * (10 + 0.98 * 12)})
    assert "Give valuation_expense as it was at issue" in of_its_own.warnings[0]


def test_a_premium_that_follows_todays_expense_is_doubted():
    basis = TERM.assume(premium_method="equivalence", premium=0, expense_inflation=0.05)
    assert "Give pricing_expense as it was" in basis.portfolio(book(duration=2)).warnings[0]
    assert not basis.assume(pricing_expense=9).portfolio(book(duration=2)).warnings


def test_a_riders_own_measures_are_added_up():
    values = drawn_basis("glwb", 1, 1) | {"current_fund": 300}
    outcome = built("glwb", values).portfolio(book(duration=[0, 2], count=[1, 3]))
    expected = [-in_force.glwb(values, duration) for duration in (0, 2)]
    assert outcome.by_policy["net_liability"].tolist() == approx(expected)
    assert outcome.measures.net_liability == approx(expected[0] + 3 * expected[1])
    assert built("glwb", values).portfolio(book(count=1, term=6)).measures.irr is None


def test_an_opened_policy_in_force_has_no_irr_or_payback():
    result = TERM.assume(expense=[0, 200, 0]).portfolio(book(duration=1)).open(1)
    assert (result.measures.irr, result.measures.payback_year) == (None, None)
    assert "IRR" not in repr(result)


def test_a_premium_by_equivalence_is_that_of_the_issue():
    basis = TERM.assume(premium_method="equivalence", pricing_interest=0, interest=[0.1, 0.5])
    assert npv(basis, duration=3) == approx((30 - 10) * 1.1 - 20)


@pytest.mark.parametrize(
    ("product", "changes", "columns", "message"),
    [
        ("unit_linked", {}, {}, "needs current_fund"),
        ("universal_life", {}, {}, "needs current_fund"),
        ("glwb", {}, {"initial_fund": 90}, "needs current_fund"),
        ("spva", {}, {"current_fund": 1}, "needs current_guarantee"),
        ("guarantee", {"ratchet": "yes"}, {"current_fund": 1}, "needs current_guarantee"),
        ("guarantee", {"roll_up_rate": 0.01}, {"current_fund": 1}, "needs current_guarantee"),
        ("unit_linked", {}, {"current_fund": None}, "row 1: current_fund is blank"),
        ("guarantee", {}, {"current_fund": 1, "issue_year": 2020}, "issue_year cannot be a column"),
        (
            "guarantee",
            {"death_guarantee": 900},
            {"current_fund": 1, "current_guarantee": 950},
            "one current_guarantee cannot be both",
        ),
    ],
)
def test_what_is_needed_and_absent(product, changes, columns, message):
    assert message in error_of(npv, pf.template(product).assume(**changes), duration=2, **columns)


def test_a_guarantee_that_has_not_moved_needs_no_column():
    basis = pf.template("guarantee").assume(periods_per_year=1, mortality_rate=0, fee_rate=0)
    basis = basis.assume(growth=0, management_fee=0, return_volatility=0)
    assert npv(basis, duration=9, current_fund=600) == approx(-400 * np.exp(-0.03))


def test_mortality_improves_from_the_valuation_date():
    basis = pf.template("guarantee").assume(periods_per_year=1)
    older = basis.assume(issue_age=59, term=6, initial_fund=800).run().measures.npv
    assert npv(basis, duration=4, current_fund=800) == approx(older)


def test_an_account_that_cannot_meet_its_charges_is_named():
    basis = pf.template("universal_life").assume(premium=[3000, 0])
    outcome = basis.portfolio(book(duration=[15, 15], current_fund=[90_000, 10]))
    assert outcome.by_policy["npv"].iloc[1] == 0 and all(outcome.checks.values())
    assert "row 2: the account cannot meet" in outcome.warnings[0]


def test_own_lines_count_from_issue_unless_they_say_otherwise():
    def basis(**facts):
        return TERM.assume([pf.formula("levy", "t", add_to="expenses", **facts)])

    assert npv(basis(), duration=3) == approx(70 - 4)
    assert "count time from issue: levy" in repr(basis().portfolio(book(duration=3)))
    assert npv(basis(runs_by="projection year"), duration=3) == approx(70 - 1)


def test_a_formula_for_an_economic_input_runs_from_the_valuation_date():
    basis = TERM.assume({"interest": "0.1 * t"})
    assert npv(basis, duration=2) == approx(90 * 1.1 - 20 + 0.98 * (90 * 1.2 - 20))
    assert npv(basis.assume(term=1), duration=-2) == approx(90 * 1.3 - 20)


def test_a_yield_curve_in_place_of_the_interest_line_runs_from_the_valuation_date():
    assert npv(TERM.assume({"i": "0.1 * t"}), duration=3) == approx(90 * 1.1 - 20)


@pytest.mark.parametrize(("per_year", "time"), [(1, "t"), (4, "year")])
def test_inflation_written_by_hand_is_doubted(per_year, time):
    basis = TERM.assume(
        {"expenses": f"expense * (1 + expense_inflation) ^ ({time} - 1)"},
        **{"periods_per_year": per_year, "expense_inflation": 0.1},
    )
    assert "expenses counts time from issue" in basis.portfolio(book(duration=1)).warnings[0]


def test_an_own_balance_with_an_unknown_past_must_be_given():
    pot = pf.formula("pot", "pot[t-1] + 0.5 * cash_flow", kind="balance")
    basis = TERM.assume([pot, pf.formula("bonus", "0.1 * pot[t-1]", add_to="expenses")])
    assert "needs current_pot" in error_of(npv, basis, duration=3)
    assert npv(basis, duration=3, current_pot=200) == approx(70 - 20)


def test_an_own_sum_over_the_term_cannot_reprice():
    basis = TERM.assume({"premium": "SUM(q * in_force[t-1]) * 1000"})
    assert "premium uses periods before the valuation date" in error_of(npv, basis, duration=1)
    shown = TERM.assume([pf.formula("all", "SUM(signature)", kind="balance", result="yes")])
    outcome = shown.portfolio(book(duration=[0, 3]))
    assert np.isnan(outcome.by_policy["all"].iloc[1]) and outcome.measures["all"] is None
    assert "all uses periods before" in outcome.warnings[0]


def test_a_line_added_to_one_that_restarts_is_added_once():
    bonus = pf.formula("bonus", "100", add_to="fund", kind="amount")
    basis = pf.template("unit_linked").assume([bonus], premium=0, fund_return=0, end_charge_rate=0)
    outcome = basis.portfolio(book(duration=8, current_fund=1000))
    assert outcome.detail("fund")["fund"].tolist() == approx([1100, 1200])


def test_a_custom_model_needs_its_survivors_and_its_own_input_stays_an_input():
    plain = pf.build("custom", {"profit": "10"}, term=3, hurdle_rate=0)
    assert "needs a line in_force" in error_of(npv, plain, duration=1)
    own = pf.build("custom", {"profit": "duration"}, term=3, hurdle_rate=0, duration=0)
    assert npv(own, duration=2) == 6
    warnings = pf.template("custom").portfolio(book(duration=2)).warnings
    assert "taken to count from issue" in warnings[0]


def test_opening_a_policy_as_a_live_workbook(cli, tmp_path, recalculate):
    basis = TERM.assume(interest=[0.1, 0.2], expense_inflation=0.5).to_excel(tmp_path / "t.xlsx")
    policies = write_csv(tmp_path / "p.csv", [["Policy", "duration"], ["A/1", 0], [17, 2]])
    found = cli("portfolio", basis, policies, "--open", 17, "--json")
    expected = 90 * 1.1 - 20 + 0.98 * (85 * 1.2 - 20)
    assert found["measures"]["npv"] == approx(expected)
    assert found["output"].endswith("t-policy-17.xlsx")
    (calculated,) = recalculate([edit(tmp_path / found["output"], premium=110)])
    assert summary_value(calculated, "Net present value") == approx(expected + 11 + 0.98 * 12)
    assert "There is no policy B" in cli("portfolio", basis, policies, "--open", "B", status=2)
