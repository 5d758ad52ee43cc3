"""Writes LLVM IR as text, which is several times quicker than building it with `llvmlite.ir`."""

import itertools
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from profitframe.engine.kernel.machine import Processor
from profitframe.engine.kernel.values import REAL, WHOLE, Type, Value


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
