"""Every doubt reaches the user, by every command, in the terminal, the JSON and the workbook."""

import math

import pandas as pd
import pytest
from pytest import approx

import profitframe as pf
from tests.support.files import FAULTS, TEMPLATES, error_of, sheets_of, write_csv, write_workbook

C = TEMPLATES / "conventional.xlsx"
FEW = ("--scenarios", 20)
COMMANDS = {
    "run": (),
    "explain": ("profit",),
    "compare": ("theirs.csv",),
    "sensitivity": (),
    "simulate": FEW,
    "solve": ("--for", "fee_rate", "--target", "npv = 0"),
    "price": FEW,
    "study": (*FEW, "--no-sensitivities"),
    "portfolio": ("policies.csv",),
    "bridge": ("basis.xlsx",),
}


def text_of(workbook):
    rows = (row for sheet in sheets_of(workbook).values() for row in sheet)
    return " ".join(str(cell) for row in rows for cell in row if cell is not None)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_shows_the_same_checks_and_warnings(cli, tmp_path, command):
    basis = pf.template("guarantee").assume(
        {"check_never": "1"}, term=1, periods_per_year=1, management_fee=0.3
    )
    basis.to_excel(tmp_path / "basis.xlsx")
    write_csv(tmp_path / "policies.csv", [["initial_fund"], [1000]])
    write_csv(tmp_path / "theirs.csv", [["Year", 0, 1], ["profit", *basis.run().frame.profit]])
    arguments = command, "basis.xlsx", *COMMANDS[command]

    found = cli(*arguments, "--json", status=1)
    assert found["checks"]["check_never"] is False
    assert found["checks"]["check_exits"] is True
    assert any("management_fee is 30%" in warning for warning in found["warnings"])
    assert found["diagnostics"][0]["severity"] == "failure"
    views = [] if command == "explain" else [text_of(found["output"])]
    for text in (*views, cli(*arguments, status=1)):
        assert "check_never is out by 1" in text
        assert "management_fee is 30%" in text


def test_a_check_that_fails_in_one_scenario_names_it(numpy_only):
    basis = pf.template("spva").assume({"check_no_crash": "earned_rate < -28%"})
    assert basis.run().checks["check_no_crash"]
    simulation = basis.simulate(5000)
    assert not simulation.checks["check_no_crash"]
    scenario = simulation.to_dict()["diagnostics"][0]["message"].split()[-1].rstrip(".")
    assert simulation.scenario(scenario).frame.A.min() < -0.28


def test_simulate_and_portfolio_warn_as_run_does(cli, tmp_path):
    short = TEMPLATES / "glwb.xlsx", "--set", "term=30", "--json"
    warnings = cli("run", *short)["warnings"]
    assert "some lives outlast the term" in warnings[0]
    assert cli("simulate", *short, *FEW)["warnings"] == warnings
    ages = write_csv(tmp_path / "ages.csv", [["issue_age"], [25], [80]])
    assert "issue_age has no effect" in cli("portfolio", C, ages)


def test_a_new_expense_that_misses_profit(cli):
    found = cli("run", FAULTS / "new-expense-not-in-profit.xlsx", "--json")
    assert any("claim_cost is shown, but never reaches profit" in w for w in found["warnings"])


@pytest.mark.parametrize("total", ["expenses", "-unallocated"])
def test_add_to_brings_a_line_into_profit(tmp_path, total):
    plain = pf.template("unit_linked")
    levy = pf.formula("levy", "1% * premium_paid", add_to=total)
    result = pf.load(plain.assume([levy]).to_excel(tmp_path / "levy.xlsx")).run()
    assert list((plain.run().frame.profit - result.frame.profit)[1:]) == approx([52 * 1.05] * 10)
    assert not result.warnings


def test_add_to_at_time_0_and_its_faults():
    plain = pf.template("conventional")
    medical = pf.formula("medical", 0, opening=40, add_to="initial_expenses")
    assert plain.assume([medical]).run().measures.npv == approx(plain.run().measures.npv - 40)
    assert not plain.assume([pf.formula("memo", "premium_paid", add_to="nothing")]).run().warnings
    assert "time 0" in error_of(plain.assume, [pf.formula("x", 0, opening=40, add_to="expenses")])
    assert "Did you mean expenses" in error_of(plain.assume, [pf.formula("x", 1, add_to="expnses")])


