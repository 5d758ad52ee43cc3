"""The way from premium to profit signature, read from the formulas of the product's totals.

A total's own formula gives its terms and their signs. So a line that the user adds to a total gets
a column of its own, and the columns always add up.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from profitframe.analysis.projection import Projection, rolled_up
from profitframe.engine.case import Case
from profitframe.engine.schedule import Part, Span
from profitframe.formula.functions import NEGATE, OPERATORS, Array
from profitframe.formula.tree import Apply, Node, Number, Ref

OTHER = "Other"
NIL = "Nil items"


class Term(NamedTuple):
    """A line added or taken away, at time 0 or in every period."""

    name: str
    sign: int
    span: Span

    def negated(self) -> "Term":
        return self._replace(sign=-self.sign)


class Item(NamedTuple):
    """A column: the sum of some terms, or with none the subtotal of the columns before it."""

    label: str
    terms: tuple[Term, ...] = ()
    name: str = ""
    """That of its line."""


@dataclass(frozen=True)
class Statement:
    projection: Projection
    items: Sequence[Item]
    weight: Ref | None
    """What turns a period's amounts into amounts per policy issued, unless they are already."""

    def by_year(self, terms: Sequence[Term]) -> Array:
        """Their sum per policy issued, from time 0."""
        total = np.zeros(self.projection.case.periods + 1)
        for term in terms:
            amounts = term.sign * self.projection.series(term.name)
            if term.span is Span.OPENING:
                total[0] += amounts[0]
            else:
                total[1:] += amounts[1:] * self.weights()
        return rolled_up(total, "sum", self.projection.case.periods_per_year)

    def weights(self) -> Array:
        """By period, from period 1."""
        if not self.weight:
            return np.ones(self.projection.case.periods)
        path = self.projection.series(self.weight.name)
        return path[:-1] if self.weight.shift else path[1:]

    def with_nil_items_together(self) -> "Statement":
        """Items that are 0 throughout share a column, which an edit can still fill."""
        items: list[Item] = []
        nil: list[Item] = []
        for item in [*self.items, None]:
            if item and item.terms and not self.by_year(item.terms).any():
                nil.append(item)
                continue
            if not item or not item.terms:
                terms = tuple(term for each in nil for term in each.terms)
                items += [Item(NIL, terms)] if len(nil) > 1 else nil
                nil = []
            if item:
                items.append(item)
        return Statement(self.projection, items, self.weight)


def statement_of(projection: Projection) -> Statement | None:
    found = items_of(projection.case)
    if not found or not np.isfinite(projection.series(projection.model.earnings)).all():
        return None
    return Statement(projection, *found).with_nil_items_together()


def items_of(case: Case) -> tuple[list[Item], Ref | None] | None:
    """The columns and their weight, if the earnings are a declared total or that times a weight."""
    model = case.model
    totals = [name for name in case.product.statement if _is_series(case, name)]
    if not (start := _weighted_total(case, totals)):
        return None
    total, weight = start
    terms = [Term(total, 1, Span.BODY)]
    if model.first_period == 0:
        if weight and model.formulas[Part(model.earnings, Span.OPENING)].root != Ref(total):
            return None
        terms.append(Term(total, 1, Span.OPENING))
    items = _opened(case, totals, terms, leads=True)
    return (items, weight) if len(items) > 1 else None


def _weighted_total(case: Case, totals: Sequence[str]) -> tuple[str, Ref | None] | None:
    model = case.model
    if model.earnings in totals:
        return model.earnings, None
    if not totals or model.earnings not in model.items:
        return None
    root = model.formulas[Part(model.earnings)].root
    if not isinstance(root, Apply) or root.operation is not OPERATORS["*"]:
        return None
    for total, weight in (root.arguments, root.arguments[::-1]):
        if not isinstance(total, Ref) or not isinstance(weight, Ref):
            break
        looks_back = weight.shift == -1 and model.first_period == 0
        is_weight = _is_series(case, weight.name) and (looks_back or not weight.shift)
        if total.name in totals and not total.shift and is_weight:
            return total.name, weight
    return None


def _opened(case: Case, totals: Sequence[str], whole: Sequence[Term], leads: bool) -> list[Item]:
    """The columns of one total. If it `leads`, no column stands before them."""
    by_line: dict[str, list[Term]] = {}
    left_over: list[Term] = []
    for term in whole:
        parts, has_more = _terms_of(case, term)
        for part in parts:
            by_line.setdefault(part.name, []).append(part)
        if has_more:
            left_over += [term, *(part.negated() for part in parts)]

    # What falls only at time 0 follows the first term, which is what the premium comes through.
    names = list(by_line)
    names[1:] = sorted(names[1:], key=lambda name: by_line[name][0].span is Span.BODY)
    items: list[Item] = []
    for name in names:
        line, terms = case.model.items[name], by_line[name]
        if name not in totals:
            items.append(Item(line.label or name, tuple(terms), name))
            continue
        is_first = leads and not items
        items += _opened(case, totals, terms, is_first)
        if is_first and line.ruled and all(term.sign > 0 for term in terms):
            items.append(Item(line.label or name, name=name))
    if left_over:
        items.append(Item(OTHER, tuple(left_over), "other"))
    return items


def _terms_of(case: Case, total: Term) -> tuple[list[Term], bool]:
    """The lines that a total adds and takes away, and whether it has anything else in it."""
    formula = case.model.formulas.get(Part(total.name, total.span))
    pending: list[tuple[int, Node]] = [(total.sign, formula.root)] if formula else []
    terms, has_more = [], False
    while pending:
        sign, node = pending.pop()
        operation = node.operation if isinstance(node, Apply) else None
        if isinstance(node, Apply) and operation is NEGATE:
            pending.append((-sign, node.arguments[0]))
        elif isinstance(node, Apply) and operation in (OPERATORS["+"], OPERATORS["-"]):
            left, right = node.arguments
            pending.append((sign if operation is OPERATORS["+"] else -sign, right))
            pending.append((sign, left))
        elif isinstance(node, Ref) and not node.shift and _is_series(case, node.name):
            if total.span is Span.BODY or case.model.has_opening(node.name):
                terms.append(Term(node.name, sign, total.span))
        elif node != Number(0):
            has_more = True
    return terms, has_more


def _is_series(case: Case, name: str) -> bool:
    return name in case.model.items and name not in case.singles
