"""Past the edge of a range, and between blank and empty text. The right values are Excel's."""

import pytest

from tests.support.calculated_books import column, first_result, imported
from tests.support.files import error_of

RATES = column("C", 1, 4, [40, 41, 42, 43]) | column("D", 1, 4, [1, 2, 4, 8])
RATES |= column("E", 1, 4, [10, 20, 40, 80])
# Three rows have a figure or empty text, and the fourth is blank.
SHOWN = column("F", 1, 3, '=IF(ROW()<=A$1,5,"")')


def model_of(folder, formula, stored, cells=RATES):
    model = imported(folder, cells | {"A1": 3, "A9": formula}, "A9", stored={"S!A9": stored})
    assert model.proved
    return model


@pytest.mark.parametrize(
    ("formula", "before", "after"),
    [
        ('=COUNTIF(F1:F4,"<>")', 3, 3),
        ('=COUNTIF(F1:F4,"<>"&B7)', 3, 3),
        ('=COUNTIF(F1:F4,"=")', 1, 1),
        ('=COUNTIF(F1:F4,"")', 1, 3),
        ('=SUMIF(F1:F4,"<>",D1:D4)', 7, 7),
        ("=IF(ISBLANK(INDEX(F1:F4,A1+1)),1,2)", 1, 2),
    ],
)
def test_empty_text_is_no_blank(tmp_path, formula, before, after):
    assert first_result(model_of(tmp_path, formula, before, RATES | SHOWN), A1=1) == after


@pytest.mark.parametrize(
    ("formula", "before"),
    [("=IFERROR(INDEX(D:D,A1),-1)", 4), ("=IFERROR(HLOOKUP(10,E:E,A1,0),-1)", 40)],
)
def test_a_whole_column_is_blank_below_its_figures(tmp_path, formula, before):
    assert first_result(model_of(tmp_path, formula, before), A1=500) == 0


def test_a_range_that_ends_far_below_them_stops(tmp_path):
    model = model_of(tmp_path, "=IFERROR(SUM(D1:INDEX(D:D,A1)),-1)", 7)
    assert first_result(model, A1=6) == 15
    assert "past the last cell" in error_of(first_result, model, A1=500)


def test_the_column_of_keys_is_not_taken_for_an_error(tmp_path):
    cells = RATES | {"A8": "=VLOOKUP(41,C1:E4,A1,0)"}
    model = model_of(tmp_path, "=IFERROR(A8,-1)", 20, cells)
    assert first_result(model, A1=4) == -1
    assert "column of keys" in error_of(first_result, model, A1=1)


def test_a_column_past_a_table_is_not_taken_for_a_missing_key(tmp_path):
    model = model_of(tmp_path, "=IFERROR(IFNA(VLOOKUP(41,C1:E4,A1,0),-1),-2)", 20)
    assert first_result(model, A1=4) == -2


def test_an_index_of_0_is_not_caught_in_another_cell(tmp_path):
    model = model_of(tmp_path, "=IFERROR(A8,-1)", 150, RATES | {"A8": "=SUM(INDEX(C1:E4,0,A1))"})
    assert "INDEX is given 0" in error_of(first_result, model, A1=0)


@pytest.mark.parametrize(
    ("formula", "before", "after"),
    [
        # The keys are 40, 43, 41 and 43, beside 1, 2, 4 and 8. A1 goes from 3 to 2.
        ("=XLOOKUP(40+A1,G1:G4,D1:D4,0,-1)", 2, 4),
        ("=XLOOKUP(40+A1,G1:G4,D1:D4,0,1)", 2, 2),
        ("=XLOOKUP(40+A1,G1:G4,D1:D4,0,0,-1)", 8, 0),
        ("=XLOOKUP(37+A1,G1:G4,D1:D4,-1,-1)", 1, -1),
        ("=XMATCH(40+A1,G1:G4,1,-1)", 4, 4),
        ("=SUM(FILTER(D1:D4,G1:G4=40+A1,-1))", 10, -1),
        ("=IFERROR(MAX(FILTER(D1:D4,G1:G4=40+A1)),-1)", 8, -1),
    ],
)
def test_newer_look_ups_need_no_order(tmp_path, formula, before, after):
    cells = RATES | column("G", 1, 4, [40, 43, 41, 43])
    assert first_result(model_of(tmp_path, formula, before, cells), A1=2) == after


def test_of_equal_keys_xlookup_takes_the_first(tmp_path):
    model = model_of(tmp_path, "=XLOOKUP(41.5,C1:C4,D1:D4,0,-1)", 2)
    assert first_result(model, C3=41) == 2


def test_a_subtotal_leaves_out_other_subtotals(tmp_path):
    cells = column("D", 1, 5, ["=A1", 2, "=SUBTOTAL(9,D1:D2)", 4, "=2*SUBTOTAL(9,D4)"])
    assert first_result(model_of(tmp_path, "=SUBTOTAL(9,D1:D5)", 9, cells), A1=10) == 16


def test_an_offset_goes_over_the_gaps_in_a_column_of_a_table(tmp_path):
    cells = column("C", 1, 8, range(8)) | {"D1": 1, "D2": 2, "D7": 4}
    assert first_result(model_of(tmp_path, "=SUM(OFFSET(D1,0,0,A1))", 3, cells), A1=8) == 7


