"""The outcome of a run."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from profitframe.analysis.explain import Explanation, explain
from profitframe.analysis.measures import shown
from profitframe.analysis.projection import Projection, rolled_up
from profitframe.analysis.review import Review
from profitframe.api.report import FileName, Report, columns
from profitframe.diagnostics import Diagnostic
from profitframe.engine.lines import Line, Table
from profitframe.errors import InputError
from profitframe.excel.contents import Contents
from profitframe.excel.write.result import write_result
from profitframe.formula.functions import Array
from profitframe.names import counted, listing, name_key

if TYPE_CHECKING:
    import pandas as pd

    from profitframe.api.comparison import Comparison

_MOST_COLUMNS = 11


class Result(Report):
    def __init__(self, contents: Contents, remarks: Sequence[Diagnostic] = ()) -> None:
        super().__init__(contents)
        self._projection = Projection(contents.case)
        self._model = contents.case.model
        self._remarks = remarks

    @cached_property
    def frame(self) -> pd.DataFrame:
        """A column for each line, over the year or the period, or over (scenario, year)."""
        import pandas as pd

        periods, scenarios = self._projection.periods, self._case.index
        index: pd.Index[Any] = pd.Index(list(periods), name=self._case.period_name)
        if scenarios is not None:
            outer = scenarios.repeat(len(periods))
            levels = [outer.get_level_values(level) for level in range(outer.nlevels)]
            inner = np.tile(periods, len(scenarios))
            index = pd.MultiIndex.from_arrays([*levels, inner], names=[*outer.names, index.name])
        lines = {
            n: self._projection.path(n)[periods.start :].T.flatten() for n in self._model.items
        }
        return pd.DataFrame(lines, index=index, copy=False)

    @cached_property
    def measures(self) -> Any:
        """`.npv`, `.irr` and the rest: numbers, or with scenarios the columns of a DataFrame."""
        if self._case.index is None:
            return self._projection.measures
        import pandas as pd

        return pd.DataFrame(self._projection.measure_values, index=self._case.index)

    def scenario(self, label: Hashable) -> Result:
        """One scenario as a result of its own, which can be explained and exported."""
        index = self._case.index
        position = index.get_loc(label) if index is not None and label in index else None
        if not isinstance(position, int | np.integer):
            raise InputError(f"There is no one scenario {label}. See result.measures.index.")
        return Result(replace(self._contents, case=self._case.scenario(int(position))))

    def table(self, name: str, by: str = "year") -> pd.DataFrame:
        """A table as printed, such as "4.1": a row for each line, by `year` or by `period`."""
        import pandas as pd

        self._refuse_scenarios()
        titles = {
            name_key(table.title).removeprefix("table"): table for table in self._model.tables
        }
        if not (table := titles.get(name_key(str(name)).removeprefix("table"))):
            known = listing(f'"{table.title}"' for table in self._model.tables)
            raise InputError(f'There is no table "{name}". Choose {known}.')
        by = self._unit_for(table, by)
        rows = [row for row in self._projection.rows(table, by == "year") if row.line]
        index = pd.MultiIndex.from_tuples([row[:2] for row in rows], names=["line", "label"])
        figures = [self._figures(row.line, by) for row in rows if row.line]
        return pd.DataFrame(figures, index=index, columns=pd.Index(self._times(by), name=by))

    def explain(
        self, line: str, year: int | None = None, *, period: int | None = None, depth: int = 3
    ) -> Explanation:
        """Why a figure is what it is. With shorter periods, `year` means its last one."""
        self._refuse_scenarios()
        if year is not None and (period is not None or not 0 <= year <= self._case.term):
            raise InputError(f"Give either a year from 0 to {self._case.term}, or a period.")
        if year is not None:
            period = year * self._case.periods_per_year
        return explain(self._projection, line, period, depth)

    def compare(
        self,
        *theirs: FileName,
        mapping: Mapping[str, str] | FileName | None = None,
        unit: float = 1,
        shift: int | None = None,
        abs_tol: float | None = None,
        rel_tol: float | None = None,
        sheet: str | Sequence[str] | None = None,
    ) -> Comparison:
        """Compare with their spreadsheets, and name the cause of each difference.

        `mapping` gives their names in terms of ours, as in {"Comm": "-AQ"}. `unit` is 1000 if their
        amounts are in thousands. `shift` is added to their times to give our periods. `sheet`
        limits the comparison to those sheets of theirs.
        """
        from profitframe.analysis.compare.causes import Tolerance
        from profitframe.api.comparison import Comparison

        self._refuse_scenarios()
        tolerance = Tolerance(abs_tol, rel_tol)
        return Comparison(
            self._contents, self._projection, theirs, mapping, unit, shift, tolerance, sheet
        )

    def _refuse_scenarios(self) -> None:
        if self._case.scenarios > 1:
            raise InputError(
                "This result has many scenarios. Choose one with result.scenario(label)."
            )

    @cached_property
    def _side_by_side(self) -> pd.DataFrame | None:
        if not self._contents.scenarios or self._case.scenarios > 1:
            return None
        from profitframe.analysis.sensitivity import named_scenarios

        return named_scenarios(self._case, self._contents.scenarios, hold=False)

    def _reviewed(self) -> Review:
        return self._projection.review.plus(self._remarks)

    def _write(self, path: Path) -> None:
        self._write_reviewed(path, self._review)

    def _write_reviewed(self, path: Path, review: Review) -> None:
        self._refuse_scenarios()
        write_result(path, self._contents, self._projection, self._side_by_side, review)

    def _facts(self) -> dict[str, Any]:
        self._refuse_scenarios()
        projection, per_year = self._projection, self._case.periods_per_year
        periods = projection.periods
        return {
            "years": periods if per_year == 1 else [period / per_year for period in periods],
            "periods": periods,
            "lines": {name: projection.series(name)[periods.start :] for name in self._model.items},
            "measures": {**projection.measures, "irr_roots": projection.measures.irr_roots},
            "scenarios": self._scenario_records(self._side_by_side),
            "input_hash": self._case.fingerprint,
        }

    def _unit_for(self, table: Table, by: str) -> str:
        if by not in ("year", "period"):
            raise InputError(f'Tables are by year or by period, not by "{by}".')
        can_roll_up = any(row.line for row in self._projection.rows(table, by_year=True))
        return by if can_roll_up and self._case.periods_per_year > 1 else self._case.period_name

    def _times(self, by: str) -> range:
        last = self._case.term if by == "year" else self._case.periods
        return range(self._model.first_period, last + 1)

    def _figures(self, line: Line, by: str) -> Array:
        per_year = self._case.periods_per_year if by == "year" else 1
        path = rolled_up(
            self._projection.series(line.name), self._case.meanings.roll_up(line.name), per_year
        )
        return path[self._model.first_period :]

    def _cells(self, table: Table, by: str) -> list[list[str]]:
        """A table as text, with the middle of a long one left out."""
        by = self._unit_for(table, by)
        times = self._times(by)

        def shortened(texts: list[str]) -> list[str]:
            return (
                texts
                if len(texts) <= _MOST_COLUMNS
                else [*texts[: _MOST_COLUMNS - 3], "...", texts[-1]]
            )

        cells = [["", by.title(), *shortened([str(time) for time in times])]]
        for row in self._projection.rows(table, by == "year"):
            texts = []
            if row.line:
                display = row.line.quantity.display
                decimals = (
                    self._case.product.decimals if display == "amount" and by == "year" else 2
                )
                texts = [shown(value, display, decimals) for value in self._figures(row.line, by)]
                if not times.start and not self._model.has_opening(row.name):
                    texts[0] = ""
                if row.name in self._model.summaries:
                    texts = texts[: 2 - times.start]
            cells.append([row.name, row.label, *shortened(texts)])
        return cells

    def _paragraphs(self, by: str = "year") -> Iterator[str]:
        if self._case.scenarios > 1:
            yield f"{counted(self._case.scenarios, 'scenario')}\n{self.measures.describe()}"
            return
        for table in self._model.tables:
            yield f"{table.title}: {table.caption}\n{columns(self._cells(table, by), labels=2)}"
        yield from self._conclusions()

    def _conclusions(self) -> Iterator[str]:
        yield self._measures_text(self._projection.measures)
        if self._side_by_side is not None:
            yield self._measure_table(self._side_by_side)
            yield self._scenario_changes()

    def _repr_html_(self) -> str:
        if self._case.scenarios > 1:
            return super()._repr_html_()
        text = "\n\n".join([self._text(self._conclusions()), *self.warnings])
        parts = [f"<pre>{escape(text)}</pre>"]
        for table in self._model.tables:
            header, *rows = self._cells(table, "year")
            body = "".join([_html_row("th", header), *(_html_row("td", row) for row in rows)])
            title = escape(f"{table.title}: {table.caption}")
            parts.append(f"<details><summary>{title}</summary><table>{body}</table></details>")
        return "\n".join(parts)


def _html_row(tag: str, cells: Sequence[str]) -> str:
    styles = (
        "text-align:left" if position < 2 else "text-align:right" for position in range(len(cells))
    )
    inner = (
        f'<{tag} style="{style}">{escape(cell)}</{tag}>'
        for cell, style in zip(cells, styles, strict=True)
    )
    return f"<tr>{''.join(inner)}</tr>"
