"""Turns LLVM IR into machine code for this processor, or for another."""

import ctypes
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import llvmlite.binding as llvm

Entry = Callable[[int], None]
"""A compiled function of one address. Python's other threads run while it does."""
_ENTRY = ctypes.CFUNCTYPE(None, ctypes.c_void_p)


@dataclass(frozen=True)
class Processor:
    triple: str
    name: str = "generic"
    features: str = ""

    @property
    def width(self) -> int:
        """How many numbers one instruction works on."""
        if self._has("avx512dq"):
            return 8
        return 4 if self._has("avx2") else 2

    @property
    def can_fuse(self) -> bool:
        """Whether one instruction multiplies and adds, with a single rounding."""
        return self._is_arm or self._has("fma")

    @property
    def can_round(self) -> bool:
        """Whether it rounds to whole numbers by itself. Otherwise LLVM would call the C library."""
        return self._is_arm or self._has("sse4.1")

    @property
    def _is_arm(self) -> bool:
        return self.triple.startswith(("aarch64", "arm64"))

    def _has(self, feature: str) -> bool:
        return f"+{feature}" in self.features.split(",")


@cache
def host() -> Processor:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        # A virtual machine may hide instructions that the processor's name would promise.
        return Processor(llvm.get_process_triple())
    return Processor(llvm.get_process_triple(), llvm.get_host_cpu_name(), features)


def target_machine(processor: Processor) -> llvm.TargetMachine:
    return llvm.Target.from_triple(processor.triple).create_target_machine(
        processor.name, processor.features, opt=1, jit=True
    )


class MachineCode:
    """Lives in memory only, and is freed with this object."""

    def __init__(self, source: str, processor: Processor) -> None:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        # Where the system forbids executable memory, this raises, and the first call would crash.
        llvm.check_jit_execution()
        _link_stack_probe()
        # The IR is written as it should run, so no optimisation passes are needed.
        with llvm.create_context() as context, llvm.parse_assembly(source, context) as module:
            module.triple = processor.triple
            module.verify()
            self._engine = llvm.create_mcjit_compiler(module, target_machine(processor))
            self._engine.finalize_object()
            # The IR takes far more memory than the machine code, and is done with.
            self._engine.remove_module(module)

    def entry(self, name: str) -> Entry:
        return _ENTRY(self._engine.get_function_address(name))


def _link_stack_probe() -> None:
    """On Windows, a function that needs more than a page of stack first calls this."""
    if sys.platform == "win32":
        probe = ctypes.WinDLL("ntdll")["__chkstk"]
        llvm.add_symbol("__chkstk", ctypes.cast(probe, ctypes.c_void_p).value)
