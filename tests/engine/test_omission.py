import pytest

from profitframe.engine.lines import Line
from profitframe.engine.omission import names_in, without


def formulas_without(absent, kept=(), **formulas):
    lines = {name: Line(name, text) for name, text in formulas.items()}
    return {name: line.formula for name, line in without(lines, absent, kept).items()}


@pytest.mark.parametrize(
    ("full", "short"),
    [
        ("a + b * r - r[t-1] / b", "a"),
        ("r - a", "-a"),
        ("a - (r - b)", "a - -b"),
        ("a * (1 - r) * b", "a * b"),
        ("a / (1 + r[1])", "a / 1"),
        ("a + IF(b > 0, r, r * b)", "a"),
        ("a + SUM(r * b) + SUM(r + b)", "a + SUM(b)"),
        ("MAX(a, r) ^ r", "MAX(a, 0) ^ 0"),
        ("a+ratio", "a+ratio"),
    ],
)
def test_the_terms_of_an_absent_input_go(full, short):
    assert formulas_without(["r"], ["x"], x=full) == {"x": short}


def test_lines_that_are_then_0_a_copy_or_unused_go_too():
    lines = {"base": "2 * a", "tax": "r * base", "net": "a - tax", "total": "net[t-1] + b"}
    assert formulas_without(["r"], **lines) == {"total": "a[t-1] + b"}
    assert formulas_without(["r"], ["tax"], **lines).keys() == {"tax", "net", "total"}


def test_a_line_that_differs_at_time_0_is_no_copy():
    line = Line("net", "a - r", opening="-b")
    assert without({"net": line}, ["r"], ()) == {"net": Line("net", "a", opening="-b")}


def test_names_are_neither_functions_nor_texts_nor_exponents():
    assert names_in([Line("x", 'IF(kind = "tax rate", 1E-9 * a, 2.e3)', opening="b")]) == {
        "kind",
        "a",
        "b",
    }
