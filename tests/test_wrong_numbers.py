"""Ordinary inputs, one step from the published cases, that are easy to get silently wrong."""

import pandas as pd
import pytest
from pytest import approx

import profitframe as pf
from tests.support.files import FAULTS, TEMPLATES, error_of, write_csv, write_workbook

C, S, G, U = (TEMPLATES / f"{n}.xlsx" for n in ("conventional", "spva", "guarantee", "unit_linked"))
pytestmark = pytest.mark.usefixtures("numpy_only")


def settings(**inputs):
    return [part for name, value in inputs.items() for part in ("--set", f"{name}={value}")]


def term_policy(formulas=(), **changes):
    inputs = {"term": 20, "death_benefit": 100_000, "interest": 0.04, "hurdle_rate": 0.04}
    return pf.build("conventional", formulas, **inputs | changes)


CHANGING_INFLATION = {"term": 7, "expense": 100, "expense_inflation": "8%,8%,8%,8%,8%,2%"}
YEAR_6 = 100 * 1.08**4 * 1.02


@pytest.mark.parametrize("file", [C, U])
def test_inflation_accumulates(cli, file):
    found = cli("run", file, "--json", *settings(**CHANGING_INFLATION, expense_rate=0))
    assert found["lines"]["expenses"][6] == approx(YEAR_6)


def test_inflation_accumulates_in_spva_and_in_months(cli):
    lines = cli("run", S, "--json", *settings(**CHANGING_INFLATION))["lines"]
    assert lines["AP"][5] / lines["AM"][5] == approx(YEAR_6)
    frame = pf.load(S).assume(**CHANGING_INFLATION, periods_per_year=12).run().frame
    assert list((frame.AP / frame.AM).loc[61:72]) == approx([YEAR_6 / 12] * 12)


def test_inflation_accumulates_on_every_basis():
    basis = pf.load(C).assume(
        **CHANGING_INFLATION, premium_method="equivalence", reserve_method="gross_premium"
    )
    year = basis.assume(valuation_expense_inflation="50%,0,10%,0").run().frame.loc[6]
    assert (year.pricing_policy_expense, year.valuation_policy_expense) == approx((YEAR_6, 110))


def test_a_last_surrender_shares_the_reserve_before_maturity(cli):
    found = cli("run", C, "--json", *settings(surrender_share_of_reserve=1, lapse_rate="5%"))
    assert found["measures"]["npv"] == approx(22.61, abs=0.005)
    assert not found["warnings"]
    assert "less than half" in cli("run", C, *settings(lapse_rate="5%"))


@pytest.mark.parametrize("method", ["gross_premium", "zeroised"])
def test_a_whole_share_makes_a_last_surrender_as_costly_as_maturity(method):
    basis = pf.load(C).assume(surrender_share_of_reserve=1, lapse_rate=0.3, reserve_method=method)
    last = basis.assume(periods_per_year=12).run().frame.iloc[-1]
    assert last.surrender_cost + last.maturity_cost == approx((1 - last.q) * 10_000)


def test_a_basis_factor_replaces_the_experience_factor():
    rates = [0.002 * 1.1**year for year in range(20)]
    basis = term_policy(
        mortality_rate=rates, premium=500, reserve_method="net_premium", mortality_factor=0.8
    )
    frame = basis.assume(valuation_mortality_factor=1.2).run().frame
    assert frame.loc[10, "reserve"] == approx(2803.81, abs=0.005)
    for changes, q in (
        ({}, 0.0016),
        ({"pricing_mortality_factor": 1.5}, 0.003),
        ({"pricing_mortality_factor": "x 1.5"}, 0.0024),
        ({"pricing_mortality_rate": 0.01}, 0.01),
        ({"pricing_mortality_rate": 0.01, "pricing_mortality_factor": 1.5}, 0.015),
    ):
        priced = basis.assume(premium_method="equivalence").assume(**changes)
        assert priced.run().frame.loc[1, "pricing_q"] == approx(q)


