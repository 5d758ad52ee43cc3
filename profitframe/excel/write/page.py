"""A workbook being written, and its sheets. Text goes in as text, whatever it starts with."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from io import BytesIO
from pathlib import Path
from textwrap import wrap
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from profitframe.errors import InputError
from profitframe.excel.write import bulk, styles
from profitframe.excel.write.cells import Live as Live
from profitframe.excel.write.cells import as_content, starts_like_a_formula
from profitframe.excel.write.naming import defined_name, sheet_name
from profitframe.excel.write.printing import fewest_pages
from profitframe.excel.write.styles import Style
from profitframe.excel.write.widths import Widths
from profitframe.files import replacing
from profitframe.formula.parser import MAX_LENGTH
from profitframe.version import FORMAT_VERSION, __version__

TOP = 3
"""The row of a sheet's headings, below its title and caption."""
FIXED = (True, True)
_A4 = 9
LINE_HEIGHT = 13.5
_TALLEST_ROW = 409


class Column(NamedTuple):
    heading: str
    width: float = 14
    style: Style = styles.PLAIN


class Book:
    def __init__(self, workbook: Any, companions: ExitStack) -> None:
        self.workbook = workbook
        self.companions = companions
        """Files that go beside the workbook, and take their names only once it has its own."""
        self.pages: list[Page] = []
        self.last_steps: list[Callable[[], None]] = []
        """What can be written only once everything else is in place."""
        self._formats: dict[tuple[Any, ...], Any] = {}
        self._names: list[str] = []

    def format(self, style: Style) -> Any:
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(styles.BASE | style)
        return self._formats[key]

    def page(self, name: str, title: str = "", caption: str = "") -> "Page":
        legal = sheet_name(name, taken=[page.name for page in self.pages])
        page = Page(self, self.workbook.add_worksheet(legal), caption)
        page.put(0, 0, title or name, styles.TITLE)
        page.put(1, 0, caption, styles.QUIET)
        self.pages.append(page)
        return page

    def define(self, name: str, cells: str) -> str:
        """Name some cells. Gives the name, changed if Excel would not take it as it is."""
        legal = defined_name(name, taken=self._names)
        self._names.append(legal)
        self.workbook.define_name(legal, f"={cells}")
        return legal


@contextmanager
def writing(path: Path) -> Iterator[Book]:
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a workbook's name must end in .xlsx.")
    with ExitStack() as companions, replacing(path) as temporary:
        archive = BytesIO()
        workbook = xlsxwriter.Workbook(archive, {"in_memory": True})
        workbook.set_custom_property("profitframe", __version__)
        workbook.set_custom_property("profitframe format", FORMAT_VERSION)
        book = Book(workbook, companions)
        yield book
        for step in book.last_steps:
            step()
        for page in book.pages:
            page.fit_columns()
        bodies = {number: page.body for number, page in enumerate(book.pages, 1) if page.body}
        for body in bodies.values():
            body.write_stand_ins()
        workbook.close()
        bulk.save(archive, bodies, temporary)


