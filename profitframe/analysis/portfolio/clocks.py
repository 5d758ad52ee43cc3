"""What runs from the valuation date, where all else runs from each policy's issue."""

from collections.abc import Collection, Iterator
from functools import cached_property

from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.case import Case
from profitframe.engine.facts import Clock, Role
from profitframe.engine.graph import reachable
from profitframe.engine.inputs import Numbers
from profitframe.engine.schedule import Part
from profitframe.errors import Problems
from profitframe.formula.tree import Period, Ref
from profitframe.names import listing


class Clocks:
    def __init__(self, case: Case, simulated: Collection[str] = ()) -> None:
        """Scenarios start at the valuation date, whichever input they are for."""
        self._case, self._model = case, case.model
        self._simulated = simulated

    def is_economic(self, name: str) -> bool:
        clock = self._case.meanings.clock(name)
        if name in self._case.product.portfolio.economic and not self.is_stated(name):
            clock = Clock.PROJECTION
        return name in self._simulated or clock is Clock.PROJECTION

    def is_stated(self, name: str) -> bool:
        return any(line.name == name and line.clock for line in self._case.own_lines)

    @cached_property
    def inputs(self) -> list[str]:
        """Those that run by projection year, and are given for more than one year or period."""
        economic = filter(self.is_economic, self._model.inputs)
        return [name for name in economic if len(self._case.cells(name).values) > 1]

    @cached_property
    def varying(self) -> list[str]:
        """Those whose figures do change."""
        return [name for name in self.inputs if _changes(self._case.cells(name))]

    @cached_property
    def lines(self) -> list[str]:
        """The lines in whose formulas `t` counts from the valuation date."""
        terms = self._case.product.portfolio
        by_policy = self._model.downstream(restart.line for restart in terms.restarts)
        declared = set(terms.from_valuation)
        for index in terms.basis_indices:
            if index.may_follow and self._follows(index.amount) and self._follows(index.inflation):
                declared.add(index.line)
        found = []
        for name in self._model.items:
            if name in by_policy:
                continue
            if name in declared or (self.is_economic(name) and self._counts_time(name)):
                found.append(name)
        return found

    def _follows(self, name: str) -> bool:
        line = self._model.lines.get(name)
        return line is not None and line.formula == self._case.spec(name).follows

    def _counts_time(self, name: str) -> bool:
        """If not, a line is right wherever its inputs are, each on its own clock."""
        formula = self._model.formulas[Part(name)]
        for reference in formula.references:
            if not isinstance(reference, Ref) or reference.shift:
                return True
            is_moving = reference.name not in self._case.program.steady
            is_a_line = reference.name in self._model.lines
            if is_a_line and is_moving and not self.is_economic(reference.name):
                return True
        return Period() in formula.nodes

    @cached_property
    def by_policy_year(self) -> set[str]:
        """What reaches the earnings other than by way of `lines`."""
        precedents = {n: uses for n, uses in self._model.precedents.items() if n not in self.lines}
        return reachable([self._model.earnings], precedents) - set(self.lines)

    def refuse_repricing(self) -> None:
        """Today's rates must not reprice a policy that was sold, or will be, at another time."""
        model, problems = self._model, Problems()
        terms = self._case.product.portfolio
        moving = [*self.varying, *(name for name in self.lines if name not in terms.from_valuation)]
        for spec in self._case.product.inputs:
            is_a_basis = spec.role in (Role.PRICING, Role.VALUATION) and spec.clock is Clock.POLICY
            if not is_a_basis or spec.name not in model.lines.keys() & self.by_policy_year:
                continue
            if followed := [name for name in moving if name in model.upstream([spec.name])]:
                problems.add(
                    "",
                    f"{spec.name} runs by policy year, so it cannot follow {followed[0]}, which "
                    f"varies from the valuation date. Give {spec.name} a value of its own.",
                )
        for name in set(terms.from_valuation) & model.items.keys() - set(self.lines):
            fault = f"{name} runs from the valuation date, so cannot depend on a policy's state."
            problems.add(model.lines[name].place, f"{fault} Simplify its formula.")
        problems.raise_any()

    def remarks(self) -> Iterator[Diagnostic]:
        case = self._case
        for index in case.product.portfolio.basis_indices:
            rates = self._model.upstream([index.inflation]) & set(self._model.inputs)
            is_inflated = any(case.cells(name).values.any() for name in rates)
            if index.line in self.by_policy_year and self._follows(index.amount) and is_inflated:
                yield warning(
                    f"{index.amount} follows {case.spec(index.amount).follows}, which is in "
                    "today's money, but its basis inflates it from issue.",
                    remedy=f"Give {index.amount} as it was at issue.",
                )
        unsettled = [
            name
            for name in self._model.inputs
            if name in self.by_policy_year
            if case.meanings.clock(name) is None and _changes(case.cells(name))
        ]
        if unsettled:
            yield warning(
                f"The years of {listing(unsettled, 'and')} are taken to count from issue.",
                remedy="Give each a row on the Formulas sheet, with no formula, and under Runs by "
                f"type {Clock.POLICY.value} or {Clock.PROJECTION.value}.",
            )


def _changes(value: Numbers) -> bool:
    return bool((value.values != value.values[:1]).any())