def test_survival_counted_twice():
    levy = pf.formula("levy", "5 * in_force[t-1]", kind="amount", add_to="expenses")
    assert "counted twice" in pf.template("conventional").assume([levy]).run().warnings[0]


def test_a_generator_far_from_the_workbooks_return(cli):
    found = cli("simulate", FAULTS / "simulate-ignores-fund-return.xlsx", "--json", *FEW)
    assert "fund_return is 3.00%" in found["warnings"][0]
    assert f"a mean of {math.exp(0.074928 + 0.15**2 / 2) - 1:.2%}" in found["warnings"][0]
    assert "interest is 7.00%" in cli("simulate", C, "--set", "interest=4%,4%,7%", *FEW)


@pytest.mark.parametrize("product", ["spva", "conventional", "unit_linked"])
def test_the_templates_generators_agree_with_their_returns(product):
    assert not pf.template(product).simulate(5).warnings


def test_a_volatility_alone_centres_on_the_workbooks_return(numpy_only):
    inputs = {"term": 2, "rate": [0.03, 0.2], "return_volatility": 0.1, "simulated_input": "rate"}
    result = pf.formula("log_return", "LN(1 + rate)", result=True)
    statistics = pf.build("custom", [result], **inputs).simulate(20_000).statistics
    assert statistics["mean"] == approx(math.log(1.2), abs=3 * statistics["mean_se"])
    assert statistics["sd"] == approx(0.1, rel=0.02)


def test_scenarios_named_like_shifts(cli):
    found = cli("run", FAULTS / "scenario-deltas.xlsx", "--json")
    named = [warning.split('"')[1] for warning in found["warnings"] if "suggests" in warning]
    assert named == ["Lapse +50%", "Interest -1%", "Expenses +10%"]
    assert found["scenarios"][2]["changes"][0]["to"] == "50%"


def with_sheet(tmp_path, title, rows):
    return pf.load(write_workbook(tmp_path / "basis.xlsx", sheets_of(C) | {title: rows}))


def test_the_how_column_settles_a_scenario(tmp_path):
    rows = [
        ["Scenario", "Input", "How", "Value"],
        ["Interest -1%", "interest", "plus", -0.01],
        ["Costs +10%", "expense_rate", "times", 1.1],
        ["Lapses up 5%", "lapse_rate", "set", 0.05],
    ]
    found = with_sheet(tmp_path, "Scenarios", rows).run().to_dict()
    changes = [tuple(row["changes"][0].values()) for row in found["scenarios"][1:]]
    assert changes == [
        ("interest", "4%", "3%"),
        ("expense_rate", "5%", "5.5%"),
        ("lapse_rate", "0%", "5%"),
    ]
    assert not found["warnings"]
    rows[1][2] = "add"
    assert "Scenarios!C2: How cannot be" in error_of(with_sheet, tmp_path, "Scenarios", rows)


def test_shocks_that_lost_their_signs(tmp_path):
    basis = with_sheet(tmp_path, "Shocks", [["Input", "Down", "Up"], ["interest", -0.01, 0.01]])
    assert "set interest to -1% and 1%" in basis.sensitivity().warnings[0]


def test_groups_that_differ_only_in_case(cli):
    found = cli("portfolio", C, FAULTS / "groups-case.csv", "--json")
    assert any("North" in warning and "NORTH" in warning for warning in found["warnings"])


def test_set_supplies_a_required_input(cli, tmp_path):
    rows = [["Product", "conventional"], ["term", 3], ["issue_age", 40], ["premium", 10]]
    file = write_csv(tmp_path / "bare.csv", [*rows, ["interest", 0], ["hurdle_rate", 0]])
    assert "mortality_rate" in cli("run", file, status=2)
    table = write_csv(tmp_path / "q.csv", [["Age", "q"], [40, 0.1], [41, 0.2], [42, 0.3]])
    found = cli("run", file, "--json", "--set", f"mortality_table={table}", "--set", "premium=x 2")
    assert found["measures"]["npv"] == approx(20 * (1 + 0.9 + 0.9 * 0.8))
    assert pf.load(file, mortality_rate=0).run().measures.npv == approx(30)


