"""The comparison workbook: the findings, the mapping, and ours beside theirs in our layout."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from profitframe.analysis.compare import report
from profitframe.analysis.compare.alignment import Row
from profitframe.analysis.compare.causes import Difference
from profitframe.analysis.compare.diagnosis import Diagnosis
from profitframe.analysis.compare.findings import Findings
from profitframe.analysis.review import Review
from profitframe.diagnostics import Severity
from profitframe.engine.lines import Line
from profitframe.excel.sheet_names import MAPPING, SUMMARY
from profitframe.excel.write import styles
from profitframe.excel.write.layout import line_style
from profitframe.excel.write.page import TOP, Book, Column, Live, Page, writing
from profitframe.excel.write.timeline import Timeline, runs_down
from profitframe.version import __version__

_TEXT = styles.WRAPPED
_FIGURE = {"num_format": "#,##0.0###_);\\(#,##0.0###\\)", "align": "right"}
_CAUSE_COLUMNS = (
    Column("Cause", 18, _TEXT | styles.BOLD | styles.BAD),
    Column("Their heading", 18, _TEXT),
    Column("When", 11, _TEXT),
    Column("Their first cell", 16, _TEXT),
    Column("Theirs", 14, _FIGURE),
    Column("Ours", 14, _FIGURE),
    Column("Our formula on their figures", 14, _FIGURE),
    Column("Our formula", 34, _TEXT | styles.INDENTED),
    Column("Their formula", 20, _TEXT),
    Column("Pattern", 26, _TEXT),
    Column("Effect on NPV", 13, styles.number_style("amount")),
)
_FIRST_FIGURE = 4
_LONGEST_IN_FULL = 360
_SINGLE_COLUMNS = (
    Column("Single figure", 18, _TEXT),
    _CAUSE_COLUMNS[1],
    Column(""),
    Column("Their cell", 16, _TEXT),
    *_CAUSE_COLUMNS[_FIRST_FIGURE : _FIRST_FIGURE + 2],
    Column("Outcome", 14, styles.RIGHT),
)
_MAPPING_COLUMNS = (
    Column("Theirs", 30, _TEXT | styles.INPUT),
    Column("Ours", 44, _TEXT | styles.INPUT),
    Column("Their heading", 30, _TEXT),
    Column("Their cell", 22, _TEXT),
    Column("Evidence", 52, _TEXT),
    Column("Outcome", 12),
)
_VERDICT_STYLES = {"match": styles.GOOD, "differ": styles.BAD, "inconclusive": styles.NOTICE}
_OUTCOME_STYLES = {"agrees": styles.GOOD, "cause": styles.BAD, "knock-on": styles.NOTICE}


def write_comparison(path: Path, diagnosis: Diagnosis, findings: Findings, review: Review) -> None:
    with writing(path) as book:
        _write_summary(book, findings, review, diagnosis.ours.case.fingerprint)
        _write_mapping(book, findings)
        for title, rows in _rows_by_sheet(diagnosis).items():
            _write_table(book, title, rows, diagnosis)
        _write_lacking(book, diagnosis, findings)


def write_findings(path: Path, findings: Findings, review: Review, fingerprint: str) -> None:
    """The Summary alone, for a comparison that matched no rows by their headings."""
    with writing(path) as book:
        _write_summary(book, findings, review, fingerprint)


def _write_summary(book: Book, findings: Findings, review: Review, fingerprint: str) -> None:
    page = book.page(SUMMARY, "Comparison", f"profitframe {__version__}, input hash {fingerprint}")
    span = len(_CAUSE_COLUMNS), sum(column.width for column in _CAUSE_COLUMNS)
    verdict = styles.BOLD | _VERDICT_STYLES[findings.verdict]
    page.paragraph(TOP, report.headline(findings), *span, verdict)
    for row, text in enumerate(report.coverage_lines(findings), TOP + 1):
        page.paragraph(row, text, *span)
    row = _write_causes(page, TOP + 4, findings)
    row = _write_single_figures(page, row, findings)
    knock_on = ", ".join(each.measure or each.line for each in findings.knock_on)
    for heading, texts, style in (
        ("To be settled", (*findings.conflicts, *findings.doubts), styles.NOTICE),
        ("Warnings", review.texts(Severity.WARNING), styles.NOTICE),
        ("Knock-on differences", [knock_on], styles.PLAIN),
        ("Figures that were not read", findings.unread, styles.PLAIN),
        ("Notes", review.texts(Severity.NOTE), styles.PLAIN),
        ("Our identities", review.verdict, styles.PLAIN if review.passed else styles.BAD),
    ):
        if any(texts):
            page.band(row, heading, span[0])
            for position, text in enumerate(texts, row + 1):
                page.paragraph(position, text, *span, style)
            row += len(texts) + 2
    page.widths(*(column.width for column in _CAUSE_COLUMNS))


def _write_causes(page: Page, top: int, findings: Findings) -> int:
    """Gives the row at which to go on."""
    if not findings.causes:
        return top
    end = page.table(top, _CAUSE_COLUMNS, (_cause_cells(c, findings) for c in findings.causes))
    for row, cause in enumerate(findings.causes, top + 1):
        figures = cause.theirs[0], cause.ours[0], cause.expected[0]
        page.put_row(row, figures, _figure_style(figures[0], figures[2]), _FIRST_FIGURE)
    return end + 1


def _write_single_figures(page: Page, top: int, findings: Findings) -> int:
    singles = [(match, match.values) for match in findings.matches if match.values]
    if not singles:
        return top
    rows = [(match.ours, match.heading, None, match.place) for match, _ in singles]
    end = page.table(top, _SINGLE_COLUMNS, rows)
    for row, (match, (theirs, ours)) in enumerate(singles, top + 1):
        style = _figure_style(theirs, ours)
        page.put_row(row, (theirs, ours), style, _FIRST_FIGURE)
        colour = _OUTCOME_STYLES.get(match.outcome, styles.NOTICE)
        page.put(row, _FIRST_FIGURE + 2, match.outcome, colour | styles.RIGHT)
    return end + 1


def _cause_cells(cause: Difference, findings: Findings) -> tuple[object, ...]:
    as_if = f"as if {cause.as_if}" if cause.as_if else ""
    return (
        cause.measure or cause.line,
        cause.heading or cause.label,
        findings.when(cause),
        cause.cells[0],
        cause.theirs[0],
        cause.ours[0],
        cause.expected[0],
        " = ".join(filter(None, (cause.formula, cause.numbers))),
        cause.their_formula,
        "; ".join(filter(None, (cause.pattern, as_if, report.slight_gap(cause)))),
        cause.npv_effect,
    )


def _figure_style(theirs: float, ours: float) -> styles.Style:
    """With enough decimals to see the gap, and a rate's own digits."""
    gap, size = abs(theirs - ours), max(abs(theirs), abs(ours))
    decimals = 4 if size < 10 else 2
    if 1e-9 * size < gap < 1:
        decimals = max(decimals, 1 - math.floor(math.log10(gap)))
    return styles.number_style("amount", min(decimals, 12))


