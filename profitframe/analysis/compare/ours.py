"""Our side of a comparison: the projection, the forms of its lines, and what each is like."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from profitframe.analysis.compare.forms import Catalogue, Form, Shape
from profitframe.analysis.compare.mapped import Mapped, read_aliases
from profitframe.analysis.compare.naming import measure_vocabulary, vocabulary_of
from profitframe.analysis.compare.replay import Change, Replay
from profitframe.analysis.compare.results import Results
from profitframe.analysis.compare.theirs import Alias
from profitframe.analysis.projection import Projection, rolled_up
from profitframe.engine.facts import Timing
from profitframe.engine.lines import Kind, RollUp
from profitframe.formula.functions import Array

_RATES = (Kind.RATE, Kind.GROWTH, Kind.DECREMENT, Kind.CHARGE)


class Ours:
    def __init__(self, projection: Projection, aliases: Sequence[Alias], unit: float) -> None:
        self.projection, self.case, self.model = projection, projection.case, projection.model
        self.meanings = self.case.meanings
        self.unit = unit
        """What the user says that their amounts are to be multiplied by."""
        self.shapes = [spec.name for spec in self.case.product.inputs if spec.shapes]
        """The inputs that decide what the model is, and so cannot be replayed."""
        inputs = [name for name in self.model.inputs if name not in self.shapes]
        self.names = [*self.model.items, *inputs]
        self.vocabulary = vocabulary_of(projection, [*inputs, *self.shapes])
        self.measure_vocabulary = measure_vocabulary(projection)
        self.results = Results(projection)
        catalogue = Catalogue(projection, self.names, self.results)
        self.mapped: list[Mapped] = read_aliases(aliases, catalogue)
        self.workings, self.from_terms = catalogue.workings, catalogue.from_terms
        self.replay = Replay.of(self.case, list(self.workings.lines.values()))
        self.forms = [form for form in catalogue.forms if self._says_something(form)]
        self.forms_of: dict[str, list[Form]] = defaultdict(list)
        """A line's own forms, and those of its terms."""
        for form in self.forms:
            if form.shape in (Shape.LINE, Shape.TERM):
                self.forms_of[self.owner(form.line)].append(form)
        self._weighable = {form.line for form in self.forms if form.is_weighted}
        self.counts: list[float] = []
        """The numbers of policies that their figures may be for."""
        self.is_level = cache(self._is_level)
        self.kind = cache(self._kind)
        self.timing = cache(self._timing)
        self.upstream = cache(self._upstream)

    @cached_property
    def released(self) -> set[str]:
        """Balances that end at 0, and terms made of them. Theirs may end just before maturity."""
        balances = {name for name in self.model.items if self.kind(name) is Kind.BALANCE}
        ends = {
            name: self.replay.settled(name)[-2:, 0] for name in balances - {*self.results.carriers}
        }
        released = {name for name, (before, last) in ends.items() if before and not last}
        precedents = self.replay.model.precedents
        terms = (term for term in self.workings.parents if released.intersection(precedents[term]))
        return released | {term for term in terms if not self.replay.settled(term)[-1, 0]}

    @cached_property
    def falling(self) -> list[str]:
        """The policies in force and the discount factor, which look alike and like much else."""
        shares = [name for name in self.model.items if self.kind(name) is Kind.SHARE]
        shares = [name for name in shares if self.model.has_opening(name)]
        return [*shares[:2], *filter(None, [self.results.discount])]

    def _says_something(self, form: Form) -> bool:
        if form.shape is Shape.LINE and not form.weights:
            return True
        if form.is_discounted and self._is_all_the_earnings(form):
            return False  # that is the discounted profit, which has only one right timing
        return bool(np.nan_to_num(self.view(self.replay, form)).any())

    def _is_all_the_earnings(self, form: Form) -> bool:
        undiscounted = self.view(self.replay, replace(form, weights=form.weights[:-1]))
        earnings = self.replay.settled(self.results.earnings)
        return bool(np.allclose(np.abs(undiscounted[1:]), np.abs(earnings[1:]), 1e-9, 0))

    def owner(self, name: str) -> str:
        """The line of ours that a term belongs to. Any other line is its own."""
        return self.workings.parents.get(name, name)

    def is_working(self, name: str) -> bool:
        return name in self.workings.lines

    def is_aside(self, name: str) -> bool:
        """A line of ours that no result depends on."""
        return not self.is_working(name) and name not in self.results.feeding

    def is_input(self, name: str) -> bool:
        return name not in self.replay.model.lines

    def label(self, name: str) -> str:
        if name in self.model.lines:
            return self.model.lines[name].label
        return "" if self.is_working(name) else self.case.spec(name).label

    def _kind(self, name: str) -> Kind:
        name = self.owner(name)
        if self.is_working(name):
            return Kind.NUMBER
        if not self.is_input(name):
            return self.meanings.kind(name)
        display = self.case.spec(name).unit.display
        return {"amount": Kind.AMOUNT, "percent": Kind.RATE}.get(display, Kind.NUMBER)

    def is_amount(self, name: str) -> bool:
        return self.kind(name).display == "amount"

    def is_rate(self, name: str) -> bool:
        return self.kind(name) in _RATES

    def is_stock(self, name: str) -> bool:
        """Measured at a moment, so that the end of one period is the start of the next."""
        if self.is_working(name) or self.is_input(name) or self.is_rate(name):
            return False
        return self.kind(name) is not Kind.AMOUNT

    def _timing(self, name: str) -> Timing | None:
        name = self.owner(name)
        return None if self.is_working(name) else self.meanings.timing(name)

    def _upstream(self, name: str) -> set[str]:
        return self.replay.model.upstream([name])

    def can_be_weighted(self, form: Form) -> bool:
        return form.line in self._weighable

    def leads_to_result(self, name: str) -> bool:
        return any(name in self.upstream(carrier) for carrier in self.results.carriers)

    def starts_at_0(self, form: Form) -> bool:
        """Where we have no opening value, what they show at time 0 may be only for display."""
        return self.replay.model.has_opening(form.line) or form.line == self.model.earnings

    def _is_level(self, name: str, per: int | None = None) -> bool:
        """Throughout, or within each so many periods."""
        values = self.replay.settled(name)[1:, 0].reshape(-1, per or self.case.periods)
        return bool(np.allclose(values, values[:, :1], 1e-12, 0))

    def roll_up(self, form: Form) -> RollUp | None:
        name = self.owner(form.line)
        if self.is_input(name) or self.is_working(name):
            is_level = self.is_level(name, self.case.periods_per_year)
            if not form.weights and is_level:
                return "first"
            return "sum" if form.weights or self.is_amount(name) else None
        rule = self.meanings.roll_up(name)
        return "sum" if rule == "decrement" and form.weights else rule

    def effect_on_npv(self, name: str, slip: Array) -> float | None:
        """The change in our NPV if this one slip were made in our model."""
        if not (npv := self.results.npv):
            return None
        replay = self.replay.with_changes({name: Change(nudge=slip)}, [npv])
        effect = (replay.settled(npv) - self.replay.settled(npv))[-1, 0]
        # An opening value that our model does not have is never worked out, so is added here.
        if name == self.model.earnings and not self.model.has_opening(name):
            effect += slip[0, 0]
        return float(effect) if np.isfinite(effect) else None

    def view(self, replay: Replay, form: Form, per: int = 1, predicted: bool = False) -> Array:
        """The form's values from time 0, by scenario, with `per` periods rolled into each."""
        own = replay.predicted(form.line) if predicted else replay.settled(form.line)
        values = form.value(own, replay.settled)
        if per == 1:
            return values
        rule = self.roll_up(form)
        rolled = rolled_up(values, rule, per)
        return rolled if rule else np.full_like(rolled, np.nan)
