"""Lines added to a model so that one pass over the policies gives all that a portfolio reports.

No path is kept for any one policy. Each figure is either the last value of a line, or a line's sum
over policies.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from profitframe.analysis.portfolio.components import TIMING, components_of
from profitframe.analysis.portfolio.dating import IS_PAST
from profitframe.analysis.review import terms_of
from profitframe.engine.case import Case
from profitframe.engine.facts import Timing, Weight
from profitframe.engine.lines import Caution, Kind, Line
from profitframe.engine.portfolio_terms import ELAPSED

_PREFIX = "portfolio_tally_"


class Watch(NamedTuple):
    """The lines that hold a check's greatest difference, and the greatest of its terms."""

    difference: str
    size: str


@dataclass
class Tally:
    """Each mapping goes from the name that is reported to that of the line which holds it."""

    elapsed: int = 0
    """That of any of the policies, since only its sign matters."""
    is_moved: bool = False
    """The lines to be added count time from the valuation date, and not from issue."""
    lines: list[Line] = field(default_factory=list)
    measures: dict[str, str] = field(default_factory=dict)
    """By the name of a line that a measure reads."""
    values: dict[str, str] = field(default_factory=dict)
    """The present value of each component."""
    balances: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    """Of the components and the balances."""
    checks: dict[str, Watch] = field(default_factory=dict)
    cautions: dict[str, str] = field(default_factory=dict)
    earnings: str = ""
    flows: dict[str, str] = field(default_factory=dict)
    """Each component's cash flow, to be added over policies."""
    amounts: dict[str, str] = field(default_factory=dict)
    """Each amount per policy issued, to be added over policies."""
    held: set[str] = field(default_factory=set)
    """The lines of `amounts` that a policy in force already has at the valuation date."""

    @property
    def finals(self) -> tuple[str, ...]:
        names = [name for watch in self.checks.values() for name in watch]
        for group in (self.measures, self.values, self.balances, self.cautions):
            names += group.values()
        return tuple(dict.fromkeys(names))

    @property
    def totals(self) -> tuple[str, ...]:
        names = (self.earnings, *self.flows.values(), *self.amounts.values())
        return tuple(dict.fromkeys(filter(None, names)))

    def offsets(self, elapsed: np.ndarray) -> np.ndarray:
        """For each policy, the time in the lines to be added that is the valuation date."""
        return np.zeros_like(elapsed) if self.is_moved else elapsed

    def _add(self, formula: str, opening: str = "", may_fail: bool = False) -> str:
        """In the formula, `@` stands for the new line's name."""
        name = f"{_PREFIX}{len(self.lines)}"
        line = Line(name, formula.replace("@", name), opening=opening, may_fail=may_fail)
        self.lines.append(line)
        return name

    def _to_total(self, case: Case, name: str) -> str:
        if not self.is_moved:
            return name
        if name in case.model.lines and case.model.lines[name].closing:
            name = self._add(name)  # so that it is 0 after the last period
        return self._add(f"{name}[t + {ELAPSED}]", f"{name}[{ELAPSED}]")

    def add_measures(self, case: Case, left_out: Collection[str] = ()) -> None:
        model = case.model
        self.earnings = model.earnings and self._to_total(case, model.earnings)
        for name, measure in model.measures.items():
            if name in ("npv", "profit_margin") or name in results_of(case):
                lines = (line for line in (measure.line, measure.per) if line)
                self.measures |= {line: line for line in lines if line not in left_out}

    def add_components(self, case: Case) -> None:
        terms, elapsed = case.product.portfolio, self.elapsed
        discount, at_start = terms.discount, []
        for part in components_of(case):
            formula = f"IF({IS_PAST}, 0, {part.formula})" if elapsed > 0 else part.formula
            flow = self._add(formula, part.opening if elapsed <= 0 else "")
            factor = discount
            if part.timing is Timing.START:
                factor = f"{discount}[t-1]"
                at_start.append(flow)
            opening = f"{flow} * {discount}" if elapsed < 0 else flow
            self.flows[part.name] = self._to_total(case, flow)
            self.values[part.name] = self._add(f"@[t-1] + {flow} * {factor}", opening)
            self.labels[part.name] = terms.labels.get(part.name, part.label)
        if at_start:
            waiting = f"({' + '.join(at_start)}) * ({discount} - {discount}[t-1])"
            self.values[TIMING.name] = self._add(f"@[t-1] + {waiting}")
            self.labels[TIMING.name] = TIMING.label

    def add_balances(self, case: Case) -> None:
        terms = case.product.portfolio
        for name in terms.balances:
            if name in case.model.items:
                self.balances[name] = self._add(f"{name}[{ELAPSED}]")
                self.labels[name] = terms.labels.get(name, case.model.items[name].label)

    def add_amounts(self, case: Case, left_out: Collection[str] = ()) -> None:
        meanings, model = case.meanings, case.model
        for name in amounts_of(case):
            multiplier = meanings.multiplier(name)
            if multiplier is None or name in left_out:
                continue
            weighted = name
            if multiplier != "1":
                opening = name if model.has_opening(name) else ""
                weighted = self._add(f"{name} * ({multiplier})", opening)
            self.amounts[name] = self._to_total(case, weighted)
            is_of_survivors = meanings.weight(name) in (Weight.END, Weight.ISSUED)
            if meanings.kind(name) is Kind.BALANCE and is_of_survivors:
                self.held.add(self.amounts[name])

    def add_conditions(self, case: Case, left_out: Collection[str] = ()) -> None:
        model, program = case.model, case.program
        for check in model.checks:
            if check.name in left_out:
                continue
            size = f"ABS({check.name})"
            difference = self._add(f"MAX(@[t-1], {size})", size, check.name in program.may_fail)
            numeric = set(terms_of(model, check)) - program.may_fail - program.textual
            sizes = "".join(f", ABS({name})" for name in sorted(numeric))
            self.checks[check.name] = Watch(difference, self._add(f"MAX(@[t-1]{sizes})", "1"))
        for caution in model.of_type(Caution):
            self.cautions[caution.name] = self._add(f"IF({caution.name}, @[t-1], 1)")


def amounts_of(case: Case) -> list[str]:
    """The lines that are money over time, and have a number in every period."""
    unfit = {*case.totals, *case.program.textual, *case.program.may_fail}
    return [name for name in case.meanings.amounts if name not in unfit]


def results_of(case: Case) -> list[str]:
    """The measures to give besides those of profit: the product's, and the user's own."""
    own = [line.name for line in case.own_lines if line.is_result]
    return [
        name for name in (*case.product.portfolio.measures, *own) if name in case.model.measures
    ]


def adds_up(case: Case, result: str) -> bool:
    """Whether the sum of a result over policies means anything."""
    if result in case.product.portfolio.measures:
        return True
    meanings = case.meanings
    if not meanings.is_amount(result) or result in case.program.textual:
        return False
    stated = next(line.weight for line in case.own_lines if line.name == result)
    is_one_figure = result in case.program.steady and not stated
    return is_one_figure or meanings.weight(result) is Weight.ISSUED
