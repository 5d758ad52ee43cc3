"""How the columns of a policy file are taken."""

from datetime import date

import pandas as pd
import pytest
from pytest import approx

import profitframe as pf
from tests.support.files import FAULTS, error_of, write_csv, write_workbook

TERM = pf.load(FAULTS / "term.csv")
MONTHLY = pf.build(
    "conventional",
    **{"term": 10, "periods_per_year": 12, "premium": 12, "premium_frequency": 12},
    **{"mortality_rate": 0, "interest": 0, "hurdle_rate": 0},
)
"""A policy is worth 1 for each month that it has left."""


def run(basis, columns, **options):
    return basis.portfolio(pd.DataFrame(columns), **options)


def months_gone(basis, columns, **options):
    return (120 - run(basis, columns, **options).by_policy["npv"]).round(6).tolist()


def test_a_sum_assured_is_the_death_benefit(cli):
    files = FAULTS / "term.csv", FAULTS / "policies-sum-assured.csv"
    found = cli("portfolio", *files, "--json")
    assert found["measures"]["npv"] == approx(18.16, abs=0.005)
    assert found["columns"]["sum_assured"] == "death_benefit"
    assert "sum_assured   death_benefit" in cli("portfolio", *files)


@pytest.mark.parametrize(
    ("heading", "meaning"),
    [
        ("Face amount", "death_benefit"),
        ("SUM ASSURED (£)", "death_benefit"),
        ("Term (years)", "term"),
        ("No. of policies", "count"),
        ("Duration (years)", "duration"),
        ("Years in force", "duration"),
        ("DurationMonths", "duration_months"),
        ("Months in force", "duration_months"),
        ("Country", "description"),
    ],
)
def test_other_names(heading, meaning):
    cell = {"description": "UK", "duration_months": 12}.get(meaning, 2)
    outcome = run(TERM, {"premium": [100], heading: [cell]})
    assert outcome.to_dict()["columns"][heading] == meaning
    assert len(outcome.warnings) == (meaning == "description")


def test_on_an_endowment_a_sum_assured_is_paid_at_maturity_too():
    endowment, columns = TERM.assume(maturity_benefit=10_000), {"Sum assured": [500]}
    both = TERM.assume(death_benefit=500, maturity_benefit=500).run().measures.npv
    assert run(endowment, columns).measures.npv == approx(both)
    exact = run(endowment, {"death_benefit": [500]})
    assert exact.to_dict()["columns"] == {"death_benefit": "death_benefit"}
    unequal = TERM.assume(maturity_benefit=3000)
    assert "could be death_benefit, maturity_benefit or both" in error_of(run, unequal, columns)
    mapping = {"Sum assured": "death_benefit, maturity_benefit"}
    assert run(unequal, columns, mapping=mapping).measures.npv == approx(both)


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [
        ("Monthly premium", 9, "may bear on premium"),
        ("Attained age", 41, "may bear on issue_age"),
        ("Date of birth", "1980-05-17", "may bear on issue_age"),
        ("Lives", 3, "may bear on count"),
        ("Entry year", 2019, "valued as new business"),
        ("Issue year", 2019, "valued as new business"),
        ("DOC", "17/05/2019", '--map "DOC=issue_date"'),
        ("APE", 45_000, "only describe: APE"),
        ("Status", "Lapsed", "only describe: Status"),
    ],
)
def test_no_column_is_passed_over_in_silence(heading, cell, message):
    columns = {"term": [2], heading: [cell]}
    assert message in run(TERM, columns).warnings[0]
    assert not run(TERM, columns, mapping={heading: "nothing"}).warnings


def test_a_column_with_no_effect_is_warned_of_once():
    columns = {"kappa": [1, 2], "given_reserve": [1, 2]}
    assert sorted(w.split(": ")[1] for w in run(TERM, columns).warnings) == [
        "given_reserve has no effect here",
        "kappa has no effect here",
    ]


def test_a_valuation_date_expects_a_duration():
    basis = TERM.assume(valuation_date="2025-12-31")
    assert "though there is a valuation_date" in run(basis, {"term": [2]}).warnings[0]
    assert "RCD has dates" in error_of(run, basis, {"term": [2], "RCD": [date(2024, 12, 31)]})
    both = run(basis, {"Issue date": ["2020-01-01"], "Duration": [2]})
    assert both.measures.npv == approx(100 - 30 / 1.05) and "Issue date" in both.warnings[0]


@pytest.mark.parametrize("cell", ["31/12/68", "19-03-15", "1 Mar 55"])
def test_a_year_of_two_digits_that_is_in_doubt_is_refused(cell):
    basis = MONTHLY.assume(valuation_date="2024-12-31")
    assert "Type the year in full" in error_of(run, basis, {"Issued": [cell]})


def test_an_issue_date_far_ahead_is_warned_of():
    outcome = run(MONTHLY.assume(valuation_date="2024-12-31"), {"Issued": ["2068-12-31"]})
    assert "row 1: the issue date is over 5 years after" in outcome.warnings[0]


