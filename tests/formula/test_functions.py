"""Scalar functions, text and errors. Figures are from Microsoft's help, or from Python's own."""

import calendar
import math
from datetime import date, timedelta
from statistics import NormalDist

import pytest

import profitframe as pf
from profitframe import formula
from tests.support.files import error_of

EXCEL_DAY_0 = date(1899, 12, 30)


def shown(text, term=1, **inputs):
    """The inputs stop anything from being worked out before the run."""
    lines = [formula("y", text, errors="allowed"), formula("z", "one")]
    result = pf.build("custom", lines, term=term, one=1, **inputs).run()
    return [result._case.shown(value) for value in result._projection.series("y")[1:].tolist()]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("ROUNDUP(-3.14159 * one, 1)", -3.2),
        ("ROUNDUP(31415.92654 * one, -2)", 31500),
        ("ROUNDUP(0.1 * one + 0.2, 1)", 0.3),
        ("ROUNDDOWN(-3.14159 * one, 1)", -3.1),
        ("ROUNDDOWN(4.35 * one, 2)", 4.35),
        ("ROUND(110000 * one, -5)", 100000),
        ("ROUND(123456789012345.2 * one, 0)", 123456789012345),
        ("ROUND(1e300 * one, 20)", 1e300),
        ("TRUNC(-8.9 * one)", -8),
        ("FLOOR(-2.5 * one, -2)", -2),
        ("FLOOR(-2.5 * one, 2)", -4),
        ("FLOOR(2.5 * one, -2)", "#NUM!"),
        ("CEILING(-2.5 * one, 2)", -2),
        ("CEILING(2.5 * one, 0)", 0),
        ("LOG(8 * one, 2) + LOG10(1000 * one) + LOG(10 * one)", 7),
        ("LOG(8, one)", "#NUM!"),
        ("SIGN(-one) + XOR(one, 1, 2)", 0),
        ("CHOOSE(2.9 * one, 1 / 0, 5, NA())", 5),
        ("CHOOSE(4 * one, 1, 2, 3)", "#NUM!"),
        ("IFS(one > 1, 1 / 0, one = 1, 7)", 7),
        ("IFS(one > 1, 1)", "#N/A"),
        ('SWITCH(one, 2, "two", 1, "one", "many")', "one"),
        ("IFERROR(1 / (one - 1), 4)", 4),
        ("IFERROR(1 / (1 / (one - 1)), 4)", 4),
        ("IFERROR(EXP(-EXP(1000 * one)), 4)", 4),
        ("IFNA(1 / (one - 1), 4)", "#NUM!"),
        ("IFNA(MAX(ROUND(-SQRT(IF(one, NA(), 1)), 2) * 3, 1) > 0, 4)", 4),
        ("ISERROR(LN(-one)) + ISERR(NA() * one) + ISNA(NA() * one)", 2),
        ('IF(one, "Say ""yes""", 0)', 'Say "yes"'),
        ('IF(one, "a", 1) = "A"', 1),
        ('IF(one, "", 1) = 0', 0),
        ('IF(one, "a", 1) > 1e300', 1),
        ('IF(one, "a", 1) * 0', "#NUM!"),
        ('IF(IF(one, "a", 1), 1, 2)', "#NUM!"),
        ('N(IF(one, "a", 1)) + ISTEXT(IF(one, "", 1)) + ISNUMBER(IF(one, "", 1))', 1),
    ],
)
def test_exact_values(text, value):
    assert shown(text) == [value]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("PMT(8% / 12, 10, 10000 * one)", -1037.03),
        ("PMT(8% / 12, 10, 10000, 0, one)", -1030.16),
        ("PMT(one - 1, 10, 10000)", -1000),
        ("IPMT(10% / 12, one, 36, 8000)", -66.67),
        ("PPMT(8%, 10 * one, 10, 200000)", -27598.05),
        ("PV(8% / 12, 240, 500 * one)", -59777.15),
        ("FV(6% / 12, 10, -200, -500, one)", 2581.40),
    ],
)
def test_annuities(text, value):
    assert shown(text) == [pytest.approx(value, abs=0.005)]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("RATE(48, -200, 8000 * one)", 0.00770147),
        ("RATE(10, 0, -100, 250 * one)", 2.5**0.1 - 1),
        ("RATE(2, -100, 0, 231, one)", 0.1),
        ("RATE(10, -100, 1000 * one)", 0),
        ("IFERROR(RATE(5, 100, 100 * one), 7)", 7),
    ],
)
def test_rate(text, value):
    assert shown(text) == [pytest.approx(value, abs=5e-9)]


def test_rate_does_not_choose_between_two():
    assert "just one rate" in error_of(shown, "IFERROR(RATE(12, -100, 400, 100, one), 0)")


