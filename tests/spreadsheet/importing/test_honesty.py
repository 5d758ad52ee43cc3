"""What is not proved says so, and a change that leaves what was imported stops the run."""

import re
import zipfile

import openpyxl
import pytest
import xlsxwriter

import profitframe as pf
from tests.support.calculated_books import column, first_result, imported, write_calculated
from tests.support.files import error_of

GROWTH = {"A1": 1e9, "A2": "=SUM(C2:C9)", "C2": "=A1", **column("C", 3, 9, "=C{p}*1.1")}


def unsupported(model):
    return {each["cell"]: each["reason"] for each in model.to_dict()["unsupported"]}


def test_a_stale_cell_is_named_and_not_those_that_follow_from_it(tmp_path):
    model = imported(tmp_path, GROWTH, "A2", stored={"S!C5": 1.331e9 + 10})
    assert not model.proved
    assert [warning.split(":")[0] for warning in model.warnings] == ["S!C5"]


def test_a_small_ratio_of_large_figures_is_held_to_its_own_size(tmp_path):
    cells = GROWTH | {"A3": "=C2/A2"}
    right = 1 / sum(1.1**k for k in range(8))
    assert imported(tmp_path, cells, "A3", stored={"S!A3": right}).proved
    assert not imported(tmp_path, cells, "A3", stored={"S!A3": right * (1 + 1e-7)}).proved


def test_what_is_left_of_large_figures_may_differ_by_their_rounding(tmp_path):
    cells = GROWTH | {"A3": "=(C9-C8*1.1)", "A4": "=A3*1000"}
    assert imported(tmp_path, cells, "A4", stored={"S!A3": 2e-7, "S!A4": 2e-4}).proved
    assert not imported(tmp_path, cells, "A4", stored={"S!A3": 1.0, "S!A4": 1000.0}).proved


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("=MyReserve(A1)", "MYRESERVE"),
        ("=RAND()", "changes at every calculation"),
        ("=[1]Rates!A1*2", "links to another file"),
        ("=SUM(S:T!A1)", "not one sheet"),
        ("=LEN(A1)", "not of a text"),
        ("=nameless+1", "not defined"),
        ('=COUNTIF(C2:C9,"a*")', "wildcards"),
        ("=SUM((C2,C4))", "joins or intersects"),
        ('=WEBSERVICE("a")', "WEBSERVICE"),
    ],
)
def test_a_formula_that_cannot_be_translated_is_named(tmp_path, formula, reason):
    path = tmp_path / "theirs.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("S")
        sheet.write("A1", 3)
        sheet.write_formula("A2", formula, None, 6)
        sheet.write_formula("A3", "=A2+A1", None, 9)
    model = pf.import_spreadsheet(path, "S!A3")
    assert not model.proved
    assert reason in unsupported(model)["S!A2"]
    assert first_result(model, A1=4) == 10
    model.to_excel(tmp_path / "model.xlsx")
    assert "not proved" in pf.load(tmp_path / "model.xlsx").run().warnings[0]


@pytest.mark.parametrize(
    "cells",
    [
        {"C2": "=A1+D2*0.1", "D2": "=C2*0.5"},
        {**column("C", 2, 9, "=A$1+D{r}*0.1"), **column("D", 2, 9, "=C{r}*0.5")},
        {"C2": "=A1+SUM(C2:C9)*0", **column("C", 3, 9, "=C{p}")},
    ],
)
def test_a_circle_is_not_proved_even_where_it_has_settled(tmp_path, cells):
    stored = {f"S!{address}": 0.0 for address in cells} | {"S!A2": 1.0}
    model = imported(tmp_path, cells | {"A1": 0, "A2": "=C2+1"}, "A2", stored=stored)
    assert not model.proved
    assert "circular" in unsupported(model)["S!C2"]


def test_a_flag_in_a_total_or_beside_a_number_is_not_taken_for_1(tmp_path):
    cells = {"A1": False, "A2": "=SUM(A1,B1)", "B1": 5, "A3": "=IF(A1=1,1,2)"}
    stored = {"S!A2": 5, "S!A3": 2}
    assert set(unsupported(imported(tmp_path, cells, "A2", "A3", stored=stored))) == {*stored}


