"""The long body of a sheet, written as XML a column at a time.

XlsxWriter takes about ten times as long over each cell. It still writes the rest of the sheet,
with blank cells standing in for the body, and the body's rows then take their place in the file.
"""

import re
from collections.abc import Mapping, Sequence
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from profitframe.excel.write.cells import ERRORS, MOST_DIGITS, Live, as_content

Values = Sequence[object] | np.ndarray

# XML cannot hold these characters. Excel writes them as _x0007_, so that form needs escaping too.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ROWS_AT_ONCE = 5000


class _Run(NamedTuple):
    """Cells in one format, one below another."""

    top: int
    column: int
    values: Values
    format: Any


class Body:
    """Every row of a sheet from `top` down."""

    def __init__(self, sheet: Any, top: int) -> None:
        self.sheet, self.top = sheet, top
        self._runs: list[_Run] = []
        self._end, self._width = top, 0

    def add(self, top: int, column: int, values: Values, cell_format: Any) -> None:
        self._runs.append(_Run(top, column, values, cell_format))
        self._end = max(self._end, top + len(values))
        self._width = max(self._width, column + 1)

    def write_stand_ins(self) -> None:
        """From these XlsxWriter numbers the body's formats, and learns the width of the sheet."""
        formats = list({id(run.format): run.format for run in self._runs}.values())
        for row, cell_format in enumerate(formats, self.top):
            self.sheet.write_blank(row, self._width - 1, None, cell_format)

    def _rows(self, first: int, end: int) -> str:
        numbers = [str(row + 1) for row in range(first, end)]
        columns = [[""] * len(numbers) for _ in range(self._width)]
        for run in self._runs:
            start, stop = max(run.top, first), min(run.top + len(run.values), end)
            if start < stop:
                here = slice(start - first, stop - first)
                values = run.values[start - run.top : stop - run.top]
                columns[run.column][here] = _cells(run, numbers[here], values)
        rows = zip(numbers, map("".join, zip(*columns, strict=True)), strict=True)
        return "".join([f'<row r="{number}">{cells}</row>' for number, cells in rows])

    def write_sheet(self, archive: ZipFile, name: str, with_stand_ins: bytes) -> None:
        start = with_stand_ins.index(f'<row r="{self.top + 1}"'.encode())
        end = with_stand_ins.index(b"</sheetData>")
        with archive.open(name, "w") as part:
            part.write(_with_last_row(with_stand_ins[:start], self._end))
            for first in range(self.top, self._end, _ROWS_AT_ONCE):
                part.write(self._rows(first, min(first + _ROWS_AT_ONCE, self._end)).encode())
            part.write(with_stand_ins[end:])

    def __bool__(self) -> bool:
        """Whether it has any cells."""
        return self._end > self.top


def save(workbook: BytesIO, bodies: Mapping[int, Body], path: Path) -> None:
    """`bodies` are by the number of their sheet, counting from 1."""
    parts = {f"xl/worksheets/sheet{number}.xml": body for number, body in bodies.items()}
    if parts:
        source, workbook = ZipFile(workbook), BytesIO()
        with source, ZipFile(workbook, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            for name in source.namelist():
                if name in parts:
                    parts[name].write_sheet(archive, name, source.read(name))
                else:
                    archive.writestr(name, source.read(name))
    path.write_bytes(workbook.getbuffer())


def _with_last_row(head: bytes, row: int) -> bytes:
    """Some readers stop where a sheet says that it ends, as in <dimension ref="A1:G5"/>."""
    end = head.index(b'"/>', head.index(b"<dimension "))
    return head[:end].rstrip(b"0123456789") + str(row).encode() + head[end:]


def _cells(run: _Run, rows: Sequence[str], values: Values) -> list[str]:
    letters, style = xl_col_to_name(run.column), str(run.format.xf_index)
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "fiu":
        return [_cell(letters + row, style, value) for row, value in zip(rows, values, strict=True)]
    template = f'<c r="{letters}%s" s="{style}"><v>%.16G</v></c>'
    cells = [template % pair for pair in zip(rows, values.tolist(), strict=True)]
    for position in np.flatnonzero(np.isnan(values)).tolist():
        cells[position] = ""
    for position in np.flatnonzero(np.abs(values) >= 10**MOST_DIGITS).tolist():
        cells[position] = _cell(letters + rows[position], style, values[position])
    return cells


def _cell(address: str, style: str, value: object) -> str:
    start = f'<c r="{address}" s="{style}"'
    content = as_content(value)
    if isinstance(content, Live):
        kind = f' t="array" ref="{address}"' if content.array else ""
        formula, stored = f"<f{kind}>{escape(content.formula)}</f>", content.stored
        if isinstance(stored, str):
            sort = "e" if stored in ERRORS else "str"
            return f'{start} t="{sort}">{formula}<v>{_text(stored)}</v></c>'
        return f"{start}>{formula}<v>{stored:.16G}</v></c>"
    if isinstance(content, str):
        return f'{start} t="inlineStr"><is><t xml:space="preserve">{_text(content)}</t></is></c>'
    if content is None:
        return f"{start}/>"
    return f"{start}><v>{content:.16G}</v></c>"


def _text(text: str) -> str:
    return escape(_UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
