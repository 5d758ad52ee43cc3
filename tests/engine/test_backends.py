import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import profitframe as pf
from profitframe.engine import backends
from profitframe.engine.backends import answer, answer_with_totals
from profitframe.engine.data import Request
from profitframe.engine.kernel import build
from profitframe.engine.totals import Totals
from tests.support.files import ROOT, TEMPLATES, error_of


@pytest.fixture(scope="module")
def paths(spva):
    rates = np.expm1(np.random.default_rng(1).normal(0.06, 0.1, (100_000, 30)))
    return spva.assume(term=30, earned_rate=rates), rates


def test_results_do_not_depend_on_threads_chunks_or_batch(spva, paths, monkeypatch):
    basis, rates = paths
    by_threads = []
    for threads in ("1", "3"):
        monkeypatch.setenv("PROFITFRAME_THREADS", threads)
        by_threads.append(basis.measure("npv"))
    assert by_threads[0].equals(by_threads[1])

    monkeypatch.setenv("PROFITFRAME_BACKEND", "numpy")
    whole = basis.measure("npv")
    np.testing.assert_allclose(whole, by_threads[0], rtol=1e-9, atol=1e-9)
    assert spva.assume(term=30, earned_rate=rates[77_777]).run().measures.npv == whole[77_777]


def test_numpy_memory_does_not_grow_with_lines(paths, numpy_only):
    tracemalloc.start()
    paths[0].measure("npv")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 150e6  # every line of every scenario would be 1,600 MB


def test_both_back_ends_report_the_same_first_failure(monkeypatch):
    lines = {
        "hidden": "MIN(1 / x, 5)",
        "unused_branch": "LN(y)",
        "looked_up": "LOOKUP(table, z)",
        "profit": "hidden + IF(x > 9, unused_branch, 0) + (looked_up > 0)"
        " + IF(y > 9, 1 / (x - 1), 0)",
    }
    ones = {name: np.ones((200, 3)) for name in "xyz"}
    basis = pf.build("custom", lines, term=3, hurdle_rate=0, table={1: 0.5, 2: 0.6}, **ones)
    for name, value, expected in [
        ("x", 0, "Line hidden has no value in year 2, scenario 130: it divides by zero"),
        ("y", -1, "Line unused_branch has no value in year 2, scenario 130: LN needs"),
        ("z", 3, 'scenario 130: the table "table" has no value for age 3. It covers age 1 to 2'),
        ("z", 1.5, "no value for age 1.5"),
    ]:
        spoiled = np.ones((200, 3))
        spoiled[130, 1] = spoiled[170, 0] = value
        for backend in ("numpy", "numba"):
            monkeypatch.setenv("PROFITFRAME_BACKEND", backend)
            assert expected in error_of(basis.assume(**{name: spoiled}).measure, "npv")
    assert basis.measure("npv").tolist() == [6] * 200


def test_an_error_in_a_running_total_is_caught(monkeypatch):
    monkeypatch.setenv("PROFITFRAME_BACKEND", "numba")
    lines = {"kept": "kept[t-1] + 1 / x", "profit": "MIN(kept[t-1], 1)"}
    basis = pf.build("custom", lines, term=3, hurdle_rate=0, x=np.array([[1, 1, 1], [0, 1, 1]]))
    assert "Line kept has no value in year 1, scenario 1" in error_of(basis.measure, "npv")


def test_a_rule_stops_the_kernel_too(spva, monkeypatch):
    monkeypatch.setenv("PROFITFRAME_BACKEND", "numba")
    lapses = pd.Series([0.1, 0.995], index=pd.Index(["calm", "panic"], name="scenario"))
    assert "year 1, scenario panic: lapses" in error_of(
        spva.assume(lapse_rate=lapses).measure, "npv"
    )


def start(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.Popen(
        command, env=os.environ | environment, stdout=subprocess.PIPE, text=True
    )


def test_a_small_run_imports_nothing_heavy(tmp_path):
    code = (
        f"import sys, profitframe as pf; basis = pf.load({str(TEMPLATES / 'spva.xlsx')!r});"
        f"basis.run().to_excel({str(tmp_path / 'out.xlsx')!r}); print('pandas' in sys.modules);"
        "basis.simulate(1000); print({'llvmlite', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    assert start(code).communicate()[0].split() == ["False", "set()"]


def test_a_long_chain_of_lagged_lines(monkeypatch):
    monkeypatch.setenv("PROFITFRAME_BACKEND", "numba")
    rates = np.random.default_rng(1).normal(0.03, 0.1, (3, 120))
    case = pf.load(ROOT / "tests/faults/chain-300.xlsx").assume(r=pf.by_period(rates))._case
    state = np.zeros((300, 3))
    for rate in rates.T:
        state[0] += rate
        for k in range(1, 300):
            state[k] = state[k - 1] * 0.5 + state[k] * 0.5
    assert answer(case, Request(("l299",))).finals["l299"].tolist() == state[-1].tolist()


@pytest.mark.parametrize("compiled", [False, True])
def test_totals_by_run(compiled, monkeypatch):
    monkeypatch.setattr(backends, "CHUNK_VALUES", 12)
    lines = [pf.formula("y", "x * t", opening="x"), pf.formula("same", "t")]
    case = pf.build("custom", lines, term=2, x=np.c_[[1, 2, 3, 4, 5]])._case
    totals = Totals(("y", "same"), np.array([1, 10, 100, 0, 2.0]), np.array([0, 3]))
    _, sums = answer_with_totals(case, Request(), totals, compiled)
    assert sums["y"].tolist() == [[321, 321, 642], [10, 10, 20]]
    assert sums["same"].tolist() == [[0, 111, 222], [0, 2, 4]]


def test_numpy_runs_with_a_warning_where_the_kernel_cannot_be_built(spva, monkeypatch):
    def forbidden(*_):
        raise OSError("cannot allocate executable memory")

    expected = spva.simulate(50).npv["mean"]
    monkeypatch.setattr(build, "kernel_for", forbidden)
    monkeypatch.setattr(backends, "_kernel_faults", [])
    monkeypatch.setenv("PROFITFRAME_BACKEND", "numba")
    with pytest.warns(RuntimeWarning, match="NumPy did the work"):
        simulation = spva.simulate(50)
    assert simulation.npv["mean"] == expected
    assert "cannot allocate executable memory" in " ".join(simulation.to_dict()["warnings"])


@pytest.mark.filterwarnings("error")
def test_a_long_model_of_which_little_varies_is_not_compiled(monkeypatch):
    monkeypatch.setattr(build, "kernel_for", None)
    lines = {f"a{k}": f"a{k - 1} * 2 - a{k - 1}" for k in range(1, 1000)}
    lines |= {"a0": "t", "profit": "a999 * x"}
    basis = pf.build("custom", lines, term=10, hurdle_rate=0, x=np.full((100_000, 1), 2))
    assert set(basis.measure("npv")) == {110}
