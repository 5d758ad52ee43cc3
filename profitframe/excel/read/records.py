"""Files with a heading over each column and a record on each row: Excel, CSV or Parquet."""

import re
import sys
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from profitframe.errors import InputError, Problems, at, missing_extra
from profitframe.excel.read.book import open_book
from profitframe.excel.read.delimited import DelimitedText
from profitframe.excel.read.paths import split_sheet
from profitframe.excel.read.sheet import Cell, Sheet, as_cell, is_numeric
from profitframe.names import listing
from profitframe.numerals import Mark

_WHOLE = re.compile(r"0|[1-9][0-9]{0,14}")
_WHOLES = re.compile(rf"(?:(?:{_WHOLE.pattern})\n)*+")
_DECIMALS = re.compile(rf"(?:-?(?:{_WHOLE.pattern})(?:\.[0-9]+)?(?:[eE][-+][0-9]{{2}})?\n)*+")
_WORDS = re.compile(r"(?:[A-Za-z][A-Za-z0-9_/-]*+\n)*+")
_HEADER_WITHIN = 50
_LONG_TEXT = 200_000
_ROWS_SAMPLED = 1000
_CELLS_AT_ONCE = 50_000
_TOTAL = re.compile(r"\W*((grand[\W_]*)?totals?|sum)\W*$", re.IGNORECASE)


def read_records(
    path: Path, is_header: Callable[[list[str]], bool], sheet_name: str = ""
) -> tuple[pd.DataFrame, Mark]:
    """The cells as they are, indexed by row number, and the decimal mark that their text uses."""
    path, named_in_path = split_sheet(path)
    sheet_name = sheet_name or named_in_path
    if path.suffix.lower() in (".parquet", ".pq"):
        if sheet_name:
            raise InputError(f"{path.name} has no sheets. Leave out the sheet's name.")
        return numbered(_read_parquet(path)), Mark.POINT
    book = open_book(path)
    if book.text and not sheet_name and len(book.text.text) > _LONG_TEXT:
        with at(str(path)):
            top = book.text.sheet(_ROWS_SAMPLED)
        if (row := _header(top, is_header)) is not None:
            return _long_frame(book.text, top, row), top.mark
    sheets = [book.named(sheet_name)] if sheet_name else map(book.sheet, book.names)
    sheets = [sheet for sheet in sheets if sheet.rows]
    headed = [(sheet, row) for sheet in sheets if (row := _header(sheet, is_header)) is not None]
    if len(headed) > 1:
        names = listing((sheet.name for sheet, _ in headed), "and")
        raise InputError(
            f"{path.name}: the sheets {names} could each be the table. "
            f'Choose one, as in "{path.name}!{headed[0][0].name}".'
        )
    if not sheets:
        raise InputError(f"{path.name} has nothing in it. Check that it is the right file.")
    # With no known heading, the widest of the top rows lets the caller say what is missing.
    sheet, header = headed[0] if headed else (sheets[0], _header(sheets[0], bool) or 0)
    return _frame(sheet, header), sheet.mark


def numbered(frame: pd.DataFrame) -> pd.DataFrame:
    """A DataFrame as records: its own index, if named, becomes a column."""
    frame = frame.reset_index(drop=not any(frame.index.names)).rename(columns=str)
    if frame.columns.has_duplicates:
        raise InputError(
            f"There are two columns {frame.columns[frame.columns.duplicated()][0]}. Keep one."
        )
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="row"))


def _read_parquet(path: Path) -> pd.DataFrame:
    try:
        frame = pd.read_parquet(path, dtype_backend="numpy_nullable")
    except ImportError:
        raise missing_extra("Reading Parquet", "parquet") from None
    except (OSError, ValueError):
        raise InputError(
            f"{path}: it is missing, or is not a whole Parquet file. Check it."
        ) from None
    for heading, column in frame.items():
        frame[heading] = _as_in_a_sheet(column)
    return frame


