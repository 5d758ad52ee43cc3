"""A portfolio's cash flows by projection year, and the chart of its run-off."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from profitframe.analysis.portfolio.valuation import Valuation
from profitframe.excel.write import charts, styles
from profitframe.excel.write.page import TOP, Book, Column, Page
from profitframe.excel.write.records import write_frame
from profitframe.excel.write.summary import CHART_COLUMN
from profitframe.formula.functions import Array

_TOTAL = "Earnings"
_CAPTION = "Undiscounted, with outgo negative. Year 0 is the valuation date"
# The largest components are charted, and the rest only show in the total.
_COLOURS = (styles.STEEL, styles.AMBER, "#6BA368", "#B5524B", "#8C7AB8", "#4FA3A5", "#A6A6A6")


def amount_column(heading: str, values: Any) -> Column:
    """Wide enough for its figures. Large ones need no decimals."""
    largest = float(np.nan_to_num(np.abs(np.asarray(values, dtype=float))).max(initial=0))
    decimals = 2 if largest < 1e6 else 0
    width = max(len(f"({largest:,.{decimals}f})") + 1, 13)
    return Column(heading, width, styles.number_style("amount", decimals))


def write_cash_flows(book: Book, front: Page, valuation: Valuation) -> None:
    if not valuation.flows:
        return
    labels = valuation.sums.labels
    flows = {labels[name]: each.sum(axis=0) for name, each in valuation.flows.items()}
    _write_whole(book, front, flows)
    if valuation.run.flow_groups is valuation.run.groups:
        frame = valuation.cash_flows.assign(**{_TOTAL: valuation.cash_flows.sum(axis=1)})
        columns = {
            str(name): amount_column(labels.get(str(name), _TOTAL), values)
            for name, values in frame.items()
        }
        page = book.page("Cash flows by group", caption=_CAPTION)
        page.start_body(TOP + 1)
        write_frame(page, frame[frame.any(axis=1)], columns)


def _write_whole(book: Book, front: Page, flows: Mapping[str, Array]) -> None:
    page = book.page("Run-off", "Cash flows by year", _CAPTION)
    amounts = [*flows.values(), np.sum(list(flows.values()), axis=0)]
    largest = np.abs(amounts).max()
    columns = [amount_column(label, largest) for label in (*flows, _TOTAL)]
    columns[-1] = columns[-1]._replace(style=columns[-1].style | styles.BOLD)
    years = range(len(amounts[0]))
    end = page.table(
        TOP, [Column("Year", 7, styles.LEFT), *columns], zip(years, *amounts, strict=True)
    )
    page.freeze(TOP + 1, 1)
    first = TOP + 1 if np.any([each[0] for each in amounts]) else TOP + 2

    def cells(column: int) -> str:
        return page.block((first, column), (end - 1, column))

    chart = charts.new_chart(page, "column", "stacked")
    by_size = np.argsort([-np.abs(each).sum() for each in flows.values()], kind="stable")
    for position, colour in zip(by_size, _COLOURS, strict=False):
        charts.add_bars(chart, list(flows)[position], cells(0), cells(position + 1), colour)
    line = charts.new_chart(page, "line")
    charts.add_line(line, _TOTAL, cells(0), cells(len(columns)), styles.NAVY)
    chart.combine(line)
    title = "Run-off" if len(flows) <= len(_COLOURS) else "Run-off of the largest components"
    charts.place(
        front,
        chart,
        (max(TOP, front.below_charts), CHART_COLUMN),
        (title, "Year", "Cash flow"),
        y_axis={"num_format": charts.amounts_format(largest)},
    )
