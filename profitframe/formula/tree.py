"""The expression tree: what is lowered for the engine, written to Excel, and explained."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from profitframe.formula.functions import CATCH_ERRORS, Operation, Takes

T = TypeVar("T")


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Quoted:
    """`"Y"`."""

    text: str


@dataclass(frozen=True)
class Period:
    """`t`."""


@dataclass(frozen=True)
class Last:
    """The last period, as the open end of `x[t:]`."""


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
    """`LOOKUP(table, key, ...)`."""

    table: str
    arguments: tuple["Node", ...]


@dataclass(frozen=True, eq=False)
class Indexed:
    """`x[term - 1]`. Its one argument is the period."""

    name: str
    arguments: tuple["Node", ...]


@dataclass(frozen=True, eq=False)
class Range:
    """`x[first:last]`. Its arguments are those two periods."""

    name: str
    arguments: tuple["Node", ...]

    @property
    def from_time_0(self) -> bool:
        """Only a range that is written to start at 0 takes in the opening value."""
        return self.arguments[0] == Number(0)


Reference = Ref | At | Total | Indexed | Range
Leaf = Number | Quoted | Period | Last | Ref | At | Total
Branch = Apply | Lookup | Indexed | Range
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

    @property
    def texts(self) -> list[str]:
        return [node.text for node in self.nodes if isinstance(node, Quoted)]

    @cached_property
    def spread(self) -> frozenset[Node]:
        """The nodes that have a value for each element of a range."""
        found: set[Node] = set()
        for node in self.nodes:
            takes_one = isinstance(node, Apply) and not found.isdisjoint(node.arguments)
            if isinstance(node, Range) or (takes_one and not is_aggregate(node)):
                found.add(node)
        return frozenset(found)

    @cached_property
    def functions(self) -> frozenset[str]:
        return frozenset(node.operation.name for node in self.nodes if isinstance(node, Apply))

    @property
    def catches_errors(self) -> bool:
        return not self.functions.isdisjoint(CATCH_ERRORS)

    @property
    def totals_periods(self) -> bool:
        return any(isinstance(reference, Total | Range) for reference in self.references)

    @property
    def is_spread(self) -> bool:
        return self.root in self.spread

    def fold(self, leaf: Callable[[Leaf], T], branch: Callable[[Branch, Sequence[T]], T]) -> T:
        """Combine the tree from its leaves up. No recursion, so a sum of 500 lines is safe."""
        stack: list[T] = []
        for node in self.nodes:
            if isinstance(node, Branch):
                start = len(stack) - len(node.arguments)
                stack[start:] = [branch(node, stack[start:])]
            else:
                stack.append(leaf(node))
        return stack[0]


def is_aggregate(node: Node) -> bool:
    return isinstance(node, Apply) and node.operation.takes is Takes.RANGES


def possible_results(root: Node) -> Iterator[Node]:
    """The nodes whose value may be passed on unchanged as that of `root`."""
    pending = [root]
    while pending:
        node = pending.pop()
        if isinstance(node, Apply) and node.operation.selects:
            pending.extend(node.arguments)
        else:
            yield node