def test_a_false_for_want_of_a_third_argument_is_passed_over(tmp_path):
    cells = {"A1": 9, "A2": "=AVERAGE(C2:C5)+SUM(D2:D5)"}
    cells |= column("C", 2, 5, "=IF(ROW()<=A$1,ROW())") | column("D", 2, 5, "=C{r}+1")
    assert first_result(imported(tmp_path, cells, "A2"), A1=3) == 2.5 + (3 + 4 + 1 + 1)


def test_an_approximate_look_up_out_of_order_is_named(tmp_path):
    cells = {"A1": 2, "A2": "=MATCH(A1,C2:C21)", **column("C", 2, 21, [*range(1, 20), 0])}
    assert (
        "out of order" in unsupported(imported(tmp_path, cells, "A2", stored={"S!A2": 2}))["S!A2"]
    )


def test_a_stored_copy_of_a_linked_cell_is_an_input(tmp_path):
    from openpyxl.packaging.relationship import Relationship
    from openpyxl.workbook.external_link import external as link

    book = openpyxl.Workbook()
    book.active.title = "S"
    book.active["A1"] = "=[1]Rates!B2*2"
    row = link.ExternalRow(2, [link.ExternalCell("B2", v="0.25")])
    data = link.ExternalSheetDataSet([link.ExternalSheetData(0, row=[row])])
    other = link.ExternalLink(link.ExternalBook(link.ExternalSheetNames(["Rates"]), (), data))
    other.file_link = Relationship(
        type="externalLinkPath", Target="rates.xlsx", TargetMode="External"
    )
    book._external_links.append(other)
    book.save(tmp_path / "bare.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "bare.xlsx") as bare,
        zipfile.ZipFile(tmp_path / "t.xlsx", "w") as to,
    ):
        for part in bare.namelist():
            to.writestr(part, re.sub(rb"<v ?/>|<v></v>", b"<v>0.5</v>", bare.read(part)))
    model = pf.import_spreadsheet(tmp_path / "t.xlsx", "S!A1")
    assert model.proved
    assert "S!A1: it links to another file, rates.xlsx" in model.warnings[0]
    assert model.basis.measure("s_a1", **{"[1]Rates!B2": 2}).iloc[0] == 4


def test_an_offset_follows_its_input_and_stops_past_its_block(tmp_path):
    cells = {"A1": 2, "A2": "=IFERROR(OFFSET(C2,A1,0),0)", **column("C", 2, 6, [1, 2, 4, 8, 16])}
    model = imported(tmp_path, cells | {"C20": 1000}, "A2")
    assert first_result(model, A1=4) == 16
    assert "OFFSET leads outside" in error_of(first_result, model, A1=18)


def test_a_joined_text_stops_when_its_parts_change(tmp_path):
    cells = {"A1": 40, "B1": "M", "F1": '=B1&"_"&A1', "A2": "=VLOOKUP(F1,C2:D4,2,0)*E1", "E1": 10}
    cells |= column("C", 2, 4, ["M_40", "M_41", "F_40"]) | column("D", 2, 4, [1, 2, 3])
    model = imported(tmp_path, cells, "A2")
    assert first_result(model, E1=20, D2=5) == 100
    assert "joined" in error_of(first_result, model, A1=42)
    compared = imported(tmp_path, cells | {"A2": '=IF(F1="M_40",1,2)'}, "A2")
    assert "joined" in error_of(first_result, compared, A1=41)


@pytest.mark.parametrize("criterion", ["<>TA", "T*", "*A", "T?", ">1"])
def test_a_text_cannot_become_a_pattern(tmp_path, criterion):
    cells = {"A1": "TA", "A2": "=SUMIF(C2:C4,A1,D2:D4)"}
    cells |= column("C", 2, 4, ["TA", "WL", "TA"]) | column("D", 2, 4, [1, 2, 4])
    model = imported(tmp_path, cells, "A2")
    assert first_result(model, A1="WL") == 2
    assert "wildcard" in error_of(first_result, model, A1=criterion)


