"""Opens a file as sheets, going by what it contains and not by what it is called."""

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from xml import sax
from xml.sax.saxutils import XMLGenerator
from xml.sax.xmlreader import AttributesImpl
from zipfile import ZipFile

from profitframe.errors import InputError, at
from profitframe.excel.read.delimited import DelimitedText
from profitframe.excel.read.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_UNPACKED_BYTES, refuse_over
from profitframe.excel.read.sheet import Sheet
from profitframe.excel.read.xlsx import XlsxFile
from profitframe.names import listing, name_key

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_PASSWORD = "it is protected by a password. Save a copy without one."
_DAMAGED = "it is damaged, cut short, or not a workbook. Open it in Excel and save it again."


_CAUSES = {
    "password": _PASSWORD,
    "cell limit": "its filled cells lie too far apart. Clear any stray ones, or save it as .xlsx.",
}


@dataclass(frozen=True)
class Book:
    path: Path
    names: Sequence[str]
    _read: Callable[[str], Sheet]
    text: DelimitedText | None = None

    @property
    def is_text(self) -> bool:
        return self.text is not None

    def sheet(self, name: str) -> Sheet:
        with _reading(self.path):
            return self._read(name)

    def find(self, wanted: str) -> Sheet | None:
        """The sheet of that name, in any case or spacing, singular or plural."""
        key = name_key(wanted).removesuffix("s")
        found = [name for name in self.names if name_key(name).removesuffix("s") == key]
        if len(found) > 1:
            sheets = listing((f'"{name}"' for name in found), "and")
            raise InputError(f"The sheets {sheets} could both be {wanted}. Rename one.")
        return self.sheet(found[0]) if found else None

    def named(self, wanted: str) -> Sheet:
        """The sheet that the user has asked for by name."""
        if self.is_text:
            raise InputError(f"{self.path.name} has no sheets. Leave out the sheet's name.")
        if wanted in self.names:
            return self.sheet(wanted)
        if sheet := self.find(wanted):
            return sheet
        sheets = listing(f'"{name}"' for name in self.names)
        raise InputError(f'{self.path.name} has no sheet "{wanted}". Choose {sheets}.')


def read_bytes(path: Path) -> bytes:
    with at(str(path)):
        if path.is_dir():
            raise InputError("it is a folder. Give the name of a file.")
        try:
            refuse_over(MAX_FILE_BYTES, path.stat().st_size, "the file's size")
            raw = path.read_bytes()
        except FileNotFoundError:
            raise InputError("there is no such file. Check its name and its folder.") from None
        except OSError as error:
            raise InputError(
                f"it cannot be read: {error.strerror}. Close it, or copy it."
            ) from None
        if not raw.strip():
            raise InputError("the file is empty. Save it again.")
        return raw


def open_book(path: Path) -> Book:
    raw = read_bytes(path)
    with _reading(path):
        if raw.startswith(_ZIP):
            return _open_archive(path, raw)
        if raw.startswith(_COMPOUND_FILE):
            if "EncryptedPackage".encode("utf-16-le") in raw:
                raise InputError(_PASSWORD)
            return _open_with_calamine(path, raw)
        if path.suffix.lower() in (".xlsx", ".xlsm", ".xlsb", ".ods") or raw.lstrip()[:1] == b"<":
            raise InputError(_DAMAGED)
        text = DelimitedText(path.name, raw)
        return Book(path, [path.name], cache(lambda _: text.sheet()), text)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """A damaged file can make a parser fail in any way at all, a panic in Rust included."""
    with at(str(path)):
        try:
            yield
        except (InputError, KeyboardInterrupt):
            raise
        except BaseException as error:
            said = f"{type(error).__name__} {error}".lower()
            causes = (cause for words, cause in _CAUSES.items() if words in said)
            raise InputError(next(causes, _DAMAGED)) from error


def _open_archive(path: Path, raw: bytes) -> Book:
    with ZipFile(io.BytesIO(raw)) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
        refuse_over(MAX_UNPACKED_BYTES, unpacked, "the file's unpacked size")
        parts = archive.namelist()
        if "xl/workbook.xml" in parts:
            xlsx = XlsxFile(raw)
            return Book(path, xlsx.names, xlsx.sheet)
        if "content.xml" in parts:
            if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                raise InputError(_PASSWORD)
            return _open_with_calamine(path, _with_errors_as_text(archive))
        if "encrypted-package" in parts:
            raise InputError(_PASSWORD)
    return _open_with_calamine(path, raw)


def _with_errors_as_text(archive: ZipFile) -> bytes:
    """An OpenDocument file in which error cells read as their text, and not as blanks."""
    refuse_over(MAX_FILE_BYTES, archive.getinfo("content.xml").file_size, "its part content.xml")
    content = io.StringIO()
    with archive.open("content.xml") as part:
        sax.parse(part, _ErrorsAsText(content, "utf-8", short_empty_elements=True))
    copy = io.BytesIO()
    with ZipFile(copy, "w") as target:
        for name in ("mimetype", "META-INF/manifest.xml"):
            target.writestr(name, archive.read(name))
        target.writestr("content.xml", content.getvalue())
    return copy.getvalue()


class _ErrorsAsText(XMLGenerator):
    """Copies XML, less the empty value that hides an error's text."""

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        if attrs.get("calcext:value-type") == "error":
            kept = {key: value for key, value in attrs.items() if key != "office:string-value"}
            attrs = AttributesImpl(kept)
        super().startElement(name, attrs)


def _open_with_calamine(path: Path, raw: bytes) -> Book:
    """.xls, .xlsb and .ods: values only."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(raw))

    def read(name: str) -> Sheet:
        source = workbook.get_sheet_by_name(name)
        refuse_over(MAX_CELLS, source.height * source.width, f"the number of cells in {name}")
        top, left = source.start or (0, 0)
        sheet = Sheet(name, merged=list(source.merged_cell_ranges or ()))
        for row, cells in enumerate(source.to_python(), top):
            for column, cell in enumerate(cells, left):
                sheet.put(row, column, cell)
        return sheet

    names = [s.name for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    return Book(path, names, read)
