import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.support.files import SPVA_NPV, error_of


def test_a_basis_never_changes(spva):
    rates = np.full((2, 7), 0.0625)
    paths = spva.assume(earned_rate=rates)
    rates[:] = 0
    frame = spva.run().frame
    frame.iloc[:] = 0
    spva.assume(tax_rate=0)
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


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (pd.Series({1: 0.1, 5: 0.05}), "must be labelled by year"),
        (pd.DataFrame([[0.1] * 7], columns=range(7, 0, -1)), "must be labelled by year"),
        (pd.DataFrame([[0.1] * 7] * 7).rename_axis("year"), "has its years down"),
    ],
)
def test_pandas_labels_are_never_ignored(spva, value, message):
    assert message in error_of(spva.assume, lapse_rate=value)


@pytest.mark.parametrize("text", ["plus 10%", "10%"])
def test_a_percentage_is_not_an_amount(spva, text):
    assert "x 1.1 for 10% more" in error_of(spva.assume, premium=text)


def test_a_change_never_freezes_a_rate_that_comes_from_a_table(spva):
    by_age = spva.assume(gompertz_b=3e-4, gompertz_c=1.07, issue_age=40)
    assert "Change mortality_factor" in error_of(by_age.assume, mortality_rate="x 1.1")


def test_arguments_of_the_wrong_sort(spva):
    assert "cannot be read" in error_of(spva.solve, "premium", 0.12)
    assert "a list for each input" in error_of(spva.sensitivity, {"lapse_rate": 0.1})
    assert "name of a file" in error_of(spva.run().compare, spva.run().frame)
    assert spva.run().table(4.4).shape == (13, 7)


def test_lines_that_probably_do_not_do_what_was_meant(spva):
    assert "need an opening value" in spva.assume({"alive": "alive[t-1] * 0.9"}).run().warnings[0]
    assert "To replace AQ" in spva.assume({"Commissions": "0"}).run().warnings[0]