def _as_in_a_sheet(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Decimals become floats, and whole numbers stay whole though some of them are missing."""
    content = pd.api.types.infer_dtype(column, skipna=True)
    if content in ("decimal", "floating"):
        return column.astype(float)
    if content not in ("integer", "boolean", "string"):
        return column
    plain = column.astype(object)
    return plain.where(column.notna(), None) if column.hasnans else plain.infer_objects()


def _header(sheet: Sheet, is_header: Callable[[list[str]], bool]) -> int | None:
    rows = list(sheet.rows)[:_HEADER_WITHIN]
    found = [row for row in rows if is_header([sheet.text(row, c) for c in sheet.rows[row]])]
    return max(found, key=lambda row: len(sheet.rows[row]), default=None)


def _frame(sheet: Sheet, header: int) -> pd.DataFrame:
    headings = {column: sheet.text(header, column) for column in sheet.rows[header]}
    problems, seen = Problems(), set()
    for column, heading in headings.items():
        if heading in seen:
            problems.add(sheet.place(header, column), f"there are two columns {heading}. Keep one.")
        seen.add(heading)
    rows = [row for row in sheet.rows if row > header]
    first, last = min(headings), max(headings)
    for row in rows:
        cells = sheet.rows[row]
        start = next(iter(cells))
        if isinstance(cells[start], str) and _TOTAL.match(sheet.text(row, start)):
            problems.add(sheet.place(row, start), "this row looks like a total. Remove it.")
        for column in cells.keys() - headings.keys():
            if column > first and (
                is_numeric(cells[column]) or (sheet.separator and column > last)
            ):
                fault = "this cell has no heading. Add one, or check the row's separators."
                problems.add(sheet.place(row, column), fault)
    problems.raise_any()
    columns = {
        heading: [_plain(sheet.rows[row].get(column)) for row in rows]
        for column, heading in headings.items()
    }
    index = pd.Index([row + 1 for row in rows], name="row")
    return pd.DataFrame(columns, index=index, dtype=object).infer_objects()


def _long_frame(text: DelimitedText, top: Sheet, header: int) -> pd.DataFrame:
    """As `_frame`, but a column at a time, since a sheet of a million rows would fill memory."""
    headings = {column: top.text(header, column) for column in top.rows[header]}
    width, first = max(headings) + 1, min(headings)
    unheaded = [column for column in range(first, width) if column not in headings]
    rows, frames = islice(enumerate(text.rows()), header + 1, None), []
    while batch := list(islice(rows, _CELLS_AT_ONCE // width + 1)):
        # Rows with anything unusual about them are checked as those of a short file are.
        unusual = Sheet(top.name, {header: top.rows[header]}, separator=top.separator)
        filled = {}
        for row, texts in batch:
            is_regular = len(texts) == width and not (unheaded and any(texts[c] for c in unheaded))
            if not is_regular or not texts[first] or _TOTAL.match(texts[first]):
                for column, cell in enumerate(texts):
                    unusual.put(row, column, cell)
                if row not in unusual.rows:
                    continue
                texts = [*texts, *[""] * width][:width]
            filled[row + 1] = texts
        _frame(unusual, header)
        if filled:
            columns = list(zip(*filled.values(), strict=True))
            cells = {heading: _column(columns[c], top.mark) for c, heading in headings.items()}
            frames.append(pd.DataFrame(cells).set_axis(pd.Index(list(filled), name="row")))
    return pd.concat(frames).infer_objects() if frames else _frame(top, header)


def _column(texts: tuple[str, ...], mark: Mark) -> "pd.Series[Any]":
    joined = "\n".join(texts) + "\n"
    if joined.count("\n") == len(texts):
        if _WHOLES.fullmatch(joined):
            return pd.Series(np.fromiter(map(int, texts), np.int64))
        if mark is Mark.POINT and _DECIMALS.fullmatch(joined):
            return pd.Series(np.fromiter(map(float, texts), float))
        if _WORDS.fullmatch(joined):
            return pd.Series(list(map(sys.intern, texts)), dtype=object)
    cells = {text: _plain(as_cell(text)) for text in set(texts)}
    return pd.Series([cells[text] for text in texts], dtype=object)


def _plain(cell: Cell | None) -> Cell | None:
    return int(cell) if isinstance(cell, str) and _WHOLE.fullmatch(cell) else cell
