"""The cells behind the results."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

from profitframe.excel.source.address import Cell
from profitframe.excel.source.syntax import Logical, Number, Text
from profitframe.progress import report
from profitframe.spreadsheet.lowering.formulas import Lowered, Lowering, Refusal
from profitframe.spreadsheet.references import Unseen
from profitframe.spreadsheet.runs import by_lane

_WIDEST_HOLE = 12
_REPORT_EVERY = 5000


class Cone:
    def __init__(
        self, lowering: Lowering, results: Iterable[Cell], refused: Mapping[Cell, str]
    ) -> None:
        self.book = lowering.book
        self.formulas: dict[Cell, Lowered] = {}
        self.typed: set[Cell] = set()
        """Cells that are taken at their value, which includes a formula such as `=100`."""
        self.unsupported: dict[Cell, str] = {}
        """These are taken at their stored value too."""
        self._lowering = lowering
        self._refused = refused
        self._unseen = Unseen(self.book)
        self._followed: set[Lowered] = set()
        pending = list(results)
        while pending:
            self._follow(pending)
            pending = self._holes()

    def __contains__(self, cell: Cell) -> bool:
        return cell in self.formulas or cell in self.typed

    def _follow(self, pending: list[Cell]) -> None:
        book, formulas, typed = self.book, self.formulas, self.typed
        while pending:
            cell = pending.pop()
            if cell in formulas or cell in typed or book.is_blank(cell):
                continue
            lowered = self._lowered(cell)
            if lowered is None:
                typed.add(cell)
                continue
            formulas[cell] = lowered
            areas = lowered.moving_areas if lowered in self._followed else lowered.areas
            self._followed.add(lowered)
            for area in areas:
                if area.is_cell:
                    pending.append(Cell(area.sheet, area.top.at(cell), area.left.at(cell)))
                else:
                    pending += self._unseen.take(area.at(cell))
            if not len(formulas) % _REPORT_EVERY:
                report("Following the formulas", len(formulas), len(book.formulas))

    def _lowered(self, cell: Cell) -> Lowered | None:
        form = self.book.formulas.get(cell)
        if form is None:
            return None
        found = (
            Refusal(self._refused[cell]) if cell in self._refused else self._lowering.lower(cell)
        )
        if isinstance(found, Refusal):
            self.unsupported[cell] = found.reason
            return None
        if isinstance(form.tree, Number | Text | Logical):
            return None if self.book.values.get(cell) == form.tree.value else found
        return found

    def _holes(self) -> list[Cell]:
        """Cells of a run that lie between needed ones, as the months do between year ends."""
        forms, found = self.book.formulas, []
        for is_down in (True, False):
            for lane, positions in by_lane(self.formulas, is_down).items():
                for before, after in pairwise(positions):
                    if 1 < after - before <= _WIDEST_HOLE and len(positions) > _WIDEST_HOLE / 4:
                        cells = [lane.cell(position) for position in range(before, after + 1)]
                        if all(forms.get(cell) is forms[cells[-1]] for cell in cells):
                            found += [cell for cell in cells if cell not in self]
        return found
