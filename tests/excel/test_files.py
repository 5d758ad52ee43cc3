"""File formats, damage and size."""

import struct
import tracemalloc
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import pytest
import xlsxwriter
from pytest import approx

import profitframe as pf
from profitframe.excel.read.book import open_book
from profitframe.excel.read.their_workbook import read_theirs
from profitframe.excel.read.xlsx_cells import StoredSheet
from tests.support.files import SPVA_NPV, TEMPLATES, error_of, libreoffice, shared, sheets_of

TEMPLATE = TEMPLATES / "spva.xlsx"
FIRST_SHEET = "xl/worksheets/sheet1.xml"


def rezipped(path, part, old, *new):
    with ZipFile(TEMPLATE) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as target:
        for name in source.namelist():
            with target.open(name, "w") as file:
                before, found, after = source.read(name).partition(old if name == part else b"\0")
                assert found or name != part
                for piece in (before, *new, found, after) if found else (before,):
                    file.write(piece)
    return path


def npv(path):
    return pf.load(path).run().measures.npv


@pytest.mark.parametrize("extension", ["xls", "ods", "xlsm"])
def test_formats_that_libreoffice_writes(tmp_path, extension):
    workbook = openpyxl.load_workbook(TEMPLATE)
    workbook["Assumptions"]["B10"] = "=NA()"
    workbook["By year"]["B5"] = "=1/0"
    workbook.save(tmp_path / "broken.xlsx")
    sound, broken = libreoffice([TEMPLATE, tmp_path / "broken.xlsx"], extension, tmp_path / "saved")
    assert npv(sound) == approx(SPVA_NPV)
    assert "Assumptions!B10" in error_of(pf.load, broken)
    assert "By year!B5" in error_of(pf.load, broken)


def write_xlsb(path, sheets):
    """The least that [MS-XLSB] allows, since no free program writes the format."""

    def record(kind, body=b""):
        def varint(n):
            return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + varint(n >> 7)

        return varint(kind) + varint(len(body)) + body

    def text(string):
        return struct.pack("<I", len(string)) + string.encode("utf-16-le")

    with ZipFile(path, "w") as archive:
        entries, links = b"", ""
        for number, (title, rows) in enumerate(sheets.items(), 1):
            entries += record(
                156, struct.pack("<II", 0, number) + text(f"rId{number}") + text(title)
            )
            links += f'<Relationship Id="rId{number}" Target="worksheets/sheet{number}.bin"/>'
            data = record(129) + record(148, struct.pack("<4I", 0, len(rows), 0, 12)) + record(145)
            for r, row in enumerate(rows):
                data += record(0, struct.pack("<I", r) + bytes(13))
                for c, cell in enumerate(row):
                    at = struct.pack("<II", c, 0)
                    if cell is not None:
                        data += (
                            record(6, at + text(cell))
                            if isinstance(cell, str)
                            else record(5, at + struct.pack("<d", cell))
                        )
            archive.writestr(f"xl/worksheets/sheet{number}.bin", data + record(146) + record(130))
        archive.writestr(
            "xl/workbook.bin", record(131) + record(143) + entries + record(144) + record(132)
        )
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
    return path


def test_xlsb(tmp_path):
    assert npv(write_xlsb(tmp_path / "basis.xlsb", sheets_of(TEMPLATE))) == approx(SPVA_NPV)


def test_broken_defined_names(tmp_path):
    names = (
        b'<definedName name="_xlnm.Print_Titles" localSheetId="9">#REF!</definedName>'
        b'<definedName name="_xlnm.Print_Area" localSheetId="0">[1]Gone!#REF!</definedName>'
    )
    assert npv(
        rezipped(tmp_path / "names.xlsx", "xl/workbook.xml", b"</definedNames>", names)
    ) == approx(SPVA_NPV)


def test_a_sheet_formatted_to_the_last_row_is_not_read_to_there(tmp_path, monkeypatch):
    rows = b"".join(
        b'<row r="%d"><c r="A%d" s="1"/><c r="B%d" s="1"/></row>' % (r, r, r)
        for r in range(99, 200_000)
    )
    last = b'<row r="200000"><c r="C200000"><v>7</v></c></row>'
    path = rezipped(tmp_path / "tall.xlsx", FIRST_SHEET, b"</sheetData>", rows, last)
    heard, start = [], StoredSheet._start
    monkeypatch.setattr(StoredSheet, "_start", lambda *a: heard.append(1) or start(*a))
    assert open_book(path).sheet("Assumptions").get(199_999, 2) == 7
    assert 20 < len(heard) < 20_000


