"""Rows are found by their figures, however they are shown."""

import operator
import random

import pytest
from pytest import approx

import profitframe as pf
from tests.support.files import error_of, sheets_of, write_csv
from tests.support.their_models import Slip, project, random_basis
from tests.support.their_sheets import make_case, outcome


def lines(comparison):
    return [cause.line for cause in comparison.causes]


def combined(function, *rows):
    return [None, *(function(*values) for values in zip(*(row[1:] for row in rows), strict=True))]


def test_planted_slips_are_never_a_match_and_are_named(tmp_path):
    cases = [make_case(seed) for seed in range(200)]
    outcomes = [outcome(case, case.compare(tmp_path)) for case in cases]
    assert "false match" not in outcomes
    assert outcomes.count("right") >= 190


def test_sound_sheets_have_no_cause(tmp_path):
    cases = [make_case(seed, has_slip=False) for seed in range(30)]
    assert {outcome(case, case.compare(tmp_path)) for case in cases} == {"right"}


def test_terms_totals_and_weights_are_found_with_no_heading_to_help(term8):
    rows, _ = term8.theirs()
    at_start = [None, *rows["in_force"][:-1]]
    columns = {
        "a": combined(lambda expenses: expenses - 32, rows["expenses"]),
        "b": combined(lambda p, e: (p - e) / 1000, rows["premium_paid"], rows["expenses"]),
        "c": combined(lambda q, alive: q * alive, rows["q"], at_start),
        "d": combined(lambda c, alive: -c * alive / 1000, rows["death_cost"], at_start),
        "e": combined(lambda q: 1 - q, rows["q"]),
    }
    assert term8.compare(columns).mapping == {
        "a": "expense * expense_index",
        "b": "(premium_paid - expenses) / 1000",
        "c": "q * in_force[t-1]",
        "d": "-death_cost * in_force[t-1] / 1000",
        "e": "valuation_stay",
    }


def test_level_and_short_columns_need_a_heading(term8):
    rows, _ = term8.theirs()
    columns = {"Fee": [None, *[640] * 8], "Rank": [None, *range(10, 90, 10)], "R": rows["profit"]}
    comparison = term8.compare(columns)
    assert comparison.mapping == {"R": "profit"}
    assert "too few digits" in comparison.unmatched["theirs"][0]


def test_expenses_apart_from_commission_are_no_cause(term8):
    rows, _ = term8.theirs()
    columns = {
        "Expenses": combined(lambda expenses: expenses - 32, rows["expenses"]),
        "Commission": [None, *[32] * 8],
        "Profit": rows["profit"],
    }
    assert term8.compare(columns).match


@pytest.mark.parametrize(("kind", "causes"), [("", []), ("early", ["expenses"])])
def test_two_of_their_columns_can_be_one_of_our_lines(term8, kind, causes):
    rows, _ = term8.theirs("expenses", kind)
    columns = {
        "First year expenses": [None, rows["expenses"][1], *[0] * 7],
        "Renewal expenses": [None, 0, *rows["expenses"][2:]],
        "Profit": rows["profit"],
    }
    comparison = term8.compare(columns)
    assert (lines(comparison), comparison.match) == (causes, not causes)
    assert comparison.mapping["First year expenses + Renewal expenses"] == "expenses"
    assert lines(term8.compare(columns, mapping=comparison.mapping)) == causes


def test_expenses_at_time_0_are_the_initial_expenses(term8):
    rows, _ = term8.theirs(initial_expense=450)
    columns = {"Expenses": [450, *rows["expenses"][1:]], "Profit": rows["profit"]}
    comparison = term8.compare(columns)
    assert lines(comparison) == ["initial_expenses"]
    assert lines(term8.compare(columns, mapping=comparison.mapping)) == ["initial_expenses"]


def test_a_column_that_agrees_at_first_and_then_departs(term8):
    rows, _ = term8.theirs()
    claims = [*rows["death_cost"][:5], 342.0, 342.0, 342.0, 342.0]
    (cause,) = term8.compare({"Item": claims}).causes
    assert (cause.line, cause.periods) == ("death_cost", (6, 7, 8))


def test_an_input_that_they_do_not_show_is_inferred(term8):
    rows, npv = term8.theirs(interest=0.045)
    shown = ("interest_earned", "interest_on_reserve", "profit")
    (cause,) = term8.compare({line: rows[line] for line in shown}).causes
    assert (cause.line, cause.theirs, cause.as_if) == ("interest", (0.045,), "interest were 4.5%")
    assert cause.npv_effect == approx(npv - term8.theirs()[1])


def test_an_item_that_we_lack_is_pointed_to(term8):
    rows, _ = term8.theirs()
    levy = [None, 3.17, 4.02, 5.55, 6.81, 7.4, 9.93, 11.2, 12.08]
    profit = [rows["profit"][0], *combined(lambda p, cost: p - cost, rows["profit"], levy)[1:]]
    (cause,) = term8.compare({"Levy": levy, "Profit": profit}).causes
    assert cause.pattern == "it also takes off their Levy (theirs.csv!B1)"


