"""The facts that a product declares or a user states, before anything is inherited."""

from dataclasses import dataclass
from functools import cached_property

from profitframe.engine.facts import Clock, Role, Timing, Weight
from profitframe.engine.lines import Heading, Line
from profitframe.engine.model import Model
from profitframe.engine.product import Product


@dataclass(frozen=True, eq=False)
class Declared:
    product: Product
    model: Model
    own_lines: tuple[Line, ...]

    @cached_property
    def stated(self) -> dict[str, Line]:
        return {line.name: line for line in self.own_lines}

    @cached_property
    def added(self) -> set[str]:
        """The user's lines that are new, and neither replace a line nor stand in for an input."""
        shown = (table for table in self.model.tables if table.is_own)
        return {row.name for table in shown for row in table.rows} - self.product.specs.keys()

    @cached_property
    def _by_table(self) -> dict[str, Line]:
        """What each line takes from its table, and from the heading above it."""
        found = {}
        for table in self.model.tables:
            timing = None
            for row in table.rows:
                if isinstance(row, Heading):
                    timing = row.timing
                elif isinstance(row, Line):
                    weight = table.weight_of(row)
                    found[row.name] = Line(
                        row.name, "", timing=timing, weight=weight, role=table.role
                    )
        return found

    def _sources(self, name: str) -> list[Line]:
        """Wherever a fact could be written, the one that prevails first."""
        places = (self.stated, self.model.lines, self._by_table)
        return [lines[name] for lines in places if name in lines]

    def timing(self, name: str) -> Timing | None:
        for line in self._sources(name):
            if timing := line.timing or (line.kind and line.kind.timing):
                return timing
        is_products = name in self.model.items and name not in self.added
        return Timing.DURING if is_products and name not in self.product.specs else None

    def weight(self, name: str) -> Weight | str | None:
        for line in self._sources(name):
            if line.weight:
                return line.weight
        if spec := self.product.specs.get(name):
            return spec.weight
        return Weight.ISSUED if name == self.model.earnings else None

    def multiplier(self, weight: Weight | str | None) -> str | None:
        if not isinstance(weight, Weight):
            return weight
        return "1" if weight is Weight.ISSUED else self.product.populations.get(weight)

    def role(self, name: str) -> Role | None:
        if name in self.stated and self.stated[name].role:
            return self.stated[name].role
        if spec := self.product.specs.get(name):
            return spec.role
        return next((line.role for line in self._sources(name) if line.role), None)

    def clock(self, name: str) -> Clock | None:
        if clock := next((line.clock for line in self._sources(name) if line.clock), None):
            return clock
        if spec := self.product.specs.get(name):
            return spec.clock
        return None
