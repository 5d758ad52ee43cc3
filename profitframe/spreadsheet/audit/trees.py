"""How two formulas differ, and how to say so."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from profitframe.contents.address import Box, Cell
from profitframe.excel.source.syntax import Area, Call, Node, Number, to_text, walk
from profitframe.spreadsheet.runs import means_the_same

_LONGEST_SHOWN = 70


class Difference(NamedTuple):
    own: Node
    usual: Node


class Extra(NamedTuple):
    """A term or a factor that one formula has and another lacks."""

    operator: str
    operand: Node

    def text(self, cell: Cell) -> str:
        is_a_sum = isinstance(self.operand, Call) and self.operand.name in ("+", "-")
        operand = shown(self.operand, cell)
        return f"{self.operator}({operand})" if is_a_sum else f"{self.operator}{operand}"


def differences(own: Node, usual: Node, cell: Cell) -> Iterator[Difference]:
    """The smallest parts in which two formulas would differ in `cell`."""
    if isinstance(own, Call) and isinstance(usual, Call) and _are_alike(own, usual):
        for one, other in zip(own.arguments, usual.arguments, strict=True):
            yield from differences(one, other, cell)
    elif not means_the_same(own, usual, cell):
        yield Difference(own, usual)


def _are_alike(one: Call, other: Call) -> bool:
    return one.name == other.name and len(one.arguments) == len(other.arguments)


def extra_in(longer: Node, shorter: Node, cell: Cell) -> Extra | None:
    """What `longer` adds, if it is otherwise the same."""
    if not isinstance(longer, Call):
        return None
    if longer.name in ("+", "-", "*", "/"):
        left, right = longer.arguments
        if means_the_same(left, shorter, cell):
            return Extra(longer.name, right)
        if longer.name in ("+", "*") and means_the_same(right, shorter, cell):
            return Extra(longer.name, left)
    if isinstance(shorter, Call) and _are_alike(longer, shorter):
        pairs = zip(longer.arguments, shorter.arguments, strict=True)
        unlike = [(one, other) for one, other in pairs if not means_the_same(one, other, cell)]
        if len(unlike) == 1:
            return extra_in(*unlike[0], cell)
    return None


def rewritten(node: Node, change: Callable[[Node], Node]) -> Node:
    """The tree with `change` applied to each leaf, from left to right."""
    if isinstance(node, Call):
        return Call(node.name, tuple(rewritten(each, change) for each in node.arguments))
    return change(node)


def replaced(tree: Node, leaves: dict[Area, Area]) -> Node:
    return rewritten(tree, lambda leaf: leaves.get(leaf, leaf) if isinstance(leaf, Area) else leaf)


def numbers_in(tree: Node) -> list[float]:
    return [node.value for node in walk(tree) if isinstance(node, Number)]


def areas_in(tree: Node) -> list[Area]:
    return [node for node in walk(tree) if isinstance(node, Area)]


def shown(node: Node, cell: Cell) -> str:
    """Part of a formula, short enough for a sentence."""
    text = to_text(node, cell).removeprefix("=")
    return text if len(text) <= _LONGEST_SHOWN else f"{text[: _LONGEST_SHOWN - 3]}..."


def near(place: Cell | Box, cell: Cell) -> str:
    """An address, with no sheet if it is that of `cell`."""
    return str(place).removeprefix(f"{cell.sheet}!")


def contrast(own: Node, usual: Node, cell: Cell) -> str:
    """The end of a sentence that starts "It", about a formula that is unlike its neighbours."""
    if extra := extra_in(own, usual, cell):
        return f"has an extra {extra.text(cell)}"
    if extra := extra_in(usual, own, cell):
        return f"lacks their {extra.text(cell)}"
    first, *others = differences(own, usual, cell)
    if others:
        first = Difference(own, usual)
    return f"has {shown(first.own, cell)} where they would have {shown(first.usual, cell)}"


def figure(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00") if 100 <= abs(value) < 1e15 else f"{value + 0:.6g}"


def significant_digits(value: float) -> int:
    mantissa = f"{abs(value):.14e}".partition("e")[0]
    return len(mantissa.replace(".", "").rstrip("0"))
