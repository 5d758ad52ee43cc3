"""The three policies against plain loops, under every method and period length."""

import pytest
from pytest import approx

import profitframe as pf
from profitframe.products import PRODUCTS
from profitframe.products.policy import OPTIONAL
from tests.reference import conventional, unit_linked, universal_life
from tests.support.random_policies import OTHER_BASES, RANGES, random_policy

TIMINGS = [
    {"periods_per_year": 1},
    {"periods_per_year": 4},
    {"periods_per_year": 4, "premium_frequency": 2},
    {"periods_per_year": 12, "premium_frequency": 12},
]
each_timing = pytest.mark.parametrize("timing", TIMINGS, ids=lambda each: str([*each.values()]))


def assert_agrees(result, expected):
    lines, measures = expected
    for name, figures in lines.items():
        found = list(result.frame.loc[1:, name]) if name in result.frame else [0] * len(figures)
        assert found == approx(figures, rel=1e-9, abs=1e-7), name
    for name, figure in measures.items():
        assert result.measures[name] == approx(figure, rel=1e-9, abs=1e-7), name
    assert all(result.checks.values())


@each_timing
@pytest.mark.parametrize("premiums", ["given", "equivalence"])
@pytest.mark.parametrize("reserves", ["none", "given", "net_premium", "gross_premium", "zeroised"])
def test_conventional(timing, premiums, reserves):
    basis = random_policy(
        "conventional", **timing, premium_method=premiums, reserve_method=reserves
    )
    assert_agrees(pf.build("conventional", **basis).run(), conventional.project(basis))


@pytest.mark.parametrize("per_year", [1, 12])
def test_a_closing_rate_of_1_is_not_scaled_on_any_basis(per_year):
    methods = {"premium_method": "equivalence", "reserve_method": "gross_premium"}
    basis = random_policy("conventional", periods_per_year=per_year, **methods)
    for prefix in ("", "valuation_", "pricing_"):
        basis[f"{prefix}mortality_rate"] = [*basis["mortality_rate"][:-1], 1]
        basis[f"{prefix}mortality_factor"] = [0.8] * basis["term"]
    assert_agrees(pf.build("conventional", **basis).run(), conventional.project(basis))


@pytest.mark.parametrize(
    ("reference", "reserves"),
    [
        *((conventional, each) for each in ("none", "given", "net_premium", "gross_premium")),
        (conventional, "zeroised"),
        (unit_linked, "zeroised"),
    ],
)
def test_a_minimum_reserve(reference, reserves):
    product = reference.__name__.rpartition(".")[2]
    methods = {"premium_method": "given"} if reference is conventional else {}
    basis = random_policy(product, **TIMINGS[1], reserve_method=reserves, **methods)
    unfloored = reference.project(basis)
    basis["minimum_reserve"] = [30_000 * (year % 2) for year in range(basis["term"])]
    expected = reference.project(basis)
    assert expected[0]["reserve"] != unfloored[0]["reserve"]
    assert_agrees(pf.build(product, **basis).run(), expected)


@pytest.mark.parametrize("absent", OPTIONAL)
def test_an_absent_input_is_0(absent):
    methods = {"premium_method": "equivalence", "reserve_method": "gross_premium"}
    basis = random_policy("conventional", absent, **TIMINGS[2], **methods)
    without = {name: value for name, value in basis.items() if name != absent}
    expected = conventional.project(basis | {absent: [0] * basis["term"]})
    assert_agrees(pf.build("conventional", **without).run(), expected)


@each_timing
@pytest.mark.parametrize("reserves", ["none", "given", "zeroised"])
def test_unit_linked(timing, reserves):
    basis = random_policy("unit_linked", **timing, reserve_method=reserves)
    assert_agrees(pf.build("unit_linked", **basis).run(), unit_linked.project(basis))


@each_timing
@pytest.mark.parametrize("benefit", ["A", "B"])
def test_universal_life(timing, benefit):
    basis = random_policy("universal_life", **timing, death_benefit_type=benefit)
    assert_agrees(pf.build("universal_life", **basis).run(), universal_life.project(basis))


@each_timing
@pytest.mark.parametrize("benefit", ["A", "B"])
def test_universal_life_that_runs_out(timing, benefit):
    basis = random_policy("universal_life", "short", **timing, death_benefit_type=benefit)
    basis |= {"premium": [2500, 0, 0, *basis["premium"][3:]], "coi_rate": [0.03] * basis["term"]}
    basis["face_amount"] = [40_000] * basis["term"]
    result = pf.build("universal_life", **basis).run()
    assert result.measures.lapse_year in (2, 3)
    assert_agrees(result, universal_life.project(basis))


@pytest.mark.parametrize("product", RANGES)
def test_every_input_that_can_vary_is_varied(product):
    specs = PRODUCTS[product].inputs
    varying = {spec.name for spec in specs if spec.unit.label not in ("text", "table")}
    varying -= {s.name for s in specs if s.single or s.shapes or s.setting or s.is_draw}
    elsewhere = {
        "given_reserve",
        "minimum_reserve",
        "reinsurance_multiple",
        "coi_multiple",
        *OTHER_BASES,
    }
    assert varying - elsewhere == RANGES[product].keys()
