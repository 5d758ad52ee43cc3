"""Tables of every layout: read, looked up, written, and read again."""

import openpyxl
import pytest

import profitframe as pf
from tests.support.files import error_of, libreoffice, row_named, sheets_of, write_csv
from tests.support.recalculation import edit, lines_in

LONG = [
    ["Sex", "Smoker", "Age from", "Rate", "Note"],
    ["F", "N", 18, 0.1, "a remark"],
    ["", "", 40, 0.2],
    ["F", "Y", 18, 0.3],
    ["M", "N", 30, 0.4],
    ["", "Y", 18, 0.5],
    ["", "", 30, 0.6],
]
PLANS = [
    ["Our plans"],
    ["Plan", "Paid", "Has charge", "Load"],
    ["T10", "single", "True", "5%"],
    ["whole life", "level", "FALSE", "n/a"],
    ["Source: made up"],
]
SPANS = [["Age", "Rate"], ["20-29", 1], ["30 to 39", 2], ["45", 3], ["60+", 4]]
TERMS = [["Age", 10, 15, 20], [40, 1, 2, 3], [45, 4, 5, 6]]
BANDS = [["Sum from", "from 0", "from 7.5"], [0, 1, 2], [250_000.5, 3, 4]]
RATES = [["Age", "3%", "4%"], [40, 1, 2]]
NUMBERS = [["Age", "Term", "Male", "Female"], [40, 10, 1, 2], [40, 20, 3, 4], [41, 10, 5, 6]]
MIXED = [["Code (key)", "Value (text)"], [1, "one"], ["T2", 2], [3, 3]]

CASES = [
    (LONG, {'"f", "n", 39.9': 0.1, '"F", "N", 40': 0.2, '"F", "Y", 99': 0.3, '"M", "Y", 45': 0.6}),
    (LONG, {'"M", "N", 29': "none", '"X", "N", 30': "none", '"F", "N", 17': "none"}),
    (PLANS, {'"t10", "paid"': "single", '"T10", 2': 1, '"T10", "Load"': 0.05}),
    (PLANS, {'"whole life", "load"': "none", '"T10", "Fee"': "none", "10, 1": "none"}),
    (SPANS, {"19": "none", "29.5": 1, "30": 2, "40": "none", "45": 3, "46": "none", "120": 4}),
    (TERMS, {"40, 15": 2, "45, 20": 6, "41, 10": "none", "40, 12": "none", "40, 1": "none"}),
    (BANDS, {"250000, 7": 1, "250001, 7.5": 4, "-1, 1": "none", "0, -1": "none"}),
    (RATES, {"40, 4%": 2, "40, 1": 1, "40, 5%": "none"}),
    (NUMBERS, {'40, 20, "Female"': 4, "41, 10, 1": 5, "41, 20, 1": "none"}),
    ([["Plan", "Fee"], ["T10", 1], ["T20", 2]], {'"T20"': 2, "20": "none"}),
    ([["Time", "Fee"], ["Y1", 5], ["Y2", 6], ["Source:", "made up"]], {"2": 6}),
    ([["", "Male", "Female"], ["a", 1, 2], ["b", 3, 4]], {'"a", "Female"': 2, '"b", 1': 3}),
    (MIXED, {"1": "one", '"t2"': 2, "2": "none"}),
]


def model(tmp_path, rows, texts):
    lines = {f"line_{number}": text for number, text in enumerate(texts)}
    return pf.build("custom", lines, term=1, rates=write_csv(tmp_path / "rates.csv", rows))


def caught(asked):
    """Each is asked twice: with keys that are known at once, and with keys that are not."""
    hidden = (", ".join(f"IF(t > 0 * t, {key}, 0)" for key in keys.split(", ")) for keys in asked)
    return [f'IFNA(LOOKUP(rates, {keys}), "none")' for keys in (*asked, *hidden)]


def found(basis):
    result = basis.run()
    return [result._case.shown(result._projection.series(n)[1]) for n in result._model.items]


@pytest.mark.parametrize(("rows", "asked"), CASES)
def test_a_table_gives_its_values_and_survives_being_written(tmp_path, rows, asked):
    basis = model(tmp_path, rows, caught(asked))
    assert found(basis) == [*asked.values()] * 2
    assert found(pf.load(basis.to_excel(tmp_path / "again.xlsx"))) == [*asked.values()] * 2


