"""The lines that carry a model's result, found from its declared earnings and measures."""

from collections.abc import Iterator
from functools import cached_property

from profitframe.analysis.compare.expressions import factors_of
from profitframe.analysis.projection import Projection
from profitframe.engine.lines import Kind
from profitframe.engine.schedule import Part
from profitframe.formula.tree import Ref


class Results:
    def __init__(self, projection: Projection) -> None:
        self.model, self.meanings = projection.model, projection.case.meanings
        self.earnings = self.model.earnings
        npv = self.model.measures.get("npv")
        self.npv = npv.line if npv else ""

    @cached_property
    def discounted(self) -> list[str]:
        """The lines between the earnings and the NPV, with the NPV's own last."""
        if not (self.npv and self.earnings):
            return []
        between = self.model.upstream([self.npv]) & self.model.downstream([self.earnings])
        lines = [name for name in self.model.items if name in between - {self.earnings, self.npv}]
        return [*lines, self.npv]

    @cached_property
    def discount(self) -> str:
        """The line that discounts the earnings."""
        used = (name for line in self.discounted for name in self.model.precedents[line])
        factors = (name for name in used if name in self.model.items)
        return next((name for name in factors if self.meanings.kind(name) is Kind.FACTOR), "")

    @cached_property
    def profits(self) -> list[str]:
        """The earnings, and the amounts that they only repeat or weight."""
        found = [self.earnings] if self.earnings else []
        for name in found:
            factors = factors_of(self.model.formulas[Part(name)].root).above
            lines = [each.name for each in factors if isinstance(each, Ref) and not each.shift]
            amounts = [n for n in lines if n in self.model.items and self.meanings.is_amount(n)]
            if len(amounts) == 1 and amounts[0] not in found:
                found.append(amounts[0])
        return found

    @cached_property
    def carriers(self) -> list[str]:
        """With no earnings, the lines of the measures; with none, the lines that nothing uses."""
        if self.earnings:
            return [*self.profits, *self.discounted]
        if measured := [measure.line for measure in self.model.measures.values() if measure.line]:
            return list(dict.fromkeys(measured))
        users = self.model.dependents
        items = self.model.items.keys()
        return [name for name in items if not (set(users.get(name, ())) - {name}) & items]

    @cached_property
    def feeding(self) -> set[str]:
        """All that a result or a measure depends on."""
        measured = (name for m in self.model.measures.values() for name in (m.line, m.per) if name)
        return self.model.upstream([*self.carriers, *measured])

    def running_values(self) -> Iterator[str]:
        """Totals of the earnings that people show and we do not."""
        if self.earnings:
            yield f"SUM({self.earnings}[0:t])"
        if self.discount and len(self.discounted) > 1:
            yield f"SUM({self.discounted[0]}[t+1:]) / {self.discount}"
