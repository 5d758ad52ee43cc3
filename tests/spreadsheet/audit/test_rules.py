"""Each rule on a small sound workbook: the mistake that it must find, and what it must let be."""

import re

import pytest
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from profitframe.excel.source.loader import load_source
from profitframe.spreadsheet.audit import suspects
from profitframe.spreadsheet.audit.ranking import distinct
from profitframe.spreadsheet.audit.survey import Survey
from tools.audit_example import sound_cells, write_calculated

ADDRESS = re.compile(r"(\$?)([A-Z])(\$?)(\d+)")


def down(column, formula, rows=range(4, 24)):
    """In `formula`, # is the row, and #-1 the one above."""
    return {
        f"{column}{row}": re.sub(r"#([-+]\d+)?", lambda m, r=row: str(r + int(m[1] or 0)), formula)
        for row in rows
    }


def turned(text):
    """As it would be written if time ran across."""

    def swapped(match):
        row, column = xl_cell_to_rowcol(match[2] + match[4])
        return xl_rowcol_to_cell(column, row, bool(match[1]), bool(match[3]))

    if not isinstance(text, str) or not (text.startswith("=") or "!" in text):
        return text
    return ADDRESS.sub(swapped, text).replace("VLOOKUP", "HLOOKUP")


@pytest.fixture(params=[str, turned], ids=["down", "across"])
def laid_out(request):
    return lambda text: request.param(text) if isinstance(text, str) else text


@pytest.fixture
def found(tmp_path, laid_out):
    def audited(edits, stored=None):
        cells = sound_cells() | {a if "!" in a else f"Projection!{a}": v for a, v in edits.items()}
        cells = {laid_out(a): laid_out(v) for a, v in cells.items() if v is not None}
        stored = {laid_out(address): value for address, value in (stored or {}).items()}
        survey = Survey(load_source(write_calculated(tmp_path / "book.xlsx", cells, stored)))
        return distinct(survey, suspects(survey))

    return audited


