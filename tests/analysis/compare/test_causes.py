import random

import openpyxl
import pytest
from pytest import approx

import profitframe as pf
from tests.support.files import (
    PRINTED_TABLES,
    SPVA_NPV,
    csv_rows,
    error_of,
    example,
    libreoffice,
    transposed,
    write_csv,
    write_workbook,
)
from tests.support.recalculation import edit

BOOK_CAUSES = ["AL", "AQ", "general_revenues", "general_profit"]


def names(differences):
    return [difference.line for difference in differences]


def rows_of(result, lines=None, decimals=None):
    frame = result.frame[lines or list(result.frame)]
    frame = frame if decimals is None else frame.round(decimals)
    return [["Year", *frame.index], *([name, *column] for name, column in frame.items())]


@pytest.fixture
def against(tmp_path, spva):
    def compare(rows, ours=spva, **options):
        return ours.run().compare(
            write_workbook(tmp_path / "theirs.xlsx", {"Mine": rows}), **options
        )

    return compare


def test_the_printed_tables(spva):
    comparison = spva.run().compare(*PRINTED_TABLES)
    assert (names(comparison.causes), comparison.knock_on) == (BOOK_CAUSES, ())
    rate, commission = comparison.causes[:2]
    assert (rate.cells, rate.theirs, rate.ours, rate.input) == (
        ("table-4.2.csv!C15",),
        (0.045,),
        (0.04,),
        "commission_rate",
    )
    assert (commission.formula, commission.numbers, commission.expected) == (
        "AE * AL",
        "25000 * 0.045",
        (1125,),
    )
    assert rate.npv_effect == approx(-125 * 0.63 / 1.08) == -commission.npv_effect
    assert comparison.unmatched["theirs"] == []


def test_rounding_alone_explains_the_first_printed_table_which_has_no_result(spva):
    comparison = spva.run().compare(PRINTED_TABLES[0])
    assert (comparison.verdict, comparison.causes) == ("inconclusive", ())


def as_pasted(cell):
    text = cell.replace(",", "").replace("(", "-").strip(")")
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        return cell or None


@pytest.mark.parametrize("layout", ["sheets", "stacked", "side by side", "down"])
@pytest.mark.parametrize("cell", [str, as_pasted])
def test_the_printed_tables_pasted_into_one_workbook(spva, tmp_path, layout, cell):
    tables = [[[cell(text) for text in row] for row in csv_rows(path)] for path in PRINTED_TABLES]
    stacked = [[None, None, *row] for rows in tables for row in (["A title"], *rows, [])]
    beside = transposed([column for rows in tables for column in (*transposed(rows), [])])
    sheets = {
        "sheets": {f"Sheet{n}": rows for n, rows in enumerate(tables)},
        "stacked": {"All": stacked},
        "side by side": {"All": beside},
        "down": {f"Sheet{n}": transposed(rows) for n, rows in enumerate(tables)},
    }[layout]
    comparison = spva.run().compare(write_workbook(tmp_path / "book.xlsx", sheets))
    assert names(comparison.causes) == BOOK_CAUSES
    assert len(comparison.to_dict()["compared"]) == 63


def test_the_books_worded_formulas_are_causes_and_profit_is_not(spva, tmp_path):
    worded = example("feng-as-worded").run()
    against_print = worded.compare(*PRINTED_TABLES)
    assert set(names(against_print.causes)) == {"W", "AG", "AR", *BOOK_CAUSES}
    against_ours = spva.run().compare(worded.to_excel(tmp_path / "worded.xlsx"))
    assert names(against_ours.causes) == ["W", "AG", "AR"]
    assert {"AZ", "BM"} <= set(names(against_ours.knock_on))
    assert against_ours.causes[2].their_formula == "=gmdb_cost_rate*'Table 4.1'!C27"


@pytest.mark.parametrize("product", ["spva", "conventional", "unit_linked"])
def test_a_planted_error_is_the_only_cause(product, tmp_path):
    basis = pf.template(product).assume(mortality_factor=1.0123456789)
    ours, generator = basis.run(), random.Random(7)
    # A flag cannot be slightly wrong, and a formula for an input changes the model around it.
    lines = ours._model.items.keys() - {"matures", *ours._case.product.specs}
    for name in generator.sample(sorted(lines), 4):
        line = ours._model.items[name]
        year, size = generator.randint(1, 5), 10 ** generator.uniform(-6, -2)
        floor = 1 if line.quantity.display == "amount" else 0.01
        slip = f"{size * max(abs(ours.frame[name]).max(), floor):.17g} * (t = {year})"
        theirs = basis.assume({name: f"{line.formula} + {slip}"}).run()
        comparison = ours.compare(write_csv(tmp_path / "theirs.csv", rows_of(theirs)))
        assert [(cause.line, cause.periods) for cause in comparison.causes] == [(name, (year,))]
        assert comparison.causes[0].npv_effect == approx(
            theirs.measures.npv - ours.measures.npv, abs=1e-6
        )


