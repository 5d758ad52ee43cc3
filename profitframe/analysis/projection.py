"""Every line of a case worked out, with its measures, checks and warnings."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from profitframe.actuarial.irr import all_rates
from profitframe.analysis.close_calls import close_calls
from profitframe.analysis.measures import (
    Measures,
    annual,
    irr_notes,
    request_for,
    value_of,
    without_rounding,
)
from profitframe.analysis.review import TOLERANCE, Review, review, rounding_in
from profitframe.diagnostics import Diagnostic, note
from profitframe.engine.backends import evaluate
from profitframe.engine.case import Case
from profitframe.engine.data import Answer
from profitframe.engine.lines import Heading, Line, RollUp, Table
from profitframe.engine.model import Model
from profitframe.formula.functions import Array
from profitframe.formula.text import FIRST_TEXT


class ShownRow(NamedTuple):
    name: str
    label: str
    line: Line | None
    """None for a heading."""


def shown_rows(model: Model, table: Table) -> list[ShownRow]:
    lines = (
        (row, model.items.get(row.name) if not isinstance(row, Heading) else None)
        for row in table.rows
    )
    return [
        ShownRow(row.name, row.label or (line.label if line else ""), line) for row, line in lines
    ]


class Projection:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.model = case.model
        with case.naming_failures():
            lines = set(self.model.lines)
            self.evaluation = evaluate(self.model, case.data, lines, 0, case.scenarios)

    @property
    def periods(self) -> range:
        return range(self.model.first_period, self.case.periods + 1)

    def path(self, name: str) -> Array:
        """By period from time 0, and by scenario."""
        shape = self.case.periods + 1, self.case.scenarios
        return np.broadcast_to(self.evaluation.path(name), shape)

    def series(self, name: str) -> Array:
        """By period from time 0, in the first scenario."""
        return self.evaluation.path(name)[:, 0]

    def rows(self, table: Table, by_year: bool = False) -> list[ShownRow]:
        """A table's rows. By year, lines that cannot be rolled up are left out."""
        rows = shown_rows(self.model, table)
        if by_year and self.case.periods_per_year > 1:
            return [row for row in rows if not row.line or self.case.meanings.roll_up(row.name)]
        return rows

    @cached_property
    def measure_values(self) -> dict[str, Array]:
        measures = self.model.measures
        request = request_for(self.model, measures.values())
        found = Answer(
            {name: self.path(name)[-1] for name in request.finals},
            {name: self.path(name) for name in request.paths},
        )
        return {name: value_of(measure, self.case, found) for name, measure in measures.items()}

    @property
    def _earnings(self) -> Array:
        return without_rounding(self.series(self.model.earnings), self.case)

    @property
    def _texts(self) -> dict[str, str]:
        """The results that are words, such as "Onerous"."""
        finals = {
            name: float(self.series(measure.line)[-1])
            for name, measure in self.model.measures.items()
            if measure.line in self.case.program.textual
        }
        return {
            name: str(self.case.shown(value))
            for name, value in finals.items()
            if FIRST_TEXT <= value < np.inf
        }

    @cached_property
    def measures(self) -> Measures:
        """Those of the first scenario."""
        rates = all_rates(self._earnings) if "irr" in self.model.measures else []
        roots = annual(np.array(rates), self.case)
        values = {name: values[0] for name, values in self.measure_values.items()} | self._texts
        years = [name for name, measure in self.model.measures.items() if measure.is_a_year]
        return Measures(values, roots[np.isfinite(roots)].tolist(), years=years)

    @cached_property
    def review(self) -> Review:
        return review(self.case, self.evaluation.path).plus(self._notes())

    def _notes(self) -> Iterator[Diagnostic]:
        """What a reader must know to take the measures at face value."""
        if self.case.scenarios > 1:
            return
        yield from close_calls(self.case, self.evaluation)
        measures = self.measures
        if not self.model.headline:
            yield note("There is no NPV: that needs a line profit (lower case) and a hurdle_rate.")
        if "irr" in self.model.measures:
            yield from irr_notes(measures, self._earnings)
        if measures.payback_year and measures.npv is not None:
            level = max(TOLERANCE, rounding_in(self.case, self.model.earnings))
            if measures.npv < -level:
                yield note("The contract pays back, but later losses undo that.")


def rolled_up(path: Array, rule: RollUp | None, per_year: int) -> Array:
    """A path by period, time 0 first, as a path by year."""
    years = path[1:].reshape((len(path) - 1) // per_year, per_year, *path.shape[1:])
    match rule if per_year > 1 else "last":
        case "sum":
            rolled = years.sum(axis=1)
        case "first":
            rolled = years[:, 0]
        case "compound":
            rolled = np.prod(1 + years, axis=1) - 1
        case "decrement":
            rolled = 1 - np.prod(1 - years, axis=1)
        case _:
            rolled = years[:, -1]
    return np.concatenate([path[:1], rolled])
