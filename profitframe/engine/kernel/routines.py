"""The functions that a kernel's loops call. Each works through one block of scenarios."""

import operator
from contextlib import AbstractContextManager, nullcontext
from functools import reduce

from profitframe.engine.kernel.frame import Field, InputField
from profitframe.engine.kernel.ir import Module
from profitframe.engine.kernel.machine import Processor
from profitframe.engine.kernel.operations import ELEMENTWISE
from profitframe.engine.kernel.values import POINTER, REAL, WHOLE, Type, Value
from profitframe.formula.primitives import Op

_SIGNALLING_NAN = 0x7FF0_0000_0000_0001
_LINE = 8  # numbers in one line of the processor's cache


def count_in(frame: Value, position: int) -> Value:
    return frame.offset(position).load(Type(WHOLE))


def address_in(frame: Value, position: int) -> Value:
    return frame.offset(position).load(Type(POINTER))


def routine_width(processor: Processor) -> int:
    """Two vectors at a time, since each step of a series waits for the one before."""
    return 2 * processor.width


def elementary_routine(module: Module, op: Op, arity: int, remembers: bool) -> str:
    """The name of a function of (count, result, *arguments).

    One that `remembers` also takes memory for each argument's last values, and leaves the result
    alone where they have not changed. In a monthly model, many rates change only once a year.
    """
    name = f"block_{op.name.lower()}_{int(remembers)}"
    if name in module.functions:
        return name
    function = module.function(name, WHOLE, *[POINTER] * (1 + arity * (2 if remembers else 1)))
    count, *starts = function.arguments
    vector = Type(REAL, routine_width(module.processor))
    with function.loop(count, vector.width) as lane:
        result, *addresses = (start.offset(lane.count) for start in starts)
        values = [address.load(vector) for address in addresses[:arity]]
        needed: AbstractContextManager[None] = nullcontext()
        if remembers:
            changes = map(_replace, addresses[arity:], values)
            needed = function.when(reduce(operator.or_, changes).any())
        with needed:
            result.store(ELEMENTWISE[op](*values))
    return name


def _replace(memory: Value, value: Value) -> Value:
    """Whether that changed it. Fresh memory stands for a NaN that no arithmetic gives."""
    bits = value.reinterpret(WHOLE) ^ _SIGNALLING_NAN
    before = memory.load(bits.type)
    memory.store(bits)
    return before.differs(bits)


def input_routine(module: Module, lanes: int, remembers: bool) -> str:
    """The name of a function of (frame, input's fields, period, result).

    One that `remembers` also takes memory for where it last read, and does not read there again.
    """
    name = f"input_{lanes}_{int(remembers)}"
    if name in module.functions:
        return name
    function = module.function(name, POINTER, POINTER, WHOLE, *[POINTER] * (2 if remembers else 1))
    frame, fields, period, result, *memory = function.arguments
    repeat, elapsed = count_in(fields, InputField.REPEAT), period - 1
    row = function.either(repeat > 1, lambda: elapsed / repeat, lambda: elapsed)
    row = row.at_most(count_in(fields, InputField.LAST_ROW))
    row_stride = count_in(fields, InputField.ROW_STRIDE)
    source = address_in(fields, InputField.ADDRESS).offset(row * row_stride)
    if lanes == 1:
        result.store(source.load(Type(REAL)))
        return name

    first, stride = count_in(frame, Field.BLOCK), count_in(fields, InputField.SCENARIO_STRIDE)
    source = source.offset(first * stride)
    needed: AbstractContextManager[None] = nullcontext()
    if remembers:
        needed = function.when(_replace(memory[0], source.convert("ptrtoint", WHOLE)))
    with needed:
        _copy_row(source, stride, count_in(frame, Field.SCENARIOS) - first, result, lanes)
        # Send for as much of the next block. If each scenario's periods lie side by side, the
        # rows cover that block between them.
        along = (row_stride.equals(1)).choose(row * (lanes - 1), 0)
        _prefetch(source.offset(stride * lanes + along), lanes)
    return name


def _copy_row(source: Value, stride: Value, left: Value, result: Value, lanes: int) -> None:
    function = source.function
    is_full, vector = left >= lanes, Type(REAL, function.module.processor.width)
    with function.when(is_full & stride.equals(1)):
        for lane in range(0, lanes, vector.width):
            result.offset(lane).store(source.offset(lane).load(vector))
    with function.when(is_full & stride.differs(1)), function.loop(lanes, vector.width) as line:
        numbers = source.offset(line.count * stride).gather_every(stride, vector.width)
        result.offset(line.count).store(numbers)
    # The lanes past the last scenario repeat it.
    with function.when(~is_full), function.loop(lanes) as each:
        number = source.offset(each.count.at_most(left - 1) * stride).load(Type(REAL))
        result.offset(each.count).store(number)


def _prefetch(start: Value, count: int) -> None:
    for position in range(0, count, _LINE):
        start.function.prefetch(start.offset(position))
