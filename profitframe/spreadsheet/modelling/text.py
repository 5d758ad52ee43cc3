"""The text of a model's formulas, with no more brackets than it needs."""

import re
from collections.abc import Callable, Iterable
from operator import eq, ge, gt, le, lt, ne
from typing import NamedTuple

from profitframe.excel.source.book import Value
from profitframe.excel.source.syntax import COMPARISONS, PRECEDENCE, Error
from profitframe.formula.text import quoted

_SIGN, _ATOM = 7, 9
_LONGEST_TEXT = 255
_TEXT = re.compile(r'"(?:[^"]|"")*"')
_PLAIN = re.compile(r"[\w.]+(\[[t\d+-]+\])?")
_TESTS: dict[str, Callable[[int, int], bool]] = {
    "=": eq,
    "<>": ne,
    "<": lt,
    ">": gt,
    "<=": le,
    ">=": ge,
}


class Piece(NamedTuple):
    text: str
    precedence: int = _ATOM
    is_range: bool = False

    def __str__(self) -> str:
        return self.text

    def within(self, precedence: int) -> str:
        return f"({self.text})" if self.precedence < precedence else self.text


NOTHING = Piece('""')
FAULT = Piece("1 / 0", PRECEDENCE["/"])
"""Any error other than #N/A."""


def constant(value: Value | int) -> Piece:
    if isinstance(value, bool):
        return Piece(str(value).upper())
    if isinstance(value, str):
        return Piece(quoted(value[:_LONGEST_TEXT]))
    if isinstance(value, Error):
        return Piece("NA()") if value.code == "#N/A" else FAULT
    text = repr(value).removesuffix(".0")
    return Piece(text, _SIGN if value < 0 else _ATOM)


def call(name: str, arguments: Iterable[Piece]) -> Piece:
    return Piece(f"{name}({', '.join(argument.text for argument in arguments)})")


def binary(sign: str, left: Piece, right: Piece) -> Piece:
    level = PRECEDENCE[sign]
    # -a ^ b and a ^ b ^ c mean what they do in Excel, which few readers expect.
    before = left.within(_ATOM if sign == "^" else level + (sign in COMPARISONS))
    return Piece(f"{before} {sign} {right.within(level + 1)}", level)


def is_text(piece: Piece) -> bool:
    return bool(_TEXT.fullmatch(piece.text))


def is_plain(piece: Piece) -> bool:
    """A number, a text, or a name in one period."""
    return is_text(piece) or bool(_PLAIN.fullmatch(piece.text))


def compared(sign: str, left: Piece, right: Piece) -> Piece:
    """A test that the import has settled, as it has whether a cell is blank, is TRUE or FALSE."""
    if left.text.isdigit() and right.text.isdigit():
        return constant(_TESTS[sign](int(left.text), int(right.text)))
    if left == right and is_text(left):
        return constant("=" in sign)
    return binary(sign, left, right)


def settled(name: str, arguments: list[Piece]) -> Piece:
    """A call, less the branch that a settled test rules out."""
    if name == "IF" and arguments[0] in (constant(True), constant(False)):
        chosen, other = arguments[1:] if arguments[0] == constant(True) else arguments[:0:-1]
        if "[" not in other.text:  # or a range might go, and leave one value
            return chosen
    return call(name, arguments)


def negated(operand: Piece) -> Piece:
    return Piece(f"-{operand.within(_ATOM)}", _SIGN)


def per_cent(operand: Piece) -> Piece:
    return Piece(f"{operand.within(_ATOM)}%", _SIGN)


def stepping(base: int, step: int) -> Piece:
    """`base + step * t`."""
    if not step:
        return constant(base)
    steps = Piece("t") if abs(step) == 1 else binary("*", constant(abs(step)), Piece("t"))
    if step < 0:
        return binary("-", constant(base), steps) if base else negated(steps)
    return binary("+" if base > 0 else "-", steps, constant(abs(base))) if base else steps


def at(name: str, period: Piece) -> Piece:
    if period.text == "t":
        return Piece(name)
    return Piece(f"{name}[{_tight(period)}]")


def between(name: str, first: Piece, last: Piece) -> Piece:
    return Piece(f"{name}[{_tight(first)}:{_tight(last)}]", is_range=True)


def _tight(period: Piece) -> str:
    is_shift = period.text[:4] in ("t + ", "t - ") and period.text[4:].isdigit()
    return period.text.replace(" ", "") if is_shift else period.text
