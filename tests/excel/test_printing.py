"""A result has few enough sheets and pages to be read."""

import re

import openpyxl
import pytest

import profitframe as pf
from profitframe.excel.write.printing import Pages, fewest_pages
from tests.support.files import libreoffice

RELEASED_SHEETS = {
    *("Summary", "Assumptions", "By year", "Mortality", "Decrements", "Cash flows", "Reserves"),
    *("Profit", "Present values", "Valuation", "Mortality rates", "Defaults", "Checks", "Lines"),
    *("Workings", "Inputs at run", "Engine values"),
}


def test_a_term_result_hides_its_workings_and_keeps_their_names(tmp_path):
    workbook = openpyxl.load_workbook(pf.template("term").run().to_excel(tmp_path / "term.xlsx"))
    assert sum(sheet.sheet_state == "visible" for sheet in workbook) <= 12
    assert set(workbook.sheetnames) >= RELEASED_SHEETS


def test_printed_pages(tmp_path):
    bases = pf.template("term"), pf.template("unit_linked").assume(periods_per_year=12)
    paths = [basis.run().to_excel(tmp_path / f"{n}.xlsx") for n, basis in enumerate(bases)]
    term, monthly = (
        len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes()))
        for pdf in libreoffice(paths, "pdf", tmp_path / "printed")
    )
    assert 10 <= term <= 15
    assert 14 <= monthly <= 35


@pytest.mark.parametrize(
    ("rows", "width", "pages"),
    [
        (25, 120, Pages(False, 1, 1)),
        (80, 100, Pages(True, 1, 1)),
        (130, 100, Pages(True, 1, 2)),
        (25, 400, Pages(False, 2, 1)),
    ],
)
def test_the_paper_is_turned_to_save_pages(rows, width, pages):
    assert fewest_pages(rows, 10, width) == pages
