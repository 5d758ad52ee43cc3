import re

import llvmlite.binding as llvm
import numpy as np
import pytest

import profitframe as pf
from profitframe.engine.data import Request
from profitframe.engine.kernel import build
from profitframe.engine.kernel.machine import Processor, host, target_machine
from tests.support.random_models import TERM, model_of_every_form

# On Windows, llvmlite compiles to ELF in memory.
TARGETS = [
    Processor("x86_64-unknown-linux-gnu", "x86-64"),
    Processor("x86_64-pc-windows-msvc-elf", "x86-64"),
    Processor("x86_64-pc-windows-msvc-elf", "skylake-avx512", "+avx512dq,+avx2,+fma,+sse4.1"),
    Processor("aarch64-unknown-linux-gnu"),
    Processor("aarch64-pc-windows-msvc-elf"),
    Processor("arm64-apple-darwin", "apple-m1"),
]


def source_of(case, processor, lines):
    plan = build.plan_for(case.program, case.data, Request(lines), lines[:1])
    return plan.source(processor, plan.widths(processor, case.periods))


@pytest.mark.parametrize("processor", TARGETS, ids=lambda each: f"{each.triple} {each.name}")
def test_it_builds_for_other_machines_and_needs_no_library_there(processor):
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    more = {"more": "MOD(x, 3) + INT(x) + LN(ABS(x)) + EXP(x) + SQRT(ABS(x)) ^ x"}
    case = model_of_every_form(1).assume(more, x=np.ones((2, TERM)))._case
    module = llvm.parse_assembly(source_of(case, processor, tuple(case.model.items)))
    module.triple = processor.triple
    assembly = target_machine(processor).emit_assembly(module)

    calls = r"(?:movabsq\s+\$|\bcallq\s+|\tbl\s+|adrp\s+\w+, (?::got:)?)_?([A-Za-z_]\w*)"
    called = {name for name in re.findall(calls, assembly) if "CPI" not in name}
    own = {function.name for function in module.functions}
    assert called & own
    assert called - own <= {"_chkstk"}


def test_no_text_of_the_users_reaches_the_source():
    lines = {"secret_line": 'secret_input * 2 + (kind = "secret")', "unwanted": "secret_input^77.5"}
    case = pf.build("custom", lines, term=2, secret_input=np.ones((2, 1)), kind="secret")._case
    source = source_of(case, host(), ("secret_line",))
    assert "secret" not in source
    assert np.array(77.5, ">d").tobytes().hex() not in source


def test_new_values_and_terms_need_no_new_kernel(spva):
    def kernel(**inputs):
        case = spva.assume(**inputs)._case
        return build.kernel_for(case.program, case.data, Request((case.model.earnings,)), ())

    first = kernel(term=30, earned_rate=np.zeros((5, 30)))
    assert kernel(term=20, earned_rate=np.full((9, 20), 0.1), tax_rate=0.2) is first


def test_functions_stay_short_however_long_the_model():
    """That is what keeps the time to compile in line with the number of lines."""

    def longest(count):
        lines = {f"a{k}": f"a{k}[t-1] + EXP(a{k - 1} / SUM(a{k - 1}))" for k in range(1, count)}
        case = pf.build("custom", lines, term=2, a0=np.ones((2, 2)))._case
        functions = source_of(case, host(), (f"a{count - 1}",)).split("define")
        return max(text.count(" = ") for text in functions)

    assert longest(200) < 2 * longest(20)
