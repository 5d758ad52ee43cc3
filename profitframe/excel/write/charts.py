"""Native Excel charts, in one style."""

from math import ceil
from typing import Any

from profitframe.excel.write import styles
from profitframe.excel.write.page import LINE_HEIGHT, Page

SERIES_COLOURS = (styles.NAVY, styles.AMBER, styles.STEEL, "#1E6B34", "#9C0006")
AMOUNTS = "#,##0;(#,##0)"
_POINTS_PER_PIXEL = 0.75
_FONT = {"name": "Calibri", "size": 9}


def new_chart(page: Page, kind: str, subtype: str = "") -> Any:
    return page.book.workbook.add_chart({"type": kind} | ({"subtype": subtype} if subtype else {}))


def amounts_format(largest: float) -> str:
    return AMOUNTS if largest >= 20 else "#,##0.00;(#,##0.00)"


def add_bars(chart: Any, name: str, categories: str, values: str, colour: str, **more: Any) -> None:
    series = {"name": as_words(name), "categories": f"={categories}", "values": f"={values}"}
    chart.add_series(series | {"fill": {"color": colour}, "gap": 50} | more)


def add_line(chart: Any, name: str, categories: str, values: str, colour: str) -> None:
    series = {"name": as_words(name), "categories": f"={categories}", "values": f"={values}"}
    chart.add_series(series | {"line": {"color": colour, "width": 2}, "marker": {"type": "none"}})


def place(
    page: Page,
    chart: Any,
    cell: tuple[int, int],
    titles: tuple[str, str, str],
    x_axis: dict[str, Any] | None = None,
    y_axis: dict[str, Any] | None = None,
    legend: dict[str, Any] | None = None,
    size: tuple[int, int] = (640, 320),
) -> None:
    """`titles` are those of the chart, the horizontal axis and the vertical axis."""
    title, across, up = map(as_words, titles)
    axis = {"num_font": _FONT, "name_font": _FONT | {"bold": False}, "label_position": "low"}
    axis["line"] = {"color": "#999999"}
    grid = {
        "major_gridlines": {"visible": True, "line": {"color": "#E3E3E3"}},
        "num_format": AMOUNTS,
    }
    chart.set_title({"name": title, "name_font": _FONT | {"size": 11, "color": styles.NAVY}})
    chart.set_x_axis(axis | {"name": across} | (x_axis or {}))
    chart.set_y_axis(axis | grid | {"name": up} | (y_axis or {}))
    chart.set_legend({"position": "bottom", "font": _FONT} | (legend or {}))
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": size[0], "height": size[1]})
    page.sheet.insert_chart(*cell, chart)
    rows = ceil(size[1] * _POINTS_PER_PIXEL / LINE_HEIGHT)
    page.below_charts = max(page.below_charts, cell[0] + rows + 1)


def as_words(name: str) -> str:
    """XlsxWriter takes a name such as Sheet!B3, which a label can be, for a reference."""
    return name.replace("!", " ")
