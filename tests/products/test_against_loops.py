"""Products against plain loops, on random bases in which every input that can vary by year does."""

import random

import pytest
from pytest import approx

import profitframe as pf
from profitframe.products import PRODUCTS
from tests.reference import custom, glwb, guarantee, spva

MORTALITY = {"mortality_rate": (0.001, 0.05), "mortality_factor": (0.5, 1.5)}
RIDER = MORTALITY | {
    "growth": (-0.02, 0.08),
    "return_volatility": (0, 0.3),
    "management_fee": (0, 0.02),
    "fee_rate": (0, 0.05),
    "force_of_interest": (0, 0.06),
    "lapse_rate": (0, 0.15),
}
RANGES = {
    "spva": MORTALITY
    | dict.fromkeys(("earned_rate", "surplus_interest", "hurdle_rate"), (-0.02, 0.12))
    | dict.fromkeys(("lapse_rate", "annuitization_rate", "surrender_charge_rate"), (0, 0.1))
    | dict.fromkeys(("expense_rate", "commission_rate", "expense_inflation"), (0, 0.08))
    | dict.fromkeys(("risk_charge_rate", "gmdb_cost_rate", "target_surplus_rate"), (0, 0.02))
    | {"premium": (0, 20_000), "expense": (0, 200), "policy_fee": (0, 60)}
    | {"roll_up_rate": (0, 0.1), "tax_rate": (0, 0.4)},
    "guarantee": RIDER
    | dict.fromkeys(("barrier", "reference_level"), (800, 1300))
    | dict.fromkeys(("valuation_force_of_interest", "roll_up_rate"), (0, 0.05))
    | {"surrender_charge_rate": (0, 0.05), "expense": (0, 5), "fund_expense_rate": (0, 0.01)},
    "glwb": RIDER | {"withdrawal": (100, 400)},
    "custom": {
        "premium": (200, 600),
        "sum_assured": (50_000, 150_000),
        "interest": (0, 0.08),
        "mortality_rate": (0.001, 0.01),
        "expense": (0, 300),
        "hurdle_rate": (0, 0.15),
    },
}


def random_basis(product, per_year, **choices):
    generator = random.Random(f"{product} {per_year} {choices}")
    term = generator.randint(3, 9)
    basis = {"term": term, "periods_per_year": per_year, **choices}
    for name, (low, high) in RANGES[product].items():
        basis[name] = [generator.uniform(low, high) for _ in range(term)]
    shocks = [generator.gauss(0, 1) for _ in range(term * per_year)]
    return basis, shocks


def assert_agrees(result, expected):
    lines, measures = expected
    for name, figures in lines.items():
        assert list(result.frame.loc[1:, name]) == approx(figures, rel=1e-9, abs=1e-8), name
    for name, figure in measures.items():
        assert result.measures[name] == approx(figure, rel=1e-9, abs=1e-8), name
    assert all(result.checks.values())


@pytest.mark.parametrize("per_year", [1, 4, 12])
@pytest.mark.parametrize("net_of", ["reserve", "fund"])
def test_spva(per_year, net_of):
    basis, _ = random_basis("spva", per_year, gmdb_net_of=net_of)
    assert_agrees(pf.build("spva", **basis).run(), spva.project(basis))


@pytest.mark.parametrize("per_year", [1, 4, 12, 52])
@pytest.mark.parametrize("structure", ["constant", "barrier", "deficiency"])
@pytest.mark.parametrize("ratchet", ["no", "yes"])
def test_guarantee(per_year, structure, ratchet):
    basis, shocks = random_basis("guarantee", per_year, fee_structure=structure, ratchet=ratchet)
    basis |= {"initial_fund": 1000, "initial_expense": 12}
    basis |= {"death_guarantee": 1200, "maturity_guarantee": 0 if per_year == 4 else 1100}
    result = pf.build("guarantee", **basis, return_shock=pf.by_period(shocks)).run()
    assert_agrees(result, guarantee.project(basis, shocks))


@pytest.mark.parametrize("per_year", [1, 4, 12, 52])
def test_glwb(per_year):
    basis, shocks = random_basis("glwb", per_year, initial_fund=600)
    expected = glwb.project(basis, shocks)
    assert expected[0]["fund"][-1] == 0, "the case should reach the guarantee"
    assert_agrees(pf.build("glwb", **basis, return_shock=pf.by_period(shocks)).run(), expected)


@pytest.mark.parametrize("per_year", [1, 2, 12])
def test_custom(per_year):
    basis, _ = random_basis("custom", per_year)
    assert_agrees(pf.template("custom").assume(**basis).run(), custom.project(basis))


@pytest.mark.parametrize("product", ["spva", "guarantee", "glwb"])
def test_every_input_that_can_vary_is_varied(product):
    used = pf.template(product).assume(mortality_rate=0.01)._case.model.inputs
    specs = (PRODUCTS[product].specs[name] for name in used)
    varying = {spec.name for spec in specs if not (spec.single or spec.shapes or spec.is_draw)}
    assert varying <= RANGES[product].keys()
