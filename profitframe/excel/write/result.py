"""The template, and the result workbook: live, reconciled, and itself a valid input."""

from math import ceil
from pathlib import Path
from typing import TYPE_CHECKING

from profitframe.analysis.projection import Projection
from profitframe.analysis.review import Review
from profitframe.analysis.statement import statement_of
from profitframe.contents import Contents
from profitframe.excel.sheet_names import CHECKS
from profitframe.excel.write import charts, styles
from profitframe.excel.write.checks import colour_status, write_checks
from profitframe.excel.write.inputs import InputSheets
from profitframe.excel.write.lines import write_lines
from profitframe.excel.write.live import LiveTables
from profitframe.excel.write.measures import live_measure, measure_style, write_side_by_side
from profitframe.excel.write.page import TOP, Page, writing
from profitframe.excel.write.roll_ups import write_roll_ups
from profitframe.excel.write.statement import StatementSheet
from profitframe.excel.write.summary import CHART_COLUMN, Summary
from profitframe.excel.write.timeline import TIMES

if TYPE_CHECKING:
    import pandas as pd

_MOST_AXIS_LABELS = 21


def write_template(path: Path, contents: Contents) -> None:
    with writing(path) as book:
        InputSheets(book, contents, path.parent, with_defaults=False)


def write_result(
    path: Path,
    contents: Contents,
    projection: Projection,
    scenarios: "pd.DataFrame | None",
    review: Review,
) -> None:
    with writing(path) as book:
        summary = Summary(book, "Profit test", contents)
        statement = statement_of(projection)
        statement_sheet = StatementSheet(book, statement) if statement else None
        if scenarios is not None:
            write_side_by_side(book, contents, scenarios)
        tables = LiveTables(book, projection, InputSheets(book, contents, path.parent))
        checks = book.page(CHECKS)
        write_lines(book, contents.case)

        tables.write()
        write_roll_ups(tables)
        tables.layout.finish()
        if statement_sheet:
            statement_sheet.write(tables)
        status = write_checks(checks, tables, statement_sheet)

        measures = projection.model.measures.values()
        rows = [(m.label, [live_measure(m, tables)], measure_style(m)) for m in measures]
        summary.figures(["Measure", "Value"], rows)
        row = summary.status(status)
        colour_status(summary.page, row, row, 0)
        summary.close(review, tables)
        _chart_earnings(summary.page, tables)


def _chart_earnings(page: Page, tables: LiveTables) -> None:
    model = tables.model
    if "npv" not in model.measures:
        return
    earnings, cumulative = model.earnings, model.measures["npv"].line
    homes = {slot.line.name: (slot.timeline, slot.position) for slot in tables.layout.yearly_slots}
    unit = "Year"
    if earnings not in homes or cumulative not in homes:
        homes, unit = tables.layout.homes, tables.case.period_name.title()
    (bars, bar_slot), (line, line_slot) = homes[earnings], homes[cumulative]

    label = model.items[earnings].label or "Profit"
    chart, overlay = charts.new_chart(page, "column"), charts.new_chart(page, "line")
    charts.add_bars(chart, label, bars.span(TIMES), bars.span(bar_slot), styles.STEEL)
    charts.add_line(
        overlay, "Cumulative present value", line.span(TIMES), line.span(line_slot), styles.AMBER
    )
    chart.combine(overlay)
    largest = max(abs(tables.projection.series(name)).max() for name in (earnings, cumulative))
    charts.place(
        page,
        chart,
        (TOP, CHART_COLUMN),
        (f"{label} and cumulative present value", unit, ""),
        x_axis={"interval_unit": ceil(len(bars.times) / _MOST_AXIS_LABELS), "num_format": "0"},
        y_axis={"num_format": charts.amounts_format(largest)},
    )
