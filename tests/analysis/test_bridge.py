import math

import pandas as pd
import pytest
from pytest import approx

import profitframe as pf
from tests.support.files import FAULTS, ROOT, error_of, row_named, sheets_of, write_csv

GAIN = [ROOT / "examples" / f"gain-{name}.xlsx" for name in ("expected", "actual")]
OLD = pf.build(
    "conventional",
    term=1,
    premium=100,
    death_benefit=10_000,
    mortality_rate=0.005,
    interest=0.04,
    hurdle_rate=0,
)


def changes(bridge):
    assert bridge.start + math.fsum(bridge.steps["change"]) == approx(bridge.end, abs=1e-9)
    assert all(bridge.checks.values())
    return bridge.steps["change"].to_dict()


def test_the_published_gain_by_source(cli):
    """SOA ALTAM sample question 32(d): expenses, then interest, then mortality."""
    order = "expense_rate+claim_expense,interest,qx"
    found = cli("bridge", *GAIN, "--measure", "year_profit", "--order", order, "--json")
    assert {step["name"]: step["change"] for step in found["steps"]} == approx(
        {
            "expense_rate + claim_expense": 15_085,
            "interest": 72_507.56,
            "mortality_rate": -104_723.65,
        },
        abs=0.005,
    )
    assert (found["start"], found["end"]) == approx((-38.78, -17_169.87), abs=0.005)
    summary = sheets_of(found["output"])["Summary"]
    assert row_named(summary, "Interest")[1] == approx(72_507.56)


def test_the_order_and_how_much_it_matters():
    new = OLD.assume(premium=120, interest=0.06)
    assert changes(OLD.bridge(new)) == approx({"premium": 20 * 1.04, "interest": 120 * 0.02})
    other_way = OLD.bridge(new, order="interest")
    assert changes(other_way) == approx({"interest": 100 * 0.02, "premium": 20 * 1.06})
    assert other_way.steps.loc["interest", ["if_first", "if_last"]].tolist() == approx([2, 2.4])
    assert other_way.order_effect == approx(0.4)
    assert "The order matters by up to 0.40" in repr(other_way)
    assert "does not matter" in repr(OLD.bridge(OLD.assume(premium=120, death_benefit=9000)))


def test_what_is_only_typed_differently_is_no_step():
    same = OLD.assume(premium=[100, 100], expense=0, reserve_method="None")
    assert changes(OLD.bridge(same)) == {}
    assert "do not differ" in repr(OLD.bridge(same))


def test_a_table_in_place_of_rates_is_one_step():
    new = OLD.assume(mortality_table=FAULTS / "plain.csv", issue_age=40)
    assert changes(OLD.bridge(new)) == approx({"issue_age": 0, "mortality_table": 40})
    back = new.bridge(OLD, order="mortality_table")
    assert changes(back) == approx({"mortality_rate": -40, "issue_age": 0})
    moved = OLD.bridge(new, order="mortality_rate")
    assert changes(moved) == approx({"mortality_table + issue_age": 40})


def test_one_cell_of_a_table_is_a_difference(tmp_path):
    old, new = (
        OLD.assume(issue_age=40, mortality_table=write_csv(tmp_path / f"{q}.csv", rows))
        for q in (0.005, 0.006)
        for rows in [[["age", "qx"], [40, q], [41, 0.01]]]
    )
    assert changes(old.bridge(new)) == approx({"mortality_table": -10})


def test_a_formula_takes_along_the_input_that_it_needs():
    levy = pf.formula("levy", "levy_rate * premium_paid", add_to="expenses")
    new = OLD.assume([levy], levy_rate=0.1)
    assert changes(OLD.bridge(new)) == approx({"levy_rate + levy": -10.4})
    assert changes(new.bridge(OLD)) == approx({"levy_rate + levy": 10.4})
    doubled = new.assume([pf.formula("levy", "2*levy_rate*premium_paid", add_to="expenses")])
    assert changes(new.bridge(doubled)) == approx({"levy": -10.4})


def test_a_choice_and_a_term():
    old = OLD.assume(hurdle_rate=0.1)
    new = old.assume(term=2, reserve_method="given", given_reserve=[10, 0])
    second_year = 0.995 * 54 / 1.21
    strain = 0.995 * 10 * (1.04 / 1.21 - 1 / 1.1)
    assert changes(old.bridge(new)) == approx(
        {"term": second_year, "reserve_method + given_reserve": strain}
    )


def test_a_portfolio_with_a_changed_policy_file(cli, tmp_path):
    old = OLD.assume(term=3).to_excel(tmp_path / "old.xlsx")
    new = OLD.assume(term=3, interest=0.06).to_excel(tmp_path / "new.xlsx")
    before = write_csv(tmp_path / "before.csv", [["Gone", "count"], [1, 10]])
    after = write_csv(tmp_path / "after.csv", [["duration", "count"], [2, 9]])
    files = "--policies", before, "--new-policies", after, "--map", "Gone=duration"
    found = cli("bridge", old, new, *files, "--json")
    assert (found["start"], found["end"]) == approx((10 * 54 * 1.995, 9 * 56))
    assert [(step["name"], step["change"]) for step in found["steps"]] == [
        ("policy_file", approx(9 * 54 - 10 * 54 * 1.995)),
        ("interest", approx(9 * 2)),
    ]


def test_a_new_date_and_a_new_file_are_one_step():
    old = OLD.assume(term=3, valuation_date="2025-01-01")
    new = old.assume(valuation_date="2026-01-01", premium=7)
    before, after = (pd.DataFrame({"Issued": ["2024-01-01"], "count": [n]}) for n in (10, 9))
    files = {"policies": before.assign(premium=100), "new_policies": after.assign(premium=100)}
    bridge = old.bridge(new, order=None, **files)
    moved = 9 * 54 - 10 * 54 * 1.995
    assert changes(bridge) == approx({"policy_file + valuation_date": moved, "premium": 0})
    assert "The policies have their own premium" in repr(bridge)


def test_one_policy_file_is_no_step():
    policies = pd.DataFrame({"premium": [100, 200]})
    bridge = OLD.bridge(OLD.assume(interest=0.05), policies=policies)
    assert changes(bridge) == approx({"interest": 3})


def test_a_failing_check_and_a_warning_say_which_basis():
    bridge = OLD.bridge(OLD.assume({"check_never": "1"}, interest=0.4))
    assert not bridge.checks["check_never"]
    assert "out by 1 in the new basis" in repr(bridge)
    assert bridge.warnings[0].startswith("The new basis")


@pytest.mark.parametrize(
    ("other", "options", "message"),
    [
        (pf.template("spva"), {}, "two workbooks for the same product"),
        (OLD.assume(premium=1), {"order": "interest"}, "interest does not differ"),
        (OLD.assume(premium=1), {"order": "premium,premium"}, "given twice"),
        (OLD, {"measure": "irr"}, "The old basis: it has no irr"),
        (OLD, {"measure": "nvp"}, "no measure nvp"),
        (OLD, {"new_policies": "book.csv"}, "give the old policies"),
    ],
)
def test_what_is_refused(other, options, message):
    assert message in error_of(OLD.bridge, other, **options)
