import numpy as np
import pytest

import profitframe as pf
from profitframe import formula
from tests.support.files import error_of


def frame(lines, term=4, **inputs):
    return pf.build("custom", lines, term=term, **inputs).run().frame


def test_order_comes_from_the_graph_and_names_are_case_sensitive():
    assert frame({"T": "N + t", "N": "n * 10", "n": "2"})["T"].tolist() == [21, 22, 23, 24]


def test_a_forward_recursion_starts_from_its_opening_value():
    fund = frame([formula("fund", "fund[t-1] * 2", opening="start")], start=3)["fund"]
    assert fund.tolist() == [6, 12, 24, 48]


def test_a_backward_recursion_is_not_reversed():
    value = frame([formula("value", "value[t+1] + flow", closing=1000)], flow=[1, 2, 30, 400])[
        "value"
    ]
    assert value.tolist() == [1433, 1432, 1430, 1400]


def test_a_lag_of_two():
    fibonacci = frame([formula("f", "f[t-1] + f[t-2]", opening=1)], term=5)["f"]
    assert fibonacci.tolist() == [2, 3, 5, 8, 13]


@pytest.mark.parametrize("flow", [5, [5, 5, 5, 5, 5]])
def test_an_input_is_zero_outside_the_projection_however_it_is_given(flow):
    lines = frame({"before": "flow[t-1]", "after": "flow[t+1]", "total": "SUM(flow)"}, flow=flow)
    assert lines.to_numpy().T.tolist() == [[0, 5, 5, 5], [5, 5, 5, 0], [20] * 4]


def test_an_opening_value_can_come_from_a_later_period():
    lines = [formula("a", "b[t-1]"), formula("b", "t * 10", opening="b[2] + SUM(b)")]
    assert frame(lines)["a"].tolist() == [120, 10, 20, 30]


def test_five_hundred_lines_in_a_chain():
    lines = {f"x{k}": f"x{k - 1} + 1" for k in range(500, 0, -1)} | {"x0": "x500[t-1]"}
    assert frame(lines)["x500"].tolist() == [500, 1000, 1500, 2000]


def test_five_thousand_periods_both_ways():
    lines = frame({"up": "up[t-1] + 1", "down": "down[t+1] + up"}, term=5000)
    assert lines["down"][1] == 5000 * 5001 / 2


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (
            {"a": "b", "b": "c", "c": "a"},
            r"circular reference.*(a -> b -> c|b -> c -> a|c -> a -> b)",
        ),
        ({"a": "a + 1"}, "circular reference within one period: a -> a"),
        ({"a": "b[t-1]", "b": "a[t+1]"}, "both directions.*a -> b -> a"),
        ({"a": "SUM(b)", "b": "a[t-1]"}, "needs all of b first.*a -> b -> a"),
        ({"a": "b[9]", "b": "1"}, r"a uses b\[9\], but the last period is 4"),
        ({"a": "bb", "BB": "1"}, r"a uses bb, which is no line or input. Did you mean BB\?"),
        ({"t": "1"}, '"t" cannot name a line'),
    ],
)
def test_a_model_that_cannot_be_ordered_says_why(lines, message):
    with pytest.raises(pf.InputError, match=message):
        frame(lines)


def test_a_line_that_does_not_vary_is_worked_out_once(spva):
    result = spva.assume(earned_rate=np.full((50, 7), 0.05)).run()
    bodies = result._projection.evaluation.bodies
    assert (bodies["P"].shape, bodies["T"].shape) == ((7, 1), (7, 50))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("1 / (t - 3)", "divides by zero"),
        ("MIN(1 / (t - 3), 5)", "divides by zero"),
        ("IF(1 / (t - 3) > 0, 1, 2)", "divides by zero"),
        ("MOD(1, t - 3)", "divides by zero"),
        ("LN(3 - t)", "LN needs a positive number"),
        ("SQRT(2 - t)", "SQRT needs 0 or more"),
        ("(t - 3) ^ 0", "no such power"),
        ("EXP(t * 300)", "too large"),
        ("bad[t-1] + 1 / (t - 3)", "divides by zero"),
    ],
)
def test_an_error_never_flows_on(text, reason):
    message = error_of(frame, {"later": "bad * 0", "bad": text})
    assert "Line bad has no value in year 3" in message
    assert reason in message


@pytest.mark.parametrize("term", [1, 2, 3])
@pytest.mark.parametrize("way", "-+")
@pytest.mark.parametrize("rate", [0.5, np.array([[0.5], [0.5]])], ids=["alone", "batch"])
def test_lines_of_a_recursion_see_each_other_in_the_shortest_projections(term, way, rate):
    lines = {"start": f"end[t{way}1] + 100", "interest": "start * rate", "end": "start + interest"}
    frame = pf.build("custom", lines, term=term, rate=rate).run().frame
    assert frame["end"].max() == 100 * sum(1.5**k for k in range(1, term + 1))


def test_a_model_past_the_limit_is_refused_before_it_is_parsed():
    lines = {f"x{k}": "not a formula" for k in range(10_001)}
    assert "10,001 lines, and the limit is 10,000" in error_of(frame, lines)


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        ({"k": "x[3] * 2", "x": "IF(t > 2, k, 1) + x[t-1]"}, "has not been reached"),
        ({"k": "x[3] * 2", "x": "IF(t > 3, k / 0, 1) + x[t-1]"}, "divides by zero"),
        (
            {"k": "SUM(x[1:3])", "j": "k + 1", "x": "IF(t > 1, j, 1) + x[t-1]"},
            "has not been reached",
        ),
    ],
)
def test_a_recursion_that_fails_on_a_single_value_made_from_itself(lines, reason):
    assert reason in error_of(pf.build("custom", lines, term=5).run)
