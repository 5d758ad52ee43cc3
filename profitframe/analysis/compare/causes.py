"""Separates the differences that are causes from those that only follow from them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from profitframe.analysis.compare.alignment import Alignment, Row
from profitframe.analysis.compare.patterns import name_pattern
from profitframe.analysis.compare.replay import Replay, rounding_bounds
from profitframe.analysis.compare.theirs import Figure
from profitframe.analysis.explain import with_numbers
from profitframe.analysis.projection import Projection
from profitframe.analysis.review import TOLERANCE
from profitframe.engine.schedule import Part, Span
from profitframe.formula.functions import Array
from profitframe.formula.render import to_text

# A rate that is an assumption is read to at least 0.01%, so 3% does not pass for 3.2%.
_HALF_A_BASIS_POINT = 0.00005
# What subtraction can lose, as a share of the largest number that went in.
_CANCELLATION = 1e-12


@dataclass(frozen=True)
class Difference:
    """A line that differs. The tuples have an entry for each cell that does."""

    line: str
    label: str
    periods: tuple[int, ...]
    cells: tuple[str, ...]
    theirs: tuple[float, ...]
    ours: tuple[float, ...]
    expected: tuple[float, ...] = ()
    """What our formula gives on their figures."""
    input: str = ""
    formula: str = ""
    numbers: str = ""
    their_formula: str = ""
    pattern: str = ""
    npv_effect: float | None = None


@dataclass(frozen=True)
class Tolerance:
    """The user's own allowance for each figure, in place of half a unit of its last digit."""

    absolute: float | None = None
    relative: float | None = None

    @property
    def is_set(self) -> bool:
        return self.absolute is not None or self.relative is not None


