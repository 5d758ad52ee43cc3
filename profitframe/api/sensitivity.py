"""The outcome of `Basis.sensitivity`."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from profitframe.analysis import sensitivity
from profitframe.analysis.changes import Change
from profitframe.analysis.measures import shown
from profitframe.analysis.review import Review
from profitframe.api import plots
from profitframe.api.report import Report, columns, records
from profitframe.contents import Contents
from profitframe.engine.lines import Measure
from profitframe.excel.write.sensitivity import MOST_BARS, write_sensitivity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_GRID_ROWS = 60


class Sensitivity(Report):
    def __init__(
        self, contents: Contents, measure: Measure, axes: Mapping[str, Sequence[Change]], hold: bool
    ) -> None:
        super().__init__(contents)
        shocked, ranked = sensitivity.shock_each(self._case, measure, contents.shocks, hold)
        self.ranked = ranked
        """Each input's shocks and the measure under them, the largest swing first."""
        self.measures = shocked
        """Every measure, by (input, shock)."""
        self.scenarios = sensitivity.named_scenarios(self._case, contents.scenarios, hold)
        """Every measure, for the base and for each scenario of the Scenarios sheet."""
        self.grid = sensitivity.grid(self._case, axes, hold) if axes else None
        """Every measure, with an index level for each input of the grid."""
        self._measure, self._axes, self._hold = measure, axes, hold

    def plot(self) -> "Figure":
        """The tornado chart."""
        ranked = self.ranked.head(MOST_BARS).rename(lambda name: self._case.spec(name).label)
        base = self.scenarios[self._measure.name].iloc[0]
        return plots.tornado(ranked, self._measure, base)

    def _facts(self) -> dict[str, Any]:
        return {
            "measure": self._measure.name,
            "measures": self.scenarios.iloc[0].to_dict(),
            "ranked": records(self.ranked),
            "scenarios": self._scenario_records(self.scenarios),
            "grid": [] if self.grid is None else records(self.grid),
        }

    def _paragraphs(self) -> Iterable[str]:
        rows = [
            (str(name), down, up, *(shown(figure, self._measure.display) for figure in figures))
            for name, down, up, *figures in self.ranked.itertuples()
        ]
        label = self._measure.short_label
        headings = "Input", "Down", "Up", f"{label} down", f"{label} up", "Swing"
        yield columns([headings, *rows], labels=3)
        yield self._measure_table(self.scenarios)
        yield self._scenario_changes()
        if self.grid is not None:
            yield self._measure_table(self.grid, _MOST_GRID_ROWS)

    def _reviewed(self) -> Review:
        varied = [*self._axes]
        for changes in self._contents.scenarios.values():
            varied += changes
        remarks = sensitivity.remarks(
            self._case, self._measure, self._contents.shocks, varied, self._hold
        )
        return super()._reviewed().plus(remarks)

    def _write(self, path: Path) -> None:
        write_sensitivity(
            path,
            self._contents,
            self._measure,
            self.ranked,
            self.measures,
            self.scenarios,
            self.grid,
            self._review,
            self._hold,
        )
