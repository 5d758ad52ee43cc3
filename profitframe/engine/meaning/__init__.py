"""What each line and input is: as its product declares, as the user states, or as it inherits.

A fact that none of those settles is None, and whoever needed it must say so and do without.
"""

from functools import cached_property

from profitframe.engine.facts import Clock, Role, Timing, Weight
from profitframe.engine.lines import Kind, Line, RollUp
from profitframe.engine.meaning.declared import Declared
from profitframe.engine.meaning.roles import inherited_clock, inherited_role
from profitframe.engine.meaning.weights import Weights


class Meanings:
    def __init__(self, declared: Declared) -> None:
        self._declared = declared

    @cached_property
    def _weights(self) -> Weights:
        return Weights(self._declared)

    def kind(self, name: str) -> Kind:
        """A line's kind. One of the user's own with none stated can inherit that of an amount."""
        return self._weights.kind(name)

    def is_amount(self, name: str) -> bool:
        return self._weights.is_amount(name)

    @property
    def added(self) -> set[str]:
        """The user's lines that neither replace a line nor stand in for an input."""
        return self._declared.added

    @property
    def amounts(self) -> list[str]:
        """The lines that are money over time, and so might be added over policies."""
        model, inputs = self._declared.model, self._declared.product.specs
        series = (name for name in model.items if name not in model.summaries)
        return [
            name
            for name in series
            if name not in inputs and self.is_amount(name) and self.weight(name) is not Weight.NONE
        ]

    def is_inherited(self, name: str) -> bool:
        """Whether a line's weight was worked out, and so should be reported."""
        return name in self._declared.added and not self._declared.model.lines[name].weight

    def timing(self, name: str) -> Timing | None:
        if timing := self._declared.timing(name):
            return timing
        if name not in self._declared.added:
            return None
        if timing := self.kind(name).timing:
            return timing
        sources = filter(self.is_amount, self._declared.model.precedents[name])
        timings = {self._declared.timing(source) for source in sources}
        return timings.pop() if len(timings) == 1 else None

    def roll_up(self, name: str) -> RollUp | None:
        """How a line's periods make a year."""
        kind, timing = self.kind(name), self._declared.timing(name)
        if kind.roll_up in ("first", "last", None) and timing in (Timing.START, Timing.END):
            return "first" if timing is Timing.START else "last"
        return kind.roll_up

    def weight(self, name: str) -> Weight | None:
        """None also where the weight is a formula that no `Weight` stands for."""
        weight = self._weights.of(name)
        return weight if isinstance(weight, Weight) else None

    def multiplier(self, name: str) -> str | None:
        """The formula by which an amount is multiplied to put it per policy issued."""
        return self._declared.multiplier(self._weights.of(name))

    def weight_phrase(self, name: str) -> str:
        weight = self._weights.of(name)
        if weight is None:
            return "of unknown weight"
        return weight.phrase if isinstance(weight, Weight) else f"weighted by {weight}"

    @property
    def misweighted(self) -> dict[str, str]:
        """Own lines per policy issued, each with a line per policy in force that adds it."""
        return self._weights.misweighted

    def role(self, name: str) -> Role | None:
        return self._declared.role(name) or inherited_role(self._declared, name)

    def clock(self, name: str) -> Clock | None:
        return self._declared.clock(name) or inherited_clock(self._declared, name)

    def other_names(self, name: str) -> tuple[str, ...]:
        stated = self._declared.stated.get(name, Line(name, ""))
        return (*self._declared.product.other_names.get(name, ()), *stated.other_names)
