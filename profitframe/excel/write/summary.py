"""The front sheet of any workbook: what it is, its figures, and what produced them."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import partial

from profitframe.analysis.defaults import is_the_example, outdated_remarks, unexpected_defaults
from profitframe.analysis.review import Review
from profitframe.contents import Contents
from profitframe.diagnostics import Severity
from profitframe.excel.sheet_names import SUMMARY
from profitframe.excel.write import styles
from profitframe.excel.write.key_inputs import KeyInput, key_inputs
from profitframe.excel.write.live import LiveTables
from profitframe.excel.write.page import LINE_HEIGHT, TOP, Book, Live, Page, lines_needed
from profitframe.excel.write.styles import Style
from profitframe.version import FORMAT_VERSION, __version__

_FIGURES = (31, 14, 35)
_GAP = 3
_BESIDE = (31, 14, 44)
CHART_COLUMN = len(_FIGURES) + 1
_MOST_LISTED = 32


class _Panel:
    """Some columns, written from the top down. Rows keep one height, as two panels share them."""

    def __init__(self, page: Page, left: int, widths: Sequence[float]) -> None:
        self.page, self.left, self.widths = page, left, widths
        self.row = TOP

    def heading(self, texts: Sequence[str], style: Style, others: Style) -> None:
        for position in range(len(self.widths)):
            text = texts[position] if position < len(texts) else None
            look = style | others if position else style
            self.page.put(self.row, self.left + position, text, look)
        self.row += 1

    def paragraph(self, text: object, style: Style, fewest_rows: int = 1) -> None:
        shown = text.value if isinstance(text, Live) else text
        rows = max(lines_needed(shown, sum(self.widths)), fewest_rows)
        style = style | styles.WRAPPED
        corner = self.row + rows - 1, self.left + len(self.widths) - 1
        self.page.sheet.merge_range(self.row, self.left, *corner, "", self.page.book.format(style))
        self.page.put(self.row, self.left, text, style)
        self.row += rows

    def paragraphs(
        self, heading: str, texts: Sequence[object], style: Style = styles.PLAIN
    ) -> None:
        if texts:
            self.heading([heading], styles.SECTION, styles.PLAIN)
            for text in texts:
                self.paragraph(text, style)
            self.row += 1

    def inputs(self, heading: str, inputs: Sequence[KeyInput]) -> None:
        if not inputs:
            return
        self.heading([heading], styles.SECTION, styles.PLAIN)
        for each in inputs[:_MOST_LISTED]:
            self.page.put(self.row, self.left, each.label, styles.SHRUNK)
            self.page.put(self.row, self.left + 1, each.value, each.style)
            self.page.put(self.row, self.left + 2, each.remark, each.remark_style)
            self.row += 1
        if more := len(inputs[_MOST_LISTED:]):
            self.paragraph(f"The input sheets have {more} more.", styles.QUIET)
        self.row += 1


class Summary:
    """On the left, results, the contract and notes. On the right, charts and assumptions."""

    def __init__(self, book: Book, title: str, contents: Contents) -> None:
        self.contents, self.case = contents, contents.case
        product = self.case.product.title
        if own_title := self.contents.annotations.title:
            self.page = book.page(
                SUMMARY, own_title, f"{title}: {product[:1].lower()}{product[1:]}"
            )
        else:
            self.page = book.page(SUMMARY, title, product)
        self.page.widths(*_FIGURES, _GAP, *_BESIDE)
        self.page.sheet.set_default_row(LINE_HEIGHT)
        self.page.sheet.fit_to_pages(1, 1)
        self._left = _Panel(self.page, 0, _FIGURES)

    def figures(
        self, headings: Sequence[str], rows: Iterable[tuple[str, Sequence[object], Style]]
    ) -> None:
        left = self._left
        left.heading(headings, styles.HEADER, styles.RIGHT)
        for label, values, style in rows:
            self.page.put(left.row, 0, label, styles.SHRUNK)
            self.page.put_row(left.row, values, style, left=1)
            left.row += 1
        left.row += 1

    def paragraphs(
        self, heading: str, texts: Sequence[object], style: Style = styles.PLAIN
    ) -> None:
        self._left.paragraphs(heading, texts, style)

    def status(self, status: Live) -> int:
        """The live status of a result. Gives its row."""
        self._left.heading(["Checks"], styles.SECTION, styles.PLAIN)
        row = self._left.row
        self._left.paragraph(status, styles.BOLD, fewest_rows=2)
        self._left.row += 1
        return row

    def close(
        self,
        review: Review,
        tables: LiveTables | None = None,
        varied: Mapping[str, str] | None = None,
        to_be_signed: bool = False,
    ) -> None:
        """`tables` are those of a live workbook, whose status has been shown already.

        `varied` gives the inputs that have no one value here, each with words such as "by policy".
        """
        if not review.passed:
            self.paragraphs("Checks that fail", review.verdict, styles.BAD)
        elif not tables:
            self.paragraphs("Checks", review.verdict, styles.GOOD)
        self.paragraphs("Warnings", review.texts(Severity.WARNING), styles.NOTICE)
        self.paragraphs("Changed for this run", self._edits())
        contract, assumptions = key_inputs(self.case, tables, varied or {})
        self._left.inputs("Contract", contract)
        self.paragraphs("Your notes", self._own_notes())
        self.paragraphs("Notes", [*review.texts(Severity.NOTE), *self._notes_on_the_basis()])
        self.paragraphs("Produced by", self._record(), styles.QUIET)
        self.page.book.last_steps.append(
            partial(self._write_below_charts, assumptions, to_be_signed or bool(tables))
        )

    def _write_below_charts(self, assumptions: Sequence[KeyInput], to_be_signed: bool) -> None:
        right = _Panel(self.page, CHART_COLUMN, _BESIDE)
        right.row = max(TOP, self.page.below_charts)
        right.inputs("Key assumptions", assumptions)
        if to_be_signed:
            right.row = max(right.row + 1, self._left.row - 2)
            right.heading(["Prepared by, and date", "", "Reviewed by, and date"], styles.SIGNED, {})

    def _edits(self) -> list[str]:
        return [
            f"{self.case.spec(edit.name).label}: from {edit.before} to {edit.after}"
            for edit in self.contents.edits
        ]

    def _own_notes(self) -> list[str]:
        annotations = self.contents.annotations
        notes = [
            f"{self.case.spec(name).label}: {text}" for name, text in annotations.notes.items()
        ]
        if notes[_MOST_LISTED:]:
            notes[_MOST_LISTED:] = ["There are more, each beside its input."]
        outdated = outdated_remarks(self.case)
        return [*(remark for remark in annotations.remarks if remark not in outdated), *notes]

    def _notes_on_the_basis(self) -> list[str]:
        case, notes = self.case, []
        defaults = []
        for name, typed in unexpected_defaults(case).items():
            spec = case.spec(name)
            words = f"as {case.spec(typed).label.lower()}" if spec.follows else typed
            defaults.append(f"{spec.label.lower()} {words}")
        if defaults:
            notes.append(f"Defaults used: {'; '.join(defaults)}.")
        if case.own_lines and not case.product.open_ended:
            own = ", ".join(line.name for line in case.own_lines)
            notes.append(f"Lines from the Formulas sheet: {own}.")
        return notes

    def _record(self) -> list[str]:
        product, file, today = self.case.product, self.contents.file, date.today()
        origin = f" from {file.name}" if file else ""
        record = [
            f"profitframe {__version__}{origin}, on {today.day} {today:%B %Y}",
            f"Input hash {self.case.fingerprint}, workbook format {FORMAT_VERSION}",
        ]
        if product.source:
            record.append(f"The formulas follow {product.source}")
        if product.credit and is_the_example(self.case):
            record.append(product.credit)
        return record
