"""A workbook being written, and its sheets. Text goes in as text, whatever it starts with."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from profitframe.errors import InputError
from profitframe.excel.write import styles
from profitframe.excel.write.styles import Style
from profitframe.files import replacing
from profitframe.formula.parser import MAX_LENGTH
from profitframe.version import FORMAT_VERSION, __version__

TOP = 3
"""The row of a sheet's headings, below its title and caption."""
_A4 = 9
_LINE_HEIGHT = 13.5


class Live(NamedTuple):
    """A formula, with the value that it will show until it is recalculated."""

    formula: str
    value: float | str


class Column(NamedTuple):
    heading: str
    width: float = 14
    style: Style = styles.PLAIN


class Book:
    def __init__(self, workbook: Any, companions: ExitStack) -> None:
        self.workbook = workbook
        self.companions = companions
        """Files that go beside the workbook, and take their names only once it has its own."""
        self._formats: dict[tuple[Any, ...], Any] = {}

    def format(self, style: Style) -> Any:
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(styles.BASE | style)
        return self._formats[key]

    def page(self, name: str, title: str = "", caption: str = "") -> "Page":
        name = re.sub(r"[\[\]:*?/\\']", " ", name)[:31]
        taken = {sheet.name.casefold() for sheet in self.workbook.worksheets()}
        names = (f"{name[:27]} ({n})" if n > 1 else name for n in range(1, len(taken) + 2))
        page = Page(
            self, self.workbook.add_worksheet(next(n for n in names if n.casefold() not in taken))
        )
        page.put(0, 0, title or name, styles.TITLE)
        page.put(1, 0, caption, styles.QUIET)
        return page


@contextmanager
def writing(path: Path) -> Iterator[Book]:
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a workbook's name must end in .xlsx.")
    with ExitStack() as companions, replacing(path) as temporary:
        workbook = xlsxwriter.Workbook(temporary, {"in_memory": True})
        workbook.set_custom_property("profitframe", __version__)
        workbook.set_custom_property("profitframe format", FORMAT_VERSION)
        yield Book(workbook, companions)
        try:
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None


class Page:
    def __init__(self, book: Book, sheet: Any) -> None:
        self.book = book
        self.sheet = sheet
        self.name: str = sheet.name
        self._prefix = f"{quote_sheetname(self.name)}!"
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.set_margins(0.5, 0.5, 0.5, 0.7)
        sheet.set_footer("&L&8&F&C&8&A&R&8Page &P of &N")
        sheet.fit_to_pages(1, 0)
        sheet.set_row(0, 21)

    def put(self, row: int, column: int, value: object, style: Style = styles.PLAIN) -> None:
        if isinstance(value, Live):
            if len(value.formula) >= MAX_LENGTH:
                raise InputError(
                    f"The formula for {self.cell(row, column)} is too long for Excel. "
                    "Split its line into several."
                )
            self.sheet.write_formula(
                row, column, f"={value.formula}", self.book.format(style), value.value
            )
        elif isinstance(value, str) and value:
            # The prefix keeps it text when somebody edits the cell, too.
            quoted = style | {"quote_prefix": True} if value[0] in "=+-@" else style
            self.sheet.write_string(row, column, value, self.book.format(quoted))
        elif isinstance(value, int | float) and math.isfinite(value):
            self.sheet.write_number(row, column, value, self.book.format(style))
        elif value is None or value == "" or value != value:
            if style and style is not styles.QUIET:
                self.sheet.write_blank(row, column, None, self.book.format(style))
        else:
            self.put(row, column, "infinite" if value == math.inf else str(value), style)

    def put_row(self, row: int, values: Iterable[object], style: Style, left: int = 0) -> None:
        for column, value in enumerate(values, left):
            self.put(row, column, value, style)

    def band(self, row: int, text: str, columns: int) -> None:
        self.put_row(row, [text, *[None] * (columns - 1)], styles.SECTION)

    def paragraph(
        self, row: int, text: object, columns: int, width: float, style: Style = styles.PLAIN
    ) -> None:
        """Text wrapped across several columns, whose widths add up to `width`."""
        style = style | styles.WRAPPED
        self.sheet.merge_range(row, 0, row, columns - 1, "", self.book.format(style))
        self.put(row, 0, text, style)
        self.fit_height(row, [(text.value if isinstance(text, Live) else text, width)])

    def fit_height(self, row: int, texts: Iterable[tuple[object, float]]) -> None:
        lines = max(
            (math.ceil(len(str(text)) / (width * 1.02)) for text, width in texts), default=1
        )
        if lines > 1:
            self.sheet.set_row(row, min(lines * _LINE_HEIGHT + 2, 400))

    def widths(self, *widths: float, left: int = 0) -> None:
        for column, width in enumerate(widths, left):
            self.sheet.set_column(column, column, width)

    def table(
        self, top: int, columns: Sequence[Column], rows: Iterable[Sequence[object]], left: int = 0
    ) -> int:
        """Headings and rows. Gives the row after the last."""
        self.widths(*(column.width for column in columns), left=left)
        for position, column in enumerate(columns, left):
            placed = {key: column.style[key] for key in ("align", "indent") if key in column.style}
            self.put(top, position, column.heading, styles.HEADER | styles.WRAPPED | placed)
        self.fit_height(top, ((column.heading, column.width - 2) for column in columns))
        wrapped = [i for i, column in enumerate(columns) if column.style.get("text_wrap")]
        row = top
        for row, values in enumerate(rows, top + 1):
            for position, (column, value) in enumerate(zip(columns, values, strict=False), left):
                self.put(row, position, value, column.style)
            self.fit_height(
                row, ((values[i], columns[i].width) for i in wrapped if i < len(values))
            )
        return row + 1

    def freeze(self, row: int, column: int) -> None:
        """Keep the headings in view, on screen and on each printed page."""
        self.sheet.freeze_panes(row, column)
        self.sheet.repeat_rows(0, row - 1)
        if column:
            self.sheet.repeat_columns(0, column - 1)

    def colour_status(self, first: int, last: int, column: int, **styles_by_text: Style) -> None:
        """Colour cells by how their text begins, and in red if it begins any other way."""
        cell = xl_rowcol_to_cell(first, column)
        tests = {
            f'LEFT({cell},{len(text)})="{text}"': style for text, style in styles_by_text.items()
        }
        for test, style in (tests | {f'{cell}<>""': styles.BAD}).items():
            rule = {"type": "formula", "criteria": f"={test}", "stop_if_true": True}
            rule["format"] = self.book.workbook.add_format(style)
            self.sheet.conditional_format(first, column, last, column, rule)

    def cell(
        self,
        row: int,
        column: int,
        seen_from: "Page | None" = None,
        fixed: tuple[bool, bool] = (False, False),
    ) -> str:
        return (
            f"{'' if seen_from is self else self._prefix}{xl_rowcol_to_cell(row, column, *fixed)}"
        )

    def block(
        self, first: tuple[int, int], last: tuple[int, int], seen_from: "Page | None" = None
    ) -> str:
        return (
            f"{self.cell(*first, seen_from, (True, True))}:{self.cell(*last, self, (True, True))}"
        )
