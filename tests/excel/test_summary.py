"""The Summary says what the workbook is, and Scenario results what each scenario did."""

from datetime import date

import openpyxl
import pytest
from pytest import approx

import profitframe as pf
from profitframe.analysis.defaults import unexpected_defaults
from profitframe.analysis.repricing import moved_lines
from profitframe.analysis.review import Review
from profitframe.engine.inputs import Numbers
from profitframe.excel.write.page import writing
from profitframe.excel.write.summary import Summary
from tests.support.files import ROOT, row_named, sheets_of, write_workbook
from tests.support.recalculation import edit, with_formualizer

TERM_20 = ROOT / "tests" / "faults" / "term-20.xlsx"


def summary_of(report, tmp_path):
    return sheets_of(report.to_excel(tmp_path / "out.xlsx"))["Summary"]


def words(rows):
    return "\n".join(str(cell) for row in rows for cell in row if cell is not None)


def under(rows, heading):
    """The labels and values of one block, on the left or on the right."""
    start, left = next((r, row.index(heading)) for r, row in enumerate(rows) if heading in row)
    block = {}
    for row in rows[start + 1 :]:
        if row[left] is None:
            break
        block[row[left]] = row[left + 1]
    return block


@pytest.mark.parametrize("command", ["run", "sensitivity"])
def test_the_contract_the_assumptions_and_every_change(command, tmp_path):
    basis = pf.load(TERM_20).assume(hurdle_rate="plus 1%", issue_age=35)
    rows = summary_of(getattr(basis, command)(), tmp_path)
    assert under(rows, "Contract") == {
        "Term": 20,
        "Premium": 450,
        "Issue age": 35,
        "Death benefit": 200_000,
    }
    assumptions = under(rows, "Key assumptions")
    assert assumptions["Hurdle rate"] == approx(0.11)
    assert assumptions["Reserve method"] == "net premium"
    changes = list(under(rows, "Changed for this run"))
    assert changes == ["Hurdle rate: from 10% to 11%", "Issue age: from 40 to 35"]
    assert f"from term-20.xlsx, on {date.today().day} " in words(rows)


def test_inputs_with_no_one_value_show_none(tmp_path):
    contents = pf.load(TERM_20)._contents
    with writing(tmp_path / "out.xlsx") as book:
        varied = {"premium": "by policy", "annuity_payment": "by policy"}
        Summary(book, "Portfolio", contents).close(Review(), varied=varied)
    rows = sheets_of(tmp_path / "out.xlsx")["Summary"]
    for label in ("Premium", "Annuity payment"):
        assert row_named(rows, label)[1:3] == [None, "by policy"]


def test_key_inputs_follow_an_edit(tmp_path):
    path = pf.load(TERM_20).run().to_excel(tmp_path / "out.xlsx")
    (book,) = with_formualizer([edit(path, issue_age=30, lapse_rate=[0.2, 0.1, 0.1, 0.1, 0.01])])
    assert under(book["Summary"], "Contract")["Issue age"] == 30
    assumptions = under(book["Summary"], "Key assumptions")
    assert (assumptions["Mortality rate"], assumptions["Lapse rate"]) == approx((0.000255, 0.2))
    assert ["Lapse rate", 0.2, 0.01] in [row[4:7] for row in book["Summary"]]


def test_a_source_is_credited_only_for_its_own_figures(tmp_path):
    basis = pf.template("conventional")
    assert "Siu" in words(summary_of(basis.assume(seed=2).run(), tmp_path))
    assert "Siu" in words(summary_of(pf.load(tmp_path / "out.xlsx").simulate(10), tmp_path / "b"))
    for changed in (
        basis.assume(premium=2000),
        basis.assume(expense=[100, 0, 1]),
        basis.assume(reserve_interest=0.05),
        basis.assume({"death_cost": "0"}),
        pf.load(TERM_20),
    ):
        assert "Siu" not in words(summary_of(changed.run(), tmp_path))


def test_only_defaults_that_choose_something_are_announced():
    basis = pf.build(
        "conventional", term=3, premium=9, mortality_rate=0.01, interest=0.04, hurdle_rate=0.1
    )
    assert unexpected_defaults(basis._case) == {"lapse_rate": "0%", "reserve_method": "none"}
    reserved = basis.assume(lapse_rate=0.1, reserve_method="net_premium", valuation_interest=0.03)
    assert unexpected_defaults(reserved._case) == {"valuation_mortality_rate": "mortality_rate"}


def test_scenarios_show_their_changes_and_whether_they_repriced(tmp_path):
    inputs = {"Product": "conventional", "term": 3, "death_benefit": 1000, "mortality_rate": 0.01}
    inputs |= {"interest": 0.04, "hurdle_rate": 0.1, "premium_method": "equivalence"}
    scenarios = [
        ("Scenario", "Input", "Value"),
        ("Heavy", "mortality_rate", "x 1.5"),
        ("Patient", "hurdle_rate", "5%"),
    ]
    sheets = {"Assumptions": inputs.items(), "Scenarios": scenarios}
    basis = pf.load(write_workbook(tmp_path / "mine.xlsx", sheets))
    for report, heavy in ((basis.run(), "changed"), (basis.sensitivity(), "unchanged")):
        rows = sheets_of(report.to_excel(tmp_path / "out.xlsx"))["Scenario results"]
        assert row_named(rows, "Mortality rate")[1:] == [None, "from 1% to 1.5%", None]
        assert row_named(rows, "Premium received")[2:] == [heavy, "unchanged"]


def test_a_change_of_instalments_changes_the_premium_received():
    basis = pf.template("term").assume(term=2, periods_per_year=12, premium_frequency=12)
    yearly = {"premium_frequency": Numbers.single(1)}
    assert "premium_paid" in moved_lines(basis._case, yearly, hold=True)


def test_a_templates_remark_goes_with_its_figures(tmp_path):
    basis = pf.load(pf.template("term").to_excel(tmp_path / "term.xlsx"))
    assert "Illustrative figures" in words(summary_of(basis.run(), tmp_path))
    assert "Illustrative figures" not in words(summary_of(basis.assume(term=2).run(), tmp_path))


def test_every_given_term_of_a_full_contract_is_listed(tmp_path):
    terms = {"premium_frequency": 4, "reinsured_share": 0.5, "reinsurance_multiple": 1.1}
    basis = pf.template("universal_life").assume(
        term=2, periods_per_year=4, clawback_rate=[0.5, 0], **terms
    )
    rows = summary_of(basis.run(), tmp_path)
    assert under(rows, "Contract")["Premium frequency"] == 4
    assert "The input sheets have" not in words(rows)


def test_inputs_have_names_that_the_formulas_use(tmp_path):
    basis = pf.build(
        "custom", {"profit": "r * tax2020 + R"}, term=3, r=[1, 2], tax2020=3, R=4, hurdle_rate=0
    )
    path = basis.run().to_excel(tmp_path / "out.xlsx")
    workbook = openpyxl.load_workbook(path)
    assert {"_r", "_R_", "_tax2020", "hurdle_rate"} <= workbook.defined_names.keys()
    assert workbook["Model"]["E5"].value == "=INDEX(_r,2)*_tax2020+_R_"
    (book,) = with_formualizer([edit(path, tax2020=5)])
    assert row_named(book["Summary"], "Net present value")[1] == (1 + 2 + 2) * 5 + 3 * 4


def test_the_tornado_is_labelled(spva, tmp_path):
    rows = sheets_of(spva.sensitivity().to_excel(tmp_path / "out.xlsx"))["Ranking"]
    assert row_named(rows, "earned_rate")[-1] == "Earned rate"
