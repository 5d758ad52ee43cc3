"""Registers of LLVM IR. Arithmetic on a `Value` adds an instruction to its function."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from profitframe.engine.kernel.ir import Function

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
