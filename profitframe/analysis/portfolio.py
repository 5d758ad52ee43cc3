"""A whole book of policies, in chunks, and crossed with scenarios when asked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from profitframe.actuarial.irr import all_rates, best_rate
from profitframe.analysis.measures import Measures, annual, measure_named, ratio
from profitframe.analysis.policies import Policies
from profitframe.analysis.scenarios import Scenarios
from profitframe.analysis.workers import Scheduler, map_in_order
from profitframe.engine.backends import answer, is_worth_compiling
from profitframe.engine.case import Case
from profitframe.engine.data import Request
from profitframe.engine.inputs import Numbers
from profitframe.engine.lines import Line
from profitframe.errors import InputError, at
from profitframe.formula.functions import Array
from profitframe.progress import tracked

CHUNK_VALUES = 2_000_000
"""Policies × scenarios × periods × lines kept, in one chunk."""
MAX_DETAIL_VALUES = 200_000_000


class _Chunk(NamedTuple):
    positions: np.ndarray
    case: Case
    counts: Array
    scenarios: Scenarios | None
    compiled: bool

    def crossed(self) -> Case:
        """Every policy under every scenario, with the scenario changing faster."""
        if not self.scenarios:
            return self.case
        case, count = self.scenarios.prepare(self.case), len(self.scenarios)
        given = {
            name: replace(value, values=np.repeat(value.values, count, axis=1))
            if isinstance(value, Numbers) and value.values.shape[1] > 1
            else value
            for name, value in case.given.items()
        }
        for name, drawn in self.scenarios.draw(case.scenario(0)).items():
            given[name] = replace(drawn, values=np.tile(drawn.values, case.scenarios))
        assert case.index is not None
        index = pd.MultiIndex.from_product([case.index, self.scenarios.labels])
        return replace(case, given=given, index=index)


class _Sums(NamedTuple):
    by_policy: Array
    """NPV and present value of premiums of one policy, summed over scenarios."""
    by_scenario: Array
    earnings: Array


@dataclass(frozen=True, eq=False)
class PortfolioRun:
    case: Case
    policies: Policies
    scenarios: Scenarios | None = None
    scheduler: Scheduler = None

    def __post_init__(self) -> None:
        measure_named(self.case.model, "npv")
        clash = self.policies.columns.keys() & set(self.scenarios.moving if self.scenarios else ())
        if clash:
            raise InputError(f"The scenarios replace {clash.pop()}. Remove that column.")
        if len({shaped.periods_per_year for shaped in self._shaped}) > 1:
            raise InputError("Every policy must have the same periods_per_year. Split the file.")

    @cached_property
    def _shaped(self) -> list[Case]:
        return [case for _, case in self.policies.cases(self.case, lambda _: len(self.policies))]

    @property
    def longest(self) -> Case:
        return max(self._shaped, key=lambda case: case.periods)

    def _chunks(self, lines_kept: int, scenarios: Scenarios | None) -> Iterator[_Chunk]:
        count = len(scenarios) if scenarios else 1
        compiled = is_worth_compiling(sum(c.scenarios * c.periods for c in self._shaped) * count)
        for part in scenarios.chunks(self.longest.periods) if scenarios else [None]:
            width = lines_kept * (len(part) if part else 1)
            size = partial(_policies_per_chunk, width)
            for positions, case in self.policies.cases(self.case, size):
                yield _Chunk(positions, case, self.policies.counts[positions], part, compiled)

    @cached_property
    def sums(self) -> _Sums:
        count = len(self.scenarios) if self.scenarios else 1
        by_policy, by_scenario = np.zeros((2, len(self.policies))), np.zeros(count)
        earnings = np.zeros(self.longest.periods + 1)
        work = sum(case.scenarios * case.periods for case in self._shaped) * count
        results = map_in_order(_run_chunk, self._chunks(1, self.scenarios), self.scheduler)
        with at(self.policies.source):
            for positions, start, sums in tracked(results, "Projecting", work // CHUNK_VALUES + 1):
                by_policy[:, positions] += sums.by_policy
                by_scenario[start : start + len(sums.by_scenario)] += sums.by_scenario
                earnings[: len(sums.earnings)] += sums.earnings
        return _Sums(by_policy / count, by_scenario, earnings / count)

    @cached_property
    def by_policy(self) -> pd.DataFrame:
        npv, premiums = self.sums.by_policy
        counts = self.policies.counts
        columns = {"count": counts, "npv": npv, "total_npv": counts * npv}
        columns |= {"pv_premiums": premiums, "profit_margin": ratio(npv, premiums)}
        return pd.DataFrame(columns, index=self.policies.labels)

    def by_group(self, headings: Sequence[str]) -> pd.DataFrame:
        npv, premiums = self.sums.by_policy * self.policies.counts
        totals = pd.DataFrame({"count": self.policies.counts, "npv": npv, "pv_premiums": premiums})
        keys = [self.policies.descriptions[h].reset_index(drop=True).fillna("") for h in headings]
        groups = totals.groupby(keys, dropna=False).sum()
        margins = ratio(groups["npv"].to_numpy(), groups["pv_premiums"].to_numpy())
        return groups.assign(profit_margin=margins)

    @cached_property
    def measures(self) -> Measures:
        npv, premiums = self.sums.by_policy @ self.policies.counts
        values = {
            "npv": npv,
            "irr": annual(best_rate(self.sums.earnings[None, :]), self.longest)[0],
            "profit_margin": npv / premiums if premiums else np.nan,
        }
        roots = annual(np.array(all_rates(self.sums.earnings)), self.longest)
        return Measures(values, roots[np.isfinite(roots)].tolist(), reported=tuple(values))

    @cached_property
    def aggregate(self) -> dict[str, Array]:
        """Each amount summed over the policies, on the workbook's own assumptions."""
        weights = [_weights(case) for case in self._shaped]
        names = [name for name in weights[0] if all(name in each for each in weights)]
        totals = {name: np.zeros(self.longest.periods + 1) for name in names}
        chunks = self._chunks(max(len(names) // 4, 1), None)
        results = map_in_order(partial(_aggregate_chunk, names), chunks, self.scheduler)
        with at(self.policies.source):
            for sums in tracked(results, "Adding up"):
                for name, path in sums.items():
                    totals[name][: len(path)] += path
        return totals

    def detail(self, lines: Sequence[str]) -> pd.DataFrame:
        """The lines of one policy of each row, by policy, scenario and period."""
        count = len(self.scenarios) if self.scenarios else 1
        size = sum(case.scenarios * case.periods for case in self._shaped) * count * len(lines)
        if size > MAX_DETAIL_VALUES:
            raise InputError(
                f"That is {size:,} values. Ask for fewer lines, policies or scenarios."
            )
        frames = []
        for chunk in self._chunks(len(lines), self.scenarios):
            case = chunk.crossed()
            names = tuple(case.model.line(name).name for name in lines)
            paths, first = (
                answer(case, Request(paths=names), chunk.compiled).paths,
                case.model.first_period,
            )
            numbers = chunk.scenarios.positions if chunk.scenarios else [0]
            index = pd.MultiIndex.from_product(
                [chunk.positions, numbers, range(first, case.periods + 1)]
            )
            frames.append(pd.DataFrame({n: paths[n][first:].T.ravel() for n in names}, index=index))
        frame = pd.concat(frames).sort_index()
        policy, scenario, period = map(frame.index.get_level_values, range(3))
        labels = self.scenarios.labels if self.scenarios else pd.Index([1])
        frame.index = pd.MultiIndex.from_arrays(
            [self.policies.labels[policy], labels[scenario], period],
            names=["policy", "scenario", self.longest.period_name],
        )
        return frame


def _policies_per_chunk(values_per_period: int, case: Case) -> int:
    return max(CHUNK_VALUES // (values_per_period * case.periods), 1)


def _run_chunk(chunk: _Chunk) -> tuple[np.ndarray, int, _Sums]:
    case = chunk.crossed()
    model, policies = case.model, len(chunk.counts)
    margin = model.measures.get("profit_margin")
    lines = (model.measures["npv"].line, *([margin.per] if margin else []))
    found = answer(case, Request(lines, (model.earnings,)), chunk.compiled)
    npv = found.finals[lines[0]].reshape(policies, -1)
    premiums = found.finals[margin.per].reshape(policies, -1) if margin else np.zeros_like(npv)
    sums = _Sums(
        np.array([npv.sum(axis=1), premiums.sum(axis=1)]),
        np.einsum("p,ps->s", chunk.counts, npv),
        np.einsum("tc,c->t", found.paths[model.earnings], np.repeat(chunk.counts, npv.shape[1])),
    )
    return chunk.positions, chunk.scenarios.positions.start if chunk.scenarios else 0, sums


def _weights(case: Case) -> dict[str, str]:
    """The lines that can be added over policies, each with the formula that weights it."""
    meanings = case.meanings
    return {name: weight for name in meanings.amounts if (weight := meanings.multiplier(name))}


def _aggregate_chunk(names: Sequence[str], chunk: _Chunk) -> dict[str, Array]:
    weights = _weights(chunk.case)
    lines = [
        Line(
            f"total_of_{n}",
            f"{n} * ({weights[n]})",
            opening=f"{n} * {int(chunk.case.model.has_opening(n))}",
        )
        for n in names
    ]
    case = replace(chunk.case, own_lines=(*chunk.case.own_lines, *lines))
    paths = answer(case, Request(paths=tuple(line.name for line in lines)), chunk.compiled).paths
    return {n: np.einsum("tp,p->t", paths[f"total_of_{n}"], chunk.counts) for n in names}
