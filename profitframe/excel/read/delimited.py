"""CSV and its relatives, in any usual encoding and with any usual separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from profitframe.errors import InputError
from profitframe.excel.read.limits import MAX_CELLS, refuse_over
from profitframe.excel.read.sheet import Sheet
from profitframe.numerals import looks_numeric

_SEPARATORS = "\t;|,"
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE = 50_000


def decode(raw: bytes) -> str:
    encodings = [name for mark, name in _BYTE_ORDER_MARKS.items() if raw.startswith(mark)][:1]
    if not encodings and raw[:100].count(0) > len(raw[:100]) // 4:
        encodings = ["utf-16-le" if raw[1:100:2].count(0) > raw[:100:2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8-sig", "cp1252", "latin-1"]:
        try:
            text = raw.decode(encoding).rstrip("\x1a")
        except UnicodeDecodeError:
            continue
        if not re.search(r"[\x00-\x08]", text[:_SAMPLE]):
            return text
    raise InputError("it is neither a workbook nor text. Save it from Excel as .xlsx or .csv.")


class DelimitedText:
    def __init__(self, name: str, raw: bytes) -> None:
        text = decode(raw)
        declared = re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text)
        self.name = name
        self.text = text[declared.end() :] if declared else text
        if declared:
            self.separator = declared[1]
        else:
            self.separator = max(_SEPARATORS, key=lambda each: _fit(text[:_SAMPLE], each))

    def rows(self) -> Iterator[list[str]]:
        has_odd_quote, row = self.text.count('"') % 2, -1
        try:
            for row, cells in enumerate(_split(self.text, self.separator)):  # noqa: B007
                if has_odd_quote and any(map(self._has_swallowed_rows, cells)):
                    raise csv.Error
                yield cells
        except csv.Error:
            fault = f"a quotation mark near row {row + 1} is never closed. Mend it."
            raise InputError(fault) from None

    def sheet(self, most_rows: int | None = None) -> Sheet:
        if most_rows is None:
            cells = self.text.count(self.separator) + self.text.count("\n")
            refuse_over(MAX_CELLS, cells, "the number of cells")
        sheet = Sheet(self.name, separator=self.separator)
        for row, texts in enumerate(islice(self.rows(), most_rows)):
            for column, text in enumerate(texts):
                sheet.put(row, column, text)
        return sheet

    def _has_swallowed_rows(self, cell: str) -> bool:
        return cell.count("\n") > 5 and cell.count(self.separator) > 5


def split_on_spaces(sheet: Sheet) -> Sheet:
    """Some files, such as the Human Mortality Database's, line their columns up with spaces."""
    if sum(len(cells) == 1 for cells in sheet.rows.values()) < 0.75 * len(sheet.rows):
        return sheet
    split = Sheet(sheet.name, separator=sheet.separator)
    for row, cells in sheet.rows.items():
        for column, word in enumerate(" ".join(map(str, cells.values())).split()):
            split.put(row, column, word)
    return split


def _split(text: str, separator: str) -> Iterator[list[str]]:
    # StringIO would take four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _fit(sample: str, separator: str) -> tuple[int, int]:
    """The right separator leaves whole numbers, with no other separator stuck to a digit."""
    rows = list(_split(sample, separator))
    cells = [cell for row in rows for cell in row]
    stuck = sum(bool(re.search(r"[\t;|]\S*\d|[\d%][\t;|]", cell)) for cell in cells)
    return sum(map(looks_numeric, cells)) - 2 * stuck, sum(len(row) > 1 for row in rows)
