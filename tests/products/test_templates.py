import pytest
from pytest import approx

import profitframe as pf
from tests.support.files import sheets_of

CONTRACTS = ["term", "whole_life", "endowment", "annuity", "universal_life"]


@pytest.mark.parametrize("name", CONTRACTS)
def test_a_new_contract_is_one_that_an_office_would_sell(cli, name):
    cli("new", name)
    assert {"Mortality", "Scenarios", "Formulas"} <= sheets_of(f"{name}.xlsx").keys()
    result = pf.load(f"{name}.xlsx").run()
    assert (result.warnings, all(result.checks.values())) == ([], True)
    assert 0.1 < result.measures.irr < 0.2
    assert 0.01 < result.measures.profit_margin < 0.1


def test_new_alone_lists_them(cli):
    assert {*CONTRACTS, "spva", "custom"} <= cli("new", "--json")["templates"].keys()
    assert "Immediate life annuity" in cli("new")
    assert "Did you mean whole_life?" in cli("new", "whole_live", status=2)


def test_the_table_is_the_standard_ultimate_one():
    """Dickson, Hardy and Waters give ä at 65 and 5% as 13.5498."""
    frame = pf.template("annuity").assume(valuation_interest=0.05, valuation_mortality_factor=1)
    assert frame.run().frame.loc[1, "valuation_annuity"] == approx(13.5498, abs=5e-5)


def test_a_contract_for_life_serves_older_ages_and_warns_of_younger():
    older = pf.template("whole_life").assume(issue_age=70)
    assert older.run().measures.npv == approx(older.assume(term=51).run().measures.npv)
    assert "Raise term" in older.assume(issue_age=25).run().warnings[0]


def test_a_contract_for_life_takes_rates_by_year_too():
    by_year = pf.template("whole_life").assume(mortality_rate=[0.01, 0.02, 1], term=3).run()
    assert (by_year.frame.loc[3, "in_force"], by_year.warnings) == (0, [])
