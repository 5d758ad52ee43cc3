"""Python values as inputs."""

import numpy as np
import pandas as pd

import profitframe as pf
from tests.support.files import error_of

LOADED = {"profit": 'IF(smoker = "Y", 3, 1)'}


def npv(formulas, **inputs):
    return pf.build("custom", formulas, term=2, hurdle_rate=0, **inputs).measure("npv").tolist()


def test_texts_by_year_and_by_scenario():
    assert npv(LOADED, smoker=["Y", 0]) == [4]
    assert npv(LOADED, smoker="") == [2]
    assert npv(LOADED, smoker=np.array([["Y", "y"], ["N", "Y"], ["N", "N"]])) == [6, 4, 2]
    assert npv(LOADED, smoker=pd.Series(["N", "Y"]).rename_axis("scenario")) == [2, 6]


def test_ragged_or_missing_texts_are_refused():
    for smoker in (["Y", None], [["Y", "N"], ["Y"]], [np.ones((2, 2)), np.ones((2, 3))]):
        assert "smoker must be" in error_of(npv, LOADED, smoker=smoker)


def test_a_table_keyed_by_tuples():
    rates = {("M", 1): 1, ("M", 2): 20, ("F", 1): 300, ("F", 2): 4000}
    assert npv({"profit": "LOOKUP(rates, sex, t)"}, rates=rates, sex="F") == [4300]


def test_a_basis_keeps_its_values_when_the_array_changes():
    x = np.ones((2, 2))
    basis = pf.build("custom", {"profit": "x"}, term=2, hurdle_rate=0, x=x)
    x *= 5
    assert basis.measure("npv").tolist() == [2, 2]
    assert basis.measure("npv", x=x).tolist() == [10, 10]


def test_an_own_input_is_not_taken_for_another_word_for_the_term():
    basis = pf.build("custom", {"profit": "policy_term"}, term=2, hurdle_rate=0, policy_term=5)
    assert basis.measure("npv", policy_term=10).tolist() == [20]
