"""Whole kernels, beside NumPy and beside values worked out by hand."""

import math

import numpy as np
import pytest

import profitframe as pf
from profitframe.engine.data import Request
from profitframe.engine.kernel import build, run
from profitframe.engine.totals import Totals
from tests.support.kernels import RUNNABLE, assert_kernel_agrees, compiled, random_case
from tests.support.random_models import model_of_every_form, random_model


def case_of(lines, term=3, **inputs):
    return pf.build("custom", lines, term=term, **inputs)._case


def path_of(case, name):
    outcome = compiled(case, Request(paths=(name,)))
    assert outcome.failed is None
    return outcome.answer.paths[name][1:].T


@pytest.mark.parametrize("processor", RUNNABLE)
@pytest.mark.parametrize("make", [random_model, model_of_every_form])
def test_agrees_with_numpy_on_random_models(make, processor, monkeypatch):
    monkeypatch.setattr(build, "host", lambda: processor)
    for seed in range(3 * processor.width, 3 * processor.width + 3):
        assert_kernel_agrees(random_case(seed, make), seed)


@pytest.mark.parametrize("count", [1, 2, 7, 9, 63, 64, 65, 200])
def test_any_count_of_scenarios_in_any_layout(count):
    whole = np.random.default_rng(count).random((2 * count, 6))
    layouts = whole[:count, :3], whole[::-2, ::2], np.asfortranarray(whole[:count, :3])
    case = case_of({"y": "y[t-1] + x"}, x=layouts[0])
    for x in (*layouts, np.broadcast_to(whole[0, :3], (count, 3))):
        case.data.inputs["x"] = case.data.inputs["x"]._replace(values=x.T)
        assert np.array_equal(path_of(case, "y"), np.cumsum(x, axis=1))


def test_rates_that_change_once_a_year_are_not_remembered_for_too_long():
    q = np.random.default_rng(1).random((70, 3))
    q[::2, 1], q[:64, 0] = q[::2, 0], 0
    case = case_of({"y": "(1 - q) ^ (1 / 12) + EXP(q)"}, periods_per_year=12, q=q)
    expected = np.repeat((1 - q) ** (1 / 12) + np.exp(q), 12, axis=1)
    np.testing.assert_allclose(path_of(case, "y"), expected, rtol=1e-15)


def test_results_and_totals_do_not_depend_on_threads(monkeypatch):
    monkeypatch.setattr(run, "_TASK_WORK", 1)
    generator = np.random.default_rng(2)
    x, weights = generator.normal(size=(1000, 3)), generator.random(1000)
    totals = Totals(("y", "x"), weights, np.array([0, 1, 70, 999]))
    outcomes = []
    for threads in "125":
        monkeypatch.setenv("PROFITFRAME_THREADS", threads)
        outcomes.append(compiled(case_of({"y": "EXP(x)"}, x=x), Request(("y",)), totals))
    for outcome in outcomes[1:]:
        assert np.array_equal(outcome.answer.finals["y"], outcomes[0].answer.finals["y"])
        assert np.array_equal(outcome.sums["y"], outcomes[0].sums["y"])
    np.testing.assert_allclose(outcomes[0].sums["y"][2, 1:], weights[70:999] @ np.exp(x[70:999]))


def test_an_error_in_one_run_stays_out_of_the_total_of_the_run_before():
    case = case_of([pf.formula("y", "1 / x", errors="allowed")], x=np.array([[2], [4], [0]]))
    sums = compiled(case, Request(), Totals(("y",), np.ones(3), np.array([0, 2]))).sums["y"]
    assert sums[0, 1] == 0.75
    assert not math.isfinite(sums[1, 1])


def test_comparisons_look_at_fifteen_digits():
    a = [0.1 + 0.2, 1 + 4e-15, 1 + 6e-15, 9.99 + 4e-15, 9.99 + 8e-15, 1e300 * (1 + 3e-15), 0]
    b = [0.3, 1, 1, 9.99, 9.99, 1e300, 1e-300]
    case = case_of({"y": "a = b"}, a=np.c_[a], b=np.c_[b])
    assert path_of(case, "y")[:, 0].tolist() == [1, 1, 0, 1, 0, 1, 0]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("IF(left > 0, 100, 0)", [100, 100, 0]),
        ("IF(2 * left[t-1] + 0 * x > 0, 100, 0) + (left[3] > 0)", [100, 100, 100]),
        ("(t = 3) * x * left", [0, 0, 0]),
        ("IFERROR(0 / left, 7)", [0, 0, 7]),
    ],
)
def test_a_sum_that_cancels_is_0_wherever_that_shows(formula, expected):
    lines = [pf.formula("left", "left[t-1] - x", opening=1), pf.formula("y", formula)]
    assert path_of(case_of(lines, x=np.full((2, 1), 1 / 3)), "y")[0].tolist() == expected


@pytest.mark.parametrize("hidden", ["MIN(bad, 1)", "1 / bad", "bad > 0", "EXP(-bad)", "bad[0]"])
def test_the_first_failure_is_found_though_its_reader_hides_it(hidden):
    x = np.ones((200, 3))
    x[130, 1] = x[170, 0] = 0
    case = case_of([pf.formula("bad", "1 / x", opening="x"), pf.formula("y", hidden)], x=x)
    assert compiled(case, Request(("y",))).failed == 130
