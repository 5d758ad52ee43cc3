"""Relations that hold in every product and command, whatever the figures."""

import pandas as pd
import pytest
from pytest import approx

import profitframe as pf
from profitframe.engine.inputs import Numbers, Spacing
from profitframe.products import PRODUCTS

# Short, with lapses, and with something for every kind of reserve and guarantee to do.
CHANGES = {
    "conventional": {
        "lapse_rate": 0.05,
        "surrender_share_of_reserve": 0.8,
        "expense_inflation": 0.03,
    },
    "unit_linked": {"reserve_method": "zeroised", "gmmb_share": 1.6, "policy_fee": 20},
    "universal_life": {"surrender_charge": [900, 0]},
    "guarantee": {"term": 4, "mortality_rate": 0.02, "lapse_rate": 0.05, "expense": 3},
    "glwb": {"term": 30, "mortality_rate": 0.05, "withdrawal": 7},
}

pytestmark = pytest.mark.usefixtures("numpy_only")


@pytest.fixture(params=[(name, m) for name in PRODUCTS for m in (1, 4)], ids=str)
def basis(request):
    product, per_year = request.param
    return pf.template(product).assume(periods_per_year=per_year, **CHANGES.get(product, {}))


def npv(basis):
    return basis.run().measures.npv


def constants(basis):
    """The inputs that have one value, and could have had one for each year."""
    case = basis._case
    return {
        name: value.first
        for name, value in case.given.items()
        if isinstance(value, Numbers) and (value.values == value.first).all()
        if name in case.model.inputs and not (case.spec(name).shapes or case.spec(name).single)
    }


def as_formula(value, per_year):
    *earlier, last = value.values[:, 0].tolist()
    formula = repr(last)
    for year, figure in reversed(list(enumerate(earlier, 1))):
        formula = f"IF(t <= {year * per_year}, {figure!r}, {formula})"
    return formula


def test_a_constant_equals_a_list_of_that_constant(basis):
    lists = {name: [value] * basis._case.term for name, value in constants(basis).items()}
    assert len(lists) >= 3
    listed = basis.assume(**lists)
    assert npv(listed) == approx(npv(basis), rel=1e-12)
    swings = listed.sensitivity().ranked["swing"]
    assert dict(swings) == approx(dict(basis.sensitivity().ranked["swing"]), abs=1e-8)


def test_an_input_moved_to_the_formulas_sheet_changes_nothing(basis):
    case, expected = basis._case, npv(basis)
    for name, value in case.given.items():
        if isinstance(value, Numbers) and name in case.model.inputs and len(value.values) < 60:
            moved = basis.assume({name: as_formula(value, case.periods_per_year)})
            assert npv(moved) == approx(expected, rel=1e-10), name


def test_an_input_behind_a_formula_is_shocked_as_it_was(basis):
    case, before = basis._case, basis.sensitivity(reprice=False).ranked
    for name in set(constants(basis)) & set(before.index) & set(case.product.specs):
        behind = basis.assume({name: "mine"}, mine=case.number(name))
        shocks = {"mine": tuple(before.loc[name, ["down", "up"]])}
        if "x 0.9" not in shocks["mine"] or case.number(name) < 0.9:
            after = behind.sensitivity(shocks).ranked
            assert after.loc["mine", "npv_up"] == approx(before.loc[name, "npv_up"]), name


def test_one_policy_in_a_portfolio_equals_run(basis):
    book = basis.portfolio(pd.DataFrame({"term": [basis._case.term]}))
    result = basis.run()
    assert book.measures.npv == approx(result.measures.npv, rel=1e-12)
    earnings = basis._case.model.earnings
    assert list(book.totals[earnings]) == approx(list(result.frame[earnings]), abs=1e-9)
    assert all(book.checks.values())
    said = [warning.removeprefix("The policies, row 1: ") for warning in book.warnings]
    assert said == list(result.warnings)


