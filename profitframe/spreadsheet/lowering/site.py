"""The cell whose formula is being lowered, and what the lowering has assumed about it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple, TypeVar

from profitframe.contents.address import Box, Cell
from profitframe.excel.source.book import Form, SourceBook, Value
from profitframe.excel.source.syntax import NEGATE, PRECEDENCE, Call, Error, Node, walk
from profitframe.spreadsheet.lowering.core import Core, Op, Read, Span, literal, nodes, op
from profitframe.spreadsheet.lowering.stored import stored_value
from profitframe.spreadsheet.references import Precedents, resolved

T = TypeVar("T")

_CATCH_ANY_ERROR = frozenset(
    {"IFERROR", "ISERROR", "ISERR", "ISNUMBER", "ISTEXT", "ISBLANK", "AGGREGATE", "COUNT"}
)
_TELL_ERRORS_APART = frozenset({"IFNA", "ISNA", "ISERR"})
_TAKE_VALUES = {
    *PRECEDENCE,
    NEGATE,
    "IFERROR",
    "IFNA",
    "ISERROR",
    "ISERR",
    "ISNUMBER",
    "IF",
    "ROUND",
}


class Taking(Enum):
    """What becomes of a range that stands where one value is wanted."""

    INTERSECTION = auto()
    """As in an ordinary formula: the cell in the same row or column."""
    WHOLE = auto()
    """It stays a vector, for a function such as SUMPRODUCT to reduce."""


class Element(NamedTuple):
    """One element of it is taken, counted from 1."""

    row: Core
    column: Core
    spill: tuple[int, int] | None = None
    """The height and width to which a dynamic array must keep."""


Mode = Taking | Element


@dataclass(eq=False)
class Survey:
    """Facts about a whole book, each found once."""

    book: SourceBook
    reaches: dict[object, list[Box]] = field(default_factory=dict)

    @cached_property
    def shows_errors(self) -> bool:
        return any(isinstance(value, Error) for value in self.book.values.values())

    @cached_property
    def copies(self) -> dict[Form, list[Cell]]:
        found: dict[Form, list[Cell]] = {}
        for cell, form in self.book.formulas.items():
            found.setdefault(form, []).append(cell)
        return found

    @cached_property
    def _caught(self) -> set[int]:
        return self._formulas_behind(_CATCH_ANY_ERROR)

    @cached_property
    def _told_apart(self) -> set[int]:
        return self._formulas_behind(_TELL_ERRORS_APART)

    def _formulas_behind(self, functions: frozenset[str]) -> set[int]:
        """The trees, by identity, that call one of the functions or feed a formula that does."""
        formulas, callers = self.book.formulas, []
        for form, cells in self.copies.items():
            if any(isinstance(node, Call) and node.name in functions for node in walk(form.tree)):
                callers += cells
        behind = Precedents(self.book).behind(callers)
        return {id(formulas[cell].tree) for cell in behind if cell in formulas}

    def is_caught(self, cell: Cell) -> bool:
        """Whether an error in its formula may be caught, there or further on, and so go unseen."""
        return id(self.book.formulas[cell].tree) in self._caught

    def is_told_apart(self, cell: Cell) -> bool:
        """Whether it may matter, there or further on, if an error in its formula is #N/A."""
        return id(self.book.formulas[cell].tree) in self._told_apart

    def last_cell(self, sheet: str) -> Cell:
        columns = self.book.filled_rows.get(sheet, {})
        last_row = max((rows[-1] for rows in columns.values()), default=1)
        return Cell(sheet, last_row, max(columns, default=1))


class Site(ABC):
    def __init__(self, survey: Survey, cell: Cell, is_array: bool) -> None:
        self.survey = survey
        self.book = survey.book
        self.cell = cell
        self.is_array = is_array
        self.answers: list[tuple[Callable[[Cell], object], object]] = []
        """The result serves any copy of the formula for which these questions get these answers."""
        self.conditions: dict[Core, str] = {}
        """What must stay true for the result to be right, and why."""

    @abstractmethod
    def value(self, node: Node, mode: Mode) -> Core: ...

    @abstractmethod
    def shape(self, node: Node) -> tuple[int, int] | None:
        """Height and width as an array, or None if an input decides them."""

    def takes_as_range(self, call: Call) -> bool:
        """Whether some function could take a whole row or column from it."""
        tree = resolved(self.book, self.book.formulas[self.cell].tree, self.cell)
        users = (node for node in walk(tree) if isinstance(node, Call) and call in node.arguments)
        return any(user.name not in _TAKE_VALUES for user in users)

    def ask(self, question: Callable[[Cell], T]) -> T:
        answer = question(self.cell)
        self.answers.append((question, answer))
        return answer

    def is_copied(self, is_down: bool) -> bool:
        """Whether a cell above or below, or else to either side, has the same formula."""
        formulas = self.book.formulas

        def has_a_copy(cell: Cell) -> bool:
            beside = (cell.moved(step, 0) if is_down else cell.moved(0, step) for step in (-1, 1))
            return any(c in formulas and formulas[c].tree is formulas[cell].tree for c in beside)

        return self.ask(has_a_copy)

    def stored(self, core: Core) -> Value | None:
        """What this came to when the book was saved. It holds no longer than those values do."""
        return self.ask(lambda cell: stored_value(self.book, core, cell))

    def pinned(self, core: Core, reason: str) -> Value | None:
        """The stored value, on condition that each piece of it keeps its own."""
        if isinstance(core, Op) and core.name in ("&", "ADDRESS"):
            for piece in core.arguments:
                self.pinned(piece, reason)
        elif any(isinstance(node, Read | Span) for node in nodes(core)):
            self.conditions[op("=", core, literal(self.stored(core)))] = reason
        return self.stored(core)
