"""The comparison workbook: ours, theirs and the difference, in the layout of the tables."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from profitframe.analysis.compare.causes import Diagnosis
from profitframe.analysis.compare.findings import Findings, spans
from profitframe.analysis.projection import ShownRow
from profitframe.engine.lines import Kind, Line
from profitframe.excel.write import styles
from profitframe.excel.write.live import line_style
from profitframe.excel.write.page import TOP, Book, Column, Live, writing
from profitframe.excel.write.timeline import Timeline, runs_down
from profitframe.version import __version__

_TEXT = styles.WRAPPED
_FIGURE = {"num_format": "#,##0.0###_);\\(#,##0.0###\\)", "align": "right"}
_CAUSE_COLUMNS = (
    Column("Line", 16, _TEXT | styles.BOLD | styles.BAD),
    Column("Label", 18, _TEXT),
    Column("When", 8, _TEXT),
    Column("Their first cell", 18, _TEXT),
    Column("Theirs", 13, _FIGURE),
    Column("Ours", 13, _FIGURE),
    Column("Our formula on their figures", 13, _FIGURE),
    Column("Our formula", 34, _TEXT | styles.INDENTED),
    Column("Their formula", 18, _TEXT),
    Column("Pattern", 22, _TEXT),
    Column("Effect on NPV", 13, styles.number_style("amount")),
)


def write_comparison(path: Path, diagnosis: Diagnosis, findings: Findings) -> None:
    projection = diagnosis.projection
    with writing(path) as book:
        _write_findings(book, findings, projection.case.fingerprint)
        inputs = [ShownRow(name, "", _as_line(diagnosis, name)) for name in projection.model.inputs]
        sheets = [
            ("Inputs", inputs),
            *((t.title, projection.rows(t)) for t in projection.model.tables),
        ]
        for title, rows in sheets:
            if any(row.name in diagnosis.rows for row in rows):
                _write_table(book, title, rows, diagnosis)


def _as_line(diagnosis: Diagnosis, name: str) -> Line:
    is_rate = diagnosis.case.spec(name).unit.display == "percent"
    return Line(name, "", kind=Kind.RATE if is_rate else Kind.NUMBER)


def _write_findings(book: Book, findings: Findings, fingerprint: str) -> None:
    page = book.page(
        "Summary", "Comparison", f"profitframe {__version__}, input hash {fingerprint}"
    )
    span = len(_CAUSE_COLUMNS), sum(column.width for column in _CAUSE_COLUMNS)
    page.widths(*(column.width for column in _CAUSE_COLUMNS))
    page.paragraph(
        TOP, findings.verdict, *span, styles.BOLD | (styles.GOOD if findings.match else {})
    )
    rows = [
        (
            cause.line,
            cause.label,
            spans(cause.periods),
            cause.cells[0],
            cause.theirs[0],
            cause.ours[0],
            cause.expected[0],
            " = ".join(filter(None, (cause.formula, cause.numbers))),
            cause.their_formula,
            cause.pattern,
            cause.npv_effect,
        )
        for cause in findings.causes
    ]
    row = page.table(TOP + 2, _CAUSE_COLUMNS, rows) + 1 if rows else TOP + 2
    knock_on = ", ".join(difference.line for difference in findings.knock_on)
    for heading, texts, style in (
        ("Rows that conflict", findings.conflicts, styles.BAD),
        ("Knock-on differences", [knock_on] * bool(knock_on), styles.NOTICE),
        ("Their rows that were not matched", findings.unmatched_theirs, styles.PLAIN),
        ("Our lines that were not found", [", ".join(findings.unmatched_ours)], styles.PLAIN),
        ("Notes", findings.notes, styles.PLAIN),
    ):
        if any(texts):
            page.band(row, heading, span[0])
            for position, text in enumerate(texts, row + 1):
                page.paragraph(position, text, *span, style)
            row += len(texts) + 2


def _write_table(book: Book, title: str, rows: Sequence[ShownRow], diagnosis: Diagnosis) -> None:
    case = diagnosis.case
    page = book.page(title, caption="Red is a cause, and yellow only follows from one.")
    timeline = Timeline(page, diagnosis.projection.periods, case.period_name, runs_down(case))
    for shown in rows:
        if not shown.line:
            timeline.add_heading(shown.name, shown.label)
        elif row := diagnosis.rows.get(shown.name):
            ours = diagnosis.ours[row.name]
            style = line_style(shown.line, np.concatenate([ours, row.values]), 2, timeline)
            first = timeline.add_line(row.name, f"{shown.label or row.name}: ours", {"top": 7})
            timeline.add_line("", "Theirs", styles.INDENTED)
            timeline.add_line("", "Difference", styles.INDENTED | styles.QUIET)
            timeline.fill(first, ((t, ours[t]) for t in timeline.times), style | {"top": 7})
            for period in (period for period in row.figures if period in timeline.times):
                colour = styles.NOTICE if diagnosis.knock_on_cells[row.name][period] else {}
                colour = styles.BAD if diagnosis.cause_cells[row.name][period] else colour
                theirs, cells = (
                    row.values[period],
                    (timeline.cell(first + i, period, page) for i in (1, 0)),
                )
                gap = None if np.isnan(theirs) else Live("-".join(cells), theirs - ours[period])
                timeline.fill(
                    first + 1, [(period, "error" if gap is None else theirs)], style | colour
                )
                timeline.fill(first + 2, [(period, gap)], style | styles.QUIET | colour)
    timeline.finish()
