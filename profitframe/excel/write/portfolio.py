"""The portfolio workbook: totals, the aggregate tables, and results by group and by policy."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from profitframe.analysis.portfolio import PortfolioRun
from profitframe.analysis.projection import shown_rows
from profitframe.analysis.review import Review
from profitframe.analysis.simulate import describe_sample
from profitframe.excel.contents import Contents
from profitframe.excel.write import styles
from profitframe.excel.write.inputs import InputSheets
from profitframe.excel.write.live import lay_out, line_style
from profitframe.excel.write.page import Book, Column, writing
from profitframe.excel.write.records import write_frame, write_records
from profitframe.excel.write.result import NONE, measure_style
from profitframe.excel.write.simulation import write_histogram, write_statistics
from profitframe.excel.write.summary import Summary
from profitframe.excel.write.timeline import Timeline, runs_down

_AMOUNT = styles.number_style("amount")
_COLUMNS = {
    "count": Column("Count", 12, {"num_format": "General", "align": "right"}),
    "npv": Column("NPV", 18, _AMOUNT),
    "total_npv": Column("NPV times count", 18, _AMOUNT),
    "pv_premiums": Column("Present value of premiums", 20, _AMOUNT),
    "profit_margin": Column("Profit margin", 14, styles.number_style("percent", 3)),
}


def write_portfolio(
    path: Path,
    contents: Contents,
    policies: PortfolioRun,
    groups: pd.DataFrame | None,
    review: Review,
) -> None:
    with writing(path) as book:
        summary = Summary(book, "Portfolio", contents.case)
        whole = styles.number_style("amount", 0)
        rows: list[tuple[str, Sequence[object], styles.Style]] = [
            ("Rows", [len(policies.policies)], whole),
            ("Policies", [policies.policies.counts.sum()], whole),
        ]
        for name, measure in contents.case.model.measures.items():
            if name in policies.measures:
                value = policies.measures[name]
                rows.append(
                    (measure.label, [NONE if value is None else value], measure_style(measure))
                )
        summary.figures(["Whole portfolio", "Value"], rows)
        if policies.scenarios:
            write_statistics(
                summary, "NPV over scenarios", describe_sample(policies.sums.by_scenario)
            )
            write_histogram(
                book, summary.page, policies.sums.by_scenario, contents.case.model.measures["npv"]
            )
        summary.close(review)
        _write_aggregates(book, policies)
        if groups is not None:
            write_frame(book.page("Groups", caption="Totals for each group"), groups, _COLUMNS)
        write_records(
            book, path, "Policies", "One policy of each row", policies.by_policy, _COLUMNS
        )
        if policies.scenarios:
            totals = pd.DataFrame(
                {"npv": policies.sums.by_scenario}, index=policies.scenarios.labels
            )
            write_records(
                book, path, "All scenarios", "The whole portfolio in each", totals, _COLUMNS
            )
        InputSheets(book, contents, path.parent)


def _write_aggregates(book: Book, policies: PortfolioRun) -> None:
    case, totals = policies.longest, policies.aggregate
    caption = "Amounts added over all policies in force, on the workbook's own assumptions"
    for table in case.model.tables:
        rows = [row for row in shown_rows(case.model, table) if not row.line or row.name in totals]
        while rows and not rows[-1].line:
            rows.pop()
        if rows:
            periods = range(case.model.first_period, case.periods + 1)
            timeline = Timeline(
                book.page(table.title, caption=caption), periods, case.period_name, runs_down(case)
            )
            for slot, line in lay_out(timeline, rows):
                values = totals[line.name]
                style = line_style(line, values, 0, timeline) | (
                    styles.RULED if line.ruled and not timeline.down else {}
                )
                timeline.fill(slot, ((period, values[period]) for period in periods), style)
            timeline.finish()
