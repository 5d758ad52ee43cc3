"""Instalments, commission, claim expenses, reinsurance, tax and capital.

The figures of the ten-year term come from two separate plain implementations.
"""

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import profitframe as pf
from profitframe.products.policy import OPTIONAL
from tests.support.files import error_of
from tests.support.recalculation import assert_agrees, edit

Q = [0.001 + 0.0002 * year for year in range(10)]
PLAIN = pf.build(
    "conventional",
    term=10,
    premium=600,
    death_benefit=200_000,
    mortality_rate=Q,
    lapse_rate=[0.10, 0.08, 0.05],
    interest=0.04,
    hurdle_rate=0.09,
    initial_expense=150,
    expense_rate=0.02,
)
STEPS = [
    ({}, 1234.6962),
    ({"expense": 30, "expense_inflation": "6%, 6%, 6%, 2%", "claim_expense": 250}, 1056.3892),
    (
        {
            "initial_commission_rate": 0.8,
            "commission_rate": [0, 0.025],
            "clawback_rate": [0.75, 0.25, 0],
        },
        553.4005,
    ),
    ({"reinsured_share": 0.5, "reinsurance_multiple": 1.1}, 434.2181),
    ({"tax_rate": 0.25}, 325.6636),
    ({"capital_at_risk_rate": 0.003}, 236.1814),
    ({"periods_per_year": 12, "premium_frequency": 12, "expense": 0}, 323.5441),
]

pytestmark = pytest.mark.usefixtures("numpy_only")


def after(steps):
    basis = PLAIN
    for changes, _ in STEPS[:steps]:
        basis = basis.assume(**changes)
    return basis


FULL = after(6)


def npv(basis):
    return basis.run().measures.npv


@pytest.mark.parametrize("step", range(len(STEPS)))
def test_the_check_figures(step):
    result = after(step + 1).run()
    assert result.measures.npv == approx(STEPS[step][1], abs=5e-5)
    assert all(result.checks.values())
    assert not result.warnings


def test_the_other_measures_and_given_reserves():
    measures = FULL.run().measures
    assert (measures.irr, measures.profit_margin) == approx((0.19027, 0.07264), abs=5e-6)
    assert measures.payback_year == 5
    reserves = [100, 180, 240, 280, 300, 290, 250, 190, 100, 0]
    reserved = FULL.assume(reserve_method="given", given_reserve=reserves, capital_rate=0.04)
    assert npv(reserved) == approx(202.5295, abs=5e-5)


@pytest.mark.parametrize(
    ("given", "rows"),
    [
        ({"commission_rate": 0}, "commission"),
        ({"tax_rate": 0}, "tax distributable"),
        ({"reinsured_share": 0}, "reinsured_cover reinsurance_recovery"),
        (
            {"capital_rate": 0},
            "capital capital_i capital_interest interest_on_capital increase_in_capital "
            "distributable",
        ),
    ],
)
def test_only_the_rows_in_use_are_shown(given, rows):
    assert set(PLAIN.assume(**given).run().frame) - set(PLAIN.run().frame) == set(rows.split())


def test_a_rate_by_age_follows_the_issue_age():
    rates = {age: age / 10_000 for age in range(30, 60)}
    by_age = FULL.assume(reinsurance_table=rates, issue_age=30)
    book = by_age.portfolio(pd.DataFrame({"issue_age": [30, 45]}))
    by_year = [
        FULL.assume(reinsurance_rate=[rates[age + k] for k in range(10)]) for age in (30, 45)
    ]
    assert book.measures.npv == approx(sum(map(npv, by_year)))


def test_a_table_of_rates_is_read_as_a_mortality_table_is():
    both = pd.DataFrame({"Male": 0.004, "Female": 0.003}, index=range(30, 40))
    at_30 = FULL.assume(issue_age=30)
    assert "could be Male or Female" in error_of(at_30.assume, reinsurance_table=both)
    female = at_30.assume(reinsurance_table=both, mortality_column="Female")
    assert npv(female) == approx(npv(FULL.assume(reinsurance_rate=0.003)))
    per_1000 = dict.fromkeys(range(30, 40), 3.5)
    assert "Divide rates per 1,000" in error_of(at_30.assume, reinsurance_table=per_1000)


@pytest.mark.parametrize("shocked", ["mortality_rate", "mortality_factor"])
def test_worse_mortality_does_not_move_the_reinsurers_rates(shocked):
    typed = FULL.assume(reinsurance_rate=[1.1 * q for q in Q], mortality_factor=1.3)
    ranked = FULL.sensitivity({shocked: ("x 0.9", "x 1.3")}).ranked
    assert ranked.loc[shocked, "npv_up"] == approx(npv(typed))


def test_a_premium_by_period_is_collected_as_typed_and_bears_commission():
    monthly = after(7)
    typed = monthly.assume(premium=pf.by_period([50] * 120))
    assert npv(typed) == approx(STEPS[-1][1], abs=5e-5)
    assert "premium_frequency has no effect" in typed.run().warnings[0]


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"clawback_rate": 0.5}, "clawback_rate never falls to 0"),
        ({"reinsurance_rate": 0}, "costs nothing"),
        ({"premium_method": "equivalence"}, "does not allow for reinsurance, tax or capital"),
        (
            {"periods_per_year": 4, "premium_frequency": 4, "premium": [5000, 0]},
            "single premium is split",
        ),
    ],
)
def test_likely_slips_are_warned_of(changes, warning):
    assert warning in " ".join(FULL.assume(**changes).run().warnings)


