"""Excel's own format, usual or strict: values, formulas, formats and errors."""

import io
import re
from datetime import datetime
from functools import cached_property
from xml.etree import ElementTree
from zipfile import ZipFile

from profitframe.excel.read.limits import MAX_CELLS, refuse_over
from profitframe.excel.read.package import Package, relation_id
from profitframe.excel.read.sheet import NOT_CALCULATED, Sheet
from profitframe.excel.read.xlsx_cells import StoredCell, StoredSheet, count_values, unescaped

_WORKBOOK = "xl/workbook.xml"
# ECMA-376, part 1, 18.8.30. openpyxl has them too, but importing it would slow every command.
_BUILT_IN_FORMATS = {
    **{1: "0", 2: "0.00", 3: "#,##0", 4: "#,##0.00", 9: "0%", 10: "0.00%", 11: "0.00E+00"},
    **dict.fromkeys((5, 6, 37, 38, 41, 42), "#,##0"),
    **dict.fromkeys((7, 8, 39, 40, 43, 44), "#,##0.00"),
    **dict.fromkeys((*range(14, 18), 22, *range(27, 37), *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((*range(18, 22), *range(45, 48)), "h:mm:ss"),
    48: "##0.0E+0",
}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|;.*')
_DATE_SYMBOL = re.compile("[dmyhs]", re.IGNORECASE)


class XlsxFile:
    def __init__(self, raw: bytes) -> None:
        self._package = Package(ZipFile(io.BytesIO(raw)))
        self._workbook = self._package.xml(_WORKBOOK)
        self._relations = self._package.relations(_WORKBOOK)
        self._parts: dict[str, str] = {}
        for sheet in self._workbook.iterfind("{*}sheets/{*}sheet"):
            identifier = relation_id(sheet)
            if identifier is None or not self._relations:
                raise ValueError("a sheet leads to no part")  # and must not be passed over
            relation = self._relations.get(identifier)
            if relation and relation.kind == "worksheet":
                self._parts[unescaped(sheet.attrib["name"])] = relation.target
        self.names = list(self._parts)
        cells = 0
        for part in self._parts.values():
            with self._package.archive.open(part) as file:
                cells += count_values(file)
            refuse_over(MAX_CELLS, cells, "the number of cells")

    def sheet(self, name: str) -> Sheet:
        stored = self._stored(name)
        sheet = Sheet(name, merged=stored.merged)
        has_formulas = any(cell.formula for cell in stored.cells)
        holds_placeholders = has_formulas and not stored.has_results and self._is_uncalculated
        for cell in stored.cells:
            position = cell.row, cell.column
            if cell.formula:
                sheet.formulas[position] = cell.formula
            if cell.formula and (holds_placeholders or (cell.kind == "n" and not cell.text)):
                sheet.rows.setdefault(cell.row, {})[cell.column] = NOT_CALCULATED
            elif cell.text:
                sheet.put(*position, self._value(cell))
                if cell.kind == "n" and "0" in (shown := self._formats.get(cell.style, "")):
                    sheet.formats[position] = shown
        return sheet

    def _value(self, cell: StoredCell) -> object:
        if cell.kind == "s":
            return self._strings[int(cell.text)]
        if cell.kind == "b":
            return cell.text.strip() in ("1", "true")
        if cell.kind == "d":
            return self._date(cell.text)
        if cell.kind != "n":
            return unescaped(cell.text)
        number = int(cell.text) if cell.text.lstrip("-").isdigit() else float(cell.text)
        return self._date(number) if cell.style in self._date_styles else number

    def _date(self, stored: str | float) -> object:
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

        if isinstance(stored, str):
            return from_ISO8601(stored)
        epoch = MAC_EPOCH if self._is_set("workbookPr", "date1904") else WINDOWS_EPOCH
        try:
            return from_excel(stored, epoch)
        except (OverflowError, ValueError):
            return datetime.max  # Excel shows ##### for it

    def _stored(self, name: str) -> StoredSheet:
        with self._package.archive.open(self._parts[name]) as file:
            return StoredSheet(file)

    @cached_property
    def _is_uncalculated(self) -> bool:
        """Some libraries store 0 for every formula, and ask Excel to calculate on opening."""
        if not self._is_set("calcPr", "fullCalcOnLoad"):
            return False
        return not any(self._stored(name).has_results for name in self.names)

    def _is_set(self, element: str, flag: str) -> bool:
        found = self._workbook.iterfind(f"{{*}}{element}")
        return any(each.get(flag) in ("1", "true") for each in found)

    @cached_property
    def _strings(self) -> list[str]:
        strings = []
        for item in self._linked("sharedStrings").iterfind("{*}si"):
            runs = [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")]
            strings.append(unescaped("".join(run.text or "" for run in runs)))
        return strings

    @cached_property
    def _formats(self) -> dict[int, str]:
        """The number format of each style."""
        styles, codes = self._linked("styles"), dict(_BUILT_IN_FORMATS)
        for own in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[int(own.attrib["numFmtId"])] = own.get("formatCode", "")
        numbers = [int(each.get("numFmtId", 0)) for each in styles.iterfind("{*}cellXfs/{*}xf")]
        return {style: codes.get(number, "") for style, number in enumerate(numbers)}

    @cached_property
    def _date_styles(self) -> set[int]:
        symbols = {style: _LITERAL.sub("", shown) for style, shown in self._formats.items()}
        return {style for style, left in symbols.items() if _DATE_SYMBOL.search(left)}

    def _linked(self, kind: str) -> ElementTree.Element:
        parts = [each.target for each in self._relations.values() if each.kind == kind]
        return self._package.xml(parts[0]) if parts else ElementTree.Element(kind)
