"""Ranges and chosen periods. Each expected value is worked out in plain Python, or by hand."""

import math

import numpy as np
import pytest

import profitframe as pf
from profitframe import formula
from profitframe.formula.primitives import Op
from tests.support.files import error_of

X = [3.0, -1.0, 4.0, 1.5, -5.0, 9.0]
AGES = [40, 41, 42, 45, 45, 50]


def basis(text, **lines):
    lines = [formula("y", text), formula("z", "x * 2", opening=-7, closing=11), *lines.values()]
    return pf.build("custom", lines, term=6, x=X, ages=AGES, k=2, i=0.1)


def values(text, **lines):
    return basis(text, **lines).run()._projection.series("y")[1:].tolist()


def npv(rate, flows):
    return sum(flow / (1 + rate) ** year for year, flow in enumerate(flows, 1))


BY_PERIOD = {
    "SUM(x[:t])": lambda t: sum(X[:t]),
    "SUM(x[:t-1])": lambda t: sum(X[: t - 1]),
    "SUM(x[k:t])": lambda t: sum(X[1:t]),
    "SUM(x[t+1:])": lambda t: sum(X[t:]),
    "SUM(x[t:4], 10, x)": lambda t: sum(X[t - 1 : 4]) + 10 + X[t - 1],
    "SUM(x[MAX(t-2, 1):t])": lambda t: sum(X[max(t - 3, 0) : t]),
    "SUM(z[0:t])": lambda t: 2 * sum(X[:t]) - 7,
    "SUM(x[:t] * t)": lambda t: sum(X[:t]) * t,
    "SUM((ages[:] = ages) * x[:])": lambda t: sum(
        x for age, x in zip(AGES, X, strict=True) if age == AGES[t - 1]
    ),
    "SUM(ISNUMBER(x[:t]))": lambda t: t,
    "PRODUCT(x[:t-1])": lambda t: math.prod(X[: t - 1]),
    "MIN(x[t+1:])": lambda t: min(X[t:], default=0),
    "MAX(x[:t], 3.5)": lambda t: max(*X[:t], 3.5),
    'MAX(IF(x[:t] < 0, x[:t], ""))': lambda t: max((x for x in X[:t] if x < 0), default=0),
    "AVERAGE(x[t:])": lambda t: np.mean(X[t - 1 :]),
    "COUNT(LN(x[:t]), 1)": lambda t: sum(x > 0 for x in X[:t]) + 1,
    "AND(x[t:] > -2) + 2 * OR(x[:t] < 0)": lambda t: (min(X[t - 1 :]) > -2) + 2 * (min(X[:t]) < 0),
    "SUMPRODUCT(x[t:], ages[1:7-t])": lambda t: np.dot(X[t - 1 :], AGES[: 7 - t]),
    "NPV(i, x[t+1:])": lambda t: npv(0.1, X[t:]),
    "NPV(i, x[2:t])": lambda t: npv(0.1, X[1:t]),
    "NPV(t / 100, x[t:])": lambda t: npv(t / 100, X[t - 1 :]),
    "NPV(i, 5, x[t:], t)": lambda t: npv(0.1, [5, *X[t - 1 :], t]),
    'NPV(i, IF(x[:t] > 0, x[:t], ""))': lambda t: npv(0.1, [x for x in X[:t] if x > 0]),
    "SUM(x[:t] / SUM(ages[:t]))": lambda t: sum(X[:t]) / sum(AGES[:t]),
    "x[7 - t]": lambda t: X[6 - t],
    "z[t - k]": lambda t: 2 * X[t - 3] if t > 2 else -7,
    "z[t * k]": lambda t: 2 * X[2 * t - 1] if t <= 3 else 11,
    "MATCH(ages, ages[:], 0)": lambda t: AGES.index(AGES[t - 1]) + 1,
    "MATCH(x, x[:], 0)": lambda t: t,
    "IFNA(MATCH(38 + 2 * t, ages[:], 0), -1)": lambda t: [1, 3, -1, -1, -1, 6][t - 1],
    "IFNA(MATCH(36 + 3 * t, ages[:]), -1)": lambda t: [-1, 3, 5, 5, 6, 6][t - 1],
    "MATCH(-39.5 - t, -ages[:], -1)": lambda t: [1, 2, 3, 3, 3, 5][t - 1],
    "IFERROR(MATCH(TRUE, x[t:] < 0, 0), 0)": lambda t: [2, 1, 3, 2, 1, 0][t - 1],
}


