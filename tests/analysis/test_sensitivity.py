import pytest
from pytest import approx

import profitframe as pf
from profitframe.analysis import batch
from tests.support.files import (
    SPVA_NPV,
    TEMPLATES,
    error_of,
    example,
    row_named,
    sheets_of,
    write_workbook,
)


def npv(basis, **changes):
    return basis.assume(**changes).run().measures.npv


def with_sheets(tmp_path, **sheets):
    return write_workbook(tmp_path / "basis.xlsx", sheets_of(TEMPLATES / "spva.xlsx") | sheets)


def test_default_shocks_equal_separate_runs(spva):
    outcome = spva.sensitivity()
    ranked = outcome.ranked
    assert outcome.measures.index.names == ["input", "shock"]
    assert ranked["swing"].is_monotonic_decreasing
    assert ranked.loc["earned_rate", "npv_up"] == approx(npv(spva, earned_rate=0.0725))
    assert ranked.loc["commission_rate", "npv_down"] == approx(SPVA_NPV + 100 * 0.63 / 1.08)
    assert not {"term", "seed", "return_volatility"} & set(ranked.index)
    assert len(outcome.plot().axes[0].patches) == 2 * len(ranked)


def test_shocks_and_a_grid_are_one_run_each(spva, monkeypatch):
    sizes = []
    measure = batch.measure
    monkeypatch.setattr(
        batch, "measure", lambda case: sizes.append(case.scenarios) or measure(case)
    )
    grid = spva.sensitivity(
        grid={"Earned rate": [0.05, 0.06, 0.07], "lapse_rate": ["x 1", "x 2"]}
    ).grid
    assert sizes == [36, 1, 6]
    assert grid.index.names == ["earned_rate", "lapse_rate"]
    assert grid.loc[(0.05, "x 2"), "npv"] == approx(
        npv(spva, earned_rate=0.05, lapse_rate=[0.06, 0.06, 0.06, 0.08, 0.08, 0.1, 0.12])
    )


def test_a_grid_can_cross_shapes(spva):
    grid = spva.sensitivity(grid={"term": [5, 9], "gmdb_net_of": ["reserve", "fund"]}).grid
    assert grid.loc[(9, "fund"), "npv"] == approx(npv(spva, term=9, gmdb_net_of="fund"))


def test_the_workbook_overrides_shocks(spva, tmp_path):
    shocks = [("Input", "Down", "Up"), ("tax_rate", 0.2, "plus 3%"), ("Term", 6, 8)]
    outcome = pf.load(with_sheets(tmp_path, Shocks=shocks)).sensitivity()
    assert outcome.ranked.loc["tax_rate", ["npv_down", "npv_up"]].tolist() == approx(
        [npv(spva, tax_rate=r) for r in (0.2, 0.4)]
    )
    assert outcome.ranked.loc["term", "npv_up"] == approx(npv(spva, term=8))
    assert (
        pf.load(outcome.to_excel(tmp_path / "out.xlsx")).sensitivity().ranked.equals(outcome.ranked)
    )


LISTED = [
    ("Scenario", "Input", "Value"),
    ("Low", "earned_rate", 0.05),
    (None, "lapse_rate", "1%, 2%"),
    ("=Long", "term", 9),
]
ACROSS = [
    ("Input", "Low", "=Long", "Note"),
    ("earned_rate", "5%"),
    ("Lapse rate", "1%; 2%", None, "slow"),
    ("term", None, 9),
]
DOWN = [
    ("What if",),
    (None, "earned_rate", "lapse_rate", "term"),
    ("Low", 0.05, "1%,2%"),
    ("=Long", None, None, 9),
]


@pytest.mark.parametrize("sheet", [LISTED, ACROSS, DOWN])
def test_named_scenarios_side_by_side(spva, tmp_path, sheet):
    rows = [[cell.lstrip("=") if isinstance(cell, str) else cell for cell in row] for row in sheet]
    output = pf.load(with_sheets(tmp_path, Scenarios=rows)).run().to_excel(tmp_path / "out.xlsx")
    expected = [SPVA_NPV, npv(spva, earned_rate=0.05, lapse_rate=[0.01, 0.02]), npv(spva, term=9)]
    results = sheets_of(output)["Scenario results"]
    assert row_named(results, "Measure")[1:] == ["Base", "Low", "Long"]
    assert row_named(results, "Net present value")[1:] == approx(expected)
    assert pf.load(output).sensitivity().scenarios["npv"].tolist() == approx(expected)


@pytest.mark.parametrize(
    ("cell", "message"),
    [(6.25, "Scenarios!C2: earned_rate is 6.25"), ("+1%", "could be a value or a change")],
)
def test_a_bad_scenario_is_named_by_its_cell(tmp_path, cell, message):
    sheet = [("Scenario", "Input", "Value"), ("High", "earned_rate", cell)]
    assert message in error_of(pf.load, with_sheets(tmp_path, Scenarios=sheet))


def test_premium_and_reserves_stay_while_experience_moves():
    basis = example("siu-endowment-priced")
    shock = {"interest": (0.03, 0.05), "mortality_rate": ("x 0.5", "x 2")}
    held, repriced = (basis.sensitivity(shock, reprice=reprice).ranked for reprice in (False, True))
    assert held.loc["interest", "npv_up"] == approx(
        npv(basis, interest=0.05, pricing_interest=0.04)
    )
    assert repriced.loc["interest", "npv_up"] == approx(npv(basis, interest=0.05))
    rates = [0.008022, 0.009009, 0.010112, 0.011344, 0.012716]
    own_bases = {"pricing_mortality_rate": rates, "valuation_mortality_rate": rates}
    assert held.loc["mortality_rate", "npv_up"] == approx(
        npv(basis, mortality_factor=2, **own_bases)
    )
    # A change to the contract itself is still priced.
    assert held.loc["death_benefit", "npv_up"] == approx(npv(basis, death_benefit=11_000))


def test_an_age_is_not_shocked_by_a_fraction():
    ranked = example("lifelib-basic-term").sensitivity().ranked
    assert set(ranked.index) == {
        "sum_assured",
        "inflation_rate",
        "expense_maint",
        "expense_acq",
        "loading_prem",
    }