def test_the_normal_distribution_agrees_with_pythons():
    points = [step / 8 - 30 for step in range(300)]
    chances = [math.erfc(-x / math.sqrt(2)) / 2 for x in points]
    assert shown("NORMSDIST(x)", 300, x=points) == pytest.approx(chances, rel=1e-12, abs=0)
    points = [NormalDist().inv_cdf(chance) for chance in chances]
    assert shown("NORMSINV(p)", 300, p=chances) == pytest.approx(points, abs=1e-12)
    assert shown("NORMSINV(t - one)", 2) == ["#NUM!", "#NUM!"]


def test_dates_agree_with_pythons_calendar():
    serials = [61 + 37 * period for period in range(1, 2001)]
    days = [EXCEL_DAY_0 + timedelta(serial) for serial in serials]
    for function in ("year", "month", "day"):
        assert shown(f"{function}(61 + 37 * t)", 2000) == [getattr(day, function) for day in days]
    remade = "DATE(YEAR(61 + 37 * t), MONTH(61 + 37 * t), DAY(61 + 37 * t))"
    assert shown(remade, 2000) == serials


def test_months_are_added_as_far_as_each_month_goes():
    lengths = [calendar.monthrange(2024, month)[1] for month in range(1, 13)]
    assert shown("DAY(EOMONTH(DATE(2023, 12, 5), t))", 12) == lengths
    assert shown("DAY(EDATE(DATE(2023, 12, 30), t))", 12) == [min(30, days) for days in lengths]


def test_a_last_subtraction_that_all_but_cancels_is_zero():
    lines = [formula("left", "left[t-1] - 1/3", opening=1), formula("pay", "IF(left > 0, 100, 0)")]
    assert pf.build("custom", lines, term=4).run().frame["pay"].tolist() == [100, 100, 0, 0]


@pytest.mark.parametrize("symbol", ["=", "<", ">="])
@pytest.mark.parametrize("whole", ["ROUND(years, 0)", "7"])
def test_comparisons_look_at_fifteen_digits(symbol, whole):
    lines = {"years": "years[t-1] + 1/12", "test": f"years {symbol} {whole}"}
    frame = pf.build("custom", lines, term=600).run().frame
    rounded = frame["years"].map(lambda years: float(f"{years:.15g}"))
    other = 7 if whole == "7" else (rounded + 0.5) // 1
    expected = {"=": rounded == other, "<": rounded < other, ">=": rounded >= other}[symbol]
    assert frame["test"].tolist() == expected.tolist()


def test_text_inputs_can_vary_by_year():
    assert shown('IF(plan = "b", t, plan)', 3, plan="A, B, C") == ["A", 2, "C"]
    assert shown('plan = "a, b"', plan='"A, B"') == [1]


@pytest.mark.parametrize("text", ["premium * 2", "IF(premium > 5, 1, 0)", "SUM(premium)"])
def test_a_mistyped_number_is_not_taken_for_text(text):
    assert 'premium is "1O0", but a formula uses it as a number' in error_of(
        shown, text, premium="1O0"
    )


def run(*lines, **inputs):
    return pf.build("custom", lines, term=3, **inputs).run()


def test_an_error_that_is_allowed_is_traced_from_the_line_that_it_stops():
    lines = [
        formula("ratio", "1 / (t - 2)", errors="allowed"),
        formula("twice", "2 * ratio", errors="allowed"),
    ]
    message = error_of(run, *lines, formula("total", "SUM(twice[:])"))
    assert "Line total has no value" in message
    assert "comes from ratio in year 2, where it divides by zero" in message
    caught = run(*lines, formula("total", "SUM(IFERROR(twice[:], 10))"))
    assert caught._projection.series("total")[1] == -2 + 10 + 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('IF(t = 2, "none", 1) + 1', '"none" is a text, where + needs a number'),
        ('IFERROR(IF(t = 2, "a", 1) < "b", 0)', "two texts can be compared only with = or <>"),
        ('IF(t = 2, STOP("Too old"), 1)', "year 2: Too old"),
    ],
)
def test_what_stops_a_run_is_named(text, message):
    assert message in error_of(run, formula("y", text, errors="allowed"), formula("z", "y"))


def test_a_line_with_its_own_length_is_zero_afterwards():
    assert run(formula("y", "1 / (3 - t)", periods=2)).frame["y"].tolist() == [0.5, 1, 0]


def test_single_values_are_totals_and_plain_numbers_but_not_level_amounts():
    case = run(
        formula("flow", "100", kind="amount"),
        formula("v", "1 / (1 + i)"),
        formula("value", "NPV(i, flow[:])"),
        formula("loaded", "value * v"),
        formula("spread", "value / 3", kind="amount"),
        formula("so_far", "SUM(flow[:t])"),
        i=0.1,
    )._case
    assert case.singles == {"v", "value", "loaded"}
