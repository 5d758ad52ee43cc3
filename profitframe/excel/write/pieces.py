"""Operators and functions as Excel 2016 writes them."""

from collections.abc import Sequence
from typing import NamedTuple

from profitframe.formula.functions import (
    ATOM,
    FUNCTIONS,
    IF,
    NEGATE,
    OPERATORS,
    SUM,
    Operation,
    Takes,
)
from profitframe.formula.render import Printed, applied, number_text
from profitframe.formula.terms import constant

ALWAYS = "TRUE"

_PREFIXED = ("IFNA", "XOR", "DAYS")
_TAKE_TRUTHS = ("AND", "OR", "XOR", "NOT")
_OF_NOTHING = {"PRODUCT": "1", "AND": "1", "OR": "0", "MATCH": "NA()"}
_OF_NOTHING |= dict.fromkeys(("SUM", "MIN", "MAX", "COUNT", "SUMPRODUCT", "NPV"), "0")


class Piece(NamedTuple):
    text: str
    precedence: int = ATOM
    logical: bool = False
    value: float | None = None
    """What it is, if it is a plain number."""
    is_edge: bool = False
    """It stands for an opening or closing value, so nobody typed it here."""
    empty_if: str = ""
    """For a range: the test of whether it has no cells, which Excel cannot write."""
    may_be_outside: bool = False
    """It is a range whose ends may not be periods, and it is then an error."""


NOT_AVAILABLE = Piece("NA()")


def number(value: float, is_edge: bool = False) -> Piece:
    return Piece(number_text(value + 0.0), SUM if value < 0 else ATOM, False, value, is_edge)


def as_number(piece: Piece) -> Piece:
    # In Excel TRUE = 1 is false, and SUM and MAX skip a cell that holds TRUE.
    return Piece(f"IF({piece.text},1,0)", empty_if=piece.empty_if) if piece.logical else piece


def call(operation: Operation, pieces: Sequence[Piece]) -> Piece:
    match operation.name:
        case "STOP":
            return NOT_AVAILABLE
        case "INDEX" if (pieces[1].value or 0) < 1:  # in Excel, position 0 is the whole range
            position = as_number(pieces[1])
            too_low = call(OPERATORS["<"], [position, number(1)])
            pieces = [pieces[0], call(IF, [too_low, number(-1), position])]
        case "IFS":
            return _nested_ifs(pieces[::2], pieces[1::2], NOT_AVAILABLE)
        case "SWITCH":
            value, *pairs = pieces
            otherwise = pairs.pop() if len(pairs) % 2 else NOT_AVAILABLE
            tests = [call(OPERATORS["="], [value, case]) for case in pairs[::2]]
            return _nested_ifs(tests, pairs[1::2], otherwise)
    arguments = [as_number(piece) for piece in pieces]
    if operation is IF:
        arguments[0] = pieces[0]
    elif operation.name in _TAKE_TRUTHS:
        arguments = list(pieces)
    name = f"_xlfn.{operation.name}" if operation.name in _PREFIXED else operation.name
    printed = [Printed(piece.text, piece.precedence) for piece in arguments]
    text, precedence = applied(name, operation.precedence, printed, gap="")
    empty_if = next((piece.empty_if for piece in pieces if piece.empty_if), "")
    return Piece(text, precedence, operation.logical, empty_if=empty_if)


def _nested_ifs(tests: Sequence[Piece], values: Sequence[Piece], otherwise: Piece) -> Piece:
    for test, value in zip(reversed(tests), reversed(values), strict=True):
        otherwise = value if test.value else call(IF, [test, value, otherwise])
    return otherwise


def aggregate(operation: Operation, pieces: Sequence[Piece]) -> Piece:
    """Each range that may be empty is left out when it is."""
    place = next((place for place, piece in enumerate(pieces) if piece.empty_if), None)
    if place is None:
        whole = call(operation, pieces)
        doubtful = [piece.text for piece in pieces if piece.may_be_outside]
        if operation.name == "COUNT" and doubtful:  # which would count an error as nothing
            return Piece(whole.text + "".join(f"+0*ROWS({text})" for text in doubtful), SUM)
        return whole
    test, others = pieces[place].empty_if, [*pieces[:place], *pieces[place + 1 :]]
    if operation.ranges or len(others) <= len(operation.plain):
        without = Piece(_OF_NOTHING.get(operation.name, "SQRT(-1)"))
    else:
        without = aggregate(operation, others)
    if test == ALWAYS:
        return without
    filled = [piece._replace(empty_if="") if piece.empty_if == test else piece for piece in pieces]
    return call(IF, [Piece(test), without, aggregate(operation, filled)])


def simplified(operation: Operation, pieces: Sequence[Piece]) -> Piece | None:
    """What is left once an opening or closing value of 0 or 1 is taken into account."""
    if not any(piece.is_edge for piece in pieces):
        return None
    if operation is NEGATE:
        return number(-(pieces[0].value or 0), is_edge=True)
    if operation is IF and pieces[0].value is not None:
        return pieces[1] if pieces[0].value else pieces[2]
    if operation.name not in OPERATORS:
        return _of_numbers(operation, pieces)
    return _of_numbers(operation, pieces) or _without_identity(operation.name, *pieces)


def _of_numbers(operation: Operation, pieces: Sequence[Piece]) -> Piece | None:
    """Only a whole number is as easy to read as its working."""
    values = [piece.value for piece in pieces if piece.value is not None]
    if len(values) < len(pieces):
        return None
    if operation in (FUNCTIONS["MIN"], FUNCTIONS["MAX"]):
        return number(min(values) if operation.name == "MIN" else max(values), is_edge=True)
    if operation.takes is Takes.RANGES:
        return None
    result = operation.expand([constant(value) for value in values])
    return number(result.detail, is_edge=True) if result.whole else None


def _without_identity(symbol: str, left: Piece, right: Piece) -> Piece | None:
    match symbol, left.value, right.value:
        case ("+", 0, _) | ("*", 1, _):
            return right
        case ("+" | "-", _, 0) | ("*" | "/" | "^", _, 1):
            return left
        case ("*" | "/", 0, _) | ("*", _, 0):
            return number(0, is_edge=True)
        case ("-", 0, _):
            return call(NEGATE, [right])
    return None
