import datetime

import pytest

from profitframe.excel.read.their_workbook import read_theirs
from tests.support.files import transposed, write_workbook


@pytest.fixture(params=["down", "across"])
def read(request, tmp_path):
    def tables(rows):
        rows = rows if request.param == "down" else transposed(rows)
        return read_theirs([write_workbook(tmp_path / "theirs.xlsx", {"S": rows})])

    return tables


def figures(theirs):
    (table,) = theirs.tables
    return {
        series.heading: {time: figure.value for time, figure in series.figures.items()}
        for series in table.series
    }


def test_blank_lines_either_way_do_not_end_a_table(read):
    rows = [["Year", "a", None, "b"], [1, 1.5, None, 7.5], [], [2, 2.5, None, 8], [3, 4, None, 9.5]]
    assert figures(read(rows)) == {"a": {1: 1.5, 2: 2.5, 3: 4}, "b": {1: 7.5, 2: 8, 3: 9.5}}


def test_months_that_start_again_each_year_with_subtotals_between(read):
    rows = [["Month", "a"]]
    for year in (1, 2):
        rows += [[month, 100 * year + month + 0.5] for month in range(1, 13)]
        rows.append([f"Year {year}", 9999])
    assert figures(read(rows))["a"][13] == 201.5
    assert read(rows).tables[0].times == tuple(range(1, 25))


@pytest.mark.parametrize(
    "times",
    [
        [datetime.date(2025, month, 28) for month in (3, 6, 9, 12)],
        ["03/31/2025", "06/30/2025", "09/30/2025", "12/31/2025"],
        ["01/01/2025", "01/04/2025", "01/07/2025", "01/10/2025"],
        [45747, 45838, 45930, 46022],
        [0, 0.25, 0.5, 0.75],
    ],
)
def test_quarters_by_date_or_by_fraction(read, times):
    (table,) = read([["Time or date", "a"], *([time, 7.5] for time in times)]).tables
    assert (table.times, table.steps_a_year) == ((0, 1, 2, 3), 4)


def test_a_block_that_goes_on_from_another_is_the_same_table(tmp_path):
    rows = [["Year", 1, 2, 3], ["a", 5.5, 6, 7], [], ["Year", 4, 5], ["a", 8, 9.5]]
    theirs = read_theirs([write_workbook(tmp_path / "theirs.xlsx", {"S": rows})])
    assert figures(theirs) == {"a": {1: 5.5, 2: 6, 3: 7, 4: 8, 5: 9.5}}


def test_numbered_columns_units_and_a_worded_time_0(tmp_path):
    rows = [["Year", "Claims"], ["(1)", "(2)"], [0, 0.5], [1, 5.5], [2, "n/a"], [3, 7.25]]
    worded = [["Year", "Claims"], [None, "£000"], ["Issue", 0.5], [1, 5.5], [2], [3, 7.25]]
    for cells in (rows, worded):
        theirs = read_theirs([write_workbook(tmp_path / "theirs.xlsx", {"S": cells})])
        assert list(figures(theirs).values()) == [{0: 0.5, 1: 5.5, 3: 7.25}]


def test_what_stands_beside_a_table_is_labelled_or_reported(tmp_path):
    rows = [["Year", "a"], *([year, year + 0.5] for year in range(1, 9))]
    rows[1] += [None, "Interest", 0.04]
    rows[5] += [None, None, None, None, 11, 12.5]
    theirs = read_theirs([write_workbook(tmp_path / "theirs.xlsx", {"S": rows})])
    assert list(figures(theirs)) == ["a"]
    assert [(each.label, each.place) for each in theirs.loose] == [("Interest", "S!E2")]
    assert theirs.unread == ["S!G6:H6 (2 figures)"]
