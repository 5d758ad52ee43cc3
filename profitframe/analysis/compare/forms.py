"""The forms in which someone might show our lines: weighted, discounted, in parts or in totals."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum
from itertools import chain, combinations, permutations

import numpy as np

from profitframe.analysis.compare.expressions import (
    Term,
    bracketed,
    inner_expressions,
    signed_sum,
    terms_of,
    text_of,
)
from profitframe.analysis.compare.results import Results
from profitframe.analysis.projection import Projection
from profitframe.engine.facts import Weight
from profitframe.engine.lines import Kind, Line
from profitframe.engine.schedule import Part
from profitframe.formula.functions import Array
from profitframe.formula.tree import Ref

# A large model is searched by its lines alone, once it has given this many of either.
_MOST_WORKINGS, _MOST_TOTALS = 160, 100


class Shape(Enum):
    LINE = "line"
    TERM = "term"
    """One of the things that a line adds up."""
    TOTAL = "total"
    WORKING = "working"
    """Any other formula of our lines."""


@dataclass(frozen=True)
class Form:
    """`sign` times the sum of `line` and the lines in `plus`, times the lines in `weights`."""

    line: str
    text: str
    """As a formula, without the weights."""
    shape: Shape = Shape.LINE
    plus: tuple[tuple[int, str], ...] = ()
    sign: int = 1
    weights: tuple[str, ...] = ()
    weight_text: str = ""
    is_weighted: bool = False
    is_discounted: bool = False

    @property
    def formula(self) -> str:
        return bracketed(self.text) + self.weight_text if self.weights else self.text

    @property
    def lines(self) -> tuple[str, ...]:
        return (self.line, *(name for _, name in self.plus), *self.weights)

    def value(self, own: Array, of: Callable[[str], Array]) -> Array:
        """Given the values of its line, and a way to get those of the others."""
        for sign, name in self.plus:
            own = own + of(name) if sign > 0 else own - of(name)
        for name in self.weights:
            own = own * of(name)
        return own if self.sign > 0 else -own

    def solved(self, value: Array, of: Callable[[str], Array]) -> Array:
        """What the line must be, for the form to have this value. NaN where nothing says."""
        own = value * self.sign
        for name in self.weights:
            own = own / np.where(of(name) == 0, np.nan, of(name))
        for sign, name in self.plus:
            own = own - sign * of(name)
        return own


class Workings:
    """Formulas that are not lines of ours, each made a line so that it can be worked out."""

    def __init__(self, projection: Projection) -> None:
        self._model = projection.model
        self._names: dict[str, str] = {}
        self.lines: dict[str, Line] = {}
        self.parents: dict[str, str] = {}
        """The line that each term was taken from."""

    def named(self, text: str, from_time_0: bool = False) -> str:
        if text in self._model.lines or text in self._model.inputs:
            return text
        name = self._names.setdefault(text, f"working__{len(self._names)}")
        if from_time_0 or name not in self.lines:
            opening = text if from_time_0 else ""
            self.lines[name] = Line(name, text, opening=opening, may_fail=True)
        return name


class Catalogue:
    """Every form that is looked for unasked."""

    def __init__(self, projection: Projection, names: list[str], results: Results) -> None:
        self.projection, self.model, self.results = projection, projection.model, results
        self.meanings = projection.case.meanings
        self.workings = Workings(projection)
        self._survivors = self._survivors_at_start()
        self.forms = [form for name in names for form in self._weighings(Form(name, name), name)]
        self.from_terms: dict[Form, Form] = {}
        """For each term, the same thing as its line less the other terms, which can be solved."""
        series = [name for name in names if Part(name) in self.model.formulas]
        series = [name for name in series if name not in projection.case.singles]
        series = [name for name in series if name in results.feeding]
        for name in series:
            self._add_terms(name)
        self._add_totals(series)
        self._add_workings(series)

    def _survivors_at_start(self) -> list[str]:
        if declared := self.projection.case.product.populations.get(Weight.START):
            return [declared]
        shares = (name for name in self.model.items if self.meanings.kind(name) is Kind.SHARE)
        return [f"{name}[t-1]" for name in shares if self.model.has_opening(name)][:2]

    def times(self, form: Form, factor: str, operator: str = "*") -> Form:
        factor = bracketed(factor)
        name = self.workings.named(factor if operator == "*" else f"1 / ({factor})", True)
        text = f"{form.weight_text} {operator} {factor}"
        return replace(form, weights=(*form.weights, name), weight_text=text)

    def _weighings(self, form: Form, like: str) -> Iterator[Form]:
        """The form itself, and with the weights that suit the line `like`."""
        yield form
        if like not in self.model.items or like in self.projection.case.singles:
            return
        kind, multiplier = self.meanings.kind(like), self.meanings.multiplier(like)
        by_survivors = [replace(self.times(form, s), is_weighted=True) for s in self._survivors]
        if kind is Kind.DECREMENT:
            yield from by_survivors
        if not self.meanings.is_amount(like) or like in self.results.discounted:
            return
        if like == self.results.earnings and len(self.results.profits) > 1:
            return  # without its weight it is a line of its own
        if multiplier == "1":
            issued = [form]
            yield from (
                replace(self.times(form, s, "/"), is_weighted=True) for s in self._survivors
            )
        elif multiplier:
            issued = [replace(self.times(form, multiplier), is_weighted=True)]
            yield from issued
        else:
            issued = [form, *by_survivors]
            yield from by_survivors
        discount = self.results.discount
        if discount and kind.roll_up != "last" and like not in self.results.carriers:
            for each in issued:
                for factor in (discount, f"{discount}[t-1]"):
                    yield replace(self.times(each, factor), is_discounted=True)

    def _terms(self, name: str) -> list[Term]:
        terms = terms_of(self.model.formulas[Part(name)].root)
        return terms if len(terms) > 1 and self.meanings.is_amount(name) else []

    def _add_terms(self, name: str) -> None:
        terms = self._terms(name)
        for term in terms:
            if isinstance(term.node, Ref) or len(self.workings.lines) > _MOST_WORKINGS:
                continue
            text = text_of(term.node)
            working = self.workings.named(text)
            self.workings.parents.setdefault(working, name)
            others = tuple((-o.sign, self._line_for(o)) for o in terms if o is not term)
            direct = list(self._weighings(Form(working, text, Shape.TERM), name))
            by_rest = self._weighings(Form(name, text, Shape.TERM, others, term.sign), name)
            self.forms += direct
            self.from_terms |= zip(direct, by_rest, strict=True)

    def _line_for(self, term: Term) -> str:
        return self.workings.named(text_of(term.node))

    def _is_nothing(self, term: Term) -> bool:
        return isinstance(term.node, Ref) and not self.projection.series(term.node.name)[1:].any()

    def _add_totals(self, names: list[str]) -> None:
        """Those that are nearest the result come first."""
        totals: dict[frozenset[str], tuple[Form, str]] = {}
        for name in reversed(names):
            terms = [term for term in self._terms(name) if not self._is_nothing(term)]
            for group in chain(self._groups(terms), self._groups_across(terms)):
                if len(totals) < _MOST_TOTALS:
                    form = self._total(group)
                    totals.setdefault(frozenset(form.lines), (form, name))
        for form, name in totals.values():
            self.forms += self._weighings(form, name)

    def _groups(self, terms: list[Term]) -> Iterator[list[Term]]:
        """What someone might add up on the way: terms in succession, or terms of one sign."""
        for size in range(2, len(terms)):
            yield from (terms[first : first + size] for first in range(len(terms) - size + 1))
        for sign in (1, -1):
            alike = [term for term in terms if term.sign == sign]
            if 1 < len(alike) < len(terms):
                yield alike
                yield from map(list, combinations(alike[:6], 2))
        if len(terms) > 2:
            yield from ([terms[0], term] for term in terms[2:])

    def _groups_across(self, terms: list[Term]) -> Iterator[list[Term]]:
        """Part of one term with another term: interest on the cash flow, and on the reserve."""
        for term, other in permutations(terms[:3], 2):
            if not isinstance(term.node, Ref) or term.node.shift:
                continue
            if term.node.name not in self.model.items:
                continue
            for part in self._terms(term.node.name):
                if not self._is_nothing(part):
                    pair = [Term(term.sign * part.sign, part.node), other]
                    yield pair if pair[0].sign > 0 else pair[::-1]

    def _total(self, terms: list[Term]) -> Form:
        first, *others = (Term(term.sign * terms[0].sign, term.node) for term in terms)
        text = signed_sum([(term.sign, text_of(term.node)) for term in (first, *others)])
        plus = tuple((term.sign, self._line_for(term)) for term in others)
        return Form(self._line_for(first), text, Shape.TOTAL, plus)

    def _add_workings(self, names: list[str]) -> None:
        known = {form.text for form in self.forms}

        def add(text: str, like: str = "", from_time_0: bool = False) -> None:
            if text not in known and len(self.workings.lines) < _MOST_WORKINGS:
                known.add(text)
                form = Form(self.workings.named(text, from_time_0), text, Shape.WORKING)
                self.forms += self._weighings(form, like)

        for text in self.results.running_values():
            add(text, from_time_0=True)
        chances = [name for name in names if self.meanings.kind(name) is Kind.DECREMENT][:3]
        for name in chances:
            add(f"1 - {name}")
        for first, second in combinations(chances, 2):
            add(f"(1 - {first}) * {second}", like=second)
        for name in names:
            if self.meanings.kind(name) is Kind.GROWTH:
                add(f"1 / (1 + {name})")
            if self.meanings.kind(name) is Kind.SHARE and self.model.has_opening(name):
                add(f"{name}[t-1] - {name}")
        for name in names:
            for node in inner_expressions(self.model.formulas[Part(name)]):
                add(text_of(node))