def test_a_simulation_with_no_volatility_equals_run(basis, tmp_path):
    case = basis._case
    if "return_shock" in case.model.inputs:
        still = basis.assume(return_volatility=0)
    else:
        generators = {"log_return_mean", "rate_mean", "rate_sd", "return_volatility"}
        inputs = {name: value for name, value in case.given.items() if name not in generators}
        inputs["simulated_input"] = case.text("simulated_input") or "interest"
        inputs[inputs["simulated_input"]] = [0.03, 0.07, 0.05]
        inputs = {name: getattr(value, "text", value) for name, value in inputs.items()}
        still = pf.build(basis.product, case.own_lines, **inputs, return_volatility=0)
    simulated = still.simulate(3)
    assert list(simulated.measures["npv"]) == approx([npv(still)] * 3, rel=1e-10)
    assert simulated.warnings == still.run().warnings


def test_doubling_every_amount_doubles_the_npv(basis):
    case = basis._case
    amounts = [name for name in case.given if case.spec(name).unit.display == "amount"]
    amounts = amounts or ["premium", "sum_assured", "expense"]
    doubled = basis.assume(**dict.fromkeys(amounts, "x 2")).run().measures
    single = basis.run().measures
    assert doubled.npv == approx(2 * single.npv, rel=1e-10)
    assert (doubled.irr, doubled.payback_year) == approx((single.irr, single.payback_year))


SUMS = {
    "spva": "AH - AS - AY - BF + BJ - BG - BM",
    "conventional": "premium_paid - expenses + interest_earned - death_cost - surrender_cost"
    " - maturity_cost + interest_on_reserve - increase_in_reserve - initial_expenses - signature",
    "unit_linked": "unallocated + policy_fees + start_charge - expenses + interest_earned"
    " + end_charge - death_cost - maturity_cost + interest_on_reserve - increase_in_reserve"
    " - initial_expenses - signature",
    "guarantee": "fee - expenses - death_shortfall - maturity_shortfall + surrender_charge"
    " - profit",
    "universal_life": "premium_paid - expenses - commission - claim_expenses + interest_earned"
    " - death_cost - surrender_cost - maturity_cost + interest_on_reserve - increase_in_reserve"
    " - initial_expenses - initial_commission + interest_on_capital - tax - increase_in_capital"
    " - signature",
    "glwb": "fee - shortfall - profit",
    "custom": "premiums - expenses - claims - profit",
}
WITHOUT_INTEREST = {
    "guarantee": {"valuation_force_of_interest": 0, "surrender_charge_rate": 0.03},
    "glwb": {"force_of_interest": 0},
    "custom": {"interest": 0},
}


@pytest.mark.parametrize("product", SUMS)
def test_the_components_of_a_portfolio_add_up_to_its_total(product):
    changes = CHANGES.get(product, {}) | WITHOUT_INTEREST.get(product, {})
    basis = pf.template(product).assume(periods_per_year=4, **changes)
    policies = pd.DataFrame({"term": [2, basis._case.term], "count": [30, 7]})
    totals = basis.portfolio(policies).totals
    assert totals.abs().max().max() > 10
    assert totals.eval(SUMS[product]).abs().max() < 1e-7


def test_by_period_and_by_year_say_which_a_list_is():
    quarterly = pf.template("spva").assume(periods_per_year=4, term=5)
    rates = [0.01 * n for n in range(1, 21)]
    guessed = quarterly.assume(earned_rate=rates)
    assert "taken by period" in guessed.run().warnings[0]
    assert guessed._case.given["earned_rate"].spacing is Spacing.BY_PERIOD
    for say, rate_in_quarter_5 in ((pf.by_period, 0.05), (pf.by_year, 0.02)):
        result = quarterly.assume(earned_rate=say(rates)).run()
        assert result.frame.loc[5, "A"] == approx((1 + rate_in_quarter_5) ** 0.25 - 1)
        assert not result.warnings
