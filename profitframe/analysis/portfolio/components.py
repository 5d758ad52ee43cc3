"""The parts of a policy's value: premiums, claims, expenses and the rest."""

from collections.abc import Iterable
from dataclasses import replace

from profitframe.analysis.statement import Item, Term, items_of
from profitframe.engine.case import Case
from profitframe.engine.facts import Timing
from profitframe.engine.lines import Line
from profitframe.engine.schedule import Span
from profitframe.formula.render import leaf_text
from profitframe.formula.tree import Ref

TIMING = Line("timing", "", "Wait until each period's end")
"""Earnings are discounted from a period's end, and what falls at its start from its start."""
OTHER = Line("other", "", "Other")


def components_of(case: Case) -> list[Line]:
    """Amounts per policy issued, signed so that they add up to the earnings."""
    if not is_discounted_as_declared(case):
        return []
    if declared := case.product.portfolio.components:
        return [*declared, *_left_over(case, declared)]
    items, weight = items_of(case) or ([], None)
    if components := [_component(case, item, weight) for item in items if item.terms]:
        return components
    earnings = case.model.lines[case.model.earnings]
    return [_as_one(earnings)]


def _as_one(line: Line) -> Line:
    return Line(line.name, line.name, line.label or line.name, opening=line.opening and line.name)


def _own(case: Case) -> set[str]:
    changed = {line.name for line in case.own_lines if line.formula or line.opening}
    return changed | {line.adds_to.lstrip("+- ") for line in case.own_lines}


def is_discounted_as_declared(case: Case) -> bool:
    """Whether the NPV is sure to be the sum of the earnings times the product's discount line."""
    model, npv = case.model, case.model.measures.get("npv")
    if npv is None or case.product.portfolio.discount not in model.items:
        return False
    on_the_way = model.upstream([npv.line]) - model.upstream([model.earnings])
    discounting = model.upstream([case.product.portfolio.discount])
    return _own(case).isdisjoint(on_the_way - discounting)


def _left_over(case: Case, declared: Iterable[Line]) -> list[Line]:
    """Whatever the user's own formulas have brought into the earnings."""
    earnings = case.model.earnings
    if _own(case).isdisjoint(case.model.upstream([earnings])):
        return []
    formula = earnings + "".join(f" - ({line.formula})" for line in declared)
    opening = earnings + "".join(f" - ({line.opening})" for line in declared if line.opening)
    return [replace(OTHER, formula=formula, opening=opening)]


def _component(case: Case, item: Item, weight: Ref | None) -> Line:
    formula = _signed_sum(term for term in item.terms if term.span is Span.BODY) or "0"
    opening = _signed_sum(term for term in item.terms if term.span is Span.OPENING)
    if weight:
        formula = f"({formula}) * {leaf_text(weight)}"
    # A discount factor of the user's own may already be for the start of its period.
    can_tell = item.name in case.model.items and case.product.portfolio.discount not in _own(case)
    is_at_start = can_tell and case.meanings.timing(item.name) is Timing.START
    timing = Timing.START if is_at_start else None
    return Line(item.name, formula, item.label, opening=opening, timing=timing)


def _signed_sum(terms: Iterable[Term]) -> str:
    signed = (f"{'+' if term.sign > 0 else '-'} {term.name}" for term in terms)
    return " ".join(signed).removeprefix("+ ")
