"""Copies of a workbook with some cells changed, for LibreOffice to recalculate."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import openpyxl
from openpyxl.cell import Cell as SheetCell
from openpyxl.formula.tokenizer import Token, Tokenizer
from openpyxl.packaging.core import DocumentProperties
from openpyxl.workbook.properties import CalcProperties
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.formula import ArrayFormula

from profitframe.contents.address import Cell
from profitframe.excel.source.book import Value

Changes = dict[Cell, Value]

_SPILL = re.compile(r"_xlfn\.ANCHORARRAY\(((?:'([^']+)'|([^'!()]+))!)?([$A-Z0-9]+)\)")


def write_changed(path: Path, changes: Changes, target: Path) -> Path:
    """Saving with openpyxl drops every stored value, so LibreOffice must work them all out."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        workbook = openpyxl.load_workbook(path)
    for cell, value in changes.items():
        workbook[cell.sheet].cell(cell.row, cell.column).value = value
    _spell_out_spills(workbook)
    _split_arrays(workbook)
    workbook.properties, workbook.calculation = DocumentProperties(), CalcProperties()
    workbook.save(target)
    return target


def _cells(workbook: openpyxl.Workbook) -> Iterator[SheetCell]:
    for sheet in workbook:
        for row in sheet.iter_rows():
            yield from row


def _spell_out_spills(workbook: openpyxl.Workbook) -> None:
    """LibreOffice has no `A8#`, so each becomes the range that it stood for."""

    def spelt_out(text: str, cell: SheetCell) -> str:
        def filled_range(spill: re.Match[str]) -> str:
            prefix, quoted, plain, address = spill.groups()
            anchor = workbook[quoted or plain or cell.parent.title][address.replace("$", "")]
            is_array = isinstance(anchor.value, ArrayFormula)
            return (prefix or "") + (anchor.value.ref if is_array else address)

        return _SPILL.sub(filled_range, text)

    for cell in _cells(workbook):
        if isinstance(cell.value, ArrayFormula):
            cell.value.text = spelt_out(cell.value.text, cell)
        elif cell.data_type == "f" and isinstance(cell.value, str):
            cell.value = spelt_out(cell.value, cell)


def _split_arrays(workbook: openpyxl.Workbook) -> None:
    """LibreOffice takes an array whole, and finds a circle where one row feeds the next.

    As an ordinary formula in each cell, the same text takes its own row of each range.
    """
    arrays = [cell for cell in _cells(workbook) if isinstance(cell.value, ArrayFormula)]
    for anchor in arrays:
        text, filled = anchor.value.text, CellRange(anchor.value.ref)
        if filled.size["columns"] == 1 and _goes_row_by_row(workbook, text, filled):
            for row, column in filled.cells:
                anchor.parent.cell(row, column).value = text


def _goes_row_by_row(workbook: openpyxl.Workbook, text: str, filled: CellRange) -> bool:
    """Whether it is only arithmetic and IF, on single cells and on columns beside its own."""
    for token in Tokenizer(text).items:
        if token.subtype == Token.OPEN and token.value not in ("(", "IF("):
            return False
        if token.subtype != Token.RANGE:
            continue
        name = workbook.defined_names.get(token.value)
        try:
            read = CellRange((name.attr_text if name else token.value).rpartition("!")[2])
        except ValueError:  # a table's column, or a name that is no range
            return False
        is_beside = (read.min_row, read.max_row) == (filled.min_row, filled.max_row)
        if read.size["columns"] > 1 or not (is_beside or read.size["rows"] == 1):
            return False
    return True
