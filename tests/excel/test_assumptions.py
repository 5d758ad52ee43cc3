"""Workbooks as people keep them: the clean result, or a message that names the cause."""

import datetime

import openpyxl
import pytest
from pytest import approx

import profitframe as pf
from tests.support.files import (
    SPVA_NPV,
    TEMPLATES,
    error_of,
    row_named,
    sheets_of,
    transposed,
    write_csv,
    write_workbook,
)


@pytest.fixture
def sheets():
    """The template cut down to bare names and values, starting at A1."""
    full = sheets_of(TEMPLATES / "spva.xlsx")
    return {
        "Assumptions": [row[:2] for row in full["Assumptions"][4:] if row[1] is not None],
        "By year": [row[:8] for row in full["By year"][3:]],
    }


@pytest.fixture
def load(tmp_path):
    return lambda sheets: pf.load(write_workbook(tmp_path / "basis.xlsx", sheets))


def put(sheets, name, value, column=1):
    rows = next(rows for rows in sheets.values() if any(row[0] == name for row in rows))
    row_named(rows, name)[column] = value
    return sheets


def each_sheet(change):
    return lambda sheets: {title: change(rows) for title, rows in sheets.items()}


def renamed(change):
    return each_sheet(lambda rows: [[change(row[0]), *row[1:]] for row in rows])


HARMLESS = {
    "titles": each_sheet(
        lambda rows: [["Pricing basis 2026"], ["Prepared by", "Pricing"], [], *rows]
    ),
    "offset": each_sheet(lambda rows: [[], [], *([None, None, *row] for row in rows)]),
    "blank rows": each_sheet(lambda rows: [each for row in rows for each in (row, [])]),
    "blank columns": each_sheet(
        lambda rows: [[each for cell in row for each in (cell, None)] for row in rows]
    ),
    "notes": each_sheet(lambda rows: [[*row, "checked", "#N/A"] for row in rows]),
    "unit first": each_sheet(lambda rows: [[row[0], "unit", *row[1:]] for row in rows]),
    "labels": renamed(lambda name: f" {name.replace('_', chr(160)).upper()}: "),
    "british": renamed(lambda name: name.replace("ization", "isation")),
    "letters": renamed(
        lambda name: {"earned_rate": "A", "mortality_rate": "F", "expense": "AK"}.get(name, name)
    ),
    "sheet names": lambda s: {
        "Notes": [["#REF!"]],
        "BY_YEAR": s["By year"],
        "assumptions ": s["Assumptions"],
    },
    "years down": lambda s: s | {"By year": transposed(s["By year"])},
    "year words": lambda s: (
        s | {"By year": [[None, *(f"Year {y}" for y in range(1, 8))], *s["By year"][1:]]}
    ),
    "two blocks": lambda s: (
        s | {"By year": [*s["By year"][:4], ["Costs"], s["By year"][0], *s["By year"][4:]]}
    ),
    "one sheet": lambda s: {"Sheet1": [*s["Assumptions"], [], *s["By year"]]},
    "empty extras": lambda s: (
        s | {"Formulas": [["Line", "Formula"]], "Scenarios": [], "Mortality": []}
    ),
    "dash": lambda s: put(s, "premium", "-", 2),
    "text": lambda s: put(
        put(put(s, "premium", "£25,000"), "earned_rate", "6.25%"), "risk_charge_rate", "150bp"
    ),
    "decimal commas": lambda s: put(
        put(put(s, "premium", "25 000"), "earned_rate", "6,25 %"), "tax_rate", "0,37"
    ),
    "list in a cell": lambda s: {
        "Assumptions": [*s["Assumptions"], ["premium", "25000, 0"]],
        "By year": [row for row in s["By year"] if row[0] != "premium"],
    },
}


@pytest.mark.parametrize("name", HARMLESS)
def test_gives_the_clean_result(sheets, load, name):
    assert load(HARMLESS[name](sheets)).run().measures.npv == approx(SPVA_NPV)


def plus(title, row):
    return lambda sheets: sheets | {title: [*sheets.get(title, []), row]}