@pytest.mark.parametrize("text", BY_PERIOD)
def test_meaning(text):
    assert values(text) == pytest.approx([BY_PERIOD[text](t) for t in range(1, 7)], rel=1e-14)


def test_irr_makes_the_present_value_zero():
    rate = values("IRR(z[0:])")[0]
    assert npv(rate, [-7, *(2 * x for x in X)]) == pytest.approx(0, abs=1e-13)


def test_xnpv_and_xirr_give_the_figures_in_microsofts_help():
    model = pf.build(
        "custom",
        {"value": "XNPV(9%, flow[:], day[:])", "rate": "XIRR(flow[:], day[:])"},
        term=5,
        flow=[-10000, 2750, 4250, 3250, 2750],
        day=[39448, 39508, 39751, 39859, 39904],
    )
    frame = model.run().frame
    assert frame["value"][1] == pytest.approx(2086.65, abs=0.005)
    assert frame["rate"][1] == pytest.approx(0.373362535, abs=1e-8)


@pytest.mark.parametrize(
    "text",
    [
        "SUM(x[:t] * ages[:t])",
        "NPV(i, x[t+1:])",
        "NPV(i, x[:t])",
        "MAX(x[k:t-1])",
        "SUMPRODUCT(x[:], z[:])",
    ],
)
def test_a_running_range_needs_no_inner_loop(text):
    program = basis(text)._case.program
    assert Op.FOLD not in {each.op for code in program.code.values() for each in code}


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ({"y": "IF(t = 1, 5, y[t-1] + y[1])"}, [5, 10, 15, 20, 25, 30]),
        ({"y": "IF(t <= 2, t, y[t-1] + half)", "half": "y[2] / 4"}, [1, 2, 2.5, 3, 3.5, 4]),
        (
            {"y": "IF(t <= 2, t, both)", "both": "SUM(y[1:2]) + half", "half": "y[1] / 2"},
            [1, 2] + [3.5] * 4,
        ),
        ({"y": "1 + SUM(y[:t-1])"}, [1, 2, 4, 8, 16, 32]),
        ({"y": "1 + SUM(y[t+1:])"}, [32, 16, 8, 4, 2, 1]),
        ({"y": "1 + SUM(y[MAX(t-2, 1):t-1])"}, [1, 2, 4, 7, 12, 20]),
        ({"y": "1 + y[t - k]"}, [1, 1, 2, 2, 3, 3]),
        ({"y": "1 + y[t + k]"}, [3, 3, 2, 2, 1, 1]),
        ({"y": "a[1] * t", "a": "y[t-1] + 3"}, [3, 6, 9, 12, 15, 18]),
        ({"y": "IF(t = 6, 2, y[t+1] * y[6])"}, [64, 32, 16, 8, 4, 2]),
    ],
)
@pytest.mark.parametrize("k", [2, np.full((3, 1), 2)], ids=["alone", "batch"])
def test_a_recursion_can_use_periods_that_it_has_reached(lines, expected, k):
    result = pf.build("custom", lines, term=6, k=k).run()
    assert result._projection.series("y")[1:].tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y[t-1] + y[3]", "has not been reached"),
        ("y[t-1] + IFERROR(y[3], 0)", "has not been reached"),
        ("y[t-1] + SUM(IFERROR(y[1:3], 0))", "has not been reached"),
        ("SUM(y[:t])", "circular reference within one period: y -> y"),
        ("SUM(x[t-1:t])", "x[0:1] goes outside periods 1 to 6"),
        ("SUM(x[t:t+1])", "x[6:7] goes outside periods 1 to 6"),
        ("x[t / 2]", "x[0.5] needs whole periods"),
        ("SUM(x[1:2] * x[1:3])", "ranges have 2 and 3 periods"),
        ("MATCH(44, ages[:], 0)", "MATCH finds no such value"),
        ("MATCH(2, x[:])", "known and in order"),
        ("IRR(ages[:])", "no rate makes the present value 0"),
        ("AVERAGE(x[:t-1])", "no number to average"),
        ('IFERROR(IF(t = 4, STOP("Too late"), 1), 0)', "year 4: Too late"),
    ],
)
def test_a_misused_range_says_why(text, message):
    assert message in error_of(values, text)
