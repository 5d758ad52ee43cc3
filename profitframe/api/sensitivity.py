"""The outcome of `Basis.sensitivity`."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from profitframe.analysis import sensitivity
from profitframe.analysis.changes import Change
from profitframe.analysis.measures import shown
from profitframe.api import plots
from profitframe.api.report import Report, columns, records
from profitframe.excel.contents import Contents
from profitframe.excel.write.sensitivity import MOST_BARS, write_sensitivity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_GRID_ROWS = 60


class Sensitivity(Report):
    def __init__(
        self, contents: Contents, axes: Mapping[str, Sequence[Change]], hold: bool
    ) -> None:
        super().__init__(contents)
        shocked, ranked = sensitivity.shock_each(self._case, contents.shocks, hold)
        self.ranked = ranked
        """Each input's shocks and the NPV under them, the largest swing first."""
        self.measures = shocked
        """Every measure, by (input, shock)."""
        self.scenarios = sensitivity.named_scenarios(self._case, contents.scenarios, hold)
        """Every measure, for the base and for each scenario of the Scenarios sheet."""
        self.grid = sensitivity.grid(self._case, axes, hold) if axes else None
        """Every measure, with an index level for each input of the grid."""
        self._notes = []
        if self._case.product.held_lines:
            how = "stay as they are" if hold else "follow it, where their basis is not given"
            self._notes = [f"When experience moves, premium and reserves {how}."]

    def plot(self) -> "Figure":
        """The tornado chart."""
        return plots.tornado(self.ranked.head(MOST_BARS), self.scenarios["npv"].iloc[0])

    def _facts(self) -> dict[str, Any]:
        return {
            "measures": self.scenarios.iloc[0].to_dict(),
            "ranked": records(self.ranked),
            "scenarios": records(self.scenarios),
            "grid": [] if self.grid is None else records(self.grid),
        }

    def _paragraphs(self) -> Iterable[str]:
        rows = [
            (str(name), down, up, *(shown(figure, "amount") for figure in figures))
            for name, down, up, *figures in self.ranked.itertuples()
        ]
        yield columns([("Input", "Down", "Up", "NPV down", "NPV up", "Swing"), *rows], labels=3)
        yield self._measure_table(self.scenarios)
        if self.grid is not None:
            more = len(self.grid) > _MOST_GRID_ROWS
            yield self._measure_table(self.grid.head(_MOST_GRID_ROWS)) + "\n..." * more
        yield "\n".join([*self._notes, self._defaults_text()])

    def _write(self, path: Path) -> None:
        notes = [*self._notes, *self.warnings]
        write_sensitivity(
            path, self._contents, self.ranked, self.measures, self.scenarios, self.grid, notes
        )
