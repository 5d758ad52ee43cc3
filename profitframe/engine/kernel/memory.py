"""How generated kernels get their scratch memory, and bring inputs into it."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from profitframe.engine.kernel.loops import LANES
from profitframe.engine.kernel.runtime import inlined

_CACHE_LINE = 64
_ROW_BYTES = 8 * LANES


def _type_prefetch(_context: Any, _address: Any) -> tuple[Any, Callable[..., None]]:
    def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        reading, kept_close, as_data = word(0), word(3), word(1)
        builder.call(hint, [builder.inttoptr(arguments[0], pointer), reading, kept_close, as_data])

    return numba.void(numba.int64), emit


# Only a hint to the processor, so an address past the end of an array does no harm.
_prefetch = intrinsic(_type_prefetch)


@inlined
def aligned_zeros(size: int) -> Any:
    """Starting on a cache line, so that no vector straddles two."""
    memory = np.zeros(size + 8)
    start = -(np.int64(memory.ctypes.data) // 8) % 8
    return memory[start : start + size]


@inlined
def input_row(period: int, last: int, repeat: int, rows: int) -> int:
    """The row after an input's last stands for 0, which is its value outside the projection."""
    row = period - 1 if repeat == 1 else (period - 1) // repeat
    return min(row, rows - 1) if 1 <= period <= last else rows


@inlined
def load_row(values: Any, row: int, first: int, used: int, scratch: Any, offset: int) -> None:
    """Copy one row of a block's scenarios, and send for as much of the next block."""
    if row == len(values):
        for j in range(used):
            scratch[offset + j] = 0.0
        return
    # Whether periods or scenarios lie side by side, the rows between them cover that block.
    row_stride, scenario_stride = values.strides
    ahead = (first + LANES) * scenario_stride + row * max(row_stride, _ROW_BYTES)
    for line in range(0, _ROW_BYTES, _CACHE_LINE):
        _prefetch(np.int64(values.ctypes.data) + ahead + line)
    for j in range(used):
        scratch[offset + j] = values[np.uint64(row), np.uint64(first + j)]
