"""Sheets on which a comparison is easily wrong, each beside another of its kind."""

import json

import pytest
from pytest import approx
from typer.testing import CliRunner

import profitframe as pf
from profitframe.cli.app import app
from tests.support.files import FAULTS, error_of, write_csv


@pytest.fixture(scope="module")
def term():
    """Three years at q = 0.001, 0.002 and 0.003: profits are 95, 85 and 75."""
    return pf.load(FAULTS / "term.csv").run()


@pytest.fixture
def against(term, tmp_path):
    def compare(rows, ours=term, **options):
        return ours.compare(write_csv(tmp_path / "theirs.csv", rows), **options)

    return compare


def lines(differences):
    return [difference.line for difference in differences]


def test_the_years_after_a_blank_row_are_read(spva):
    (cause,) = spva.run().compare(FAULTS / "theirs-blank-row.csv").causes
    assert (cause.line, cause.periods) == ("BM", (2, 3, 4, 5, 6, 7))


@pytest.mark.parametrize("gap", [[], ["Subtotal", 180], ["Year", "Profit"], ["Later years"]])
def test_no_break_ends_a_table(against, gap):
    rows = [["Year", "Profit"], [1, 95], [2, 85], gap, [3, 70]]
    assert [(cause.line, cause.periods) for cause in against(rows).causes] == [("profit", (3,))]


def test_a_typed_one_is_exact():
    result = pf.load(FAULTS / "term-10.csv").run()
    comparison = result.compare(FAULTS / "theirs-no-decrements.csv")
    assert (comparison.verdict, lines(comparison.causes)) == ("differ", ["in_force"])
    assert comparison.causes[0].npv_effect == approx(1503.06 - 1103.99, abs=0.01)


def test_a_typed_hundred_is_exact(against):
    ours = pf.load(FAULTS / "term.csv").assume(premium=100.4).run()
    rows = [["Year", 1, 2, 3], ["Premium", 100, 100, 100]]
    assert lines(against(rows, ours).causes) == ["premium_paid"]


def test_their_years_are_compared_with_our_roll_up(spva):
    comparison = spva.assume(periods_per_year=12).run().compare(FAULTS / "theirs-annual.csv")
    assert lines(comparison.causes) == ["BM"]
    assert "Cause: BM Distributable Earnings, year 1-7" in repr(comparison)


