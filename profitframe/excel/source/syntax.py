"""An Excel formula as a tree that does not depend on the cell that holds it.

Two cells have equal trees exactly when one is a copy of the other.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from profitframe.contents.address import LAST_COLUMN, LAST_ROW, Box, Cell, letters


class Coordinate(NamedTuple):
    """A whole number that may move with the cell: `$5` is (5, 0, 0), the row above (-1, 1, 0)."""

    base: int
    per_row: int = 0
    per_column: int = 0

    def at(self, cell: Cell) -> int:
        return self.base + self.per_row * cell.row + self.per_column * cell.column

    @property
    def is_fixed(self) -> bool:
        return not (self.per_row or self.per_column)

    def plus(self, other: "Coordinate | int") -> "Coordinate":
        if isinstance(other, int):
            return Coordinate(self.base + other, self.per_row, self.per_column)
        return Coordinate(
            self.base + other.base, self.per_row + other.per_row, self.per_column + other.per_column
        )

    def times(self, factor: int) -> "Coordinate":
        return Coordinate(self.base * factor, self.per_row * factor, self.per_column * factor)

    def minus(self, other: "Coordinate") -> "Coordinate":
        return self.plus(other.times(-1))


@dataclass(frozen=True, slots=True)
class Number:
    value: float


@dataclass(frozen=True, slots=True)
class Text:
    value: str


@dataclass(frozen=True, slots=True)
class Logical:
    value: bool


@dataclass(frozen=True, slots=True)
class Error:
    """Such as `#N/A`. It is also the stored value of a cell that shows one."""

    code: str

    def __str__(self) -> str:
        return self.code


@dataclass(frozen=True, slots=True)
class Blank:
    """An argument that is left out."""


@dataclass(frozen=True, slots=True)
class Area:
    """A reference to a cell or a range. A linked workbook's sheet is named `[1]Sheet`."""

    sheet: str
    top: Coordinate
    left: Coordinate
    bottom: Coordinate
    right: Coordinate

    @classmethod
    def fixed(cls, box: Box) -> "Area":
        return cls(box.sheet, *map(Coordinate, (box.top, box.left, box.bottom, box.right)))

    @property
    def is_cell(self) -> bool:
        return self.top == self.bottom and self.left == self.right

    def at(self, cell: Cell) -> Box:
        """What it refers to from `cell`. Like Excel, this swaps ends that have crossed."""
        top, bottom = self.top.at(cell), self.bottom.at(cell)
        left, right = self.left.at(cell), self.right.at(cell)
        if top > bottom:
            top, bottom = bottom, top
        if left > right:
            left, right = right, left
        return Box(self.sheet, top, left, bottom, right)


@dataclass(frozen=True, slots=True)
class Name:
    """A defined name, or a table with its specifier, such as `rates[Age]`."""

    text: str
    sheet: str
    """The sheet whose own names come first."""


@dataclass(frozen=True, slots=True)
class Call:
    """A function, in capitals and with no `_xlfn.`, or an operator. A minus sign is `NEGATE`."""

    name: str
    arguments: tuple["Node", ...]


@dataclass(frozen=True, slots=True)
class Constants:
    """An array constant, such as `{1,2;3,4}`."""

    rows: tuple[tuple["Node", ...], ...]


@dataclass(frozen=True, slots=True)
class Unreadable:
    reason: str


Node = Number | Text | Logical | Error | Blank | Area | Name | Call | Constants | Unreadable

NEGATE = "NEGATE"
PERCENT = "%"
COMPARISONS = ("=", "<>", "<", ">", "<=", ">=")
PRECEDENCE = dict.fromkeys(COMPARISONS, 1) | {"&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
_SIGN, _RANGE = 7, 8
_PLAIN_SHEET = re.compile(r"(?![A-Za-z]{1,3}\d+$)[^\W\d][\w.]*")


def walk(node: Node) -> Iterator[Node]:
    """The node and all within it, from left to right."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, Call):
            pending.extend(reversed(node.arguments))


def to_text(node: Node, cell: Cell) -> str:
    """The formula as it would be typed in `cell`."""
    return "=" + _text(node, cell, 0)


def _text(node: Node, cell: Cell, binding: int) -> str:
    match node:
        case Number(value):
            return f"{value:.15g}"
        case Text(value):
            return '"' + value.replace('"', '""') + '"'
        case Logical(value):
            return str(value).upper()
        case Error(code):
            return code
        case Area():
            return _area_text(node, cell)
        case Name(text):
            return text
        case Constants(rows):
            return "{" + ";".join(",".join(_text(n, cell, 0) for n in row) for row in rows) + "}"
        case Call():
            text, precedence = _call_text(node, cell)
            return f"({text})" if precedence < binding else text
    return ""


def _call_text(call: Call, cell: Cell) -> tuple[str, int]:
    name, arguments = call.name, call.arguments
    if name == NEGATE:
        return "-" + _text(arguments[0], cell, _SIGN), _SIGN
    if name == PERCENT:
        return _text(arguments[0], cell, _SIGN) + "%", _SIGN
    if name in PRECEDENCE or name == ":":
        level = PRECEDENCE.get(name, _RANGE)
        return _text(arguments[0], cell, level) + name + _text(arguments[1], cell, level + 1), level
    return f"{name}({','.join(_text(each, cell, 0) for each in arguments)})", _RANGE + 1


def _area_text(area: Area, cell: Cell) -> str:
    def row(coordinate: Coordinate) -> str:
        return f"{'$' if coordinate.is_fixed else ''}{coordinate.at(cell)}"

    def column(coordinate: Coordinate) -> str:
        return f"{'$' if coordinate.is_fixed else ''}{letters(coordinate.at(cell))}"

    box = area.at(cell)
    if box.top < 1 or box.left < 1:
        return "#REF!"
    if box.height == LAST_ROW:
        text = f"{column(area.left)}:{column(area.right)}"
    elif box.width == LAST_COLUMN:
        text = f"{row(area.top)}:{row(area.bottom)}"
    elif area.is_cell:
        text = column(area.left) + row(area.top)
    else:
        text = f"{column(area.left)}{row(area.top)}:{column(area.right)}{row(area.bottom)}"
    if area.sheet == cell.sheet:
        return text
    if _PLAIN_SHEET.fullmatch(area.sheet):
        return f"{area.sheet}!{text}"
    return "'" + area.sheet.replace("'", "''") + f"'!{text}"
