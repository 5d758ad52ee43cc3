"""What a user writes around the figures reaches the result, and survives running it again."""

import openpyxl
import pytest

import profitframe as pf
from profitframe.contents.annotations import Annotations
from profitframe.products import PRODUCTS
from tests.support.files import ROOT, row_named, sheets_of, write_csv, write_workbook

FORMAT_1 = sorted((ROOT / "tests" / "formats" / "1").glob("*.xlsx"))


def annotations_of(path):
    return pf.load(path)._contents.annotations


def test_a_title_and_notes_typed_over_a_released_template(tmp_path):
    source = ROOT / "tests" / "faults" / "notes-dropped.xlsx"
    note = "Per ALCO paper 12/2026; Signed JS"
    expected = Annotations("Level Term 20 - male NS", (), {"hurdle_rate": note})
    assert annotations_of(source) == expected

    result = pf.load(source).run().to_excel(tmp_path / "out.xlsx")
    sheets = sheets_of(result)
    assert sheets["Summary"][0][0] == expected.title
    assert any(f"Hurdle rate: {note}" in row for row in sheets["Summary"])
    assert note in row_named(sheets["Assumptions"], "hurdle_rate")
    assert annotations_of(result) == expected


@pytest.mark.parametrize("path", FORMAT_1, ids=lambda path: path.name)
def test_our_released_wording_is_not_taken_for_the_users(path):
    assert annotations_of(path) == Annotations()


@pytest.mark.parametrize("product", PRODUCTS)
def test_nor_is_that_of_a_template(product, tmp_path):
    basis = pf.template(product)
    assert annotations_of(basis.to_excel(tmp_path / "new.xlsx")) == basis._contents.annotations


def test_remarks_and_notes_on_every_sheet(tmp_path):
    sheets = {
        "Assumptions": [
            ["Premium"],
            ["Prepared by", "A. N. Other"],
            ["Name", "Value", "Source"],
            ["Product", "custom"],
            ["Economics"],
            ["term", 2],
            ["Rates are those of the March board paper"],
            ["hurdle_rate", 0.1, "Group policy"],
            ["Not for use outside pricing."],
        ],
        "By year": [["Year", 1, 2, "Note"], ["income", 5, 6, "From the sales plan"]],
        "Formulas": [
            ["Line", "Formula", "Comment"],
            ["profit", "income * 2", "Doubled, as agreed"],
        ],
    }
    expected = Annotations(
        "Premium",
        (
            "Prepared by A. N. Other",
            "Rates are those of the March board paper",
            "Not for use outside pricing.",
        ),
        {
            "hurdle_rate": "Group policy",
            "income": "From the sales plan",
            "profit": "Doubled, as agreed",
        },
    )
    basis = pf.load(write_workbook(tmp_path / "mine.xlsx", sheets))
    assert basis._contents.annotations == expected
    for written in (basis, basis.run()):
        again = pf.load(written.to_excel(tmp_path / "again.xlsx"))
        assert again._contents.annotations == expected
        assert again.run().warnings == []


def test_a_title_row_in_a_text_file(tmp_path):
    rows = [["Product", "conventional"], ["Title", "Plan B"], ["term", 2], ["premium", 9]]
    rows += [["mortality_rate", 0.01], ["interest", 0], ["hurdle_rate", 0]]
    assert annotations_of(write_csv(tmp_path / "mine.csv", rows)) == Annotations("Plan B")


def test_words_added_to_one_of_our_notes(tmp_path):
    path = pf.template("spva").to_excel(tmp_path / "mine.xlsx")
    workbook = openpyxl.load_workbook(path)
    row = next(row for row in workbook["Assumptions"] if row[0].value == "tax_rate")
    row[5].value += " Federal only."
    workbook.save(path)
    assert annotations_of(path).notes == {"tax_rate": "Federal only."}