def test_a_stray_cell_in_the_far_corner(tmp_path):
    stray = b'<row r="1048576"><c r="XFD1048576" t="inlineStr"><is><t>x</t></is></c></row>'
    assert npv(rezipped(tmp_path / "far.xlsx", FIRST_SHEET, b"</sheetData>", stray)) == approx(
        SPVA_NPV
    )


@pytest.mark.parametrize(
    ("piece", "count", "message"),
    [
        (b" " * 10**6, 501, "unpacked size is over the limit of 500 MB"),
        (b"<row>" + b"<c><v>1</v></c>" * 1000 + b"</row>", 5001, "number of cells is over"),
    ],
    ids=["unpacked", "cells"],
)
def test_too_much_is_refused_in_little_memory(tmp_path, piece, count, message):
    path = rezipped(tmp_path / "huge.xlsx", FIRST_SHEET, b"</sheetData>", *[piece] * count)
    tracemalloc.start()
    assert message in error_of(pf.load, path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


def test_too_large_a_file(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(100_000_001)
    assert "over the limit of 100 MB" in error_of(pf.load, tmp_path / "large.csv")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEMPLATE.read_bytes()[:3000], "cut short"),
        (b"", "the file is empty"),
        (b"<html>Sign in</html>", "not a workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (
            b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le"),
            "protected by a password",
        ),
    ],
    ids=["truncated", "empty", "html", "compound", "password"],
)
def test_what_is_not_a_workbook(tmp_path, content, message):
    (tmp_path / "basis.xlsx").write_bytes(content)
    assert message in error_of(pf.load, tmp_path / "basis.xlsx")


def test_no_file(tmp_path):
    assert "no such file" in error_of(pf.load, tmp_path / "absent.xlsx")
    assert "it is a folder" in error_of(pf.load, tmp_path)


def test_a_placeholder_zero_is_not_a_stored_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "zero.xlsx") as workbook:
        workbook.add_worksheet().write_formula("A1", "=1+1")
    assert "no stored value" in error_of(
        open_book(tmp_path / "zero.xlsx").sheet("Sheet1").number, 0, 0
    )


def tables_in(name):
    return {table.axis_place: table for table in read_theirs([shared(name)]).tables}


def test_the_tables_in_lifelibs_workbook():
    tables = tables_in("lifelib_basic_term_sample.xlsx")
    assert list(tables) == [
        "prot_model!A15",
        "mortality!B4",
        "discount_curve!B7",
        "discount_curve!G7",
    ]
    model = tables["prot_model!A15"]
    assert (model.times, len(model.series)) == (tuple(range(755)), 19)
    assert [series.names for series in model.series[:2]] == [("net_cf",), ("premiums",)]
    assert model.series[1].figures[0].value == 94.84


def test_the_tables_in_the_takaful_workbook():
    tables = tables_in("takaful_unit_linked_pricing_model.xlsx")
    assert (tables["Tables!B5"].series[0].names, tables["Tables!J5"].series[0].names) == (
        ("%",),
        ("rfr p.a.",),
    )
    projection = tables["Projection!D5"]
    assert (projection.steps_a_year, projection.times) == (12, tuple(range(1, 541)))
    by_cell = {series.figures[1].place: series for series in projection.series}
    assert by_cell["Projection!U5"].names == ("Wakalah Fee", "BOP")
    assert by_cell["Projection!U5"].figures[2].value == 125
    assert by_cell["Projection!AP5"].names == ("Profit", "EOP")
    assert by_cell["Projection!AD5"].names == by_cell["Projection!X5"].names


@pytest.mark.parametrize("lost", ["the relations", "a sheet's identifier"])
def test_a_workbook_whose_sheets_cannot_be_found_is_damaged(tmp_path, lost):
    with ZipFile(TEMPLATE) as whole:
        parts = {name: whole.read(name) for name in whole.namelist()}
    if lost == "the relations":
        del parts["xl/_rels/workbook.xml.rels"]
    else:
        parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b' r:id="rId2"', b"")
    with ZipFile(tmp_path / "cut.xlsx", "w") as cut:
        for name, content in parts.items():
            cut.writestr(name, content)
    assert "damaged" in error_of(pf.load, tmp_path / "cut.xlsx")