def test_own_experience_leaves_the_premium_as_it_is(cli, tmp_path):
    formulas = {"mortality_rate": "base_q * 0.99^(t-1)"}
    basis = term_policy(formulas, base_q=0.005, premium_method="equivalence", profit_loading=200)
    found = cli("sensitivity", basis.to_excel(tmp_path / "own.xlsx"), "--json")
    row = next(row for row in found["ranked"] if row["input"] == "base_q")
    assert (row["npv_down"], row["npv_up"]) == approx((807.77, -403.31), abs=0.005)
    assert "The role of base_q is taken to be experience." in found["notes"]


def test_own_contract_terms_move_the_premium():
    basis = term_policy(
        {"death_benefit": "multiple * salary"},
        multiple=4,
        salary=30_000,
        mortality_rate=0.005,
        premium_method="equivalence",
        profit_loading=200,
    )
    assert list(basis.sensitivity().ranked.loc["salary", ["npv_down", "npv_up"]]) == approx(
        [200] * 2
    )


def test_an_input_of_unknown_role_is_left_out_until_it_is_stated():
    costs = pf.formula("death_cost", "q * (death_benefit + extra)")
    inputs = {"mortality_rate": [0.002, 0.02], "premium": 1000, "reserve_method": "zeroised"}
    unsure = term_policy([costs], extra=500, **inputs).sensitivity()
    assert "extra" not in unsure.ranked.index
    assert "extra is left out of the ranking" in unsure.warnings[0]
    stated = term_policy([costs, pf.formula("extra", "", role="experience")], extra=500, **inputs)
    claims = 0.002 / 1.04 + sum(0.998 * 0.98 ** (t - 2) * 0.02 / 1.04**t for t in range(2, 21))
    assert stated.sensitivity().ranked.loc["extra", "swing"] == approx(100 * claims)


@pytest.mark.parametrize("formula", ["0.05 * premium_paid", "0.05 * premium_paid * in_force[t-1]"])
@pytest.mark.parametrize("kind", ["amount", ""])
def test_an_own_line_is_added_over_those_in_force(formula, kind):
    basis = pf.load(C).assume([pf.formula("levy", formula, kind=kind)], lapse_rate=0.2)
    totals = basis.portfolio(pd.DataFrame({"premium": [2000], "count": [100]})).totals
    assert totals.loc[5, "levy"] == approx(3941, abs=0.5)


STILL_FUND = {"periods_per_year": 1, "death_guarantee": 1500, "growth": 0, "return_volatility": 0}
STILL_FUND |= {"management_fee": 0, "fee_rate": 0}


def test_guarantee_payments_are_added_over_those_who_get_them():
    basis = pf.load(G).assume(**STILL_FUND, mortality_rate=0.01, lapse_rate=0.1)
    basis = basis.assume(maturity_guarantee=1200, surrender_charge_rate=0.05)
    totals = basis.portfolio(pd.DataFrame({"initial_fund": [1000], "count": [100]})).totals
    assert totals.loc[1, "death_shortfall"] == approx(500)
    assert totals.loc[1, "surrender_charge"] == approx(100 * 0.99 * 0.1 * 50)
    assert totals.loc[10, "maturity_shortfall"] == approx(100 * (0.99 * 0.9) ** 10 * 200)


def test_the_guarantees_npv_is_minus_its_expected_loss(cli):
    found = cli("run", G, "--json", *settings(**STILL_FUND, mortality_rate="5%", lapse_rate="10%"))
    assert found["measures"]["npv"] == approx(-120.45, abs=0.005)
    assert found["measures"]["expected_loss"] == approx(120.45, abs=0.005)


def test_bare_columns_of_returns_are_a_question(cli, tmp_path):
    def simulate(file, status=0):
        quarterly = settings(periods_per_year=4, scenario_file=file)
        return cli("simulate", S, "--json", *quarterly, status=status)

    assert "years or for periods" in simulate(FAULTS / "annual-returns.csv", 2)["errors"][0]
    years = [["Scenario", *(f"Year {n}" for n in range(1, 31))], [1, *[0.0625] * 30]]
    found = simulate(write_csv(tmp_path / "years.csv", years))
    assert (found["npv"]["mean"], found["warnings"]) == (approx(72.49, abs=0.005), [])
    quarters = [["Scenario", *range(1, 29)], [1, *[1.0625**0.25 - 1] * 28]]
    found = simulate(write_csv(tmp_path / "quarters.csv", quarters))
    assert found["npv"]["mean"] == approx(72.49, abs=0.005)
    assert "one for each period" in found["warnings"][0]


