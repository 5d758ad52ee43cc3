"""A product: its inputs, and layers of lines from which the user's choices assemble a model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from profitframe.engine.inputs import Input
from profitframe.engine.lines import Check, Kind, Line, Measure, Table
from profitframe.engine.lookup import LookupTable
from profitframe.engine.model import Model
from profitframe.names import name_key

Setting = str | float | None

# What `Layer.when` can ask of a name, besides the value of a choice.
GIVEN, DEFINED, ABSENT = ("given",), ("defined",), (None,)

CHECK_PREFIX = "check_"
OWN_LINES = "Own lines"
FOLLOWERS = "Defaults"


@dataclass(frozen=True, eq=False)
class Layer:
    """Part of a model. It is laid over the earlier layers whenever all of `when` holds."""

    when: Mapping[str, Sequence[Setting]] = field(default_factory=dict)
    tables: Sequence[Table] = ()
    """New lines. A table with the title of an earlier one extends it."""
    replacing: Sequence[Line] = ()
    """New formulas for lines of earlier layers. One whose line is not there is passed over."""
    conditions: Sequence[Line] = ()
    measures: Sequence[Measure] = ()
    earnings: str = ""


@dataclass(frozen=True)
class Remark:
    """A point on which the product's published source disagrees with itself."""

    item: str
    source_says: str
    we_use: str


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
    held_lines: tuple[str, ...] = ()
    """Lines that keep to their own basis when experience moves."""
    remarks: Sequence[Remark] = ()
    credit: str = ""
    decimals: int = 2
    open_ended: bool = False
    """Its inputs are whatever the user lists."""

    @cached_property
    def specs(self) -> dict[str, Input]:
        return {spec.name: spec for spec in self.inputs}

    @cached_property
    def _by_key(self) -> dict[str, Input]:
        by_label = {name_key(t): spec for spec in self.inputs for t in (spec.label, *spec.aliases)}
        return by_label | {name_key(spec.name): spec for spec in self.inputs}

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
        followers = tuple(s for s in self.inputs if s.follows and s.name not in settings)
        return _assemble(layers, own_lines, followers, self.open_ended)


@lru_cache(maxsize=64)
def _assemble(
    layers: tuple[Layer, ...], own: tuple[Line, ...], followers: tuple[Input, ...], open_ended: bool
) -> Model:
    draft = _Draft()
    for layer in layers:
        for table in layer.tables:
            draft.extend(table)
        for line in layer.replacing:
            draft.override(line)
        draft.conditions |= {line.name: line for line in layer.conditions}
    added = [line for line in own if not draft.override(line)]
    for line in added:
        if line.name.startswith(CHECK_PREFIX):
            draft.conditions[line.name] = Check(**vars(line))
    shown = tuple(
        replace(line, kind=line.kind or Kind.NUMBER)
        for line in added
        if line.name not in draft.conditions
    )
    if shown and open_ended:
        draft.tables = {"Model": Table("Model", "Model", shown), **draft.tables}
    elif shown:
        draft.extend(Table(OWN_LINES, "Lines added on the Formulas sheet", shown))

    measures = [measure for layer in layers for measure in layer.measures]
    earnings = next((layer.earnings for layer in reversed(layers) if layer.earnings), "")
    while True:
        model = Model([*draft.tables.values()], [*draft.conditions.values()], measures, earnings)
        rows = tuple(_follower_line(spec) for spec in followers if spec.name in model.inputs)
        if not rows:
            return model
        draft.extend(Table(FOLLOWERS, "Inputs that follow other inputs", rows))


def _follower_line(spec: Input) -> Line:
    kind = Kind.RATE if spec.unit.display == "percent" else Kind.OPENING_BALANCE
    return Line(spec.name, spec.follows, spec.label, kind)


class _Draft:
    def __init__(self) -> None:
        self.tables: dict[str, Table] = {}
        self.conditions: dict[str, Line] = {}

    def extend(self, table: Table) -> None:
        earlier = self.tables.get(table.title)
        self.tables[table.title] = (
            replace(earlier, rows=earlier.rows + table.rows) if earlier else table
        )

    def override(self, new: Line) -> bool:
        """Replace the line of the same name, and say whether there was one."""
        changes = {key: value for key, value in vars(new).items() if value}
        if new.name in self.conditions:
            self.conditions[new.name] = replace(self.conditions[new.name], **changes)
            return True
        for title, table in self.tables.items():
            for index, row in enumerate(table.rows):
                if isinstance(row, Line) and row.name == new.name:
                    rows = (*table.rows[:index], replace(row, **changes), *table.rows[index + 1 :])
                    self.tables[title] = replace(table, rows=rows)
                    return True
        return False
