"""Policies that can be the scenarios of one case: of one shape, and all in force or all not."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from profitframe.analysis.portfolio.chunks import run_starts
from profitframe.analysis.portfolio.clocks import Clocks
from profitframe.analysis.portfolio.components import is_discounted_as_declared
from profitframe.analysis.portfolio.dating import untested
from profitframe.analysis.portfolio.history import History
from profitframe.analysis.portfolio.policies import Policies
from profitframe.analysis.portfolio.records import Positions
from profitframe.analysis.portfolio.tally import Tally, amounts_of, results_of
from profitframe.diagnostics import Diagnostic, note
from profitframe.engine.case import Case
from profitframe.errors import InputError, Problems
from profitframe.names import listing

_SHORT_RUN = 40


@dataclass(frozen=True, eq=False)
class Cohort:
    policies: Policies
    groups: np.ndarray
    """Of all the policies."""
    shaped: Case
    positions: Positions
    """In order of group and then of duration, so that those added together are neighbours."""

    @cached_property
    def case(self) -> Case:
        return self.policies.case(self.shaped, self.positions)

    @cached_property
    def least_elapsed(self) -> int:
        return int(self.policies.elapsed[self.positions].min())

    @property
    def is_in_force(self) -> bool:
        return self.least_elapsed > 0

    @property
    def horizon(self) -> int:
        """The periods from the valuation date until the last of them ends."""
        return self.shaped.periods - self.least_elapsed

    @cached_property
    def _is_scattered(self) -> bool:
        """Policies of one duration are cheaper to add first and move after, unless they are few."""
        runs = run_starts(self.policies.elapsed[self.positions], self.groups[self.positions])
        return self.is_in_force and len(self.positions) < _SHORT_RUN * len(runs)

    @cached_property
    def _history(self) -> History:
        return History(self.case)

    @property
    def unreliable(self) -> set[str]:
        """The lines that would need a past which is not known."""
        return self._history.unreliable if self.is_in_force else set()

    def refuse_unknowns(self) -> None:
        if not self.least_elapsed:
            return
        model, terms, problems = self.case.model, self.case.product.portfolio, Problems()
        if not is_discounted_as_declared(self.case):
            raise InputError(
                f"A duration needs a model whose NPV is its profit times {terms.discount}, with no "
                "formula of your own in between. For any other, make the duration an input of "
                "your formulas, or map its column to nothing."
            )
        for name, reason in terms.not_by_policy.items():
            if name in self.policies.columns and name in model.inputs:
                problems.add("", f"{name} cannot be a column beside a duration: {reason}.")
        with problems.gathering():
            Clocks(self.case).refuse_repricing()
        if self.is_in_force:
            with problems.gathering():
                self._history.refuse_unknowns()
            for name, amounts in self.policies.present.items():
                blank = self.positions[np.isnan(amounts.values[0, self.positions])]
                for row in self.policies.rows[np.sort(blank)]:
                    fault = f"{name} is blank, but the policy is in force. Type its amount."
                    problems.add(f"{self.policies.source}, row {row}", fault)
        problems.raise_any()

    def tally(self, measures: bool = False, parts: bool = False, amounts: bool = False) -> Tally:
        """With `parts` come the components and the checks."""
        case, tally = self.case, Tally(self.least_elapsed, self._is_scattered)
        unreliable = self.unreliable
        if measures:
            tally.add_measures(case, unreliable & set(results_of(case)))
        if parts:
            tally.add_components(case)
            tally.add_conditions(case, untested(case) if self.is_in_force else ())
            if self.is_in_force:
                tally.add_balances(case)
        if amounts:
            tally.add_amounts(case, unreliable)
        return tally

    def remarks(self) -> Iterator[Diagnostic]:
        if self.least_elapsed:
            yield from Clocks(self.case).remarks()
        if self.is_in_force:
            yield from self._history.remarks({*amounts_of(self.case), *results_of(self.case)})
            if names := untested(self.case):
                names_text = listing(names, "and")
                yield note(f"Not tested in force, as spanning the whole term: {names_text}.")


def cohorts_of(policies: Policies, groups: np.ndarray) -> list[Cohort]:
    """A policy at or past its term is in none."""
    cohorts, problems = [], Problems()
    for shaped, positions in policies.shapes:
        ordered = positions[np.lexsort((policies.elapsed[positions], groups[positions]))]
        elapsed = policies.elapsed[ordered]
        for chosen in (elapsed < 0, elapsed == 0, (elapsed > 0) & (elapsed < shaped.periods)):
            if chosen.any():
                cohorts.append(Cohort(policies, groups, shaped, ordered[chosen]))
                with problems.gathering():
                    cohorts[-1].refuse_unknowns()
    problems.raise_any()
    return cohorts
