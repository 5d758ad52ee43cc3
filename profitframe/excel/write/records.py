"""A row per scenario or policy: on a sheet, or beside the workbook if there are many."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from profitframe.excel.write import styles
from profitframe.excel.write.page import TOP, Book, Column, Page
from profitframe.files import replacing

# Excel holds ten times this, but by then a sheet is slow to write and slow to open.
MAX_SHEET_ROWS = 100_000


def beside(workbook: Path, what: str) -> Path:
    return workbook.with_name(f"{workbook.stem}-{what.lower()}.csv")


def write_frame(
    page: Page, frame: pd.DataFrame, columns: Mapping[str, Column], top: int = TOP
) -> int:
    """The index, then each of `columns` that the frame has."""
    levels = [
        Column(str(name), max(len(str(name)) + 3, 22), styles.LEFT) for name in frame.index.names
    ]
    shown = [name for name in columns if name in frame]
    index = frame.index.to_frame(index=False, name=range(len(levels))).itertuples(index=False)
    rows = (
        (*keys, *values)
        for keys, values in zip(index, frame[shown].itertuples(index=False), strict=True)
    )
    page.freeze(top + 1, 0)
    return page.table(top, [*levels, *(columns[name] for name in shown)], rows)


def write_records(
    book: Book,
    path: Path,
    title: str,
    caption: str,
    frame: pd.DataFrame,
    columns: Mapping[str, Column],
) -> None:
    if len(frame) <= MAX_SHEET_ROWS:
        write_frame(book.page(title, caption=caption), frame, columns)
        return
    target = beside(path, title.split()[-1])
    book.page(title, caption=f"The {len(frame):,} rows are in {target.name}, beside this workbook.")
    if frame.index.dtype.kind == "O":
        frame = frame.rename(index=_kept_as_text)
    frame.to_csv(book.companions.enter_context(replacing(target)), float_format="%.12g")


def _kept_as_text(label: object) -> object:
    """Excel would run a CSV cell that starts like a formula."""
    return (
        f"'{label}" if isinstance(label, str) and label.startswith(("=", "+", "-", "@")) else label
    )
