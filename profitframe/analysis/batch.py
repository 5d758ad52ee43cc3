"""Many variations on a case, run as the scenarios of one."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from profitframe.analysis.changes import Changes, held, is_experience, resolved
from profitframe.analysis.measures import measure
from profitframe.engine.case import Case
from profitframe.engine.inputs import Numbers, Spacing, Text, Value
from profitframe.engine.validation import changed
from profitframe.progress import tracked

Variation = Mapping[str, Value]


def measure_variations(
    case: Case, variations: Sequence[Changes], index: pd.Index, hold: bool = False
) -> pd.DataFrame:
    """A row of measures for each. Only variations that differ in shape need separate runs."""
    values = [resolved(case, changes) for changes in variations]
    alike = _alike(case, values)
    columns = {name: np.full(len(index), np.nan) for name in case.model.measures}
    for positions in tracked(alike, "Running", len(alike)):
        members = [values[position] for position in positions]
        batch = _stacked(case, members, index[positions])
        if hold:
            agreed = [{n: v for n, v in m.items() if not is_experience(case, n)} for m in members]
            reference = _stacked(case, agreed, index[positions])
            moved = {name for member in members for name in member}
            batch = held(batch, reference, [name for name in moved if is_experience(case, name)])
        for name, column in measure(batch).items():
            columns.setdefault(name, np.full(len(index), np.nan))[positions] = column
    return pd.DataFrame(columns, index=index)


def batches(
    case: Case, variations: Sequence[Variation], index: pd.Index
) -> Iterator[tuple[list[int], Case]]:
    """The positions of the variations of each shape, with a case whose scenarios they are."""
    for positions in _alike(case, variations):
        members = [variations[position] for position in positions]
        yield positions, _stacked(case, members, index[positions])


def _alike(case: Case, variations: Sequence[Variation]) -> list[list[int]]:
    alike: dict[Hashable, list[int]] = defaultdict(list)
    for position, variation in enumerate(variations):
        alike[_shape_of(case, variation)].append(position)
    return list(alike.values())


def can_vary(case: Case, name: str) -> bool:
    """Whether scenarios of one run can differ in this input."""
    return not (case.spec(name).shapes or case.spec(name).setting)


def _shape_of(case: Case, variation: Variation) -> Hashable:
    shape: list[Hashable] = []
    for name, value in sorted(variation.items()):
        if isinstance(value, Text):
            shape.append((name, value.text))
        elif not isinstance(value, Numbers):
            shape.append((name, id(value)))
        elif value.words or not can_vary(case, name):
            shape.append((name, value.values.tobytes()))
        elif name not in case.model.inputs:
            shape.append(name)  # giving it at all changes the model
        elif _is_by_period(value) != _is_by_period(case.value(name)):
            shape.append((name, value.spacing))  # and so can giving it by period
    return tuple(shape)


def _is_by_period(value: Value | None) -> bool:
    return isinstance(value, Numbers) and value.spacing is Spacing.BY_PERIOD


def _stacked(case: Case, members: Sequence[Variation], index: pd.Index) -> Case:
    first = changed(case, members[0])
    stacks: dict[str, Value] = {}
    for name in dict.fromkeys(name for member in members for name in member):
        given = [member.get(name, case.value(name)) for member in members]
        numbers = [value for value in given if isinstance(value, Numbers)]
        if len(numbers) < len(members) or numbers[0].words or not can_vary(case, name):
            continue
        for distinct in dict.fromkeys(numbers):
            changed(first, {name: distinct})  # so that a fault is named by its own cell
        spacing = max((value.spacing for value in numbers), key=list(Spacing).index)
        rows = [first.column(value).by_period(first.periods) for value in numbers]
        stack = np.hstack(np.broadcast_arrays(*rows))
        step = first.periods_per_year if spacing is Spacing.BY_YEAR else 1
        stacks[name] = Numbers(stack[::step], spacing)
    return changed(first, stacks, index=index)
