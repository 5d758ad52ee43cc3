"""The ways in which programs write the same cells."""

from datetime import date
from decimal import Decimal
from xml.etree import ElementTree
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from profitframe.excel.read.book import open_book
from profitframe.excel.read.records import read_records
from profitframe.excel.read.sheet import NOT_CALCULATED, as_cell
from tests.support.files import shared

USUAL = b"http://schemas.openxmlformats.org/"
STRICT = {
    USUAL + b"spreadsheetml/2006/main": b"http://purl.oclc.org/ooxml/spreadsheetml/main",
    USUAL + b"officeDocument/2006/": b"http://purl.oclc.org/ooxml/officeDocument/",
}


def as_strict(xml):
    for usual, strict in STRICT.items():
        xml = xml.replace(usual, strict)
    return xml


def prefixed(xml):
    return ElementTree.tostring(ElementTree.fromstring(xml))  # every tag becomes ns0:tag


def indented_in_utf16(xml):
    root = ElementTree.fromstring(xml)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-16")


def rewritten(path, change):
    with ZipFile(path) as source:
        parts = {name: change(source.read(name)) for name in source.namelist()}
    with ZipFile(path, "w") as target:
        for name, xml in parts.items():
            target.writestr(name, xml)
    return open_book(path).sheet("Sheet1")


@pytest.mark.parametrize("change", [bytes, as_strict, prefixed, indented_in_utf16])
@pytest.mark.parametrize("inline", [False, True])
def test_every_kind_of_cell(tmp_path, change, inline):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"constant_memory": inline}) as book:
        page = book.add_worksheet()
        page.write_row(0, 0, ["premium\r\n* 2", 3, True])
        page.write(1, 0, 0.05, book.add_format({"num_format": "0.0%"}))
        page.write(1, 1, date(2024, 1, 2), book.add_format({"num_format": "d-mmm"}))
        page.write_formula(2, 0, "=1/0", None, "#DIV/0!")
        page.write_formula(2, 1, "=B1\r\n+1", None, 4)
        page.write_rich_string(3, 0, "q", book.add_format({"font_script": 2}), "x")
        page.merge_range(4, 0, 4, 2, "Males")
    sheet = rewritten(tmp_path / "a.xlsx", change)
    assert sheet.rows[0] == {0: "premium * 2", 1: 3, 2: "TRUE"}
    assert (sheet.get(1, 0), sheet.formats) == (0.05, {(1, 0): "0.0%"})
    assert (sheet.text(1, 1), sheet.text(2, 0)) == ("the date 2024-01-02", "the error #DIV/0!")
    assert (sheet.get(2, 1), sheet.formulas[2, 1].split()) == (4, ["=B1", "+1"])
    assert (sheet.get(3, 0), sheet.spanning(4, 2)) == ("qx", "Males")


def test_cells_with_no_address_and_formulas_filled_along(tmp_path):
    cells = b"""<sheetData><row><c><v>1</v></c><c/><c t="d"><v>2024-01-02</v></c></row>
        <row><c><f t="shared" si="0" ref="A2:A3">A1+$A$1</f><v>2</v></c><c><f>A1</f></c></row>
        <row><c><f t="shared" si="0"/><v>3</v></c><c t="str"><f>""</f><v/></c></row></sheetData>"""
    xlsxwriter.Workbook(tmp_path / "a.xlsx").close()
    sheet = rewritten(tmp_path / "a.xlsx", lambda xml: xml.replace(b"<sheetData/>", cells))
    assert (sheet.rows[1], sheet.rows[2]) == ({0: 2, 1: NOT_CALCULATED}, {0: 3})
    assert (sheet.formulas[2, 0], sheet.text(0, 2)) == ("=A2+$A$1", "the date 2024-01-02")


def test_a_real_workbook_reads_as_it_does_in_openpyxl():
    path = shared("spreadsheets/term-pricing.xlsx")
    for theirs in openpyxl.load_workbook(path, data_only=True):
        cells = [(c.row - 1, c.column - 1, as_cell(c.value)) for row in theirs.rows for c in row]
        filled = [cell for cell in cells if cell[2] is not None]
        assert list(open_book(path).sheet(theirs.title).cells()) == filled


def test_a_text_file_that_starts_as_an_archive_does(tmp_path):
    (tmp_path / "policies.csv").write_text("PK,premium\n1,100\n")
    frame, _ = read_records(tmp_path / "policies.csv", lambda texts: "premium" in texts)
    assert frame.to_dict("list") == {"PK": [1], "premium": [100]}


def test_parquet_decimals_and_nulls(tmp_path):
    columns = {"premium": [Decimal("1.25"), None], "band": pd.array([2**60 + 1, None], "Int64")}
    pd.DataFrame(columns).to_parquet(tmp_path / "policies.parquet")
    frame, _ = read_records(tmp_path / "policies.parquet", bool)
    assert (frame["premium"].dtype, frame["premium"][1]) == (float, 1.25)
    assert frame["band"].tolist() == [2**60 + 1, None]
