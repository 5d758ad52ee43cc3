import pytest
from pytest import approx

import profitframe as pf
from tests.support.files import SPVA_NPV, error_of, example, sheets_of

pytestmark = pytest.mark.usefixtures("numpy_only")


def test_the_premium_for_a_profit_of_50():
    assert example("siu-endowment").assume(hurdle_rate=0.04).solve(
        "premium", "npv = 50"
    ).value == approx(1943.24, abs=0.005)


def test_the_premium_for_a_margin_of_5_per_cent():
    assert example("dickson-term-reserved").solve("Premium", "profit_margin = 5%").value == approx(
        1575.21, abs=0.005
    )


def test_the_risk_charge_that_makes_70_per_cent_of_scenarios_pay(spva):
    solution = spva.solve("risk_charge_rate", "P(npv > 0) = 70%", scenarios=40_000)
    # Sampling moves the probability by 0.23%, which moves the charge by 0.001%.
    assert solution.value == approx(0.01543, abs=0.00005)
    assert solution.basis.simulate().npv["probability_of_loss"] == approx(0.3, abs=1.01 / 40_000)


def test_the_guarantee_at_which_the_5th_percentile_breaks_even():
    solution = example("wu-unit-linked").solve("gmmb_share", "p5(npv) = 0", scenarios=100_000)
    assert solution.value == approx(0.921, abs=0.007)


def test_a_mean(spva):
    assert spva.solve("policy_fee", "mean(npv) = 0", scenarios=500).basis.simulate().npv[
        "mean"
    ] == approx(0, abs=1e-7)


def test_a_row_is_scaled_and_its_first_year_reported(spva, tmp_path):
    solution = spva.solve("commission_rate", "npv = 0")
    assert solution.value == approx(0.04 + SPVA_NPV * 1.08 / 0.63 / 25_000)
    solved = pf.load(solution.to_excel(tmp_path / "solved.xlsx")).run()
    assert solved.frame["AL"].tolist() == approx([solution.value, *[0] * 6])
    deferred = spva.assume(expense=[0, 10, 20]).solve("expense", "npv = 0")
    assert deferred.basis.run().frame["AK"].tolist()[:3] == approx(
        [0, deferred.value, 2 * deferred.value]
    )


def test_an_irr_is_found_from_where_there_is_none():
    basis = example("dickson-term-reserved").assume(premium=1)
    assert basis.run().measures.irr is None
    assert basis.solve("premium", "IRR = 12%").basis.assume(
        hurdle_rate=0.12
    ).run().measures.npv == approx(0, abs=1e-6)


def test_an_input_that_is_zero_or_follows_another():
    basis = example("dickson-term-reserved")
    assert basis.solve("maturity_benefit", "npv = 0").basis.run().measures.npv == approx(
        0, abs=1e-7
    )
    assert basis.solve("reserve_interest", "npv = 0").basis.run().measures.npv == approx(
        0, abs=1e-7
    )


def test_out_of_reach_gives_the_nearest(spva):
    solution = spva.solve("commission_rate", "npv = 1000")
    assert (solution.reached, solution.value) == (False, 0)
    assert solution.achieved == approx(SPVA_NPV + 1000 * 0.63 / 1.08)
    hill = pf.build(
        "custom", {"profit": "5 - (x - 3) * (x - 3)"}, term=1, hurdle_rate=0, x=1
    ).solve("x", "npv = 6")
    assert (hill.reached, hill.value) == (False, approx(3, abs=1e-4))


def test_a_large_value_is_taken_for_a_slip_only_if_someone_typed_it():
    basis = pf.template("custom")
    solution = basis.solve("hurdle_rate", "npv = 10")
    assert solution.basis.run().warnings == []
    (warning,) = basis.assume(hurdle_rate=solution.value).run().warnings
    assert "unusually large" in warning


def test_a_jump_across_the_target_is_not_a_solution():
    step = pf.build("custom", {"profit": "IF(x > 2, 10, 0)"}, term=1, hurdle_rate=0, x=1)
    assert not step.solve("x", "npv = 5").reached


@pytest.mark.parametrize(
    ("name", "target", "message"),
    [
        ("premium", "npv", "it cannot be read"),
        ("premium", "nvp = 5", "There is no measure nvp"),
        ("premium", "irr = 12", "with its sign"),
        ("premium", "sd(npv) = 1", "sd is not a statistic"),
        ("premum", "npv = 0", "Did you mean premium?"),
        ("term", "npv = 0", "cannot be solved for"),
        ("hurdle_rate", "irr = 5%", "has no effect on irr"),
        ("earned_rate", "mean(npv) = 0", "The scenarios replace earned_rate"),
    ],
)
def test_what_cannot_be_solved(spva, name, target, message):
    assert message in error_of(spva.solve, name, target)


def test_a_closing_rate_of_1_stays_when_mortality_is_scaled():
    values = {"term": 2, "premium": 600, "death_benefit": 1000, "interest": 0, "hurdle_rate": 0}
    for_life = pf.build("conventional", **values, mortality_rate=[0.1, 1])
    solution = for_life.solve("mortality_rate", "npv = 50")  # 600 * (2 - q) - 1000
    assert solution.value == approx(0.25)
    assert solution.basis.run().frame.q.tolist()[1:] == approx([0.25, 1])


def test_any_result_of_a_model_with_no_profit():
    fund = pf.formula("fund", "(fund[t-1] + saving) * 1.1", result=True)
    model = pf.build("custom", [fund], term=2, saving=1)
    assert model.solve("saving", "fund = 462").value == approx(200)
    table = model.solve("saving", "fund = 462", grid={"term": [1, 2]})
    assert table.grid["value"].tolist() == approx([420, 200])


def test_an_input_that_is_absent_can_be_solved_for_but_not_one_with_a_formula():
    basis = pf.template("conventional")
    half = basis.run().measures.npv / 2
    assert basis.solve("tax_rate", f"npv = {half!r}").value == approx(0.5)
    defined = basis.assume({"expense_rate": "0.05"})
    assert "comes from a formula" in error_of(defined.solve, "expense_rate", "npv = 0")


def test_a_target_that_is_missed_is_a_warning_in_the_workbook(tmp_path):
    solution = pf.template("term").solve("expense", "npv = 1000000")
    assert solution.warnings[0].startswith("No value gives npv = 1000000.")
    cells = [row[0] for row in sheets_of(solution.to_excel(tmp_path / "missed.xlsx"))["Summary"]]
    assert cells[cells.index("Warnings") + 1] == solution.warnings[0]
    assert cells.count(solution.warnings[0]) == 1
