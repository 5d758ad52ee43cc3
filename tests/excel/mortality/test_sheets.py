"""Life tables laid out as their publishers lay them out. All the figures are made up."""

import pytest
from pytest import approx

from tests.support.files import error_of, transposed, write_csv, write_workbook
from tests.support.mortality import FAULTS, rates_from, said_about

MEN, WOMEN = [0.002, 0.003, 0.004], [0.001, 0.0015, 0.0025]
AGES = [40, 41, 42]
SELECT = [(40, 0.01, 0.02, 0.03), (41, 0.04, 0.05, 0.06), (42, 0.07, 0.08, 0.09)]
ALONG_THE_ROW, DOWN_THE_DIAGONAL = [0.01, 0.02, 0.03], [0.01, 0.05, 0.09]


def life_table(rates):
    """Age, mx, qx, lx, dx and ex."""
    rows, alive = [], 100_000.0
    for age, q in zip(AGES, rates, strict=True):
        rows.append([age, q / (1 - q / 2), q, round(alive), round(alive * q), 80 - age])
        alive *= 1 - q
    return rows


def beside(left, right):
    return [[*one, *other] for one, other in zip(left, right, strict=True)]


def by_age(*columns):
    return [list(row) for row in zip(AGES, *columns, strict=True)]


FUNCTIONS = ["age", "mx", "qx", "lx", "dx", "ex"]
BOTH_SEXES = {
    "captions over two tables": [
        ["National life tables, 2020 to 2022"],
        ["This sheet holds two tables, side by side."],
        [],
        ["Males", *[None] * 6, "Females"],
        [*FUNCTIONS, None, *FUNCTIONS],
        *beside([[*row, None] for row in life_table(MEN)], life_table(WOMEN)),
    ],
    "two rows of headings": [
        ["Exact age", "Male", None, None, "Female"],
        [None, *["Death probability a", "Number of lives b", "Life expectancy"] * 2],
        *by_age(MEN, [1000, 998, 995], [40, 39, 38], WOMEN, [1000, 999, 998], [44, 43, 42]),
        ["a Probability of dying within one year."],
    ],
    "one below the other": [
        ["Males"],
        FUNCTIONS,
        *life_table(MEN),
        [],
        ["Females"],
        FUNCTIONS,
        *life_table(WOMEN),
    ],
    "a column of sexes": [
        ["Sex", "Age", "qx"],
        *[["Male", *row] for row in by_age(MEN)],
        *[["Female", *row] for row in by_age(WOMEN)],
    ],
    "sexes in turn": [
        ["Age", "Gender", "Mortality rate"],
        *sorted(by_age(["Male"] * 3, MEN) + by_age(["Female"] * 3, WOMEN)),
    ],
    "either side of the ages": [
        ["Male", "Age", "Female"],
        ["-", "-", "-"],
        *zip(MEN, AGES, WOMEN, strict=True),
    ],
    "suffixes": [["Age", "qx_male", "qx_female"], *by_age(MEN, WOMEN)],
    "rates for one, survivors for the other": [
        ["Age", "Male qx", "Female lx"],
        *by_age(MEN, [1e6, 999_000, 997_501.5]),
        [43, None, 997_501.5 * 0.9975],
    ],
    "ages across": transposed([["Age", "Male", "Female"], *by_age(MEN, WOMEN)]),
    "per thousand": [
        ["Age", "Male 1000qx", "Female rate per 1,000"],
        *by_age([2, 3, 4], [1, 1.5, 2.5]),
    ],
}


@pytest.fixture(params=["csv", "xlsx"])
def saved(request, tmp_path):
    if request.param == "csv":
        return lambda rows: write_csv(tmp_path / "table.csv", rows)
    return lambda rows: write_workbook(tmp_path / "table.xlsx", {"Table": rows})


@pytest.fixture
def csv(tmp_path):
    return lambda rows: write_csv(tmp_path / "table.csv", rows)


