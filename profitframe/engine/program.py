"""A program: a model lowered to primitives and put in order, which is all that evaluators see."""

from collections.abc import Iterable, Mapping, Set
from functools import cached_property, lru_cache

from profitframe.engine.data import Data
from profitframe.engine.graph import components, reachable, reversed_edges
from profitframe.engine.lines import Rule
from profitframe.engine.lowering.facts import Facts, Given
from profitframe.engine.lowering.formulas import FormulaLowering
from profitframe.engine.lowering.helpers import Helpers
from profitframe.engine.lowering.reading import Reader
from profitframe.engine.model import Model
from profitframe.engine.schedule import Part, Span, names_read, needs_of, schedule, tangles
from profitframe.formula.flatten import flatten
from profitframe.formula.functions import SUM
from profitframe.formula.primitives import Code
from profitframe.formula.tree import Apply, Indexed, Period, Range, Reference


class Program:
    """It serves any number of periods and scenarios, and any values of the inputs."""

    def __init__(self, model: Model, given: Given) -> None:
        self.model = model
        self.facts = Facts(model, given)
        self._lower([])
        if tangled := tangles(self.needs):
            self._lower(tangled)
        places = {name: line.place for name, line in model.lines.items()}
        self.steps = schedule(self.needs, places, self._owners, _looking_ahead(model, tangled))
        self.helpers = frozenset(self._owners)
        self.may_fail = self.facts.may_fail | self.helpers
        self.steady = self.facts.steady
        self.textual = self.facts.textual

    def _lower(self, tangled: Iterable[Set[Part]]) -> None:
        helpers, usual = Helpers(), Reader(self.facts)
        readers: dict[Part, Reader] = {}
        for tangle in tangled:
            readers |= dict.fromkeys(tangle, self._reader_for(tangle, helpers))
        self.code: dict[Part, Code] = {}
        self.may_halt: set[Part] = set()
        """The parts that may be NOT_YET."""
        for part, formula in self.model.formulas.items():
            helpers.owner = part.name
            lowered = FormulaLowering(formula, part.span, readers.get(part, usual), helpers)
            self.code[part] = flatten(lowered.result)
            if lowered.result.pending:
                self.may_halt.add(part)
        self.code |= helpers.code
        self._owners = helpers.owners
        self.needs = {part: needs_of(code, self.code) for part, code in self.code.items()}

    def _reader_for(self, tangle: Set[Part], helpers: Helpers) -> Reader:
        reader = Reader(self.facts, tangle)
        singles = [
            name for name in self.model.lines if Part(name) in tangle and name in self.facts.steady
        ]
        for name in singles:
            reader.start_inlining(name)
        uses = {
            name: [n for n in self.model.precedents[name] if n in reader.inlined]
            for name in singles
        }
        for group in components(uses):
            for name in group:
                helpers.owner = name
                formula = self.model.formulas[Part(name)]
                reader.inlined[name] = FormulaLowering(formula, Span.BODY, reader, helpers).result
        return reader

    @cached_property
    def precedents(self) -> Mapping[str, tuple[str, ...]]:
        """The lines, helpers and inputs that the code of each line or helper reads."""
        read: dict[str, dict[str, None]] = {}
        for part, code in self.code.items():
            read.setdefault(part.name, {}).update(dict.fromkeys(names_read(code)))
        return {name: tuple(names) for name, names in read.items()}

    @cached_property
    def _dependents(self) -> dict[str, list[str]]:
        return reversed_edges(self.precedents)

    def upstream(self, names: Iterable[str]) -> set[str]:
        return reachable(names, self.precedents)

    def downstream(self, names: Iterable[str]) -> set[str]:
        return reachable(names, self._dependents)

    def needed_for(self, names: Iterable[str]) -> set[str]:
        """The lines to work out for `names`. Rules always are: a breach spoils any answer."""
        rules = (rule.name for rule in self.model.of_type(Rule))
        return self.upstream([*names, *rules]) & self.precedents.keys()

    def split(self, wanted: Iterable[str], varying: Iterable[str]) -> tuple[set[str], set[str]]:
        """Of what `wanted` needs: the lines and inputs that differ by scenario, and other lines."""
        lines = self.needed_for(wanted)
        moving = self.upstream(lines) & self.downstream(varying)
        return moving, lines - moving


def _looking_ahead(model: Model, tangled: Iterable[Set[Part]]) -> set[Part]:
    """The parts that read their own recursion at `t +` something."""
    found = set()
    for tangle in tangled:
        for part in tangle & model.formulas.keys():
            for reference in model.formulas[part].references:
                if Part(reference.name) in tangle and _starts_ahead(reference):
                    found.add(part)
    return found


def _starts_ahead(reference: Reference) -> bool:
    if not isinstance(reference, Indexed | Range):
        return False
    node, sign = reference.arguments[0], ""
    while isinstance(node, Apply) and node.operation.precedence == SUM:
        sign = node.operation.name
        node = node.arguments[0]
    return node == Period() and sign == "+"


def program_for(model: Model, data: Data) -> Program:
    return _program(model, Given.of(model, data))


_program = lru_cache(maxsize=64)(Program)
