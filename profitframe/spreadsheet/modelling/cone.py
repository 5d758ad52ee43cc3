"""The cells behind the results."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

from profitframe.contents.address import Cell
from profitframe.excel.source.syntax import Logical, Number, Text
from profitframe.progress import report
from profitframe.spreadsheet.lowering.formulas import Lowered, Lowering, Refusal
from profitframe.spreadsheet.references import Unseen
from profitframe.spreadsheet.runs import Lane, by_lane

_WIDEST_HOLE = 12
_MOST_ROUNDS = 4
"""Of adding cells that no result needs, only so that a line is whole."""
_REPORT_EVERY = 5000


class Cone:
    def __init__(
        self, lowering: Lowering, results: Iterable[Cell], refused: Mapping[Cell, str]
    ) -> None:
        self.book = lowering.book
        self.survey = lowering.survey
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
        for _ in range(_MOST_ROUNDS):
            self._follow(pending)
            lanes = by_lane(self.formulas, is_down=True) | by_lane(self.formulas, is_down=False)
            pending = self._holes(lanes) or self._ends(lanes)
            if not pending:
                break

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

    def _ends(self, lanes: dict[Lane, list[int]]) -> list[Cell]:
        """The first or last cells of a run, where nothing needs them and they need no formula."""
        forms, found = self.book.formulas, []
        for lane, positions in lanes.items():
            for step, needed in ((1, positions[-3:]), (-1, positions[2::-1])):
                end = needed[-1]
                if needed != [end - 2 * step, end - step, end]:
                    continue
                *run, cell, beyond = (lane.cell(end + step * far) for far in (-1, 0, 1, 3))
                is_copy = all(forms.get(each) is forms[run[0]] for each in (*run, cell))
                is_near_end = forms.get(beyond) is not forms[run[0]]
                if is_copy and is_near_end and cell not in self and self._adds_no_formula(cell):
                    found.append(cell)
        return found

    def _adds_no_formula(self, cell: Cell) -> bool:
        lowered = self._lowering.lower(cell)
        if isinstance(lowered, Refusal) or cell in self._refused or cell not in self.book.values:
            return False
        read = (each for area in lowered.areas for each in self.book.filled(area.at(cell)))
        return all(each in self or self._is_typed_number(each) for each in read)

    def _is_typed_number(self, cell: Cell) -> bool:
        return cell not in self.book.formulas and isinstance(self.book.values[cell], float)

    def _holes(self, lanes: dict[Lane, list[int]]) -> list[Cell]:
        """Cells of a run that lie between needed ones, as the months do between year ends."""
        forms, found = self.book.formulas, []
        for lane, positions in lanes.items():
            for before, after in pairwise(positions):
                if 1 < after - before <= _WIDEST_HOLE and len(positions) > 2:
                    cells = [lane.cell(position) for position in range(before, after + 1)]
                    if all(forms.get(cell) is forms[cells[-1]] for cell in cells):
                        found += [cell for cell in cells if cell not in self]
        return found
