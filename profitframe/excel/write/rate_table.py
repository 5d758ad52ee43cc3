"""The workbook of a rate table: the table, its chart, and every measure in each cell."""

from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from profitframe.analysis.changes import from_and_to
from profitframe.analysis.defaults import is_default
from profitframe.analysis.rate_table import SolvedGrid
from profitframe.analysis.review import Review
from profitframe.analysis.target import Target
from profitframe.contents import Contents
from profitframe.engine.case import Case
from profitframe.engine.facts import Role
from profitframe.engine.inputs import Input
from profitframe.engine.lines import Display
from profitframe.excel.write import charts, styles
from profitframe.excel.write.inputs import InputSheets
from profitframe.excel.write.measures import measure_columns
from profitframe.excel.write.page import TOP, Book, Column, Page, writing
from profitframe.excel.write.styles import Style
from profitframe.excel.write.summary import CHART_COLUMN, Summary

UNSOLVED = "no solution"
_WIDTH = 15
_NARROWEST_NOTE, _WIDEST_NOTE = 5, 7  # in columns


def decimals_for(display: Display) -> int:
    return 4 if display == "percent" else 2


class Layout:
    """The grid's first side runs down, and every combination of the others runs across."""

    def __init__(self, case: Case, solved: SolvedGrid) -> None:
        index = solved.cells.index
        self.solved_for = case.spec(solved.input)
        self.sides = [case.spec(str(name)) for name in index.names]
        self.down, *self.across = self.sides
        self.rows, *others = (list(index.unique(level)) for level in range(index.nlevels))
        self.columns = list(product(*others))
        self.values = solved.cells["value"].to_numpy().reshape(len(self.rows), len(self.columns))

    @property
    def row_texts(self) -> list[str]:
        return [_text(self.down, key) for key in self.rows]

    def headings(self, by_label: bool = True) -> list[str]:
        def title(spec: Input) -> str:
            return spec.label if by_label else spec.name

        def heading(keys: tuple[float | str, ...]) -> str:
            pairs = zip(self.across, keys, strict=True)
            return ", ".join(f"{title(spec)} {_text(spec, key)}" for spec, key in pairs)

        return [heading(keys) or title(self.solved_for) for keys in self.columns]


def _text(spec: Input, key: float | str) -> str:
    return key if isinstance(key, str) else spec.unit.show(key)


def _in_words(target: Target) -> str:
    if target.statistic:
        return target.text
    goal = f"{100 * target.goal:.10g}%" if target.display == "percent" else f"{target.goal:,.10g}"
    return f"{target.measure.label.lower()} = {goal}"


def write_rate_table(path: Path, contents: Contents, solved: SolvedGrid, review: Review) -> None:
    layout = Layout(contents.case, solved)
    question = f"{layout.solved_for.label} that gives {_in_words(solved.target)}"
    with writing(path) as book:
        summary = Summary(book, "Rate table", contents)
        reached = int(solved.cells["reached"].sum())
        counts = {"Cells solved": reached, "Cells with no solution": len(solved.cells) - reached}
        whole = styles.number_style("whole")
        summary.figures([question], [(label, [count], whole) for label, count in counts.items()])
        varied = dict.fromkeys((side.name for side in layout.sides), "by cell")
        varied[solved.input] = "solved for each cell"
        summary.close(review, varied=varied, to_be_signed=True)
        title = contents.annotations.title or contents.case.product.title
        page = book.page("Rate table", f"Rate table: {title}", question)
        _write_table(page, layout, _what_it_is_for(contents.case, layout, varied))
        _write_chart(book, summary.page, layout, question)
        _write_cells(book.page("Each cell", caption=question), contents.case, layout, solved)
        InputSheets(book, contents, path.parent)


def _value_style(layout: Layout) -> Style:
    display = layout.solved_for.unit.display
    return styles.number_style(display, decimals_for(display))


def _key_column(spec: Input, keys: list[float | str]) -> Column:
    numbers = [key for key in keys if not isinstance(key, str)]
    if spec.unit.display == "percent":
        style = styles.number_style("percent", styles.percent_decimals(numbers))
    else:
        style = styles.number_style("amount", styles.decimals_needed(numbers, 0, 8))
    return Column(spec.label, _WIDTH, style)


def _what_it_is_for(case: Case, layout: Layout, varied: Mapping[str, str]) -> list[str]:
    """So that the page can be handed over by itself."""
    spec = layout.solved_for
    texts = [f"{spec.label}: {spec.note[:1].lower()}{spec.note[1:]}."] if spec.note else []
    terms = []
    for name, value in case.given.items():
        each = case.spec(name)
        is_term = case.meanings.role(name) is Role.CONTRACT and not each.setting
        if is_term and name not in varied and not is_default(each, value):
            typed = from_and_to(case, name, value)[1]
            terms.append(f"{each.label.lower()} {typed}")
    if terms:
        texts.append(f"In every cell: {'; '.join(terms)}.")
    return texts


