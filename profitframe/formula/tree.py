"""The expression tree that NumPy, Excel, the compiled kernel and `explain` all read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from profitframe.formula.functions import Operation

T = TypeVar("T")


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Period:
    """`t`."""


@dataclass(frozen=True)
class Ref:
    """`x`, `x[t-1]` or `x[t+1]`."""

    name: str
    shift: int = 0


@dataclass(frozen=True)
class At:
    """`x[1]`."""

    name: str
    period: int


@dataclass(frozen=True)
class Total:
    """`SUM(x)`, over periods 1 to the last."""

    name: str


@dataclass(frozen=True, eq=False)
class Apply:
    operation: Operation
    arguments: tuple["Node", ...]


@dataclass(frozen=True, eq=False)
class Lookup:
    """`LOOKUP(table, row)` or `LOOKUP(table, row, column)`."""

    table: str
    arguments: tuple["Node", ...]


Reference = Ref | At | Total
Leaf = Number | Period | Reference
Branch = Apply | Lookup
Node = Leaf | Branch


@dataclass(frozen=True, eq=False)
class Formula:
    root: Node

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        """Every node, each after its arguments."""
        pending, backwards = [self.root], []
        while pending:
            backwards.append(node := pending.pop())
            if isinstance(node, Branch):
                pending.extend(node.arguments)
        return tuple(reversed(backwards))

    @cached_property
    def references(self) -> tuple[Reference, ...]:
        return tuple(dict.fromkeys(node for node in self.nodes if isinstance(node, Reference)))

    @property
    def tables(self) -> list[str]:
        return [node.table for node in self.nodes if isinstance(node, Lookup)]

    def fold(self, leaf: Callable[[Leaf], T], branch: Callable[[Branch, Sequence[T]], T]) -> T:
        """Combine the tree from its leaves up. No recursion, so a sum of 500 lines is safe."""
        stack: list[T] = []
        for node in self.nodes:
            if isinstance(node, Branch):
                count = len(node.arguments)
                stack[-count:] = [branch(node, stack[-count:])]
            else:
                stack.append(leaf(node))
        return stack[0]
