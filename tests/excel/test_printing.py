"""A result has few enough sheets and pages to be read."""

import openpyxl
import pytest

import profitframe as pf
from profitframe.excel.write.printing import Pages, fewest_pages

RELEASED_SHEETS = {
    *("Summary", "Assumptions", "By year", "Mortality", "Decrements", "Cash flows", "Reserves"),
    *("Profit", "Present values", "Valuation", "Mortality rates", "Defaults", "Checks", "Lines"),
    *("Workings", "Inputs at run", "Engine values"),
}


def visible(workbook):
    return [sheet for sheet in workbook if sheet.sheet_state == "visible"]


def most_pages(workbook):
    """Each sheet is fitted to so many pages across and down. Absent is 1, and 0 is no limit."""
    limits = [(s.page_setup.fitToWidth, s.page_setup.fitToHeight) for s in visible(workbook)]
    assert not any(0 in limit for limit in limits)
    return sum((across or 1) * (down or 1) for across, down in limits)


def result_of(basis, tmp_path):
    return openpyxl.load_workbook(basis.run().to_excel(tmp_path / "out.xlsx"))


def test_a_term_result_hides_its_workings_and_keeps_their_names(tmp_path):
    workbook = result_of(pf.template("term"), tmp_path)
    assert len(visible(workbook)) <= 12
    assert most_pages(workbook) <= 15
    assert set(workbook.sheetnames) >= RELEASED_SHEETS


def test_a_monthly_unit_linked_result(tmp_path):
    basis = pf.template("unit_linked").assume(periods_per_year=12)
    assert most_pages(result_of(basis, tmp_path)) <= 35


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
