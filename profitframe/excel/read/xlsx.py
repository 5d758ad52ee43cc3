"""Excel's own format, through openpyxl, which sees formulas, formats and errors."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any
from zipfile import ZipFile

from profitframe.excel.read.limits import MAX_CELLS, MAX_FILE_BYTES, refuse_over
from profitframe.excel.read.sheet import NOT_CALCULATED, Position, Sheet

_BLOCK = 1 << 17
_ROW_START = re.compile(rb"<(?:\w+:)?row[ >/]")
_DEFINED_NAMES = re.compile(rb"<(\w+:)?definedNames\b.*</(\w+:)?definedNames>", re.DOTALL)
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")


_STORED_RESULT = re.compile(rb"</f><v>(?!0?<)")


class XlsxFile:
    def __init__(self, archive: ZipFile) -> None:
        self._slim = _slimmed(archive)
        self._values = self._load(data_only=True)
        self.names: list[str] = [sheet.title for sheet in self._values.worksheets]

    def _load(self, data_only: bool) -> Any:
        import openpyxl

        with _quietly():
            return openpyxl.load_workbook(
                io.BytesIO(self._slim), read_only=True, data_only=data_only, keep_links=False
            )

    @cached_property
    def _formulas(self) -> Any:
        return self._load(data_only=False)

    def sheet(self, name: str) -> Sheet:
        from openpyxl.utils import range_boundaries

        with self._values[name]._get_source() as source:
            xml = source.read()
        sheet = Sheet(name)
        if _FORMULA.search(xml):
            for position, cell in _cells(self._formulas[name]):
                if cell.data_type == "f":
                    sheet.formulas[position] = str(getattr(cell.value, "text", cell.value))
        for position, cell in _cells(self._values[name]):
            if cell.value is not None:
                sheet.put(*position, cell.value)
                if isinstance(cell.value, int | float) and "0" in (cell.number_format or ""):
                    sheet.formats[position] = cell.number_format
            elif position in sheet.formulas and cell.data_type == "n":
                sheet.rows.setdefault(position[0], {})[position[1]] = NOT_CALCULATED
        if sheet.formulas and self._stores_placeholders:
            for row, column in sheet.formulas:
                sheet.rows[row][column] = NOT_CALCULATED
        for reference in _MERGE.findall(xml):
            left, top, right, bottom = (
                int(n or 1) - 1 for n in range_boundaries(reference.decode())
            )
            sheet.merged.append(((top, left), (bottom, right)))
        return sheet

    @cached_property
    def _stores_placeholders(self) -> bool:
        """Some libraries store 0 for every formula, and ask Excel to calculate on opening."""
        with ZipFile(io.BytesIO(self._slim)) as archive:
            parts = (archive.read(name) for name in archive.namelist() if "worksheets" in name)
            is_deferred = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
            return is_deferred and not any(map(_STORED_RESULT.search, parts))


@contextmanager
def _quietly() -> Iterator[None]:
    """openpyxl warns of features that it would lose on saving, and we never save."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def _cells(worksheet: Any) -> list[tuple[Position, Any]]:
    worksheet.reset_dimensions()  # the stated size is often wrong
    with _quietly():
        return [
            ((cell.row - 1, cell.column - 1), cell)
            for row in worksheet.iter_rows()
            for cell in row
            if hasattr(cell, "row")
        ]


def _slimmed(archive: ZipFile) -> bytes:
    """The workbook without what makes it slow or fragile: empty rows, and defined names."""
    parts = [name for name in archive.namelist() if name.endswith((".xml", ".rels"))]
    sheets = [name for name in parts if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
    cells = 0
    for block in (block for name in sheets for block in _filled_blocks(archive, name)):
        cells += (block.count(b"v>") + block.count(b"is>")) // 2
        refuse_over(MAX_CELLS, cells, "the number of cells")
    slim = io.BytesIO()
    with ZipFile(slim, "w") as copy:
        for name in parts:
            if name in sheets:
                copy.writestr(name, b"".join(_filled_blocks(archive, name)))
            elif not name.startswith(("xl/pivotCache", "xl/externalLinks", "xl/calcChain")):
                refuse_over(MAX_FILE_BYTES, archive.getinfo(name).file_size, f"its part {name}")
                copy.writestr(name, _DEFINED_NAMES.sub(b"", archive.read(name)))
    return slim.getvalue()


def _filled_blocks(archive: ZipFile, name: str) -> Iterator[bytes]:
    """A sheet's XML in runs of whole rows, less the runs that hold only formatting."""
    with archive.open(name) as part:
        pending = b""
        while more := part.read(_BLOCK):
            boundary = _ROW_START.search(more)
            if not boundary:
                pending += more
                refuse_over(MAX_FILE_BYTES // 5, len(pending), "one of its rows")
                continue
            block, pending = pending + more[: boundary.start()], more[boundary.start() :]
            if any(tag in block for tag in (b"v>", b"is>", b"f>", b"sheetData")):
                yield block
        yield pending
