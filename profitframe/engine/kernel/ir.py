"""Writes LLVM IR as text, which is several times quicker than building it with `llvmlite.ir`.

A `Value` stands for a register. Arithmetic on it adds an instruction to its function.
"""

import itertools
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from profitframe.engine.kernel.machine import Processor

REAL, WHOLE, FLAG, POINTER = "double", "i64", "i1", "ptr"

_ARITHMETIC = {
    REAL: {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"},
    WHOLE: {"+": "add", "-": "sub", "*": "mul", "/": "sdiv", "&": "and", "|": "or", "^": "xor"}
    | {"<<": "shl", ">>": "ashr"},
    FLAG: {"&": "and", "|": "or", "^": "xor"},
}
_TESTS = {
    REAL: {"<": "fcmp olt", "<=": "fcmp ole", "=": "fcmp oeq", "<>": "fcmp une"},
    WHOLE: {"<": "icmp slt", "<=": "icmp sle", "=": "icmp eq", "<>": "icmp ne"},
}


class Type(NamedTuple):
    element: str
    width: int = 1

    def __str__(self) -> str:
        return self.element if self.width == 1 else f"<{self.width} x {self.element}>"

    def of(self, element: str) -> "Type":
        return Type(element, self.width)


class Value:
    __slots__ = ("function", "name", "type")

    def __init__(self, function: "Function", type_: Type, name: str) -> None:
        self.function = function
        self.type = type_
        self.name = name

    def __str__(self) -> str:
        return f"{self.type} {self.name}"

    def like(self, other: "Operand") -> "Value":
        """`other`, or a constant of this value's type."""
        return other if isinstance(other, Value) else self.function.constant(self.type, other)

    def _apply(self, symbol: str, other: "Operand") -> "Value":
        instruction = _ARITHMETIC[self.type.element][symbol]
        return self.function.emit(self.type, f"{instruction} {self}, {self.like(other).name}")

    def _test(self, symbol: str, other: "Operand") -> "Value":
        instruction = _TESTS[self.type.element][symbol]
        text = f"{instruction} {self}, {self.like(other).name}"
        return self.function.emit(self.type.of(FLAG), text)

    def __add__(self, other: "Operand") -> "Value":
        return self._apply("+", other)

    def __sub__(self, other: "Operand") -> "Value":
        return self._apply("-", other)

    def __rsub__(self, other: float) -> "Value":
        return self.like(other) - self

    def __mul__(self, other: "Operand") -> "Value":
        return self._apply("*", other)

    def __truediv__(self, other: "Operand") -> "Value":
        return self._apply("/", other)

    def __rtruediv__(self, other: float) -> "Value":
        return self.like(other) / self

    def __and__(self, other: "Operand") -> "Value":
        return self._apply("&", other)

    def __or__(self, other: "Operand") -> "Value":
        return self._apply("|", other)

    def __xor__(self, other: "Operand") -> "Value":
        return self._apply("^", other)

    def __invert__(self) -> "Value":
        return self ^ -1

    def __lshift__(self, places: int) -> "Value":
        return self._apply("<<", places)

    def __rshift__(self, places: int) -> "Value":
        return self._apply(">>", places)

    def __neg__(self) -> "Value":
        return self.function.emit(self.type, f"fneg {self}")

    def __abs__(self) -> "Value":
        return self.intrinsic("fabs")

    def __lt__(self, other: "Operand") -> "Value":
        return self._test("<", other)

    def __le__(self, other: "Operand") -> "Value":
        return self._test("<=", other)

    def __gt__(self, other: "Operand") -> "Value":
        return self.like(other) < self

    def __ge__(self, other: "Operand") -> "Value":
        return self.like(other) <= self

    def equals(self, other: "Operand") -> "Value":
        return self._test("=", other)

    def differs(self, other: "Operand") -> "Value":
        return self._test("<>", other)

    def is_nan(self) -> "Value":
        return self.differs(self)

    def choose(self, chosen: "Operand", otherwise: "Operand") -> "Value":
        """Of a flag: `chosen` where it is set. Two plain numbers are taken as reals."""
        typed = [option for option in (chosen, otherwise) if isinstance(option, Value)]
        model = typed[0] if typed else self.function.constant(self.type.of(REAL), 0)
        text = f"select {self}, {model.like(chosen)}, {model.like(otherwise)}"
        return self.function.emit(model.type, text)

    def at_most(self, limit: "Operand") -> "Value":
        """NaN stays as it is, here and in `at_least`."""
        return (self > limit).choose(limit, self)

    def at_least(self, limit: "Operand") -> "Value":
        return (self < limit).choose(limit, self)

    def convert(self, instruction: str, element: str) -> "Value":
        type_ = self.type.of(element)
        return self.function.emit(type_, f"{instruction} {self} to {type_}")

    def reinterpret(self, element: str) -> "Value":
        return self.convert("bitcast", element)

    def intrinsic(self, name: str, *others: "Operand") -> "Value":
        """One of LLVM's own functions, whose arguments and result are all of this type."""
        suffix = "f64" if self.type.width == 1 else f"v{self.type.width}f64"
        arguments = [self, *map(self.like, others)]
        return self.function.intrinsic(self.type, f"{name}.{suffix}", *arguments)

    def spread(self, width: int) -> "Value":
        """One value in every place of a vector."""
        if self.type.width == width:
            return self
        type_, emit = Type(self.type.element, width), self.function.emit
        if not self.name.startswith("%"):
            return Value(self.function, type_, f"splat ({self})")
        first = emit(type_, f"insertelement {type_} poison, {self}, i64 0")
        return emit(
            type_, f"shufflevector {first}, {type_} poison, <{width} x i32> zeroinitializer"
        )

    def any(self) -> "Value":
        if self.type.width == 1:
            return self
        return self.function.intrinsic(Type(FLAG), f"vector.reduce.or.v{self.type.width}i1", self)

    def greatest(self) -> "Value":
        if self.type.width == 1:
            return self
        # Numbers that are not negative are in the same order as their bits.
        name = f"vector.reduce.smax.v{self.type.width}i64"
        return self.function.intrinsic(Type(WHOLE), name, self.reinterpret(WHOLE)).reinterpret(REAL)

    def offset(self, count: "Operand") -> "Value":
        """Of a pointer: `count` numbers further on. A vector of counts gives one of pointers."""
        if not isinstance(count, Value):
            count = self.function.whole(int(count))
        return self.function.emit(count.type.of(POINTER), f"getelementptr double, {self}, {count}")

    def load(self, type_: Type) -> "Value":
        return self.function.emit(type_, f"load {type_}, {self}, align 8")

    def store(self, value: "Value") -> None:
        self.function.code.append(f"store {value}, {self}, align 8")

    def gather_every(self, stride: "Value", width: int) -> "Value":
        """Of a pointer: a vector of numbers that lie `stride` apart."""
        vector = Value(self.function, Type(REAL, width), "poison")
        for place in range(width):
            number = self.offset(stride * place).load(Type(REAL))
            vector = self.function.emit(
                vector.type, f"insertelement {vector}, {number}, i64 {place}"
            )
        return vector

    def gather(self) -> "Value":
        """Of a vector of pointers: the number at each."""
        type_, function = self.type.of(REAL), self.function
        if type_.width == 1:
            return self.load(type_)
        alignment = function.constant(Type("i32"), 8)
        everywhere = function.constant(type_.of(FLAG), 1)
        name = f"masked.gather.v{type_.width}f64.v{type_.width}p0"
        unused = Value(function, type_, "poison")
        return function.intrinsic(type_, name, self, alignment, everywhere, unused)


Operand = Value | float


class Loop:
    def __init__(self, count: Value) -> None:
        self.count = count
        self.carried = count
        """Assign to this the value for the next round, or for after the last."""
        self.is_unsettled: Value | None = None
        """A flag that the body may set, to leave early when it is false."""


class Function:
    def __init__(self, module: "Module", name: str, parameters: tuple[str, ...]) -> None:
        self.module = module
        self.name = name
        self.arguments = [Value(self, Type(p), f"%a{k}") for k, p in enumerate(parameters)]
        self.code: list[str] = []
        self._head = ["start:"]
        self._label = "start"
        self._numbers = itertools.count()

    def emit(self, type_: Type, instruction: str) -> Value:
        name = f"%v{next(self._numbers)}"
        self.code.append(f"{name} = {instruction}")
        return Value(self, type_, name)

    def constant(self, type_: Type, number: float) -> Value:
        is_real = type_.element == REAL
        text = "0x" + struct.pack(">d", number).hex() if is_real else str(int(number))
        return Value(self, type_, text if type_.width == 1 else f"splat ({type_.element} {text})")

    def whole(self, number: int) -> Value:
        return self.constant(Type(WHOLE), number)

    def positions(self, width: int) -> Value:
        """0, 1, 2 and so on."""
        return Value(self, Type(WHOLE, width), f"<{', '.join(f'i64 {k}' for k in range(width))}>")

    def intrinsic(self, result: Type, name: str, *arguments: Value) -> Value:
        types = ", ".join(str(argument.type) for argument in arguments)
        self.module.declarations[f"declare {result} @llvm.{name}({types})"] = None
        return self.emit(result, f"call {result} @llvm.{name}({', '.join(map(str, arguments))})")

    def call(self, name: str, *arguments: Value) -> None:
        self.code.append(f"call void @{name}({', '.join(map(str, arguments))})")

    @contextmanager
    def at_head(self) -> Iterator[None]:
        """Instructions written meanwhile go before all others, so any may use their results."""
        body, self.code = self.code, self._head
        yield
        self.code = body

    def _begin(self, label: str) -> None:
        self.code.append(f"{label}:")
        self._label = label

    @contextmanager
    def loop(self, stop: Value | int, step: int = 1, start: Value | None = None) -> Iterator[Loop]:
        """Counts from 0 while below `stop`, carrying a value from `start`. It always runs once."""
        before, label = self._label, f"loop{len(self.code)}"
        self.code.append(f"br label %{label}")
        self._begin(label)
        head = len(self.code)
        loop = Loop(self.emit(Type(WHOLE), f"phi i64 [0, %{before}]"))
        if start:
            loop.carried = self.emit(start.type, f"phi {start.type} [{start.name}, %{before}]")
        yield loop
        following = loop.count + step
        self.code[head] += f", [{following.name}, %{self._label}]"
        if start:
            self.code[head + 1] += f", [{loop.carried.name}, %{self._label}]"
        again = following < stop
        if loop.is_unsettled:
            again &= loop.is_unsettled
        self.code.append(f"br {again}, label %{label}, label %after.{label}")
        self._begin(f"after.{label}")

    @contextmanager
    def when(self, flag: Value) -> Iterator[None]:
        label = f"when{len(self.code)}"
        self.code.append(f"br {flag}, label %{label}, label %after.{label}")
        self._begin(label)
        yield
        self.code.append(f"br label %after.{label}")
        self._begin(f"after.{label}")

    def either(self, flag: Value, chosen: Callable[[], Value], other: Callable[[], Value]) -> Value:
        """As `Value.choose`, but only one of the two is worked out."""
        label, sources = f"either{len(self.code)}", []
        self.code.append(f"br {flag}, label %{label}.0, label %{label}.1")
        for number, work_out in enumerate((chosen, other)):
            self._begin(f"{label}.{number}")
            result = work_out()
            sources.append(f"[{result.name}, %{self._label}]")
            self.code.append(f"br label %after.{label}")
        self._begin(f"after.{label}")
        return self.emit(result.type, f"phi {result.type} {', '.join(sources)}")

    def prefetch(self, address: Value) -> None:
        """Only a hint to the processor, so an address past the end of an array does no harm."""
        self.module.declarations["declare void @llvm.prefetch.p0(ptr, i32, i32, i32)"] = None
        self.code.append(f"call void @llvm.prefetch.p0({address}, i32 0, i32 3, i32 1)")

    def __str__(self) -> str:
        header = f"define void @{self.name}({', '.join(map(str, self.arguments))}) #0 {{"
        return "\n".join([header, *self._head, *self.code, "ret void", "}"])


class Module:
    """Functions take only pointers and whole numbers, which every platform passes in one way."""

    def __init__(self, processor: Processor) -> None:
        self.processor = processor
        self.functions: dict[str, Function] = {}
        self.declarations: dict[str, None] = {}

    def function(self, name: str, *parameters: str) -> Function:
        self.functions[name] = Function(self, name, parameters)
        return self.functions[name]

    def __str__(self) -> str:
        attributes = "attributes #0 = { nounwind }"
        return "\n".join([*map(str, self.functions.values()), *self.declarations, attributes])
