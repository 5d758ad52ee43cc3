"""The sensitivity workbook: a ranked table, a tornado chart, named scenarios and a grid."""

from pathlib import Path

import pandas as pd

from profitframe.analysis.review import Review
from profitframe.contents import Contents
from profitframe.engine.lines import Measure
from profitframe.excel.write import charts, styles
from profitframe.excel.write.inputs import InputSheets
from profitframe.excel.write.measures import measure_columns, measure_style, write_side_by_side
from profitframe.excel.write.page import TOP, Book, Column, writing
from profitframe.excel.write.records import write_frame
from profitframe.excel.write.summary import CHART_COLUMN, Summary

MOST_BARS = 20


def axis_format(measure: Measure, largest: float) -> str:
    return "0.0%" if measure.display == "percent" else charts.amounts_format(largest)


def write_sensitivity(
    path: Path,
    contents: Contents,
    measure: Measure,
    ranked: pd.DataFrame,
    shocked: pd.DataFrame,
    scenarios: pd.DataFrame,
    grid: pd.DataFrame | None,
    review: Review,
    holding: bool = True,
) -> None:
    case, base = contents.case, scenarios.iloc[0]
    with writing(path) as book:
        summary = Summary(book, "Sensitivities", contents)
        measures = case.model.measures.values()
        summary.figures(
            ["Before any shock", "Value"],
            [(m.label, [base[m.name]], measure_style(m)) for m in measures],
        )
        summary.close(review)
        _write_tornado(book, summary, ranked, measure, base[measure.name])
        write_frame(
            book.page("Each shock", caption="Every measure, one shock at a time"),
            shocked,
            measure_columns(case),
        )
        if len(scenarios) > 1:
            write_side_by_side(book, contents, scenarios, holding)
        if grid is not None:
            write_frame(book.page("Grid", caption="Every combination"), grid, measure_columns(case))
        InputSheets(book, contents, path.parent)


def _write_tornado(
    book: Book, summary: Summary, ranked: pd.DataFrame, measure: Measure, base: float
) -> None:
    label, style = measure.short_label, measure_style(measure)
    down, up = f"{measure.name}_down", f"{measure.name}_up"
    page = book.page("Ranking", caption=f"Inputs in order of their effect on {label}")
    columns = {
        "down": Column("Down", 14, styles.RIGHT),
        "up": Column("Up", 14, styles.RIGHT),
        down: Column(f"{label} down", 14, style),
        up: Column(f"{label} up", 14, style),
        "fall": Column("Change down", 14, style),
        "rise": Column("Change up", 14, style),
        "swing": Column("Swing", 14, style),
        "label": Column("Label", 34, styles.INDENTED),
    }
    changes = ranked.assign(fall=ranked[down] - base, rise=ranked[up] - base)
    changes["label"] = [summary.case.spec(name).label for name in ranked.index]
    write_frame(page, changes, columns)
    bars = min(len(ranked), MOST_BARS)
    chart = charts.new_chart(page, "bar")

    def cells(name: str) -> str:
        column = 1 + list(columns).index(name)
        return page.block((TOP + 1, column), (TOP + bars, column))

    charts.add_bars(chart, "Input down", cells("label"), cells("fall"), styles.AMBER, overlap=100)
    charts.add_bars(chart, "Input up", cells("label"), cells("rise"), styles.NAVY, overlap=100)
    charts.place(
        summary.page,
        chart,
        (TOP, CHART_COLUMN),
        (f"What moves the {label}", f"Change in {label}", ""),
        x_axis={
            "num_format": axis_format(measure, ranked["swing"].max()),
            "label_position": "high",
        },
        y_axis={"reverse": True, "major_gridlines": {"visible": False}, "interval_unit": 1},
        size=(640, 140 + 22 * bars),
    )
