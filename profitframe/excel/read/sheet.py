"""One sheet of any kind of file: its filled cells, and what each means as text or as a number."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date, time, timedelta
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from profitframe.errors import InputError, located
from profitframe.numerals import Mark, decimal_mark, looks_numeric, parse_number, tidy

Position = tuple[int, int]


class Fault(NamedTuple):
    """A cell that is harmless until something needs it."""

    shown: str
    advice: str
    is_excel_error: bool = False

    def __str__(self) -> str:
        return f"the cell holds {self.shown}. {self.advice}"


Cell = float | str | Fault

NOT_CALCULATED = Fault(
    "a formula with no stored value", "Open the workbook in Excel, let it calculate, and save it."
)
_ERROR = re.compile(r"#(N/A|(DIV/0|VALUE|REF|NUM|NULL|SPILL|CALC)!|NAME\?)|Err:\d{3}")
NOTES = ("note", "notes", "comment", "comments", "source")
"""Headings of columns that are only for the reader."""
REMARKS = (*NOTES, "description", "label", "unit", "units")
"""Those, and ones that usually are. Units can be a quantity too."""
_MARK_SAMPLE = 20_000


def as_cell(raw: object) -> Cell | None:
    if isinstance(raw, str):
        text = tidy(raw)
        if _ERROR.fullmatch(text):
            return Fault(f"the error {text}", "Mend its formula, or type a value.", True)
        return text or None
    if isinstance(raw, bool):
        return str(raw).upper()
    if isinstance(raw, int | float):
        return raw
    if isinstance(raw, date | time | timedelta):
        return Fault(
            f"the date {str(raw).removesuffix(' 00:00:00')}",
            "Excel may have taken a number for a date: format the cell as a number and retype it.",
        )
    return None if raw is None else str(raw)


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def cell_text(cell: object) -> str:
    if isinstance(cell, Fault):
        return cell.shown
    return f"{cell:.15g}" if isinstance(cell, float) else "" if cell is None else str(cell)


def is_numeric(cell: Cell | None) -> bool:
    return isinstance(cell, int | float) or (isinstance(cell, str) and looks_numeric(cell))


def cell_number(cell: object, mark: Mark) -> float:
    if isinstance(cell, str):
        return parse_number(cell, mark).value
    if isinstance(cell, Fault):
        raise InputError(str(cell))
    if not isinstance(cell, int | float) or cell != cell:
        raise InputError("the cell is blank. Type a number: 0, if that is what is meant.")
    return float(cell)


@dataclass(eq=False)
class Sheet:
    """Rows and columns count from 0. Only filled cells are kept, in order."""

    name: str
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)
    formulas: dict[Position, str] = field(default_factory=dict)
    formats: dict[Position, str] = field(default_factory=dict)
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    separator: str = ""
    """That of the text file that it came from, if it did."""
    is_transposed: bool = False

    def put(self, row: int, column: int, raw: object) -> None:
        if (cell := as_cell(raw)) is not None:
            self.rows.setdefault(row, {})[column] = cell

    def cells(self) -> Iterator[tuple[int, int, Cell]]:
        return ((r, c, cell) for r, row in self.rows.items() for c, cell in row.items())

    def transposed(self) -> "Sheet":
        """The same sheet with rows for columns, so that one reader serves both layouts."""
        rows: dict[int, dict[int, Cell]] = {}
        for row, column, cell in self.cells():
            rows.setdefault(column, {})[row] = cell
        return replace(self, rows=dict(sorted(rows.items())), is_transposed=not self.is_transposed)

    def position(self, row: int, column: int) -> Position:
        return (column, row) if self.is_transposed else (row, column)

    def place(self, row: int, column: int) -> str:
        row, column = self.position(row, column)
        return f"{self.name}!{column_letters(column)}{row + 1}"

    def get(self, row: int, column: int) -> Cell | None:
        return self.rows.get(row, {}).get(column)

    def spanning(self, row: int, column: int) -> Cell | None:
        """As `get`, but a merged cell has its value in every place that it covers."""
        if (cell := self.get(row, column)) is not None:
            return cell
        r, c = self.position(row, column)
        for (top, left), (bottom, right) in self.merged:
            if top <= r <= bottom and left <= c <= right:
                return self.get(*self.position(top, left))
        return None

    def text(self, row: int, column: int) -> str:
        return cell_text(self.get(row, column))

    def has_numbers(self, column: int) -> bool:
        return any(is_numeric(cells.get(column)) for cells in self.rows.values())

    def labels(self, row: int) -> dict[int, str]:
        """The cells of a row that hold words."""
        cells = self.rows.get(row, {}).items()
        return {c: cell for c, cell in cells if isinstance(cell, str) and not looks_numeric(cell)}

    def number(self, row: int, column: int) -> float:
        try:
            return cell_number(self.spanning(row, column), self.mark)
        except InputError as error:
            raise InputError(located(self.place(row, column), str(error))) from None

    @cached_property
    def mark(self) -> Mark:
        texts = (cell for _, _, cell in self.cells() if isinstance(cell, str))
        mark = decimal_mark(islice(texts, _MARK_SAMPLE))
        if mark is Mark.UNKNOWN:
            return {",": Mark.POINT, ";": Mark.MIXED}.get(self.separator, mark)
        # One program writes a whole text file, but each cell of a workbook is typed by itself.
        return Mark.MIXED if mark is Mark.COMMA and self.separator in ("", ",") else mark
