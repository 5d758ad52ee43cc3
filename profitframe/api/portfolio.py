"""The outcome of `Basis.portfolio`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from profitframe.analysis.measures import irr_notes, shown
from profitframe.analysis.policies import interpret
from profitframe.analysis.portfolio import PortfolioRun
from profitframe.analysis.review import Review, review
from profitframe.analysis.scenarios import Scenarios
from profitframe.analysis.simulate import Statistic, describe_sample
from profitframe.analysis.workers import Scheduler
from profitframe.api.report import (
    FileName,
    Report,
    as_path,
    records,
    statistics_dict,
    statistics_text,
)
from profitframe.diagnostics import note, warning
from profitframe.errors import InputError
from profitframe.excel.contents import Contents
from profitframe.excel.read.policies import read_policies
from profitframe.excel.write.portfolio import write_portfolio
from profitframe.excel.write.records import beside
from profitframe.files import refuse_to_overwrite
from profitframe.names import counted, listing, name_key

_MOST_GROUPS = 40


class Portfolio(Report):
    """With scenarios, every figure but `by_scenario` and `totals` is the mean over them."""

    def __init__(
        self,
        contents: Contents,
        policies: FileName | pd.DataFrame,
        group_by: Sequence[str],
        scenarios: Scenarios | None,
        scheduler: Scheduler,
    ) -> None:
        source = policies if isinstance(policies, pd.DataFrame) else as_path(policies)
        files = [source] if isinstance(source, Path) else []
        super().__init__(replace(contents, sources=(*contents.sources, *files)))
        rows = read_policies(source, self._case)
        headings = {name_key(heading): heading for heading in rows.cells.columns}
        if group_by == [] and "group" in headings:
            group_by = ["group"]
        if unknown := [name for name in group_by if name_key(name) not in headings]:
            raise InputError(
                f"There is no column {unknown[0]}. Group by {listing(headings.values())}."
            )
        self._run = PortfolioRun(self._case, interpret(self._case, rows), scenarios, scheduler)
        self.measures = self._run.measures
        """`npv`, `irr` and `profit_margin` of the whole portfolio."""
        self.by_policy = self._run.by_policy
        self.by_group = (
            self._run.by_group([headings[name_key(n)] for n in group_by]) if group_by else None
        )

    @property
    def by_scenario(self) -> "pd.Series[float] | None":
        """The whole portfolio's NPV in each scenario."""
        scenarios = self._run.scenarios
        return (
            pd.Series(self._run.sums.by_scenario, scenarios.labels, name="npv")
            if scenarios
            else None
        )

    @cached_property
    def totals(self) -> pd.DataFrame:
        """Each amount over all policies in force, on the workbook's own assumptions."""
        case = self._run.longest
        frame = pd.DataFrame(self._run.aggregate).rename_axis(case.period_name)
        return frame.iloc[case.model.first_period :]

    def detail(self, *lines: str) -> pd.DataFrame:
        """These lines, or all, for one policy of each row, by (policy, scenario, year)."""
        return self._run.detail(lines or list(self._run.longest.model.items))

    def _statistics(self) -> list[Statistic]:
        return describe_sample(self._run.sums.by_scenario) if self._run.scenarios else []

    def _reviewed(self) -> Review:
        remarks = [*map(warning, self._run.policies.notes)]
        remarks += irr_notes(self.measures, self._run.sums.earnings)
        if scenarios := self._run.scenarios:
            remarks.append(note(f"{scenarios.description} Measures are means over them."))
        return review(self._run.longest).plus(remarks)

    def _facts(self) -> dict[str, Any]:
        scenarios = self._run.scenarios
        return {
            "policies": len(self.by_policy),
            "count": self.by_policy["count"].sum(),
            "measures": {**self.measures, "irr_roots": self.measures.irr_roots},
            "groups": [] if self.by_group is None else records(self.by_group),
            "scenarios": len(scenarios) if scenarios else None,
            "seed": scenarios.seed if scenarios else None,
            "npv": statistics_dict(self._statistics()) or None,
        }

    def _paragraphs(self) -> Iterable[str]:
        count = shown(self.by_policy["count"].sum(), "amount", 0)
        yield f"{counted(len(self.by_policy), 'row')}, with a total count of {count}"
        yield self._measures_text(self.measures)
        if self.by_group is not None:
            yield self._measure_table(self.by_group.head(_MOST_GROUPS)) + "\n..." * (
                len(self.by_group) > _MOST_GROUPS
            )
        if self._run.scenarios:
            yield statistics_text("NPV over scenarios", self._statistics())

    def _write(self, path: Path) -> None:
        for companion in ("policies", "scenarios"):
            refuse_to_overwrite(beside(path, companion), self._contents.sources)
        write_portfolio(path, self._contents, self._run, self.by_group, self._review)