@pytest.mark.parametrize(
    ("columns", "mapping", "message"),
    [
        ({"Policy year": [2]}, {}, "looks like a duration"),
        ({"DUR_IF": [2]}, {}, "looks like a duration"),
        ({"Policy duration": [2]}, {}, "looks like a duration"),
        ({"Sum assured (000s)": [2]}, {}, "may not be in the units of death_benefit"),
        ({"Term (months)": [24]}, {}, "may not be in the units of term"),
        ({"Age": [41]}, {}, "Did you mean issue_age?"),
        ({"duration": [1], "duration_months": [3]}, {}, "are both the duration"),
        ({"duration_months": [18]}, {}, "row 1, duration_months: a duration of 18 months does not"),
        ({"duration": [2019]}, {}, "duration is 2,019, but must be"),
        ({"Issue date": ["2020-01-01"]}, {}, "needs a valuation date"),
        ({"X": [1]}, {"Y": "premium"}, "there is no column Y"),
        ({"X": [1]}, {"X": "premum"}, "premum is no input"),
    ],
)
def test_questions(columns, mapping, message):
    assert message in error_of(run, TERM, {"premium": [100], **columns}, mapping=mapping)


def test_map_and_sheet(cli, tmp_path):
    sheets = {"2024": [["Cover", "Gone"], [1, 0]], "2025": [["Cover", "Gone"], [20_000, 2]]}
    arguments = "portfolio", FAULTS / "term.csv", write_workbook(tmp_path / "book.xlsx", sheets)
    arguments += "--map", "cover=sum assured", "--map", "Gone=duration"
    assert "could each be the table" in cli(*arguments, status=2)
    found = cli(*arguments, "--sheet", "2025", "--json")
    assert found["measures"]["npv"] == approx(100 - 60 / 1.05)


@pytest.mark.parametrize(
    "cell",
    [
        *("2023-03-01", "2023/3/1", "1 March 2023", "Mar 1st, 2023", "01-Mar-23", "01MAR2023"),
        *(28022023, "2/28/23"),
        *("2023-03-01T00:00:00", 20230301, 44986, date(2023, 3, 1), pd.Timestamp("2023-03-04")),
    ],
)
def test_dates_as_people_type_them(cell):
    basis = MONTHLY.assume(valuation_date="31 Dec 2024")
    assert months_gone(basis, {"Date of issue": [cell]}) == [22]


def test_dates_in_workbooks(tmp_path):
    rows = [["Issue date", "Valuation date"], [date(2020, 1, 1), date(2024, 12, 31)]]
    outcome = MONTHLY.portfolio(write_workbook(tmp_path / "book.xlsx", {"Book": rows}))
    assert outcome.measures.npv == approx(60)
    saved = pf.load(MONTHLY.assume(valuation_date="2025-06-30").to_excel(tmp_path / "basis.xlsx"))
    assert "is both 2024-12-31 and 2025-06-30" in error_of(saved.portfolio, tmp_path / "book.xlsx")


def test_an_ambiguous_date_is_a_question():
    basis, dates = MONTHLY.assume(valuation_date="2024-12-01"), ["01/02/2024", "01/01/2024"]
    assert "is 01/02/2024 2024-02-01 or 2024-01-02?" in error_of(run, basis, {"Issued": dates})
    assert months_gone(basis, {"On": dates}, mapping={"On": "issue_date_day_first"}) == [10, 11]
    assert months_gone(basis, {"On": dates}, mapping={"On": "issue_date_month_first"}) == [11, 11]
    assert months_gone(basis, {"Issued": [*dates, "31/10/2024"]}) == [10, 11, 1]
    assert months_gone(basis, {"Issued": [*dates, "10/31/2024"]}) == [11, 11, 1]
    assert "row 2" in error_of(run, basis, {"Issued": ["31/10/2024", "10/31/2024"]})
    unclear = MONTHLY.assume(valuation_date="1/12/2024")
    assert "2024-01-12 or 2024-12-01?" in error_of(run, unclear, {"Issued": ["2020-01-01"]})


def test_a_text_column_for_a_text_input():
    basis = pf.build("custom", {"profit": 'IF(sex = "M", 1, 2)'}, term=1, hurdle_rate=0, sex="M")
    outcome = run(basis, {"sex": ["m", "F", "M"], "count": [1, 10, 100]}, group_by="sex")
    assert outcome.by_policy["npv"].tolist() == [1, 2, 1]
    assert '"M" and "m" are separate groups' in outcome.warnings[0]


def test_bad_cells_are_reported_together(tmp_path):
    rows = [["premium", "term", "duration"], ["x", 3, 1], [-1, 0, 1], [5, 3, ""], ["x", 3, 0]]
    with pytest.raises(pf.InputError) as caught:
        TERM.portfolio(write_csv(tmp_path / "book.csv", rows))
    places = sorted(problem.split(": ")[0] for problem in caught.value.problems)
    rows = ["2, premium", "3", "3", "4, duration", "5, premium"]
    assert places == [f"book.csv, row {row}" for row in rows]


def test_rows_that_cannot_be_projected_are_reported_together():
    with pytest.raises(pf.InputError) as caught:
        run(TERM, {"issue_age": [40, 90, 40, 40, 91, 92], "term": [3, 3, 3, 2, 2, 3]})
    named = sorted(problem.split(": ")[1].split(", ")[-1] for problem in caught.value.problems)
    assert named == ["row 2", "row 5", "row 6"]


def test_a_blank_is_a_group_and_a_repeated_name_is_warned_of():
    columns = {"id": [1, 2, 1], "premium": [1, 2, 3], "group": pd.array([5, None, 5], "Int64")}
    outcome = run(TERM, columns)
    assert outcome.by_group["count"].to_dict() == {5: 2, "": 1}
    assert "rows 1 and 3 all have the name 1" in outcome.warnings[0]