def test_a_formula_that_mentions_year_leaves_the_by_year_sheet_readable(tmp_path):
    basis = pf.template("conventional").assume({"twice": "year * 2"}, periods_per_year=12)
    frame = pf.load(basis.to_excel(tmp_path / "year.xlsx")).run().frame
    assert list(frame.loc[13, ["twice", "q"]]) == approx([4, 1 - (1 - 0.009009) ** (1 / 12)])


@pytest.mark.parametrize(
    ("product", "inputs", "total", "expected"),
    [
        ("conventional", {}, "initial_expenses", "counts only at time 0"),
        ("unit_linked", {}, "initial_expenses", "counts only at time 0"),
        (
            "conventional",
            {"premium_method": "equivalence"},
            "death_cost",
            "the equivalence premium",
        ),
        ("conventional", {"reserve_method": "gross_premium"}, "expenses", "gross premium reserve"),
        ("guarantee", {"periods_per_year": 1}, "outgo", "the expected loss"),
        ("glwb", {"periods_per_year": 1}, "-profit", "the net liability"),
    ],
)
def test_a_cost_that_misses_a_headline_figure(product, inputs, total, expected):
    basis = pf.template(product).assume([pf.formula("cost", 2, add_to=total)], **inputs)
    assert any(expected in warning for warning in basis.run().warnings)


@pytest.mark.parametrize(("product", "total"), [("guarantee", "expenses"), ("glwb", "-fee")])
def test_the_totals_that_those_warnings_suggest(product, total):
    plain = pf.template(product).assume(periods_per_year=1, term=3, mortality_rate=[0.5, 0.5, 1])
    result = plain.assume([pf.formula("cost", 2, add_to=total)]).run()
    costs = sum(2 * (0.5 * math.exp(-0.03)) ** year for year in range(3))
    loss = "expected_loss" if product == "guarantee" else "net_liability"
    assert result.measures[loss] - plain.run().measures[loss] == approx(costs)
    assert result.warnings == plain.run().warnings


def test_an_opening_value_that_the_signature_drops():
    lines = [
        pf.formula("alive", "alive[t-1] * 0.9", opening=1, kind="share"),
        pf.formula("profit", "fee - 10", opening=-100),
        pf.formula("signature", "profit * alive[t-1]"),
    ]
    basis = pf.build("custom", lines, term=2, hurdle_rate=0, fee=60)
    assert "nothing uses the opening value of profit" in basis.run().warnings[0]
    mended = basis.assume([pf.formula("signature", "profit * alive[t-1]", opening="profit")])
    assert not mended.run().warnings
    totals = mended.portfolio(pd.DataFrame({"term": [2], "count": [10]})).totals
    assert list(totals["profit"]) == approx([-1000, 500, 450])


def test_sensitivity_shocks_a_band_key_and_names_an_exact_one():
    bands = pd.Series({0: 0.0, 95: 0.5}, name="Rate").rename_axis("Size from")
    loads = pd.Series({1: 1.0, 2: 3.0}, name="Load").rename_axis("Plan")
    lines = {"profit": "size * (1 - LOOKUP(bands, size)) * LOOKUP(loads, plan)"}
    basis = pf.build(
        "custom", lines, term=1, hurdle_rate=0, size=100, plan=1, bands=bands, loads=loads
    )
    outcome = basis.sensitivity()
    assert list(outcome.ranked.loc["size", ["npv_down", "npv_up"]]) == approx([90, 55])
    assert "a row of a table: plan." in outcome.to_dict()["notes"][0]


@pytest.mark.parametrize("name", ["label", "unit", "note"])
def test_an_input_named_like_a_heading(tmp_path, name):
    written = pf.build("custom", {"x": f"{name} * 2"}, term=2, **{name: 3}).to_excel(
        tmp_path / "a.xlsx"
    )
    assert list(pf.load(written).run().frame["x"]) == [6, 6]
