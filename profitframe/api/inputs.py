"""Python values as inputs: numbers, lists by year, arrays by scenario, tables and text."""

import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from profitframe.analysis.changes import Change, Shift, flattened, resolved
from profitframe.api.lee_carter import LeeCarter
from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.case import Case
from profitframe.engine.inputs import TABLE, TEXT, Input, Numbers, Spacing, Text, Value
from profitframe.engine.lines import Line
from profitframe.engine.lookup import LookupTable
from profitframe.engine.product import Product
from profitframe.engine.validation import changed, checked, displaced_by, input_named
from profitframe.errors import InputError, Problems, located
from profitframe.excel.read.entries import Entries
from profitframe.excel.read.sheet import Sheet
from profitframe.excel.read.table_keys import KEY_MARK
from profitframe.excel.read.values import ValueReader
from profitframe.formula.functions import Array
from profitframe.numerals import tidy
from profitframe.products import released

# A longer list than this, or than the term, was more likely meant as one value per scenario.
_MOST_YEARS = 200


@dataclass(frozen=True)
class Spaced:
    """Values that say whether they are by year or by period."""

    values: Any
    spacing: Spacing


def by_year(values: Any) -> Spaced:
    """A list, or an array of scenarios, that has a value for each year, whatever its length."""
    return Spaced(values, Spacing.BY_YEAR)


def by_period(values: Any) -> Spaced:
    """A list, or an array of scenarios, that has a value for each period. Rates stay annual."""
    return Spaced(values, Spacing.BY_PERIOD)


