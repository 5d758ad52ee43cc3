"""The workbooks' charts, drawn with matplotlib."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from profitframe.analysis.measures import shown
from profitframe.analysis.simulate import Outcomes, histogram
from profitframe.engine.lines import Measure
from profitframe.excel.write.styles import AMBER, NAVY, STEEL

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _panels(count: int, size: tuple[float, float]) -> tuple["Figure", Any]:
    from matplotlib import pyplot

    figure, panels = pyplot.subplots(1, count, figsize=size, layout="constrained", squeeze=False)
    pyplot.close(figure)  # so that a notebook shows it once, and many plots do not pile up
    for panel in panels[0]:
        panel.spines[["top", "right"]].set_visible(False)
    return figure, panels[0]


def tornado(ranked: pd.DataFrame, measure: Measure, base: float) -> "Figure":
    figure, (panel,) = _panels(1, (8, 1.5 + 0.3 * len(ranked)))
    for shock, colour in (("down", AMBER), ("up", NAVY)):
        panel.barh(
            ranked.index,
            ranked[f"{measure.name}_{shock}"] - base,
            color=colour,
            label=f"Input {shock}",
        )
    panel.axvline(0, color="black", linewidth=0.8)
    panel.invert_yaxis()
    panel.set(
        title=f"What moves the {measure.short_label}",
        xlabel=f"Change from {shown(base, measure.display)}",
    )
    panel.legend(frameon=False, loc="lower right")
    return figure


def simulation(outcomes: Outcomes) -> "Figure":
    figure, panels = _panels(2 if outcomes.has_profits else 1, (11, 4))
    left, right = panels[0], panels[-1]
    counts, edges = histogram(outcomes.sample)
    left.bar(
        edges[:-1],
        counts,
        0.92 * np.diff(edges),
        align="edge",
        color=np.where(edges[:-1] < 0, AMBER, STEEL),
    )
    left.set(
        title="Distribution, with losses in amber",
        xlabel=outcomes.measure.label,
        ylabel="Scenarios",
    )
    if not outcomes.has_profits:
        return figure
    fan = outcomes.fan
    for low, high, opacity in ((5, 95, 0.25), (25, 75, 0.5)):
        band = fan[f"p{low}"], fan[f"p{high}"]
        right.fill_between(
            fan.index, *band, color=STEEL, alpha=opacity, linewidth=0, label=f"{low}% to {high}%"
        )
    right.plot(fan["p50"], color=NAVY, label="Median")
    right.axhline(0, color="black", linewidth=0.8)
    right.set(title="Profit by year", xlabel="Year")
    right.legend(frameon=False)
    return figure


def curves(series: Sequence["pd.Series[float]"]) -> "Figure":
    figure, panels = _panels(len(series), (3.2 * len(series), 3))
    for panel, curve in zip(panels, series, strict=True):
        panel.plot(curve, color=NAVY)
        panel.set(title=str(curve.name).title(), xlabel=str(curve.index.name).title())
    return figure