@pytest.mark.parametrize("total", ["SUM(INDEX(C1:D3,0,A1))", "SUM(C1:INDEX(C1:C3,A1))"])
def test_an_index_of_0_is_not_caught_as_an_error(tmp_path, total):
    cells = {"A1": 2, "A2": f"=IFERROR({total},-1)"}
    model = imported(
        tmp_path, cells | column("C", 1, 3, [1, 2, 4]) | column("D", 1, 3, [1, 1, 1]), "A2"
    )
    assert model.proved
    assert first_result(model, A1=9) == -1
    assert "INDEX is given 0" in error_of(first_result, model, A1=0)


def test_a_rate_of_return_that_does_not_exist_leaves_the_other_results(tmp_path):
    cells = {
        "A1": "=SUM(C1:C3)",
        "A2": "=(1+A3)^2-1",
        "A3": "=IRR(C1:C3)",
        **column("C", 1, 3, [-10, 6, 7]),
    }
    result = imported(tmp_path, cells, "A1", "A2").basis.assume(**{"S!C1": 10}).run()
    measures = result.to_dict()["measures"]
    assert (measures["s_a1"], measures["s_a2"]) == (23, None)
    assert "has no value" in result.warnings[0]


def test_a_spilled_array_keeps_its_size(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "theirs.xlsx") as book:
        sheet = book.add_worksheet("S")
        sheet.write_row("A1", [4, 10])
        sheet.write_dynamic_array_formula("C1:C4", "=SEQUENCE(A1,1,B1)", None, 10)
        sheet.write_column("C2", [11, 12, 13])
        sheet.write_dynamic_array_formula("D1:D4", "=_xlfn.ANCHORARRAY(C1)*2", None, 20)
        sheet.write_column("D2", [22, 24, 26])
        sheet.write_formula("A2", "=SUM(_xlfn.ANCHORARRAY(D1))", None, 92)
    model = pf.import_spreadsheet(tmp_path / "theirs.xlsx", "S!A2")
    assert model.proved
    assert first_result(model, B1=0) == 12
    assert "spill" in error_of(first_result, model, A1=5)


def test_the_length_of_the_model_cannot_be_changed(tmp_path):
    basis = imported(tmp_path, GROWTH, "A2").basis
    assert "must stay 8" in error_of(lambda: basis.assume(term=9).run().measures)


