"""Turns a case of policies issued at time 0 into one of policies issued at other times.

`t` stays the policy's own period, so every formula keeps its meaning. What runs from the valuation
date is worked out as ever, under a name of its own, and each policy reads it at its own offset.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from profitframe.analysis.portfolio.clocks import Clocks
from profitframe.analysis.portfolio.history import looks_back, restarts_of
from profitframe.engine.case import Case
from profitframe.engine.inputs import Numbers, Spacing, Value
from profitframe.engine.lines import NOTHING, Caution, Check, Kind, Line
from profitframe.engine.omission import names_in, without
from profitframe.engine.portfolio_terms import AS_AT_ISSUE, ELAPSED, USUAL, Restart
from profitframe.engine.vectorised import Evaluation
from profitframe.errors import InputError, located
from profitframe.formula.functions import Array

IS_PAST = f"t <= {ELAPSED}"
_NAME_OR_TEXT = re.compile(r'"[^"]*"|\b[^\W\d]\w*')


def dated(case: Case, elapsed: np.ndarray, simulated: Collection[str] = ()) -> Case:
    """`elapsed` has the periods since issue of each scenario. They all have the same sign."""
    if elapsed[0] > 0:
        return _in_force(case, elapsed, Clocks(case, simulated))
    return _deferred(case, -elapsed, Clocks(case, simulated)) if elapsed[0] else case


def with_lines(case: Case, lines: Iterable[Line]) -> Case:
    """Each of `lines` is whole, and so has in it whatever the user's lines add to it."""
    new = {line.name: line for line in lines}
    kept = {}
    for line in case.own_lines:
        is_added = line.adds_to.lstrip("+- ") in new
        kept[line.name] = replace(line, adds_to=NOTHING) if is_added else line
    for name, line in new.items():
        changes = {key: value for key, value in vars(line).items() if value}
        kept[name] = replace(kept[name], **changes) if name in kept else line
    return replace(case, own_lines=tuple(kept.values()))


def without_measures_from_issue(case: Case) -> Case:
    """A policy in force has no strain to earn a return on, or to pay back in some year."""
    layers = []
    for layer in case.product.layers:
        measures = [m for m in layer.measures if m.name not in case.product.portfolio.from_issue]
        layers.append(replace(layer, measures=measures))
    return replace(case, product=replace(case.product, layers=layers))


def _in_force(case: Case, elapsed: np.ndarray, clocks: Clocks) -> Case:
    model = case.model
    given: dict[str, Value] = {**case.given, ELAPSED: Numbers(elapsed[None, :].astype(float))}
    for name in clocks.inputs:
        given[_from_valuation(name)] = given.pop(name)
    restarts = restarts_of(case)
    if model.earnings not in {restart.line for restart in restarts}:
        restarts.append(Restart(model.earnings, "0"))
    lines = [
        *(_restarted(model.lines[restart.line], restart) for restart in restarts),
        *_by_projection_year(case, clocks),
        *_conditions_from_now(case),
    ]
    lines += [line for line in case.product.portfolio.lines if not isinstance(line, Check)]
    return with_lines(replace(case, given=given), lines)


def _from_valuation(name: str) -> str:
    return f"{name}_from_valuation"


def _restarted(line: Line, restart: Restart) -> Line:
    afterwards = restart.then.replace(USUAL, line.formula.removeprefix("="))
    value = line.opening.removeprefix("=") if restart.value == AS_AT_ISSUE else restart.value
    formula = f"IF({IS_PAST}, {value}, {afterwards})"
    return Line(line.name, formula, opening=value if line.opening else "")


