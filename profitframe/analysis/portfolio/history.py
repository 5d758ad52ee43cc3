"""What a policy in force has behind it that cannot be worked out, and so must be given.

Its past is projected on today's assumptions. That is right for whatever follows from the contract
alone, and for nothing that depends on past returns, prices or numbers in force.
"""

from collections.abc import Iterator
from functools import cached_property

from profitframe.analysis.portfolio.clocks import Clocks
from profitframe.diagnostics import Diagnostic, note, warning
from profitframe.engine.case import Case
from profitframe.engine.facts import Clock, Role, Weight
from profitframe.engine.inputs import Numbers, Text
from profitframe.engine.lines import Kind, Line
from profitframe.engine.model import Model
from profitframe.engine.omission import names_in
from profitframe.engine.portfolio_terms import ELAPSED, Restart
from profitframe.engine.schedule import Part
from profitframe.errors import InputError, Problems
from profitframe.formula.functions import OPERATORS
from profitframe.formula.tree import Apply, Indexed, Node, Period, Range, Ref, Reference
from profitframe.names import listing


def current(line: str) -> str:
    """The column that gives a line's value at the valuation date."""
    return f"current_{line}"


def carried_lines(case: Case) -> list[str]:
    """The user's own lines that carry a value forward, and that the product does not restart."""
    model, terms = case.model, case.product.portfolio
    declared = {*terms.from_valuation, *(restart.line for restart in terms.restarts)}
    own = {line.name for line in case.own_lines if line.formula} & model.items.keys() - declared
    found = set()
    for part, formula in model.formulas.items():
        for ref in formula.references:
            is_earlier = isinstance(ref, Ref) and ref.shift < 0
            if is_earlier and ref.name in own and part.name in model.upstream([ref.name]):
                found.add(ref.name)
    return [name for name in model.items if name in found]


def present_amounts(case: Case) -> set[str]:
    """The names of all the amounts at the valuation date that could be given."""
    names = set(map(current, carried_lines(case)))
    for restart in case.product.portfolio.restarts:
        names.update(_amounts_in(case, restart))
    return names - case.model.dependents.keys()


def _amounts_in(case: Case, restart: Restart) -> list[str]:
    names = names_in([Line(restart.line, restart.value)])
    return [spec.name for spec in case.product.inputs if spec.spare and spec.name in names]


def restarts_of(case: Case) -> list[Restart]:
    """Those that apply, given the amounts that the case has."""
    found = []
    for restart in case.product.portfolio.restarts:
        is_given = all(name in case.given for name in _amounts_in(case, restart))
        if restart.line in case.model.items and is_given:
            found.append(restart)
    own = [name for name in carried_lines(case) if current(name) in case.given]
    return found + [Restart(name, current(name)) for name in own]


def looks_back(model: Model, name: str) -> set[str]:
    """What a line reads over a stretch of time, or at a period, that may lie before this one."""
    references = model.formulas[Part(name)].references
    return {ref.name for ref in references if not _is_now_or_later(ref)}


def _is_now_or_later(reference: Reference) -> bool:
    """The period before counts as now: at the valuation date, it holds the present amounts."""
    if isinstance(reference, Ref):
        return reference.shift >= -1
    if not isinstance(reference, Indexed | Range):
        return False
    start: Node = reference.arguments[0]
    while isinstance(start, Apply) and start.operation is OPERATORS["+"]:
        start = start.arguments[0]
    return start == Period()


