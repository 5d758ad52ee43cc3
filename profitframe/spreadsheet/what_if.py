"""What a workbook's results would be if some cells held other formulas."""

from functools import cached_property

from profitframe.contents.address import Cell
from profitframe.errors import InputError
from profitframe.excel.source.book import SourceBook, Value
from profitframe.excel.source.syntax import Node
from profitframe.spreadsheet.labels import Labels
from profitframe.spreadsheet.lowering.formulas import Lowering
from profitframe.spreadsheet.modelling.cone import Cone
from profitframe.spreadsheet.proof import Proof, prove
from profitframe.spreadsheet.translation import Translation, translate


class WhatIf:
    def __init__(self, book: SourceBook, results: list[Cell]) -> None:
        self.book = book
        self.results = results
        self._labels = Labels(book)

    @cached_property
    def _cones(self) -> dict[Cell, Cone]:
        lowering = Lowering(self.book)
        return {result: Cone(lowering, [result], {}) for result in self.results}

    @cached_property
    def _unedited(self) -> tuple[Translation, Proof] | None:
        return self._imported(self.book, self.results) if self.book.is_calculated else None

    def _imported(self, book: SourceBook, results: list[Cell]) -> tuple[Translation, Proof] | None:
        try:
            translation = translate(book, results, self._labels)
        except InputError:
            return None
        return translation, prove(translation)

    def _is_proved(self, result: Cell) -> bool:
        if self._unedited is None or self._unedited[1].failure:
            return False
        translation, proof = self._unedited
        faulty = [*translation.cone.unsupported, *(each.cell for each in proof.differences)]
        return not any(cell in self._cones[result] for cell in faulty)

    def results_if(self, formulas: dict[Cell, Node]) -> dict[Cell, float | None]:
        """None where a result cannot be worked out, or is not proved as the workbook stands."""
        found: dict[Cell, Value | None] = dict.fromkeys(self.results)
        moved = []
        for result in filter(self._is_proved, self.results):
            if any(self._reaches(result, cell) for cell in formulas):
                moved.append(result)
            else:
                found[result] = self.book.values.get(result)
        edited = self._imported(self.book.with_formulas(formulas), moved) if moved else None
        if edited and not edited[0].cone.unsupported:
            found |= edited[1].values
        return {cell: value if isinstance(value, float) else None for cell, value in found.items()}

    def _reaches(self, result: Cell, cell: Cell) -> bool:
        # A cone does not list the blanks that it reads.
        return cell in self._cones[result] or self.book.is_blank(cell)

    def stale(self) -> dict[Cell, Value]:
        """The first cells behind the results whose formulas do not give their stored values."""
        if self._unedited is None:
            return {}
        return {each.cell: each.value for each in self._unedited[1].causes}
