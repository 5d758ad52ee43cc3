import json

import numpy as np
import pytest
from pytest import approx

import profitframe as pf
from tests.support.files import FIGURES, error_of, example, write_workbook

WORKED_CASES = json.loads((FIGURES / "worked-cases.json").read_text(encoding="utf-8"))


def from_year_1(result, line):
    return result.frame[line].loc[1:].tolist()


@pytest.mark.parametrize("case", WORKED_CASES, ids=lambda case: case["name"])
def test_worked_case(tmp_path, case):
    single = [
        (name, value) for name, value in case["inputs"].items() if not isinstance(value, list)
    ]
    years = range(case["inputs"]["term"])
    by_year = [
        [name, *(value[min(year, len(value) - 1)] for year in years)]
        for name, value in case["inputs"].items()
        if isinstance(value, list)
    ]
    sheets = {
        "Assumptions": [("Product", case["product"]), *single],
        "By year": [["Year", *(year + 1 for year in years)], *by_year],
    }
    result = pf.load(write_workbook(tmp_path / "case.xlsx", sheets)).run()
    for name, printed in case["printed"].items():
        ours = [result.measures.npv] if name == "npv" else result.frame[name]
        for figure, value in zip(np.atleast_1d(printed), ours, strict=True):
            assert figure is None or value == approx(figure, abs=case["tolerance"]), name
    assert all(result.checks.values())


@pytest.mark.parametrize(
    ("name", "npv"),
    [
        ("dickson-term", 270.39),
        ("dickson-term-reserved", 74.13),
        ("altam-two-irrs", -143.95),
        ("altam-variable-annuity", 25.36),
    ],
)
def test_the_example_of_a_worked_case(name, npv):
    assert example(name).run().measures.npv == approx(npv, abs=0.005)


def test_the_uk_endowment_example():
    assert from_year_1(example("uk-endowment").run(), "signature") == approx(
        [-233.15, 170.54, 54.53, 38.85, 14.16], abs=0.01
    )


def test_sius_endowment():
    basis = example("siu-endowment")
    result = basis.run()
    at_issue = result.frame.loc[1]
    assert [at_issue.valuation_assurance, at_issue.valuation_annuity] == approx(
        [0.824994, 4.550159], abs=5e-7
    )
    assert at_issue.net_premium == approx(1813.11, abs=0.005)
    assert from_year_1(result, "cash_flow") == approx(
        [1735.76, 1829.89, 1818.86, 1806.54, -8080.02], abs=0.006
    )
    assert from_year_1(result, "reserve") == approx(
        [1820.01, 3721.89, 5713.05, 7802.27, 0], abs=0.005
    )
    assert from_year_1(result, "signature") == approx(
        [-69.65, 34.07, 33.76, 33.42, 33.04], abs=0.005
    )
    assert at_issue.pv_premiums == approx(7972.26, abs=0.005)
    assert (result.measures.profit_margin, result.measures.payback_year) == (
        approx(0.00421, abs=5e-6),
        4,
    )
    changes = [{}, {"hurdle_rate": 0.04}, {"interest": 0.05}, {"valuation_interest": 0.06}]
    npvs = [basis.assume(**change).run().measures.npv for change in changes]
    assert npvs == approx([33.548, 50.270, 228.480, 49.494], abs=5e-4)
    assert basis.assume(valuation_interest=0.06).run().frame["signature"][5] == approx(
        -47.28, abs=0.005
    )


def test_sius_premium_for_a_profit_of_50():
    assert from_year_1(example("siu-endowment-priced").run(), "premium_paid") == approx(
        [1943.24] * 5, abs=0.005
    )


def test_lewiss_term_assurance():
    basis = example("lewis-term")
    assert basis.run().measures.npv == approx(783.48, abs=0.005)
    assert basis.assume(reserve_method="Zeroized").run().measures.npv == approx(267.51, abs=0.005)


def test_lewiss_term_assurance_as_printed():
    basis = example("lewis-term-as-printed")
    plain, zeroised = basis.run(), basis.assume(reserve_method="zeroised").run()
    profits = [590.39, 499.39, 398.39, 286.39, 162.39, 24.39, -128.61, -299.61, -488.61, -699.61]
    reserves = [109.27, 614.87, 1024.63, 1327.24, 1509.95, 1557.46, 1452.63, 1174.25, 699.61, 0]
    assert from_year_1(plain, "profit") == approx(profits, abs=0.03)
    assert from_year_1(zeroised, "reserve") == approx(reserves, abs=0.03)
    assert [plain.measures.npv, zeroised.measures.npv] == approx([910.51, 542.40], abs=0.03)
    assert zeroised.frame["profit"][1] == approx(482.12, abs=0.03)


def test_two_irrs_are_both_reported():
    result = example("altam-two-irrs").run()
    roots = sorted(np.roots([-15_000, 31_213, -16_062.885]) - 1)
    assert list(result.measures.irr_roots) == approx(roots)
    assert result.measures.irr == approx(roots[1])
    assert "several IRRs: -6.75% and 14.83%" in repr(result)
    assert "later losses undo that" in repr(result)


def test_no_irr_and_no_payback():
    result = example("dickson-term").assume(premium=0).run()
    assert (result.measures.irr, result.measures.payback_year, result.measures.profit_margin) == (
        None,
        None,
        None,
    )
    assert "There is no IRR" in repr(result)


