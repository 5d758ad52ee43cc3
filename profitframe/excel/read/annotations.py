"""The user's title, remarks and notes, told apart from the words that we wrote ourselves."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from importlib.resources import files

from profitframe.contents.annotations import Annotations
from profitframe.engine.inputs import Input
from profitframe.excel import sheet_names as names
from profitframe.excel.read.book import Book
from profitframe.excel.read.entries import Entries
from profitframe.excel.read.listed import find_columns
from profitframe.excel.read.sheet import NOTES, Cell, Sheet, cell_text, is_numeric
from profitframe.excel.wording import (
    NEEDS_A_RUN,
    REMARKS_HEADING,
    SETTINGS_HEADING,
    TITLE_ROW,
    lettered_label,
)
from profitframe.names import name_key

_OWN_ROWS = {name_key(names.PRODUCT_ROW), name_key(names.FORMAT_ROW)}
_VALUE_HEADINGS = {"value", "values"}
_LONGEST_HEADING = 4  # words


def read_annotations(book: Book, main: Sheet, entries: Entries) -> Annotations:
    notes = dict(_input_notes(main, entries))
    for title in (names.BY_YEAR, names.BY_PERIOD):
        if sheet := book.find(title):
            # Where time runs down, the row of names has no figure and no note.
            rows = {r: row for r, row in sheet.rows.items() if any(map(is_numeric, row.values()))}
            notes |= _input_notes(replace(sheet, rows=rows), entries)
    if sheet := book.find(names.FORMULAS):
        notes |= _line_notes(sheet)
    return Annotations(*_title_and_remarks(main, entries), notes)


def _title_and_remarks(sheet: Sheet, entries: Entries) -> tuple[str, tuple[str, ...]]:
    """The title is a row called that, or the first text that stands alone above the inputs."""
    listed = {row for row in sheet.rows if _is_of_the_list(sheet, row, entries)}
    first, last = min(listed, default=0), max(listed, default=0)
    title = ""
    remarks: list[str] = []
    for row, cells in sheet.rows.items():
        words = [_words(cell) for cell in cells.values()]
        text, stands_alone = " ".join(words), len(words) == 1
        if row in listed or _is_ours(text, entries):
            continue
        if not stands_alone and name_key(words[0]) == name_key(TITLE_ROW):
            if title:
                remarks.insert(0, title)
            title = words[1]
        elif not title and stands_alone and row < first:
            title = text
        elif not first < row < last:
            remarks.append(text)
        elif not any(map(is_numeric, cells.values())):
            is_a_heading = stands_alone and len(text.split()) <= _LONGEST_HEADING
            if not is_a_heading:
                remarks.append(text)
    return title, tuple(remarks)


def _is_ours(text: str, entries: Entries) -> bool:
    ours = (names.ASSUMPTIONS, entries.product.title, REMARKS_HEADING, SETTINGS_HEADING)
    key = name_key(text.removeprefix("Optional:"))
    return key in map(name_key, ours) or text in _format_1_wording()


def _is_of_the_list(sheet: Sheet, row: int, entries: Entries) -> bool:
    labels = sheet.labels(row).values()
    if len(sheet.rows[row]) < 2:
        return False
    keys = {name_key(label) for label in labels}
    if name_key(cell_text(next(iter(sheet.rows[row].values())))) == name_key(TITLE_ROW):
        return bool(entries.known(TITLE_ROW))
    return bool(keys & (_OWN_ROWS | _VALUE_HEADINGS) or any(_input(t, entries) for t in labels))


def _input(label: str, entries: Entries) -> Input | None:
    if spec := entries.known(label):
        return spec
    return entries.spec(label, "") if label in entries.values else None


def _input_notes(sheet: Sheet, entries: Entries) -> dict[str, str]:
    defaults = find_columns(sheet, ("Name", "Value", "Default"))
    notes = {}
    for row, cells in sheet.rows.items():
        named = (c for c, label in sheet.labels(row).items() if _input(label, entries))
        if (first := next(named, None)) is None:
            continue
        spec = _input(sheet.text(row, first), entries)
        assert spec
        # A value in words stands next to its name.
        passed_over = {first + 1, defaults[1][-1] if defaults else -1}
        beside = [cell for c, cell in cells.items() if c > first and c not in passed_over]
        if note := "; ".join(_own_words(beside, spec, entries)):
            notes[spec.name] = note
    return notes


def _own_words(cells: Iterable[Cell], spec: Input, entries: Entries) -> Iterator[str]:
    """Each cell's text, less the label and note that a template starts it with."""
    stock = (lettered_label(spec), spec.note, NEEDS_A_RUN)
    value = entries.values.get(spec.name)
    typed = getattr(value, "text", "") or getattr(value, "origin", "")
    whole_cells = {name_key(text) for text in (*stock, spec.name, spec.unit.label, typed)}
    for cell in cells:
        if is_numeric(cell):
            continue
        text = _words(cell)
        for wording in _format_1_wording():
            if text.startswith(wording) and wording.endswith("."):
                text = text.removeprefix(wording).strip()
                break
        for sentence in filter(None, stock):
            text = text.removeprefix(f"{sentence}.").strip()
        if text and name_key(text) not in whole_cells:
            yield text


@cache
def _format_1_wording() -> list[str]:
    """The titles and notes in workbooks of format 1, the longest first."""
    text = files(__package__).joinpath("format_1_wording.txt").read_text(encoding="utf-8")
    return sorted(text.splitlines(), key=len, reverse=True)


def _line_notes(sheet: Sheet) -> dict[str, str]:
    for heading in ("Your notes", *NOTES):
        if found := find_columns(sheet, ("Line", heading)):
            header, (line, note) = found
            rows = [row for row in sheet.rows if row > header and sheet.text(row, note)]
            return {sheet.text(row, line): sheet.text(row, note) for row in rows}
    return {}


def _words(cell: Cell) -> str:
    return cell_text(cell).removeprefix("the date ")
