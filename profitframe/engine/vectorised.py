"""The NumPy evaluator: all scenarios at once, and all periods at once outside a recursion.

Arrays are (periods, scenarios). An axis along which a line does not vary has length 1, so
broadcasting computes such a line once.
"""

from collections.abc import Iterable

import numpy as np

from profitframe.engine.data import Answer, Data
from profitframe.engine.machine import Machine, compact
from profitframe.engine.model import Model
from profitframe.engine.moment import Moment
from profitframe.engine.program import program_for
from profitframe.engine.schedule import Part, Span, Step
from profitframe.engine.stepping import Stepper
from profitframe.formula.functions import Array
from profitframe.formula.primitives import NOT_YET, Instruction, Op
from profitframe.formula.reference import Operand, is_error

_ZERO = np.zeros((1, 1))


class Evaluation:
    def __init__(self, model: Model, data: Data, shared: "Evaluation | None" = None) -> None:
        """`shared` holds lines that are the same in every scenario, already worked out."""
        self.model = model
        self.data = data
        self.program = program_for(model, data)
        self.last = data.periods
        inputs = {name: column.by_period(self.last) for name, column in data.inputs.items()}
        self.bodies: dict[str, Array] = (shared.bodies if shared else {}) | inputs
        self.openings: dict[str, Array] = dict(shared.openings) if shared else {}
        self.closings: dict[str, Array] = dict(shared.closings) if shared else {}
        self.machine = Machine(self.bodies, data.tables)

    def run(self, lines: Iterable[str]) -> "Evaluation":
        """Work out these lines, and whatever they need that is not known yet."""
        wanted = self.program.upstream(lines) - {*self.bodies, *self.openings}
        with np.errstate(all="ignore"):
            for step in self.program.steps:
                if step.parts[0].name in wanted:
                    if step.direction:
                        self._recurse(step)
                    else:
                        self._work_out(step.parts[0])
                    self.check(step)
        return self

    def settle(self, name: str, periods: slice, values: Array) -> Array:
        """What to keep of values just worked out, whose periods count from time 0.

        A subclass may put others in their place, for as many scenarios as its `width_of` gives.
        """
        return values

    def _work_out(self, part: Part) -> None:
        values = np.atleast_2d(self.machine.run(self.program.code[part], self._leaf))
        if part.span is Span.CLOSING:
            self.closings[part.name] = values
        elif part.span is Span.OPENING:
            self.openings[part.name] = self.settle(part.name, slice(0, 1), values)
        else:
            self.bodies[part.name] = self.settle(part.name, slice(1, None), values)

    def _recurse(self, step: Step) -> None:
        # Rows either side hold the opening and closing values, so that x[t-1] is a mere view.
        shifts = [need.shift or 0 for part in step.parts for need in self.program.needs[part]]
        margin = min(max(1, *map(abs, shifts)), self.last)
        padded, width = {}, self.width_of(step)
        for name, _ in step.parts:
            rows = padded[name] = np.empty((self.last + 2 * margin, width))
            rows[:margin], rows[-margin:] = self.at(name, 0), self.at(name, self.last + 1)
            self.bodies[name] = rows[margin:-margin]
        for name in step.unfinished:
            self.bodies[name][:] = NOT_YET

        def leaf(instruction: Instruction) -> Operand:
            if instruction.op is not Op.READ or instruction.detail.name not in padded:
                return self._leaf(instruction)
            name, shift = instruction.detail
            start = margin + min(max(shift, -margin), margin)
            return padded[name][start : start + self.last]

        members = [
            (
                name,
                self.bodies[name],
                Stepper(self.program.code[Part(name)], padded, self.machine, leaf),
            )
            for name, _ in step.parts
        ]
        is_plain = type(self).settle is Evaluation.settle
        for row in range(self.last)[:: step.direction]:
            for name, body, stepper in members:
                body[row] = stepper(row)
                if not is_plain:
                    body[row] = self.settle(name, slice(row + 1, row + 2), body[row : row + 1])

    def width_of(self, step: Step) -> int:
        """How many scenarios a recursion has to keep apart."""
        names = {part.name for part in step.parts}
        for part in step.parts:
            names.update(self.program.precedents[part.name])
        stores = (self.bodies, self.openings, self.closings)
        return max(store.get(name, _ZERO).shape[1] for name in names for store in stores)

    def _leaf(self, instruction: Instruction) -> Operand:
        """For all periods."""
        if instruction.op is Op.PERIOD:
            return np.arange(1.0, self.last + 1)[:, None]
        if instruction.op is Op.READ:
            name, shift = instruction.detail
            return compact(self._shifted(name, shift) if shift else self.bodies[name])
        return self.fixed_leaf(instruction)

    def fixed_leaf(self, instruction: Instruction) -> Operand:
        if instruction.op is Op.LAST:
            return np.float64(self.last)
        period = {Op.OPENING: 0, Op.FINAL: self.last, Op.CLOSING: self.last + 1}[instruction.op]
        return compact(self.at(instruction.detail, period)[0])

    def at(self, name: str, period: int) -> Array:
        if period < 1:
            return self.openings.get(name, _ZERO)
        if period > self.last:
            return self.closings.get(name, _ZERO)
        body = self.bodies[name]
        return body if len(body) == 1 else body[period - 1 : period]

    def _shifted(self, name: str, shift: int) -> Array:
        edge = self.at(name, 0 if shift < 0 else self.last + 1)
        body = np.broadcast_to(self.bodies[name], (self.last, self.bodies[name].shape[1]))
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

    def reader(self, period: int, scenario: int = 0) -> Moment:
        return Moment(self, period, scenario)

    def check(self, step: Step) -> None:
        """Raise a `Failure` for the first value of the step that its line may not have."""
        faults = []
        for order, part in enumerate(step.parts):
            wrong = self._wrong(part)
            if wrong is not None:
                rows = np.flatnonzero(wrong.any(axis=1))
                row = int(rows[-1 if step.direction < 0 else 0])
                faults.append((row * step.direction, order, row, int(wrong[row].argmax())))
        if faults:
            _, order, row, scenario = min(faults)
            part = step.parts[order]
            period = {Span.OPENING: 0, Span.CLOSING: self.last + 1}.get(part.span, row + 1)
            raise self.reader(period, scenario).failure(part.name)

    def _wrong(self, part: Part) -> Operand | None:
        if part.name in self.program.may_fail and part not in self.program.may_halt:
            return None
        store = {Span.OPENING: self.openings, Span.BODY: self.bodies, Span.CLOSING: self.closings}
        values = store[part.span][part.name]
        if part.name in self.program.may_fail:
            wrong = is_error(values, NOT_YET)
            return wrong if wrong.any() else None
        sound = np.isfinite(values)
        return None if sound.all() else ~sound