def test_a_roll_up_can_match_and_its_earliest_difference_is_the_cause(against):
    def by_year(result):
        frame = result.frame.loc[1:, ["death_cost", "cash_flow", "signature"]]
        years = frame.groupby((frame.index - 1) // 12 + 1).sum()
        return [["Year", *years.index], *([name, *years[name]] for name in years)]

    basis = pf.load(FAULTS / "term.csv").assume(periods_per_year=12, expense=24)
    assert against(by_year(basis.run()), basis.run()).match
    slipped = basis.assume({"death_cost": "q * death_benefit + 0.3 * (t = 15)"}).run()
    comparison = against(by_year(slipped), basis.run())
    assert (lines(comparison.causes), lines(comparison.knock_on)) == (
        ["death_cost"],
        ["cash_flow", "signature"],
    )


def test_their_own_words_are_matched_unaided(term):
    comparison = term.compare(FAULTS / "theirs-own-words.csv")
    headings = ["qx", "Premiums", "Annual Lapse Rate", "Face Amount ($)", "Death Claims"]
    assert [comparison.mapping[heading] for heading in headings] == [
        "mortality_rate",
        "premium_paid",
        "lapse_rate",
        "death_benefit",
        "death_cost",
    ]
    assert {cause.heading for cause in comparison.causes} == set(headings)


def test_agreement_on_ages_and_discount_factors_proves_nothing(against):
    rows = [["Year", "Age", "v"], *([t, 39 + t, 1.05**-t] for t in (1, 2, 3))]
    comparison = against(rows)
    assert (comparison.verdict, comparison.match, comparison.causes) == ("inconclusive", False, ())
    assert "Covered: nothing that carries the result" in repr(comparison).splitlines()[1]


def test_a_whole_profit_test_has_its_one_cause():
    comparison = pf.load(FAULTS / "term-20.xlsx").run().compare(FAULTS / "theirs-term-20.xlsx")
    (cause,) = comparison.causes
    assert cause.line == "expenses"
    assert "one year early" in cause.pattern
    assert comparison.unmatched["theirs"] == []
    assert comparison.mapping["In force start"] == "in_force[t-1]"


@pytest.mark.parametrize("ours", [None, "in_force*1000", "in_force[t-1]*1000"])
def test_figures_at_the_start_of_the_year(term, ours):
    mapping = {"Survivors": ours} if ours else None
    comparison = term.compare(FAULTS / "theirs-start-of-year.csv", mapping=mapping)
    assert (comparison.causes, comparison.mapping) == ((), {"Survivors": "in_force[t-1] * 1000"})


@pytest.mark.parametrize("is_mapped", [True, False])
def test_values_at_time_k(is_mapped):
    ours = {"Axn": "valuation_assurance", "axn": "valuation_annuity", "kV": "reserve"}
    basis = pf.load(FAULTS / "term.csv")
    result = basis.assume(reserve_method="net_premium", maturity_benefit=10_000).run()
    comparison = result.compare(FAULTS / "theirs-time-k.csv", mapping=ours if is_mapped else None)
    assert comparison.causes == ()
    assert set(comparison.to_dict()["compared"]) == set(ours.values())


def test_calendar_years(term):
    found = term.compare(FAULTS / "theirs-calendar-years.csv").to_dict()
    assert (found["compared"], found["causes"]) == (["premium_paid", "death_cost"], [])
    assert any("2021 is taken as our year 1" in note for note in found["notes"])


@pytest.mark.parametrize(
    "axis",
    [
        ["Age", 40, 41, 42],
        ["", "FY21", "FY22", "FY23"],
        ["", "2021/22", "2022/23", "2023/24"],
        ["Date", "2021-12-31", "2022-12-31", "2023-12-31"],
        ["Year end", "Dec-21", "Dec-22", "Dec-23"],
        ["", "Year 1", "Year 2", "Year 3"],
    ],
)
def test_other_time_axes(against, axis):
    assert against([axis, ["Profit", 95, 85, 75]]).match
    assert against([axis, ["Profit", 95, 85, 77]]).causes[0].periods == (3,)


def test_a_small_gap_is_shown_with_the_tolerance_that_passes_it(term):
    path = FAULTS / "theirs-goal-seek.csv"
    text = repr(term.compare(path))
    assert "100.0000031" in text
    assert "at most 3.1e-6; --abs-tol 4e-6 or --rel-tol 4e-8 would pass it" in text
    assert term.compare(path, abs_tol=4e-6).causes == term.compare(path, rel_tol=4e-8).causes == ()


def test_another_products_sheet(term):
    path = FAULTS / "theirs-two-products.xlsx"
    both = term.compare(path)
    assert (both.verdict, both.causes) == ("inconclusive", ())
    assert '--sheet "Term"' in repr(both)
    assert term.compare(path, sheet="term").match
    assert term.compare(path, sheet=["WholeLife"]).verdict == "differ"
    assert 'Choose "Term" or "WholeLife"' in error_of(term.compare, path, sheet="Annuity")


def test_the_command_takes_a_sheet_a_formula_and_an_earlier_mapping(tmp_path):
    def run(*options):
        files = [str(FAULTS / "term.csv"), str(FAULTS / "theirs-two-products.xlsx")]
        ended = CliRunner().invoke(app, ["compare", *files, "--json", *options])
        return ended.exit_code, json.loads(ended.stdout)["verdict"]

    first, second = str(tmp_path / "first.xlsx"), str(tmp_path / "second.xlsx")
    assert run("-o", first) == (1, "inconclusive")
    formula = "Expenses=IF(t=1, expenses, 0)"
    assert run("--sheet", "Term", "--map", formula, "-o", first) == (0, "match")
    assert run("--sheet", "Term", "--map", first, "-o", second) == (0, "match")
