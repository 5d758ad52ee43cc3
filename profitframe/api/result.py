"""The outcome of a run."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from profitframe.analysis.explain import Explanation, explain
from profitframe.analysis.projection import Projection
from profitframe.analysis.review import Review
from profitframe.api.addresses import figure_at, with_addresses
from profitframe.api.report import FileName, Report
from profitframe.api.tables import PrintedTable
from profitframe.contents import Contents
from profitframe.diagnostics import Diagnostic
from profitframe.errors import InputError
from profitframe.excel.write.result import write_result
from profitframe.names import counted, listing, name_key

if TYPE_CHECKING:
    import pandas as pd

    from profitframe.api.comparison import Comparison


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
        lines = {name: self._values(name) for name in self._model.items}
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
        printed = PrintedTable(self._projection, table, by)
        rows = [(row.name, row.label) for row in printed.rows if row.line]
        return pd.DataFrame(
            [printed.figures(name) for name, _ in rows],
            index=pd.MultiIndex.from_tuples(rows, names=["line", "label"]),
            columns=pd.Index(printed.times, name=printed.unit),
        )

    def explain(
        self, line: str, year: int | None = None, *, period: int | None = None, depth: int = 3
    ) -> Explanation:
        """Why a figure is what it is. With shorter periods, `year` means its last one."""
        self._refuse_scenarios()
        if year is not None and (period is not None or not 0 <= year <= self._case.term):
            raise InputError(f"Give either a year from 0 to {self._case.term}, or a period.")
        if year is not None:
            period = year * self._case.periods_per_year
        if found := figure_at(self._contents, line):
            line, period = found[0], found[1] if period is None else period
        return with_addresses(self._contents, explain(self._projection, line, period, depth))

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
        is_unguided = not mapping and not sheet and (unit, shift) == (1, None)
        if self._contents.origins and is_unguided:
            from profitframe.api.source_comparison import compare_with_source

            if found := compare_with_source(self._contents, theirs, tolerance):
                return found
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
            "lines": {name: self._values(name) for name in self._model.items},
            "measures": {**projection.measures, "irr_roots": projection.measures.irr_roots},
            "scenarios": self._scenario_records(self._side_by_side),
            "input_hash": self._case.fingerprint,
        }

    def _values(self, name: str) -> NDArray[Any]:
        """A line, scenario after scenario. Text and errors are as a cell would show them."""
        values = self._projection.path(name)[self._projection.periods.start :].T.flatten()
        program = self._case.program
        if name in program.textual or name in program.may_fail:
            cells = [self._case.shown(value) for value in values.tolist()]
            if any(isinstance(cell, str) for cell in cells):
                return np.array(cells, dtype=object)
        return values

    def _paragraphs(self, by: str = "year") -> Iterator[str]:
        if self._case.scenarios > 1:
            yield f"{counted(self._case.scenarios, 'scenario')}\n{self.measures.describe()}"
            return
        for table in self._model.tables:
            yield str(PrintedTable(self._projection, table, by))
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
        tables = (PrintedTable(self._projection, table, "year") for table in self._model.tables)
        return "\n".join([f"<pre>{escape(text)}</pre>", *(table.html() for table in tables)])