class Diagnosis:
    def __init__(self, projection: Projection, alignment: Alignment, tolerance: Tolerance) -> None:
        self.projection, self.case, self.model = projection, projection.case, projection.model
        self.alignment, self.tolerance = alignment, tolerance
        self.rows = self._in_model_order(alignment.rows)
        self.ours = {name: projection.series(name) for name in self.rows}
        self.replay = Replay(self.case, {name: row.values for name, row in self.rows.items()})
        self.expected = {name: self.replay.predicted[name][:, 0] for name in self.rows}
        for row in (*self.rows.values(), *alignment.copies):
            row.half_units = self._rounding_of(row)
        halves = {name: row.half_units for name, row in self.rows.items()}
        self.bounds = rounding_bounds(self.replay, self.case, halves)

        self.cause_cells = {name: self._unexplained(row) for name, row in self.rows.items()}
        self.rounded_before_use = self._rounded_before_use()
        for name in self.rounded_before_use:
            self.cause_cells[name] = self._differs(self.rows[name], self.expected[name], 0)
        carried = self._with_causes_only()
        self.knock_on_cells = {
            name: self._differs(row, self.ours[name], self._allowance(row))
            & ~(np.abs(carried[name] - self.ours[name]) <= self._allowance(row) + self._noise(name))
            & ~self.cause_cells[name]
            for name, row in self.rows.items()
        }

    def _in_model_order(self, rows: dict[str, Row]) -> dict[str, Row]:
        return {
            name: rows[name] for name in (*self.model.inputs, *self.model.items) if name in rows
        }

    def _rounding_of(self, row: Row) -> Array:
        """A short number is not always a rounded one."""
        name, ours = row.name, self.ours[row.name][row.present]
        is_input = self.model.copied_from(name) not in self.model.lines
        is_whole = (ours == np.round(ours)).all() and (row.values[row.present] == ours).all()
        follows_exactly = not self._differs(row, self.expected[name], 0).any()
        if is_whole or (row.in_precise_table and (is_input or follows_exactly)):
            return np.zeros_like(row.half_units)
        restates_inputs = not self.model.lines.keys() & self.model.precedents.get(name, ())
        if (is_input or restates_inputs or row.in_precise_table) and np.abs(ours).max() < 1:
            return np.minimum(row.half_units, _HALF_A_BASIS_POINT)
        return row.half_units

    def _noise(self, name: str) -> Array:
        bodies = self.replay.bodies
        sizes = [
            np.nan_to_num(np.abs(bodies[p])).max()
            for p in self.model.precedents.get(name, ())
            if p in bodies
        ]
        return TOLERANCE * np.abs(self.ours[name]) + _CANCELLATION * max(sizes, default=0)

    def _allowance(self, row: Row) -> Array:
        if not self.tolerance.is_set:
            return row.half_units
        relative = (self.tolerance.relative or 0) * np.abs(self.ours[row.name])
        return np.maximum(self.tolerance.absolute or 0, relative)

    def _differs(self, row: Row, from_values: Array, allowance: Array | float) -> np.ndarray:
        agrees = np.abs(row.values - from_values) <= allowance + self._noise(row.name)
        return row.present & ~agrees

    def _unexplained(self, row: Row) -> np.ndarray:
        allowance = self._allowance(row)
        wrong = self._differs(row, self.expected[row.name], allowance + self.bounds[row.name])
        if self.tolerance.is_set:
            wrong &= self._differs(row, self.ours[row.name], allowance)
        if (errors := wrong & np.isnan(row.values)).any():
            wrong &= ~(errors & np.isnan(self._errors_passed_on[row.name][:, 0]))
        return wrong

    @cached_property
    def _errors_passed_on(self) -> dict[str, Array]:
        """NaN wherever a formula would inherit an error from one of their cells."""
        errors = {
            name: np.where(row.present & np.isnan(row.values), np.nan, 0)[:, None]
            for name, row in self.rows.items()
        }
        return Replay(self.case, self.replay.substitutes, errors).predicted

    def _with_causes_only(self) -> dict[str, Array]:
        causes = {
            name: np.where(self.cause_cells[name], row.values, np.nan)
            for name, row in self.rows.items()
        }
        replay = Replay(self.case, causes)
        return {name: replay.path(name)[:, 0] for name in self.rows}

    def _rounded_before_use(self) -> list[str]:
        """Rows that pass as rounded for display, but whose rounding went on into exact figures."""
        if self.tolerance.is_set:
            return []
        suspects = [
            name
            for name, row in self.rows.items()
            if row.in_precise_table and row.half_units.any() and not self.cause_cells[name].any()
        ]
        carried = self._with_causes_only() if suspects else {}
        disturbed = self.model.upstream(
            name
            for name in carried
            if not self.rows[name].half_units.any()
            and self._differs(self.rows[name], carried[name], 0).any()
        )
        return [name for name in suspects if name in disturbed]

    def causes(self) -> list[Difference]:
        found = [(row, self.cause_cells[name]) for name, row in self.rows.items()]
        found += [(row, self._unexplained(row)) for row in self.alignment.copies]
        shapes = [
            self._shape(name, figure) for name, figure in self.alignment.shape_differences.items()
        ]
        return shapes + [self._cause(row, wrong) for row, wrong in found if wrong.any()]

    def knock_on(self) -> list[Difference]:
        return [
            Difference(**self._cells(self.rows[name], cells))
            for name, cells in self.knock_on_cells.items()
            if cells.any() and not self.cause_cells[name].any()
        ]

    def _cells(self, row: Row, cells: np.ndarray) -> dict[str, Any]:
        periods = np.flatnonzero(cells).tolist()
        line = self.model.lines.get(row.name)
        return {
            "line": row.name,
            "label": line.label if line else self.case.spec(row.name).label,
            "periods": tuple(periods),
            "cells": tuple(row.figures[period].place for period in periods),
            "theirs": tuple(row.values[cells].tolist()),
            "ours": tuple(self.ours[row.name][cells].tolist()),
        }

    def _cause(self, row: Row, wrong: np.ndarray) -> Difference:
        name, first = row.name, int(wrong.argmax())
        expected = self.expected[name]
        formula = self.model.formulas.get(Part(name, Span.BODY if first else Span.OPENING))
        slack = row.half_units + self.bounds[name] + self._noise(name)
        pattern = name_pattern(row, expected, wrong, slack, self.case.period_name)
        source = self.model.copied_from(name)
        return Difference(
            **self._cells(row, wrong),
            expected=tuple(expected[wrong].tolist()),
            input="" if source in self.model.lines else source,
            formula=to_text(formula) if formula else "",
            numbers=with_numbers(formula, self.replay.reader(first)) if formula else "",
            their_formula=row.figures[first].formula,
            pattern="it is rounded before it is used"
            if name in self.rounded_before_use
            else pattern,
            npv_effect=self._npv_effect(name, np.where(wrong, row.values - expected, 0)),
        )

    def _npv_effect(self, name: str, slip: Array) -> float | None:
        """The change in our NPV if this one slip were made in our model."""
        npv = self.projection.measures.npv
        if npv is None or not np.isfinite(slip).all():
            return None
        replay = Replay(self.case, {}, {name: slip[:, None]})
        effect = replay.path(self.model.measures["npv"].line)[-1, 0] - npv
        # An opening value that our model does not have is never worked out, so is added here.
        if name == self.model.earnings and not self.model.has_opening(name):
            effect += slip[0]
        return float(effect) if np.isfinite(effect) else None

    def _shape(self, name: str, figure: Figure) -> Difference:
        ours = (self.case.number(name),)
        label = self.case.spec(name).label
        return Difference(name, label, (), (figure.place,), (figure.value,), ours, ours, input=name)
