"""Cells and rectangles of cells. Rows and columns count from 1, as Excel shows them."""

import re
from functools import cache
from typing import NamedTuple

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384

_ADDRESS = re.compile(r"=?\s*(?P<sheet>.+)[!.]\$?(?P<column>[A-Za-z]{1,3})\$?(?P<row>[0-9]{1,7})")


class Cell(NamedTuple):
    sheet: str
    row: int
    column: int

    def __str__(self) -> str:
        return f"{self.sheet}!{letters(self.column)}{self.row}"

    def moved(self, rows: int, columns: int) -> "Cell":
        return Cell(self.sheet, self.row + rows, self.column + columns)


class Box(NamedTuple):
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def between(cls, first: Cell, last: Cell) -> "Box":
        top, bottom = sorted((first.row, last.row))
        left, right = sorted((first.column, last.column))
        return cls(first.sheet, top, left, bottom, right)

    @property
    def first(self) -> Cell:
        return Cell(self.sheet, self.top, self.left)

    @property
    def last(self) -> Cell:
        return Cell(self.sheet, self.bottom, self.right)

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    def holds(self, cell: Cell) -> bool:
        return (
            cell.sheet == self.sheet
            and self.top <= cell.row <= self.bottom
            and self.left <= cell.column <= self.right
        )

    def overlaps(self, other: "Box") -> bool:
        return (
            self.sheet == other.sheet
            and max(self.top, other.top) <= min(self.bottom, other.bottom)
            and max(self.left, other.left) <= min(self.right, other.right)
        )

    def joined(self, other: "Box") -> "Box":
        """The least box that holds both."""
        top, left = min(self.top, other.top), min(self.left, other.left)
        return Box(
            self.sheet, top, left, max(self.bottom, other.bottom), max(self.right, other.right)
        )

    def cells(self) -> list[Cell]:
        """Every cell, filled or not, a row at a time."""
        columns = range(self.left, self.right + 1)
        return [Cell(self.sheet, r, c) for r in range(self.top, self.bottom + 1) for c in columns]

    def __str__(self) -> str:
        if self.first == self.last:
            return str(self.first)
        return f"{self.first}:{letters(self.right)}{self.bottom}"


@cache
def letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (letters(before) if before > 0 else "") + chr(ord("A") + last)


@cache
def column_number(text: str) -> int:
    number = 0
    for letter in text.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number


def sheet_key(sheet: str) -> str:
    """The same for a sheet's name in any case or spacing."""
    return " ".join(sheet.casefold().split())


def unquoted(sheet: str) -> str:
    if len(sheet) > 1 and sheet[0] == sheet[-1] == "'":
        return sheet[1:-1].replace("''", "'")
    return sheet


def parse_cell(text: str) -> Cell | None:
    """`Sheet name!B6` in any of Excel's spellings, or None if it is no address."""
    match = _ADDRESS.fullmatch(text.strip())
    if not match:
        return None
    sheet = re.sub(r"^\[[^\]]*\.xls\w?\]", "", unquoted(match["sheet"].removeprefix("$")))
    return Cell(sheet, int(match["row"]), column_number(match["column"]))


def parse_box(text: str) -> Box | None:
    """`Sheet name!B6:D9`, or one cell."""
    if cell := parse_cell(text):
        return Box.between(cell, cell)
    start, _, end = text.rpartition(":")
    first = parse_cell(start)
    last = first and parse_cell(f"{first.sheet}!{end}")
    return Box.between(first, last) if first and last else None
