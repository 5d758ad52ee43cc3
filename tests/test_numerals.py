import pytest

from profitframe.numerals import Mark, decimal_mark, parse_list, parse_number
from tests.support.files import error_of


@pytest.mark.parametrize(
    ("text", "value", "decimals"),
    [
        ("6.25%", 0.0625, 4), ("6,25 %", 0.0625, 4), ("25,000", 25_000, 0),
        ("25\u202f000", 25_000, 0), ("£25,000.50", 25_000.5, 2), ("1.943,30 €", 1943.3, 2),
        ("25'000", 25_000, 0), ("1,00,000", 100_000, 0), ("(1,082)", -1082, 0),
        ("(5.0%)", -0.05, 3), ("-$5", -5, 0), ("−5", -5, 0),
        ("5-", -5, 0), ("-", 0, 0), ("–", 0, 0),
        ("150bp", 0.015, 4), ("4.1‰", 0.0041, 4), ("2.7E-06", 2.7e-6, 7),
        (".5", 0.5, 1), ("0,004", 0.004, 3), ("1,543%", 0.01543, 5),
        ("0.07%", 0.0007, 4),
    ],
)  # fmt: skip
def test_numbers_as_people_type_them(text, value, decimals):
    assert parse_number(text) == (value, decimals)


@pytest.mark.parametrize(
    "text", ["", "nan", "1_000", "1,2,3", "12 34", "1.2.3", "--5", "(-5)", "5%%", "3-4", "25k"]
)
def test_what_is_not_a_number(text):
    assert "is not a number" in error_of(parse_number, text)


def test_the_file_settles_the_decimal_mark():
    assert parse_number("1,082", decimal_mark(["0,5", "1.000"])).value == 1.082
    assert parse_number("1,082", decimal_mark(["0.5", "1,000"])).value == 1082
    assert decimal_mark(["0,5", "0.5"]) is Mark.MIXED
    assert "could be 1082 or 1.082" in error_of(parse_number, "1,082", Mark.MIXED)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("3%,3%,4%", [0.03, 0.03, 0.04]),
        ("100,30", [100, 30]),
        ("25000,0", [25_000, 0]),
        ("25,000", [25_000]),
        ("25,000, 0", [25_000, 0]),
        ("0,5; 1", [0.5, 1]),
    ],
)
def test_lists(text, values):
    assert parse_list(text) == values


@pytest.mark.parametrize("text", ["1,500", "6,25%", "0,05", "25,000,0"])
def test_a_list_that_could_be_one_number(text):
    assert "could be one number or a list" in error_of(parse_list, text)
