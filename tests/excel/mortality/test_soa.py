"""SOA tables in several parts, and a sample of the sweep in tools/soa_sweep.py."""

import random

import pytest

from tests.support.files import error_of, write_csv
from tests.support.mortality import FAULTS, rates_from, said_about
from tools.soa_sweep import sweep, table_numbers

ONE_OF_EACH_KIND = [357, 811, 950, 1041, 1479, 1554, 2153, 2319, 2362, 2373, 2745, 3045, 3123, 3601]


def test_a_sample_of_all_the_tables():
    outcomes = sweep(ONE_OF_EACH_KIND + random.Random(1).sample(table_numbers(), 40))
    assert {n: text for n, text in outcomes.items() if text.startswith("WRONG")} == {}
    assert list(outcomes.values()).count("read") > 20


def test_an_ultimate_part_by_issue_age():
    assert rates_from(FAULTS / "ultimate-by-issue-age.xml") == [0.001, 0.002, 0.003]
    assert "2 years after issue" in said_about(FAULTS / "ultimate-by-issue-age.xml")
    assert rates_from(3601, term=16)[-2:] == [0.00648, 0.00727]
    assert rates_from(3601, age=55, term=1, mortality_column="ultimate") == [0.00727]


def test_an_ultimate_part_with_the_same_ages_that_does_not_follow_on(tmp_path):
    xml = (FAULTS / "ultimate-by-issue-age.xml").read_text()
    ultimate = '<Y t="40">0.003</Y><Y t="41">0.004</Y><Y t="42">0.005</Y>'
    by_attained_age = '<Y t="40">0.0015</Y><Y t="41">0.0025</Y><Y t="42">0.0035</Y>'
    (tmp_path / "t.xml").write_text(xml.replace(ultimate, by_attained_age))
    assert rates_from(tmp_path / "t.xml") == [0.001, 0.002, 0.0035]


@pytest.mark.parametrize("table", [FAULTS / "factors.xml", 3139, 2855, 950])
def test_what_is_filed_as_mortality_and_is_not(table):
    assert "Choose a mortality table" in error_of(rates_from, table)


def test_parts_are_listed_and_chosen():
    question = error_of(rates_from, FAULTS / "two-part.xml")
    assert "part 1 (ages 40 to 42) or part 2 (ages 41 to 43)" in question
    assert rates_from(FAULTS / "two-part.xml", age=41, mortality_column=2) == [0.004, 0.005, 0.006]
    assert "Healthy Annuitant-Male) or part 3" in error_of(rates_from, 3123)
    # RP-2014, as the Society's report prints it.
    assert rates_from(3123, age=65, term=1, mortality_column="employee") == [0.008277]
    assert rates_from(3123, age=65, term=1, mortality_column="Healthy Annuitant") == [0.011013]


def test_the_ultimate_part_of_am92():
    assert rates_from(2360, age=60, mortality_column="Ultimate") == [0.008022, 0.009009, 0.010112]


def test_parts_of_an_export(tmp_path):
    rows = [("Table Name:", "Made up"), ("Content Type:", "Annuitant Mortality")]
    for number, (lives, rate) in enumerate({"Employee": 0.001, "Retiree": 0.002}.items(), 1):
        rows += [("Table # ", number), ("Table Description:", f"{lives}. Minimum Age: 40")]
        rows += [("Row, Column (if applicable)->AxisName:", "Age"), ("Row\\Column", 1), (40, rate)]
    path = write_csv(tmp_path / "export.csv", rows)
    assert "part 1 (Employee) or part 2 (Retiree)" in error_of(rates_from, path)
    assert rates_from(path, term=1, mortality_column="retiree") == [0.002]


def test_xml_in_a_namespace_and_another_encoding(tmp_path):
    xml = (FAULTS / "two-part.xml").read_text().replace("<XTbML>", '<XTbML xmlns="urn:made-up">')
    declared = '<?xml version="1.0" encoding="utf-8"?>' + xml
    (tmp_path / "t.xml").write_text(declared, encoding="utf-16")
    assert rates_from(tmp_path / "t.xml", mortality_column="part 1") == [0.001, 0.002, 0.003]
