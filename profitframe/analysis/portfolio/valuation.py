"""A portfolio's figures: for the whole, by policy and by group."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from profitframe.actuarial.irr import all_rates, best_rate
from profitframe.analysis.measures import Measures, annual, ratio
from profitframe.analysis.portfolio.run import PortfolioRun, Sums
from profitframe.analysis.portfolio.tally import adds_up, results_of
from profitframe.engine.case import Case
from profitframe.engine.lines import IRR, Measure
from profitframe.formula.functions import Array


@dataclass(frozen=True, eq=False)
class Valuation:
    run: PortfolioRun
    sums: Sums

    @property
    def case(self) -> Case:
        return self.run.longest

    @property
    def counts(self) -> Array:
        return self.run.policies.counts

    @property
    def has_npv(self) -> bool:
        return "npv" in self.case.model.measures

    @property
    def has_business_in_force(self) -> bool:
        return bool((self.run.policies.elapsed > 0).any())

    @property
    def has_irr(self) -> bool:
        """What was paid for policies in force is past, so no return on it can be told."""
        is_measured = self.has_npv and IRR.name in self.case.model.measures
        return is_measured and not self.has_business_in_force

    @property
    def stages(self) -> dict[str, int]:
        """How many rows are at each, unless all are issued today."""
        elapsed = self.run.policies.elapsed
        found = dict.fromkeys(("in force", "issued today", "issued later"), 0)
        for cohort in self.run.cohorts:
            stage = "issued later" if cohort.least_elapsed else "issued today"
            found["in force" if cohort.is_in_force else stage] += len(cohort.positions)
        found["ended"] = len(elapsed) - sum(found.values())
        return {stage: rows for stage, rows in found.items() if rows and elapsed.any()}

    @property
    def periods(self) -> range:
        first = 0 if self.has_business_in_force else self.case.model.first_period
        return range(first, self.run.horizon + 1)

    def _each(self, line: str) -> np.ndarray:
        return self.sums.measures.get(line, np.zeros(len(self.counts)))

    @cached_property
    def npv(self) -> Array:
        return self._each(self.case.model.measures["npv"].line)

    @cached_property
    def _premiums(self) -> Array:
        margin = self.case.model.measures.get("profit_margin")
        return self._each(margin.per if margin else "")

    @cached_property
    def results(self) -> dict[str, np.ndarray]:
        """For one policy of each row."""
        measures = self.case.model.measures
        found = {name: self._each(measures[name].line).copy() for name in results_of(self.case)}
        for cohort in self.run.cohorts:
            for name in found.keys() & cohort.unreliable:
                found[name][cohort.positions] = np.nan
        return found

    @cached_property
    def additive_results(self) -> dict[str, Array]:
        return {name: each for name, each in self.results.items() if adds_up(self.case, name)}

    @cached_property
    def earnings(self) -> Array:
        """What is left when large amounts cancel has a sign, and so an IRR, but means nothing."""
        earnings = self.sums.earnings
        return np.where(np.abs(earnings) > self.sums.rounding, earnings, 0)

    @cached_property
    def measures(self) -> Measures:
        values: dict[str, float] = {}
        roots = np.zeros(0)
        if self.has_npv:
            npv, premiums = self._total(self.npv), self._total(self._premiums)
            values = {"npv": npv, "irr": np.nan}
            values["profit_margin"] = npv / premiums if premiums else np.nan
            if self.has_irr:
                values["irr"] = annual(best_rate(self.earnings[None, :]), self.case)[0]
                roots = annual(np.array(all_rates(self.earnings)), self.case)
        values |= self.totalled(self.additive_results)
        return Measures(values, roots[np.isfinite(roots)].tolist(), reported=tuple(values))

    @property
    def headline(self) -> Measure | None:
        """The first measure that adds up."""
        return next((self.case.model.measures[name] for name in self.measures), None)

    @cached_property
    def by_scenario(self) -> "pd.Series[float] | None":
        if not self.run.scenarios or not self.headline:
            return None
        totals = self.sums.by_scenario.get(self.headline.line, 0.0)
        return pd.Series(totals, self.run.scenarios.labels, name=self.headline.name)

    @cached_property
    def by_policy(self) -> pd.DataFrame:
        columns: dict[str, np.ndarray] = {"count": self.counts}
        if self.has_npv:
            columns |= {"npv": self.npv, "total_npv": self.counts * self.npv}
            columns["pv_premiums"] = self._premiums
            columns["profit_margin"] = ratio(self.npv, self._premiums)
        return pd.DataFrame(columns | self.results, index=self.run.policies.labels, copy=False)

    @cached_property
    def by_group(self) -> pd.DataFrame | None:
        amounts = {"count": np.ones(len(self.counts))}
        if self.has_npv:
            amounts |= {"npv": self.npv, "pv_premiums": self._premiums}
        totals = self.grouped(amounts | self.additive_results)
        if totals is not None and self.has_npv:
            margins = ratio(totals["npv"].to_numpy(), totals["pv_premiums"].to_numpy())
            totals.insert(3, "profit_margin", margins)
        return totals

    def grouped(self, amounts: Mapping[str, Array]) -> pd.DataFrame | None:
        groups = self.run.groups
        return pd.DataFrame(self.grouped_arrays(amounts), index=groups.labels) if groups else None

    def grouped_arrays(self, amounts: Mapping[str, Array]) -> dict[str, Array]:
        assert self.run.groups
        return {name: self.run.groups.sums(each * self.counts) for name, each in amounts.items()}

    def totalled(self, amounts: Mapping[str, Array]) -> dict[str, float]:
        return {name: self._total(each) for name, each in amounts.items()}

    def _total(self, each: Array) -> float:
        return float((each * self.counts).sum())

    @cached_property
    def components(self) -> dict[str, Array]:
        """The present value of each that is not nil throughout, for one policy of each row."""
        return self._not_nil(self.sums.values)

    @cached_property
    def balances(self) -> dict[str, Array]:
        """What is held at the valuation date, for one policy of each row."""
        return self._not_nil(self.sums.balances)

    def _not_nil(self, amounts: Mapping[str, Array]) -> dict[str, Array]:
        return {name: each for name, each in amounts.items() if each.any()}

    @cached_property
    def flows(self) -> dict[str, Array]:
        """Each component by group and projection year, from time 0."""
        return self._not_nil(self.sums.flows)

    @cached_property
    def cash_flows(self) -> pd.DataFrame:
        """By year; and first by group, if there are groups and not too many."""
        years = pd.RangeIndex(max((each.shape[1] for each in self.flows.values()), default=0))
        index: pd.Index = years.rename("year")
        if self.run.flow_groups is self.run.groups:
            keys = self.run.flow_groups.labels.repeat(len(years))
            levels = [keys.get_level_values(level) for level in range(keys.nlevels)]
            inner = np.tile(years, len(self.run.flow_groups.labels))
            index = pd.MultiIndex.from_arrays([*levels, inner], names=[*keys.names, "year"])
        return pd.DataFrame({name: each.ravel() for name, each in self.flows.items()}, index=index)
