"""How the measures move: one input at a time, in named scenarios, and over a grid."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import prod

import numpy as np
import pandas as pd

from profitframe.analysis.batch import measure_variations
from profitframe.analysis.changes import (
    Change,
    Changes,
    Shift,
    default_values,
    describe,
    moves_held_lines,
    present_value,
    shifted,
)
from profitframe.diagnostics import Diagnostic, note, warning
from profitframe.engine.case import Case
from profitframe.engine.inputs import RETURN, Input, Numbers, Value
from profitframe.engine.lines import Measure
from profitframe.errors import InputError
from profitframe.formula.tree import Apply, Formula, Indexed, Lookup, Node, Range
from profitframe.names import listing

Shocks = Mapping[str, tuple[Change, Change]]

BASE = "Base"
MAX_GRID = 100_000
_POINT = Shift(addition=-0.01), Shift(addition=0.01)
# The arguments by which a function finds its place.
_KEYS = {"MATCH": slice(2), "INDEX": slice(1, None), "CHOOSE": slice(1), "SWITCH": slice(1)}
_TENTH = Shift(factor=0.9), Shift(factor=1.1)


def shock_each(
    case: Case, measure: Measure, overrides: Shocks, hold: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The measures by (input, shock), and the inputs ranked by their swing in `measure`."""
    defaults = _default_shocks(case, measure)
    shocks = {**defaults, **overrides}
    for name in _of_unknown_role(case, shocks) if hold else ():
        del shocks[name]
    if not shocks:
        raise InputError("No input has a default shock. Name some on a Shocks sheet.")
    variations: list[Changes] = [
        {name: change if name in overrides else _within_range(case, name, change)}
        for name, pair in shocks.items()
        for change in pair
    ]
    index = pd.MultiIndex.from_product([list(shocks), ["down", "up"]], names=["input", "shock"])
    measures = measure_variations(case, variations, index, hold)
    down, up = measures[measure.name].to_numpy().reshape(-1, 2).T
    ranked = pd.DataFrame(
        {
            "down": [describe(case.spec(name), pair[0]) for name, pair in shocks.items()],
            "up": [describe(case.spec(name), pair[1]) for name, pair in shocks.items()],
            f"{measure.name}_down": down,
            f"{measure.name}_up": up,
            "swing": np.abs(up - down),
        },
        index=pd.Index(list(shocks), name="input"),
    )
    return measures, ranked.sort_values("swing", ascending=False, kind="stable")


def _of_unknown_role(case: Case, names: Iterable[str]) -> list[str]:
    """Inputs that reach the premium or the reserves, which may or may not be meant to follow."""
    return [n for n in names if not case.meanings.role(n) and moves_held_lines(case, n)]


def remarks(
    case: Case, measure: Measure, overrides: Shocks, varied: Iterable[str], hold: bool
) -> Iterator[Diagnostic]:
    """`varied` are the inputs of the named scenarios and the grid."""
    keys = _look_up_keys(case, measure) - overrides.keys()
    unshocked = [
        n for n in _numeric_inputs(case) if n in keys and case.spec(n).unit.display != "whole"
    ]
    if unshocked:
        why = (
            f"Not shocked, as each picks a period or a row of a table: {listing(unshocked, 'and')}."
        )
        yield note(why, remedy="To shock one, give it values on a Shocks sheet.")
    if tables := _unshocked_tables(case, measure, overrides):
        why = f"Not shocked, as each is a table: {listing(tables, 'and')}."
        yield note(why, remedy='To shock one, give it "x 0.9" and "x 1.1" on a Shocks sheet.')
    if not case.product.held_lines:
        return
    how = "stay as they are" if hold else "follow it, where their basis is not given"
    yield note(f"When experience moves, premium and reserves {how}.")
    if not hold:
        return
    names = {**_default_shocks(case, measure), **overrides}
    for name in _of_unknown_role(case, names):
        yield warning(
            f"{name} is left out of the ranking: nothing says whether it is experience, which "
            "would leave the premium and reserves as they are, or part of the contract.",
            case.given[name].place,
            "Give it a row on the Formulas sheet, with no formula, and state its Role.",
        )
    for name in _of_unknown_role(case, varied):
        yield warning(f"Premium and reserves follow {name} in the scenarios and the grid.")
    for name in names:
        role = case.meanings.role(name)
        if role and name not in case.product.specs and moves_held_lines(case, name):
            yield note(f"The role of {name} is taken to be {role.value}.")


