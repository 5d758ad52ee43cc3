"""The user's title, remarks and notes, told apart from the words that we wrote ourselves."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from importlib.resources import files

from profitframe.engine.inputs import Input
from profitframe.excel import contents as names
from profitframe.excel.annotations import NEEDS_A_RUN, REMARKS_HEADING, Annotations, lettered_label
from profitframe.excel.read.book import Book
from profitframe.excel.read.entries import Entries
from profitframe.excel.read.listed import find_columns
from profitframe.excel.read.sheet import NOTES, Cell, Sheet, cell_text, is_numeric
from profitframe.names import name_key

_OWN_ROWS = {name_key(names.PRODUCT_ROW), name_key(names.FORMAT_ROW)}
_VALUE_HEADINGS = {"value", "values"}


def read_annotations(book: Book, main: Sheet, entries: Entries) -> Annotations:
    above, below = _remarks(main, entries)
    notes = dict(_input_notes(main, entries))
    for title in (names.BY_YEAR, names.BY_PERIOD):
        if sheet := book.find(title):
            # Where time runs down, the row of names has no figure and no note.
            rows = {r: row for r, row in sheet.rows.items() if any(map(is_numeric, row.values()))}
            notes |= _input_notes(replace(sheet, rows=rows), entries)
    if sheet := book.find(names.FORMULAS):
        notes |= _line_notes(sheet)
    title = above.pop(0) if above else ""
    return Annotations(title, (*above, *below), notes)


def _remarks(sheet: Sheet, entries: Entries) -> tuple[list[str], list[str]]:
    """The text above the list of inputs, and below it."""
    listed = [row for row in sheet.rows if _is_of_the_list(sheet, row, entries)]
    if not listed:
        return [], []
    ours = {name_key(text) for text in (names.ASSUMPTIONS, entries.product.title, REMARKS_HEADING)}
    above, below = [], []
    for row, cells in sheet.rows.items():
        text = " ".join(map(_words, cells.values()))
        if name_key(text) in ours or text in _format_1_wording():
            continue
        if row < listed[0]:
            above.append(text)
        elif row > listed[-1]:
            below.append(text)
    return above, below


def _is_of_the_list(sheet: Sheet, row: int, entries: Entries) -> bool:
    labels = sheet.labels(row).values()
    if len(sheet.rows[row]) < 2:
        return False
    keys = {name_key(label) for label in labels}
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
