"""Where a named table or file comes from: a sheet, a file or an SOA table number."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from profitframe.engine.lookup import LookupTable
from profitframe.errors import InputError
from profitframe.excel.read.book import Book, open_book, read_bytes
from profitframe.excel.read.lee_carter import read_lee_carter
from profitframe.excel.read.lookups import read_lookup
from profitframe.excel.read.mortality.sheets import read_sheet, tables_on
from profitframe.excel.read.mortality.soa import (
    is_soa_export,
    read_soa_csv,
    read_xtbml,
    soa_table_file,
)
from profitframe.excel.read.paths import file_named, split_sheet, unquoted
from profitframe.excel.read.sheet import Sheet
from profitframe.names import listing

_MORTALITY = "mortality_table"


@dataclass
class Sources:
    folder: Path
    """Where relative file names start from."""
    book: Book | None = None
    opened: list[Path] = field(default_factory=list)

    def path(self, typed: str) -> Path:
        """It can end in `!SHEET`."""
        file, sheet = split_sheet(self.folder / unquoted(typed).replace("\\", "/"))
        file = file_named(file).absolute()
        self.opened.append(file)
        return file.with_name(f"{file.name}!{sheet}") if sheet else file

    def table(self, name: str, origin: str, is_life_table: bool = False) -> LookupTable:
        """From a sheet of the workbook, an SOA table number, or a file."""
        if self.book and not self.book.is_text and (sheet := self.book.find(origin)):
            return self.from_sheet(name, sheet, is_life_table)
        if number := re.fullmatch(r"(?:soa:? ?|t)?(\d+)", origin, re.IGNORECASE):
            return read_xtbml(soa_table_file(int(number[1]))).table()
        path, sheet_name = split_sheet(self.path(origin))
        if not path.suffix:
            raise InputError(
                f'there is no sheet "{origin}". Name a sheet, a file, or an SOA table number.'
            )
        if path.suffix.lower() in (".xml", ".xtbml") and not sheet_name:
            return read_xtbml(read_bytes(path)).table()
        book = open_book(path)
        sheet = book.named(sheet_name) if sheet_name else _sheet_for(name, book)
        if not book.is_text:
            sheet = replace(sheet, name=f"[{path.name}]{sheet.name}")
        return self.from_sheet(name, sheet, is_life_table)

    def from_sheet(self, name: str, sheet: Sheet, is_life_table: bool = False) -> LookupTable:
        if is_soa_export(sheet):
            return read_soa_csv(sheet).table()
        if is_life_table or name == _MORTALITY:
            return read_sheet(sheet).table()
        return read_lee_carter(sheet) if name == "lee_carter" else read_lookup(sheet)


def _sheet_for(name: str, book: Book) -> Sheet:
    """The sheet that is named for the table, or else the only one that could hold it."""
    if sheet := book.find(name) or book.find(name.removesuffix("_table")):
        return sheet
    sheets = [sheet for sheet in map(book.sheet, book.names) if sheet.rows]
    if name == _MORTALITY:
        sheets = [sheet for sheet in sheets if is_soa_export(sheet) or tables_on(sheet)] or sheets[
            :1
        ]
    if not sheets:
        raise InputError(f"{book.path.name} has nothing in it. Check that it is the right file.")
    if len(sheets) > 1:
        raise InputError(
            f"the table could be on the sheet {listing(sheet.name for sheet in sheets)}. "
            f'Choose one, as in "{book.path.name}!{sheets[0].name}".'
        )
    return sheets[0]
