"""A row per scenario or policy: on a sheet, or beside the workbook if there are many."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from profitframe.excel.write import styles
from profitframe.excel.write.cells import MOST_DIGITS, starts_like_a_formula
from profitframe.excel.write.page import TOP, Book, Column, Page
from profitframe.files import replacing

# Excel holds ten times this, but by then a sheet is slow to open.
MAX_SHEET_ROWS = 100_000
_ROWS_AT_ONCE = 20_000


def beside(workbook: Path, what: str) -> Path:
    return workbook.with_name(f"{workbook.stem}-{what.lower()}.csv")


def write_frame(
    page: Page, frame: pd.DataFrame, columns: Mapping[str, Column], top: int = TOP
) -> int:
    """The index, then each of `columns` that the frame has. Gives the row after the last."""
    keys = [
        Column(str(name), max(len(str(name)) + 3, 22), styles.LEFT) for name in frame.index.names
    ]
    shown = [name for name in columns if name in frame]
    layout = [*keys, *(columns[name] for name in shown)]
    page.table(top, layout, [])
    page.freeze(top + 1, 0)
    data = [*_keys(frame), *(frame[name].to_numpy() for name in shown)]
    for position, (column, values) in enumerate(zip(layout, data, strict=True)):
        page.put_column(top + 1, position, values, column.style)
    return top + 1 + len(frame)


def write_records(
    book: Book,
    path: Path,
    title: str,
    caption: str,
    frame: pd.DataFrame,
    columns: Mapping[str, Column],
) -> None:
    if len(frame) <= MAX_SHEET_ROWS:
        page = book.page(title, caption=caption)
        page.portrait()
        page.start_body(TOP + 1)
        write_frame(page, frame, columns)
        return
    target = beside(path, title.split()[-1])
    book.page(title, caption=f"The {len(frame):,} rows are in {target.name}, beside this workbook.")
    _write_csv(book.companions.enter_context(replacing(target)), frame)


def _keys(frame: pd.DataFrame) -> list[np.ndarray]:
    """The levels of the index. Policy numbers too long for Excel to keep become text."""
    levels = []
    for level in range(frame.index.nlevels):
        keys = frame.index.get_level_values(level).to_numpy()
        is_too_long = keys.dtype.kind in "iu" and (keys >= 10**MOST_DIGITS).any()
        levels.append(keys.astype(str) if is_too_long else keys)
    return levels


def _write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Many rows are formatted at once, which is several times as fast as `DataFrame.to_csv`."""
    headings = [*(name or "" for name in frame.index.names), *frame.columns]
    data = [*_keys(frame), *(frame[name].to_numpy() for name in frame.columns)]
    # Without a byte-order mark, Excel reads the file in the machine's own code page.
    with path.open("w", encoding="utf-8-sig") as file:
        file.write(",".join(map(_field, headings)) + "\n")
        for start in range(0, len(frame), _ROWS_AT_ONCE):
            file.write(_csv_rows([values[start : start + _ROWS_AT_ONCE] for values in data]))


def _csv_rows(data: list[np.ndarray]) -> str:
    fields = np.empty((len(data[0]), len(data)), dtype=object)
    patterns = []
    for position, values in enumerate(data):
        if values.dtype.kind != "f":
            is_whole = values.dtype.kind in "iu"
            fields[:, position] = values if is_whole else [_field(value) for value in values]
            patterns.append("%s")
        elif np.isnan(values).any():
            fields[:, position] = [f"{v:.12g}" if v == v else "" for v in values.tolist()]
            patterns.append("%s")
        else:
            fields[:, position] = values
            patterns.append("%.12g")
    row = ",".join(patterns) + "\n"
    return row * len(fields) % tuple(fields.flat)


def _field(value: object) -> str:
    text = "" if pd.isna(value) else str(value)
    if starts_like_a_formula(value):
        text = f"'{text}"  # Excel would run it
    if any(mark in text for mark in ',"\r\n'):
        text = '"' + text.replace('"', '""') + '"'
    return text
