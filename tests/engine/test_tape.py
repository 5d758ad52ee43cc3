import numpy as np
import pytest

import profitframe as pf
from profitframe.engine import backends, tape
from profitframe.engine.backends import evaluate
from profitframe.engine.data import Request
from profitframe.engine.tape import run_tapes
from tests.support.files import error_of
from tests.support.random_models import TERM, random_model


@pytest.mark.parametrize("seed", range(60))
def test_tapes_agree_with_whole_tables_on_random_models(seed, monkeypatch):
    monkeypatch.setattr(tape, "WIDTH", 7)
    generator = np.random.default_rng(seed)
    shapes = [{"x": (22, TERM)}, {"k": (22, 1)}, {"y": (22, TERM), "k": (22, 1)}][seed % 3]
    inputs = {name: generator.normal(size=shape) for name, shape in shapes.items()}
    term = (1, 2, TERM, TERM, TERM)[seed % 5]
    case = random_model(seed, term, guarded_errors=False).assume(**inputs)._case
    # What is asked for decides how many periods of each line are kept.
    finals, paths = (tuple(generator.choice(list(case.model.items), n)) for n in (3, seed % 2))
    found = run_tapes(case.model, case.data, Request(finals, paths))
    whole = evaluate(case.model, case.data, set(case.model.lines), 0, 22)
    expected = {name: np.broadcast_to(whole.path(name), (term + 1, 22)) for name in finals + paths}
    for name in finals:
        np.testing.assert_allclose(found.finals[name], expected[name][-1], rtol=1e-9, atol=1e-11)
    for name in paths:
        np.testing.assert_allclose(found.paths[name], expected[name], rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize("term", [1, 2, 3, 4, 9])
def test_lines_that_repeat_another_keep_their_own_opening_values(term):
    lines = [
        pf.formula("grown", "grown[t-1] * x", opening="1"),
        pf.formula("same", "grown", opening="100"),
        pf.formula("before", "same[t-1]", opening="1000"),
        pf.formula("profit", "before[t-2] + same * same"),
    ]
    case = pf.build("custom", lines, term=term, hurdle_rate=0, x=np.array([[2], [3]]))._case
    found = run_tapes(case.model, case.data, Request(("profit",)))
    for x, profit in zip((2, 3), found.finals["profit"], strict=True):
        looked_back = {1: 1000, 2: 1000, 3: 100}.get(term, x ** (term - 3))
        assert profit == looked_back + x ** (2 * term)


@pytest.fixture
def always_tape(monkeypatch, numpy_only):
    monkeypatch.setattr(backends, "TAPE_FROM", 0)


def test_an_error_in_a_branch_that_is_not_taken_does_no_harm(always_tape):
    lines = {"profit": "IF(x = 0, 7, 1 / x)"}
    basis = pf.build("custom", lines, term=2, hurdle_rate=0, x=np.array([[0, 2], [4, 4]]))
    assert basis.measure("npv").tolist() == [7.5, 0.5]


@pytest.mark.parametrize("formula", ["1 / x", "1 / (t - 2)"])
def test_an_error_is_met_in_a_line_of_which_only_the_opening_is_read(formula, always_tape):
    lines = [pf.formula("unread", formula, opening="x"), pf.formula("profit", "unread[0]")]
    basis = pf.build("custom", lines, term=2, hurdle_rate=0, x=np.array([[1, 0], [1, 1]]))
    assert "Line unread has no value in year 2" in error_of(basis.measure, "npv")