COUNTED = {f"K{r}": f"=I{r}/1.08^{r - 3}" for r in range(4, 24)}
TIME_0 = {"K3": 0, "L3": -400, **down("K", "=K#-1+1"), **down("L", "=I#")}
QUARTERS = {
    f"{column}{row}": f"=SUM(N{row}:Q{row})" if column == "R" else row * 7 + ord(column) % 5
    for column in "NOPQR"
    for row in range(2, 10)
}
MISTAKES = {
    "a flow at time 0": (
        TIME_0 | {"N2": "=NPV(0.08,L4:L23)"},
        "missing_first_flow",
        "N2",
        "=L3+NPV(0.08,L4:L23)",
    ),
    "a link in two cells": (
        down("K", "=E#*0.05") | down("K", "=E#*Inputs!$B$8", range(4, 6)),
        "edit_not_copied",
        "K4",
        "=E6*Inputs!$B$8",
    ),
    "a first flow that its neighbours add apart": (
        {f"{c}26": f"={c}4+NPV(0.08,{c}5:{c}23)" for c in "EFGI"} | {"H26": "=NPV(0.08,H5:H23)"},
        "missing_first_flow",
        "H26",
        "=H4+NPV(0.08,H5:H23)",
    ),
    "a limit in three cells": (
        down("K", "=I#*0.2") | down("K", "=MAX(0,I#*0.2)", range(4, 7)),
        "edit_not_copied",
        "K4",
        "=MAX(0,I7*0.2)",
    ),
    "a decrement in the first cell alone": (
        down("K", "=D#*2") | {"K4": "=D4*2*(1-C4)"},
        "edit_not_copied",
        "K4",
        "=D5*2*(1-C5)",
    ),
    "a figure in the last cell": ({"H23": 274}, "constant_in_run", "H23", "=Inputs!$B$4*C23*D23"),
    "a text over a formula": ({"H9": "27.4"}, "number_as_text", "H9", "=Inputs!$B$4*C9*D9"),
    "a short total": ({"H25": "=SUM(H4:H20)"}, "short_range", "H25", "=SUM(H4:H23)"),
    "a short total elsewhere": ({"L2": "=SUM(H4:H13)*2"}, "short_range", "L2", "=SUM(H4:H23)*2"),
    "both ranges of a product": (
        {"L2": "=SUMPRODUCT(D4:D19,H4:H19)"},
        "short_range",
        "L2",
        "=SUMPRODUCT(D4:D23,H4:H23)",
    ),
    "short of a last period": (
        {"H23": "=Inputs!$B$4*D23", "H25": "=SUM(H4:H22)"},
        "short_range",
        "H25",
        "=SUM(H4:H23)",
    ),
    "a present value short of a last period": (
        {"H23": "=Inputs!$B$4*D23", "L2": "=NPV(0.04,H4:H22)"},
        "short_range",
        "L2",
        "=NPV(0.04,H4:H23)",
    ),
    "a reserve that stops short": (
        down("K", "=NPV(0.04,H#:H$21)", range(4, 12)),
        "short_range",
        "K4",
        "=NPV(0.04,H4:H$23)",
    ),
    "an inserted item": (
        {"M4": 1, "M5": 2, "M6": 3, "M7": "=SUM(M4:M5)"},
        "short_range",
        "M7",
        "=SUM(M4:M6)",
    ),
    "a first flow": ({"L2": "=IRR(I5:I23)"}, "missing_first_flow", "L2", "=IRR(I4:I23)"),
    "a first flow of its own": (
        {"F26": "=NPV(Inputs!$B$10,F5:F23)"},
        "missing_first_flow",
        "F26",
        "=NPV(Inputs!$B$10,F4:F23)",
    ),
    "a sign": ({"I12": "=E12-F12-G12-H12"}, "odd_formula", "I12", "=E12-F12+G12-H12"),
    "the second period": ({"F5": "=Inputs!$B$7*D4"}, "odd_formula", "F5", "=Inputs!$B$7*D5"),
    "a broken count": (COUNTED | {"K9": "=I9/1.08^5"}, "odd_formula", "K9", "=I9/1.08^6"),
    "a typed number": ({"E10": 0}, "constant_in_run", "E10", "=Inputs!$B$5*D10"),
    "a pasted last period": ({"E23": 171.4321}, "constant_in_run", "E23", "=Inputs!$B$5*D23"),
    "a pasted year": (
        dict.fromkeys(["E10", "F10", "G10", "H10"], 12.5),
        "constant_in_run",
        "E10",
        "=Inputs!$B$5*D10",
    ),
    "a gap": ({"G10": None}, "gap_in_run", "G10", "=(E10-F10)*Inputs!$B$8"),
    "an edit": ({"E4": "=Inputs!$B$5*D4*C4"}, "edit_not_copied", "E4", "=Inputs!$B$5*D5*C5"),
    "a floor": ({"I4": "=MAX(E4-F4+G4-H4,0)"}, "edit_not_copied", "I4", "=MAX(E5-F5+G5-H5,0)"),
    "a link": (
        down("G", "=(E#-F#)*0.04", range(5, 24)),
        "edit_not_copied",
        "G4",
        "=(E5-F5)*Inputs!$B$8",
    ),
    "a slip that is copied on": (
        down("E", "=Inputs!$B$5*D#-1", range(18, 24)),
        "odd_formula",
        "E18",
        "=Inputs!$B$5*D18",
    ),
    "a sliding table": (
        down("C", "=VLOOKUP(B#,Mortality!A#-2:B#+38,2,FALSE)"),
        "not_anchored",
        "C4",
        "=VLOOKUP(B4,Mortality!$A$2:$B$42,2,FALSE)",
    ),
    "a sliding input": (down("K", "=I#*Inputs!B#+5"), "not_anchored", "K4", "=I4*Inputs!$B$9"),
    "deleted cells": ({"H8": "=#REF!*C8*D8"}, "broken_reference", "H8", "=Inputs!$B$4*C8*D8"),
    "text": ({"M4": 1, "M5": "2.5", "M6": 3, "M7": "=SUM(M4:M6)"}, "number_as_text", "M5", "=2.5"),
    "an error": ({"L2": "=I25/M2"}, "error_value", "L2", None),
}
SOUND = {
    "an expectation of life": {
        "L2": "=SUM(D5:D23)",
        "M2": "=SUM(E4:E23)",
        "L3": "=NPV(0.04,D5:D23)",
    },
    "a deferred annuity": {"K2": "Deferred annuity", "L2": "=SUM(E14:E23)/2"},
    "a balance among a year's totals": QUARTERS | {"R5": "=Q5"},
    "a subtotal in one line": down("K", "=I#*2") | {"K12": "=SUM(K4:K11)"},
    "a scenario's stress": (
        {f"Inputs!G{row}": name for row, name in zip(range(3, 11), "abcdefgh", strict=True)}
        | {f"Inputs!H{row}": f"=B{row}" for row in range(3, 11)}
        | {"Inputs!H6": "=B6*1.5"}
    ),
    "flows paired with the period before": {"L2": "=SUMPRODUCT(E5:E23,D4:D22)"},
    "a select factor": down("K", "=C#*2") | down("K", "=C#*2*0.9^(2-A#)", range(4, 6)),
    "a sum assured in the last cell": {"H23": 100_000},
    "as it is": {},
    "a last period": {"H23": "=Inputs!$B$4*D23"},
    "a first year's rate": {"E4": "=Inputs!$B$6*D4"},
    "a first year's cost": {"I4": "=E4-F4+G4-H4-K4", "K4": 50},
    "a first year's factor": {"H4": "=Inputs!$B$4*C4*D4*0.5"},
    "a select period": {"H4": "=Inputs!$B$4*C4*D4*0.5", "H5": "=Inputs!$B$4*C5*D5*0.8"},
    "premiums that stop": down("I", "=-F#+G#-H#", range(14, 24)),
    "premiums typed as 0": {f"E{row}": 0 for row in range(14, 24)},
    "a holiday": down("E", "=0", range(10, 14)),
    "a bonus every fifth year": down("H", "=Inputs!$B$4*C#*D#+10", (8, 13, 18)),
    "a typed counter": COUNTED,
    "a rate that steps": down("K", "=K#-1") | {"K4": 0.04, "K12": 0.05},
    "time 0 added apart": {"L2": "=I4+NPV(0.08,I5:I23)"},
    "time 0 added below": {"L1": "=NPV(0.08,I5:I23)", "L2": "=L1+I4"},
    "a total in parts": {"L2": "=SUM(I4:I13)", "M2": "=SUM(I14:I23)"},
    "several terms": {"L2": "=SUM(I4:I8)", "M2": "=SUM(I4:I13)"},
    "a total that says so": {"L2": "First 10 years", "M2": "=SUM(H4:H13)"},
    "running totals": down("K", "=SUM(I$4:I#)") | down("L", "=NPV(0.04,H#:H$23)"),
    "a moving mean": down("K", "=AVERAGE(I#-2:I#)", range(6, 24)),
    "past the last age": down("K", "=VLOOKUP(20+B#,Mortality!$A$2:$B$42,2,FALSE)"),
    "a goal seek": {"Inputs!B5": 512.345678912, "L2": "=E4*1"},
    "a scenario's inputs": (
        {f"Inputs!G{row}": name for row, name in zip(range(3, 11), "abcdefgh", strict=True)}
        | {f"Inputs!H{row}": f"=B{row}" for row in range(3, 11)}
        | {"Inputs!H6": 450}
    ),
}


