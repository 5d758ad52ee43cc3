import pytest

import profitframe as pf
from tests.support.files import SPVA_NPV, error_of, example


def test_the_tree_reaches_the_input_cell(spva):
    explanation = spva.run().explain("L", year=1, depth=9)
    assert [(s.depth, s.line, s.period) for s in explanation.steps[:5]] == [
        (0, "L", 1), (1, "Q", 1), (2, "T", 0), (2, "H", 1), (3, "premium", 1),
    ]  # fmt: skip
    assert (explanation.steps[0].formula, explanation.steps[0].numbers) == (
        "Q * F",
        "25000 * 0.0041",
    )
    assert "mortality_rate[1] = 0.0041  (By year!B9)" in str(explanation)
    assert explanation.depends_on == ("Q", "F")
    assert set(explanation.used_by) == {"I", "J", "K", "R", "AT"}
    assert "tax_rate" not in explanation.inputs


def test_depth_limits_the_tree(spva):
    assert [step.line for step in spva.run().explain("BM", 3, depth=1).steps] == [
        "BM",
        "BD",
        "BJ",
        "BG",
    ]


def test_a_year_past_the_last_heading_points_at_that_cell(spva):
    assert spva.assume(term=9).run().explain("lapse_rate", 9).steps[0].source == "By year!H7"


def test_labels_and_measures_name_lines(spva):
    result = spva.run()
    assert result.explain("distributable earnings", 3).value == pytest.approx(208.1693, abs=5e-5)
    assert result.explain("npv").value == pytest.approx(SPVA_NPV)
    assert "could be F or L" in error_of(result.explain, "Mortality")
    assert "There is no line ZZ" in error_of(result.explain, "ZZ")
    assert "from 0 to 7" in error_of(result.explain, "BM", 8)


def test_a_long_recursion_is_followed_to_its_start_and_shown_once():
    steps = (
        example("lifelib-basic-term")
        .assume(term=20)
        .run()
        .explain("pols_if", 20, depth=10_000)
        .steps
    )
    worked = [(step.line, step.period) for step in steps if step.formula]
    assert ("survivors", 0) in worked
    assert len(worked) == len(set(worked))


def test_ranges_texts_and_errors_are_shown_with_their_values():
    lines = [
        pf.formula("ratio", "1 / (t - 2)", errors="allowed"),
        pf.formula("y", 'IF(plan = "a", SUM(x[:t-1]), 0) + x[t - lag] + IFERROR(ratio, 0)'),
    ]
    result = pf.build("custom", lines, term=3, plan="A", lag=1, x=[5, 7, 9]).run()
    top, *below = result.explain("y", 2).steps
    assert top.numbers == 'IF("A" = "a", SUM(x[1:1]), 0) + 5 + IFERROR(#NUM!, 0)'
    by_line = {step.line: step for step in below}
    assert (by_line["x"].period, by_line["x[1:1]"].source) == (1, "5")
    assert "divides by zero" in by_line["ratio"].source
