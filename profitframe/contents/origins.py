"""Where each line, input and table of an imported model lay in the workbook that it came from."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from profitframe.contents.address import Box, Cell, sheet_key

COLUMNS = ("Name", "Cells", "First period or row", "Label")


class Origin(NamedTuple):
    name: str
    box: Box
    first: int | None = None
    """The period of the first cell, or a table's first key. None for a single value."""
    label: str = ""

    def period_of(self, cell: Cell) -> int:
        return (self.first or 1) + cell.row - self.box.top + cell.column - self.box.left

    def periods(self) -> Iterator[tuple[Cell, int]]:
        """For a line or an input, each cell with its period."""
        return ((cell, self.period_of(cell)) for cell in self.box.cells())


@dataclass(frozen=True)
class Origins:
    """A name can have several. A typed cell within a line belongs to an input and to the line."""

    entries: tuple[Origin, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.entries)

    def __iter__(self) -> Iterator[Origin]:
        return iter(self.entries)

    def holding(self, cell: Cell) -> list[tuple[Origin, Cell]]:
        """Each with the cell as its sheet is spelt, for sheets are named in any case."""
        found = []
        for origin in self.entries:
            spelt = cell._replace(sheet=origin.box.sheet)
            if sheet_key(origin.box.sheet) == sheet_key(cell.sheet) and origin.box.holds(spelt):
                found.append((origin, spelt))
        return found

    def is_one_cell(self, name: str) -> bool:
        return any(origin.name == name and origin.first is None for origin in self.entries)

    def source_of(self, name: str) -> str:
        return ", ".join(str(origin.box) for origin in self.entries if origin.name == name)

    def cell_of(self, name: str, period: int) -> Cell | None:
        for origin in (origin for origin in self.entries if origin.name == name):
            steps = 0 if origin.first is None else period - origin.first
            down, across = (steps, 0) if origin.box.width == 1 else (0, steps)
            if origin.box.holds(cell := origin.box.first.moved(down, across)):
                return cell
        return None