class Page:
    def __init__(self, book: Book, sheet: Any, caption: str) -> None:
        self.book = book
        self.sheet = sheet
        self.caption = caption
        self.below_charts = 0
        """The first row that no chart covers."""
        self._extra_rows = 0.0
        self._widths = Widths()
        self.body: bulk.Body | None = None
        self.name: str = sheet.name
        self._prefix = f"{quote_sheetname(self.name)}!"
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.set_margins(0.4, 0.4, 0.5, 0.6)
        sheet.set_footer("&L&8&F&C&8&A&R&8Page &P of &N")
        sheet.fit_to_pages(1, 0)
        sheet.set_row(0, 21)

    def portrait(self) -> None:
        self.sheet.set_portrait()

    def fit_for_print(self, rows: float, repeated_width: float, other_width: float = 0) -> None:
        """Choose the paper's direction and the scale, for a sheet of so many rows."""
        pages = fewest_pages(rows + self._extra_rows, repeated_width, other_width)
        if pages.is_portrait:
            self.sheet.set_portrait()
        else:
            self.sheet.set_landscape()
        self.sheet.set_default_row(LINE_HEIGHT)
        self.sheet.fit_to_pages(pages.across, pages.down)

    def hide(self) -> None:
        self.sheet.hide()

    def start_body(self, top: int) -> None:
        """Write the rows from `top` down in bulk. They cannot be merged or given a height."""
        self.body = bulk.Body(self.sheet, top)

    def put(self, row: int, column: int, value: object, style: Style = styles.PLAIN) -> None:
        content = as_content(value)
        if starts_like_a_formula(content):
            style = style | styles.KEPT_AS_TEXT
        shown = content.stored if isinstance(content, Live) else content
        if isinstance(shown, float | int):
            self._widths.hold(column, shown, style)
        if self.body is not None and row >= self.body.top:
            self.body.add(row, column, [content], self.book.format(style))
        elif isinstance(content, Live):
            self._put_formula(row, column, content, self.book.format(style))
        elif isinstance(content, str):
            self.sheet.write_string(row, column, content, self.book.format(style))
        elif content is not None:
            self.sheet.write_number(row, column, content, self.book.format(style))
        elif style and style is not styles.QUIET:
            self.sheet.write_blank(row, column, None, self.book.format(style))

    def _put_formula(self, row: int, column: int, live: Live, cell_format: Any) -> None:
        if len(live.formula) >= MAX_LENGTH:
            raise InputError(
                f"The formula for {self.cell(row, column)} is too long for Excel. "
                "Split its line into several."
            )
        formula = f"{{={live.formula}}}" if live.array else f"={live.formula}"
        self.sheet.write_formula(row, column, formula, cell_format, live.stored)

    def put_column(self, top: int, column: int, values: bulk.Values, style: Style) -> None:
        if self.body is not None and top >= self.body.top:
            self.body.add(top, column, values, self.book.format(style))
        else:
            for row, value in enumerate(values, top):
                self.put(row, column, value, style)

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
        """Make room for each text, wrapped to its width. Excel does not, for a merged cell."""
        lines = max((lines_needed(text, width) for text, width in texts), default=1)
        if lines > 1:
            self.sheet.set_row(row, min(lines * LINE_HEIGHT + 2, _TALLEST_ROW))
            self._extra_rows += lines - 1

    def widths(self, *widths: float, left: int = 0) -> None:
        self._widths.chosen.update(enumerate(widths, left))

    def fit_columns(self) -> None:
        for column, width in self._widths.fitted().items():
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
        row = top + 1
        for values in rows:
            self.table_row(row, columns, values, left)
            row += 1
        return row

    def table_row(
        self, row: int, columns: Sequence[Column], values: Iterable[object], left: int = 0
    ) -> None:
        wrapped = []
        for position, (column, value) in enumerate(zip(columns, values, strict=False), left):
            self.put(row, position, value, column.style)
            if column.style.get("text_wrap"):
                wrapped.append((value, column.width - column.style.get("indent", 0)))
        self.fit_height(row, wrapped)

    def freeze(self, row: int, column: int) -> None:
        """Keep the headings in view, on screen and on each printed page."""
        self.sheet.freeze_panes(row, column)
        self.sheet.repeat_rows(0, row - 1)
        if column:
            self.sheet.repeat_columns(0, column - 1)

    def cell(
        self,
        row: int,
        column: int,
        seen_from: "Page | None" = None,
        fixed: tuple[bool, bool] = (False, False),
    ) -> str:
        """`fixed` says whether the row, and the column, take a $."""
        address: str = xl_rowcol_to_cell(row, column, *fixed)
        return address if seen_from is self else self._prefix + address

    def block(
        self, first: tuple[int, int], last: tuple[int, int], seen_from: "Page | None" = None
    ) -> str:
        start, end = self.cell(*first, seen_from, FIXED), self.cell(*last, self, FIXED)
        return f"{start}:{end}"


def lines_needed(text: object, width: float) -> int:
    if not isinstance(text, str):
        return 1
    # A width is in digits of 11 points, and our letters are smaller.
    letters = math.floor(width * 1.2)
    return 1 if len(text) <= letters else len(wrap(text, max(letters, 1)))
