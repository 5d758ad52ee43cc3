"""The cells of one worksheet as its XML stores them, read in one pass."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import chain, pairwise
from typing import IO, Any
from xml.parsers import expat

from profitframe.contents.address import column_number
from profitframe.excel.read.sheet import Position

_BLOCK = 1 << 16
_SIGNS_OF_CONTENT = (b"v>", b"is>", b"<f", b":f", b"mergeCell")
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")


@dataclass(slots=True)
class StoredCell:
    row: int
    column: int
    kind: str
    """n for a number, s for a shared string, b, d, e, str or inlineStr."""
    style: int
    text: str = ""
    formula: str = ""


class StoredSheet:
    def __init__(self, file: IO[bytes]) -> None:
        self.cells: list[StoredCell] = []
        self.merged: list[tuple[Position, Position]] = []
        self._row, self._column = -1, -1
        self._cell: StoredCell | None = None
        self._text: list[str] = []
        self._formula: dict[str, str] = {}
        self._shared: dict[str, Any] = {}
        self._is_phonetic = False
        self._is_addressed = False
        self._read(file)

    @property
    def has_results(self) -> bool:
        return any(cell.formula and cell.text not in ("", "0") for cell in self.cells)

    def _read(self, file: IO[bytes]) -> None:
        parser = expat.ParserCreate(namespace_separator="}")
        parser.buffer_text = True
        for block, following in pairwise(chain(_blocks(file), [b"v>"])):
            # A sheet formatted to its last row is a million empty rows. They are parsed unheard.
            in_value = self._cell is not None and bool(self._cell.text or self._cell.formula)
            is_listening = in_value or not self._is_addressed or _has_content(block + following)
            parser.StartElementHandler = self._start if is_listening else None
            parser.EndElementHandler = self._end if is_listening else None
            parser.CharacterDataHandler = self._text.append if is_listening else None
            parser.Parse(block)
        parser.Parse(b"", True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._text.clear()
        name = _local(tag)
        if name == "c":
            self._is_addressed = "r" in attributes
            if self._is_addressed:
                self._row, self._column = _position(attributes["r"])
            else:
                self._column += 1
            kind, style = attributes.get("t", "n"), int(attributes.get("s") or 0)
            self._cell = StoredCell(self._row, self._column, kind, style)
        elif name == "f":
            self._formula = attributes
        elif name == "row":
            self._row = int(attributes["r"]) - 1 if "r" in attributes else self._row + 1
            self._column = -1
        elif name == "rPh":
            self._is_phonetic = True
        elif name == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.merged.append((_position(first), _position(last or first)))

    def _end(self, tag: str) -> None:
        name, cell = _local(tag), self._cell
        if cell is None:
            return
        if name == "v" or (name == "t" and not self._is_phonetic):
            cell.text += "".join(self._text)
        elif name == "f":
            cell.formula = self._formula_of(cell, "=" + unescaped("".join(self._text)))
        elif name == "rPh":
            self._is_phonetic = False
        elif name == "c":
            if cell.text or cell.formula:
                self.cells.append(cell)
            self._cell = None

    def _formula_of(self, cell: StoredCell, written: str) -> str:
        """A formula that is filled along is written only in its first cell."""
        if self._formula.get("t") != "shared":
            return written
        from openpyxl.formula.translate import Translator

        group = self._formula.get("si", "")
        if written != "=":
            self._shared[group] = Translator(written, "A1"), cell
        if written != "=" or group not in self._shared:
            return written
        translator, first = self._shared[group]
        rows, columns = cell.row - first.row, cell.column - first.column
        return translator.translate_formula(row_delta=rows, col_delta=columns)


def count_values(file: IO[bytes]) -> int:
    """Near enough to refuse a huge sheet before any work is done on it."""
    return sum(block.count(b"v>") + block.count(b"is>") for block in _blocks(file)) // 2


def unescaped(text: str) -> str:
    """Excel stores a carriage return as _x000D_."""
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _blocks(file: IO[bytes]) -> Iterator[bytes]:
    while block := file.read(_BLOCK):
        yield block


def _has_content(xml: bytes) -> bool:
    is_empty_rows = b"row" in xml and not any(sign in xml for sign in _SIGNS_OF_CONTENT)
    return not is_empty_rows


@cache
def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _position(address: str) -> Position:
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :]) - 1, column_number(letters) - 1