def _write_mapping(book: Book, findings: Findings) -> None:
    caption = (
        "Correct or fill in Ours with any formula of our lines, or none to leave a row out. "
        "Then copy this sheet into either workbook, or pass this file to --map."
    )
    page = book.page(MAPPING, caption=caption)
    matches = (*findings.matches, *findings.unmatched_theirs)
    rows = [(m.theirs, m.ours, m.heading, m.place, m.evidence) for m in matches]
    page.table(TOP, _MAPPING_COLUMNS, rows)
    for row, match in enumerate(matches, TOP + 1):
        style = _OUTCOME_STYLES.get(match.outcome, styles.QUIET)
        page.put(row, len(_MAPPING_COLUMNS) - 1, match.outcome or "not matched", style)
    page.freeze(TOP + 1, 0)


def _write_lacking(book: Book, diagnosis: Diagnosis, findings: Findings) -> None:
    if findings.unmatched_ours:
        page = book.page("Not in theirs", caption="Our lines for which they have no row.")
        rows = [(name, diagnosis.ours.label(name)) for name in findings.unmatched_ours]
        page.table(TOP, (Column("Line", 34), Column("Label", 52)), rows)


def _rows_by_sheet(diagnosis: Diagnosis) -> dict[str, list[Row]]:
    """Each row goes under the table that defines its line. A long one is shown if it differs."""
    ours = diagnosis.ours
    titles = {
        row.name: table.title
        for table in ours.model.tables
        for row in table.rows
        if isinstance(row, Line)
    }
    sheets: dict[str, list[Row]] = {}
    rows = [row for row in diagnosis.rows if not row.column.frame.is_loose]
    if ours.case.periods > _LONGEST_IN_FULL:
        rows = [row for row in rows if diagnosis.differs(row, diagnosis.base[row]).any()]
    for row in rows:
        title = "Inputs" if ours.is_input(row.reading.line) else "Workings"
        sheets.setdefault(titles.get(row.reading.line, title), []).append(row)
    return sheets


def _write_table(book: Book, title: str, rows: Sequence[Row], diagnosis: Diagnosis) -> None:
    ours, case = diagnosis.ours, diagnosis.ours.case
    caption = "Red is a cause, and yellow only follows from one. Their figures are in our units."
    page = book.page(title, caption=caption)
    first = min(ours.model.first_period, *(int(row.reading.periods[0]) for row in rows))
    timeline = Timeline(page, range(first, case.periods + 1), case.period_name, runs_down(case))
    for row in rows:
        _write_row(timeline, row, diagnosis)
    timeline.finish()


def _write_row(timeline: Timeline, row: Row, diagnosis: Diagnosis) -> None:
    ours, reading, base = diagnosis.ours, row.reading, diagnosis.base[row]
    line = Line(reading.line, "", kind=ours.kind(reading.form.line))
    style = line_style(line, np.concatenate([base, reading.theirs]), 2, timeline)
    is_plain = reading.form.formula == reading.line
    label = (ours.label(reading.line) or reading.line) if is_plain else reading.form.formula
    name = "" if ours.is_working(reading.line) else reading.line
    slot = timeline.add_line(name, f"Ours: {label}", {"top": 7})
    timeline.add_line("", f"Theirs: {row.column.title}", styles.INDENTED)
    timeline.add_line("", "Difference", styles.INDENTED | styles.QUIET)
    if not timeline.down:
        timeline.fill(slot, ((time, None) for time in timeline.times), {"top": 7})
    for cell, period in enumerate(reading.periods.tolist()):
        colour = styles.NOTICE if diagnosis.knock_on[row][cell] else {}
        if diagnosis.causes[row][cell]:
            colour = styles.BAD
        theirs, gap = reading.theirs[cell], reading.theirs[cell] - base[cell]
        cells = "-".join(timeline.cell(slot + below, period, timeline.page) for below in (1, 0))
        timeline.fill(slot, [(period, base[cell])], style if timeline.down else style | {"top": 7})
        timeline.fill(slot + 1, [(period, "error" if np.isnan(theirs) else theirs)], style | colour)
        if not np.isnan(gap):
            difference = Live(f"ROUND({cells},10)", round(float(gap), 10))
            timeline.fill(slot + 2, [(period, difference)], style | styles.QUIET | colour)
