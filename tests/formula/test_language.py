"""Each expected value is what Excel gives, and each back end must give it."""

import math

import numpy as np
import pytest

import profitframe as pf
from profitframe.formula.parser import parse
from profitframe.formula.render import to_text
from tests.support.files import error_of
from tests.support.recalculation import edit, lines_in

# Written in terms of `one`, so that no back end can fold them away.
MEANINGS = {
    "one + 2 * 3": 7,
    "-(2 * one)^2": 4,
    "0 - (2 * one)^2": -4,
    "(2 * one)^3^2": 64,
    "(2 * one)^-1": 0.5,
    "8 * one / 4 / 2": 1,
    "one - 2 - 3": -4,
    "50% * one + (one + 1)%": 0.52,
    "ROUND(2.5 * one, 0)": 3,
    "ROUND(-2.5 * one, 0)": -3,
    "round(0.125 * one, 2)": 0.13,
    "ROUND(1250 * one, -2)": 1300,
    "INT(-1.5 * one)": -2,
    "MOD(-1 * one, 3)": 2,
    "MOD(7 * one, -3)": -2,
    "MIN(one, -2, 3) + MAX(one)": -1,
    "(one > 0) + (one >= 1) + (one <> 1) + (one < 1) + (one <= 0)": 2,
    "(one > 0) = 1": 1,
    "AND(one, 2, TRUE) + OR(one - 1, FALSE) + NOT(one - 1) + AND(one)": 3,
    "IF(one = 1, 5, 1 / (one - 1))": 5,
    "IF(one - 1, LN(-one), 6)": 6,
    "EXP(one) + LN(one) + SQRT(4 * one) + ABS(-one)": math.e + 3,
    "=2 × one − 1": 1,
}
# Excel decides these on 15 digits.
FIFTEEN_DIGITS = {
    "0.1 * one + 0.2 = 0.3": 1,
    "0.1 * one + 0.2 > 0.3": 0,
    "ROUND(1.005 * one, 2)": 1.01,
    "ROUND(2.675 * one, 2)": 2.68,
    "INT(4.35 * one * 100)": 435,
}


def model(texts, one=1):
    lines = {f"line_{number}": text for number, text in enumerate(texts)}
    return pf.build("custom", lines, term=1, one=one)


@pytest.mark.parametrize(("text", "value"), (MEANINGS | FIFTEEN_DIGITS).items())
def test_meaning_in_numpy(text, value):
    assert model([text]).run().frame["line_0"][1] == pytest.approx(value, rel=1e-15)


def test_meaning_in_the_kernel():
    from profitframe.engine.backends import answer
    from profitframe.engine.data import Request

    meanings = MEANINGS | FIFTEEN_DIGITS
    case = model(meanings, one=np.ones((2, 1)))._case
    finals = answer(case, Request(tuple(case.model.items)), compiled=True).finals
    assert [values[1] for values in finals.values()] == pytest.approx(
        [*meanings.values()], rel=1e-15
    )


def test_meaning_in_a_spreadsheet(tmp_path, recalculate):
    result = model(MEANINGS).run()
    (book,) = recalculate([edit(result.to_excel(tmp_path / "meanings.xlsx"))])
    found = lines_in(book, result)
    assert [found[name][1] for name in result.frame] == pytest.approx([*MEANINGS.values()])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 +", "expected a number, a name or a bracket but found the end"),
        ("(1 + 2", 'expected ")"'),
        ("2 one", 'found "one" at character 3'),
        ("2 ** 3", "For a power, write ^"),
        ("MAX(1; 2)", "Separate arguments with commas"),
        ("MAXX(1, 2)", "Did you mean MAX?"),
        ("one(t-1)", "an earlier period x[t-1]"),
        ("IF(1, 2)", "IF takes 3 argument(s), and has 2"),
        ("one[1:2] + 1", "Put it inside a function such as SUM"),
        ("MATCH(1, one)", "argument 2 of MATCH must be a range"),
        ("one[1.5]", "a period such as [t-1]"),
        ("0 < one < 2", "Write AND(a < b, b < c)"),
        ("1e999", "too large"),
        ("Sheet1!A1", "by its name, not by its cell"),
        ("__import__('os').getcwd()", "there is no function __import__"),
        ("(" * 65 + "1" + ")" * 65, "nests more than 64 deep"),
        ("1+" * 5000 + "1", "longer than 8,192 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_syntax_errors_say_what_to_type(text, message):
    assert message in error_of(parse, text)


@pytest.mark.parametrize(
    "text",
    ["a - (b - c)", "(a + b) * c", "a / (b * c)", "(-a) ^ 2", "-(a ^ 2)", "MAX(a[t-1], b[1])"],
)
def test_text_is_written_back_with_the_brackets_it_needs(text):
    assert to_text(parse(text)) == text


def test_a_very_long_sum_needs_no_recursion():
    assert model(["+".join(["one"] * 2000)]).run().frame["line_0"][1] == 2000
