import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import profitframe as pf
from profitframe.engine.backends import answer
from profitframe.engine.data import Request
from tests.support.files import TEMPLATES, error_of
from tests.support.random_models import TERM, random_model


@pytest.mark.parametrize("seed", range(6))
def test_compiled_and_numpy_agree_on_random_models(seed):
    generator = np.random.default_rng(seed)
    shapes = [{"x": (150, TERM)}, {"k": (150, 1)}, {"y": (150, TERM), "k": (150, 1)}][seed % 3]
    inputs = {name: generator.normal(size=shape) for name, shape in shapes.items()}
    terms = (3, TERM) if seed < 3 else (1, 2, TERM)
    for term in terms:
        case = random_model(seed, terms[0]).assume(term=term, **inputs)._case
        lines = tuple(case.model.items)
        # Asking for no paths lets the kernel keep only lagged values, which is another route.
        request = Request(lines, lines if seed % 2 else ())
        compiled, plain = (answer(case, request, compiled) for compiled in (True, False))
        for ours, theirs in zip(compiled, plain, strict=True):
            assert ours.keys() == theirs.keys()
            for name in ours:
                np.testing.assert_allclose(
                    ours[name], theirs[name], rtol=1e-9, atol=1e-11, err_msg=name
                )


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
        "basis.simulate(1000); print({'numba', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    assert start(code).communicate()[0].split() == ["False", "set()"]
