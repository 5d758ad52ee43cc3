"""The outcome of `Basis.portfolio`."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from profitframe.analysis.measures import measure_named, shown
from profitframe.analysis.portfolio.dating import without_measures_from_issue
from profitframe.analysis.portfolio.groups import group_headings, groups_of
from profitframe.analysis.portfolio.headings import Headings
from profitframe.analysis.portfolio.policies import interpret
from profitframe.analysis.portfolio.remarks import review_of
from profitframe.analysis.portfolio.run import PortfolioRun
from profitframe.analysis.portfolio.valuation import Valuation
from profitframe.analysis.review import Review, stuck_lines
from profitframe.analysis.scenarios import Scenarios
from profitframe.analysis.simulate import Statistic, describe_sample
from profitframe.analysis.workers import Scheduler
from profitframe.api.books import PolicyTable, table_of
from profitframe.api.report import (
    Report,
    columns,
    records,
    statistics_dict,
    statistics_text,
)
from profitframe.api.result import Result
from profitframe.contents import Contents
from profitframe.diagnostics import Diagnostic, note
from profitframe.engine.doubts import doubts
from profitframe.errors import InputError
from profitframe.excel.read.policies import read_policies
from profitframe.excel.read.sheet import cell_text
from profitframe.excel.write.portfolio import write_portfolio
from profitframe.excel.write.records import beside
from profitframe.files import refuse_to_overwrite
from profitframe.names import counted

_MOST_GROUPS = 40


class _Opened(Result):
    """Restarting leaves some inputs idle and some lines at 0, which is no cause for doubt."""

    def __init__(self, contents: Contents, remarks: Sequence[Diagnostic], whole: Review) -> None:
        super().__init__(contents, remarks)
        self._of_the_whole = {each.message for each in whole.remarks}

    def _reviewed(self) -> Review:
        found, doubted = super()._reviewed(), (*doubts(self._case), *stuck_lines(self._case))
        needless = [each for each in doubted if each.message not in self._of_the_whole]
        return replace(found, remarks=tuple(r for r in found.remarks if r not in needless))


class Portfolio(Report):
    """With scenarios, every figure but `by_scenario` and `totals` is the mean over them."""

    def __init__(
        self,
        contents: Contents,
        policies: PolicyTable,
        group_by: Sequence[str],
        scenarios: Scenarios | None,
        scheduler: Scheduler,
        mapping: Mapping[str, str] | None = None,
        sheet: str = "",
    ) -> None:
        case = contents.case
        if case.model.headline is None:
            measure_named(case.model, "npv")  # says what the model needs
        headings = Headings(case, mapping or {})
        rows, files = read_policies(table_of(policies), case, headings, sheet)
        grouped_by = group_headings(list(rows.cells.columns), group_by)
        self._policies = interpret(case, rows, headings, grouped_by)
        super().__init__(replace(contents, sources=(*contents.sources, *files)))
        groups = groups_of(rows.cells, grouped_by)
        self._run = PortfolioRun(self._policies, groups, scenarios, scheduler)
        self._valuation = Valuation(self._run, self._run.sums)
        self.measures = self._valuation.measures
        """`npv`, `irr` and `profit_margin` of the whole portfolio, and its results that add up."""
        self.by_policy = self._valuation.by_policy
        self.by_group = self._valuation.by_group

    @property
    def by_scenario(self) -> "pd.Series[float] | None":
        """The whole portfolio's NPV in each scenario."""
        return self._valuation.by_scenario

    @cached_property
    def components(self) -> "pd.Series[float]":
        """The present value of each part of the whole portfolio's NPV. Outgo is negative."""
        return pd.Series(self._valuation.totalled(self._valuation.components), dtype=float)

    @cached_property
    def components_by_policy(self) -> pd.DataFrame:
        """For one policy of each row."""
        return pd.DataFrame(self._valuation.components, index=self._policies.labels)

    @cached_property
    def components_by_group(self) -> pd.DataFrame | None:
        return self._valuation.grouped(self._valuation.components)

    @property
    def cash_flows(self) -> pd.DataFrame:
        """Each component undiscounted, by (group, year) or year. Year 0 is the valuation date."""
        return self._valuation.cash_flows

    @cached_property
    def totals(self) -> pd.DataFrame:
        """Each amount over all policies in force, on the workbook's own assumptions."""
        frame = pd.DataFrame(self._run.amounts).rename_axis(self._run.longest.period_name)
        return frame.iloc[self._valuation.periods.start :]

    def detail(self, *lines: str) -> pd.DataFrame:
        """These lines, or all, for one policy of each row, by (policy, scenario, year)."""
        return self._run.detail(lines or list(self._run.longest.model.items))

    def open(self, policy: Hashable) -> Result:
        """One policy as a result of its own, on the workbook's own assumptions."""
        position = self._position_of(policy)
        place = self._policies.place(np.array([position]))
        remarks = [note(f"This is one policy of {place}, named {policy}.")]
        if elapsed := int(self._policies.elapsed[position]):
            periods = counted(abs(elapsed), self._run.longest.period_name)
            when = f"{periods} after issue. Up to then the figures are only workings"
            if elapsed < 0:
                when = f"{periods} before issue. Discounting and inflation from then are figures"
            remarks.append(note(f"Time runs from issue, and the valuation date is {when}."))
        case = self._run.one_policy(position)
        if elapsed > 0:
            case = without_measures_from_issue(case)
        contents = replace(self._contents, case=case, scenarios={}, shocks={})
        return _Opened(contents, remarks, self._review)

    def _position_of(self, policy: Hashable) -> int:
        names = self._policies.labels.map(cell_text)
        found = np.flatnonzero(names == cell_text(policy).strip())
        if not len(found):
            raise InputError(f"There is no policy {policy}. The first is named {names[0]}.")
        if len(found) > 1:
            raise InputError(f"{self._policies.place(found)}: all are {policy}. Name them apart.")
        return int(found[0])

    def _statistics(self) -> list[Statistic]:
        return [] if self.by_scenario is None else describe_sample(np.asarray(self.by_scenario))

    def _reviewed(self) -> Review:
        return review_of(self._valuation)

    def _facts(self) -> dict[str, Any]:
        scenarios, valuation = self._run.scenarios, self._valuation
        groups = [] if self.by_group is None else _records(self.by_group)
        if self.components_by_group is not None and valuation.components:
            for group, parts in zip(
                groups, self.components_by_group.to_dict("records"), strict=True
            ):
                group["components"] = parts
        return {
            "policies": len(self.by_policy),
            "count": self.by_policy["count"].sum(),
            "columns": {each.heading: each.meaning for each in self._policies.readings},
            "measures": {**self.measures, "irr_roots": self.measures.irr_roots},
            "components": self.components.to_dict(),
            "balances": valuation.totalled(valuation.balances),
            "groups": groups,
            "cash_flows": _records(self.cash_flows),
            "scenarios": len(scenarios) if scenarios else None,
            "seed": scenarios.seed if scenarios else None,
            "npv": statistics_dict(self._statistics()) or None,
        }

    def _paragraphs(self) -> Iterable[str]:
        valuation = self._valuation
        count = shown(self.by_policy["count"].sum(), "amount", 0)
        stages = "".join(f"; {rows:,} {stage}" for stage, rows in valuation.stages.items())
        yield f"{counted(len(self.by_policy), 'row')}, with a total count of {count}{stages}"
        readings = [(each.heading, each.meaning) for each in self._policies.readings]
        yield columns([("Column", "Taken as"), *readings], labels=2)
        yield self._measures_text(self.measures)
        yield self._amounts_text("Present value of", self.components.to_dict())
        yield self._amounts_text("At the valuation date", valuation.totalled(valuation.balances))
        if self.by_group is not None:
            yield self._measure_table(self.by_group, _MOST_GROUPS)
        if valuation.headline and self.by_scenario is not None:
            heading = f"{valuation.headline.short_label} over scenarios"
            yield statistics_text(heading, self._statistics())
        if not self.measures:
            yield self._measure_table(self.by_policy, _MOST_GROUPS)

    def _amounts_text(self, heading: str, amounts: Mapping[Any, float]) -> str:
        labels = self._valuation.sums.labels
        rows = [(f"  {labels[name]}", shown(value, "amount")) for name, value in amounts.items()]
        return columns([(heading, ""), *rows]) if rows else ""

    def _write(self, path: Path) -> None:
        for companion in ("policies", "scenarios"):
            refuse_to_overwrite(beside(path, companion), self._contents.sources)
        write_portfolio(path, self._contents, self._valuation, self._review)


def _records(frame: pd.DataFrame) -> list[Any]:
    """A column that is grouped by may have the name of a figure, such as `year`."""
    names = list(frame.index.names)
    for position, name in enumerate(names):
        if name in (*names[position + 1 :], *frame.columns):
            names[position] = f"{name}_group"
    return records(frame.rename_axis(names))