def test_a_precedent_that_they_lack_is_recomputed(spva, against):
    theirs = spva.assume(earned_rate=0.07).run()
    comparison = against(rows_of(theirs, ["A", "T", "BM"]))
    assert (names(comparison.causes), names(comparison.knock_on)) == (["A"], ["T", "BM"])
    assert comparison.causes[0].npv_effect == approx(theirs.measures.npv - SPVA_NPV)


def test_rounded_inputs_do_not_hide_a_real_error_far_downstream(spva, against):
    rows = [*rows_of(spva.run(), ["A", "B", "D", "F"], 4), *rows_of(spva.run(), ["BM"], 0)[1:]]
    assert against(rows).match
    rows[-1][7] += 5
    assert [(cause.line, cause.periods) for cause in against(rows).causes] == [("BM", (7,))]


def test_a_short_assumption_is_not_taken_for_a_rounded_one(spva, against):
    rows = [["Year", 1, 2, 3], ["D", "3%", "3%", "3%"]]
    assert names(against(rows, ours=spva.assume(lapse_rate=0.032)).causes) == ["D"]


def test_rounding_that_flows_on_is_a_cause(spva, against):
    comparison = against(rows_of(spva.assume({"AG": "ROUND(policy_fee * AD, 0)"}).run()))
    assert [(c.line, c.pattern) for c in comparison.causes] == [
        ("AG", "it is rounded before it is used")
    ]
    shown_rounded = rows_of(spva.run())
    shown_rounded[31] = rows_of(spva.run(), ["AG"], 0)[1]
    assert against(shown_rounded).match


@pytest.mark.parametrize(
    ("formula", "pattern"),
    [
        ("-policy_fee * AD", "the sign is reversed"),
        ("100 * policy_fee * AD", "it is 100 times too large"),
        ("policy_fee * AD / 1000", "it is 1,000 times too small"),
        ("policy_fee * P[t-1]", "it is one year late"),
        ("policy_fee * P[t+1]", "it is one year early"),
        ("policy_fee * AD * 1.07", "it is 1.07 times what it should be"),
        ("policy_fee * AD + 2", "it is out by +2 throughout"),
    ],
)
def test_patterns(spva, against, formula, pattern):
    (cause,) = against(rows_of(spva.assume({"AG": formula}).run())).causes
    assert cause.pattern == pattern


@pytest.mark.parametrize("product", ["spva", "conventional", "unit_linked", "glwb", "custom"])
def test_our_own_export_compares_clean(product, tmp_path):
    result = (
        pf.template(product).assume(term=5, periods_per_year=4 if product == "glwb" else 1).run()
    )
    comparison = result.compare(result.to_excel(tmp_path / "ours.xlsx"))
    assert comparison.match
    assert comparison.unmatched["ours"] == []


def test_after_libreoffice_an_export_is_clean_and_an_edit_is_named(spva, tmp_path):
    result = spva.run()
    clean, taxed, typed = (
        result.to_excel(tmp_path / f"{name}.xlsx") for name in ("clean", "taxed", "typed")
    )
    edit(clean), edit(taxed, tax_rate=0.35)
    workbook = openpyxl.load_workbook(typed)
    workbook["Table 4.1"]["E20"] = 800
    workbook.save(typed)
    assert "a formula with no stored value" in error_of(result.compare, typed)
    clean, taxed, typed = map(
        result.compare, libreoffice([clean, taxed, typed], "xlsx", tmp_path / "saved")
    )
    assert clean.match
    assert names(taxed.causes) == ["tax_rate"]
    assert [(c.line, c.cells, c.pattern) for c in typed.causes] == [
        ("M", ("Table 4.1!E20",), "a constant is typed over a formula")
    ]


def test_time_counted_from_zero_either_way(spva, against):
    _, *rows = rows_of(spva.run(), ["T", "BM"])
    assert against([["t", *range(7)], *rows]).match
    assert against([["t", *range(8)], *([name, 0, *values] for name, *values in rows)]).match
    assert not against([["t", *range(7)], *rows], shift=0).match


def test_a_longer_term_is_a_cause(spva, against):
    (cause,) = against(rows_of(spva.assume(term=9).run(), ["BM"])).causes
    assert (cause.line, cause.theirs, cause.ours) == ("term", (9,), (7,))