@pytest.mark.parametrize("layout", BOTH_SEXES)
def test_both_sexes_are_offered_and_neither_is_taken(saved, layout):
    path = saved(BOTH_SEXES[layout])
    question = error_of(rates_from, path).lower()
    assert "set mortality_column" in question
    assert "female" in question
    assert rates_from(path, mortality_column="male") == approx(MEN)
    assert rates_from(path, mortality_column="Females") == approx(WOMEN)


@pytest.mark.parametrize(
    ("name", "settings", "wanted"),
    [
        ("select-notation.csv", {}, [0.001, 0.0015, 0.002]),
        ("durations-plural.csv", {"select_rows": "attained_age"}, [0.001, 0.0025, 0.004]),
        ("durations-plural.csv", {"select_rows": "issue_age"}, [0.001, 0.0015, 0.002]),
        ("year-first.csv", {}, [0.001, 0.002, 0.003]),
        ("legend-beside.csv", {}, [0.001, 0.002, 0.003]),
        ("several-rate-columns.csv", {"mortality_column": "q_x"}, [0.001, 0.002, 0.003]),
        ("several-rate-columns.csv", {"mortality_column": "q_x^a"}, [0.0011, 0.0022, 0.0033]),
        ("several-rate-columns.csv", {"mortality_column": "q_y"}, [0.0005, 0.001, 0.0015]),
        ("several-rate-columns.csv", {"mortality_column": "column G"}, [0.0007, 0.0014, 0.0021]),
        ("male-and-female.csv", {"mortality_column": "Females"}, [0.001, 0.002, 0.003]),
        ("male-and-female.csv", {"mortality_column": "Males qx"}, [0.002, 0.003, 0.004]),
        ("many-sheets.xlsx!TB", {}, [0.002, 0.003, 0.004]),
    ],
)
def test_files_that_are_easy_to_misread(name, settings, wanted):
    assert rates_from(FAULTS / name, **settings) == wanted


@pytest.mark.parametrize(
    ("name", "question"),
    [
        ("several-rate-columns.csv", "could be q_x, q_x^a, qbar_x^a, q_y or qbar_y^a"),
        ("male-and-female.csv", "could be Males qx or Females qx"),
        ("many-sheets.xlsx", 'the sheet TA or TB. Choose one, as in "many-sheets.xlsx!TA"'),
        ("many-sheets.xlsx!TC", 'has no sheet "TC"'),
        ("plain.csv!TA", "has no sheets"),
        ("durations-plural.csv", "set select_rows"),
    ],
)
def test_files_that_need_a_choice(name, question):
    assert question in error_of(rates_from, FAULTS / name)


@pytest.mark.parametrize(
    ("headings", "wanted"),
    [
        (("x", "q_[x]", "q_{[x]+1}", "q_{x+2}"), ALONG_THE_ROW),
        (("[x]", "q([x])", "q([x] + 1)", "q(x + 2)"), ALONG_THE_ROW),
        (("Age", "Male q[x]", "Male q[x]+1", "Male qx+2"), ALONG_THE_ROW),
        (("Age", "q[x]", "q[x]+1", "Ultimate"), ALONG_THE_ROW),
        (("x", "q[x]", "q[x]+1", "qx"), [0.01, 0.02, 0.09]),
        (("x", "q[x]", "q[x−1]+1", "qx"), DOWN_THE_DIAGONAL),
        (("Age at entry", "Dur 1", "Dur 2", "Ult."), ALONG_THE_ROW),
        (("Issue Age", "Select 1", "Select 2", "Ultimate"), ALONG_THE_ROW),
        (("Attained age", "Duration 0", "Duration 1", "Durations 2 and over"), DOWN_THE_DIAGONAL),
    ],
)
def test_select_headings(csv, headings, wanted):
    assert rates_from(csv([headings, *SELECT])) == wanted


