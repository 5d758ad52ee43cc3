"""What the formulas in a result look like to someone who audits them."""

import re

import pytest

import profitframe as pf
from profitframe import formula
from tests.support.files import ROOT, error_of, row_named, sheets_of


def formulas(tmp_path, *lines, **inputs):
    result = pf.build("custom", lines, term=3, **inputs).run()
    rows = sheets_of(result.to_excel(tmp_path / "result.xlsx"), values=False)["Model"]
    return [getattr(cell, "text", cell) for cell in row_named(rows, lines[0].name)[2:5]]


def test_opening_values_of_0_and_1_are_simplified_away(tmp_path):
    line = formula("y", "y[t-1] * (1 - z[t-1] - z[t-1]) * z + z[t-1] * (z + 2)", opening=1)
    first, second, _ = formulas(tmp_path, line, formula("z", "t / 10"))
    assert (first, second) == ("=C6", "=C5*(1-C6-C6)*D6+C6*(D6+2)")


def test_a_formula_that_could_meet_an_error_is_left_whole(tmp_path):
    line = formula("y", "IFERROR(y[t-1] * LN(z), 5)")
    assert formulas(tmp_path, line, formula("z", "t - 2"))[0] == "=IFERROR(0*LN(C6),5)"


def test_each_period_holds_only_its_own_branch(tmp_path):
    line = formula("y", "IF(t = 1, 5, y[t-1] - 1)")
    assert formulas(tmp_path, line) == ["=5", "=C5-1", "=D5-1"]


def test_a_running_range_is_anchored_at_its_fixed_end(tmp_path):
    lines = formula("y", "SUM(z[:t]) + NPV(5%, z[t+1:])"), formula("z", "t")
    assert formulas(tmp_path, *lines) == [
        "=SUM($C$6:C6)+NPV(0.05,D6:$E$6)",
        "=SUM($C$6:D6)+NPV(0.05,E6:$E$6)",
        "=SUM($C$6:E6)+0",
    ]


def test_functions_that_excel_2016_lacks_become_nested_ifs(tmp_path):
    line = formula("y", "IFS(z > 1, 1, TRUE, SWITCH(z, 1, 2, 3))")
    assert formulas(tmp_path, line, formula("z", "t"))[0] == "=IF(C6>1,1,IF(C6=1,2,3))"


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("+".join(["z[z]"] * 300), r"has [\d,]+ characters, and Excel allows 8,192"),
        ("ABS(z > " * 40 + "z" + ")" * 40, "nests 80 functions deep, and Excel allows 64"),
    ],
    ids=["long", "deep"],
)
def test_a_formula_that_excel_would_refuse_is_named(tmp_path, text, fault):
    message = error_of(formulas, tmp_path, formula("y", text), formula("z", "t"))
    assert re.search(f"the formula of y {fault}", message)


def test_the_long_formula_of_a_real_sheet_is_refused_by_name_or_fits(tmp_path):
    result = pf.load(ROOT / "tests" / "faults" / "long-formula.xlsx").run()
    assert "In the workbook, the formula of" in error_of(result.to_excel, tmp_path / "long.xlsx")
