"""The exported workbook, recalculated by programs that know nothing of ours."""

import re
from zipfile import ZipFile

import numpy as np
import openpyxl
import pytest
from pytest import approx

import profitframe as pf
from profitframe.engine.lines import Line
from tests.support.files import SPVA_NPV, example, row_named, sheets_of
from tests.support.random_models import random_inputs, random_model
from tests.support.recalculation import assert_agrees, edit, status, summary_value, with_formualizer

LABELS = {
    "npv": "Net present value",
    "irr": "Internal rate of return",
    "profit_margin": "Profit margin",
    "payback_year": "Discounted payback year",
}


def check_all(cases, recalculate, tmp_path):
    """Each case is a basis and the inputs to type over in its workbook."""
    paths = [
        edit(basis.run().to_excel(tmp_path / f"{n}.xlsx"), **changes)
        for n, (basis, changes) in enumerate(cases)
    ]
    books = recalculate(paths)
    for (basis, changes), book in zip(cases, books, strict=True):
        fresh = basis.assume(**changes).run()
        assert fresh.measures.npv != approx(basis.run().measures.npv)
        assert_agrees(book, fresh)
        assert summary_value(book, LABELS["npv"]) == approx(fresh.measures.npv, rel=1e-9)
        assert status(book).startswith("Edited")
    return books


def test_spva_follows_its_inputs_through_to_every_measure(spva, recalculate, tmp_path):
    changes = {
        "earned_rate": [0.09, -0.1, 0.03, 0.05, 0.05, 0.08, 0.07],
        "tax_rate": 0.3,
        "policy_fee": 90,
        "hurdle_rate": 0.06,
    }
    bases = [spva, spva.assume(term=12, gmdb_net_of="fund"), spva.assume(periods_per_year=4)]
    books = check_all([(basis, changes) for basis in bases], recalculate, tmp_path)
    for basis, book in zip(bases, books, strict=True):
        fresh = basis.assume(**changes).run()
        for name, label in LABELS.items():
            assert summary_value(book, label) == approx(fresh.measures[name], rel=1e-6), label
    for (line, _), by_year in fresh.table("4.1").iterrows():
        assert row_named(books[-1]["Table 4.1"], line)[2:] == approx(by_year.tolist(), rel=1e-9), (
            line
        )


def test_every_product_under_every_reserve_method(recalculate, tmp_path):
    given = {"given_reserve": [50, 80, 60, 30, 0], "opening_reserve": 20}
    conventional = pf.template("conventional").assume(
        **given, lapse_rate=0.05, surrender_share_of_reserve=0.5
    )
    linked = pf.template("unit_linked").assume(**given, fund_return=0.0)
    change = {"interest": 0.06, "mortality_factor": 1.4}
    methods = ["none", "given", "zeroised"]
    cases = [
        (conventional.assume(reserve_method=m), change)
        for m in [*methods, "net_premium", "gross_premium"]
    ]
    cases += [(linked.assume(reserve_method=m), change) for m in methods]
    shocks = np.random.default_rng(0).standard_normal(24)
    guarantee = pf.template("guarantee").assume(
        term=2, periods_per_year=12, return_shock=shocks, ratchet="yes"
    )
    cases += [
        (guarantee.assume(fee_structure=s), {"fee_rate": 0.1, "issue_age": 70})
        for s in ("barrier", "deficiency")
    ]
    cases += [
        (conventional.assume(premium_method="equivalence", periods_per_year=4), change),
        (example("lewis-term").assume(term=5, mortality_table=2360), {"issue_age": 60}),
        (example("lifelib-basic-term").assume(term=2), {"age_at_entry": 55}),
        (pf.template("glwb").assume(periods_per_year=1), {"withdrawal": 7}),
    ]
    check_all(cases, recalculate, tmp_path)


def test_random_models(recalculate, tmp_path):
    check_all(
        [(random_model(seed), random_inputs(seed + 100)) for seed in range(12)],
        recalculate,
        tmp_path,
    )


@pytest.mark.parametrize("term", [1, 2])
def test_the_shortest_projections(term, tmp_path):
    bases = [pf.template(product) for product in ("spva", "unit_linked", "custom")]
    bases += [random_model(seed, term) for seed in range(6)]
    results = [basis.assume(term=term).run() for basis in bases]
    paths = [edit(result.to_excel(tmp_path / f"{n}.xlsx")) for n, result in enumerate(results)]
    for book, result in zip(with_formualizer(paths), results, strict=True):
        assert_agrees(book, result)


def test_the_checks_sheet_tells_four_states_apart(spva, recalculate, tmp_path):
    paths = [spva.run().to_excel(tmp_path / f"{n}.xlsx") for n in range(5)]
    workbook = openpyxl.load_workbook(paths[3])
    workbook["Table 4.4"]["E18"] = 200
    workbook.save(paths[3])
    edits = [{}, {"lapse_rate": 0.2}, {"term": 9}, {}, {"lapse_rate": 0.999}]
    books = recalculate([edit(path, **changes) for path, changes in zip(paths, edits, strict=True)])
    assert [status(book)[:11] for book in books] == [
        "OK: every c",
        "Edited: inp",
        "OUT OF DATE",
        "A check FAI",
        "A check FAI",
    ]
    assert row_named(books[3]["Checks"], "BM")[4] == "FAILS"