def test_select_layouts(csv):
    under_a_banner = [["Issue age", "Duration"], [None, 1, 2, "Ultimate"], *SELECT]
    assert rates_from(csv(under_a_banner)) == ALONG_THE_ROW
    listed = [(age, year, row[year]) for row in SELECT for age in row[:1] for year in (3, 1, 2)]
    assert rates_from(csv([("Issue age", "Duration", "q"), *listed])) == ALONG_THE_ROW
    apart = [["Issue age", 1, 2, "Attained age", "Ultimate"], [40, 0.01, 0.02, 42, 0.03]]
    assert rates_from(csv(apart)) == ALONG_THE_ROW
    trailing = [["Issue age", 1, 2, "Ultimate", "Attained age"], [40, 0.01, 0.02, 0.03, 42]]
    trailing.append([None, None, None, 0.04, 43])
    assert rates_from(csv(trailing), term=4) == [0.01, 0.02, 0.03, 0.04]


def test_two_select_tables_side_by_side(csv):
    doubled = [[2 * q for q in row[1:]] for row in SELECT]
    rows = [["", "Smokers", "", "", "Non-smokers"], ["Issue age", *[1, 2, "Ult"] * 2]]
    path = csv(rows + beside(SELECT, doubled))
    assert "Smokers select or Non-smokers select" in error_of(rates_from, path)
    assert rates_from(path, mortality_column="smoker") == ALONG_THE_ROW
    assert rates_from(path, mortality_column="nonsmoker") == [0.02, 0.04, 0.06]
    assert rates_from(path, age=42, mortality_column="smokers ultimate") == [0.03, 0.06, 0.09]


def test_select_tables_told_apart_by_a_column_and_under_parameters(csv):
    rows = [["Fitted with", None, 0.0002, None, 1.1], ["Sex", "Issue age", 1, 2, "Ult"]]
    rows += [["M", *row] for row in SELECT]
    rows += [["F", age, *(q / 2 for q in rates)] for age, *rates in SELECT]
    assert "could be M select or F select" in error_of(rates_from, csv(rows))
    assert rates_from(csv(rows), mortality_column="F") == [0.005, 0.01, 0.015]


def test_select_survivors(csv):
    rows = [
        ("x", "l[x]", "l[x]+1", "lx+2", "x+2"),
        (None, None, None, 1010, 41),
        (40, 1000, 990, 970, 42),
        (41, 980, 968, 940, 43),
        (42, 950, 935, 900, 44),
    ]
    assert rates_from(csv(rows), term=4) == approx([10 / 1000, 20 / 990, 30 / 970, 40 / 940])
    assert rates_from(csv(rows), age=41, mortality_column="ultimate")[0] == approx(40 / 1010)
    rows = [("x", "l[x]", "l[x-1]+1", "lx"), (40, 1000, 0, 0), (41, 0, 990, 0), (42, 0, 0, 970)]
    assert rates_from(csv(rows[:1] + [[c or None for c in r] for r in rows[1:]]), term=2) == approx(
        [10 / 1000, 20 / 990]
    )


def test_several_years(csv, tmp_path):
    across = csv([["Age", 2018, 2019], *by_age(MEN, WOMEN)])
    assert "could be 2018 or 2019" in error_of(rates_from, across)
    assert rates_from(across, mortality_column=2019) == WOMEN
    lines = ["Utopia, Life tables (period 1x1), Males", "", "  Year   Age   mx   qx   lx   Lx"]
    for year, rates in ((2018, MEN), (2019, WOMEN)):
        lines += [
            f"  {year}   {a}   {m:.5f}   {q}   {n}   {n - 9}"
            for a, m, q, n, *_ in life_table(rates)
        ]
    (tmp_path / "table.txt").write_text("\n".join(lines))
    assert "could be 2018 qx or 2019 qx" in error_of(rates_from, tmp_path / "table.txt")
    assert rates_from(tmp_path / "table.txt", mortality_column=2018) == MEN


def test_a_choice_that_fits_several_columns_is_asked_about_again(csv):
    path = csv([["Age", "Male qx", "2019 male", "2019 female"], *by_age(MEN, WOMEN, WOMEN)])
    assert "Male qx or 2019 male" in error_of(rates_from, path, mortality_column="male")