FAULTS = [
    (
        lambda s: put(s, "earned_rate", 6.25),
        "By year!B2: earned_rate in year 1 is 6.25, but must be from -100% to 100%. "
        "For 6.25 per cent, type 6.25% or 0.0625.",
    ),
    (lambda s: put(s, "term", 7.5), "Assumptions!B3: term is 7.5, but must be a whole number"),
    (
        lambda s: put(s, "term", 19_999) and put(s, "periods_per_year", 12),
        "over the limit of 20,000",
    ),
    (lambda s: put(s, "periods_per_year", 2), "must be 1, 4 or 12"),
    (lambda s: put(s, "policy_fee", "(30)"), "policy_fee is -30, but must be 0 or more"),
    (lambda s: put(s, "policy_fee", "thirty"), 'Assumptions!B5: "thirty" is not a number'),
    (lambda s: put(s, "policy_fee", True), '"TRUE" is not a number'),
    (lambda s: put(s, "mortality_factor", None), "Assumptions!B8: mortality_factor has no value"),
    (lambda s: put(s, "gmdb_net_of", "funds"), "Did you mean fund? Type reserve or fund."),
    (lambda s: put(s, "Product", "spvaa"), "Did you mean spva?"),
    (lambda s: put(s, "Format version", 99), "Upgrade profitframe"),
    (
        lambda s: put(s, "lapse_rate", "Laps rate", 0),
        'By year!A4: spva has no input "Laps rate". Did you mean lapse_rate?',
    ),
    (lambda s: put(s, "gmdb_net_of", "Guarantee basis", 0), 'has no input "Guarantee basis"'),
    (lambda s: put(s, "lapse_rate", None, 0), "these figures have no name"),
    (lambda s: put(s, "lapse_rate", None, 3), "By year!D4: the cell is blank"),
    (lambda s: put(s, "lapse_rate", None, 7), "By year!H4: the cell is blank"),
    (lambda s: put(s, "lapse_rate", "#N/A", 2), "By year!C4: the cell holds the error #N/A"),
    (lambda s: put(s, "tax_rate", "=0.3+0.07"), "a formula with no stored value"),
    (lambda s: put(s, "tax_rate", datetime.date(2026, 3, 7)), "the date 2026-03-07"),
    (lambda s: put(s, "Year", 5, 4), "By year!E1: year 5 follows year 3"),
    (lambda s: put(s, "Year", 0), "the years start at 0"),
    (lambda s: put(s, "Year", None, 7), "has no year above it"),
    (
        lambda s: put(put(s, "Year", 7, 7), "term", 8),
        "stops at year 7, but the projection runs to year 8",
    ),
    (lambda s: put(put(s, "premium", "25,000"), "earned_rate", "6,25%"), "could be 25000 or 25"),
    (lambda s: put(s, "premium", "25.000"), "could be 25000 or 25"),
    (lambda s: put(s, "tax_rate", None, 0), "this value has no name"),
    (lambda s: s | {"Assumptions": s["Assumptions"][1:]}, "add a row Product"),
    (
        lambda s: {"Assumptions": s["Assumptions"], "By yeer": s["By year"]},
        "rename this sheet By year",
    ),
    (lambda s: s | {"By year": s["By year"][1:]}, "no years were found"),
    (plus("Assumptions", ["Earned rate", 0.05]), "earned_rate is given twice: see Assumptions!B19"),
    (plus("Assumptions", ["issue_age", 40, 41]), "has a second number beside it"),
    (plus("Assumptions", ["issue_age", 40, "£000"]), 'the unit "£000" is not applied'),
    (
        plus("Assumptions", ["Heading", None, None, "lapse_rate", 0.1]),
        "move lapse_rate into the list",
    ),
    (plus("Assumptions", ["issue_age", 40, "per month"]), 'the unit "per month" is not applied'),
    (lambda s: put(s, "Year", "2-5", 2), 'By year!C1: "2-5" is not a year'),
    (lambda s: put(s, "lapse_rate", "Lapses", 0), "Did you mean lapse_rate?"),
    (
        lambda s: s | {"Formulas": [["Line", "Formula", "At issue"], ["P", "1", 1]]},
        "Closing or Note",
    ),
    (plus("By year", ["term", 1, 2, 3, 4, 5, 6, 7]), "term is given twice"),
    (
        lambda s: s | {"Formulas": [["Line", "Formula"], ["AG", "policy_fees * AD"]]},
        "Formulas!B2: AG uses policy_fees",
    ),
    (
        lambda s: s | {"Formulas": [["Line", "Formula"], ["Q", "T + H"]]},
        "Formulas!B2: circular reference",
    ),
    (
        lambda s: s | {"Formulas": [["Line", "Formula"], ["Q", "1"], ["Q", "2"]]},
        "Q is defined twice",
    ),
    (lambda s: s | {"Formulas": [["Line", "Formula"], ["extra"]]}, "extra has no formula"),
    (
        lambda s: s | {"Formulas": [["Line", "Formula", "Openning"], ["P", "1", 1]]},
        "head this column Opening",
    ),
]


