"""One worksheet's XML, streamed into a book."""

from datetime import datetime
from typing import IO
from xml.etree.ElementTree import Element, iterparse

from profitframe.contents.address import Box, Cell, column_number, parse_box
from profitframe.excel.read.limits import MAX_CELLS, refuse_over
from profitframe.excel.source.book import Form, Look, SourceBook, Value
from profitframe.excel.source.parser import copy_key
from profitframe.excel.source.syntax import Error, Node, Unreadable
from profitframe.numerals import DAY_0

_DIGITS = "0123456789"
_DATA_TABLE = Unreadable("it is part of a what-if data table")


def rich_text(element: Element) -> str:
    parts = [*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t")]
    return "".join(part.text or "" for part in parts)


def stored_value(kind: str | None, text: str, strings: list[str]) -> Value | None:
    if kind == "str":
        return text
    if not text:
        return None
    match kind:
        case "s":
            return strings[int(text)]
        case "b":
            return text in ("1", "true")
        case "e":
            return Error(text)
        case "d":
            return (datetime.fromisoformat(text.removesuffix("Z")) - DAY_0).total_seconds() / 86400
    return float(text)


class SheetReader:
    def __init__(self, book: SourceBook, name: str, strings: list[str], looks: list[Look]) -> None:
        self.book = book
        self.name = name
        self.strings = strings
        self.looks = looks
        self._by_text: dict[str, Form] = {}
        self._by_tree: dict[Node, Form] = {}
        self._shared: dict[str | None, Form] = {}
        self._sharing: list[tuple[Cell, str | None]] = []
        self._arrays: list[Form] = []

    def read(self, source: IO[bytes]) -> None:
        row = 0
        for _, element in iterparse(source):
            if element.tag.endswith("}row"):
                row = int(element.get("r") or row + 1)
                self._read_row(element, row)
                element.clear()
            elif element.tag.endswith("}mergeCell"):
                self.book.merged.append(self._box(element))
        for cell, index in self._sharing:
            self.book.formulas[cell] = self._shared[index]
        for form in self._arrays:
            assert form.array
            size = len(self.book.formulas) + form.array.height * form.array.width
            refuse_over(MAX_CELLS, size, "the number of cells")
            self.book.formulas.update(dict.fromkeys(form.array.cells(), form))

    def _box(self, element: Element) -> Box:
        box = parse_box(f"sheet!{element.get('ref')}")
        if box is None:
            raise ValueError("no range")
        return box._replace(sheet=self.name)

    def _read_row(self, element: Element, row: int) -> None:
        if element.get("hidden") in ("1", "true"):
            self.book.hidden_rows.add((self.name, row))
        column = 0
        for child in element:
            address = child.get("r")
            column = column_number(address.rstrip(_DIGITS)) if address else column + 1
            if len(child):
                self._read_cell(child, Cell(self.name, row, column))
        refuse_over(MAX_CELLS, len(self.book.values), "the number of cells")

    def _read_cell(self, element: Element, cell: Cell) -> None:
        value: Value | None = "" if element.get("t") == "str" else None
        for part in element:
            if part.tag.endswith("}v"):
                value = stored_value(element.get("t"), part.text or "", self.strings)
            elif part.tag.endswith("}f"):
                self._read_formula(part, cell, spills=element.get("cm") is not None)
            elif part.tag.endswith("}is"):
                value = rich_text(part)
        if value is not None:
            self.book.values[cell] = value
        style = int(element.get("s") or 0)
        if 0 < style < len(self.looks):
            self.book.looks[cell] = self.looks[style]

    def _read_formula(self, element: Element, cell: Cell, spills: bool) -> None:
        kind, text = element.get("t"), element.text
        if kind == "dataTable":
            self._arrays.append(Form(_DATA_TABLE, self._box(element)))
        elif kind == "array" and text:
            self._arrays.append(Form(self._form(text, cell).tree, self._box(element), spills))
        elif text:
            form = self.book.formulas[cell] = self._form(text, cell)
            if kind == "shared":
                self._shared[element.get("si")] = form
        elif kind == "shared":
            if known := self._shared.get(element.get("si")):
                self.book.formulas[cell] = known
            else:
                self._sharing.append((cell, element.get("si")))

    def _form(self, text: str, cell: Cell) -> Form:
        key = copy_key(text, cell)
        if key not in self._by_text:
            tree = self.book.parser.parse(text, cell)
            self._by_text[key] = self._by_tree.setdefault(tree, Form(tree))
        return self._by_text[key]
