"""What a user types for an input, in a cell or an argument, as a value or a change."""

import math
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from profitframe.analysis.changes import Change, Shift
from profitframe.engine.inputs import TABLE, TEXT, Input, Numbers, Text, Timing, Value
from profitframe.engine.lookup import LookupTable
from profitframe.errors import InputError, at
from profitframe.excel.read.book import Book, open_book, read_bytes
from profitframe.excel.read.lookups import read_lee_carter, read_lookup, read_mortality
from profitframe.excel.read.sheet import Fault, Sheet, cell_number, cell_text
from profitframe.excel.read.soa import is_soa_export, read_soa_csv, read_xtbml, soa_table_file
from profitframe.names import name_key
from profitframe.numerals import Mark, looks_numeric, parse_list, parse_number
from profitframe.products.mortality import SELECT_ROWS

_SHIFT = re.compile(r"(x|×|\*|times|plus|minus) ?([-+\d.].*)", re.IGNORECASE)
_INFINITE = ("inf", "infinite", "infinity", "∞")
_YES_OR_NO = {"TRUE": "yes", "FALSE": "no"}


@dataclass
class ValueReader:
    folder: Path
    """Where relative file names start from."""
    book: Book | None = None
    select_rows: str = ""
    opened: list[Path] = field(default_factory=list)

    @property
    def _keyed_by(self) -> str:
        """`select_rows` in its standard form. Tables are read before the inputs are validated."""
        known = {name_key(choice): choice for choice in SELECT_ROWS}
        return known.get(name_key(self.select_rows), "")

    def value(self, spec: Input, cell: object, place: str, mark: Mark = Mark.POINT) -> Value:
        with at(place):
            if isinstance(cell, Fault):
                raise InputError(str(cell))
            if cell is None or cell != cell or cell == "":
                raise InputError(f"{spec.name} has no value. Type one, or remove the row.")
            text = cell_text(cell)
            if spec.unit is TABLE:
                table = self.table(spec.name, text)
                return replace(table, place=table.place or place, origin=text)
            if spec.name == "scenario_file":
                return Text(str(self.path(text)), place)
            if spec.unit is TEXT:
                return Text(_YES_OR_NO.get(text, text), place)
            _refuse_percent_of_amount(spec, text)
            if text.lower() in _INFINITE:
                return Numbers.single(math.inf, place)
            # In a cell 6,25 is a number, but in an argument it is a list.
            if isinstance(cell, str) and not (self.book and looks_numeric(cell)):
                return by_year(parse_list(cell, mark), place)
            return Numbers.single(cell_number(cell, mark), place)

    def change(self, spec: Input, cell: object, place: str, mark: Mark = Mark.POINT) -> Change:
        shift = _SHIFT.fullmatch(cell) if isinstance(cell, str) else None
        if shift and spec.unit not in (TEXT, TABLE):
            with at(place):
                word, size = shift[1].lower(), parse_number(shift[2], mark).value
                _refuse_percent_of_amount(spec, shift[2] if word in ("plus", "minus") else "")
            if word in ("plus", "minus"):
                return Shift(addition=size if word == "plus" else -size, place=place)
            return Shift(factor=size, place=place)
        if isinstance(cell, str) and cell.startswith("+"):
            raise InputError(
                f'{place}: "{cell}" could be a value or a change. Type a value with no sign, '
                "a multiple such as x 1.1, or plus and what to add."
            )
        return self.value(spec, cell, place, mark)

    def path(self, typed: str) -> Path:
        path = (self.folder / typed.replace("\\", "/")).absolute()
        self.opened.append(path)
        return path

    def table(self, name: str, origin: str) -> LookupTable:
        """From a sheet of the workbook, an SOA table number, or a file."""
        if self.book and not self.book.is_text and (sheet := self.book.find(origin)):
            return self.from_sheet(name, sheet)
        if number := re.fullmatch(r"(?:soa:? ?|t)?(\d+)", origin, re.IGNORECASE):
            return read_xtbml(soa_table_file(int(number[1])), self._keyed_by)
        path = self.path(origin)
        if not path.suffix:
            raise InputError(
                f'there is no sheet "{origin}". Name a sheet, a file, or an SOA table number.'
            )
        if path.suffix.lower() in (".xml", ".xtbml"):
            return read_xtbml(read_bytes(path), self._keyed_by)
        book = open_book(path)
        sheets = [book.sheet(title) for title in book.names]
        filled = [sheet for sheet in sheets if sheet.rows]
        chosen = book.find(name) or book.find(name.removesuffix("_table"))
        if not chosen and len(filled) != 1:
            raise InputError(f"{path.name} has {len(filled)} sheets with data. Name one {name}.")
        with at(path.name if not book.is_text else ""):
            table = self.from_sheet(name, chosen or filled[0])
        return replace(table, title=path.name) if table.title in book.names else table

    def from_sheet(self, name: str, sheet: Sheet) -> LookupTable:
        if is_soa_export(sheet):
            return read_soa_csv(sheet, self._keyed_by)
        if name == "mortality_table":
            return read_mortality(sheet, self._keyed_by)
        return read_lee_carter(sheet) if name == "lee_carter" else read_lookup(sheet)


def by_year(values: list[float], place: str) -> Numbers:
    if len(values) == 1:
        return Numbers.single(values[0], place)
    return Numbers(np.array(values, dtype=float)[:, None], Timing.BY_YEAR, places=(place,))


def _refuse_percent_of_amount(spec: Input, text: str) -> None:
    if "%" in text and spec.unit.display in ("amount", "whole"):
        raise InputError(f"{spec.name} is not a rate. Type a plain number, or x 1.1 for 10% more.")
