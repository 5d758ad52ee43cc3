"""A name that a user had before the product did keeps its meaning, and a new user is not held back.

Expected figures come from the same basis under names that clash with nothing.
"""

import json

import openpyxl
import pytest
from pytest import approx

import profitframe as pf
from profitframe.errors import InputError
from profitframe.products import PRODUCTS
from profitframe.products.released import added_names
from tests.support.files import FAULTS, ROOT

RELEASED = json.loads((ROOT / "tests" / "formats" / "names.json").read_text())
ENDOWMENT = pf.template("conventional").assume(lapse_rate=[0.1, 0.05, 0])
EXPENSES = "expense + expense_rate * premium_paid"
# A line of each product, and its formula, to which the user's own name can be added.
HOSTS = {
    "spva": ("AO", "AE * AJ"),
    "conventional": ("expenses", EXPENSES),
    "unit_linked": ("expenses", EXPENSES),
    "guarantee": ("expenses", "0"),
    "glwb": ("fee", "0"),
    "custom": ("expenses", "expense * in_force[t-1]"),
}

pytestmark = pytest.mark.usefixtures("numpy_only")


def npv(basis):
    return basis.run().measures.npv


def said(basis):
    return " ".join(map(str, basis.run()._review.diagnostics))


def own_commission(line="commission", rate="commission_rate"):
    lines = {line: f"{rate} / 100 * premium_paid", "expenses": f"{EXPENSES} + {line}"}
    return ENDOWMENT.assume(lines, **{rate: 5})


@pytest.mark.parametrize("product", RELEASED)
def test_no_released_name_counts_as_added(product):
    names = f"{RELEASED[product]['inputs']} {RELEASED[product]['lines']}".split()
    assert added_names(PRODUCTS[product]).isdisjoint(names)


@pytest.mark.parametrize("product", RELEASED)
@pytest.mark.parametrize("sort", ["input", "line", "table"])
def test_every_added_name_can_be_the_users(product, sort):
    host, formula = HOSTS[product]
    names = sorted(added_names(PRODUCTS[product]))
    use = "LOOKUP({}, 1)" if sort == "table" else "{}"
    lines = {host: " + ".join([formula, *map(use.format, names)])}
    values = dict.fromkeys(names, {1: -3.0} if sort == "table" else -3)
    if sort == "line":
        lines, values = lines | values, {}
    template = pf.template(product)
    result = template.assume(lines, **values).run()
    assert result.measures.npv == approx(
        npv(template.assume({host: f"{formula} - 3 * {len(names)}"}))
    )
    assert all(result.checks.values())
    assert sort != "line" or set(names) <= set(result.frame)


def test_own_commission_is_charged_once_and_says_how_to_move():
    basis = own_commission()
    assert npv(basis) == approx(npv(own_commission("brokerage", "brokerage_rate")))
    assert basis.run().frame.loc[1, "commission"] == approx(0.05 * 1943.30)
    assert "commission and commission_rate are taken as your own" in said(basis)
    assert "set own_names to none" in said(basis)


@pytest.mark.parametrize("written", ["to_excel", "run"])
def test_own_names_survive_being_written(tmp_path, written):
    basis = own_commission()
    (basis.run() if written == "run" else basis).to_excel(tmp_path / "once.xlsx")
    pf.load(tmp_path / "once.xlsx").run().to_excel(tmp_path / "twice.xlsx")
    again = pf.load(tmp_path / "twice.xlsx")
    assert npv(again) == approx(npv(basis))
    assert npv(again.assume(commission_rate=7)) == approx(npv(basis.assume(commission_rate=7)))


def test_other_built_in_inputs_work_beside_own_names():
    more = {"tax_rate": 0.25, "initial_commission_rate": 0.3}
    expected = npv(own_commission("brokerage", "brokerage_rate").assume(**more))
    assert npv(own_commission().assume(**more)) == approx(expected)


def test_own_tax_in_the_signature_passes_its_checks():
    lines = {"tax": "tax_rate * profit", "signature": "(profit - tax) * in_force[t-1]"}
    result = ENDOWMENT.assume(lines, tax_rate=0.3).run()
    assert result.measures.npv == approx(0.7 * npv(ENDOWMENT))
    assert all(result.checks.values())


def test_an_input_spelt_another_way_is_the_users_too():
    basis = ENDOWMENT.assume({"expenses": f"{EXPENSES} + TaxRate"}, tax_rate=0.5)
    assert npv(basis) == approx(npv(ENDOWMENT.assume(expense=[100.5, 0.5])))


def test_a_released_workbook_keeps_its_result_until_it_is_moved():
    theirs = pf.load(FAULTS / "new-expense-not-in-profit.xlsx")
    assert npv(theirs) == approx(npv(theirs.assume(claim_expense=0)))
    assert "set own_names to none" in said(theirs)
    moved = theirs.assume(own_names="none")
    frame = moved.run().frame
    assert frame.loc[1, "claim_expenses"] == approx(500 * frame.loc[1, "q"])
    assert "own_names" not in said(moved)


def test_moving_checks_the_value_as_the_built_in_input():
    with pytest.raises(InputError, match="For 5 per cent, type 5%"):
        own_commission().assume(own_names="none")
    with pytest.raises(InputError, match="Did you mean commission_rate"):
        own_commission().assume(own_names="comission_rate")


def with_formula_row(path, line, formula):
    workbook = openpyxl.load_workbook(path)
    if "Formulas" in workbook:
        del workbook["Formulas"]
    sheet = workbook.create_sheet("Formulas")
    sheet.append(["Line", "Formula"])
    sheet.append([line, formula])
    workbook.save(path)
    return pf.load(path)


def test_in_a_new_workbook_names_are_the_built_in_ones(tmp_path):
    taxed = ENDOWMENT.assume(tax_rate=0.25)
    path = taxed.to_excel(tmp_path / "new.xlsx")
    replaced = with_formula_row(path, "commission", "tax_rate / 5 * premium_paid")
    assert npv(replaced) == approx(npv(taxed.assume(commission_rate=0.05)))


def test_in_python_a_name_that_the_basis_uses_is_the_built_in_one():
    taxed = ENDOWMENT.assume(tax_rate=0.25)
    halved = taxed.assume([pf.formula("tax", "tax_rate / 2 * profit")])
    assert npv(halved) == approx(npv(ENDOWMENT) * 0.875)
    by_formula = ENDOWMENT.assume({"reinsurance_rate": "1.1 * q"}, reinsured_share=0.5)
    by_multiple = ENDOWMENT.assume(reinsurance_multiple=1.1, reinsured_share=0.5)
    assert npv(by_formula) == approx(npv(by_multiple))


def test_in_python_own_names_can_say_that_there_are_none():
    replaced = ENDOWMENT.assume(own_names="none").assume({"commission": "0.05 * premium_paid"})
    assert npv(replaced) == approx(npv(ENDOWMENT.assume(commission_rate=0.05)))


def test_a_replaced_total_is_told_what_it_leaves_out():
    flows = "premium_paid - expenses + interest_earned - death_cost - maturity_cost"
    basis = ENDOWMENT.assume({"cash_flow": flows})
    assert "leaves out" not in said(basis)
    assert "cash_flow leaves out commission" in said(basis.assume(commission_rate=0.05))
    mended = basis.assume(commission_rate=0.05).assume({"cash_flow": f"{flows} - commission"})
    assert "leaves out" not in said(mended)