def _unshocked_tables(case: Case, measure: Measure, overrides: Shocks) -> list[str]:
    """The user's own. A product's tables have factors, which are shocked."""
    reaching = _reaching(case, measure)
    formulas = (formula for part, formula in case.model.formulas.items() if part.name in reaching)
    names = dict.fromkeys(name for formula in formulas for name in formula.tables)
    own = (name for name in names if name not in case.product.specs and name not in overrides)
    return [name for name in own if not case.data.tables[name].shape.has_text]


def named_scenarios(case: Case, scenarios: Mapping[str, Changes], hold: bool) -> pd.DataFrame:
    everything = {f"{BASE}, unchanged" if scenarios.get(BASE) else BASE: {}, **scenarios}
    index = pd.Index(list(everything), name="scenario")
    return measure_variations(case, list(everything.values()), index, hold)


def grid(case: Case, axes: Mapping[str, Sequence[Change]], hold: bool) -> pd.DataFrame:
    index, variations = grid_points(case, axes)
    return measure_variations(case, variations, index, hold)


def grid_points(case: Case, axes: Mapping[str, Sequence[Change]]) -> tuple[pd.Index, list[Changes]]:
    size = prod(map(len, axes.values()))
    if not axes or not 0 < size <= MAX_GRID:
        raise InputError(f"A grid needs 1 to {MAX_GRID:,} points. Give each input a few values.")
    levels = [[_level(case.spec(name), change) for change in axes[name]] for name in axes]
    index = pd.MultiIndex.from_product(levels, names=list(axes))
    return index, [dict(zip(axes, point, strict=True)) for point in product(*axes.values())]


def _level(spec: Input, change: Change) -> float | str:
    if not isinstance(change, Numbers) or change.values.size > 1:
        return describe(spec, change)
    return int(change.first) if spec.unit.display == "whole" else change.first


def _default_shocks(case: Case, measure: Measure) -> Shocks:
    """A percentage point on a rate of return, and a tenth of anything else that is not 0."""
    reaching = _reaching(case, measure) - _look_up_keys(case, measure)
    shocks = {}
    for name in filter(reaching.__contains__, _numeric_inputs(case)):
        spec = case.spec(name)
        is_parameter = name in case.product.specs and not spec.unit.label
        if spec.unit.display == "whole" or is_parameter:
            continue
        if spec.scales in case.model.inputs:
            continue  # it would repeat the shock to the rates
        if spec.unit is RETURN and name in case.given:
            shocks[name] = _POINT
        elif present_value(case, name).values.any():
            shocks[name] = _TENTH
    return shocks


def _reaching(case: Case, measure: Measure) -> set[str]:
    return case.model.upstream([measure.line or case.model.earnings, measure.per])


def _numeric_inputs(case: Case) -> Iterator[str]:
    for name, value in case.values.items():
        if name in case.model.inputs and isinstance(value, Numbers) and not value.words:
            yield name
    # A factor is the one way to shock the rates of a basis that follows experience.
    for spec in case.product.inputs:
        if spec.scales and spec.name in default_values(case) and spec.follows in case.model.inputs:
            yield spec.name


def _look_up_keys(case: Case, measure: Measure) -> set[str]:
    """What decides a period or the row of a table, such as an age, cannot move by a fraction."""
    keys: list[Node] = []
    reaching = _reaching(case, measure)
    for part, formula in case.model.formulas.items():
        for node in formula.nodes if part.name in reaching else ():
            if isinstance(node, Lookup):
                axes = case.data.tables[node.table].axes
                keys += [
                    key for key, axis in zip(node.arguments, axes, strict=False) if not axis.banded
                ]
            elif isinstance(node, Indexed | Range):
                keys += node.arguments
            elif isinstance(node, Apply):
                keys += node.arguments[_KEYS.get(node.operation.name, slice(0))]
    return case.model.upstream(ref.name for key in keys for ref in Formula(key).references)


def _within_range(case: Case, name: str, shift: Change) -> Value:
    assert isinstance(shift, Shift)
    value, unit = shifted(case, name, shift), case.spec(name).unit
    assert isinstance(value, Numbers)
    return replace(value, values=np.clip(value.values, unit.low, unit.high))
