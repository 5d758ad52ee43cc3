"""The weights of a user's own lines: from where each is used, or failing that from what it uses."""

from functools import cached_property

from profitframe.engine.facts import Timing, Weight
from profitframe.engine.graph import components
from profitframe.engine.lines import Kind, Line
from profitframe.engine.meaning.declared import Declared
from profitframe.engine.meaning.sense import (
    MIXED,
    ONE_POLICY,
    PLAIN,
    SURVIVAL,
    Sense,
    Term,
    sense_of,
    terms_of,
)
from profitframe.engine.schedule import Part

_HOLDERS = {Timing.START: Weight.START, Timing.END: Weight.END}


class Weights:
    def __init__(self, declared: Declared) -> None:
        self._declared, self._model = declared, declared.model
        self._senses: dict[str, Sense] = {}
        self._by_use: dict[str, Weight | str | None] = {}
        self._kinds: dict[str, Kind] = {}
        """Of lines with none stated, where they inherit that of an amount."""
        self.misweighted: dict[str, str] = {}

        self._order: list[str] = []
        self._recursive: set[str] = set()
        if declared.added:
            self._put_in_order()
            self._follow_what_is_used()
            self._follow_uses()
            self._follow_what_is_used()  # again, for lines made from those just settled

    def _put_in_order(self) -> None:
        """Each own line after those that it uses, as far as recursions among them allow."""
        own, precedents = self._declared.added, self._model.precedents
        names = [name for name in self._model.items if name in own]
        uses = {name: [used for used in precedents[name] if used in own] for name in names}
        for group in components(uses):
            self._order += [name for name in group if Part(name) in self._model.formulas]
            if len(group) > 1 or group[0] in uses[group[0]]:
                self._recursive.update(group)

    def of(self, name: str) -> Weight | str | None:
        if weight := self._declared.weight(name):
            return weight
        if name in self._by_use:
            return self._by_use[name]
        if name not in self._senses:
            return None
        if not self._declared.product.populations and not self._has_survival:
            return Weight.ISSUED  # nobody leaves, so every policy issued has it
        return self._by_sense(self._model.lines[name], self._senses[name])

    def _by_sense(self, line: Line, sense: Sense) -> Weight | None:
        if sense.weight is Weight.NONE:
            return None
        if sense.weight in (None, Weight.START, Weight.END) and self._declared.product.populations:
            # A balance belongs to the policies that are there when it is struck.
            kind = self.kind(line.name)
            timing = kind.timing or (line.timing if sense.weight is None else None)
            if timing is Timing.START or (timing is Timing.END and kind is Kind.BALANCE):
                return _HOLDERS[timing]
        return sense.weight

    @cached_property
    def _has_survival(self) -> bool:
        """Whether any own line could be a number of policies."""
        return any(
            self.kind(name) is Kind.SHARE or (self.kind(name) is Kind.NUMBER and not sense.is_plain)
            for name, sense in self._senses.items()
        )

    def kind(self, name: str) -> Kind:
        if name == self._model.earnings and self._model.lines[name].kind is Kind.NUMBER:
            return Kind.AMOUNT
        return self._kinds.get(name) or self._model.lines[name].quantity

    def is_amount(self, name: str) -> bool:
        if spec := self._declared.product.specs.get(name):
            return spec.unit.display == "amount"
        if name not in self._model.lines:
            return False
        return self.kind(name).display == "amount"

    def _sense(self, name: str) -> Sense:
        is_amount = self.is_amount(name)
        weight = self._declared.weight(name) or self._by_use.get(name)
        if weight is Weight.NONE:
            return MIXED if is_amount else PLAIN
        if isinstance(weight, Weight):
            return Sense(weight, is_chance=not is_amount)
        if weight is None and name in self._senses:
            return self._senses[name]
        return ONE_POLICY if is_amount or weight else PLAIN

    def _follow_what_is_used(self) -> None:
        for name in self._order:
            line = self._model.lines[name]
            sense = sense_of(self._model.formulas[Part(name)], self._sense)
            if name in self._recursive:
                sense = self._carried_forward(line, sense)
            elif line.kind is Kind.NUMBER and not self._is_kind_stated(name):
                self._inherit_kind(name, sense)
            if self.is_amount(name) and sense.is_chance:
                sense = Sense(sense.weight)
            self._senses[name] = sense

    def _carried_forward(self, line: Line, sense: Sense) -> Sense:
        """The sense of a line that depends on its own past, given that of one step."""
        if self.is_amount(line.name):
            return sense if sense.weight in (Weight.ISSUED, Weight.NONE) else ONE_POLICY
        if line.kind is Kind.SHARE or (sense.is_chance and line.kind is Kind.NUMBER):
            return SURVIVAL
        # With no kind, a running product could be survival as well as inflation.
        return ONE_POLICY if line.kind is Kind.NUMBER and sense.is_plain else sense

    def _is_kind_stated(self, name: str) -> bool:
        return self._declared.stated[name].kind is not None

    def _inherit_kind(self, name: str, sense: Sense) -> None:
        """A multiple of this period's flows is a flow. One of a balance could be either."""
        formula = self._model.formulas[Part(name)]
        amounts = [used for used in self._model.precedents[name] if self.is_amount(used)]
        terms = {term.name for term in terms_of(formula, self._sense)}
        is_shifted = any(getattr(r, "shift", 1) for r in formula.references if r.name in amounts)
        if sense == MIXED or is_shifted or not terms >= set(amounts):
            return
        if {self.kind(used) if used in self._model.lines else None for used in amounts} == {
            Kind.AMOUNT
        }:
            self._kinds[name] = Kind.AMOUNT

    def _follow_uses(self) -> None:
        products = [name for name in self._model.items if name not in self._declared.added]
        for user in (*products, *reversed(self._order)):
            uses_own = self._declared.added.intersection(self._model.precedents[user])
            if not uses_own or not self.is_amount(user):
                continue
            weight = self._declared.weight(user) or self._by_use.get(user)
            if self._declared.multiplier(weight) is None:
                continue
            for term in terms_of(self._model.formulas[Part(user)], self._sense):
                if term.name in self._declared.added and not self._declared.weight(term.name):
                    self._settle(term, user, weight)

    def _settle(self, term: Term, user: str, users_weight: Weight | str | None) -> None:
        name = term.name
        is_money = not term.is_scaled and not (term.chances and self._senses[name].is_chance)
        if is_money and not self._is_kind_stated(name) and name not in self._recursive:
            self._kinds.setdefault(name, self.kind(user))
        if not self.is_amount(name):
            return
        weight = users_weight
        if term.chances:
            factors = [self._declared.multiplier(users_weight), *term.chances]
            weight = " * ".join(factor for factor in factors if factor and factor != "1")
        if self._senses[name].weight is Weight.ISSUED and users_weight in _HOLDERS.values():
            self.misweighted[name] = user
        self._by_use[name] = weight if self._by_use.get(name, weight) == weight else None