def test_ages_as_intervals(csv):
    rows = [
        ["Table 1. Life table for the total population"],
        [None, "Probability of dying between ages x and x + 1", "Number surviving to age x"],
        ["Age (years)", "qx", "lx"],
        ["40–41", 0.002, "100,000"],
        ["41–42", 0.003, "99,800"],
        ["42 and over", 1, "99,501"],
        ["SOURCE: made up."],
    ]
    assert rates_from(csv(rows)) == [0.002, 0.003, 1]


def test_a_table_printed_in_pieces(csv):
    assert rates_from(csv([["Age", "q", "Age", "q"], [40, 0.1, 42, 0.3], [41, 0.2]])) == [
        0.1,
        0.2,
        0.3,
    ]
    pages = [["Our table"], ["Age", "q"], [40, 0.1], [41, 0.2], ["Age", "q"], [42, 0.3]]
    assert rates_from(csv(pages)) == [0.1, 0.2, 0.3]


def test_centred_headings_do_not_run_on_to_the_other_sex(csv):
    rows = [["", "", "Males", "", "", "Females"], ["x", *["qx", "lx", "dx"] * 2]]
    path = csv(rows + by_age(MEN, [9, 8, 7], [1] * 3, WOMEN, [9, 8, 7], [1] * 3))
    assert "qx (column B), Males lx, qx (column E) or Females lx" in error_of(rates_from, path)
    assert rates_from(path, mortality_column="column E") == WOMEN


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("Age", "Improvement"), *by_age(MEN)], "is not the chance of dying"),
        ([("Age", "Selection factor"), *by_age(MEN)], "is not the chance of dying"),
        ([("Age", "5qx"), *by_age(MEN)], "is not the chance of dying"),
        ([("Age", "Monthly qx"), *by_age(MEN)], "is not the chance of dying"),
        ([("Age", "Probability of surviving"), *by_age(MEN)], "is not the chance of dying"),
        ([("Age", "mx"), *by_age(MEN)], "is not the chance of dying"),
        ([("Age", "nqx"), ("40-44", 0.01), ("45-49", 0.02)], "is a group of ages"),
        ([("x", "q[x]", "q[x]+1", "qx+3"), *SELECT], "follows 2 years of selection"),
        ([("x", "q[x]", "q[x]+2", "qx+3"), *SELECT], "durations skip"),
        ([("x", "q[x]", "q[x-1]+1", "qx+2"), *SELECT], "some by attained age"),
        ([("Age", "Select", "Ultimate"), *by_age(MEN, WOMEN)], "could be Select or Ultimate"),
    ],
)
def test_what_is_refused(csv, rows, message):
    assert message in error_of(rates_from, csv(rows))


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([("Improvement scale",), ("Age", "Rate"), *by_age(MEN)], "suggests something else"),
        ([("Age", "Ours"), *by_age([0.8, 0.79, 0.78])], "about 79% a year"),
        ([("Age", "Ours"), *[(age, 0.015) for age in range(30, 90)]], "no higher at age 89"),
        ([("Age", "q", "Loaded"), *by_age(WOMEN, MEN)], "taken from q, and not from Loaded"),
        ([("Death rates (period 1x1)",), ("Age", "Male"), *by_age(MEN)], "central death rates"),
        ([("Mortality rates (per cent)",), ("Age", "qx"), *by_age(MEN)], "read as fractions"),
        ([("Age", "qx"), *by_age(MEN), ("Rates are per 100 lives",)], "read as fractions"),
        ([("Age", "Lx"), *by_age([990, 980, 960])], "read as the survivors"),
        ([("Year", "q"), *by_age(MEN)], '"Year" is read as ages'),
    ],
)
def test_what_is_warned_of(csv, rows, warning):
    assert warning in said_about(csv(rows))


def test_a_plain_table_draws_no_remark(csv):
    assert said_about(csv([FUNCTIONS, *life_table(MEN)])) == ""