class Converter:
    """Turns the values of one call into inputs, and remembers their scenarios and their files."""

    def __init__(self, given: Mapping[str, Any], place: str = "", borrow: bool = False) -> None:
        """Arrays are copied, so that a basis cannot change, unless the case may `borrow` them."""
        self.borrow = borrow
        self.given = _with_fits_spread(given)
        self.reader = ValueReader(Path())
        self.place = place
        self.indexes: dict[str, Any] = {}
        self.spaced: set[str] = set()
        """The inputs whose values said whether they are by year or by period."""
        self.diagnostics: list[Diagnostic] = []
        self.completed: list[str] = []

    def new_case(self, product: Product, lines: tuple[Line, ...]) -> Case:
        problems = Problems()
        product = released.product_for(product, lines, self.given)
        entries = Entries(product, lines, problems)
        for typed, value in self.given.items():
            with problems.gathering():
                spec = entries.spec(typed, "")
                try:
                    entries.add(spec.name, self.value(spec, value))
                finally:
                    entries.unreadable(spec.name, "")
        values = self._timed(entries.values, entries.values, problems)
        case = checked(product, released.record_of(product) | values, lines, problems)
        return replace(case, index=self._index(None), diagnostics=tuple(self.diagnostics))

    def changed_case(self, case: Case, lines: tuple[Line, ...] = ()) -> Case:
        problems = Problems()
        case = released.ready_for(case, lines, self.given)
        entries = Entries(case.product, (*case.own_lines, *lines), problems)
        changes: dict[str, Change] = {}
        for typed, value in self.given.items():
            with problems.gathering():
                if typed in (*case.model.inputs, *case.model.lookups):
                    spec = case.spec(typed)  # even if it is also a word for another input
                else:
                    spec = entries.known(typed) or self.spec(case, typed)
                if spec.name in changes:
                    raise InputError(f"{spec.name} is given twice. Keep one.")
                changes[spec.name] = self.change(spec, value)
        problems.raise_any()
        values = resolved(case, changes)
        values = self._timed(values, {**case.given, **values}, problems)
        problems.raise_any()
        still_varies = any(
            isinstance(value, Numbers) and value.values.shape[1] > 1
            for name, value in {**case.given, **values}.items()
            if name not in self.indexes
        )
        index = self._index(case.index if still_varies or case.scenarios == 1 else None)
        new = changed(case, values, lines)
        diagnostics = (*case.diagnostics, *self.diagnostics, *flattened(case, values))
        return replace(new, index=index, diagnostics=diagnostics)

    def completing(self, entries: Entries) -> None:
        """Put the values among a workbook's own, before it is validated."""
        for typed, given in self.given.items():
            with entries.problems.gathering():
                spec = entries.spec(typed, self.place)
                change = self.change(spec, given)
                if isinstance(change, Shift):
                    change = change.applied_to(spec, entries.values.get(spec.name))
                for name in displaced_by(entries.product, [spec.name]) - {*self.completed}:
                    entries.values.pop(name, None)
                entries.values[spec.name] = change
                self.completed.append(spec.name)
        if self.indexes:
            entries.problems.add("", "Give scenarios to assume(), once the workbook is loaded.")

    def spec(self, case: Case, typed: str) -> Input:
        try:
            return case.spec(input_named(case, typed))
        except InputError as error:
            raise InputError(located(self.place, str(error))) from None

    def place_of(self, spec: Input) -> str:
        return f"{self.place} {spec.name}" if self.place else ""

    def change(self, spec: Input, value: Any) -> Change:
        if isinstance(value, str) and value:
            return self.reader.change(spec, tidy(value), self.place_of(spec))
        return self.value(spec, value)

    def value(self, spec: Input, value: Any) -> Value:
        place = self.place_of(spec)
        if isinstance(value, LookupTable | Numbers):
            return value
        if isinstance(value, str) and not value and spec.may_be_text:
            return Text("", place)
        if isinstance(value, Spaced):
            self.spaced.add(spec.name)
            numbers = self._numbers(spec, value.values, place)
            is_single = numbers.spacing is Spacing.SINGLE
            return numbers if is_single else replace(numbers, spacing=value.spacing)
        if isinstance(value, os.PathLike | bool):
            value = os.fspath(value) if isinstance(value, os.PathLike) else str(value).upper()
        if spec.unit is TABLE and (isinstance(value, Mapping) or _is_pandas(value)):
            return self.reader.from_sheet(
                spec.name, _as_sheet(spec.name, value), spec.is_life_table
            )
        if value is None or isinstance(value, str) or spec.unit in (TEXT, TABLE):
            return self.reader.value(spec, value, place or spec.name)
        return self._numbers(spec, value, place)

    def _numbers(self, spec: Input, value: Any, place: str) -> Numbers:
        try:
            array = np.asarray(value, dtype=float) if self.borrow else np.array(value, dtype=float)
        except (TypeError, ValueError):
            cells = _numbers_and_texts(value) if spec.may_be_text else None
            if cells is not None:
                coded = Numbers.of(cells.ravel())
                numbers = self._shaped(spec.name, value, coded.values.reshape(cells.shape), place)
                return replace(numbers, words=coded.words)
            array = np.empty(0)
        return self._shaped(spec.name, value, array, place)

    def _shaped(self, name: str, value: Any, array: Array, place: str) -> Numbers:
        if not array.size or array.ndim > 2:
            raise InputError(
                f"{name} must be a number, a list by year, or an array of scenarios by years."
            )
        is_labelled = _is_pandas(value)
        if array.ndim == 0:
            return Numbers.single(float(array), place)
        is_list = array.ndim == 1 and not (is_labelled and "scenario" in value.index.names)
        if is_labelled and (is_list or array.ndim == 2):
            _refuse_other_labels(name, value)
        if is_list:
            return Numbers(array[:, None], Spacing.BY_YEAR, places=(place,))
        self.indexes[name] = value.index if is_labelled else range(len(array))
        if array.ndim == 1 or array.shape[1] == 1:
            return Numbers(array.reshape(1, -1), places=(place,))
        return Numbers(array.T, Spacing.BY_YEAR, carries_on=False, places=(place,))

    def _timed(
        self, values: Mapping[str, Value], all_: Mapping[str, Value], problems: Problems
    ) -> dict[str, Value]:
        """A new list with one entry for each period is by period."""
        term, per_year = (
            getattr(all_.get(name), "first", 1) for name in ("term", "periods_per_year")
        )
        timed = dict(values)
        for name, value in values.items():
            if not isinstance(value, Numbers) or value.spacing is not Spacing.BY_YEAR:
                continue
            if name in self.spaced:
                continue
            if per_year > 1 and len(value.values) == term * per_year:
                self.diagnostics.append(
                    warning(
                        f"{name} has as many values as there are periods, so they are taken by "
                        "period and not by year.",
                        value.place,
                        "To say which, use the By year or the By period sheet, or in Python "
                        "pf.by_year(values) or pf.by_period(values).",
                    )
                )
                timed[name] = replace(value, spacing=Spacing.BY_PERIOD, carries_on=False)
            elif len(value.values) > max(term, _MOST_YEARS):
                problems.add(
                    name,
                    f"{len(value.values):,} values are too many to be by year. "
                    "For one value per scenario, pass a column: values[:, None].",
                )
        return timed

    def _index(self, existing: Any) -> Any:
        indexes = [*self.indexes.values(), *([] if existing is None else [existing])]
        if not indexes:
            return None
        import pandas as pd

        if len(sizes := {len(index) for index in indexes}) > 1:
            raise InputError(
                f"Inputs have {min(sizes):,} and {max(sizes):,} scenarios. Give each the same."
            )
        first, *others = [i for i in indexes if not isinstance(i, range)] or [
            pd.RangeIndex(sizes.pop())
        ]
        if not all(first.equals(other) for other in others):
            raise InputError(
                "Inputs name or order their scenarios differently. Give them one index."
            )
        return first if all(first.names) else first.to_flat_index().rename("scenario")


