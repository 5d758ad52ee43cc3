"""Opens a workbook for its formulas. openpyxl would read it twice, and five times as slowly."""

import io
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from profitframe.contents.address import Cell, parse_box, parse_cell
from profitframe.errors import InputError, at
from profitframe.excel.read.book import read_bytes
from profitframe.excel.read.limits import MAX_UNPACKED_BYTES, refuse_over
from profitframe.excel.read.package import Package, relation_id
from profitframe.excel.source.book import ExcelTable, Look, SourceBook
from profitframe.excel.source.cells import SheetReader, rich_text, stored_value
from profitframe.progress import tracked

MAX_FORMULAS = 2_000_000

_PASSWORD = "it is protected by a password. Save a copy without one."
_DAMAGED = "it is damaged, cut short, or not a workbook. Open it in Excel and save it again."
_OTHER_FORMAT = "only an .xlsx or .xlsm workbook shows its formulas. Save it as one, in Excel."
_TRUE = ("1", "true")


def load_source(path: Path) -> SourceBook:
    raw = read_bytes(path)
    with at(str(path)):
        if not raw.startswith(b"PK"):
            if "EncryptedPackage".encode("utf-16-le") in raw:
                raise InputError(_PASSWORD)
            is_misnamed = path.suffix.lower() in (".xlsx", ".xlsm") and raw[:2] != b"\xd0\xcf"
            raise InputError(_DAMAGED if is_misnamed else _OTHER_FORMAT)
        try:
            with ZipFile(io.BytesIO(raw)) as archive:
                return _Workbook(archive).read(path)
        except InputError:
            raise
        except Exception as error:  # a damaged file can make a parser fail in any way
            raise InputError(_DAMAGED) from error


class _Workbook(Package):
    def read(self, path: Path) -> SourceBook:
        unpacked = sum(part.file_size for part in self.archive.infolist())
        refuse_over(MAX_UNPACKED_BYTES, unpacked, "the file's unpacked size")
        if self.parts & {"content.xml", "xl/workbook.bin", "encrypted-package"}:
            raise InputError(_OTHER_FORMAT)
        (main,) = self.related("", "officeDocument")
        workbook, relations = self.xml(main), self.relations(main)
        book = SourceBook(path, has_macros=bool(self.related(main, "vbaProject")))

        listed = workbook.findall("{*}sheets/{*}sheet")
        parts = {}
        for sheet in listed:
            name, relation = sheet.attrib["name"], relations.get(relation_id(sheet) or "")
            if relation and relation.kind == "worksheet":
                parts[name] = relation.target
            if sheet.get("state", "visible") != "visible":
                book.hidden_sheets.add(name)
        book.sheets = list(parts)
        links = workbook.iterfind("{*}externalReferences/{*}externalReference")
        for number, link in enumerate(links, 1):
            relation = relations.get(relation_id(link) or "")
            if relation and relation.target in self.parts:
                self.read_link(book, number, relation.target)

        strings = [
            rich_text(item)
            for part in self.related(main, "sharedStrings")
            for item in self.xml(part)
        ]
        looks = [look for part in self.related(main, "styles") for look in _looks(self.xml(part))]
        for name, part in tracked(parts.items(), "Reading the workbook", len(parts)):
            with self.archive.open(part) as source:
                SheetReader(book, name, strings, looks).read(source)
            if len(book.formulas) > MAX_FORMULAS:
                raise InputError(
                    f"it has more than the limit of {MAX_FORMULAS:,} formulas. Copy the sheets "
                    "that are needed to a new workbook."
                )
            for table in self.related(part, "table"):
                _add_table(book, name, self.xml(table))
        _add_names(book, workbook, [sheet.attrib["name"] for sheet in listed])
        _add_settings(book, workbook)
        return book

    def read_link(self, book: SourceBook, number: int, part: str) -> None:
        """The copy that Excel keeps of the cells that it read from another file."""
        link = self.xml(part)
        target = next((each.target for each in self.relations(part).values()), "another workbook")
        file = unquote(target).replace("\\", "/").rpartition("/")[2]
        sheets = [f"[{number}]{each.get('val')}" for each in link.iterfind(".//{*}sheetName")]
        book.linked |= dict.fromkeys(sheets, file)
        for data in link.iterfind(".//{*}sheetData"):
            sheet = sheets[int(data.attrib["sheetId"])]
            for element in data.iterfind("{*}row/{*}cell"):
                cell = parse_cell(f"sheet!{element.get('r')}")
                kind = "str" if element.get("t") == "s" else element.get("t")
                value = stored_value(kind, element.findtext("{*}v") or "", [])
                if cell and value is not None:
                    book.values[cell._replace(sheet=sheet)] = value


def _looks(styles: Element) -> list[Look]:
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    formats = dict(BUILTIN_FORMATS)
    for each in styles.iterfind("{*}numFmts/{*}numFmt"):
        formats[int(each.attrib["numFmtId"])] = each.get("formatCode", "General")
    bold = set()
    for index, font in enumerate(styles.iterfind("{*}fonts/{*}font")):
        if any(mark.get("val", "1") in _TRUE for mark in font.iterfind("{*}b")):
            bold.add(index)
    return [
        Look(formats.get(int(xf.get("numFmtId", 0)), "General"), int(xf.get("fontId", 0)) in bold)
        for xf in styles.iterfind("{*}cellXfs/{*}xf")
    ]


def _add_table(book: SourceBook, sheet: str, table: Element) -> None:
    from openpyxl.utils.escape import unescape

    name = table.get("displayName") or table.attrib["name"]
    columns = table.iterfind("{*}tableColumns/{*}tableColumn")
    if box := parse_box(f"sheet!{table.get('ref')}"):
        book.tables[name.lower()] = ExcelTable(
            name,
            box._replace(sheet=sheet),
            tuple(unescape(column.get("name", "")) for column in columns),
            int(table.get("headerRowCount", 1)),
            int(table.get("totalsRowCount", 0)),
        )


def _add_names(book: SourceBook, workbook: Element, sheets: list[str]) -> None:
    for each in workbook.iterfind("{*}definedNames/{*}definedName"):
        name, index = each.get("name", ""), each.get("localSheetId")
        if each.text and not name.startswith("_xl"):
            owner = sheets[int(index)] if index else ""
            # A relative reference in a name is stored as it would be seen from A1.
            book.names[owner, name.lower()] = book.parser.parse(each.text, Cell(owner, 1, 1))
            book.spellings[name.lower()] = name


def _add_settings(book: SourceBook, workbook: Element) -> None:
    settings: dict[str, str] = {}
    for element in (*workbook.iterfind("{*}workbookPr"), *workbook.iterfind("{*}calcPr")):
        settings |= element.attrib
    book.counts_from_1904 = settings.get("date1904") in _TRUE
    book.rounds_as_shown = settings.get("fullPrecision", "1") not in _TRUE
    stored = [book.values[cell] for cell in book.formulas if cell in book.values]
    are_placeholders = settings.get("fullCalcOnLoad") in _TRUE and not any(stored)
    book.is_calculated = not book.formulas or bool(stored and not are_placeholders)
