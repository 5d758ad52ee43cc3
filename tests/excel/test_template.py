"""A template shows all that can be given, and none of it counts until it is filled in."""

import openpyxl
import pytest
from pytest import approx

import profitframe as pf
from profitframe.products import PRODUCTS
from tests.support.files import error_of, sheets_of


def filled_in(path, **values):
    workbook = openpyxl.load_workbook(path)
    for name, value, *_ in workbook["Assumptions"]:
        if name.value in values:
            value.value = values[name.value]
    workbook.save(path)
    return path


@pytest.mark.parametrize("product", PRODUCTS)
def test_every_input_is_on_show_and_changes_nothing(product, tmp_path):
    basis = pf.template(product)
    path = basis.to_excel(tmp_path / "new.xlsx")
    sheets = sheets_of(path)
    shown = {row[0] for title in ("Assumptions", "By year") for row in sheets[title]}
    assert {spec.name for spec in PRODUCTS[product].inputs if not spec.is_draw} <= shown
    assert {"Formulas", "Scenarios"} <= sheets.keys()

    loaded = pf.load(path)
    assert loaded._case.given.keys() == basis._case.given.keys()
    assert loaded._case.fingerprint == basis._case.fingerprint
    assert not loaded._contents.scenarios
    assert not loaded._case.diagnostics


def test_an_optional_input_counts_once_it_is_filled_in(tmp_path):
    basis = pf.template("conventional")
    path = filled_in(basis.to_excel(tmp_path / "new.xlsx"), reserve_interest=0.07)
    npv = pf.load(path).run().measures.npv
    assert npv == approx(basis.assume(reserve_interest=0.07).run().measures.npv)
    assert npv > basis.run().measures.npv + 100


def test_a_value_that_was_deleted_is_still_an_error(tmp_path):
    path = filled_in(pf.template("spva").to_excel(tmp_path / "new.xlsx"), tax_rate=None)
    assert "tax_rate has no value" in error_of(pf.load, path)


@pytest.mark.parametrize(("name", "typed"), [("reserve_interest", 0.05), ("opening_reserve", "7")])
def test_a_value_typed_over_the_default_is_not_passed_over(name, typed, tmp_path):
    path = pf.template("conventional").to_excel(tmp_path / "new.xlsx")
    workbook = openpyxl.load_workbook(path)
    next(row for row in workbook["Assumptions"] if row[0].value == name)[4].value = typed
    workbook.save(path)
    assert f"not the default of {name}. Type it under Value" in error_of(pf.load, path)


def test_the_ready_sheets_take_a_scenario_and_a_line(tmp_path):
    path = pf.template("conventional").to_excel(tmp_path / "new.xlsx")
    workbook = openpyxl.load_workbook(path)
    for cell, text in zip(workbook["Scenarios"][5], ["Dear", "premium", "2", "times"], strict=True):
        cell.value = text
    workbook["Formulas"]["A5"], workbook["Formulas"]["B5"] = "doubled", "2 * premium"
    workbook.save(path)
    result = pf.load(path).run()
    assert result.frame["doubled"][1] == approx(2 * 1943.30)
    assert result.to_dict()["scenarios"][1]["changes"][0]["to"] == "3886.6"
