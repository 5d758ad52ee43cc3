"""Runs a book of policies in chunks, and adds up what they give."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from profitframe.analysis.portfolio.chunks import (
    MOST_FAULTS,
    Chunk,
    Faults,
    Outcome,
    run_chunk,
    run_starts,
)
from profitframe.analysis.portfolio.cohorts import Cohort, cohorts_of
from profitframe.analysis.portfolio.dating import dated
from profitframe.analysis.portfolio.groups import Groups
from profitframe.analysis.portfolio.policies import Policies
from profitframe.analysis.portfolio.scrutiny import Findings
from profitframe.analysis.portfolio.tally import Tally
from profitframe.analysis.scenarios import Scenarios
from profitframe.analysis.workers import Scheduler, map_in_order
from profitframe.engine.backends import answer, is_worth_compiling
from profitframe.engine.case import Case
from profitframe.engine.data import Request
from profitframe.errors import InputError, Problems
from profitframe.formula.functions import Array
from profitframe.progress import tracked

CHUNK_VALUES = 8_000_000
"""The size of the largest array that a chunk needs."""
MOST_FLOW_GROUPS = 1000
"""With more groups than this, cash flows are for the whole portfolio only."""
MAX_DETAIL_VALUES = 200_000_000
_MOST_COLUMNS = 50_000
_DEFERRED_ARRAYS = 4
"""About how many lines and inputs future business is given as figures for each period."""


@dataclass
class Sums:
    """Means over the scenarios, but for `by_scenario`. Time runs from the valuation date."""

    measures: dict[str, np.ndarray] = field(default_factory=dict)
    """For one policy of each row, by the name of a line that a measure reads."""
    values: dict[str, Array] = field(default_factory=dict)
    balances: dict[str, Array] = field(default_factory=dict)
    by_scenario: dict[str, Array] = field(default_factory=dict)
    earnings: Array = field(default_factory=lambda: np.zeros(1))
    rounding: float = 0
    flows: dict[str, Array] = field(default_factory=dict)
    """By group and year."""
    amounts: dict[str, Array] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    findings: Findings = field(default_factory=Findings)


@dataclass(frozen=True, eq=False)
class PortfolioRun:
    policies: Policies
    groups: Groups | None = None
    scenarios: Scenarios | None = None
    scheduler: Scheduler = None

    def __post_init__(self) -> None:
        clash = self.policies.columns.keys() & set(self.scenarios.moving if self.scenarios else ())
        if clash:
            raise InputError(f"The scenarios replace {clash.pop()}. Remove that column.")

    @cached_property
    def longest(self) -> Case:
        return max((shape.case for shape in self.policies.shapes), key=lambda case: case.periods)

    @cached_property
    def flow_groups(self) -> Groups:
        if self.groups and len(self.groups.labels) <= MOST_FLOW_GROUPS:
            return self.groups
        return Groups(pd.Index(["All"]), np.zeros(len(self.policies), dtype=int))

    @cached_property
    def cohorts(self) -> list[Cohort]:
        return cohorts_of(self.policies, self.flow_groups.codes)

    @cached_property
    def horizon(self) -> int:
        return max((cohort.horizon for cohort in self.cohorts), default=0)

    @cached_property
    def sums(self) -> Sums:
        """Amounts are on the workbook's own assumptions, so need their own pass with scenarios."""
        at_once = self.scenarios is None
        return self._add_up(lambda each: each.tally(True, True, amounts=at_once), self.scenarios)

    @cached_property
    def bare_sums(self) -> Sums:
        """The measures alone."""
        return self._add_up(lambda each: each.tally(measures=True), self.scenarios)

    @cached_property
    def amounts(self) -> dict[str, Array]:
        """Those that every policy's model has, each summed over the policies."""
        sums = self.sums
        if self.scenarios:
            sums = self._add_up(lambda each: each.tally(amounts=True), None)
        shared = [cohort.tally(amounts=True).amounts for cohort in self.cohorts]
        return {n: path for n, path in sums.amounts.items() if all(n in each for each in shared)}

    def _work(self, scenarios: Scenarios | None) -> int:
        each = sum(len(cohort.positions) * cohort.shaped.periods for cohort in self.cohorts)
        return each * (len(scenarios) if scenarios else 1)

    def _chunks(
        self, tally_of: Callable[[Cohort], Tally], scenarios: Scenarios | None, paths: int = 0
    ) -> Iterator[Chunk]:
        """`paths` is how many lines are wanted for each policy in every period."""
        policies, compiled = self.policies, is_worth_compiling(self._work(scenarios))
        for cohort in self.cohorts:
            tally = tally_of(cohort)
            for part in scenarios.chunks(self.longest.periods) if scenarios else [None]:
                for chosen in _pieces(cohort, tally, len(part) if part else 0, paths):
                    yield Chunk(
                        policies.case(cohort.shaped, chosen),
                        chosen,
                        policies.counts[chosen],
                        policies.elapsed[chosen],
                        self.flow_groups.codes[chosen],
                        tally,
                        part,
                        compiled,
                    )

    def _add_up(self, tally_of: Callable[[Cohort], Tally], scenarios: Scenarios | None) -> Sums:
        sums, problems = Sums(earnings=np.zeros(self.horizon + 1)), Problems()
        outcomes = map_in_order(run_chunk, self._chunks(tally_of, scenarios), self.scheduler)
        for outcome in tracked(outcomes, "Projecting"):
            if isinstance(outcome, Outcome):
                self._take(sums, outcome, len(scenarios) if scenarios else 1)
            elif not self._may_go_on(problems, outcome):
                break
        problems.raise_any()
        return sums

    def _may_go_on(self, problems: Problems, faults: Faults) -> bool:
        for message in faults.messages:
            problems.add(self.policies.source, message)
        if len(problems) >= MOST_FAULTS:
            problems.add(self.policies.source, "the search for such rows stopped there.")
        return len(problems) < MOST_FAULTS

    def _take(self, sums: Sums, outcome: Outcome, scenarios: int) -> None:
        tally, positions, rows = outcome.tally, outcome.positions, len(self.policies)
        pairs = (
            (sums.measures, tally.measures),
            (sums.values, tally.values),
            (sums.balances, tally.balances),
        )
        for found, lines in pairs:
            for name, line in lines.items():
                values = outcome.by_policy[line]
                if values.dtype == object:
                    _kept(found, name, rows, dtype=object)[positions] = values
                else:
                    _kept(found, name, rows)[positions] += values / scenarios
        for name, values in outcome.by_scenario.items():
            _kept(sums.by_scenario, name, scenarios)[outcome.scenarios] += values
        if tally.earnings:
            path = outcome.by_period[tally.earnings]
            sums.earnings[: len(path)] += path / scenarios
            sums.rounding += outcome.rounding / scenarios
        for name, line in tally.amounts.items():
            path = outcome.by_period[line]
            _kept(sums.amounts, name, self.horizon + 1)[: len(path)] += path
        years = -(-self.horizon // self.longest.periods_per_year)
        for name, line in tally.flows.items():
            flows = outcome.by_year[line] / scenarios
            kept = _kept(sums.flows, name, (len(self.flow_groups.labels), years + 1))
            kept[outcome.groups, : flows.shape[1]] += flows
        sums.labels |= tally.labels
        sums.findings.take(outcome.findings)

    def one_policy(self, position: int) -> Case:
        policies, chosen = self.policies, np.array([position])
        for cohort in self.cohorts:
            if position in cohort.positions:
                case = policies.case(cohort.shaped, chosen)
                return dated(case, policies.elapsed[chosen]).scenario(0)
        raise InputError(f"{policies.place(chosen)}: the policy has ended, so has nothing to show.")

    def detail(self, lines: Sequence[str]) -> pd.DataFrame:
        """The lines of one policy of each row, by policy, scenario and period of the projection."""
        size = self._work(self.scenarios) * len(lines)
        if size > MAX_DETAIL_VALUES:
            raise InputError(
                f"That is {size:,} values. Ask for fewer lines, policies or scenarios."
            )
        chunks = self._chunks(lambda _: Tally(), self.scenarios, len(lines))
        frames = [_detail(chunk, lines) for chunk in chunks]
        if not frames:
            raise InputError("Every policy has ended, so there is nothing to show.")
        frame = pd.concat(frames).sort_index()
        policy, scenario, period = map(frame.index.get_level_values, range(3))
        labels = self.scenarios.labels if self.scenarios else pd.Index([1])
        frame.index = pd.MultiIndex.from_arrays(
            [self.policies.labels[policy], labels[scenario], period],
            names=["policy", "scenario", self.longest.period_name],
        )
        return frame


def _pieces(cohort: Cohort, tally: Tally, scenarios: int, paths: int) -> Iterator[np.ndarray]:
    """The positions of as many policies at a time as keep every array within bounds."""
    positions, times = cohort.positions, cohort.shaped.periods + 1
    arrays = paths + (1 if scenarios else 0) + (_DEFERRED_ARRAYS if cohort.least_elapsed < 0 else 0)
    width = min(CHUNK_VALUES // (arrays * times + 1), _MOST_COLUMNS)
    size = max(width // max(scenarios, 1), 1)
    runs = max(CHUNK_VALUES // ((len(tally.totals) + 1) * times), 1)
    offsets = tally.offsets(cohort.policies.elapsed[positions])
    for piece in np.split(positions, run_starts(offsets, cohort.groups[positions])[runs::runs]):
        yield from np.array_split(piece, -(-len(piece) // size))


def _kept(
    arrays: dict[str, np.ndarray], name: str, shape: int | tuple[int, int], dtype: type = float
) -> np.ndarray:
    if name not in arrays:
        arrays[name] = np.zeros(shape, dtype)
    return arrays[name]


def _detail(chunk: Chunk, lines: Sequence[str]) -> pd.DataFrame:
    case = chunk.projected()
    names = tuple(case.model.line(name).name for name in lines)
    paths = answer(case, Request(paths=names), chunk.compiled).paths
    periods = np.arange(case.model.first_period, case.periods + 1)
    numbers = chunk.scenarios.positions if chunk.scenarios else [0]
    index = pd.MultiIndex.from_product([chunk.positions, numbers, periods])
    elapsed = np.repeat(chunk.elapsed, chunk.repeats * len(periods))
    from_valuation = index.get_level_values(2).to_numpy() - elapsed
    index = pd.MultiIndex.from_arrays([*map(index.get_level_values, (0, 1)), from_valuation])
    frame = pd.DataFrame({name: paths[name][periods[0] :].T.ravel() for name in names}, index)
    return frame[from_valuation >= (1 if chunk.elapsed[0] > 0 else 0)]
