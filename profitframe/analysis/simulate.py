"""A stochastic profit test: the measures of every scenario, and their statistics."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from profitframe.actuarial import risk
from profitframe.actuarial.risk import Estimate
from profitframe.analysis.measures import measure_named, request_for, value_of
from profitframe.analysis.projection import rolled_up
from profitframe.analysis.review import Review, check
from profitframe.analysis.scenarios import Scenarios, review_with
from profitframe.analysis.workers import Scheduler, map_in_order
from profitframe.engine.backends import answer, is_worth_compiling
from profitframe.engine.case import Case
from profitframe.engine.data import Request
from profitframe.engine.lines import Display
from profitframe.formula.functions import Array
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
    measures: pd.DataFrame
    yearly_profits: Array
    review: Review

    @cached_property
    def npv_statistics(self) -> list[Statistic]:
        return describe_sample(self.measures["npv"].to_numpy())

    @cached_property
    def reserve_statistics(self) -> list[Statistic]:
        level, losses = self.case.number("reserve_level"), self.measures["loss"].to_numpy()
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


def describe_sample(npv: Array) -> list[Statistic]:
    mean = risk.mean(npv)
    margin = risk.Z_95 * mean.error
    return [
        Statistic("mean", "Mean", mean),
        exact("mean_low", "95% confidence interval, from", mean.value - margin),
        exact("mean_high", "95% confidence interval, to", mean.value + margin),
        exact("sd", "Standard deviation", risk.standard_deviation(npv)),
        exact("min", "Lowest", npv.min()),
        *(Statistic(f"p{p}", f"Percentile {p}", risk.quantile(npv, p / 100)) for p in PERCENTILES),
        exact("max", "Highest", npv.max()),
        Statistic(
            "probability_of_loss",
            "Probability of loss",
            risk.mean((npv < 0).astype(float)),
            "percent",
        ),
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


def simulate(case: Case, scenarios: Scenarios, scheduler: Scheduler = None) -> Outcomes:
    measure_named(case.model, "npv")
    prepared = scenarios.prepare(case)
    compiled = is_worth_compiling(len(scenarios) * case.periods)
    chunks = [
        _Chunk(prepared, part, compiled, bool(case.own_lines))
        for part in scenarios.chunks(case.periods)
    ]
    names = [*case.model.measures, "loss"]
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
    return Outcomes(case, scenarios, measures, np.hstack(profits), found)


def _run_chunk(chunk: _Chunk) -> tuple[Array, Array, Review]:
    case = chunk.scenarios.apply(chunk.case)
    model, measures = case.model, case.model.measures.values()
    request = request_for(model, measures)
    loss_line = (model.loss,) if model.loss else ()
    found = answer(case, Request((*request.finals, *loss_line), (model.earnings,)), chunk.compiled)
    values = {measure.name: value_of(measure, case, found) for measure in measures}
    profits = found.paths[model.earnings]
    loss = found.finals[model.loss] if loss_line else profits[0] - values["npv"]
    for_fan = profits[:, : max(FAN_SCENARIOS - chunk.scenarios.positions.start, 0)]
    yearly = rolled_up(for_fan, "sum", case.periods_per_year)
    # A product's own identities cannot depend on the scenario, so a sample of them is enough.
    checked = check(case) if chunk.has_own_lines else Review()
    return np.array([*values.values(), loss]), yearly, checked
