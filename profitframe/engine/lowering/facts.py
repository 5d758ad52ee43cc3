"""What lowering knows of each name: whether it changes with time, and whether it may be a text."""

from functools import cached_property
from typing import NamedTuple

from profitframe.engine.data import Data
from profitframe.engine.graph import reachable, reversed_edges
from profitframe.engine.lookup import TableShape
from profitframe.engine.model import Model
from profitframe.engine.schedule import Part
from profitframe.formula.tree import Lookup, Node, Period, Quoted, Ref, Reference, possible_results


class Given(NamedTuple):
    """All that a program depends on besides its model."""

    steady: frozenset[str]
    textual: frozenset[str]
    tables: tuple[tuple[str, TableShape], ...]

    @classmethod
    def of(cls, model: Model, data: Data) -> "Given":
        steady = frozenset(name for name, column in data.inputs.items() if len(column.values) == 1)
        tables = tuple((name, data.tables[name].shape) for name in model.lookups)
        return cls(steady, data.textual, tables)


class Facts:
    def __init__(self, model: Model, given: Given) -> None:
        self.model, self.given = model, given
        self.tables = dict(given.tables)
        self.may_fail = frozenset(name for name, line in model.lines.items() if line.may_fail)

    @cached_property
    def steady(self) -> frozenset[str]:
        """The inputs and lines that are the same in every period."""
        moving = set(self.model.inputs) - self.given.steady
        copies: dict[str, list[str]] = {}
        for name in self.model.lines:
            formula = self.model.formulas[Part(name)]
            refs = [reference for reference in formula.references if isinstance(reference, Ref)]
            copies[name] = [ref.name for ref in refs]
            if any(ref.shift for ref in refs) or Period() in formula.nodes:
                moving.add(name)
        names = self.given.steady | self.model.lines.keys()
        return frozenset(names - reachable(moving, reversed_edges(copies)))

    @cached_property
    def textual(self) -> frozenset[str]:
        """The inputs and lines that may be a text."""
        sources = set(self.given.textual)
        passed_on: dict[str, list[str]] = {}
        for part, formula in self.model.formulas.items():
            for node in possible_results(formula.root):
                if isinstance(node, Reference):
                    passed_on.setdefault(node.name, []).append(part.name)
                elif isinstance(node, Quoted) or self._looks_up_text(node):
                    sources.add(part.name)
        return frozenset(reachable(sources, passed_on))

    def _looks_up_text(self, node: Node) -> bool:
        return isinstance(node, Lookup) and self.tables[node.table].has_text
