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
