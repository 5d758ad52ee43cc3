"""Lets an imported model's figures be named by their addresses in the source workbook."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from profitframe.analysis.changes import Shift
from profitframe.analysis.explain import Explanation
from profitframe.api.inputs import Converter
from profitframe.contents import Contents
from profitframe.contents.address import Cell, parse_box, parse_cell
from profitframe.contents.origins import Origin
from profitframe.engine.inputs import NUMBER, Input, Numbers, Spacing, Text, Value
from profitframe.engine.lookup import LookupTable
from profitframe.errors import InputError, at
from profitframe.formula.text import is_criterion
from profitframe.names import name_key
from profitframe.numerals import DAY_0
from profitframe.products.simulation import SIMULATED

_MULTIPLE = re.compile(r"\* ?[-+.\d][^*?]*")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_TRUTH = {"TRUE": 1.0, "FALSE": 0.0}


def _places(contents: Contents, typed: str) -> list[tuple[Origin, Cell]]:
    """Nothing, if what was typed is not an address."""
    cell = parse_cell(typed) if contents.origins and isinstance(typed, str) else None
    if cell is None:
        return []
    case = contents.case
    found = [
        (origin, spelt)
        for origin, spelt in contents.origins.holding(cell)
        if origin.name in case.given or origin.name in case.model.lines
    ]
    if not found and "!" in typed:
        raise InputError(
            f"{cell} is no input or line of this model: no translated formula reads it, or it "
            "is blank, a key of a table, or a text that is written into the formulas. Change it "
            "in your workbook, and import that again."
        )
    return found


def _input_place(contents: Contents, typed: str) -> tuple[Origin, Cell] | None:
    places = _places(contents, typed)
    for origin, cell in places:
        if origin.name in contents.case.given:
            return origin, cell
    if places:
        origin, cell = places[0]
        raise InputError(
            f"{cell} is no input: it is part of the formula of the line {origin.name}. Change that "
            "on the Formulas sheet, or set one of the cells that it uses."
        )
    return None


def input_at(contents: Contents, typed: str) -> str:
    """The name of the single input at an address. Anything else is left as it was typed."""
    place = _input_place(contents, typed)
    if place is None:
        return typed
    origin, cell = place
    if origin.first is not None:
        raise InputError(f"{cell} is one of many cells of {origin.name}. Give that name instead.")
    return origin.name


def figure_at(contents: Contents, typed: str) -> tuple[str, int] | None:
    """The line or the input at an address, and the period."""
    places = _places(contents, typed)
    if not places:
        return None
    origin, cell = places[0]
    table = contents.case.given.get(origin.name)
    if isinstance(table, LookupTable):
        row, column = cell.row - origin.box.top, cell.column - origin.box.left
        raise InputError(
            f"{cell} is typed, not worked out. It is {table.values[row, column]:.15g}, in the "
            f"table {origin.name}."
        )
    return origin.name, origin.period_of(cell)


def target_by_name(contents: Contents, target: str) -> str:
    """`Sheet!B11 = 0`, with the name of the result at that address."""
    left, _, goal = target.rpartition("=")
    found = figure_at(contents, left.strip()) if "!" in left else None
    return f"{found[0]} = {goal.strip()}" if found else target


def with_addresses(contents: Contents, explanation: Explanation) -> Explanation:
    """Each step with its cell in the source workbook as its source."""
    steps = []
    for step in explanation.steps:
        cell = contents.origins.cell_of(step.line, step.period) if step.period else None
        is_placed = cell is not None and (step.formula or step.line in contents.case.given)
        steps.append(replace(step, source=str(cell)) if is_placed else step)
    return replace(explanation, steps=tuple(steps))


def by_name(contents: Contents, inputs: Mapping[str, Any], place: str = "") -> dict[str, Any]:
    """`inputs` with each address replaced by a name, and one cell of many by them all."""
    named: dict[str, Any] = {}
    edited: dict[str, Value] = {}
    for key, given in inputs.items():
        typed = _name_of_range(contents, key)
        with at(place):
            found = _input_place(contents, typed)
            given = _as_a_cell(contents, found[0].name if found else typed, given)
        if found is None:
            names_input = name_key(typed) == name_key(SIMULATED) and isinstance(given, str)
            named[typed] = input_at(contents, given) if names_input else given
            continue
        origin, cell = found
        if isinstance(given, bool | str):
            given = _TRUTH.get(str(given).strip().upper(), given)
        if origin.first is None:
            if origin.name in inputs or origin.name in named:
                raise InputError(f"{cell} is {origin.name}, which is given twice. Keep one.")
            named[origin.name] = given
        else:
            before = edited.get(origin.name, contents.case.given[origin.name])
            edited[origin.name] = _with_cell(before, origin, cell, given, contents.case.periods)
    for name, given in named.items():
        _refuse_series_for_one_cell(contents, name, given)
    if twice := named.keys() & edited.keys():
        raise InputError(f"{min(twice)} is given both whole and by one of its cells. Keep one.")
    return named | edited


def _name_of_range(contents: Contents, typed: str) -> str:
    """A table or a series goes by all its cells too."""
    box = parse_box(typed) if contents.origins and ":" in str(typed) else None
    if box is None:
        return typed
    for origin, cell in contents.origins.holding(box.first):
        if contents.origins.source_of(origin.name) == str(box._replace(sheet=cell.sheet)):
            return origin.name
    return typed


def _as_a_cell(contents: Contents, name: str, given: Any) -> Any:
    """What Excel would make of it, if it is for an input that was imported."""
    if not any(origin.name == name for origin in contents.origins):
        return given
    text = given.strip() if isinstance(given, str) else ""
    if _DATE.fullmatch(text):
        with suppress(ValueError):
            given = date.fromisoformat(text)
    if isinstance(given, date):
        return given.toordinal() - DAY_0.toordinal()
    if is_criterion(text) and not _MULTIPLE.fullmatch(text):
        raise InputError(
            f'Excel could read "{given}" as a comparison or a wildcard, and a model takes text as '
            "it is. Type it in your workbook, and import that again."
        )
    return given


def _refuse_series_for_one_cell(contents: Contents, name: str, given: Any) -> None:
    """A formula that was one cell would silently take the value of the last period."""
    origins, case = contents.origins, contents.case
    is_number = origins.is_one_cell(name) and isinstance(case.given.get(name), Numbers)
    users = (
        [user for user in case.model.dependents.get(name, ()) if origins.is_one_cell(user)]
        if is_number
        else []
    )
    change = Converter({}).change(case.spec(name), given) if users else None
    if isinstance(change, Numbers) and (change.values != change.values[:1]).any():
        raise InputError(
            f"{name} cannot vary by period, because {users[0]} needs one value of it. Give it one."
        )


def _with_cell(whole: Value, origin: Origin, cell: Cell, given: Any, periods: int) -> Value:
    if isinstance(whole, LookupTable):
        row = (origin.first or 0) + cell.row - origin.box.top - whole.first_row
        column = cell.column - origin.box.left
        if whole.row_keys or not (0 <= row < len(whole.values) and column < len(whole.columns)):
            raise InputError(f"The table {origin.name} has been rearranged, and has no {cell}.")
        values = whole.values.copy()
        new = _new_value(cell, float(values[row, column]), given)
        if isinstance(new, str):
            raise InputError(f"{cell} is in the table {origin.name}, and must be a number.")
        values[row, column] = new
        return replace(whole, values=values)
    if not isinstance(whole, Numbers) or whole.values.shape[1] > 1:
        raise InputError(f"{origin.name} is no longer one series, so {cell} cannot be set alone.")
    rows = np.minimum(np.arange(max(periods, len(whole.values))), len(whole.values) - 1)
    cells = [whole.typed(row) for row in rows]
    position = origin.period_of(cell) - 1
    cells[position] = _new_value(cell, cells[position], given)
    return Numbers.of(cells, Spacing.BY_PERIOD, whole.place)


def _new_value(cell: Cell, before: float | str, given: Any) -> float | str:
    if isinstance(before, str) and isinstance(given, str):
        return given
    change = Converter({}).change(Input(str(cell), str(cell), NUMBER), given)
    if isinstance(change, Shift) and not isinstance(before, str):
        return before * change.factor + change.addition
    if isinstance(change, Text):
        return change.text
    if isinstance(change, Numbers) and change.values.size == 1:
        return change.typed(0)
    raise InputError(f"{cell} is one cell of many, and takes one value.")