def test_a_spreadsheet_finds_the_same_values(tmp_path, recalculate):
    results = [model(tmp_path, rows, caught(asked)).run() for rows, asked in CASES]
    paths = [edit(result.to_excel(tmp_path / f"{n}.xlsx")) for n, result in enumerate(results)]
    for result, book, (_, asked) in zip(results, recalculate(paths), CASES, strict=True):
        cells = lines_in(book, result)
        assert [cells[name][1] for name in result._model.items] == [*asked.values()] * 2


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        (LONG, '"X", "N", 30', 'no value for sex "X", smoker "N", age from 30. It covers sex "'),
        (LONG, '"F", 30', "has 3 keys. Write LOOKUP(rates, sex, smoker, age from)"),
        (PLANS, '"T10", "Fee"', 'It covers column "Paid", "Has charge" and "Load"'),
        (TERMS, "42, 10", 'head the column "Age from" for bands'),
        (TERMS, "40", "has several columns"),
        (
            [["Age", "a", "b"], [1, 1, 1], [2, 1, 1], [2, 3, 1], [3, 1, 1]],
            "1, 1",
            "2 is in the table twice",
        ),
        ([*NUMBERS[:3], [40, 20, 0.5, 0.6]], "1, 1", "40, 20 is in the table twice"),
        ([["Age", "q"], [40, 0.1], ["4l", 0.2], [42, 0.3]], "40", '"4l" must be a number'),
        ([["Age", "q"], [40, 0.1], [41, "O.2"], [42, 0.3]], "40", '"O.2" is not a number'),
        ([["Age", 2, 1], [40, 1, 2]], "40, 1", "the headings repeat or go back"),
        ([["Just a title"]], "1", "no table was found"),
    ],
)
def test_a_fault_names_the_key_or_the_cell(tmp_path, rows, keys, message):
    assert message in error_of(lambda: model(tmp_path, rows, [f"LOOKUP(rates, {keys})"]).run())


def looking_up(tmp_path, rows, formula, **inputs):
    table = write_csv(tmp_path / "table.csv", rows)
    return pf.build("custom", {"x": formula}, term=1, rates=table, **inputs)


def test_a_to_column_ends_each_band(tmp_path):
    rows = [["Age from", "Age to", "Rate"], [30, 39, 1], [50, 59, 2], [60, "", 3]]
    basis = looking_up(tmp_path, rows, 'IFERROR(LOOKUP(rates, age, "Rate"), -1)', age=30)
    for each in (basis, pf.load(basis.to_excel(tmp_path / "again.xlsx"))):
        found = [each.assume(age=age).run().frame.x[1] for age in (29, 39, 45, 50, 75)]
        assert found == [-1, 1, -1, 2, 3]


@pytest.mark.parametrize(
    ("headings", "formula", "warning"),
    [
        (["Dur 0", "Dur 1"], "LOOKUP(rates, 40, t)", 'by position, so 1 is "Dur 0"'),
        (["5 years", "10 years"], "LOOKUP(rates, 40, t)", "by position"),
        (["Load", "Fee"], 'IFERROR(LOOKUP(rates, 40, "Fe"), 0)', 'has no "Fe"'),
        (["Fund 1", "Fund 2"], "LOOKUP(rates, 40, t)", None),
        (["Dur 0", "Dur 1"], 'LOOKUP(rates, 40, "Dur 1")', None),
    ],
)
def test_look_ups_that_may_not_mean_what_they_seem_to(tmp_path, headings, formula, warning):
    warnings = looking_up(tmp_path, [["Age", *headings], [40, 1, 2]], formula).run().warnings
    assert warning in warnings[0] if warning else not warnings


def test_a_key_with_a_star_in_it_is_no_wildcard_in_the_workbook(tmp_path):
    basis = looking_up(
        tmp_path, [["Plan", "Fee"], ["AB", 1], ["A*", 2]], "LOOKUP(rates, plan)", plan="A*"
    )
    (saved,) = libreoffice(
        [without_values(basis.run().to_excel(tmp_path / "star.xlsx"))], "xlsx", tmp_path / "out"
    )
    assert row_named(sheets_of(saved)["Model"], "x")[2] == 2


def without_values(path):
    openpyxl.load_workbook(path).save(path)
    return path


def test_explain_shows_what_a_look_up_found(tmp_path):
    basis = looking_up(tmp_path, [["Age", "Rate"], [40, 7], [41, 9]], "2 * LOOKUP(rates, 40 + t)")
    assert [step.value for step in basis.run().explain("x").steps] == [18, 9]
