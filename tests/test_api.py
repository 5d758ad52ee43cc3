import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.support.files import SPVA_NPV, error_of


def test_a_basis_never_changes(spva):
    rates = np.full((2, 7), 0.0625)
    paths = spva.assume(earned_rate=rates)
    rates[:] = 0
    spva.assume(tax_rate=0).run().frame.iloc[:] = 0
    assert [*paths.measure("npv"), *spva.measure("npv")] == approx([SPVA_NPV] * 3)


def test_the_frame_is_over_the_year_or_over_scenario_and_year(spva):
    assert spva.run().frame.index.equals(pd.Index(range(1, 8), name="year"))
    rates = pd.DataFrame([[0.01] * 7, [0.0625] * 7], index=["low", "base"])
    result = spva.assume(earned_rate=rates).run()
    assert result.frame.index.names == ["scenario", "year"]
    pd.testing.assert_frame_equal(result.frame.loc["base"], spva.run().frame)
    assert result.measures.npv["base"] == result.scenario("base").measures.npv == approx(SPVA_NPV)
    assert "Choose one with result.scenario" in error_of(result.table, "4.1")


def test_index_levels_keep_their_names(spva):
    index = pd.MultiIndex.from_product([[0.2, 0.37], ["a"]], names=["tax", "label"])
    result = spva.assume(tax_rate=pd.DataFrame([0.2, 0.37], index=index)).run()
    assert result.frame.index.names == ["tax", "label", "year"]


def test_replacing_the_only_array_leaves_one_scenario(spva):
    paths = spva.assume(earned_rate=np.zeros((5, 7)))
    assert len(paths.assume(tax_rate=0).measure("irr")) == 5
    assert len(paths.assume(earned_rate=np.zeros((3, 7))).measure("npv")) == 3
    assert paths.assume(earned_rate=0.0625).run().measures.npv == approx(SPVA_NPV)


def test_scenarios_that_all_give_one_answer_still_give_one_each(spva):
    assert spva.assume(issue_age=np.array([[30], [40]])).measure("npv").tolist() == approx(
        [SPVA_NPV] * 2
    )


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"earned_rat": 0.05}, "Did you mean earned_rate?"),
        ({"earned_rate": 5}, "type 5% or 0.05"),
        ({"earned_rate": None}, "has no value"),
        ({"earned_rate": []}, "must be a number, a list by year"),
        ({"earned_rate": [0.05, np.nan]}, "in year 2 is nan"),
        ({"earned_rate": np.zeros(1000)}, "For one value per scenario"),
        ({"earned_rate": np.zeros((9, 3))}, "stops at year 3"),
        ({"earned_rate": np.zeros((9, 7)), "tax_rate": np.zeros((8, 1))}, "8 and 9 scenarios"),
        ({"term": np.array([[5], [6]])}, "cannot vary by scenario"),
        ({"A": 0.05, "earned_rate": 0.05}, "given twice"),
        ({"BM": 1}, "It is a line"),
    ],
)
def test_bad_assumptions(spva, inputs, message):
    assert message in error_of(spva.assume, **inputs)


def test_one_value_in_place_of_a_pattern_draws_a_warning(spva):
    assert "now has one value in every year" in spva.assume(premium=30_000).run().warnings[0]
    assert not spva.assume(premium=[30_000, 0]).run().warnings


def test_notebooks_see_tables_and_measures(spva):
    html = spva.assume({"extra": "1"}).run()._repr_html_()
    assert "56.94" in html
    assert "Lapses &amp; Anntzns" in html
    assert "lapse_rate" in spva._repr_html_()
