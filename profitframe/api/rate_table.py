"""The outcome of `Basis.solve` over a grid."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from profitframe.analysis.measures import shown
from profitframe.analysis.rate_table import NO_SOLUTION, SolvedGrid
from profitframe.analysis.review import Review
from profitframe.api.report import Report, columns
from profitframe.contents import Contents
from profitframe.diagnostics import Diagnostic, note, warning
from profitframe.engine.doubts import doubts
from profitframe.engine.facts import Role
from profitframe.engine.inputs import TERM, Numbers, Spacing
from profitframe.excel.write.rate_table import UNSOLVED, Layout, decimals_for, write_rate_table
from profitframe.names import listing

_MOST_ROWS, _MOST_COLUMNS = 40, 10


class RateTable(Report):
    def __init__(self, contents: Contents, solved: SolvedGrid) -> None:
        super().__init__(contents)
        self._solved = solved
        self.input = solved.input
        self.grid = solved.cells
        """A row for each cell: its `value`, whether it was `reached`, and if not the `reason`."""
        self.measures = solved.measures
        """At each cell's value."""
        self.reached = bool(solved.cells["reached"].all())

    def _facts(self) -> dict[str, Any]:
        scenarios, sides = self._solved.scenarios, self.grid.index.names
        grid = [
            dict(zip(sides, key, strict=True)) | cell
            for key, cell in zip(self.grid.index, self.grid.to_dict("records"), strict=True)
        ]
        return {
            "input": self.input,
            "target": self._solved.target.text,
            "reached": self.reached,
            "grid": grid,
            "scenarios": len(scenarios) if scenarios else None,
            "seed": scenarios.seed if scenarios else None,
        }

    def _paragraphs(self) -> Iterable[str]:
        layout = Layout(self._case, self._solved)
        display = self._case.spec(self.input).unit.display
        rows = [[layout.down.name, *layout.headings(by_label=False)[:_MOST_COLUMNS]]]
        for key, values in zip(layout.row_texts, layout.values[:_MOST_ROWS], strict=False):
            figures = [shown(value, display, decimals_for(display)) for value in values]
            rows.append([key, *(UNSOLVED if text == "none" else text for text in figures)])
        yield f"The {self.input} that gives {self._solved.target.text}:"
        yield columns([row[: _MOST_COLUMNS + 1] for row in rows])
        if layout.values.shape[0] > _MOST_ROWS or layout.values.shape[1] > _MOST_COLUMNS:
            yield "The workbook has the rest."

    def _reviewed(self) -> Review:
        return Review(remarks=(*self._remarks(), *doubts(self._case))).merged(self._solved.review)

    def _remarks(self) -> Iterable[Diagnostic]:
        reasons = [reason for reason in self.grid["reason"] if reason]
        if reasons:
            fault = next((reason for reason in reasons if reason != NO_SOLUTION), "")
            yield warning(
                f"There is no solution in {len(reasons):,} of the {len(self.grid):,} cells.",
                remedy=fault and f"One that cannot be projected: {fault}",
            )
        value = self._case.value(self.input)
        if isinstance(value, Numbers) and value.spacing is not Spacing.SINGLE:
            yield note(
                f"Each {self.input} is that of its first year that is not 0. The other years keep "
                "their proportions."
            )
        if TERM.name in self.grid.index.names and (schedules := self._schedules()):
            yield warning(
                f"Every term takes the same yearly figures for {listing(schedules, 'and')}: a "
                "shorter one the first of them, and a longer one carries the last on.",
                remedy="If they depend on the term, write a formula for them, or solve each term "
                "by itself.",
            )
        if self._solved.scenarios:
            yield note(self._solved.scenarios.description)

    def _schedules(self) -> list[str]:
        """Amounts fixed in advance that still change after year 2, as a decreasing benefit does."""
        case, found = self._case, []
        for name, value in case.given.items():
            is_fixed = case.meanings.role(name) in (Role.CONTRACT, Role.VALUATION)
            if not (isinstance(value, Numbers) and is_fixed and case.meanings.is_amount(name)):
                continue
            later = case.column(value).by_period(case.periods)[case.periods_per_year :]
            if (later != later[:1]).any() and name not in self.grid.index.names:
                found.append(name)
        return found

    def _write(self, path: Path) -> None:
        write_rate_table(path, self._contents, self._solved, self._review)
