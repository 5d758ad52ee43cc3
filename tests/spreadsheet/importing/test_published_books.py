"""Other people's workbooks, and the workbook of each of our own products."""

import json

import pytest

import profitframe as pf
from tests.support.files import ROOT, shared
from tools.import_sweep import sweep

INDEX = ROOT.parent / "shared" / "data" / "spreadsheets" / "index.json"
BOOKS = {b["file"]: b for b in json.loads(INDEX.read_text("utf-8"))} if INDEX.exists() else {}
# These take seconds each, and are left to tools/import_sweep.py.
LARGE = (
    "savings-monthly.xlsx",
    "../lifelib_basic_term_sample.xlsx",
    "protection-monthly.xlsx",
    "../takaful_unit_linked_pricing_model.xlsx",
)


def results_of(book):
    return [result["cell"] for result in book["results"]]


@pytest.mark.parametrize("file", [f for f in BOOKS if f not in (*LARGE, "endowment-vba.xlsm")])
def test_it_is_proved_and_gives_the_recalculated_results(file):
    book = BOOKS[file]
    model = pf.import_spreadsheet(shared(f"spreadsheets/{file}"), results_of(book))
    facts = model.to_dict()
    assert facts["proved"]
    assert len(facts["lines"]) <= 100
    expected = [result["value"] for result in book["results"]]
    assert [result["value"] for result in facts["results"]] == pytest.approx(expected, rel=1e-6)
    for change in book["changes"]:
        changed = model.basis.assume(**{change["cell"]: change["to"]})
        values = [changed.measure(result["name"]).iloc[0] for result in facts["results"]]
        assert values == pytest.approx(change["results"], rel=1e-8)


def test_vba_is_not_proved(cli):
    path = shared("spreadsheets/endowment-vba.xlsm")
    facts = cli("import", path, "--result", "Calculation!K6", "--json", status=1)
    assert not facts["proved"]
    assert facts["unsupported"][0]["cell"] == "Calculation!K5"
    assert "VBA" in facts["unsupported"][0]["reason"]


def test_random_changes_agree_with_libreoffice(tmp_path):
    path = shared("spreadsheets/commutation.xlsx")
    outcomes = sweep(path, results_of(BOOKS["commutation.xlsx"]), 4, 1, tmp_path)
    assert [verdict for verdict, _ in outcomes] == ["agrees"] * 4


@pytest.mark.parametrize("product", ["spva", "conventional", "unit_linked", "glwb", "custom"])
def test_a_result_workbook_imports_with_the_same_npv(tmp_path, product):
    result = pf.template(product).run()
    model = pf.import_spreadsheet(result.to_excel(tmp_path / "result.xlsx"))
    assert model.proved
    assert model.to_dict()["results"][0]["value"] == pytest.approx(result.measures.npv)
