"""Processors to build kernels for, and ways to run a kernel or one of its functions."""

import platform

import numpy as np
import pytest

from profitframe.engine.backends import answer_with_totals
from profitframe.engine.data import Request
from profitframe.engine.kernel import build
from profitframe.engine.kernel.ir import Module
from profitframe.engine.kernel.machine import MachineCode, Processor, host
from profitframe.engine.kernel.run import run_kernel
from profitframe.engine.kernel.values import POINTER, REAL, WHOLE, Type
from profitframe.engine.totals import Totals
from tests.support.random_models import TERM

_X86 = pytest.mark.skipif(
    platform.machine().lower() not in ("x86_64", "amd64"), reason="needs an x86-64 processor"
)
_AVX2 = pytest.mark.skipif("+avx2" not in host().features, reason="needs AVX2")

RUNNABLE = [
    pytest.param(host(), id="host"),
    pytest.param(Processor(host().triple, "x86-64"), id="generic x86-64", marks=_X86),
    pytest.param(Processor(host().triple, "x86-64", "+avx2,+fma,+sse4.1"), id="AVX2", marks=_AVX2),
]


def on_arrays(operation, processor, *arrays):
    module = Module(processor)
    function = module.function("apply", POINTER)
    (frame,) = function.arguments
    addresses = [frame.offset(k).load(Type(POINTER)) for k in range(len(arrays) + 1)]
    with function.loop(frame.offset(len(addresses)).load(Type(WHOLE)), processor.width) as loop:
        result, *arguments = (address.offset(loop.count) for address in addresses)
        result.store(operation(*(a.load(Type(REAL, processor.width)) for a in arguments)))

    count = len(arrays[0])
    memory = np.ones((len(addresses), count + processor.width))
    memory[1:, :count] = arrays
    fields = np.array([*(row.ctypes.data for row in memory), count], dtype=np.int64)
    code = MachineCode(str(module), processor)
    code.entry("apply")(fields.ctypes.data)
    return memory[0, :count]


def random_case(seed, make):
    """A random model in which some inputs vary, over a count of scenarios that fills no vector."""
    generator = np.random.default_rng(seed)
    count = int(generator.choice([1, 3, 17, 65, 131]))
    basis = make(seed, int(generator.choice([2, 3, TERM, TERM])))
    draws = {
        "x": generator.normal(size=(count, TERM)),
        "y": generator.normal(size=(TERM, count)).T,
        "k": generator.normal(size=(count, 1)),
        "lag": generator.integers(1, 4, (count, 1)),
        "smoker": generator.choice(["Y", "n"], (count, 1)),
    }
    names = [name for name in draws if name in basis._case.model.inputs]
    varying = generator.choice(names, generator.integers(1, 4), replace=False)
    return basis.assume(**{str(name): draws[name] for name in varying})._case


def compiled(case, request, totals=None):
    """The kernel's own outcome, with no NumPy to fall back on."""
    totals = totals or Totals.none()
    kernel = build.kernel_for(case.program, case.data, request, totals.lines)
    return run_kernel(kernel, case.data, totals)


def assert_kernel_agrees(case, seed):
    """What is asked for decides how lines are kept, so that is random too."""
    generator = np.random.default_rng(seed)
    lines = list(case.model.items)
    paths, added = (generator.choice(lines, generator.choice([0, 2, 30])).tolist() for _ in "12")
    starts = np.unique([0, *generator.integers(0, case.scenarios, 2)])
    totals = Totals(tuple(added), generator.random(case.scenarios), starts)
    request = Request(tuple(lines), tuple(paths))

    outcome = compiled(case, request, totals)
    assert outcome.failed is None
    with np.errstate(all="ignore"):
        expected, sums = answer_with_totals(case, request, totals, compiled=False)
    for ours, theirs in zip((*outcome.answer, outcome.sums), (*expected, sums), strict=True):
        assert ours.keys() == theirs.keys()
        for name in ours:
            found, wanted = (
                np.where(np.isfinite(x[name]), x[name], np.nan) for x in (ours, theirs)
            )
            np.testing.assert_allclose(found, wanted, rtol=1e-9, atol=1e-10, err_msg=name)
