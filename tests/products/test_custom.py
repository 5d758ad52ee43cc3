import pytest
from pytest import approx

import profitframe as pf
from tests.support.files import error_of, example, shared, write_workbook


def test_lifelibs_basic_term_sample():
    result = example("lifelib-basic-term").run()
    assert result.frame["premium_pp"][1] == 94.84
    assert result.measures.npv == approx(910.920661, abs=5e-7)


def test_it_matches_lifelibs_own_workbook_column_by_column():
    comparison = (
        example("lifelib-basic-term").run().compare(shared("lifelib_basic_term_sample.xlsx"))
    )
    assert comparison.match
    columns = {"net_cf", "premiums", "claims", "expenses", "commissions", "pols_if", "mort_rate"}
    assert columns | {"sum_assured"} <= set(comparison.to_dict()["compared"])


def test_a_change_on_our_side_is_named_against_lifelib():
    ours = example("lifelib-basic-term").assume(expense_maint=61).run()
    comparison = ours.compare(shared("lifelib_basic_term_sample.xlsx"))
    assert [cause.line for cause in comparison.causes] == ["expense_maint"]


def test_a_model_typed_with_no_python(tmp_path):
    sheets = {
        "Assumptions": [
            ("Product", "Custom"),
            ("Term", 3),
            ("Hurdle rate", "10%"),
            ("Annual fee:", 110),
        ],
        "Formulas": [
            ("Line", "Formula", "Label", "Opening", "Closing"),
            ("Cash flows",),
            ("alive", "=alive[t-1] * LOOKUP(survival, t)", None, 1),
            ("profit", "annual_fee * alive", "Profit", -50),
            ("check_nothing_lost", "alive - 0.5^t"),
        ],
        "Survival": [("Year", "p"), (1, 0.5), (2, 0.5), (3, 0.5)],
    }
    result = pf.load(write_workbook(tmp_path / "own.xlsx", sheets)).run()
    assert result.measures.npv == approx(-50 + 50 + 27.5 / 1.21 + 13.75 / 1.331)
    assert result.to_dict()["years"] == [0, 1, 2, 3]
    assert result.checks == {"check_nothing_lost": True}


def test_signature_is_the_earnings_where_there_is_one():
    lines = {"profit": "100", "signature": "profit / 2", "discounted_premium": "500"}
    measures = pf.build("custom", lines, term=1, hurdle_rate=0).run().measures
    assert (measures.npv, measures.profit_margin) == (50, 0.1)


@pytest.mark.parametrize("lines", [{"x": "t"}, {"profit": "t"}])
def test_with_no_profit_or_no_discounting_there_is_no_npv(lines, tmp_path):
    basis = pf.build("custom", lines, term=2)
    assert basis.run().measures.npv is None
    assert "Name a line profit" in error_of(basis.measure, "npv")
    assert basis.run().to_excel(tmp_path / "out.xlsx").exists()


def test_a_misspelt_built_in_input_is_not_taken_for_ones_own():
    message = error_of(pf.build, "custom", {"x": "t"}, term=2, periods_per_yr=12)
    assert "Did you mean periods_per_year?" in message


def test_an_input_that_nothing_uses_draws_a_warning():
    assert (
        "spare has no effect" in pf.build("custom", {"x": "t"}, term=2, spare=1).run().warnings[0]
    )


def test_a_formula_can_stand_in_for_a_products_input(spva):
    result = spva.assume({"lapse_rate": "1% * t"}).run()
    assert result.frame["D"].tolist() == approx([0.01 * year for year in range(1, 8)])
    assert "a formula takes its place" in result.warnings[0]


def with_a_table(tmp_path, table, *scenarios):
    sheets = {
        "Assumptions": [("Product", "custom"), ("term", 1), ("hurdle_rate", 0), ("units", 1)],
        "Formulas": [("Line", "Formula"), ("profit", "units * LOOKUP(prices, t, 1)")],
        "Prices": table,
        "Scenarios": scenarios,
    }
    return pf.load(write_workbook(tmp_path / "own.xlsx", sheets))


@pytest.mark.parametrize(
    ("heading", "cell", "first_column"),
    [("Units", 100, 100), ("Units", "pence", 7), ("Label", "First", 7), ("Note", 3, 7)],
)
def test_a_column_of_figures_is_not_taken_for_remarks(tmp_path, heading, cell, first_column):
    basis = with_a_table(tmp_path, [("Year", heading, "Price"), (1, cell, 7), (2, cell, 8)])
    assert basis.run().measures.npv == first_column


def test_a_scenario_grid_has_labels_and_an_input_named_like_a_remark(tmp_path):
    grid = [("Input", "Label", "More"), ("term", "Term", 2), ("units", "Units held", 10)]
    basis = with_a_table(tmp_path, [("Year", "Price"), (1, 7), (2, 8)], *grid)
    assert basis.sensitivity().scenarios["npv"].to_dict() == {"Base": 7, "More": 150}