def _numbers_and_texts(value: Any) -> np.ndarray | None:
    try:
        cells = np.array(value, dtype=object)
    except ValueError:
        return None
    return cells if all(isinstance(cell, str | Real) for cell in cells.flat) else None


def _refuse_other_labels(name: str, value: Any) -> None:
    """Years are read by position, so labels that say something else would be ignored."""
    if value.ndim == 2 and {"year", "period"} & set(value.index.names):
        raise InputError(f"{name} has its years down. Pass a row for each scenario: frame.T.")
    years, count = value.axes[-1], value.shape[-1]
    is_count = list(years) in (list(range(count)), list(range(1, count + 1)))
    if not is_count and (value.ndim == 1 or (count > 1 and years.dtype.kind in "iuf")):
        raise InputError(
            f"{name} must be labelled by year: 1, 2, 3 and so on. For one value in each scenario, "
            'name the index "scenario"; for rates by age, use mortality_table.'
        )


def _is_pandas(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return bool(pandas and isinstance(value, pandas.Series | pandas.DataFrame))


def _as_sheet(name: str, table: Any) -> Sheet:
    import pandas as pd

    frame = table
    if not isinstance(table, pd.DataFrame):
        frame = pd.Series(table).to_frame(getattr(table, "name", None) or "q")
    rows: Iterable[Iterable[Any]]
    if isinstance(frame.index, pd.MultiIndex):
        levels = enumerate(frame.index.names, start=1)
        keys = [f"{level or f'Key {number}'} {KEY_MARK}" for number, level in levels]
        rows = [(*keys, *frame.columns), *((*key, *cells) for key, *cells in frame.itertuples())]
    else:
        rows = [(frame.index.name or "Age", *frame.columns), *frame.itertuples()]
    sheet = Sheet(name)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.put(row, column, cell if cell == cell else None)
    return sheet


def _with_fits_spread(given: Mapping[str, Any]) -> dict[str, Any]:
    fit = given.get("lee_carter")
    others = {name: value for name, value in given.items() if name != "lee_carter"}
    return {**fit._inputs(), **others} if isinstance(fit, LeeCarter) else dict(given)
