"""Some policies under some scenarios: a piece of work that any process can do by itself."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple
from uuid import UUID, uuid4

import numpy as np
import pandas as pd

from profitframe.analysis.changes import held
from profitframe.analysis.portfolio.dating import dated, with_lines
from profitframe.analysis.portfolio.records import Positions
from profitframe.analysis.portfolio.scrutiny import Findings, scrutinised
from profitframe.analysis.portfolio.tally import Tally
from profitframe.analysis.review import roundings_in
from profitframe.analysis.scenarios import Scenarios
from profitframe.engine.backends import answer_with_totals
from profitframe.engine.case import Case
from profitframe.engine.data import Request
from profitframe.engine.inputs import TERM, Numbers, Value
from profitframe.engine.product import Product
from profitframe.engine.totals import Sums, Totals
from profitframe.errors import InputError
from profitframe.formula.functions import Array

MOST_FAULTS = 40
_RECEIVED: dict[UUID, Product] = {}


@cache
def _token(product: Product) -> UUID:
    return uuid4()


@dataclass(frozen=True, eq=False)
class Chunk:
    case: Case
    """With a scenario for each policy, as if all were issued at time 0."""
    positions: Positions
    counts: Array
    elapsed: np.ndarray
    groups: np.ndarray
    tally: Tally
    scenarios: Scenarios | None
    compiled: bool

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "product": _token(self.case.product)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A worker keeps models and kernels by product, so its copies of one must become one."""
        product = _RECEIVED.setdefault(state.pop("product"), state["case"].product)
        vars(self).update(state, case=replace(state["case"], product=product))

    @property
    def repeats(self) -> int:
        return len(self.scenarios) if self.scenarios else 1

    def part(self, policies: slice) -> "Chunk":
        assert self.case.index is not None
        given = _by_policy(self.case, np.arange(self.case.scenarios)[policies])
        case = replace(self.case, given=given, index=self.case.index[policies])
        arrays = (self.positions, self.counts, self.elapsed, self.groups)
        positions, counts, elapsed, groups = (array[policies] for array in arrays)
        return replace(
            self, case=case, positions=positions, counts=counts, elapsed=elapsed, groups=groups
        )

    def projected(self) -> Case:
        """Every policy at its duration under every scenario, with the scenario changing faster."""
        if not self.scenarios:
            return dated(self.case, self.elapsed)
        simulated = self.scenarios.moving
        case = held(self.case, dated(self.case, self.elapsed), simulated)
        given = _by_policy(case, np.repeat(np.arange(case.scenarios), self.repeats))
        for name, drawn in self.scenarios.draw(self._long_enough()).items():
            given[name] = replace(drawn, values=np.tile(drawn.values, case.scenarios))
        assert case.index is not None
        index = pd.MultiIndex.from_product([case.index, self.scenarios.labels])
        crossed = replace(case, given=given, index=index)
        return dated(crossed, np.repeat(self.elapsed, self.repeats), simulated)

    def _long_enough(self) -> Case:
        """One policy, whose term lasts until the last of the future new business has ended."""
        case = self.case.scenario(0)
        if self.elapsed[0] >= 0:
            return case
        given = {
            name: replace(value, carries_on=True) if isinstance(value, Numbers) else value
            for name, value in case.given.items()
        }
        years_to_wait = -(self.elapsed.min() // case.periods_per_year)
        return replace(case, given={**given, TERM.name: Numbers.single(case.term + years_to_wait)})


def _by_policy(case: Case, chosen: np.ndarray) -> dict[str, Value]:
    given = dict(case.given)
    for name, value in given.items():
        if isinstance(value, Numbers) and value.values.shape[1] > 1:
            given[name] = replace(value, values=value.values[:, chosen])
    return given


class Outcome(NamedTuple):
    positions: Positions
    scenarios: slice
    by_policy: dict[str, np.ndarray]
    """The last value of each line in the tally, summed over the scenarios."""
    by_scenario: dict[str, Array]
    """That of each line behind a measure, summed over the policies."""
    by_period: dict[str, Array]
    """The earnings and amounts from the valuation date, summed over policies and scenarios."""
    groups: np.ndarray
    by_year: dict[str, Array]
    """Each component's cash flow likewise, with a row for each of `groups`."""
    rounding: float
    """What rounding may have left in the earnings."""
    findings: Findings
    tally: Tally


class Faults(NamedTuple):
    messages: list[str]


def run_chunk(chunk: Chunk) -> Outcome | Faults:
    try:
        return _project(chunk)
    except InputError as error:
        messages = []
        for message in _faults(chunk):
            messages.append(message)
            if len(messages) == MOST_FAULTS:
                break
        return Faults(messages or list(error.problems))


def _faults(chunk: Chunk) -> Iterator[str]:
    """Those of each policy in a chunk that fails, found by halving it."""
    middle = len(chunk.positions) // 2
    for half in (slice(middle), slice(middle, None)) if middle else (slice(None),):
        part = chunk.part(half)
        try:
            _project(part)
        except InputError as error:
            yield from _faults(part) if len(part.positions) > 1 else error.problems


def _project(chunk: Chunk) -> Outcome:
    tally, policies = chunk.tally, len(chunk.positions)
    case = chunk.projected()
    starts = run_starts(tally.offsets(chunk.elapsed), chunk.groups)
    weights = np.repeat(chunk.counts, chunk.repeats)
    found, sums = answer_with_totals(
        with_lines(case, tally.lines),
        Request(tally.finals),
        Totals(tally.totals, weights, starts * chunk.repeats),
        chunk.compiled,
    )
    by_policy, by_scenario = {}, {}
    for name in (*tally.measures.values(), *tally.values.values(), *tally.balances.values()):
        values = found.finals[name].reshape(policies, -1)
        if name in case.program.textual:
            by_policy[name] = np.array([case.shown(each) for each in values[:, 0]], dtype=object)
            continue
        by_policy[name] = values.sum(axis=1)
        if name in tally.measures:
            by_scenario[name] = np.einsum("p,ps->s", chunk.counts, values)
    groups, by_time = _from_valuation(chunk, starts, sums)
    first = chunk.scenarios.positions.start if chunk.scenarios else 0
    wanted = filter(None, (tally.earnings, *tally.amounts.values()))
    return Outcome(
        chunk.positions,
        slice(first, first + chunk.repeats),
        by_policy,
        by_scenario,
        {name: by_time[name].sum(axis=0) for name in wanted},
        groups,
        {name: _by_years(by_time[name], case.periods_per_year) for name in tally.flows.values()},
        float((roundings_in(case, case.model.earnings) * weights).sum()),
        scrutinised(case, tally, found.finals, np.repeat(chunk.positions, chunk.repeats)),
        tally,
    )


def run_starts(offsets: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Where each run begins of policies that can be added together period by period."""
    changes = (np.diff(offsets) != 0) | (np.diff(groups) != 0)
    return np.flatnonzero(np.concatenate([[True], changes]))


def _from_valuation(chunk: Chunk, starts: np.ndarray, sums: Sums) -> tuple[np.ndarray, Sums]:
    """The groups that the runs are of, and each line by group and period of the projection."""
    groups, rows = np.unique(chunk.groups[starts], return_inverse=True)
    if not sums:
        return groups, {}
    times = chunk.case.periods - chunk.elapsed.min() + 1
    moved = np.zeros((len(groups), len(sums), times))
    runs, offsets = np.stack(list(sums.values()), axis=1), chunk.tally.offsets(chunk.elapsed)
    for run, row, offset in zip(runs, rows, offsets[starts], strict=True):
        wait, to_come = max(-offset, 0), run[:, max(offset, 0) :][:, :times]
        moved[row, :, wait : wait + to_come.shape[1]] += to_come
    by_name = dict(zip(sums, moved.swapaxes(0, 1), strict=True))
    if chunk.elapsed[0] > 0:
        for name in by_name.keys() - chunk.tally.held:
            by_name[name][:, 0] = 0  # a flow of the period just ended
    return groups, by_name


def _by_years(flows: Array, per_year: int) -> Array:
    """Along the last axis: time 0, and then the sum of each year's periods."""
    return np.add.reduceat(flows, [0, *range(1, flows.shape[-1], per_year)], axis=-1)
