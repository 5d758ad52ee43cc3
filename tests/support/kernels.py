"""Processors to build kernels for, and a way to run one of the kernel's functions by itself."""

import platform

import numpy as np
import pytest

from profitframe.engine.kernel.ir import POINTER, REAL, WHOLE, Module, Type
from profitframe.engine.kernel.machine import MachineCode, Processor, host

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
