"""The front sheet of any workbook: its figures, what to know about them, and what produced them."""

from collections.abc import Iterable, Sequence

from profitframe.analysis.changes import default_values
from profitframe.analysis.review import Review
from profitframe.diagnostics import Severity
from profitframe.engine.case import Case
from profitframe.excel.contents import SUMMARY
from profitframe.excel.write import styles
from profitframe.excel.write.page import TOP, Book, Column
from profitframe.excel.write.styles import Style
from profitframe.version import FORMAT_VERSION, __version__

_WIDTHS = (40, 18, 18)
CHART_COLUMN = len(_WIDTHS) + 1


class Summary:
    """Written from the top down."""

    def __init__(self, book: Book, title: str, case: Case) -> None:
        self.page = book.page(SUMMARY, title, case.product.title)
        self.case = case
        self.row = TOP
        self.page.widths(*_WIDTHS, 3)
        self.page.sheet.fit_to_pages(1, 1)

    def figures(
        self, headings: Sequence[str], rows: Iterable[tuple[str, Sequence[object], Style]]
    ) -> None:
        padded = [*headings, "", ""][: len(_WIDTHS)]
        columns = [
            Column(text, _WIDTHS[i], styles.RIGHT if i else styles.PLAIN)
            for i, text in enumerate(padded)
        ]
        self.row = self.page.table(self.row, columns, [])
        for label, values, style in rows:
            self.page.put(self.row, 0, label)
            self.page.put_row(self.row, values, style, left=1)
            self.row += 1
        self.row += 1

    def paragraphs(
        self, heading: str, texts: Sequence[object], style: Style = styles.PLAIN
    ) -> None:
        if texts:
            self.page.band(self.row, heading, len(_WIDTHS))
            for row, text in enumerate(texts, self.row + 1):
                self.page.paragraph(row, text, len(_WIDTHS), sum(_WIDTHS), style)
            self.row += len(texts) + 2

    def close(self, review: Review) -> None:
        case = self.case
        self.paragraphs("Identities", review.verdict, styles.PLAIN if review.passed else styles.BAD)
        self.paragraphs("Warnings", review.texts(Severity.WARNING), styles.NOTICE)
        self.paragraphs("Notes", review.texts(Severity.NOTE))
        self.paragraphs(
            "Defaults used", [", ".join(defaults_used(case))] * bool(defaults_used(case))
        )
        own = ", ".join(line.name for line in case.own_lines if not case.product.open_ended)
        self.paragraphs("Lines from the Formulas sheet", [own] * bool(own))
        record = f"profitframe {__version__}, workbook format {FORMAT_VERSION}"
        lines = [record, f"Input hash {case.fingerprint}", case.product.credit]
        self.paragraphs("Produced by", list(filter(None, lines)), styles.QUIET)


def defaults_used(case: Case) -> list[str]:
    return [f"{name} = {text}" for name, text in default_values(case).items()]
