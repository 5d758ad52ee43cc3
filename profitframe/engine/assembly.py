"""Lays a product's layers, and then the user's own lines, over one another to make a model."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from profitframe.engine.inputs import Input
from profitframe.engine.lines import (
    NOTHING,
    Caution,
    Check,
    Heading,
    Kind,
    Line,
    Measure,
    Row,
    Rule,
    Table,
)
from profitframe.engine.model import Model
from profitframe.engine.omission import names_in, without
from profitframe.errors import InputError, located
from profitframe.formula.parser import parse
from profitframe.formula.render import to_text
from profitframe.formula.tree import Ref
from profitframe.names import suggestion

Setting = str | float | None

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
    loss: str = ""
    """The line whose last value stochastic reserves are taken on."""
    tallies: Mapping[str, str] = field(default_factory=dict)
    """For a total, a line that also takes whatever the user adds to it, for a check to allow."""


@dataclass(frozen=True)
class Sources:
    """What becomes of the product's inputs that have no value of their own."""

    followers: tuple[Input, ...]
    absent: frozenset[str]
    """Optional ones, which are left out."""
    defined: frozenset[str]
    """Those for which the user has a formula."""


@lru_cache(maxsize=64)
def assemble(
    layers: tuple[Layer, ...], own: tuple[Line, ...], sources: Sources, open_ended: bool
) -> Model:
    draft = _Draft()
    for layer in layers:
        draft.lay(layer)
    draft.take_own(own, open_ended)
    draft.add_followers(sources.followers)
    if sources.absent or draft.tallies:
        draft.leave_out(sources.absent, own)
    if sources.defined:
        draft.read_as_inputs(sources.defined)
    return draft.model()


def _in_period(text: str, names: Collection[str], period: str) -> str:
    """`text`, with each bare use of these names taken from that period."""
    if names_in([Line("", text)]).isdisjoint(names):
        return text
    try:
        return to_text(parse(text), {Ref(name): f"{name}[{period}]" for name in names})
    except InputError:
        return text  # the model reports it, with its place


def _follower_line(spec: Input) -> Line:
    kinds = {"percent": Kind.RATE, "amount": Kind.OPENING_BALANCE}
    return Line(spec.name, spec.follows, spec.label, kinds.get(spec.unit.display, Kind.FACTOR))