def test_negative_reserves_and_surrenders_are_warned_of_until_they_are_floored():
    decreasing = pf.template("term").assume(
        term=5, death_benefit=[250_000, 200_000, 150_000, 100_000, 50_000]
    )
    (warning,) = decreasing.run().warnings
    assert "the reserve is negative" in warning
    shared = decreasing.assume(surrender_share_of_reserve=1)
    assert any("pays to leave. Set minimum_reserve" in each for each in shared.run().warnings)
    floored = shared.assume(minimum_reserve=0).run()
    assert (floored.warnings, floored.frame.surrender_cost.min()) == ([], 0)


def test_a_reserve_that_is_0_but_for_rounding_is_not_negative():
    level = PLAIN.assume(death_benefit=3e9, premium=1.1e7)
    level = level.assume(reserve_method="net_premium", surrender_share_of_reserve=1)
    result = level.assume(mortality_rate=[0.003 + 1e-14, 0.003]).run()
    assert -1e-4 < result.frame.reserve.min() < 0
    assert not result.warnings


def test_instalments_must_start_periods():
    assert "Set periods_per_year to 12" in error_of(FULL.assume(premium_frequency=2).run)
    assert "1, 2, 4 or 12" in error_of(FULL.assume, premium_frequency=3)


@pytest.mark.parametrize(
    "broken",
    [
        {"increase_in_capital": "capital - capital[t-1]"},
        {"interest_on_capital": "capital * capital_i"},
        {"distributable": "profit - tax"},
        {"signature": "profit * in_force[t-1]"},
    ],
    ids=str,
)
def test_check_assets_sees_a_broken_line(broken):
    assert not FULL.assume(broken).run().checks["check_assets"]


def test_check_assets_allows_another_rule_for_tax_or_capital():
    no_relief = FULL.assume({"tax": "tax_rate * MAX(profit, 0)"}).run()
    assert no_relief.checks["check_assets"]
    kept_for_ever = FULL.assume({"capital": "500"}).run()
    assert kept_for_ever.checks["check_assets"]
    assert "never released" in kept_for_ever.warnings[0]


@pytest.mark.parametrize("total", ["-profit", "-cash_flow", "-distributable"])
def test_check_assets_allows_a_line_that_is_added_to_a_total(total):
    result = FULL.assume([pf.formula("levy", "2", kind="amount", add_to=total)]).run()
    assert result.checks["check_assets"]
    relief = 1 if total == "-distributable" else 0.75
    frame = result.frame
    levies = (2 * frame.in_force.shift() * frame.discount_factor).sum()
    assert result.measures.npv == approx(npv(FULL) - relief * levies)


EDITS = {
    "premium_frequency": 2,
    "initial_commission_rate": 0.7,
    "commission_rate": 0.03,
    "clawback_rate": 0.4,
    "claim_expense": 300,
    "reinsured_share": 0.6,
    "reinsurance_rate": 0.004,
    "tax_rate": 0.3,
    "capital_rate": 0.05,
    "capital_at_risk_rate": 0.002,
    "capital_interest": 0.02,
}
BY_PRODUCT = {
    "conventional": {"valuation_claim_expense": 400, "pricing_claim_expense": 350},
    "unit_linked": {"minimum_reserve": 40},
    "universal_life": {
        "face_amount": 9000,
        "death_benefit_type": "B",
        "corridor": 2.5,
        "premium_charge_rate": 0.1,
        "expense_charge": 40,
        "coi_multiple": 2,
        "coi_discount_rate": 0.05,
        "credited_rate": 0.02,
        "surrender_charge": 700,
    },
}


def test_a_workbook_follows_an_edit_to_each_input_from_its_neutral_value(recalculate, tmp_path):
    neutral = dict.fromkeys(OPTIONAL, 0) | {"premium_frequency": 1, "capital_interest": 0}
    neutral |= {"term": 3, "periods_per_year": 4, "lapse_rate": 0.1}
    starts = {
        "conventional": {"premium_method": "equivalence", "reserve_method": "gross_premium"}
        | dict.fromkeys(BY_PRODUCT["conventional"], 0),
        "unit_linked": {
            "minimum_death_benefit": 50_000,
            "reserve_method": "zeroised",
            "minimum_reserve": 0,
        },
        "universal_life": {"premium_charge_rate": 0, "surrender_charge": 0},
    }
    paths, expected = [], []
    for product, start in starts.items():
        basis, edits = pf.template(product).assume(**neutral, **start), EDITS | BY_PRODUCT[product]
        paths.append(edit(basis.run().to_excel(tmp_path / f"{product}.xlsx"), **edits))
        expected.append(basis.assume(**edits).run())
    for book, result in zip(recalculate(paths), expected, strict=True):
        assert_agrees(book, result)


def test_a_workbook_follows_an_edit_to_a_table_of_rates_or_a_multiple(recalculate, tmp_path):
    rates = dict.fromkeys(range(18, 121), 0.002)
    life = pf.template("universal_life").assume(term=3, issue_age=40, reinsured_share=0.5)
    by_table = life.assume(reinsurance_table=rates, coi_table=rates)
    path = edit(by_table.run().to_excel(tmp_path / "tables.xlsx"))
    workbook = openpyxl.load_workbook(path)
    for title in ("reinsurance_table", "coi_table"):
        (rate,) = (row[1] for row in workbook[title] if row[0].value == 41)
        rate.value = 0.03
    workbook.save(path)
    by_multiple = life.assume(reinsurance_multiple=1.1).run().to_excel(tmp_path / "multiple.xlsx")

    books = recalculate([path, edit(by_multiple, reinsurance_multiple=3)])
    rates = rates | {41: 0.03}
    assert_agrees(books[0], life.assume(reinsurance_table=rates, coi_table=rates).run())
    assert_agrees(books[1], life.assume(reinsurance_multiple=3).run())
