"""A long text file is read a column at a time, and must come out as a short one does."""

import pytest

from profitframe.excel.read import records
from profitframe.excel.read.sheet import cell_number
from tests.support.files import error_of

ROWS = [
    "Extract of policies",
    "id,premium,term,region,code",
    "A1,100.25,10,North,007",
    "",
    'A2,"1,200.50",20, North ,12345678901234567',
    ",,,,",
    "A3,1e-05,30,#N/A",
    "A4,-3,5,South,9,",
    "A5,0.1,5,South,9",
    "A6,7,5,South,9",
]


@pytest.fixture
def read(tmp_path, monkeypatch):
    def as_long_or_short(rows, is_long):
        monkeypatch.setattr(records, "_LONG_TEXT", 0 if is_long else 10**6)
        monkeypatch.setattr(records, "_CELLS_AT_ONCE", 5)
        (tmp_path / "policies.csv").write_text("\n".join(rows))
        return records.read_records(tmp_path / "policies.csv", lambda texts: "term" in texts)

    return as_long_or_short


@pytest.mark.parametrize("is_long", [False, True])
def test_the_cells(read, is_long):
    frame, mark = read(ROWS, is_long)
    assert frame.index.tolist() == [3, 5, 7, 8, 9, 10]
    assert [cell_number(c, mark) for c in frame["premium"]] == [100.25, 1200.5, 1e-5, -3, 0.1, 7]
    assert (frame["term"].dtype, frame["term"].sum()) == ("int64", 75)
    assert frame["code"].tolist() == ["007", "12345678901234567", None, 9, 9, 9]
    assert frame["region"].tolist()[:2] == ["North", "North"]
    assert "the error #N/A" in str(frame["region"][7])


@pytest.mark.parametrize("is_long", [False, True])
@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Grand total,1300,,,", "A11: this row looks like a total"),
        ("A7,1,200,5,South,9", "F11: this cell has no heading"),
    ],
)
def test_rows_that_are_refused(read, is_long, row, message):
    assert message in error_of(read, [*ROWS, row], is_long)
