"""A stochastic profit test: the measures of every scenario, and their statistics."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from profitframe.actuarial import risk
from profitframe.actuarial.risk import Estimate
from profitframe.analysis.measures import request_for, value_of
from profitframe.analysis.projection import rolled_up
from profitframe.analysis.review import Review, check
from profitframe.analysis.scenarios import Scenarios, review_with
from profitframe.analysis.workers import Scheduler, map_in_order
from profitframe.engine.backends import answer, is_worth_compiling
from profitframe.engine.case import Case
from profitframe.engine.data import Request
from profitframe.engine.lines import Display, Measure
from profitframe.errors import InputError
from profitframe.formula.functions import Array
from profitframe.names import counted
from profitframe.products.generators import sampling
from profitframe.progress import tracked

PERCENTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)
FAN_PERCENTILES = (5, 25, 50, 75, 95)
_BINS = 60
FAN_SCENARIOS = 10_000
"""The fan chart is drawn from this many, so that no more paths than that are kept."""


class Statistic(NamedTuple):
    name: str
    label: str
    estimate: Estimate
    display: Display = "amount"
    decimals: int = 2
    has_error: bool = True


@dataclass(frozen=True, eq=False)
class Outcomes:
    case: Case
    scenarios: Scenarios
    measure: Measure
    """The one whose distribution is described."""
    measures: pd.DataFrame
    yearly_profits: Array
    review: Review

    @property
    def sample(self) -> Array:
        return self.measures[self.measure.name].to_numpy()

    @property
    def has_profits(self) -> bool:
        """Without them there are no reserves and no fan."""
        return "loss" in self.measures

    @cached_property
    def statistics(self) -> list[Statistic]:
        return describe_sample(self.sample, self.measure.display)

    @cached_property
    def reserve_statistics(self) -> list[Statistic]:
        if not self.has_profits:
            return []
        level, losses = sampling(self.case).level, self.measures["loss"].to_numpy()
        var, cte = risk.quantile(losses, level), risk.tail_expectation(losses, level)
        percent = f"{level * 100:g}%"
        return [
            Statistic("var_unfloored", f"VaR of the loss at {percent}", var),
            Statistic("cte_unfloored", f"CTE of the loss at {percent}", cte),
            exact("var", "Quantile reserve", max(var.value, 0)),
            exact("cte", "CTE reserve", max(cte.value, 0)),
        ]

    @cached_property
    def fan(self) -> pd.DataFrame:
        """Percentiles of each year's profit."""
        ordered = np.sort(self.yearly_profits, axis=1)[self.case.model.first_period :]
        ranks = {f"p{p}": risk.rank(ordered.shape[1], p / 100) for p in FAN_PERCENTILES}
        years = pd.RangeIndex(self.case.model.first_period, self.case.term + 1, name="year")
        return pd.DataFrame({name: ordered[:, rank] for name, rank in ranks.items()}, index=years)

    def scenario(self, position: int) -> Case:
        one = self.scenarios.part(position, position + 1)
        return one.apply(self.scenarios.prepare(self.case)).scenario(0)


def describe_sample(sample: Array, display: Display = "amount") -> list[Statistic]:
    mean = risk.mean(sample)
    margin = risk.Z_95 * mean.error
    sizes = [
        Statistic("mean", "Mean", mean),
        exact("mean_low", "95% confidence interval, from", mean.value - margin),
        exact("mean_high", "95% confidence interval, to", mean.value + margin),
        exact("sd", "Standard deviation", risk.standard_deviation(sample)),
        exact("min", "Lowest", sample.min()),
        *(
            Statistic(f"p{p}", f"Percentile {p}", risk.quantile(sample, p / 100))
            for p in PERCENTILES
        ),
        exact("max", "Highest", sample.max()),
    ]
    losses = risk.mean((sample < 0).astype(float))
    return [
        *(size._replace(display="number" if display == "whole" else display) for size in sizes),
        Statistic("probability_of_loss", "Probability of loss", losses, "percent"),
    ]


def histogram(sample: Array) -> tuple[np.ndarray, Array]:
    """Counts and edges. Bins have a round width and an edge at 0, so none mixes gain and loss."""
    rough = max(np.ptp(sample), 1e-6 * np.abs(sample).max()) / _BINS or 1
    scale = 10 ** np.floor(np.log10(rough))
    width = next(step * scale for step in (1, 2, 2.5, 5, 10) if step * scale >= rough)
    edges = width * np.arange(np.floor(sample.min() / width), np.floor(sample.max() / width) + 2)
    return np.histogram(sample, edges)[0], edges


def exact(name: str, label: str, value: float) -> Statistic:
    """A statistic that is reported with no standard error."""
    return Statistic(name, label, Estimate(float(value), np.nan), has_error=False)


class _Chunk(NamedTuple):
    case: Case
    scenarios: Scenarios
    compiled: bool
    has_own_lines: bool


def simulate(
    case: Case, scenarios: Scenarios, measure: Measure, scheduler: Scheduler = None
) -> Outcomes:
    prepared = scenarios.prepare(case)
    compiled = is_worth_compiling(len(scenarios) * case.periods, case.periods)
    chunks = [
        _Chunk(prepared, part, compiled, bool(case.own_lines))
        for part in scenarios.chunks(case.periods)
    ]
    names = [*case.model.measures, "loss"] if _has_npv(case) else [*case.model.measures]
    table, profits = np.empty((len(names), len(scenarios))), []
    found = review_with(case, scenarios)
    results = map_in_order(_run_chunk, chunks, scheduler)
    for chunk, (rows, yearly, checked) in tracked(
        zip(chunks, results, strict=True), "Simulating", len(chunks)
    ):
        table[:, chunk.scenarios.positions.start : chunk.scenarios.positions.stop] = rows
        profits.append(yearly)
        found = found.merged(checked)
    measures = pd.DataFrame(table.T, index=scenarios.labels, columns=names, copy=False)
    if missing := int(measures[measure.name].isna().sum()):
        raise InputError(
            f"{measure.name} does not exist in {counted(missing, 'scenario')}, so it has no "
            "distribution. Choose another measure."
        )
    return Outcomes(case, scenarios, measure, measures, np.hstack(profits), found)


def _has_npv(case: Case) -> bool:
    return "npv" in case.model.measures and bool(case.model.earnings)


def _run_chunk(chunk: _Chunk) -> tuple[Array, Array, Review]:
    case = chunk.scenarios.apply(chunk.case)
    model, measures = case.model, case.model.measures.values()
    # A product's own identities cannot depend on the scenario, so a sample of them is enough.
    checked = check(case) if chunk.has_own_lines else Review()
    request = request_for(model, measures)
    if _has_npv(case):
        finals = (*request.finals, model.loss) if model.loss else request.finals
        request = Request(finals, (model.earnings,))
    found = answer(case, request, chunk.compiled)
    values = {measure.name: value_of(measure, case, found) for measure in measures}
    if not _has_npv(case):
        return np.array([*values.values()]), np.empty((0, 0)), checked
    profits = found.paths[model.earnings]
    loss = found.finals[model.loss] if model.loss else profits[0] - values["npv"]
    for_fan = profits[:, : max(FAN_SCENARIOS - chunk.scenarios.positions.start, 0)]
    yearly = rolled_up(for_fan, "sum", case.periods_per_year)
    return np.array([*values.values(), loss]), yearly, checked
