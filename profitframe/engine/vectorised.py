"""The NumPy back end: all scenarios at once, and all periods at once outside a recursion.

Arrays are (periods, scenarios). An axis along which a line does not vary has length 1, so
broadcasting computes such a line once.
"""

from collections.abc import Callable, Container
from functools import partial

import numpy as np

from profitframe.engine.arithmetic import (
    Reader,
    evaluate_carefully,
    evaluate_quickly,
    reason_for_failure,
)
from profitframe.engine.data import Answer, Data, Failure
from profitframe.engine.lines import Rule
from profitframe.engine.model import Model
from profitframe.engine.schedule import Part, Span, Step
from profitframe.engine.stepping import Source, Stepper
from profitframe.errors import located
from profitframe.formula.functions import Array
from profitframe.formula.render import to_text
from profitframe.formula.tree import At, Leaf, Number, Period, Ref, Total

_ZERO = np.zeros((1, 1))


class Evaluation:
    def __init__(self, model: Model, data: Data, shared: "Evaluation | None" = None) -> None:
        """`shared` holds lines that are the same in every scenario, already worked out."""
        self.model = model
        self.data = data
        self.last = data.periods
        inputs = {name: column.by_period(self.last) for name, column in data.inputs.items()}
        self.bodies: dict[str, Array] = (shared.bodies if shared else {}) | inputs
        self.openings: dict[str, Array] = dict(shared.openings) if shared else {}
        self.closings: dict[str, Array] = dict(shared.closings) if shared else {}
        self._totals: dict[str, Array] = {}

    def run(self, lines: Container[str]) -> "Evaluation":
        with np.errstate(all="raise", under="ignore"):
            for step in (step for step in self.model.steps if step.parts[0].name in lines):
                if step.direction:
                    self._recurse(step)
                else:
                    self.work_out(step.parts[0])
        return self

    def work_out(self, part: Part) -> None:
        if part.span is Span.BODY:
            self.bodies[part.name] = self.compute(part, None)
        elif part.span is Span.OPENING:
            self.openings[part.name] = self.compute(part, 0)
        else:
            self.closings[part.name] = self.compute(part, self.last + 1)

    def _recurse(self, step: Step) -> None:
        # Rows either side hold the opening and closing values, so that x[t-1] is a mere view.
        formulas = [self.model.formulas[part] for part in step.parts]
        shifts = [r.shift for formula in formulas for r in formula.references if isinstance(r, Ref)]
        margin = min(max(map(abs, shifts)), self.last)
        padded, width = {}, self.width_of(step)
        for name, _ in step.parts:
            rows = padded[name] = np.empty((self.last + 2 * margin, width))
            rows[:margin], rows[-margin:] = self.at(name, 0), self.at(name, self.last + 1)
            self.bodies[name] = rows[margin:-margin]

        def source(leaf: Leaf) -> tuple[Array, bool]:
            if not isinstance(leaf, Ref) or leaf.name not in padded:
                return self._read_all(leaf), False
            start = margin + min(max(leaf.shift, -margin), margin)
            return padded[leaf.name][start : start + self.last], True

        members = [(p, self.bodies[p.name], self.stepper(p, source)) for p in step.parts]
        for period in range(1, self.last + 1)[:: step.direction]:
            for part, body, stepper in members:
                try:
                    stepper(period, body[period - 1])
                except FloatingPointError:
                    body[period - 1] = self.compute(part, period)

    def stepper(self, part: Part, source: Source) -> Callable[[int, Array], None]:
        return Stepper(self.model.formulas[part], source, self.data.tables)

    def width_of(self, step: Step) -> int:
        """How many scenarios a recursion has to keep apart."""
        names = {n for part in step.parts for n in (part.name, *self.model.precedents[part.name])}
        known = (self.bodies, self.openings, self.closings)
        return max((known_.get(n, _ZERO).shape[1] for n in names for known_ in known), default=1)

    def compute(self, part: Part, period: int | None) -> Array:
        """One formula in one period, or in all of them."""
        formula, read = self.model.formulas[part], self.reader(period)
        try:
            return evaluate_quickly(formula, read, self.data.tables)
        except FloatingPointError:
            # It may have come from the branch of an IF that is not taken.
            values = evaluate_carefully(formula, read, self.data.tables)
        if np.isnan(values).any():
            row, scenario = map(int, np.argwhere(np.isnan(values))[0])
            raise self._failure(part, row + 1 if period is None else period, scenario)
        return values

    def reader(self, period: int | None) -> Reader:
        return self._read_all if period is None else partial(self.read, period)

    def read(self, period: int, leaf: Leaf) -> Array:
        if isinstance(leaf, Ref):
            if leaf.shift or leaf.name not in self.data.inputs:
                return self.at(leaf.name, period + leaf.shift)
            return self.at(leaf.name, min(max(period, 1), self.last))
        if isinstance(leaf, Period):
            return np.full((1, 1), float(period))
        return self._read_fixed(leaf)

    def _read_all(self, leaf: Leaf) -> Array:
        if isinstance(leaf, Ref):
            return self._shifted(leaf.name, leaf.shift) if leaf.shift else self.bodies[leaf.name]
        if isinstance(leaf, Period):
            return np.arange(1.0, self.last + 1)[:, None]
        return self._read_fixed(leaf)

    def _read_fixed(self, leaf: Number | At | Total) -> Array:
        if isinstance(leaf, Number):
            return np.array(leaf.value, dtype=float, ndmin=2)
        if isinstance(leaf, At):
            return self.at(leaf.name, leaf.period)
        if leaf.name not in self._totals:
            # Unlike sum, cumsum adds in the same order however many scenarios there are.
            self._totals[leaf.name] = np.cumsum(self._full(leaf.name), axis=0)[-1:]
        return self._totals[leaf.name]

    def at(self, name: str, period: int) -> Array:
        if period < 1:
            return self.openings.get(name, _ZERO)
        if period > self.last:
            return self.closings.get(name, _ZERO)
        body = self.bodies[name]
        return body if len(body) == 1 else body[period - 1 : period]

    def _full(self, name: str) -> Array:
        return np.broadcast_to(self.bodies[name], (self.last, self.bodies[name].shape[1]))

    def _shifted(self, name: str, shift: int) -> Array:
        edge = self.at(name, 0 if shift < 0 else self.last + 1)
        body = self._full(name)
        kept = max(self.last - abs(shift), 0)
        shifted = np.empty((self.last, max(body.shape[1], edge.shape[1])))
        if shift < 0:
            shifted[: self.last - kept], shifted[self.last - kept :] = edge, body[:kept]
        else:
            shifted[:kept], shifted[kept:] = body[self.last - kept :], edge
        return shifted

    def path(self, name: str) -> Array:
        """Time 0 and every period."""
        opening, body = self.at(name, 0), self.bodies[name]
        path = np.empty((self.last + 1, max(opening.shape[1], body.shape[1])))
        path[:1], path[1:] = opening, body
        return path

    def report(self, answer: Answer, start: int) -> None:
        """Write these scenarios into `answer`, from position `start`."""
        columns = slice(start, start + self.data.scenarios)
        for name, values in answer.finals.items():
            values[columns] = self.at(name, self.last)[0]
        for name, path in answer.paths.items():
            path[:1, columns], path[1:, columns] = self.at(name, 0), self.bodies[name]

    def _failure(self, part: Part, period: int, scenario: int) -> Failure:
        def read(leaf: Leaf) -> Array:
            with np.errstate(all="ignore"):
                values = self.read(period, leaf)
            return values[:, [scenario]] if values.shape[1] > 1 else values

        line, formula = self.model.lines[part.name], self.model.formulas[part]
        when = f"{self.data.period_name} {period}"
        if part.span is not Span.BODY:
            when = f"its {part.span.value} value"
        if isinstance(line, Rule):
            return Failure(f"In {when}", line.label, scenario)
        reason = reason_for_failure(formula, read, self.data.tables) or "the sum is too large"
        where = located(line.place, f"Line {line.title} has no value in {when}")
        return Failure(where, f"{reason}. Its formula is {to_text(formula)}", scenario)
