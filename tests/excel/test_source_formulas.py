"""Reading Excel's formulas: their trees, their copies and their addresses."""

import pytest

from profitframe.contents.address import Cell, parse_cell
from profitframe.excel.source.parser import Parser, copy_key
from profitframe.excel.source.syntax import Call, Unreadable, to_text

HOME = Cell("S", 5, 3)
PARSER = Parser(["S", "My 'sheet'", "T20"])


@pytest.mark.parametrize(
    "formula",
    [
        "=-A1^2+(B$2-$C3)*5%/2^-1",
        '=A1-(B1-C1)&"say ""so"""',
        "=SUM('My ''sheet'''!A:B,'T20'!$2:3,rates[[#Headers],[a b]])",
        "=IF(A1,,{1,2;3,4})",
        "=SUM(A1:INDEX(A1:A9,2),INDEX(B1:B9,1):INDEX(B1:B9,2),OFFSET(A1,1,1):C9)",
        "=IFERROR(#N/A,#REF!)",
    ],
)
def test_a_formula_is_written_back_as_it_was_typed(formula):
    assert to_text(PARSER.parse(formula, HOME), HOME) == formula


def test_a_sign_binds_more_tightly_than_a_power():
    assert PARSER.parse("=-A1^2", HOME).name == "^"
    assert isinstance(PARSER.parse("=2^3^2", HOME).arguments[0], Call)


@pytest.mark.parametrize(
    "formula", ["=SUM(A1", "=1+", "=A1:B2 B1:C2", "=" + "1+" * 400 + "1", '="a']
)
def test_what_cannot_be_read_is_no_error(formula):
    assert isinstance(PARSER.parse(formula, HOME), Unreadable)


@pytest.mark.parametrize(
    ("here", "diagonally_below", "are_copies"),
    [
        ("A1+$B1+C$1", "B2+$B2+D$1", True),
        ("A1", "A1", False),
        ("SUM(A:A)", "SUM(A:A)", False),
        ("SUM(1:1)", "SUM(1:1)", False),
        ('"A1"', '"B2"', False),
        ("'A1'!$A$1", "'B2'!$A$1", False),
        ("LOG10($A$1)", "LOH11($A$1)", False),
        ("rate_A1+t[A1]", "rate_B2+t[B2]", False),
    ],
)
def test_only_copies_share_a_key(here, diagonally_below, are_copies):
    assert (copy_key(here, HOME) == copy_key(diagonally_below, HOME.moved(1, 1))) is are_copies


@pytest.mark.parametrize("typed", ["It's 2.a!B6", "'It''s 2.a'!$B$6", "='[own.xlsx]It''s 2.a'!b6"])
def test_an_address_in_any_spelling(typed):
    assert parse_cell(typed) == Cell("It's 2.a", 6, 2)
