"""`compare` for an imported model and the workbook that it came from."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from profitframe.analysis.compare.diagnosis import Tolerance
from profitframe.api.comparison import Comparison
from profitframe.api.report import FileName, Report, as_path
from profitframe.contents import Contents
from profitframe.contents.origins import Origins
from profitframe.errors import at
from profitframe.excel.source.book import SourceBook
from profitframe.excel.source.loader import load_source
from profitframe.excel.write.comparison import write_findings
from profitframe.spreadsheet.reconciling import Reconciliation
from profitframe.spreadsheet.results import refuse_uncalculated


def compare_with_source(
    contents: Contents, files: Sequence[FileName], tolerance: Tolerance
) -> Comparison | None:
    """None unless the one file has every sheet that the model was imported from."""
    if len(files) != 1 or as_path(files[0]).suffix.lower() not in (".xlsx", ".xlsm"):
        return None
    book = load_source(as_path(files[0]))
    origins = []
    for origin in contents.origins:
        sheet = book.sheet_named(origin.box.sheet)
        if sheet is None and not origin.box.sheet.startswith("["):
            return None
        origins.append(origin._replace(box=origin.box._replace(sheet=sheet or origin.box.sheet)))
    return _SourceComparison(replace(contents, origins=Origins(tuple(origins))), book, tolerance)


class _SourceComparison(Comparison):
    def __init__(self, contents: Contents, book: SourceBook, tolerance: Tolerance) -> None:
        Report.__init__(self, replace(contents, sources=(*contents.sources, book.path)))
        with at(str(book.path)):
            refuse_uncalculated(book)
        self._findings = Reconciliation(self._case, contents.origins, book, tolerance).findings()

    def _write(self, path: Path) -> None:
        write_findings(path, self._findings, self._review, self._case.fingerprint)
