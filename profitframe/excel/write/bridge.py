"""The bridge workbook: each step from the old figure to the new, and a waterfall chart."""

from collections.abc import Collection
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from profitframe.analysis.bridge import POLICY_FILE
from profitframe.analysis.measures import shown
from profitframe.analysis.review import Review
from profitframe.contents import Contents
from profitframe.diagnostics import note
from profitframe.engine.lines import Measure
from profitframe.excel.write import charts, styles
from profitframe.excel.write.inputs import InputSheets
from profitframe.excel.write.measures import NONE, measure_style
from profitframe.excel.write.page import TOP, Book, Column, Page, writing
from profitframe.excel.write.sensitivity import axis_format
from profitframe.excel.write.summary import CHART_COLUMN, Summary

_MOST_BARS = 20
_RISE = "#6BA368"


class _Bar(NamedTuple):
    label: str
    before: float
    after: float
    colour: str

    @property
    def pieces(self) -> tuple[float, float, float]:
        """Stacked from 0: the gap that it floats on, and its parts above and below the axis."""
        low, high = sorted((self.before, self.after))
        gap = max(low, 0) + min(high, 0)
        return gap, max(high, 0) - max(low, 0), min(low, 0) - min(high, 0)


def write_bridge(
    path: Path,
    old: Contents,
    new: Contents,
    measure: Measure,
    ends: tuple[float, float],
    steps: pd.DataFrame,
    review: Review,
    by_policy: Collection[str],
) -> None:
    start, end = ends
    style = measure_style(measure) | styles.SHRUNK
    labels = [_label(new, str(name)) for name in steps.index]
    with writing(path) as book:
        summary = Summary(book, "Bridge", new)
        rows = [("Old basis", [None, start], style | styles.BOLD)]
        for label, change, value in zip(labels, steps["change"], steps["value"], strict=True):
            rows.append((label, [change, value], style))
        rows.append(("New basis", [end - start, end], style | styles.RULED))
        summary.figures(["Step", "Change", measure.label], rows)
        files = f" is {old.file.name}, and the new {new.file.name}" if old.file and new.file else ""
        where = f"The old basis{files}. " if files else ""
        review = review.plus([note(f"{where}The inputs shown are those of the new basis.")])
        summary.close(review, varied=dict.fromkeys(by_policy, "by policy"))
        _write_steps(book, measure, steps)
        _write_waterfall(book, summary.page, measure, _bars(labels, ends, list(steps["value"])))
        InputSheets(book, new, path.parent)


def _label(contents: Contents, step: str) -> str:
    labels = {spec.name: spec.label for spec in contents.case.product.inputs}
    labels[POLICY_FILE] = "Policy file"
    return " + ".join(labels.get(name, name) for name in step.split(" + "))


def _write_steps(book: Book, measure: Measure, steps: pd.DataFrame) -> None:
    caption = "What each difference does in its place, and what it would do if made first or last"
    page = book.page("Steps", caption=caption)
    texts = styles.PLAIN | styles.WRAPPED
    columns = [Column("Step", 28, texts), Column("From", 34, texts), Column("To", 34, texts)]
    for heading in ("Change", measure.short_label, "Change if first", "Change if last"):
        columns.append(Column(heading, 17, measure_style(measure)))
    shown_steps = steps[["from", "to", "change", "value", "if_first", "if_last"]]
    page.table(TOP, columns, shown_steps.astype(object).fillna(NONE).itertuples())
    page.freeze(TOP + 1, 0)


def _bars(labels: list[str], ends: tuple[float, float], values: list[float]) -> list[_Bar]:
    """Steps that change nothing have no bar, and if there are many the smallest share one."""
    start, end = ends
    changes = [after - before for before, after in pairwise([start, *values])]
    by_size = sorted(range(len(changes)), key=lambda position: -abs(changes[position]))
    moves = [(labels[p], changes[p]) for p in sorted(by_size[:_MOST_BARS]) if changes[p]]
    if others := sum(changes[position] for position in by_size[_MOST_BARS:]):
        moves.append(("Others", others))
    bars = [_Bar("Old", 0, start, styles.NAVY)]
    for label, change in moves:
        before = bars[-1].after
        bars.append(_Bar(label, before, before + change, _RISE if change > 0 else styles.AMBER))
    return [*bars, _Bar("New", 0, end, styles.NAVY)]


def _write_waterfall(book: Book, front: Page, measure: Measure, bars: list[_Bar]) -> None:
    page = book.page("Waterfall", caption="The figures behind the chart")
    page.hide()
    columns = [
        Column(text, 17, measure_style(measure)) for text in ("Gap", "Above", "Below", "Top")
    ]
    rows = [(bar.label, *bar.pieces, max(bar.before, bar.after)) for bar in bars]
    end = page.table(TOP, [Column("Bar", 28), *columns], rows)
    names, gaps, above, below, tops = (page.block((TOP + 1, c), (end - 1, c)) for c in range(5))

    chart = charts.new_chart(page, "column", "stacked")
    charts.add_bars(chart, "Gap", names, gaps, styles.NAVY, fill={"none": True})
    points = [{"fill": {"color": bar.colour}} for bar in bars]
    charts.add_bars(chart, "Above", names, above, styles.NAVY, points=points)
    charts.add_bars(chart, "Below", names, below, styles.NAVY, points=points)
    levels = [bar.after for bar in bars]
    low, high = min(levels), max(levels)
    decimals = 0 if high - low >= 1000 else 2
    texts = [{"value": shown(bar.after - bar.before, measure.display, decimals)} for bar in bars]
    labels = {"value": True, "custom": texts, "position": "above", "font": {"size": 8}}
    line = charts.new_chart(page, "line")
    series = {"categories": f"={names}", "values": f"={tops}", "line": {"none": True}}
    line.add_series(series | {"data_labels": labels, "marker": {"type": "none"}})
    chart.combine(line)

    y_axis = {"num_format": axis_format(measure, high - low or abs(high)), **_cut(low, high)}
    title = f"{measure.label}, from the old basis to the new"
    name = measure.short_label if len(y_axis) == 1 else f"{measure.short_label} (axis not from 0)"
    charts.place(
        front,
        chart,
        (TOP, CHART_COLUMN),
        (title, "", name),
        y_axis=y_axis,
        legend={"none": True},
        size=(640, 380),
    )


def _cut(low: float, high: float) -> dict[str, Any]:
    """Where the axis should stop short of 0, so that small steps can be seen beside large ends."""
    spread = high - low
    if not spread:
        return {}
    unit = 10 ** int(f"{spread:e}".partition("e")[2])
    if low > 2 * spread:
        return {"min": (low - spread / 2) // unit * unit}
    return {"max": -((-high - spread / 2) // unit * unit)} if high < -2 * spread else {}
