"""The simulation workbook: statistics, a histogram, a fan chart and each scenario's results."""

from collections.abc import Iterable
from math import ceil
from pathlib import Path

import numpy as np

from profitframe.analysis.simulate import FAN_PERCENTILES, Outcomes, Statistic, histogram
from profitframe.contents import Contents
from profitframe.diagnostics import note
from profitframe.engine.lines import Measure
from profitframe.excel.write import charts, styles
from profitframe.excel.write.inputs import InputSheets
from profitframe.excel.write.measures import measure_columns, measure_style
from profitframe.excel.write.page import TOP, Book, Column, Page, writing
from profitframe.excel.write.records import write_records
from profitframe.excel.write.sensitivity import axis_format
from profitframe.excel.write.summary import CHART_COLUMN, Summary

_AMOUNT = styles.number_style("amount")


def write_statistics(summary: Summary, heading: str, statistics: Iterable[Statistic]) -> None:
    rows = [
        (
            each.label,
            ["none" if np.isnan(each.estimate.value) else each.estimate.value, each.estimate.error],
            styles.number_style(each.display, each.decimals),
        )
        for each in statistics
    ]
    summary.figures([heading, "Value", "Standard error"], rows)


def write_simulation(path: Path, contents: Contents, outcomes: Outcomes) -> None:
    with writing(path) as book:
        summary = Summary(book, "Stochastic profit test", contents)
        write_statistics(summary, outcomes.measure.label, outcomes.statistics)
        if outcomes.has_profits:
            write_statistics(summary, "Reserves", outcomes.reserve_statistics)
        drawn = outcomes.scenarios
        varied = {drawn.simulated: "simulated: see the notes"} if drawn.simulated else {}
        summary.close(outcomes.review.plus([note(drawn.description)]), varied=varied)
        write_histogram(book, summary.page, outcomes.sample, outcomes.measure)
        if outcomes.has_profits:
            _write_fan(book, summary.page, outcomes)
        columns = measure_columns(contents.case) | {
            "loss": Column("Loss, for reserves", 15, _AMOUNT)
        }
        write_records(
            book, path, "All scenarios", "The measures of each", outcomes.measures, columns
        )
        InputSheets(book, contents, path.parent)


def write_histogram(book: Book, front: Page, sample: np.ndarray, measure: Measure) -> None:
    counts, edges = histogram(sample)
    page = book.page("Histogram", caption=f"Scenarios by {measure.short_label}")
    columns = [Column(h, 16, measure_style(measure)) for h in ("From", "To", "Middle")]
    columns.append(Column("Scenarios", 12, styles.number_style("amount", 0)))
    middles = (edges[:-1] + edges[1:]) / 2
    end = page.table(TOP, columns, zip(edges, edges[1:], middles, counts.tolist(), strict=False))
    chart = charts.new_chart(page, "column")
    points = [{"fill": {"color": styles.AMBER}} if middle < 0 else None for middle in middles]
    categories, values = (page.block((TOP + 1, column), (end - 1, column)) for column in (2, 3))
    charts.add_bars(chart, "Scenarios", categories, values, styles.STEEL, gap=8, points=points)
    charts.place(
        front,
        chart,
        (TOP, CHART_COLUMN),
        (
            f"Distribution of {measure.short_label}, with losses in amber",
            measure.label,
            "Scenarios",
        ),
        x_axis={"num_format": axis_format(measure, np.ptp(edges)), "interval_unit": 5},
        legend={"none": True},
    )


def _write_fan(book: Book, front: Page, outcomes: Outcomes) -> None:
    fan = outcomes.fan
    used = outcomes.yearly_profits.shape[1]
    page = book.page(
        "Fan", caption=f"Percentiles of each year's profit, over the first {used:,} scenarios"
    )
    columns = [
        Column("Year", 8, styles.RIGHT),
        *(Column(f"Percentile {p}", 14, _AMOUNT) for p in FAN_PERCENTILES),
    ]
    # Stacked areas draw the bands: an unfilled one up to the lowest percentile, then each gap.
    bands = {"5% to 25%": styles.PALE, "25% to 75%": "#9DB6D6", "75% to 95%": styles.PALE}
    columns += [Column(f"Gap, {band}", 16, _AMOUNT | styles.QUIET) for band in bands]
    gaps = np.diff(fan[["p5", "p25", "p75", "p95"]].to_numpy()).tolist()
    end = page.table(
        TOP, columns, [(*row, *gap) for row, gap in zip(fan.itertuples(), gaps, strict=True)]
    )

    def column(number: int) -> str:
        return page.block((TOP + 1, number), (end - 1, number))

    chart, median = charts.new_chart(page, "area", "stacked"), charts.new_chart(page, "line")
    charts.add_bars(chart, "Floor", column(0), column(1), "", fill={"none": True})
    for position, (band, colour) in enumerate(bands.items(), len(FAN_PERCENTILES) + 1):
        charts.add_bars(chart, band, column(0), column(position), colour)
    charts.add_line(median, "Median", column(0), column(3), styles.NAVY)
    chart.combine(median)
    charts.place(
        front,
        chart,
        (TOP + 17, CHART_COLUMN),
        ("Profit by year", "Year", ""),
        x_axis={"interval_unit": ceil(len(fan) / 15)},
        y_axis={"num_format": charts.amounts_format(fan.abs().to_numpy().max())},
        legend={"delete_series": [0]},
    )