class History:
    """Of policies in force that share a case."""

    def __init__(self, case: Case) -> None:
        self._case, self._model = case, case.model
        self._terms = case.product.portfolio
        self._clocks = Clocks(case)
        self._restarted = {restart.line for restart in restarts_of(case)}
        self._own = {line.name for line in case.own_lines if line.formula or line.opening}
        self._carried = set(carried_lines(case)) - self._restarted
        self._feeds_value = self._model.upstream([self._model.earnings])

    def refuse_unknowns(self) -> None:
        case, problems = self._case, Problems()
        survivors = self._terms.survivors
        is_carried = survivors in self._model.precedents.get(survivors, ())
        if not (is_carried and self._model.has_opening(survivors)):
            raise InputError(
                f"A policy in force needs a line {survivors} that carries the share of policies "
                f"forward, such as {survivors}[t-1] * (1 - q), opening at 1. Add one; or make the "
                "duration an input of your own formulas."
            )
        if ELAPSED in self._model.dependents or ELAPSED in self._model.lines:
            raise InputError(f"A portfolio needs the name {ELAPSED} for itself. Rename yours.")
        for restart in self._terms.restarts:
            is_missing = restart.line in self._model.items.keys() - self._restarted
            if is_missing and (not restart.moved_by or any(map(self._is_set, restart.moved_by))):
                problems.add("", _wanting(listing(_amounts_in(case, restart), "and")))
        for name in self._unknown:
            if name in self._feeds_value:
                problems.add(self._model.lines[name].place, self._fault(name))
        problems.raise_any()

    def _is_set(self, name: str) -> bool:
        value, default = self._case.value(name), self._case.spec(name).default
        if isinstance(value, Numbers) and name not in self._model.lines:
            return bool((value.values != default).any())
        return not isinstance(value, Text) or value.text != default

    @cached_property
    def _unknown(self) -> list[str]:
        """The user's lines that depend on a past which nobody has given."""
        model, clocks = self._model, self._clocks
        lost = model.downstream([*self._restarted, *clocks.lines, *clocks.varying, model.earnings])
        found = []
        for name in model.items:
            if name not in self._own or name in clocks.lines:
                continue
            is_per_policy_issued = self._case.meanings.weight(name) is Weight.ISSUED
            is_carried_from_it = name in self._carried and (name in lost or is_per_policy_issued)
            if is_carried_from_it or not lost.isdisjoint(looks_back(model, name)):
                found.append(name)
        return found

    def _fault(self, name: str) -> str:
        if name in self._carried:
            return (
                f"{name} carries a value forward from a past that is not known. "
                f"{_wanting(current(name))} If it starts from the valuation date, type "
                f"{Clock.PROJECTION.value} beside it, in a column headed Runs by."
            )
        return (
            f"{name} uses periods before the valuation date, which are not known for a policy in "
            "force. Make it an input, with a column of the policies, or let it look only ahead."
        )

    @cached_property
    def unreliable(self) -> set[str]:
        """Lines whose values in force would mean nothing."""
        return self._model.downstream(self._unknown)

    def remarks(self, shown: set[str]) -> Iterator[Diagnostic]:
        """`shown` is what would be reported: results and amounts."""
        for name in self._unknown:
            if not shown.isdisjoint(self._model.downstream([name])):
                message = f"{self._fault(name)} Until then it is left out."
                yield warning(message, self._model.lines[name].place)
        from_issue = []
        for name in filter(self._counts_time, self._model.items):
            is_a_basis = self._case.meanings.role(name) in (Role.PRICING, Role.VALUATION)
            is_settled = is_a_basis or self._clocks.is_stated(name)
            if is_settled or not any(map(self._clocks.is_economic, self._model.precedents[name])):
                from_issue.append(name)
                continue
            yield warning(
                f"{name} counts time from issue, but uses an economic assumption.",
                self._model.lines[name].place,
                f"Under Runs by, type {Clock.POLICY.value} or {Clock.PROJECTION.value}.",
            )
        if from_issue:
            yield note(f"Of your own lines, these count time from issue: {', '.join(from_issue)}.")

    def _counts_time(self, name: str) -> bool:
        """Whether it is the user's, reaches the earnings, and depends on the time since issue."""
        if name not in self._own & self._clocks.by_policy_year or name in self._restarted:
            return False
        model = self._model
        counters = [used for used in model.precedents[name] if self._is_a_counter(used)]
        uses_time = Period() in model.formulas[Part(name)].nodes or bool(counters)
        return uses_time or name in self._carried

    def _is_a_counter(self, name: str) -> bool:
        """Such as the policy year: a whole number that is worked out from `t`."""
        line = self._model.items.get(name)
        is_whole = line is not None and line.kind is Kind.WHOLE
        return is_whole and Period() in self._model.formulas[Part(name)].nodes


def _wanting(column: str) -> str:
    return f"A policy in force needs {column}, its amount at the valuation date. Add that column."
