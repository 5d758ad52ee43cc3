"""Where a named table or file comes from: a sheet, a file or an SOA table number."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from profitframe.engine.lookup import LookupTable
from profitframe.errors import InputError, at
from profitframe.excel.read.book import Book, open_book, read_bytes
from profitframe.excel.read.lookups import read_lookup
from profitframe.excel.read.mortality import read_lee_carter, read_mortality
from profitframe.excel.read.sheet import Sheet
from profitframe.excel.read.soa import is_soa_export, read_soa_csv, read_xtbml, soa_table_file
from profitframe.names import name_key
from profitframe.products.mortality import SELECT_ROWS


@dataclass
class Sources:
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
