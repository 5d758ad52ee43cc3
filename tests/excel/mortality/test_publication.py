"""A choice of rates holds wherever it is made, and survives in a result workbook."""

import shutil

import pytest

import profitframe as pf
from tests.support.files import error_of, write_csv, write_workbook
from tests.support.mortality import FAULTS, basis_with, rates_of, said_about

BOTH = FAULTS / "male-and-female.csv"
MEN, WOMEN = [0.002, 0.003, 0.004], [0.001, 0.002, 0.003]
POLICY = [
    ("Product", "conventional"),
    ("term", 3),
    ("issue_age", 40),
    ("premium", 100),
    ("death_benefit", 10_000),
    ("interest", 0),
    ("hurdle_rate", 0),
]


def test_a_setting_can_come_before_or_after_its_table():
    men = basis_with(BOTH, mortality_column="Males")
    assert rates_of(men.assume(mortality_column="Females")) == WOMEN
    plain = basis_with(FAULTS / "plain.csv").assume(mortality_column="Males")
    assert rates_of(plain.assume(mortality_table=BOTH)) == MEN
    select = basis_with(FAULTS / "durations-plural.csv", select_rows="issue_age")
    assert rates_of(select.assume(select_rows="Attained age")) == [0.001, 0.0025, 0.004]


@pytest.mark.parametrize(
    ("table", "choice"),
    [(BOTH, "Females"), (BOTH, "column B"), (3123, 1), (2360, "ultimate"), (2360, "select")],
)
def test_a_result_workbook_reloads_to_the_same_rates(tmp_path, table, choice):
    basis = basis_with(table, mortality_column=choice)
    again = pf.load(basis.run().to_excel(tmp_path / "result.xlsx"))
    assert rates_of(again) == rates_of(basis)
    assert again.run().warnings == basis.run().warnings


def test_a_result_workbook_cannot_give_the_other_sex(tmp_path):
    result = basis_with(BOTH, mortality_column="Males").run().to_excel(tmp_path / "result.xlsx")
    message = error_of(pf.load(result).assume, mortality_column="Females")
    assert 'holds only the rates for "Males"' in message


def test_a_choice_that_the_table_does_not_offer(tmp_path):
    assert "Set mortality_column to Males qx" in error_of(basis_with, BOTH, mortality_column="Boys")
    men = write_csv(tmp_path / "men.csv", [("Age", "Male"), (40, 0.1)])
    assert 'no rates "Female"' in error_of(basis_with, men, term=1, mortality_column="Female")
    assert "only one set of rates" in said_about(FAULTS / "plain.csv", mortality_column="Female")


def test_a_scenario_can_change_the_column(tmp_path):
    shutil.copy(BOTH, tmp_path)
    sheets = {
        "Assumptions": [*POLICY, ("mortality_table", BOTH.name), ("mortality_column", "Males")],
        "Scenarios": [("Scenario", "mortality_column"), ("Women", "Females")],
    }
    basis = pf.load(write_workbook(tmp_path / "basis.xlsx", sheets))
    alive = [1, 0.999, 0.999 * 0.998]
    wanted = sum(lives * (100 - 10_000 * q) for lives, q in zip(alive, WOMEN, strict=True))
    for each in (basis, pf.load(basis.run().to_excel(tmp_path / "result.xlsx"))):
        assert each.sensitivity().scenarios.loc["Women", "npv"] == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("2019–21 rates.csv", "2019–21 rates.csv"),
        ("Bob’s  m² table.csv", "Bob’s  m² table.csv"),
        ("my rates.csv", '"my rates.csv"'),
        ("my rates.csv", "“my rates.csv”"),
        ("a – b/q.csv", "a – b\\q.csv"),
        ("new!.csv", "new!.csv"),
    ],
)
def test_a_path_as_it_is_typed(tmp_path, name, typed):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    shutil.copy(FAULTS / "plain.csv", tmp_path / name)
    sheets = {"Assumptions": [*POLICY, ("mortality_table", typed)]}
    assert rates_of(pf.load(write_workbook(tmp_path / "basis.xlsx", sheets))) == WOMEN


def test_a_quoted_file_and_its_sheet(tmp_path):
    shutil.copy(FAULTS / "many-sheets.xlsx", tmp_path / "a–b.xlsx")
    for typed in ("'a–b.xlsx'!TB", '"a–b.xlsx!tb"', "a–b.xlsx!'TB'"):
        sheets = {"Assumptions": [*POLICY, ("mortality_table", typed)]}
        assert rates_of(pf.load(write_workbook(tmp_path / "basis.xlsx", sheets))) == MEN


def test_two_files_that_differ_only_in_a_dash(tmp_path):
    for name in ("a–b.csv", "a-b.csv"):
        shutil.copy(FAULTS / "plain.csv", tmp_path / name)
    path = write_workbook(
        tmp_path / "b.xlsx", {"Assumptions": [*POLICY, ("mortality_table", "a–b.csv")]}
    )
    assert "differ only in their dashes" in error_of(pf.load, path)