def _by_projection_year(case: Case, clocks: Clocks) -> Iterator[Line]:
    model, moved = case.model, [*clocks.inputs, *clocks.lines]
    feeding = model.upstream(clocks.lines) & model.downstream(moved)
    copied = [name for name in model.items if name in feeding]
    names = {name: _from_valuation(name) for name in (*clocks.inputs, *copied)}
    for name in clocks.inputs:
        spec = case.spec(name)
        kind = Kind.RATE if spec.unit.display == "percent" else Kind.NUMBER
        formula = f"{names[name]}[MAX(t - {ELAPSED}, 1)]"
        yield Line(name, formula, spec.label, kind, f"{names[name]}[1]", adds_to=NOTHING)
    for line in map(model.line, copied):
        formula, opening, closing = (
            _renamed(text, names) for text in (line.formula, line.opening, line.closing)
        )
        label = f"{line.label or line.name}, where t counts from the valuation date"
        yield Line(names[line.name], formula, label, line.kind, opening, closing)
    for name in clocks.lines:
        first = 0 if model.has_opening(name) else 1
        yield Line(name, f"{names[name]}[MAX(t - {ELAPSED}, {first})]")


def _renamed(formula: str, names: Mapping[str, str]) -> str:
    return _NAME_OR_TEXT.sub(lambda word: names.get(word[0], word[0]), formula)


def untested(case: Case) -> list[str]:
    """The checks that span the whole term, and so cannot be made of a policy in force."""
    own = {line.name for line in case.own_lines}
    restated = {line.name for line in case.product.portfolio.lines} - own
    names = (check.name for check in case.model.checks)
    return [name for name in names if looks_back(case.model, name) and name not in restated]


def _conditions_from_now(case: Case) -> Iterator[Line]:
    own = {line.name for line in case.own_lines}
    restated = {line.name: line for line in case.product.portfolio.lines if line.name not in own}
    for line in case.model.of_type(Caution):
        yield _restarted(line, Restart(line.name, "1"))
    for line in case.model.of_type(Check):
        if line.name in restated:
            yield Line(line.name, _less_what_is_absent(case, restated[line.name]))
        elif line.name in untested(case):
            yield Line(line.name, "0", f"{line.label} (not tested in force)", opening="0")
        else:
            yield _restarted(line, Restart(line.name, "0"))


def _less_what_is_absent(case: Case, line: Line) -> str:
    """A product leaves out the lines that its absent inputs make 0."""
    present = {*case.model.lines, *case.model.inputs, ELAPSED, "t"}
    return without({line.name: line}, names_in([line]) - present, [line.name])[line.name].formula


def _deferred(case: Case, waits: np.ndarray, clocks: Clocks) -> Case:
    """A policy issued later outlasts its case's periods, so it is given figures, not formulas."""
    horizon = case.periods + int(waits.max())
    for name in case.model.upstream([*clocks.inputs, *clocks.lines]) & set(case.model.inputs):
        _refuse_if_short(case, name, horizon)
    with case.naming_failures():
        ahead = Evaluation(case.model, replace(case.data, periods=horizon)).run(clocks.lines)
    given, lines = dict(case.given), []
    for name in clocks.inputs:
        path = _from_issue(ahead.path(name), waits, case.periods)
        given[name] = replace(case.cells(name), values=path[1:], spacing=Spacing.BY_PERIOD)
    for name in clocks.lines:
        path = _from_issue(ahead.path(name), waits, case.periods)
        given[f"{name}_from_issue"] = Numbers(path[1:], Spacing.BY_PERIOD)
        given[f"{name}_at_issue"] = Numbers(path[:1])
        lines.append(Line(name, f"{name}_from_issue", opening=f"{name}_at_issue"))
    for name, factor in case.product.portfolio.discounted_openings.items():
        if case.model.has_opening(name):
            line = case.model.lines[name]
            lines.append(Line(name, line.formula, opening=f"({line.opening}) * {factor}"))
    return with_lines(replace(case, given=given), lines)


def _from_issue(path: Array, waits: np.ndarray, periods: int) -> Array:
    rows = np.arange(periods + 1)[:, None] + waits
    return np.take_along_axis(np.broadcast_to(path, (len(path), len(waits))), rows, axis=0)


def _refuse_if_short(case: Case, name: str, horizon: int) -> None:
    value = case.cells(name)
    repeat = case.column(value).repeat
    if not value.carries_on and len(value.values) * repeat < horizon:
        unit, last = value.spacing.value, len(value.values)
        fault = (
            f"{name} stops at {unit} {last}, but future new business runs to {unit} "
            f"{-(-horizon // repeat)}. Add the missing {unit}s, or head the last one {last}+."
        )
        raise InputError(located(value.place, fault))