def _write_table(page: Page, layout: Layout, footnotes: list[str]) -> None:
    down = _key_column(layout.down, layout.rows)
    columns = [Column(heading, _WIDTH, _value_style(layout)) for heading in layout.headings()]
    rows = [[key, *values] for key, values in zip(layout.rows, layout.values.tolist(), strict=True)]
    page.table(TOP, [down._replace(style=down.style | styles.BOLD), *columns], rows)
    for row, column in np.argwhere(np.isnan(layout.values)).tolist():
        page.put(TOP + 1 + row, 1 + column, UNSOLVED, styles.BAD | styles.RIGHT)
    page.freeze(TOP + 1, 1)
    span = max(min(len(columns) + 1, _WIDEST_NOTE), _NARROWEST_NOTE)
    page.widths(*[_WIDTH] * span)
    for row, text in enumerate(footnotes, TOP + len(rows) + 2):
        page.paragraph(row, text, span, span * _WIDTH, styles.QUIET)
    across = max(len(columns), span - 1)
    page.fit_for_print(TOP + len(rows) + 2 + len(footnotes), _WIDTH, _WIDTH * across)


def _write_chart(book: Book, on: Page, layout: Layout, title: str) -> None:
    """From figures of its own, since Excel would draw the text of an unsolved cell as 0."""
    count = min(len(layout.columns), len(charts.SERIES_COLOURS))
    drawn = np.linspace(0, len(layout.columns) - 1, count).round().astype(int).tolist()
    data = book.page("Chart data", caption="The columns of the rate table that the chart draws")
    data.hide()
    is_curve = len(layout.rows) > 1 and not any(isinstance(key, str) for key in layout.rows)
    if is_curve:
        order = np.argsort(layout.rows)
        data.put_column(TOP, 0, sorted(layout.rows), _key_column(layout.down, layout.rows).style)
        chart = charts.new_chart(on, "scatter", "straight_with_markers")
    else:
        order = np.arange(len(layout.rows))
        data.put_column(TOP, 0, layout.row_texts, styles.PLAIN)
        chart = charts.new_chart(on, "column")
    add = _add_curve if is_curve else charts.add_bars
    last = TOP + len(layout.rows) - 1
    keys, headings = data.block((TOP, 0), (last, 0)), layout.headings()
    for place, (column, colour) in enumerate(zip(drawn, charts.SERIES_COLOURS, strict=False), 1):
        data.put_column(TOP, place, layout.values[order, column].tolist(), styles.PLAIN)
        add(chart, headings[column], keys, data.block((TOP, place), (last, place)), colour)
    largest = float(np.nan_to_num(np.abs(layout.values)).max())
    is_rate = layout.solved_for.unit.display == "percent"
    charts.place(
        on,
        chart,
        (TOP, CHART_COLUMN),
        (title, layout.down.label, layout.solved_for.label),
        x_axis={"min": min(layout.rows), "max": max(layout.rows)} if is_curve else None,
        y_axis={"num_format": "0.00%" if is_rate else charts.amounts_format(largest)},
        legend={"none": not layout.across},
    )


def _add_curve(chart: Any, name: str, keys: str, values: str, colour: str) -> None:
    """With markers, so that a cell between two that are unsolved can still be seen."""
    paint = {"color": colour}
    marker = {"type": "circle", "size": 4, "fill": paint, "border": paint}
    series = {"name": charts.as_words(name), "categories": f"={keys}", "values": f"={values}"}
    chart.add_series(series | {"line": paint | {"width": 2}, "marker": marker})


def _write_cells(page: Page, case: Case, layout: Layout, solved: SolvedGrid) -> None:
    index, cells, measures = solved.cells.index, solved.cells, measure_columns(case)
    columns = [_key_column(spec, list(index.unique(spec.name))) for spec in layout.sides]
    columns.append(Column(layout.solved_for.label, _WIDTH, _value_style(layout)))
    columns += measures.values()
    data = [index.get_level_values(spec.name).tolist() for spec in layout.sides]
    data += [cells["value"].tolist(), *(solved.measures[name].tolist() for name in measures)]
    if not cells["reached"].all():
        columns.append(Column("Why there is no solution", 70, styles.INDENTED | styles.WRAPPED))
        data.append([reason or None for reason in cells["reason"]])
    page.table(TOP, columns, [])
    page.freeze(TOP + 1, 0)
    page.start_body(TOP + 1)
    for position, (column, values) in enumerate(zip(columns, data, strict=True)):
        page.put_column(TOP + 1, position, values, column.style)