def test_edits_that_no_formula_could_follow_are_noticed(tmp_path):
    basis = pf.build("custom", {"profit": "t * x"}, term=3, x=[1, 2], T=5, hurdle_rate=0)
    edits = [
        ("Formulas", "B5", "T * x"),
        ("Formulas", "A6", "another"),
        ("Assumptions", "B30", 0.2),
        ("By year", "B6", 7),
        ("Assumptions", "F30", "Only a remark"),
    ]
    paths = [basis.run().to_excel(tmp_path / f"{n}.xlsx") for n in range(len(edits))]
    for path, (sheet, cell, typed) in zip(paths, edits, strict=True):
        workbook = openpyxl.load_workbook(path)
        workbook[sheet][cell] = typed
        workbook.save(path)
    statuses = [status(book).split(":")[0] for book in with_formualizer([*map(edit, paths)])]
    assert statuses == ["OUT OF DATE"] * 4 + ["OK"]


def test_text_and_errors_are_reconciled_too(recalculate, tmp_path):
    lines = [
        pf.formula("band", 'IF(t = 1, "", IF(t = 2, grade, t))'),
        Line("ratio", "1 / (t - 2)", may_fail=True),
        pf.formula("profit", "IFERROR(ratio, 0) + ISNUMBER(band)"),
    ]
    result = pf.build("custom", lines, term=3, grade="Gold", hurdle_rate=0).run()
    paths = [result.to_excel(tmp_path / f"{n}.xlsx") for n in range(3)]
    for path, cell in zip(paths[1:], ["D5", "D6"], strict=True):
        workbook = openpyxl.load_workbook(path)
        workbook["Model"][cell] = "Silver" if cell == "D5" else 0
        workbook.save(path)
    statuses = [status(book)[:7] for book in recalculate([*map(edit, paths)])]
    assert statuses == ["OK: eve", "A check", "A check"]


def test_an_age_outside_the_table_is_an_error_in_the_workbook_too(recalculate, tmp_path):
    (book,) = recalculate(
        [edit(example("lewis-term").run().to_excel(tmp_path / "old.xlsx"), issue_age=70)]
    )
    assert not isinstance(summary_value(book, "Net present value"), int | float)
    assert "FAILS" in status(book)


def test_every_number_is_a_formula_with_its_value_stored(spva, tmp_path):
    path = spva.run().to_excel(tmp_path / "out.xlsx")
    formulas, values = sheets_of(path, values=False), sheets_of(path)
    for title in ("Table 4.1", "Table 4.2", "Table 4.3", "Table 4.4"):
        cells = [cell for row in formulas[title][4:] for cell in row[2:] if cell is not None]
        assert len(cells) >= 7 * 13
        assert all(cell.startswith("=") for cell in cells)
    assert row_named(formulas["Table 4.1"], "X")[3] == "=MAX(D30-D28,0)*D11"
    assert_agrees(values, spva.run())
    assert summary_value(values, "Net present value") == approx(SPVA_NPV)
    assert "56.29" in row_named(values["Lines"], "NPV")[1]
    assert "xl/charts/chart1.xml" in ZipFile(path).namelist()


def test_only_functions_that_excel_2016_has(tmp_path):
    allowed = "IF AND OR NOT MIN MAX ABS EXP LN SQRT ROUND INT MOD SUM"
    allowed += " INDEX MATCH NA IRR IFERROR SUMPRODUCT COUNTIF EXACT"
    sheets = sheets_of(random_model(0).run().to_excel(tmp_path / "out.xlsx"), values=False)
    formulas = [
        cell
        for rows in sheets.values()
        for row in rows
        for cell in row
        if str(cell).startswith("=")
    ]
    assert set(re.findall(r"([A-Z._]+)\(", " ".join(formulas))) <= set(allowed.split())


@pytest.mark.parametrize(
    "product", ["spva", "conventional", "unit_linked", "guarantee", "glwb", "custom"]
)
def test_a_result_is_a_valid_input_with_the_same_result(product, tmp_path):
    result = pf.template(product).assume(term=6, periods_per_year=4).run()
    again = pf.load(result.to_excel(tmp_path / "out.xlsx")).run()
    np.testing.assert_allclose(again.frame, result.frame, rtol=1e-12, atol=1e-10)
    assert again.to_dict()["input_hash"] == result.to_dict()["input_hash"]
    assert pf.template(product).run().to_dict()["input_hash"] != result.to_dict()["input_hash"]


def test_a_hundred_years_of_months(spva, tmp_path):
    result = spva.assume(term=100, periods_per_year=12).run()
    assert_agrees(sheets_of(result.to_excel(tmp_path / "long.xlsx")), result)
    assert len(result.frame) == 1200
