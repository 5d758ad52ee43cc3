"""Expression tree back to text: as typed, with numbers filled in, or as an Excel formula."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from profitframe.formula.functions import ATOM, IF, NEGATE, POWER, SIGN, SUM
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


class _Piece(NamedTuple):
    text: str
    precedence: int = ATOM
    logical: bool = False

    def bracketed_below(self, precedence: int) -> str:
        return f"({self.text})" if self.precedence < precedence else self.text


def leaf_text(leaf: Leaf) -> str:
    match leaf:
        case Number(value):
            return repr(value).removesuffix(".0")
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

    def leaf(node: Leaf) -> _Piece:
        return _leaf_piece(shown[node] if node in shown else leaf_text(node))

    def branch(node: Branch, pieces: Sequence[_Piece]) -> _Piece:
        texts = [piece.text for piece in pieces]
        if node in shown:
            return _leaf_piece(shown[node])
        if isinstance(node, Lookup):
            return _Piece(f"LOOKUP({', '.join([node.table, *texts])})")
        if isinstance(node, Indexed | Range):
            return _Piece(f"{node.name}[{':'.join(texts)}]")
        return _applied(node.operation.name, node.operation.precedence, pieces, gap=" ")

    return formula.fold(leaf, branch).text


def to_excel(
    formula: Formula, leaf: Callable[[Leaf], str], lookup: Callable[[str, Sequence[str]], str]
) -> str:
    """The formula as Excel would hold it, given the text of each leaf and each look-up."""

    def as_number(piece: _Piece) -> _Piece:
        # In Excel TRUE = 1 is false, and SUM and MAX skip a cell that holds TRUE.
        return _Piece(f"IF({piece.text},1,0)") if piece.logical else piece

    def branch(node: Branch, pieces: Sequence[_Piece]) -> _Piece:
        numbers = [as_number(piece) for piece in pieces]
        if isinstance(node, Lookup):
            return _Piece(lookup(node.table, [piece.text for piece in numbers]))
        operation = node.operation
        if operation is IF:
            numbers[0] = pieces[0]
        elif operation.logical and operation.precedence == ATOM:
            numbers = list(pieces)
        applied = _applied(operation.name, operation.precedence, numbers, gap="")
        return applied._replace(logical=operation.logical)

    return as_number(formula.fold(lambda node: _leaf_piece(leaf(node)), branch)).text


def _leaf_piece(text: str) -> _Piece:
    return _Piece(text, SUM if text.startswith("-") else ATOM)


def _applied(name: str, precedence: int, pieces: Sequence[_Piece], gap: str) -> _Piece:
    if precedence == ATOM:
        return _Piece(f"{name}({f',{gap}'.join(piece.text for piece in pieces)})")
    if precedence == NEGATE.precedence:
        return _Piece(f"-{pieces[0].bracketed_below(ATOM)}", SIGN)
    left, right = pieces
    # Readers disagree over -a^b and a^b^c, so the operands of a power are always bracketed.
    needed = (ATOM, ATOM) if precedence == POWER else (precedence, precedence + 1)
    operands = left.bracketed_below(needed[0]), right.bracketed_below(needed[1])
    return _Piece(f"{gap}{name}{gap}".join(operands), precedence)
