"""What a workbook holds: stored values, formulas, names and tables."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from profitframe.contents.address import Box, Cell, sheet_key
from profitframe.excel.source.parser import Parser
from profitframe.excel.source.syntax import Error, Node, to_text

Value = float | str | bool | Error


@dataclass(frozen=True, eq=False)
class Form:
    """A formula. All its copies on a sheet are the same object, so compare them with `is`."""

    tree: Node
    array: Box | None = None
    """The cells that an array formula fills. Its tree is to be read from the first of them."""
    spills: bool = False
    """It is a dynamic array, whose size can change."""

    def home(self, cell: Cell) -> Cell:
        """The cell from which the references of `cell` are reckoned."""
        return self.array.first if self.array else cell


@dataclass(frozen=True)
class ExcelTable:
    name: str
    box: Box
    columns: tuple[str, ...]
    header_rows: int = 1
    total_rows: int = 0


@dataclass(frozen=True)
class Look:
    number_format: str = "General"
    is_bold: bool = False


@dataclass(eq=False)
class SourceBook:
    path: Path
    sheets: list[str] = field(default_factory=list)
    values: dict[Cell, Value] = field(default_factory=dict)
    """Typed values, and the stored results of formulas. A date is its serial number."""
    formulas: dict[Cell, Form] = field(default_factory=dict)
    looks: dict[Cell, Look] = field(default_factory=dict)
    names: dict[tuple[str, str], Node] = field(default_factory=dict)
    """By the sheet that owns the name, or "" for the workbook, and the name in lower case."""
    spellings: dict[str, str] = field(default_factory=dict)
    """Each defined name as it was typed, by its lower case."""
    tables: dict[str, ExcelTable] = field(default_factory=dict)
    """By name, in lower case."""
    merged: list[Box] = field(default_factory=list)
    hidden_sheets: set[str] = field(default_factory=set)
    hidden_rows: set[tuple[str, int]] = field(default_factory=set)
    linked: dict[str, str] = field(default_factory=dict)
    """For each sheet such as `[1]Rates`, whose values are copies, the file that they came from."""
    has_macros: bool = False
    counts_from_1904: bool = False
    rounds_as_shown: bool = False
    is_calculated: bool = True
    """False if the program that wrote it stored no results, or a 0 for each."""

    @cached_property
    def parser(self) -> Parser:
        return Parser([*self.sheets, *self.linked])

    @cached_property
    def filled_rows(self) -> dict[str, dict[int, list[int]]]:
        """For each sheet and column, in order, the rows that hold anything."""
        rows: dict[str, dict[int, list[int]]] = {name: {} for name in (*self.sheets, *self.linked)}
        for sheet, row, column in self.values.keys() | self.formulas.keys():
            rows[sheet].setdefault(column, []).append(row)
        return {
            sheet: {column: sorted(columns[column]) for column in sorted(columns)}
            for sheet, columns in rows.items()
        }

    @cached_property
    def _filled_columns(self) -> dict[str, list[int]]:
        return {sheet: list(columns) for sheet, columns in self.filled_rows.items()}

    def columns_in(self, box: Box) -> list[int]:
        """The columns of `box` that hold anything, in it or not."""
        columns = self._filled_columns.get(box.sheet, [])
        return columns[bisect_left(columns, box.left) : bisect_right(columns, box.right)]

    def filled(self, box: Box) -> Iterator[Cell]:
        """The cells of `box` that hold anything, a column at a time. Blanks cost nothing."""
        for column in self.columns_in(box):
            rows = self.filled_rows[box.sheet][column]
            for row in rows[bisect_left(rows, box.top) : bisect_right(rows, box.bottom)]:
                yield Cell(box.sheet, row, column)

    def trimmed(self, box: Box) -> Box | None:
        """The least box that holds all the filled cells of `box`."""
        rows, columns = [], []
        for column in self.columns_in(box):
            filled = self.filled_rows[box.sheet][column]
            start, stop = bisect_left(filled, box.top), bisect_right(filled, box.bottom)
            if start < stop:
                rows += [filled[start], filled[stop - 1]]
                columns.append(column)
        return Box(box.sheet, min(rows), columns[0], max(rows), columns[-1]) if rows else None

    def is_blank(self, cell: Cell) -> bool:
        return cell not in self.values and cell not in self.formulas

    def sheet_named(self, typed: str) -> str | None:
        return next((name for name in self.sheets if sheet_key(name) == sheet_key(typed)), None)

    def formula_text(self, cell: Cell) -> str:
        form = self.formulas[cell]
        return to_text(form.tree, form.home(cell))

    def with_formulas(self, trees: dict[Cell, Node]) -> "SourceBook":
        """A copy in which some cells hold other formulas. No stored value changes."""
        forms = {tree: Form(tree) for tree in trees.values()}
        return replace(self, formulas=self.formulas | {c: forms[t] for c, t in trees.items()})
