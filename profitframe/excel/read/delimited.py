"""CSV and its relatives, in any usual encoding and with any usual separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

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


def read_delimited(name: str, raw: bytes) -> Sheet:
    text = decode(raw)
    declared = re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text)
    if declared:
        text = text[declared.end() :]
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda s: _fit(text[:_SAMPLE], s))
    refuse_over(MAX_CELLS, text.count(separator) + text.count("\n"), "the number of cells")
    sheet, row = Sheet(name, separator=separator), -1
    try:
        for row, cells in enumerate(_split(text, separator)):
            for column, cell in enumerate(cells):
                if cell.count("\n") > 5 and cell.count(separator) > 5 and text.count('"') % 2:
                    raise csv.Error
                sheet.put(row, column, cell)
    except csv.Error:
        raise InputError(f"a quotation mark near row {row + 1} is never closed. Mend it.") from None
    return sheet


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
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _fit(sample: str, separator: str) -> tuple[int, int]:
    """The right separator leaves whole numbers, with no other separator stuck to a digit."""
    rows = list(_split(sample, separator))
    cells = [cell for row in rows for cell in row]
    stuck = sum(bool(re.search(r"[\t;|]\S*\d|[\d%][\t;|]", cell)) for cell in cells)
    return sum(map(looks_numeric, cells)) - 2 * stuck, sum(len(row) > 1 for row in rows)
