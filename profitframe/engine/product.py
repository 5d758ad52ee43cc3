"""A product: its inputs, and layers of lines from which the user's choices assemble a model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from profitframe.engine.assembly import Layer, Setting, Sources, assemble
from profitframe.engine.facts import Weight
from profitframe.engine.inputs import TEXT, Input
from profitframe.engine.lines import Line
from profitframe.engine.lookup import LookupTable
from profitframe.engine.model import Model
from profitframe.engine.portfolio_terms import PortfolioTerms
from profitframe.names import name_key

__all__ = [
    "ABSENT",
    "BY_PERIOD",
    "DEFINED",
    "GIVEN",
    "BlindSpot",
    "Layer",
    "Product",
    "Remark",
    "Setting",
]

# What `Layer.when` can ask of a name, besides the value of a choice.
BY_PERIOD, DEFINED, ABSENT = ("given by period",), ("defined",), (None,)
GIVEN = ("given", *BY_PERIOD)

OWN_NAMES = Input(
    "own_names",
    "Own names",
    TEXT,
    "Your own inputs and lines that share a name with a newer built-in one, or none",
    setting=True,
)


@dataclass(frozen=True)
class Remark:
    """A point on which the product's published source disagrees with itself."""

    item: str
    source_says: str
    we_use: str


@dataclass(frozen=True)
class BlindSpot:
    """A line that is worked out beside some totals, so would miss a user's change to them."""

    line: str
    totals: tuple[str, ...]
    what: str
    remedy: str


@dataclass(frozen=True, eq=False)
class Product:
    name: str
    title: str
    inputs: Sequence[Input]
    layers: Sequence[Layer]
    example: Mapping[str, float | str | list[float] | LookupTable]
    """The template's values. They are never defaults."""
    example_lines: tuple[Line, ...] = ()
    alternatives: Sequence[Mapping[str, Sequence[str]]] = ()
    """Ways of giving one thing: the input that selects each, and the inputs that go with it."""
    optional: tuple[str, ...] = ()
    """Inputs that are 0 when absent. The terms and lines that only they bring are then left out."""
    held_lines: tuple[str, ...] = ()
    """Lines that keep to their own basis when experience moves."""
    populations: Mapping[Weight, str] = field(default_factory=dict)
    """How many there are of each in a period, for one policy issued."""
    other_names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The words that actuaries use for its inputs and lines."""
    special_names: Mapping[str, str] = field(default_factory=dict)
    """What becomes of a user's line with one of these names, where that could be a surprise."""
    blind_spots: tuple[BlindSpot, ...] = ()
    statement: tuple[str, ...] = ()
    """The totals that the sheet from premium to profit signature opens up into their terms."""
    workings: tuple[str, ...] = ()
    """The titles of tables that a result workbook hides."""
    portfolio: PortfolioTerms = field(default_factory=PortfolioTerms)
    remarks: Sequence[Remark] = ()
    source: str = ""
    """The publication that the formulas follow."""
    credit: str = ""
    """Where the example's figures come from."""
    decimals: int = 2
    open_ended: bool = False
    """Its inputs are whatever the user lists."""
    own_names: tuple[str, ...] = ()
    """Names that it has given up to the user."""

    @cached_property
    def specs(self) -> dict[str, Input]:
        return {spec.name: spec for spec in (*self.inputs, OWN_NAMES)}

    @cached_property
    def _by_key(self) -> dict[str, Input]:
        found = {}
        for spec in self.inputs:
            for text in (spec.label, *self.other_names.get(spec.name, ())):
                found[name_key(text)] = spec
        return found | {name_key(name): spec for name, spec in self.specs.items()}

    def find_input(self, typed: str) -> Input | None:
        lettered = (
            spec for spec in self.inputs if spec.letter and spec.letter == typed.strip(" :")
        )
        return self._by_key.get(name_key(typed)) or next(lettered, None)

    def model(self, settings: Mapping[str, Setting], own_lines: tuple[Line, ...]) -> Model:
        layers = tuple(
            layer
            for layer in self.layers
            if all(settings.get(name) in accepted for name, accepted in layer.when.items())
        )
        followers = tuple(
            spec
            for spec in self.inputs
            if spec.follows and spec.name not in settings and spec.scales not in settings
        )
        absent = frozenset(name for name in self.optional if name not in settings)
        defined = frozenset(line.name for line in own_lines if line.name in self.specs)
        return assemble(layers, own_lines, Sources(followers, absent, defined), self.open_ended)
