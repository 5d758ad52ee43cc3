"""Why a number is what it is: its formula with the numbers in, and so on down to the inputs."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from math import isfinite
from typing import Any

from profitframe.analysis.projection import Projection
from profitframe.engine.moment import Moment
from profitframe.engine.schedule import Part, Span
from profitframe.engine.validation import input_named
from profitframe.errors import InputError, located
from profitframe.formula.phases import branch_in
from profitframe.formula.render import to_text
from profitframe.formula.text import ERROR_NAMES, quoted, shown_as
from profitframe.formula.tree import (
    Apply,
    Formula,
    Lookup,
    Node,
    Number,
    Quoted,
    Range,
    Total,
)
from profitframe.names import listing, name_key, suggestion

_MOST_LISTED = 6


@dataclass(frozen=True)
class Step:
    depth: int
    line: str
    label: str
    period: int | None
    value: float | str | None
    """A number, a text, or the name of an error."""
    formula: str = ""
    numbers: str = ""
    source: str = ""
    """The cell of an input, or what else there is to say of a value with no formula."""

    def __str__(self) -> str:
        name = self.line if self.period is None else f"{self.line}[{self.period}]"
        text = f"{name} {self.label}".strip()
        if self.value is not None:
            text += f" = {figure(self.value)}"
        text += f"  ({self.source})" if self.source else ""
        indent = "  " * min(self.depth, 40)
        working = dict.fromkeys(filter(None, (self.formula, self.numbers)))
        if self.value is not None:
            working.pop(figure(self.value), None)
        return "\n".join([indent + text, *(f"{indent}  = {form}" for form in working)])


@dataclass(frozen=True, repr=False)
class Explanation:
    """`steps` is the tree, depth first. `print` it to read it."""

    steps: tuple[Step, ...]
    depends_on: tuple[str, ...]
    used_by: tuple[str, ...]
    inputs: tuple[str, ...]
    """Every input that reaches the line, however indirectly."""

    @property
    def value(self) -> float | str | None:
        return self.steps[0].value

    def to_dict(self) -> dict[str, Any]:
        return {"line": self.steps[0].line, "value": self.value, **asdict(self)}

    def __repr__(self) -> str:
        lists = {"Depends on": self.depends_on, "Used by": self.used_by, "Inputs": self.inputs}
        ends = [f"{title}: {', '.join(names)}" for title, names in lists.items() if names]
        return "\n".join([*map(str, self.steps), "", *ends])


def figure(value: float | str) -> str:
    if isinstance(value, str):
        return value if value in ERROR_NAMES else quoted(value)
    return f"{value + 0.0:.7g}" if abs(value) < 1e7 else f"{value:.0f}"


def with_numbers(formula: Formula, moment: Moment) -> str:
    """The formula with each value put in. A range keeps its name, and gets its ends."""
    values = moment.values(formula)

    def filled(node: Node) -> str:
        return figure(shown_as(values[node], moment.words))

    instead: dict[Node, str] = {}
    for node in formula.nodes:
        if isinstance(node, Range):
            instead[node] = f"{node.name}[{':'.join(map(filled, node.arguments))}]"
        elif not isinstance(node, Number | Quoted | Apply | Lookup):
            instead[node] = filled(node)
    return to_text(formula, instead)


def explain(projection: Projection, typed: str, period: int | None, depth: int) -> Explanation:
    model, case = projection.model, projection.case
    if period is None:  # a measure is the last value of its line
        period = case.periods if name_key(typed) in map(name_key, model.measures) else 1
    if not 0 <= period <= case.periods:
        raise InputError(f"There is no {case.period_name} {period}. Choose 0 to {case.periods}.")
    name = _resolve(projection, typed)
    steps, seen = [], set()
    pending = [_step(projection, name, period, 0)]
    while pending:
        step = pending.pop()
        if step.formula and (step.line, step.period) in seen:
            step = replace(step, formula="", numbers="", source="worked out above")
        elif step.formula and step.depth < depth:
            seen.add((step.line, step.period))
            pending += reversed(dict.fromkeys(_precedents(projection, step)))
        steps.append(step)
    upstream = model.upstream([name]) - {name}
    return Explanation(
        tuple(steps),
        model.precedents.get(name, ()),
        tuple(user for user in model.dependents.get(name, ()) if user in model.items),
        tuple(given for given in case.values if given in upstream and given not in model.lines),
    )


def _resolve(projection: Projection, typed: str) -> str:
    model = projection.model
    if typed in model.lines or typed in model.inputs:
        return typed
    key = name_key(typed)
    for measure in model.measures.values():
        if key == name_key(measure.name) and measure.line and not measure.per:
            return measure.line
    named = [n for n, line in model.items.items() if key in (name_key(n), name_key(line.label))]
    if len(named) > 1:
        raise InputError(f'"{typed}" could be {listing(named)}. Name one of them.')
    if named:
        return named[0]
    if projection.case.product.find_input(typed):
        if (name := input_named(projection.case, typed)) in model.inputs:
            return name
        raise InputError(f"No line uses {name}, so there is nothing to explain.")
    hint = suggestion(typed, [*model.items, *model.inputs])
    raise InputError(f"There is no line {typed}.{hint} The run command lists the lines.")


def _part(projection: Projection, name: str, period: int) -> Part:
    if period < 1:
        return Part(name, Span.OPENING)
    return Part(name, Span.CLOSING if period > projection.case.periods else Span.BODY)


def _step(projection: Projection, name: str, period: int, depth: int) -> Step:
    model, case, evaluation = projection.model, projection.case, projection.evaluation
    period = min(max(period, 0), case.periods + 1)
    value = case.shown(evaluation.at(name, period).item())
    part = _part(projection, name, period)
    if name not in model.lines:
        numbers = case.cells(name)
        source = numbers.place_of(max(period - 1, 0) // case.column(numbers).repeat) or "input"
        source = source if part.span is Span.BODY else "outside the projection"
        return Step(depth, name, "", period, value, source=source)
    line = model.lines[name]
    if (formula := model.formulas.get(part)) is None:
        return Step(depth, name, line.label, period, value, source=f"no {part.span.value} value")
    formula = branch_in(formula, period)
    numbers_in = with_numbers(formula, evaluation.reader(period))
    source = line.place
    if value in ERROR_NAMES and not isfinite(evaluation.at(name, period).item()):
        source = located(source, evaluation.reader(period).reason(name))
    return Step(depth, name, line.label, period, value, to_text(formula), numbers_in, source)


def _precedents(projection: Projection, step: Step) -> Iterator[Step]:
    period, depth = step.period or 0, step.depth + 1
    formula = branch_in(projection.model.formulas[_part(projection, step.line, period)], period)
    moment = projection.evaluation.reader(period)
    values = moment.values(formula)
    for reference in formula.references:
        periods = moment.periods_read(reference, values)
        if isinstance(reference, Total):
            total = projection.case.shown(values[reference])
            name = to_text(Formula(reference))
            yield Step(depth, name, "", None, total, source="over all periods")
        elif isinstance(reference, Range):
            yield _range_step(projection, reference.name, periods, depth)
        elif periods:
            yield _step(projection, reference.name, periods[0], depth)
    for node in formula.nodes:
        if isinstance(node, Lookup):
            table = projection.case.data.tables[node.table]
            found = projection.case.shown(values[node]) if node in values else None
            yield Step(depth, node.table, table.title, None, found, source=table.place or "table")


def _range_step(projection: Projection, name: str, periods: range, depth: int) -> Step:
    """A range is listed, not followed: each of its periods can be explained by itself."""
    line = projection.model.lines.get(name)
    listed = (
        periods if len(periods) <= _MOST_LISTED else [*periods[: _MOST_LISTED - 1], periods[-1]]
    )
    figures = [
        figure(projection.case.shown(projection.evaluation.at(name, period).item()))
        for period in listed
    ]
    if len(periods) > _MOST_LISTED:
        figures.insert(-1, "...")
    title = f"{name}[{periods.start}:{periods.stop - 1}]"
    source = ", ".join(figures) or "empty"
    return Step(depth, title, line.label if line else "", None, None, source=source)
