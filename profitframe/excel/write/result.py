"""The template, and the result workbook: live, reconciled, and itself a valid input."""

from pathlib import Path
from typing import TYPE_CHECKING

from profitframe.analysis.projection import Projection
from profitframe.analysis.review import Review
from profitframe.engine.case import Case
from profitframe.engine.lines import IRR, Measure
from profitframe.excel import contents as names
from profitframe.excel.contents import Contents
from profitframe.excel.write import charts, styles
from profitframe.excel.write.checks import colour_status, write_checks
from profitframe.excel.write.inputs import InputSheets
from profitframe.excel.write.live import LiveTables
from profitframe.excel.write.page import TOP, Book, Column, Live, Page, writing
from profitframe.excel.write.roll_ups import write_roll_ups
from profitframe.excel.write.summary import CHART_COLUMN, Summary

if TYPE_CHECKING:
    import pandas as pd

NONE = "none"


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
        summary = Summary(book, "Profit test", contents.case)
        tables = LiveTables(book, projection, InputSheets(book, contents, path.parent))
        if scenarios is not None:
            write_side_by_side(book, contents.case, scenarios)
        checks = book.page(names.CHECKS)
        _write_lines(book.page(names.LINES, caption="The formula of every line"), projection)
        tables.write()
        if hasattr(tables, "layout"):
            write_roll_ups(tables)
            tables.layout.finish()
        status = write_checks(checks, tables)

        measures = projection.model.measures.values()
        rows = [(m.label, [_live_measure(m, tables)], measure_style(m)) for m in measures]
        summary.figures(["Measure", "Value"], rows)
        summary.paragraphs("Checks", [status], styles.BOLD)
        summary.page.sheet.set_row(summary.row - 2, 29)
        colour_status(summary.page, summary.row - 2, summary.row - 2, 0)
        summary.close(review)
        _chart_earnings(summary.page, tables)


def measure_style(measure: Measure) -> styles.Style:
    return styles.number_style(measure.display, 3 if measure.display == "percent" else 2)


def _live_measure(measure: Measure, tables: LiveTables) -> Live:
    projection, last = tables.projection, tables.case.periods
    value = projection.measures[measure.name]
    if measure == IRR:
        flows, per_year = (
            tables.span(tables.model.earnings, tables.model.first_period),
            tables.case.periods_per_year,
        )
        # Our root as the guess steers Excel to the same one where there are several.
        guess = f"{(1 + (0.1 if value is None else value)) ** (1 / per_year) - 1:.8f}"
        rate = f"IFERROR(IRR({flows},{guess}),IRR({flows},{0.1 / per_year:.4f}))"
        formula = f'IFERROR({rate if per_year == 1 else f"(1+{rate})^{per_year}-1"},"{NONE}")'
    else:
        formula = tables.cell(measure.line, last)
        divisor = tables.cell(measure.per, last) if measure.per else ""
        if divisor:
            formula = f'IF({divisor}=0,"{NONE}",{formula}/{divisor})'
        elif measure.absent_at_zero:
            formula = f'IF({formula}=0,"{NONE}",{formula})'
    return Live(formula, NONE if value is None else value)


def _chart_earnings(page: Page, tables: LiveTables) -> None:
    model = tables.model
    if "npv" not in model.measures:
        return
    earnings, cumulative = model.earnings, model.measures["npv"].line
    yearly = getattr(tables, "yearly", None)
    if yearly is None:
        yearly = {slot.line.name: slot[:2] for slot in tables.layout.yearly_slots}
    homes = yearly if {earnings, cumulative} <= yearly.keys() else tables.homes
    (bars, bar_slot), (line, line_slot) = homes[earnings], homes[cumulative]
    chart, overlay = charts.new_chart(page, "column"), charts.new_chart(page, "line")
    label = "Profit" if tables.case.product.open_ended else model.items[earnings].label
    charts.add_bars(chart, label, bars.span(-1), bars.span(bar_slot), styles.STEEL)
    charts.add_line(
        overlay, "Cumulative present value", line.span(-1), line.span(line_slot), styles.AMBER
    )
    chart.combine(overlay)
    unit = "Year" if homes is yearly else tables.case.period_name.title()
    largest = max(abs(tables.projection.series(name)).max() for name in (earnings, cumulative))
    charts.place(
        page,
        chart,
        (TOP, CHART_COLUMN),
        ("Earnings and their cumulative present value", unit, ""),
        x_axis={"interval_unit": -(-len(bars.times) // 15), "num_format": "0"},
        y_axis={"num_format": charts.amounts_format(largest)},
    )


def write_side_by_side(book: Book, case: Case, measures: "pd.DataFrame") -> None:
    caption = "From the engine, as constants. They follow the inputs at the next run."
    page = book.page(names.SCENARIO_RESULTS, caption=caption)
    page.table(
        TOP,
        [Column("Measure", 34), *(Column(str(n), 16, styles.RIGHT) for n in measures.index)],
        [],
    )
    for row, measure in enumerate(case.model.measures.values(), TOP + 1):
        page.put(row, 0, measure.label)
        values = (NONE if value != value else value for value in measures[measure.name].tolist())
        page.put_row(row, values, measure_style(measure), left=1)
    page.freeze(TOP + 1, 1)


def _write_lines(page: Page, projection: Projection) -> None:
    text = styles.WRAPPED
    columns = [Column("Line", 27, text), Column("Label", 44, text), Column("Formula", 66, text)]
    columns += [
        Column("Opening", 20, text),
        Column("Closing", 10, text),
        Column("From", 14, styles.QUIET),
    ]
    lines = projection.model.items.values()
    rows = [
        (line.name, line.label, line.formula, line.opening, line.closing, line.place)
        for line in lines
    ]
    row = page.table(TOP, columns, rows)
    page.freeze(TOP + 1, 0)
    if remarks := projection.case.product.remarks:
        page.put(row + 1, 0, "Where the book disagrees with itself", styles.TITLE)
        page.sheet.set_row(row + 1, 21)
        page.sheet.repeat_rows(0)
        headings = "Item", "The book's words or formula", "What we use"
        columns = [column._replace(heading=h) for column, h in zip(columns, headings, strict=False)]
        page.table(row + 2, columns, [(r.item, r.source_says, r.we_use) for r in remarks])
