"""Expression tree back to text: as typed, or with numbers filled in."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from profitframe.formula.functions import ATOM, NEGATE, POWER, SIGN, SUM
from profitframe.formula.parser import is_working
from profitframe.formula.text import quoted
from profitframe.formula.tree import (
    At,
    Branch,
    Formula,
    Indexed,
    Last,
    Leaf,
    Lookup,
    Node,
    Number,
    Period,
    Quoted,
    Range,
    Ref,
    Total,
)


class Printed(NamedTuple):
    text: str
    precedence: int = ATOM

    def bracketed_below(self, precedence: int) -> str:
        return f"({self.text})" if self.precedence < precedence else self.text


def number_text(value: float) -> str:
    return repr(value).removesuffix(".0").upper()


def leaf_text(leaf: Leaf) -> str:
    match leaf:
        case Number(value):
            return number_text(value).lower()
        case Quoted(text):
            return quoted(text)
        case Last():
            return ""
        case Period():
            return "t"
        case Ref(name, shift):
            return f"{name}[t{shift:+}]" if shift else name
        case At(name, period):
            return f"{name}[{period}]"
        case Total(name):
            return f"SUM{name}" if is_working(name) else f"SUM({name})"


def to_text(formula: Formula, instead: Mapping[Node, str] | None = None) -> str:
    """`instead` has the text to show in place of some nodes, such as their values."""
    shown = instead or {}

    def leaf(node: Leaf) -> Printed:
        return _printed(shown[node] if node in shown else leaf_text(node))

    def branch(node: Branch, pieces: Sequence[Printed]) -> Printed:
        texts = [piece.text for piece in pieces]
        if node in shown:
            return _printed(shown[node])
        if isinstance(node, Lookup):
            return Printed(f"LOOKUP({', '.join([node.table, *texts])})")
        if isinstance(node, Indexed | Range):
            return Printed(f"{node.name}[{':'.join(texts)}]")
        return applied(node.operation.name, node.operation.precedence, pieces, gap=" ")

    return formula.fold(leaf, branch).text


def _printed(text: str) -> Printed:
    return Printed(text, SUM if text.startswith("-") else ATOM)


def applied(name: str, precedence: int, pieces: Sequence[Printed], gap: str) -> Printed:
    if precedence == ATOM:
        return Printed(f"{name}({f',{gap}'.join(piece.text for piece in pieces)})")
    if precedence == NEGATE.precedence:
        return Printed(f"-{pieces[0].bracketed_below(ATOM)}", SIGN)
    left, right = pieces
    # Readers disagree over -a^b and a^b^c, so the operands of a power are always bracketed.
    needed = (ATOM, ATOM) if precedence == POWER else (precedence, precedence + 1)
    operands = left.bracketed_below(needed[0]), right.bracketed_below(needed[1])
    return Printed(f"{gap}{name}{gap}".join(operands), precedence)
