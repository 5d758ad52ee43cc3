"""An audit's report, with a link from each finding to its cells in the audited workbook."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from profitframe.contents.address import Box, Cell
from profitframe.excel.write import styles
from profitframe.excel.write.page import TOP, Book, Column, Page, lines_needed, writing

_LINK = {"font_color": "#0563C1", "underline": 1}
_TOP_LEFT = styles.WRAPPED | {
    "valign": "top",
    "align": "left",
    "indent": 1,
    "bottom": 4,
    "bottom_color": "#BBBBBB",
}
_FORMULA = _TOP_LEFT | {"font_name": "Consolas", "font_size": 9}
_AMOUNT = styles.RIGHT | {"num_format": "#,##0.00"}
_RATIO = styles.RIGHT | {"num_format": "0.000000"}
_MOST_LINKS = 60_000  # Excel's limit for a sheet is 65,530
_LINE_HEIGHT = 13.5
_TALLEST_ROW = 409


class Entry(NamedTuple):
    cell: Cell
    kind: str
    confidence: str
    message: str
    content: str
    suggested: str
    effect: str
    places: list[Box]
    effects: Sequence[tuple[Cell, str, float | None, float]]
    """Each result's cell and label, and its stored and mended values. None is an error."""


def write_audit(path: Path, audited: Path, remarks: list[str], entries: list[Entry]) -> None:
    link = str(audited)
    with suppress(ValueError):  # on Windows, another drive has no relative path
        link = os.path.relpath(audited, path.absolute().parent)
    with writing(path) as book:
        page = book.page("Findings", f"Audit of {audited.name}", " ".join(remarks))
        if entries:
            _findings(page, link, entries)
            _effects(book, link, entries)
            _cells(book, link, entries)


def _findings(page: Page, file: str, entries: list[Entry]) -> None:
    columns = [
        Column("No.", 5, _TOP_LEFT),
        Column("Cell", 20, _TOP_LEFT),
        Column("Finding", 22, _TOP_LEFT | styles.BOLD),
        Column("What was seen", 46, _TOP_LEFT),
        Column("It holds", 28, _FORMULA),
        Column("Would fit", 28, _FORMULA),
        Column("Effect of mending it", 44, _TOP_LEFT),
        Column("Cells", 7, _TOP_LEFT),
        Column("Evidence", 10, _TOP_LEFT),
    ]
    page.table(TOP, columns, [])
    for number, entry in enumerate(entries, 1):
        count = sum(box.height * box.width for box in entry.places)
        texts = (entry.kind, entry.message, entry.content, entry.suggested, entry.effect)
        values = (number, str(entry.cell), *texts, count, entry.confidence)
        lines = 1
        for position, (column, value) in enumerate(zip(columns, values, strict=True)):
            page.put(TOP + number, position, value, column.style)
            width = column.width * (0.85 if column.style is _FORMULA else 1)
            lines = max(lines, sum(lines_needed(line, width) for line in str(value).splitlines()))
        page.sheet.set_row(TOP + number, min(lines * _LINE_HEIGHT + 6, _TALLEST_ROW))
        _link(page, TOP + number, file, Box.between(entry.cell, entry.cell), _TOP_LEFT)
    page.freeze(TOP + 1, 2)


def _effects(book: Book, file: str, entries: list[Entry]) -> None:
    page = book.page("Effects", caption="Each headline result, if that finding alone is mended")
    columns = [Column("No.", 5, styles.LEFT), Column("Cell", 30), Column("Result", 44)]
    columns += [Column(heading, 19, styles.RIGHT) for heading in ("Stored", "Mended", "Change")]
    page.table(TOP, columns, [])
    row = TOP
    for number, entry in enumerate(entries, 1):
        for cell, label, stored, mended in entry.effects:
            row += 1
            page.put(row, 0, number, styles.LEFT)
            page.put(row, 1, str(cell))
            _link(page, row, file, Box.between(cell, cell), styles.PLAIN)
            page.put(row, 2, label)
            style = _AMOUNT if max(abs(stored or 0), abs(mended)) >= 100 else _RATIO
            figures = ["an error", mended] if stored is None else [stored, mended, mended - stored]
            page.put_row(row, figures, style, left=3)
    page.freeze(TOP + 1, 0)


def _cells(book: Book, file: str, entries: list[Entry]) -> None:
    page = book.page("Cells", caption="Every cell that each finding covers")
    page.portrait()
    rows, places = [], []
    for number, entry in enumerate(entries, 1):
        rows += [(number, str(box), entry.kind) for box in entry.places]
        places += entry.places
    columns = [Column("No.", 5, styles.LEFT), Column("Cells", 46), Column("Finding", 44)]
    page.table(TOP, columns, rows)
    for row, box in enumerate(places, TOP + 1):
        _link(page, row, file, box, styles.PLAIN)
    page.freeze(TOP + 1, 0)


def _link(page: Page, row: int, file: str, box: Box, style: styles.Style) -> None:
    """In the second column. Excel cannot link to a file that has # in its name."""
    if "#" in file or row > _MOST_LINKS:
        return
    sheet, address = box.sheet.replace("'", "''"), str(box).rpartition("!")[2]
    target = f"external:{file}#'{sheet}'!{address}"
    page.sheet.write_url(row, 1, target, page.book.format(style | _LINK), str(box))