class _Draft:
    def __init__(self) -> None:
        self.tables: dict[str, Table] = {}
        self.lines: dict[str, Line] = {}
        """The latest form of every line. The tables keep only their order."""
        self.conditions: list[str] = []
        self.measures: dict[str, Measure] = {}
        self.earnings = self.loss = ""
        self.tallies: dict[str, str] = {}

    def lay(self, layer: Layer) -> None:
        for table in layer.tables:
            self.extend(table)
        for line in layer.replacing:
            self.override(line)
        for line in layer.conditions:
            self.add_condition(line)
        self.measures |= {measure.name: measure for measure in layer.measures}
        self.earnings = layer.earnings or self.earnings
        self.loss = layer.loss or self.loss
        self.tallies |= layer.tallies

    def extend(self, table: Table) -> None:
        earlier = self.tables.get(table.title)
        self.tables[table.title] = (
            replace(earlier, rows=earlier.rows + table.rows) if earlier else table
        )
        self.lines |= {row.name: row for row in table.rows if isinstance(row, Line)}

    def add_condition(self, line: Line) -> None:
        if line.name not in self.conditions:
            self.conditions.append(line.name)
        self.lines[line.name] = line

    def override(self, new: Line) -> None:
        """Replace the line of the same name, if there is one."""
        if new.name in self.lines:
            changes = {key: value for key, value in vars(new).items() if value}
            self.lines[new.name] = replace(self.lines[new.name], **changes)

    def take_own(self, own: tuple[Line, ...], open_ended: bool) -> None:
        shown = []
        for line in own:
            if line.name in self.lines:
                self.override(line)
            elif isinstance(line, Rule | Caution):
                self.add_condition(line)
            elif line.name.startswith(CHECK_PREFIX):
                self.add_condition(Check(**vars(line)))
            elif not line.only_states_facts:
                shown.append(replace(line, kind=line.kind or Kind.NUMBER))
        if shown:
            self._show_own(tuple(shown), open_ended)
        for line in own:
            if line.adds_to and line.adds_to != NOTHING:
                self._add_to_total(line)
            if line.is_result and line.name in self.lines:
                self._make_measure(self.lines[line.name])

    def _show_own(self, rows: tuple[Line, ...], open_ended: bool) -> None:
        if open_ended:
            self.extend(Table("Model", "Model", rows, weight=None, is_own=True))
            self.tables = {"Model": self.tables.pop("Model"), **self.tables}
        else:
            caption = "Lines added on the Formulas sheet"
            self.extend(Table(OWN_LINES, caption, rows, weight=None, is_own=True))

    def _add_to_total(self, line: Line) -> None:
        sign = "-" if line.adds_to.startswith("-") else "+"
        name = line.adds_to.lstrip("+- ")
        total = self.lines.get(name)
        if total is None or name == line.name:
            hint = suggestion(name, self.lines.keys() - {line.name}) or " Name a total."
            raise InputError(located(line.place, f"there is no line {name} to add to.{hint}"))
        if line.opening and not total.opening and line.quantity is Kind.AMOUNT:
            fault = f"{line.name} has a value at time 0, and {name} has none."
            raise InputError(located(line.place, f"{fault} Add it to a line that has one."))
        self._add(line, sign, total)
        if name in self.tallies:
            self._add(line, sign, self.lines[self.tallies[name]])

    def _add(self, line: Line, sign: str, total: Line) -> None:
        term = f" {sign} {line.name}"
        self.lines[total.name] = replace(
            total,
            formula=f"({total.formula.removeprefix('=')}){term}",
            opening=f"({total.opening}){term}" if line.opening and total.opening else total.opening,
            place=total.place or line.place,
        )

    def _make_measure(self, line: Line) -> None:
        if line.name in self.measures:
            fault = f"{line.name} is a measure already, so cannot be a result too."
            raise InputError(located(line.place, f"{fault} Rename the line."))
        label = line.label or line.name
        self.measures[line.name] = Measure(line.name, label, line.name, line.quantity.display)

    def add_followers(self, followers: tuple[Input, ...]) -> None:
        while followers:
            wanted = names_in(self.lines.values()) - self.lines.keys()
            rows = tuple(_follower_line(spec) for spec in followers if spec.name in wanted)
            if not rows:
                return
            self.extend(Table(FOLLOWERS, "Inputs that follow other inputs", rows, weight=None))

    def leave_out(self, absent: frozenset[str], own: tuple[Line, ...]) -> None:
        """Whatever the user's lines name stays, so that it can be used, replaced or added to."""
        added_to = {line.adds_to.lstrip("+- ") for line in own}
        kept = names_in(own) | added_to | {line.name for line in own} | {self.earnings, self.loss}
        kept |= {measure.line for measure in self.measures.values()}
        idle = set(self.tallies.values()) - kept
        idle -= {tally for total, tally in self.tallies.items() if total in added_to}
        lines = {name: line for name, line in self.lines.items() if name not in idle}
        self.lines = without(lines, (absent | idle) - kept - lines.keys(), kept)

    def read_as_inputs(self, names: frozenset[str]) -> None:
        """In an opening or closing formula, a bare input means its first or last value."""
        defined = [self.lines[name] for name in names if name in self.lines]
        first = {line.name for line in defined if not line.opening}
        last = {line.name for line in defined if not line.closing}
        for name, line in self.lines.items():
            if line.opening or line.closing:
                self.lines[name] = replace(
                    line,
                    opening=_in_period(line.opening, first, "1"),
                    closing=_in_period(line.closing, last, "SUM(1)"),
                )

    def model(self) -> Model:
        tables = [replace(table, rows=self._rows(table)) for table in self.tables.values()]
        conditions = [self.lines[name] for name in self.conditions if name in self.lines]
        measures = list(self.measures.values())
        shown = [table for table in tables if table.rows]
        return Model(shown, conditions, measures, self.earnings, self.loss)

    def _rows(self, table: Table) -> tuple[Row, ...]:
        """The latest form of each row that is left. A heading goes with the last of its rows."""
        rows: list[Row] = []
        for section in _sections(table.rows):
            left = [row for row in section if isinstance(row, Heading) or row.name in self.lines]
            if len(left) == len(section) or not all(isinstance(row, Heading) for row in left):
                rows += [self.lines[row.name] if isinstance(row, Line) else row for row in left]
        return tuple(rows)


def _sections(rows: Sequence[Row]) -> list[list[Row]]:
    sections: list[list[Row]] = [[]]
    for row in rows:
        if isinstance(row, Heading):
            sections.append([])
        sections[-1].append(row)
    return sections
