"""Cells, names and long sheets, as other programs read them back."""

import math

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from profitframe.excel.write import records, styles
from profitframe.excel.write.naming import defined_name, sheet_name
from profitframe.excel.write.page import Column, Live, writing
from tests.support.files import sheets_of

CELLS = [
    (1.25e-7, 1.25e-7),
    (np.int64(3), 3),
    (12345678901234567, "12345678901234567"),
    (math.inf, "infinite"),
    (math.nan, None),
    (" R&D <é> ", " R&D <é> "),
    ("=1+1", "=1+1"),
    (Live("1<2", 1.0), 1),
    (Live('"a"&"b"', "ab"), "ab"),
    (Live("NA()", math.nan), "#N/A"),
    (Live("1E308*10", math.inf), "#NUM!"),
    (Live("SUM(B1:B2*2)", 0.5, array=True), 0.5),
]


@pytest.mark.parametrize("in_bulk", [False, True])
def test_every_kind_of_cell(in_bulk, tmp_path):
    with writing(tmp_path / "out.xlsx") as book:
        page = book.page("Cells")
        if in_bulk:
            page.start_body(3)
        page.put_column(3, 0, [written for written, _ in CELLS], styles.number_style("percent"))
        page.put(4, 2, "bell\x07 _x0041_", styles.BOLD)
    assert [row[0] for row in sheets_of(tmp_path / "out.xlsx")["Cells"][3:]] == [
        read for _, read in CELLS
    ]
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["Cells"]
    assert (sheet["A10"].data_type, sheet["A11"].value) == ("s", "=1<2")
    assert sheet["A15"].value.text == "=SUM(B1:B2*2)"
    assert sheet["A4"].number_format.startswith("0.00%")
    assert sheet["C5"].font.bold
    rows = CalamineWorkbook.from_path(tmp_path / "out.xlsx").get_sheet_by_name("Cells").to_python()
    assert rows[4][2] == "bell\x07 _x0041_"


def written_records(frame, path):
    with writing(path) as book:
        columns = {name: Column(name) for name in frame}
        records.write_records(book, path, "Policies", "", frame, columns)
    return path


def test_records_on_a_sheet_and_in_a_file_are_the_frame(tmp_path, monkeypatch):
    rng = np.random.default_rng(0)
    index = pd.Index(np.arange(5003) + 10**16, name="policy")
    frame = pd.DataFrame({"npv": rng.normal(0, 1e4, 5003), "irr": rng.random(5003)}, index)
    frame.loc[index[::7], "irr"] = np.nan
    frame["region"] = 'Île, "North"'

    path = written_records(frame, tmp_path / "out.xlsx")
    assert openpyxl.load_workbook(path, read_only=True).active.calculate_dimension() == "A1:D5007"
    on_sheet = pd.read_excel(path, header=3, dtype={"policy": object}, engine="calamine")
    assert on_sheet.pop("policy").tolist() == list(map(str, index))
    pd.testing.assert_frame_equal(on_sheet, frame.reset_index(drop=True), rtol=1e-15)

    monkeypatch.setattr(records, "MAX_SHEET_ROWS", 10)
    monkeypatch.setattr(records, "_ROWS_AT_ONCE", 2000)
    file = written_records(frame, path).with_name("out-policies.csv")
    assert file.read_bytes().startswith(b"\xef\xbb\xbfpolicy,npv")
    pd.testing.assert_frame_equal(pd.read_csv(file, index_col=0), frame, rtol=1e-11)


@pytest.mark.parametrize(
    ("wanted", "name"),
    [("History", "History (2)"), ("a/b", "a b"), ("summary", "summary (2)"), ("x" * 40, "x" * 31)],
)
def test_sheet_names(wanted, name):
    assert sheet_name(wanted, ["Summary"]) == name


@pytest.mark.parametrize(
    ("wanted", "name"),
    [
        ("premium", "premium"),
        ("rate2020", "rate2020"),
        ("tax2020", "_tax2020"),
        ("r", "_r"),
        ("RC", "_RC"),
        ("c1_rate", "_c1_rate"),
        ("true", "true_"),
        ("Q", "Q_"),
    ],
)
def test_defined_names(wanted, name):
    assert defined_name(wanted, ["q"]) == name


@pytest.mark.parametrize(
    ("rates", "pattern"),
    [([0.04, 0.1], "0.00%"), ([0.000427, 0.0052], "0.0000%"), ([0.0000356, 0.0004], "0.00000%")],
)
def test_small_rates_show_their_digits(rates, pattern):
    style = styles.number_style("percent", styles.percent_decimals(rates))
    assert style["num_format"].startswith(f"{pattern}_")


@pytest.mark.parametrize(
    ("figure", "display", "shown"),
    [
        (2082410947.00265, "number", "2,082,410,947.002650"),
        (Live("B1", -12345678901.0), "amount", "(12,345,678,901.00)"),
        (1234567.0, "percent", "123456700.00%"),
    ],
)
def test_a_column_is_widened_for_a_figure_that_it_cannot_hold(tmp_path, figure, display, shown):
    columns = [Column(heading, 10, styles.number_style(display)) for heading in "ab"]
    with writing(tmp_path / "wide.xlsx") as book:
        book.page("Figures").table(3, columns, [(figure, 0.5), (0.5, 0.5)])
    widths = openpyxl.load_workbook(tmp_path / "wide.xlsx")["Figures"].column_dimensions
    in_digits = sum(0.5 if character in ",.()" else 1 for character in shown)
    assert widths["A"].width > in_digits
    assert widths["B"].width < 11