def test_an_assumption_that_their_figures_do_not_use(term8):
    rows, _ = term8.theirs()
    profit = {"Profit": rows["profit"]}
    assert term8.compare(profit, ["Interest", 0.06]).verdict == "inconclusive"
    assert term8.compare(profit, ["Interest", 0.06], mapping={"Interest": "none"}).match
    comparison = term8.compare(profit, ["Sum assured", 99_500])
    assert comparison.match
    assert "headed as our death_benefit and differs" in comparison.warnings[0]


def test_a_mapping_can_be_any_formula(term8):
    rows, _ = term8.theirs()
    columns = {"Odd": combined(lambda r, q: max(r, 150) + q, rows["reserve"], rows["q"])}
    assert lines(term8.compare(columns, mapping={"Odd": "MAX(reserve, 150) + q"})) == []
    assert lines(term8.compare(columns, mapping={"Odd": "MAX(reserve, 160)"})) == [
        "MAX(reserve, 160)"
    ]
    assert "we have no line reserves" in error_of(
        term8.compare, columns, mapping={"Odd": "2 * reserves"}
    )
    assert 'The mapping of "Odd"' in error_of(term8.compare, columns, mapping={"Odd": "q +"})


@pytest.mark.parametrize("seed", range(3))
def test_the_mapping_sheet_can_be_used_again(tmp_path, seed):
    case = make_case(seed)
    first = case.compare(tmp_path)
    path = first.to_excel(tmp_path / "comparison.xlsx")
    again = case.compare(tmp_path, mapping=path)
    assert (again.mapping, lines(again)) == (first.mapping, lines(first))
    assert ["Theirs", "Ours"] in [row[:2] for row in sheets_of(path)["Mapping"]]


def test_a_mapping_overrules_the_search(term8, tmp_path):
    rows, _ = term8.theirs()
    mapping = write_csv(tmp_path / "mapping.csv", [["Theirs", "Ours"], ["Result", "signature"]])
    assert lines(term8.compare({"Result": rows["profit"]}, mapping=mapping)) == ["signature"]


@pytest.mark.parametrize(("kind", "causes"), [("", []), ("scaled", ["death_cost"])])
def test_an_endowment_as_textbooks_lay_it_out(tmp_path, kind, causes):
    """One column has all the interest, and the last reserve is the sum assured."""
    basis = random_basis("conventional", random.Random(0))
    basis |= {"maturity_benefit": basis["death_benefit"], "reserve_method": "net_premium"}
    rows, _ = project("conventional", basis, Slip("death_cost", kind))
    reserves = [*rows["reserve"][:-1], basis["maturity_benefit"]]
    table = {
        "Year": range(basis["term"] + 1),
        "Interest": combined(operator.add, rows["interest_earned"], rows["interest_on_reserve"]),
        "Claims": rows["death_cost"],
        "Reserve c/f": reserves,
        "Cost of reserve": combined(
            lambda held, q, w: held * (1 - q) * (1 - w), reserves, rows["q"], rows["w"]
        ),
        "Profit": rows["profit"],
    }
    path = write_csv(tmp_path / "theirs.csv", [[name, *row] for name, row in table.items()])
    comparison = pf.template("conventional").assume(**basis).run().compare(path)
    assert (lines(comparison), comparison.match) == (causes, not causes)
    assert comparison.unmatched["theirs"] == []


@pytest.mark.parametrize(
    ("ours", "problem"), [("irr", "is one figure"), ("q[t+20]", "no figure within our term")]
)
def test_a_mapping_that_compares_nothing_is_refused(term8, ours, problem):
    rows, _ = term8.theirs()
    columns = {"Profit": rows["profit"], "Rate": rows["q"]}
    assert problem in error_of(term8.compare, columns, mapping={"Rate": ours})


@pytest.mark.parametrize("decimals", [2, 12])
def test_a_line_that_they_do_not_show_can_be_the_one_cause(term8, decimals):
    rows, npv = term8.theirs("q", "from a year")
    columns = {
        "Claims": [value and round(value, decimals) for value in rows["death_cost"]],
        "In force": [round(value, decimals + 4) for value in rows["in_force"]],
        "Signature": [round(value, decimals) for value in rows["signature"]],
    }
    (cause,) = term8.compare(columns).causes
    assert (cause.line, cause.periods) == ("q", (2, 3, 4, 5, 6, 7, 8))
    assert cause.theirs == approx(rows["q"][2:], rel=1e-3)
    assert cause.npv_effect == approx(npv - term8.theirs()[1], abs=0.2)


def test_two_slips_stay_two_causes(term8):
    rows, _ = term8.theirs("in_force", "no_lapses")
    claims = combined(lambda cost: cost * 1.1, rows["death_cost"])
    comparison = term8.compare({"Claims": claims, "In force": rows["in_force"]})
    assert lines(comparison) == ["in_force", "death_cost"]