def test_a_premium_by_period_is_collected_as_typed(cli):
    found = cli("run", FAULTS / "monthly-premium-by-period.xlsx", "--json")
    assert found["lines"]["premium_paid"][1:13] == [200] * 12
    quarterly = pf.load(S).assume(periods_per_year=4, premium=pf.by_period([900, 100, 0]))
    assert list(quarterly.run().frame.H[:4]) == [900, 100, 0, 0]


def test_other_amounts_by_period_say_that_they_are_annual():
    basis = pf.load(C).assume(periods_per_year=12, annuity_payment=pf.by_period([120, 120]))
    assert "120 is 10 in its period" in basis.run().warnings[0]


def test_a_factor_leaves_the_end_of_the_table_alone(cli):
    file = FAULTS / "whole-life-factor.csv"
    assert cli("run", file, "--json")["measures"]["npv"] == approx(-1000)
    closing = pf.load(file).assume(mortality_rate=[0.2, 0.5, 1], mortality_factor=1)
    assert list(
        closing.sensitivity().ranked.loc["mortality_rate", ["npv_down", "npv_up"]]
    ) == approx([-1000] * 2)


@pytest.mark.parametrize("per_year", [1, 12])
@pytest.mark.parametrize("product", ["spva", "unit_linked", "guarantee", "glwb"])
def test_nobody_outlives_the_table_in_any_product(product, per_year):
    basis = pf.template(product).assume(
        term=2,
        periods_per_year=per_year,
        mortality_rate=[0.1, 1],
        mortality_factor=0.5,
        lapse_rate=0,
    )
    frame = (basis.assume(annuitization_rate=0) if product == "spva" else basis).run().frame
    assert frame["P" if product == "spva" else "in_force"].iloc[-1] == approx(0, abs=1e-12)


@pytest.mark.parametrize("age", [40, 62])
def test_a_formula_cannot_change_the_term(cli, tmp_path, age):
    file = (
        pf.load(C).assume({"term": "65 - issue_age"}, issue_age=age).to_excel(tmp_path / "t.xlsx")
    )
    assert "cannot change the number of periods" in cli("run", file, status=2)


def test_a_formula_cannot_change_the_periods_or_a_choice():
    assert "number of periods" in error_of(pf.load(S).assume({"periods_per_year": "12"}).run)
    assert "is a choice" in error_of(pf.load(C).assume, {"reserve_method": "1"})


@pytest.mark.parametrize("benefit", [10_000_000, 3e11])
def test_rounding_has_no_irr(benefit):
    basis = term_policy(
        [pf.formula("check_no_profit", "profit")],
        term=5,
        death_benefit=benefit,
        maturity_benefit=benefit,
        mortality_rate=0.005,
        premium_method="equivalence",
        reserve_method="net_premium",
    )
    result = basis.run()
    assert (result.measures.irr, result.measures.irr_roots) == (None, ())
    assert result.measures.payback_year is None
    assert all(result.checks.values())
    assert basis.measure("irr").isna().all()
    assert basis.portfolio(pd.DataFrame({"term": [5], "count": [1000]})).measures.irr is None
    assert not basis.assume(profit_loading=benefit * 1e-8).run().checks["check_no_profit"]


def test_an_irr_on_borrowing_says_so(cli):
    borrowing = settings(reserve_method="none", hurdle_rate="4%")
    found = cli("solve", C, "--for", "premium", "--target", "irr = 12%", "--json", *borrowing)
    assert "higher is worse" in found["warnings"][-1]
    assert "higher is worse" in cli("run", C, *borrowing)
    assert "higher is worse" not in cli("run", C)


@pytest.mark.parametrize("name", ["pv_premiums", "payback", "reserve_loss"])
def test_a_special_name_is_reported(cli, tmp_path, name):
    sheets = {
        "Assumptions": [["Product", "custom"], ["term", 3], ["hurdle_rate", 0.1]],
        "Formulas": [["Line", "Formula"], ["profit", 10], [name, "100 / 1.1^(t-1)"]],
    }
    found = cli("run", write_workbook(tmp_path / "own.xlsx", sheets), "--json")
    assert found["warnings"][0].startswith(f"Formulas!B3: {name} is a special name")