def test_a_workbook_with_no_stored_values_says_how_to_get_them(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([1, "=A1*2"])
    book.save(tmp_path / "theirs.xlsx")
    assert "let it calculate, and save it" in error_of(
        pf.import_spreadsheet, tmp_path / "theirs.xlsx"
    )


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("cut.xlsx", lambda raw: raw[:900], "damaged"),
        ("garbled.xlsx", lambda raw: raw[:600] + bytes(400) + raw[1000:], "damaged"),
        ("locked.xlsx", lambda _: b"\xd0\xcf" + "EncryptedPackage".encode("utf-16-le"), "password"),
        ("old.xls", lambda _: b"\xd0\xcf\x11\xe0 and so on", "Save it as one"),
        ("values.csv", lambda _: b"a,b\n1,2", "Save it as one"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused(tmp_path, cli, name, change, message):
    raw = write_calculated(tmp_path / "theirs.xlsx", {"S": GROWTH}).read_bytes()
    (tmp_path / name).write_bytes(change(raw))
    assert message in cli("import", name, status=2)


@pytest.mark.parametrize(
    ("result", "message"),
    [("S!Z9", "S!Z9 is blank"), ("T!A2", 'no sheet "T"'), ("total", "is no cell")],
)
def test_a_wrong_result_is_refused(tmp_path, result, message):
    path = write_calculated(tmp_path / "theirs.xlsx", {"S": GROWTH})
    assert message in error_of(pf.import_spreadsheet, path, result)


def test_a_key_joined_in_a_cell_of_its_own_follows_its_inputs(tmp_path):
    cells = {"A1": "F", "A2": "N", "A3": "=A1&A2", "A4": "=VLOOKUP(A3,C1:D4,2,0)"}
    cells |= column("C", 1, 4, ["MN", "MS", "FN", "FS"]) | column("D", 1, 4, [1, 2, 4, 8])
    assert first_result(imported(tmp_path, cells, "A4"), A1="M", A2="S") == 2


def test_so_does_a_column_of_keys(tmp_path):
    cells = {"A1": "F", "A2": "=SUM(H2:H4)", **column("F", 2, 4, [40, 41, 41])}
    cells |= column("G", 2, 4, '=$A$1&"_"&F{r}') | column("H", 2, 4, "=VLOOKUP(G{r},$C$1:$D$4,2,0)")
    cells |= column("C", 1, 4, ["M_40", "M_41", "F_40", "F_41"]) | column("D", 1, 4, [1, 2, 4, 8])
    assert first_result(imported(tmp_path, cells, "A2"), A1="M", F3=40) == 1 + 1 + 2


def test_so_do_keys_that_are_joined_in_the_table_too(tmp_path):
    cells = {"A1": "F", "A2": 40, "A3": '=IFERROR(VLOOKUP(A1&"_"&A2,E:F,2,0),-1)', "E1": "Key"}
    cells |= column("C", 2, 5, list("MMFF")) | column("D", 2, 5, [40, 41] * 2)
    cells |= column("E", 2, 5, '=C{r}&"_"&D{r}') | column("F", 2, 5, [1, 2, 4, 8])
    model = imported(tmp_path, cells, "A3")
    assert len(model.to_dict()["lines"]) == 1
    assert [first_result(model, A1="M", A2=age) for age in (41, 42)] == [2, -1]


def test_keys_that_run_together_are_not_searched_by_their_parts(tmp_path):
    cells = {"A1": 3, "A2": 11, "A3": "=VLOOKUP(A1&A2,E1:F3,2,0)", **column("C", 1, 3, [31, 3, 4])}
    cells |= column("D", 1, 3, [1, 11, 1]) | column("E", 1, 3, "=C{r}&D{r}")
    model = imported(tmp_path, cells | column("F", 1, 3, [1, 2, 4]), "A3", stored={"S!A3": 1})
    assert model.proved


def test_a_text_that_is_cut_stops_when_it_is_another(tmp_path):
    cells = {"A1": "=SUM(D1:D3)", **column("C", 1, 3, ["Male", "Female", "Male"])}
    model = imported(tmp_path, cells | column("D", 1, 3, '=IF(LEFT(C{r})="M",1,10)'), "A1")
    assert first_result(model, C1="Female") == 21
    assert "LEFT is given a text" in error_of(first_result, model, C1="Unisex")


def test_a_result_in_words_is_reported(tmp_path):
    model = imported(tmp_path, {"A1": 5, "A2": '=IF(A1>0,"Onerous","Profitable")'}, "A2")
    name = model.to_dict()["results"][0]["name"]
    result = model.basis.assume(**{"S!A1": -1}).run()
    assert result.to_dict()["measures"][name] == "Profitable"
    summary = openpyxl.load_workbook(result.to_excel(tmp_path / "out.xlsx"), data_only=True).active
    assert "Profitable" in (cell.value for row in summary for cell in row)


def test_indirect_follows_a_switch_between_copied_sheets(tmp_path):
    sheets = {"S": {"A1": "Base", "A2": '=INDIRECT("\'"&A1&"\'!B2")'}}
    sheets |= {name: {"B1": rate, "B2": "=B1*10"} for name, rate in (("Base", 1), ("Up", 2))}
    path = write_calculated(tmp_path / "theirs.xlsx", sheets, stored={"S!A2": 10})
    assert first_result(pf.import_spreadsheet(path, "S!A2"), A1="Up") == 20


def test_typed_keys_that_run_two_numbers_together_follow_both(tmp_path):
    cells = {"A1": 40, "A2": 10, "A3": "=A1&A2", "A4": "=A3", "A5": "=VLOOKUP(A4,C1:D3,2,0)"}
    cells |= column("C", 1, 3, ["4010", "4020", "4110"]) | column("D", 1, 3, [1, 2, 4])
    assert first_result(imported(tmp_path, cells, "A5", stored={"S!A5": 1}), A2=20) == 2
