"""A book of policies: the values that its columns give, and the cases that its rows make."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from profitframe.analysis.batch import can_vary
from profitframe.analysis.changes import flattened
from profitframe.analysis.portfolio.durations import read_durations
from profitframe.analysis.portfolio.headings import DURATIONS, ISSUE_DATES, Headings, Reading, Use
from profitframe.analysis.portfolio.history import present_amounts
from profitframe.analysis.portfolio.passed_over import doubts_about_columns
from profitframe.analysis.portfolio.records import Positions, Records, rows_text
from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.case import Case
from profitframe.engine.inputs import TABLE, TEXT, Input, Numbers, Spacing, Unit, Value
from profitframe.engine.text_uses import numbers_only
from profitframe.engine.validation import changed
from profitframe.errors import InputError, Problems
from profitframe.formula.functions import Array
from profitframe.names import listing

_COUNT = Input(Use.COUNT.value, "Count", Unit("", "number", 0))


class Shape(NamedTuple):
    """Policies with the same term, choices and tables, and the case of the first of them."""

    case: Case
    positions: Positions


@dataclass(frozen=True, eq=False)
class Policies:
    source: str
    rows: pd.Index
    labels: pd.Index
    counts: Array
    elapsed: np.ndarray
    """Periods from issue to the valuation date."""
    columns: Mapping[str, Numbers]
    """Inputs that differ from policy to policy, with a column for each."""
    present: Mapping[str, Numbers]
    """Amounts at the valuation date, which only policies in force have."""
    shapes: Sequence[Shape]
    descriptions: pd.DataFrame
    readings: Sequence[Reading]
    remarks: Sequence[Diagnostic]

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def inputs(self) -> list[str]:
        """All that the columns give."""
        return [name for reading in self.readings for name in reading.inputs]

    def case(self, shaped: Case, positions: Positions) -> Case:
        """Some policies of one shape, all in force or all not, as the scenarios of a case."""
        columns = {**self.columns, **(self.present if self.elapsed[positions[0]] > 0 else {})}
        given = {**shaped.given, **_at(columns, positions)}
        return replace(shaped, given=given, index=self.rows[positions])

    def place(self, positions: Positions) -> str:
        return f"{self.source}, {rows_text(self.rows[np.sort(positions)])}"


def interpret(
    case: Case, records: Records, headings: Headings, groups: Collection[str] = ()
) -> Policies:
    cells = records.cells
    if cells.empty:
        raise InputError(
            f"{records.source} has no policies. Put one on each row below the headings."
        )
    readings = headings.read(list(cells.columns))
    remarks = doubts_about_columns(case, records, readings, groups)
    if not any(each.inputs or each.use in (*DURATIONS, *ISSUE_DATES) for each in readings):
        raise InputError(
            f"No column of {records.source} names an input of {case.product.name}. Head them "
            f"with names such as {listing(list(case.given)[:3])}, or use --map."
        )
    problems, values = Problems(), _Values(case, records)
    for reading in readings:
        with problems.gathering():
            values.take(reading)
    shapes: list[Shape] = []
    with problems.gathering():
        shapes = values.shapes(are_columns_sound=not problems)
    per_year = {shape.case.periods_per_year for shape in shapes} or {case.periods_per_year}
    if len(per_year) > 1:
        raise InputError("Every policy must have the same periods_per_year. Split the file.")
    with problems.gathering():
        durations = read_durations(case, records, readings, per_year.pop())
        remarks += [*durations.remarks, *values.match_present_amounts(durations.periods)]
    problems.raise_any()
    return Policies(
        records.source,
        cells.index,
        values.labels,
        values.counts,
        durations.periods,
        values.columns,
        values.present,
        shapes,
        cells,
        readings,
        [*remarks, *values.doubts(), *values.idle_columns(shapes)],
    )


def _at(columns: Mapping[str, Numbers], positions: Positions) -> dict[str, Numbers]:
    return {name: replace(v, values=v.values[:, positions]) for name, v in columns.items()}


class _Values:
    """Gathers what the columns give, one column at a time."""

    def __init__(self, case: Case, records: Records) -> None:
        self.case, self.records = case, records
        self.labels: pd.Index = pd.RangeIndex(1, len(records.cells) + 1, name="policy")
        self.counts = np.ones(len(records.cells))
        self.columns: dict[str, Numbers] = {}
        self.present: dict[str, Numbers] = {}
        self._shaping: dict[str, str] = {}
        """The heading of each input that decides the formulas or the number of periods."""
        self._remarks: list[Diagnostic] = []

    def take(self, reading: Reading) -> None:
        if reading.use is Use.COUNT:
            self.counts = self.records.numbers(reading.heading, _COUNT)
        elif reading.use is Use.POLICY:
            column = self.records.cells[reading.heading]
            self.labels = pd.Index(column.infer_objects(), name="policy")
        for name in reading.inputs:
            spec = self.case.spec(name)
            if name in present_amounts(self.case):
                amounts = self.records.numbers(reading.heading, spec, may_be_blank=True)
                self.present[name] = Numbers(amounts[None, :])
            elif can_vary(self.case, name) and spec.unit not in (TEXT, TABLE):
                column_values = self._column(reading.heading, spec)
                self.columns[name] = self._overridden(name, reading.year, column_values)
            else:
                self._shaping[name] = reading.heading

    def _column(self, heading: str, spec: Input) -> Numbers:
        records = self.records
        place = f"{records.source}, {heading}"
        is_numeric = records.cells[heading].dtype.kind in "iuf"
        if spec.may_be_text and not is_numeric and spec.name not in numbers_only(self.case.model):
            column = records.numbers_or_texts(heading)
            is_text = np.isin(column.values[0], list(column.words))
            if is_text.any() and not is_text.all():
                rows = rows_text(records.cells.index[is_text])
                self._remarks.append(warning(f"the column has numbers, but text in {rows}.", place))
            return replace(column, places=(place,))
        values = records.numbers(heading, spec)
        large = np.flatnonzero(np.abs(values) > spec.unit.usual)
        if len(large):
            rows = rows_text(records.cells.index[large])
            first = Numbers.single(values[large[0]], f"{records.source}, {rows}")
            self._remarks += filter(None, [spec.doubt(first)])
        return Numbers(values[None, :], places=(place,))

    def _overridden(self, name: str, year: int, column: Numbers) -> Numbers:
        if not year:
            if name in self.columns:
                raise InputError(f"Put the column {name} before those for single years of it.")
            return column
        base = self.columns.get(name) or self.case.cells(name)
        if base.spacing is Spacing.BY_PERIOD:
            raise InputError(f"{name} is given by period, so a column cannot set one year of it.")
        years = np.arange(max(len(base.values), year + base.carries_on))
        values = base.values[np.minimum(years, len(base.values) - 1)] * np.ones_like(column.values)
        values[year - 1] = column.values[0]
        words = {**base.words, **column.words}
        return Numbers(values, Spacing.BY_YEAR, base.carries_on, column.places, words)

    def shapes(self, are_columns_sound: bool) -> list[Shape]:
        """With a column missing, a case might be refused for the want of it. So none is made."""
        records, problems, shapes = self.records, Problems(), []
        for positions, cells in self._alike():
            with problems.gathering(
                f"{records.source}, {rows_text(records.cells.index[positions])}"
            ):
                values: dict[str, Value] = {}
                for name, cell in cells.items():
                    spec = self.case.spec(name)
                    values[name] = spec.admit(records.to_value(spec, cell))
                if are_columns_sound:
                    values |= _at(self.columns, positions[:1])
                    shapes.append(Shape(changed(self.case, values), positions))
        problems.raise_any()
        return shapes

    def _alike(self) -> Iterator[tuple[Positions, dict[str, object]]]:
        records, problems = self.records, Problems()
        if not self._shaping:
            yield np.arange(len(records.cells)), {}
            return
        keys = pd.DataFrame(index=records.cells.index)
        for name, heading in self._shaping.items():
            spec = self.case.spec(name)
            with problems.gathering():
                is_text = spec.unit in (TEXT, TABLE)
                keys[name] = records.cells[heading] if is_text else records.numbers(heading, spec)
        problems.raise_any()
        for found in keys.groupby(list(keys), sort=False, dropna=False).indices.values():
            positions = np.asarray(found)
            yield positions, {name: keys[name].iloc[positions[0]] for name in self._shaping}

    def match_present_amounts(self, elapsed: np.ndarray) -> list[Diagnostic]:
        """Warnings of amounts given for policies that are not yet in force."""
        found = []
        for name, amounts in self.present.items():
            idle = (elapsed <= 0) & (np.nan_to_num(amounts.values[0]) != 0)
            if idle.any():
                place = f"{self.records.source}, {rows_text(self.records.cells.index[idle])}"
                message = f"{name} has no effect: with no duration above 0, this is new business."
                found.append(warning(message, place))
        return found

    def idle_columns(self, shapes: Sequence[Shape]) -> Iterator[Diagnostic]:
        """Even of inputs that it is usual to leave idle in a workbook."""
        for name, column in self.columns.items():
            models = (shape.case.model for shape in shapes)
            if not any(name in model.dependents or name in model.lines for model in models):
                yield warning(f"{name} has no effect here: no line uses it.", column.place)

    def doubts(self) -> Iterator[Diagnostic]:
        yield from self._remarks
        for name, value in self.columns.items():
            if flattened(self.case, {name: value}):
                yield warning(
                    f"The column {name} holds in every year, where the workbook's {name} varied "
                    "by year.",
                    remedy=f"To set the first year only, head it {name}[1].",
                )
        if self.labels.has_duplicates:
            first = self.labels[self.labels.duplicated()][0]
            is_first = self.labels.isna() if pd.isna(first) else self.labels == first
            rows = rows_text(self.records.cells.index[is_first])
            name = "no name" if pd.isna(first) else f"the name {first}"
            yield warning(f"{rows} all have {name}. Each is counted.", self.records.source)