def test_very_large_amounts_change_no_rate():
    large = {"premium": 1500e12, "death_benefit": 1e17, "initial_expense": 400e12}
    result = example("dickson-term-reserved").assume(**large).run()
    assert result.measures.irr == approx(example("dickson-term-reserved").run().measures.irr)
    assert all(result.checks.values())


def test_an_annuity_is_reserved_for_at_its_closed_form_value():
    annuity = {
        "term": 20,
        "annuity_payment": 1000,
        "mortality_rate": 0.02,
        "interest": 0.04,
        "hurdle_rate": 0.1,
    }
    basis = pf.build(
        "conventional", **annuity, premium=[13_000, 0], reserve_method="gross_premium", expense=10
    )
    v = 0.98 / 1.04
    result = basis.run()
    assert result.frame["reserve"][5] == approx(1010 * (1 - v**15) / (1 - v))
    assert from_year_1(result, "profit")[1:] == approx([0] * 19, abs=1e-9)
    onerous = basis.assume(premium=[10_000, 0]).run()
    assert onerous.frame["profit"][0] == approx(10_000 - 1010 * (1 - v**20) / (1 - v))


def test_whole_life_on_the_standard_ultimate_model():
    """Dickson, Hardy and Waters tabulate A = 0.12106 and ä = 18.4578 at age 40 and 5%."""
    makeham = {"makeham_a": 0.00022, "makeham_b": 2.7e-6, "makeham_c": 1.124, "issue_age": 40}
    basis = pf.template("conventional").assume(
        **makeham, term=90, maturity_benefit=0, valuation_interest=0.05
    )
    at_issue = basis.run().frame.loc[1]
    assert at_issue.valuation_assurance == approx(0.12106, abs=5e-6)
    assert at_issue.valuation_annuity == approx(18.4578, abs=5e-5)


def test_a_reserve_left_at_the_end_draws_a_warning():
    result = example("uk-endowment").assume(given_reserve=100).run()
    assert "never released" in " ".join(result.warnings)


def test_given_reserves_are_interpolated_between_year_ends():
    reserves = example("uk-endowment").assume(periods_per_year=4).run().frame["reserve"]
    assert reserves.loc[[2, 4, 5, 20]].tolist() == approx([1550, 3100, 3100 + 3700 / 4, 0])


def test_monthly_periods_keep_the_annual_survival_and_cash():
    inputs = {
        "term": 3,
        "interest": 0,
        "hurdle_rate": 0,
        "mortality_rate": 0.01,
        "premium": 500,
        "death_benefit": 1e4,
    }
    annual, monthly = (
        pf.build("conventional", **inputs, periods_per_year=m).run() for m in (1, 12)
    )
    expected = (500 - 100) * (1 + 0.99 + 0.99**2)
    assert [annual.measures.npv, monthly.measures.npv] == approx([expected, expected])


def test_no_premium_can_pay_expenses_of_over_100_per_cent():
    basis = example("siu-endowment-priced").assume(expense_rate=1.1)
    assert "no premium can pay" in error_of(basis.run)


def random_policy(seed):
    generator = np.random.default_rng(seed)
    term = int(generator.integers(2, 15))
    rate = generator.uniform(0, 0.1, term)
    return pf.build(
        "conventional",
        term=term,
        periods_per_year=[1, 4, 12][seed % 3],
        premium=generator.uniform(0, 2000, term),
        death_benefit=generator.uniform(0, 1e5),
        maturity_benefit=generator.uniform(0, 1e4),
        annuity_payment=generator.uniform(0, 100),
        mortality_rate=generator.uniform(0, 0.03, term),
        lapse_rate=generator.uniform(0, 0.2, term),
        surrender_value=generator.uniform(0, 500, term),
        expense=generator.uniform(0, 200, term),
        expense_rate=generator.uniform(0, 0.1),
        expense_inflation=generator.uniform(0, 0.05),
        initial_expense=generator.uniform(0, 500),
        initial_expense_rate=generator.uniform(0, 0.5),
        interest=rate,
        hurdle_rate=rate,
        valuation_interest=generator.uniform(0, 0.06),
        given_reserve=[*generator.uniform(0, 5000, term - 1), 0],
        opening_reserve=generator.uniform(0, 500),
    )


@pytest.mark.parametrize("seed", range(15))
class TestProperties:
    def test_reserves_do_not_move_the_npv_when_the_hurdle_is_the_interest(self, seed):
        basis = random_policy(seed)
        results = [
            basis.assume(reserve_method=m).run()
            for m in ("given", "net_premium", "gross_premium", "zeroised")
        ]
        assert [result.measures.npv for result in results] == approx([basis.run().measures.npv] * 4)
        assert results[0].frame["reserve"].any()

    def test_zeroised_reserves_are_the_least_that_leave_no_later_loss(self, seed):
        frame = (
            random_policy(seed)
            .assume(reserve_method="zeroised", surrender_share_of_reserve=0.8)
            .run()
            .frame
        )
        later, held = frame["profit"].loc[2:].to_numpy(), frame["reserve"].loc[1:].to_numpy()[:-1]
        assert later.min() > -1e-8
        assert held.min() >= 0
        assert later[held > 0] == approx(0, abs=1e-8)

    def test_the_equivalence_premium_breaks_even_on_its_own_basis(self, seed):
        basis = random_policy(seed).assume(premium_method="equivalence", premium_pattern=[1, 1, 0])
        assert basis.run().measures.npv == approx(0, abs=1e-8)
        assert basis.assume(profit_loading=75).run().measures.npv == approx(75)