@pytest.mark.parametrize(
    ("change", "message"), FAULTS, ids=[message[-28:] for _, message in FAULTS]
)
def test_names_the_cause(sheets, load, change, message):
    assert message in error_of(load, change(sheets))


def test_all_faults_are_reported_together_and_each_once(sheets, load):
    put(put(put(sheets, "tax_rate", 37), "premium", "lots"), "hurdle_rate", "Comment", 0)
    sheets["Formulas"] = [["Line", "Formula"], ["AG", "1 +"]]
    with pytest.raises(pf.InputError) as caught:
        load(sheets)
    places = sorted(problem.split(":")[0] for problem in caught.value.problems)
    assert places == ["Assumptions!A14", "Assumptions!B11", "By year!B8", "Formulas!B2 (AG)"]


def test_a_templates_figure_is_never_a_default_and_defaults_are_listed(sheets, load):
    without = lambda name: each_sheet(lambda rows: [row for row in rows if row[0] != name])(sheets)  # noqa: E731
    assert "tax_rate (Tax rate) is missing" in error_of(load, without("tax_rate"))
    assert load(without("lapse_rate")).run().to_dict()["defaults"] == {"lapse_rate": "0%"}


def test_per_cents_typed_as_fractions_draw_a_warning(sheets, load):
    row_named(sheets["By year"], "mortality_rate")[1:] = [0.41] * 7
    assert "If you meant 0.41%" in load(sheets).run().warnings[0]


def test_merged_cells(sheets, tmp_path):
    path = write_workbook(tmp_path / "merged.xlsx", sheets)
    workbook = openpyxl.load_workbook(path)
    workbook["By year"].merge_cells("B2:H2")
    workbook["By year"].merge_cells("C8:H8")
    workbook.save(path)
    assert pf.load(path).run().measures.npv == approx(SPVA_NPV)


def test_a_formula_that_names_a_new_line_is_not_a_silent_no_op(sheets, load):
    result = load(sheets | {"Formulas": [["Line", "Formula"], ["ag", "0"]]}).run()
    assert "ag is a new line. To replace AG, name it exactly so" in " ".join(result.warnings)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
def test_csv(sheets, tmp_path, separator, encoding):
    rows = [
        ["Basis for café annuities; draft, v2"],
        *put(sheets, "premium", "£25 000")["Assumptions"],
        *sheets["By year"],
    ]
    if separator == ";":
        rows = [[str(cell).replace(".", ",") for cell in row] for row in rows]
    assert pf.load(
        write_csv(tmp_path / "basis.csv", rows, separator, encoding)
    ).run().measures.npv == approx(SPVA_NPV)


def test_one_mistyped_rate_draws_a_warning(sheets, load):
    assert load(put(sheets, "mortality_rate", 0.44, 2)).run().warnings[0].startswith("By year!C6")


def test_a_single_premium_does_not_become_annual_unannounced(sheets, load):
    scenarios = [["Scenario", "Input", "Value"], ["Big", "premium", 30_000]]
    assert "Scenarios!C2" in load(sheets | {"Scenarios": scenarios}).run().warnings[0]
    row_named(sheets["By year"], "premium")[1:] = [25_000] * 7
    assert "premiums go on after year 1" in load(sheets).run().warnings[0]


def test_a_by_year_sheet_under_another_name_draws_a_warning(sheets, load):
    header, *rows = sheets.pop("By year")
    sheets["Assumptions"] += [row[:2] for row in rows if row[0] != "lapse_rate"]
    sheets["Lapses"] = [header, row_named(rows, "lapse_rate")]
    assert '"Lapses" names lapse_rate, but is passed over' in load(sheets).run().warnings[0]