def test_a_mapping_covers_names_signs_and_thousands(spva, against, tmp_path):
    frame = spva.run().frame
    rows = [
        ["Year", *frame.index],
        ["Comm", *-frame["AQ"] / 1000],
        ["Cash", *frame["BM"] / 1000],
        ["P", *frame["P"]],
    ]
    for options in (
        {"mapping": {"Comm": "-AQ/1000", "Cash": "BM/1000"}},
        {"mapping": {"comm": "-AQ", "Cash": "BM"}, "unit": 1000},
    ):
        assert against(rows, **options).to_dict()["compared"] == ["P", "AQ", "BM"]
        assert against(rows, **options).match
    mapping = [["Theirs", "Ours", "Scale"], ["Comm", "AQ", -1000], ["Cash", "BM", 1000]]
    comparison = spva.run().compare(
        write_workbook(tmp_path / "both.xlsx", {"Mine": rows, "Mapping": mapping})
    )
    assert comparison.match and not comparison.unmatched["theirs"]
    assert 'they have no row "Com"' in error_of(against, rows, mapping={"Com": "AQ"})
    assert "we have no line ZZ" in error_of(against, rows, mapping={"Comm": "ZZ"})


def test_two_rows_that_claim_the_result_are_a_conflict(spva, against):
    header, earnings = rows_of(spva.run(), ["BM"])
    comparison = against([header, earnings, ["Surrender charge", *range(10, 17)]])
    assert "its heading suggests" in comparison.unmatched["theirs"][0]
    doubled = [header, earnings, ["Distributable earnings", *[1] * 7]]
    assert against(doubled).verdict == "inconclusive"
    assert "both look like BM, but differ" in repr(against(doubled))
    assert against(doubled, mapping={"Mine!A2": "BM"}).match


def test_matching_nothing_is_an_error(against):
    assert "None of their rows matches" in error_of(against, [["Year", 1, 2], ["Sundries", 4, 5]])
    assert "No table was found" in error_of(against, [["tax_rate", 0.37]])


def test_their_years_can_skip(spva, against):
    rows = [[*row[:4], *row[5:]] for row in rows_of(spva.run(), ["BM"])]
    rows[1][-1] = 999
    assert [(cause.line, cause.periods) for cause in against(rows).causes] == [("BM", (7,))]


def test_tolerances_can_be_set(spva, against):
    rows = rows_of(spva.run(), ["BM"])
    rows[1][2] += 0.5
    assert [
        against(rows, **o).match
        for o in ({}, {"abs_tol": 0.4}, {"abs_tol": 0.6}, {"rel_tol": 0.003})
    ] == [False, False, True, True]


def test_an_error_cell_is_a_cause_where_it_starts(spva, against):
    rows = rows_of(spva.run(), ["AG", "AH", "BM"])
    for row in rows[1:]:
        row[3] = "#N/A"
    comparison = against([*rows, ["Scratch", *["#REF!"] * 7]])
    assert [(c.line, c.pattern) for c in comparison.causes] == [("AG", "it holds the error #N/A")]


def test_the_workbook_colours_causes_and_knock_ons_differently(spva, against, tmp_path):
    comparison = against(rows_of(spva.assume(commission_rate=[0.05, 0]).run()))
    sheet = openpyxl.load_workbook(comparison.to_excel(tmp_path / "report.xlsx"), data_only=True)[
        "Table 4.2"
    ]
    rows = {row[0].value: row[0].row for row in sheet.iter_rows()}
    assert [sheet.cell(rows["AQ"] + offset, 3).value for offset in range(3)] == [1000, 1250, 250]
    colours = [sheet.cell(rows[name] + 1, 3).fill.fgColor.rgb for name in ("AL", "AQ", "AO")]
    assert len(set(colours)) == 3
    assert "is an input" in error_of(comparison.to_excel, tmp_path / "theirs.xlsx")


def test_their_npv_is_checked_too(spva, against):
    rows = [*rows_of(spva.run(), ["BM"]), [], ["RDR", 0.08]]
    assert against([*rows, ["NPV", 56.94]]).match
    comparison = against([*rows, ["NPV", SPVA_NPV / 1.08]])
    assert [cause.cells for cause in comparison.causes] == [("Mine!B5",)]
    assert "discounted one period too far" in comparison.causes[0].pattern


def test_amounts_of_interest_are_not_taken_for_the_rate(against):
    basis = pf.template("conventional")
    rows = rows_of(basis.run(), ["profit", "interest_earned"])
    rows[2][0] = "Interest"
    assert against([*rows, [], ["Interest", 0.04]], ours=basis).match
    rows[2][1:] = [4] * 6
    assert against(rows, ours=basis).mapping["Interest"] == "interest * 100"


@pytest.mark.parametrize(("multiple", "is_doubted"), [(1.01, False), (20, True)])
def test_large_causes_that_cancel_cast_doubt_on_the_matches(spva, tmp_path, multiple, is_doubted):
    result = spva.run()
    rows = [["Year", *result.frame.index], *([name, *result.frame[name]] for name in result.frame)]
    (commission,) = (row for row in rows if row[0] == "AL")
    commission[1] *= multiple
    comparison = result.compare(write_csv(tmp_path / "theirs.csv", rows))
    assert names(comparison.causes) == ["AL", "AQ"]
    assert ("matched wrongly" in " ".join(comparison.warnings)) == is_doubted