@pytest.mark.parametrize("name", MISTAKES)
def test_a_mistake_is_found_once(found, laid_out, name):
    edits, kind, cell, suggested = MISTAKES[name]
    findings = [(f.kind.value, str(f.cell), f.suggested) for f in found(edits)]
    assert findings == [(kind, laid_out(f"Projection!{cell}"), laid_out(suggested))]


@pytest.mark.parametrize("name", SOUND)
def test_what_is_meant_is_let_be(found, name):
    assert [finding.message for finding in found(SOUND[name])] == []


def test_a_pasted_number(found, laid_out):
    edits = {"L1": "=Inputs!B5/7^0.5", "L2": 500 / 7**0.5, "M2": "=L2*2"}
    (finding,) = found(edits)
    assert (finding.kind.value, finding.suggested) == ("pasted_number", laid_out("=$L$1"))
    assert found(edits | {"L2": 188.982})
    assert not found(edits | {"M2": "=L2-L1"})


def test_a_stale_value(found, laid_out):
    (finding,) = found({}, stored={"Projection!E4": 450})
    assert finding.kind.value == "stale_value"
    assert laid_out("Projection!E4") in map(str, finding.cells)


def test_a_repeated_mistake_is_one_finding(found):
    short = {f"{column}25": f"=SUM({column}4:{column}15)" for column in "EFGHI"}
    assert [len(finding.cells) for finding in found(short | {"E7": 1, "E10": 2})] == [2, 5]


def test_the_factors_of_a_run_off_triangle_rightly_take_fewer_rows(found):
    paid = {"N": [100, 107, 128, 163, 212], "O": [150, 161, 194, 247], "P": [175, 189, 228]}
    cells = {f"{c}{row}": x for c, figures in paid.items() for row, x in enumerate(figures, 2)}
    cells |= {"O6": "=N6*O$8", "P5": "=O5*P$8", "P6": "=O6*P$8"}
    cells |= {"O8": "=SUM(O2:O5)/SUM(N2:N5)", "P8": "=SUM(P2:P4)/SUM(O2:O4)"}
    assert not found(cells)
