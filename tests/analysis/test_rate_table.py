from zipfile import ZipFile

import pytest
from pytest import approx

import profitframe as pf
from tests.support.files import error_of, row_named, sheets_of

TERM = pf.template("term")
NET = pf.build(
    "conventional",
    term=5,
    issue_age=40,
    mortality_table={age: age / 1000 for age in range(30, 60)},
    death_benefit=1000,
    premium=1,
    interest=0.05,
    hurdle_rate=0.05,
)

pytestmark = pytest.mark.usefixtures("numpy_only")


def net_premium(age, term):
    alive, assurance, annuity = 1, 0, 0
    for year in range(term):
        annuity += alive / 1.05**year
        assurance += alive * (age + year) / 1000 / 1.05 ** (year + 1)
        alive *= 1 - (age + year) / 1000
    return 1000 * assurance / annuity


def test_each_cell_is_its_net_premium_and_one_beyond_the_table_is_marked(cli):
    NET.to_excel("net.xlsx")
    sides = "--grid", "issue age=30,40,55", "--grid", "term=5,10"
    found = cli(
        "solve", "net.xlsx", "--for", "premium", "--target", "npv = 0", *sides, "--json", status=1
    )
    *solved, beyond = found["grid"]
    assert [(cell["issue_age"], cell["term"]) for cell in solved[:3]] == [
        (30, 5),
        (30, 10),
        (40, 5),
    ]
    for cell in solved:
        assert cell["reached"]
        assert cell["value"] == approx(net_premium(cell["issue_age"], cell["term"]))
    assert (beyond["value"], beyond["reached"], found["reached"]) == (None, False, False)
    assert "age 60" in beyond["reason"]
    assert "no solution in 1 of the 6" in found["warnings"][0]

    table = sheets_of(found["output"])["Rate table"]
    assert table[0][0] == "Rate table: Conventional life policy"
    assert table[-2][0] == "Premium: a year's total, paid in advance."
    assert table[-1][0] == "In every cell: death benefit 1000."
    assert table[3][:3] == ["Issue age", "Term 5", "Term 10"]
    assert row_named(table, 55)[1:3] == [approx(net_premium(55, 5)), "no solution"]
    assert "xl/charts/chart1.xml" in ZipFile(found["output"]).namelist()
    assert pf.load(found["output"]).run().measures.npv == approx(NET.run().measures.npv)


@pytest.mark.parametrize(
    ("name", "target", "grid"),
    [
        ("premium", "irr = 12%", {"issue_age": [25, 58], "tax_rate": ["0%", "x 1.2"]}),
        ("lapse_rate", "npv = 250", {"premium": [500, 520]}),
        ("reserve_interest", "npv = 300", {"interest": [0.03, 0.05]}),
        ("premium", "profit_margin = 5%", {"reserve_method": ["none", "zeroised"], "term": [8]}),
    ],
)
def test_each_value_meets_the_target_in_a_run_of_its_own(name, target, grid):
    table = TERM.solve(name, target, grid=grid)
    assert table.reached
    for point, value in table.grid["value"].items():
        single = TERM.assume(**dict(zip(grid, point, strict=True))).solve(name, target)
        assert (single.reached, single.value) == (True, approx(value, rel=1e-8))
        assert table.measures.loc[point, "npv"] == approx(single.basis.run().measures.npv)


def test_a_target_that_some_cells_cannot_meet():
    table = NET.solve("expense", "npv = 0", grid={"premium": [10, 100]})
    assert table.grid["reached"].tolist() == [False, True]
    assert table.grid["value"].iloc[1] == approx(100 - net_premium(40, 5))
    assert "no solution" in repr(table)


def test_a_schedule_of_benefits_over_several_terms_is_warned_of():
    decreasing = NET.assume(death_benefit=[1000, 800, 600, 400, 200], premium=[1, 0])
    (warning,) = decreasing.solve("premium", "npv = 0", grid={"term": [3, 5]}).warnings
    assert "same yearly figures for death_benefit:" in warning
    assert not decreasing.solve("premium", "npv = 0", grid={"issue_age": [30]}).warnings


def test_checks_and_cautions_are_those_of_the_cells():
    watched = NET.assume({"check_cheap": "premium_paid > 45"})
    assert watched.run().checks["check_cheap"]
    table = watched.solve("premium", "npv = 0", grid={"issue_age": [30, 50]})
    assert not table.checks["check_cheap"]
    assert "issue_age 50" in repr(table)


def test_a_statistic_is_solved_cell_by_cell():
    basis = pf.template("unit_linked").assume(term=4)
    table = basis.solve("end_charge_rate", "mean(npv) = 0", grid={"term": [3, 5]}, scenarios=200)
    for (term,), value in table.grid["value"].items():
        solved = basis.assume(term=term, end_charge_rate=value).simulate(200)
        assert solved.npv["mean"] == approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({"premium": [1, 2]}, "cannot be a side of the grid"),
        ({"term": [5, 5]}, "one value twice"),
        ({"term": []}, "Give each input a few values"),
        ({"issue_age": [70, 80]}, "no value for attained age 70"),
        ({"issue_age": [30, 400]}, "issue_age is 400"),
        ({"isue_age": [30]}, "Did you mean issue_age"),
    ],
)
def test_a_grid_that_makes_no_sense_is_refused(grid, message):
    assert message in error_of(NET.solve, "premium", "npv = 0", grid=grid)
