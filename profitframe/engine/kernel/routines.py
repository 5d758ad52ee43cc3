"""The functions that a kernel's loops call. Each works through one block of scenarios."""

from profitframe.engine.kernel.frame import Field, InputField
from profitframe.engine.kernel.ir import POINTER, REAL, WHOLE, Module, Type, Value
from profitframe.engine.kernel.operations import ELEMENTWISE
from profitframe.formula.primitives import Op

_LINE = 8  # numbers in one line of the processor's cache


def count_in(frame: Value, position: int) -> Value:
    return frame.offset(position).load(Type(WHOLE))


def address_in(frame: Value, position: int) -> Value:
    return frame.offset(position).load(Type(POINTER))


def routine_width(module: Module) -> int:
    """Two vectors at a time, since each step of a series waits for the one before."""
    return 2 * module.processor.width


def elementary_routine(module: Module, op: Op, arity: int) -> str:
    """The name of a function of (count, result, *arguments)."""
    name = f"block_{op.name.lower()}"
    if name not in module.functions:
        function = module.function(name, WHOLE, *[POINTER] * (arity + 1))
        count, result, *arguments = function.arguments
        vector = Type(REAL, routine_width(module))
        with function.loop(count, vector.width) as lane:
            values = [argument.offset(lane.count).load(vector) for argument in arguments]
            result.offset(lane.count).store(ELEMENTWISE[op](*values))
    return name


def input_routine(module: Module, lanes: int) -> str:
    """The name of a function of (frame, input's fields, period, result)."""
    name = f"input_{lanes}"
    if name in module.functions:
        return name
    function = module.function(name, POINTER, POINTER, WHOLE, POINTER)
    frame, fields, period, result = function.arguments
    repeat, elapsed = count_in(fields, InputField.REPEAT), period - 1
    row = function.rarely(repeat > 1, lambda: elapsed / repeat, elapsed)
    row = row.at_most(count_in(fields, InputField.LAST_ROW))
    row_stride = count_in(fields, InputField.ROW_STRIDE)
    source = address_in(fields, InputField.ADDRESS).offset(row * row_stride)
    if lanes == 1:
        result.store(source.load(Type(REAL)))
        return name

    first, stride = count_in(frame, Field.BLOCK), count_in(fields, InputField.SCENARIO_STRIDE)
    source = source.offset(first * stride)
    left = count_in(frame, Field.SCENARIOS) - first
    is_full = left >= lanes
    vector = Type(REAL, module.processor.width)
    with function.when(is_full & stride.equals(1)):
        for lane in range(0, lanes, vector.width):
            result.offset(lane).store(source.offset(lane).load(vector))
        _prefetch(source.offset(row_stride * 4), lanes)
    with function.when(is_full & stride.differs(1)):
        with function.loop(lanes, _LINE) as line:
            for place in (line.count + each for each in range(_LINE)):
                result.offset(place).store(source.offset(place * stride).load(Type(REAL)))
        # Each scenario's periods lie side by side, so the rows between them cover the next block.
        _prefetch(source.offset(stride * lanes + row * (lanes - 1)), lanes)
    # The lanes past the last scenario repeat it.
    with function.when(~is_full), function.loop(lanes) as each:
        number = source.offset(each.count.at_most(left - 1) * stride).load(Type(REAL))
        result.offset(each.count).store(number)
    return name


def _prefetch(start: Value, count: int) -> None:
    for position in range(0, count, _LINE):
        start.function.prefetch(start.offset(position))
