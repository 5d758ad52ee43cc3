"""A book of policies: what its columns mean, and the cases that its rows make."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from profitframe.analysis.batch import can_vary
from profitframe.analysis.changes import flattened
from profitframe.engine.case import Case
from profitframe.engine.inputs import TABLE, TEXT, Input, Numbers, Spacing, Unit, Value
from profitframe.engine.validation import changed, input_named
from profitframe.errors import InputError, Problems, at
from profitframe.formula.functions import Array
from profitframe.names import closest, listing, name_key

_COUNTS = ("count", "policycount", "policies", "numberofpolicies")
_IDENTIFIERS = ("policy", "id", "policyid", "pointid", "policynumber", "policyno")
_COUNT = Input("count", "Count", Unit("", "number", 0))
_ONE_YEAR = re.compile(r"(.+?)\s*\[\s*([1-9]\d{0,3})\s*\]")


@dataclass(frozen=True)
class Records:
    """A table as read, indexed by row number, with the means to turn its cells into values."""

    source: str
    cells: pd.DataFrame
    to_number: Callable[[object], float]
    to_value: Callable[[Input, object], Value]


@dataclass(frozen=True, eq=False)
class Policies:
    source: str
    rows: pd.Index
    labels: pd.Index
    counts: Array
    columns: Mapping[str, Numbers]
    """Inputs that differ from policy to policy, with a column for each."""
    shapes: list[tuple[Mapping[str, Value], np.ndarray]]
    """The terms, choices and tables that occur, each with the positions of its policies."""
    descriptions: pd.DataFrame
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rows)

    def cases(self, case: Case, size: Callable[[Case], int]) -> Iterator[tuple[np.ndarray, Case]]:
        """Policies of one shape at a time, `size` at the most, as the scenarios of a case."""
        for values, positions in self.shapes:
            with at(f"{self.source}, row {self.rows[positions[0]]}"):
                shaped = changed(case, {**values, **self._columns_at(positions[:1])})
            step = size(shaped)
            for start in range(0, len(positions), step):
                part = positions[start : start + step]
                given = {**shaped.given, **self._columns_at(part)}
                yield part, replace(shaped, given=given, index=self.rows[part])

    def _columns_at(self, positions: np.ndarray) -> dict[str, Numbers]:
        return {n: replace(v, values=v.values[:, positions]) for n, v in self.columns.items()}


def interpret(case: Case, records: Records) -> Policies:
    cells, problems = records.cells, Problems()
    if cells.empty:
        raise InputError(
            f"{records.source} has no policies. Put one on each row below the headings."
        )
    labels: pd.Index = pd.RangeIndex(1, len(cells) + 1, name="policy")
    counts = np.ones(len(cells))
    numbers: dict[str, Numbers] = {}
    shaping: dict[str, str] = {}
    taken: dict[tuple[str, int], str] = {}
    unused = []
    for heading in cells.columns:
        with problems.gathering():
            name, year = _meaning(case, heading)
            if name and (earlier := taken.setdefault((name, year), heading)) != heading:
                raise InputError(f"The columns {earlier} and {heading} are both {name}. Keep one.")
            if name == "count" and name not in case.model.inputs:
                counts = _numbers(records, heading, _COUNT)
            elif name == "policy":
                labels = pd.Index(cells[heading].infer_objects(), name="policy")
            elif not name:
                unused.append(heading)
            elif can_vary(case, name) and case.spec(name).unit not in (TEXT, TABLE):
                column = _numbers(records, heading, case.spec(name))
                numbers[name] = _overridden(case, name, year, column, numbers.get(name))
            else:
                shaping[name] = heading
    shapes = []
    with problems.gathering():
        shapes = _shapes(case, records, shaping)
    problems.raise_any()
    if not numbers and not shaping:
        raise InputError(
            f"No column of {records.source} names an input of {case.product.name}. Head them "
            f"with names such as {listing(list(case.given)[:3])}."
        )
    notes = [
        f"The column {name} holds in every year, where the workbook's {name} varied by year. "
        f"To set the first year only, head it {name}[1]."
        for name, value in numbers.items()
        if flattened(case, {name: value})
    ]
    if unused:
        notes.append(f"These columns are not inputs, and only describe: {', '.join(unused)}.")
    return Policies(records.source, cells.index, labels, counts, numbers, shapes, cells, notes)


def _meaning(case: Case, heading: str) -> tuple[str, int]:
    """The input that a column gives and its year, or 0 for all; no name if it only describes."""
    key, one_year = name_key(heading), _ONE_YEAR.fullmatch(heading)
    if heading not in case.model.inputs and key in _COUNTS + _IDENTIFIERS:
        return "count" if key in _COUNTS else "policy", 0
    try:
        name = input_named(case, one_year[1] if one_year else heading)
    except InputError:
        is_age = key == "age" and "issue_age" in case.model.inputs
        near = closest(heading, [*case.model.inputs, "term", "count"], cutoff=0.8)
        if meant := "issue_age" if is_age else near:
            raise InputError(
                f"The column {heading} is no input. Did you mean {meant}? If it only describes "
                "the policy, give it a name less like that."
            ) from None
        return "", 0
    spec = case.spec(name)
    if spec.setting or (one_year and (spec.single or spec.shapes)):
        raise InputError(f"The column {heading} cannot differ by policy. Remove it.")
    return name, int(one_year[2]) if one_year else 0


def _numbers(records: Records, heading: str, spec: Input) -> Array:
    column, problems = records.cells[heading], Problems()
    if column.dtype.kind in "iuf" and not column.hasnans:
        values = column.to_numpy(dtype=float)
    else:
        values = np.full(len(column), np.nan)
        for position, (row, cell) in enumerate(column.items()):
            try:
                values[position] = records.to_number(cell)
            except InputError as error:
                problems.add(f"{records.source}, row {row}, {heading}", str(error))
                if len(problems) == 20:
                    break
        problems.raise_any()
    for position in np.flatnonzero(spec.out_of_range(values))[:20]:
        problems.add(
            f"{records.source}, row {column.index[position]}", spec.range_fault(values[position])
        )
    problems.raise_any()
    return values


def _overridden(case: Case, name: str, year: int, column: Array, so_far: Numbers | None) -> Numbers:
    if not year:
        if so_far:
            raise InputError(f"Put the column {name} before those for single years of it.")
        return Numbers(column[None, :])
    base = so_far or case.numbers(name)
    if base.spacing is Spacing.BY_PERIOD:
        raise InputError(f"{name} is given by period, so a column cannot set one year of it.")
    years = np.arange(max(len(base.values), year + base.carries_on))
    values = base.values[np.minimum(years, len(base.values) - 1)] * np.ones(len(column))
    values[year - 1] = column
    return Numbers(values, Spacing.BY_YEAR, base.carries_on)


def _shapes(
    case: Case, records: Records, shaping: Mapping[str, str]
) -> list[tuple[Mapping[str, Value], np.ndarray]]:
    if not shaping:
        return [({}, np.arange(len(records.cells)))]
    keys = pd.DataFrame(index=records.cells.index)
    for name, heading in shaping.items():
        spec = case.spec(name)
        is_text = spec.unit in (TEXT, TABLE)
        keys[name] = records.cells[heading] if is_text else _numbers(records, heading, spec)
    shapes: list[tuple[Mapping[str, Value], np.ndarray]] = []
    problems = Problems()
    for positions in keys.groupby(list(keys), sort=False, dropna=False).indices.values():
        with problems.gathering(f"{records.source}, row {keys.index[positions[0]]}"):
            cells = keys.iloc[positions[0]]
            values = {
                n: case.spec(n).admit(records.to_value(case.spec(n), cells[n])) for n in shaping
            }
            shapes.append((values, np.asarray(positions)))
    problems.raise_any()
    return shapes