def test_an_indirect_range_follows_its_input_but_keeps_to_its_block(tmp_path):
    model = model_of(tmp_path, '=IFERROR(SUM(INDIRECT("D2:D"&A1)),-1)', 6)
    assert first_result(model, A1=4) == 14
    assert "outside" in error_of(first_result, model, A1=40)
    assert "cross" in error_of(first_result, model, A1=1)
    assert "whole number" in error_of(first_result, model, A1=2.5)


def test_a_variance_passes_an_error_on(tmp_path):
    cells = column("D", 1, 3, [1, 2, "=9/A1"])
    assert first_result(model_of(tmp_path, "=IFERROR(VAR(D1:D3),-1)", 1, cells), A1=0) == -1
    assert first_result(model_of(tmp_path, "=IFERROR(VAR(F1:F3),-1)", 0, SHOWN), A1=0) == -1


@pytest.mark.parametrize(
    ("formula", "before", "after"),
    [
        ("=IFERROR(MAX(IF(D1=1,F3,D2),-7),-1)", 5, -7),
        ("=MIN(IF(A1=3,D2,D7),5)", 2, 5),
        ("=IFERROR(MAX(CHOOSE(D1,F3,D2),-7),-1)", 5, -7),
        ("=AVERAGE(FILTER(D1:D5,ROW(D1:D5)<7-A1))", 7 / 3, 15 / 4),
        ("=COUNT(FILTER(D1:D5,ROW(D1:D5)<7-A1))", 3, 4),
        ('=SUMIF(OFFSET(C1,0,0,A1),">0",D1:D4)', 7, 1),
    ],
)
def test_a_total_passes_over_what_excel_does(tmp_path, formula, before, after):
    assert first_result(model_of(tmp_path, formula, before, RATES | SHOWN), A1=1) == after


@pytest.mark.parametrize(
    ("formula", "stored", "change", "reason"),
    [
        ("=IFERROR(FORECAST(9,F1:F3,D1:D3),0)", 5, 2, "FORECAST meets a cell"),
        ('=IFERROR(SUMPRODUCT(ROW(INDIRECT("1:"&A1))),0)', 6, 99, "counts further"),
        ('=IFERROR(VLOOKUP("k"&A1,G1:H2,2,0),0)', 1, 5, "not in its table"),
    ],
)
def test_what_only_the_model_lacks_is_not_caught(tmp_path, formula, stored, change, reason):
    cells = RATES | SHOWN | column("G", 1, 2, ["k3", "k4"]) | column("H", 1, 2, [1, 2])
    message = error_of(first_result, model_of(tmp_path, formula, stored, cells), A1=change)
    assert reason in message.partition("Its formula")[0]


@pytest.mark.parametrize(
    ("formula", "stored", "reason"),
    [
        ("=ROWS(FILTER(D1:D4,D1:D4>0))", 4, "FILTER"),
        ('=SUMIF(C1:C4,">=1/1/2025",D1:D4)', 0, "before a text"),
        ('=COUNTIF(C1:C4,"6/30/2030")', 0, "could be a date"),
    ],
)
def test_what_agrees_only_by_chance_is_not_proved(tmp_path, formula, stored, reason):
    model = imported(tmp_path, RATES | {"A8": "=D1", "A9": formula}, "A9", stored={"S!A9": stored})
    assert not model.proved
    assert reason in model.to_dict()["unsupported"][0]["reason"]


def test_a_date_in_a_criterion_is_a_date(tmp_path):
    model = model_of(tmp_path, '=SUMIF(C1:C4,"<2024-01-31",D1:D4)', 15)
    assert first_result(model, C1="2024-01-30", C2="2024-01-31") == 13


def test_an_approximate_text_must_be_there_just_once(tmp_path):
    cells = RATES | column("G", 1, 4, list("abcd"))
    assert "just once" in error_of(
        first_result, model_of(tmp_path, '=LOOKUP("a",G1:G4,D1:D4)', 1, cells), G2="a"
    )


@pytest.mark.parametrize(
    ("formula", "before", "change", "after"),
    [
        ("=SUM(D1:XLOOKUP(39+A1,C1:C4,D1:D4))", 7, 2, 3),
        ("=IFERROR(ROW(INDEX(D2:D4,A1)),-1)", 4, 5, -1),
        ("=IFERROR(SUMPRODUCT(SEQUENCE(A1)),-1)", 6, 0, -1),
    ],
)
def test_positions_keep_to_their_ranges(tmp_path, formula, before, change, after):
    assert first_result(model_of(tmp_path, formula, before), A1=change) == after


def test_row_0_of_a_whole_column_is_not_caught(tmp_path):
    model = model_of(tmp_path, "=IFERROR(INDEX(D:D,A1),-1)", 4)
    assert "INDEX is given 0" in error_of(first_result, model, A1=0)


def test_a_joined_criterion_stops_when_its_parts_change(tmp_path):
    cells = RATES | column("G", 1, 4, ["k3", "k4", "k3", "k5"])
    model = model_of(tmp_path, '=SUMIF(G1:G4,"k"&A1,D1:D4)', 5, cells)
    assert first_result(model, D1=10) == 14
    assert "joined" in error_of(first_result, model, A1=4)
