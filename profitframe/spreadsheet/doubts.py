"""What the owner of an imported workbook should know."""

from collections.abc import Iterator

from profitframe.contents.address import Cell
from profitframe.diagnostics import Diagnostic, note, warning
from profitframe.excel.source.book import Value
from profitframe.excel.source.syntax import Error
from profitframe.names import counted
from profitframe.spreadsheet.modelling.cone import Cone
from profitframe.spreadsheet.proof import Proof
from profitframe.spreadsheet.translation import Translation

_MOST_SHOWN = 10
_IF_STALE = "The stored value may be stale: press Ctrl+Alt+F9 in Excel, save, and import again."
_IF_FROM_1904 = "To set a date, give the day number that the workbook would hold."
_IF_AN_ERROR = "To see why, explain that cell in the model."


def doubts(translation: Translation, proof: Proof) -> Iterator[Diagnostic]:
    cone = translation.cone
    shown: set[object] = set()
    for cell, stored, value in proof.causes:
        formula = cone.formulas.get(cell)
        if formula not in shown and len(shown) < _MOST_SHOWN:
            shown.add(formula)
            fault = f"the workbook stores {_shown(stored)}, but the model gives {_shown(value)}."
            yield warning(fault, str(cell), _IF_AN_ERROR if isinstance(value, Error) else _IF_STALE)
    if proof.failure:
        yield warning(proof.failure)
    yield from proof.close_calls
    for cell in (cell for cell in translation.results if cell not in cone.book.formulas):
        yield warning("this result is typed, and no formula works it out.", str(cell))
    if cone.book.counts_from_1904:
        yield warning("the workbook's dates count from 1904.", remedy=_IF_FROM_1904)
    yield from _links(cone)
    yield from _limits(cone)


def _shown(value: Value | None) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return f'"{value}"' if isinstance(value, str) else str(value or "no value")


def _links(cone: Cone) -> Iterator[Diagnostic]:
    readers: dict[str, list[Cell]] = {}
    for cell, lowered in cone.formulas.items() if cone.book.linked else ():
        for file in {cone.book.linked.get(area.sheet) for area in lowered.areas} - {None}:
            readers.setdefault(str(file), []).append(cell)
    for file, cells in readers.items():
        others = f", as do {counted(len(cells) - 1, 'other cell')}" if len(cells) > 1 else ""
        yield warning(
            f"it links to another file, {file}{others}. That file was not opened: the values "
            "that were last read from it are inputs of the model.",
            str(min(cells)),
        )


def _limits(cone: Cone) -> Iterator[Diagnostic]:
    """One note for each way in which a change of input can leave what was imported."""
    first: dict[str, Cell] = {}
    for cell, lowered in cone.formulas.items():
        for reason in lowered.stops:
            first[reason] = min(cell, first.get(reason, cell))
    for reason, cell in first.items():
        yield note(f"after a change of input, a run stops if {reason}.", str(cell))
