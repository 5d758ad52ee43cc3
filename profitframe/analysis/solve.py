"""The value of one input at which a measure meets a target."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from profitframe.analysis.batch import can_vary
from profitframe.analysis.measures import request_for, value_of
from profitframe.analysis.scenarios import FixedScenarios, Scenarios
from profitframe.analysis.target import Target
from profitframe.engine.backends import answer, is_worth_compiling
from profitframe.engine.case import Case
from profitframe.engine.data import Request
from profitframe.engine.inputs import SOLVED, TABLE, TEXT, Numbers, Spacing
from profitframe.engine.validation import changed
from profitframe.errors import InputError
from profitframe.progress import report

_DOUBLINGS = 36
_TRIALS_PER_SOLVE = 10  # what a solve usually takes, for deciding whether to compile


@dataclass(frozen=True)
class Solved:
    case: Case
    input: str
    value: float
    target: Target
    achieved: float
    reached: bool
    scenarios: Scenarios | None


def solve(case: Case, name: str, target: Target, scenarios: Scenarios | None = None) -> Solved:
    """The solution nearest the present value, or failing one the value that comes closest."""
    search = _Search(case, name, target, scenarios)
    for low, high in search.brackets():
        if search.meets_target(value := search.root(low, high)):
            return search.outcome(value, reached=True)
    value = search.nearest()
    return search.outcome(value, search.meets_target(value))


class _Search:
    def __init__(self, case: Case, name: str, target: Target, scenarios: Scenarios | None) -> None:
        spec = case.spec(name)
        if not can_vary(case, name) or spec.unit.display == "whole" or spec.unit in (TEXT, TABLE):
            raise InputError(f"{name} cannot be solved for. Choose an amount or a rate.")
        if scenarios and name in scenarios.moving:
            raise InputError(f"The scenarios replace {name}. Solve for another input.")
        self.case, self.name, self.target = case, name, target
        self.pattern = _current(case, name)
        self.start = self.pattern.leading
        if not self.start:
            self.pattern = Numbers.single(1)
        self.scales = self.pattern.values / self.pattern.leading
        model = self.case_at(self.start).model
        if name not in model.upstream([target.measure.line or model.earnings, target.measure.per]):
            raise InputError(
                f"{name} has no effect on {target.measure.name}. Choose another input."
            )
        limits = np.array([spec.unit.low, spec.unit.high]) / self.scales[self.scales != 0, None]
        self.low, self.high = limits.min(axis=1).max(), limits.max(axis=1).min()
        self.first_step = abs(self.start) / 8 or (0.001 if spec.unit.display == "percent" else 1)
        self.fixed = FixedScenarios(case, scenarios) if scenarios else None
        self.size = len(scenarios) if scenarios else 1
        self.compiled = is_worth_compiling(self.size * case.periods * _TRIALS_PER_SOLVE)
        # Outside `gap`, so that a model that fails as it stands is reported as such.
        self.gaps = {self.start: self.achieved(self.start) - target.goal}

    def case_at(self, value: float) -> Case:
        unit = self.case.spec(self.name).unit
        values = np.clip(self.scales * value, unit.low, unit.high)
        return changed(
            self.case, {self.name: replace(self.pattern, values=values, places=(SOLVED,))}
        )

    def achieved(self, value: float) -> float:
        case, measure = self.case_at(value), self.target.measure
        request = request_for(case.model, [measure])
        chunks = self.fixed.cases(case) if self.fixed else [case]
        sample = np.concatenate(
            [value_of(measure, chunk, answer(chunk, request, self.compiled)) for chunk in chunks]
        )
        return self.target.statistic(sample) if self.target.statistic else float(sample[0])

    def gap(self, value: float) -> float:
        """How far from the target, or NaN where the model or the measure has no value."""
        if value not in self.gaps:
            report("Solving", len(self.gaps))
            try:
                self.gaps[value] = self.achieved(value) - self.target.goal
            except InputError:
                self.gaps[value] = math.nan
        return self.gaps[value]

    def brackets(self) -> Iterator[tuple[float, float]]:
        """Intervals over which the gap changes sign, the nearest first."""
        if self.gaps[self.start] == 0:
            yield self.start, self.start
        for pair in zip_longest(self.steps_to(self.high), self.steps_to(self.low)):
            for near, far in filter(None, pair):
                if math.isnan(self.gap(near)) != math.isnan(self.gap(far)):
                    near, far = self.defined_part(near, far)
                if self.gap(near) * self.gap(far) <= 0:
                    yield near, far

    def steps_to(self, limit: float) -> Iterator[tuple[float, float]]:
        near = self.start
        for doubling in range(_DOUBLINGS):
            if near == limit:
                return
            step = math.copysign(self.first_step * 2**doubling, limit - self.start)
            far = min(max(self.start + step, self.low), self.high)
            yield near, far
            near = far

    def defined_part(self, a: float, b: float) -> tuple[float, float]:
        """Narrow an interval to where the measure exists, as an IRR may not."""
        anchor, outside = (b, a) if math.isnan(self.gap(a)) else (a, b)
        inside = anchor
        for _ in range(40):
            middle = (inside + outside) / 2
            inside, outside = (
                (inside, middle) if math.isnan(self.gap(middle)) else (middle, outside)
            )
            if self.gap(anchor) * self.gap(inside) <= 0:
                break
        return anchor, inside

    def root(self, a: float, b: float) -> float:
        from scipy.optimize import brentq

        precision = self.first_step * (1e-8 if self.target.is_probability else 1e-13)
        try:
            return float(brentq(self.gap, a, b, xtol=precision, maxiter=200, disp=False))
        except ValueError:  # it met a value with no measure
            return a

    def meets_target(self, value: float) -> bool:
        """A change of sign can be a jump. A probability can only move a scenario at a time."""
        if self.target.is_probability:
            return abs(self.gap(value)) <= 1 / self.size
        scale = np.nanmax([1, abs(self.target.goal), abs(self.gaps[self.start])])
        return bool(abs(self.gap(value)) <= 1e-7 * scale)

    def nearest(self) -> float:
        from scipy.optimize import minimize_scalar

        def distance(value: float) -> float:
            return float(np.nan_to_num(abs(self.gap(value)), nan=1e300))

        tried = sorted(self.gaps)
        best = tried.index(min(self.gaps, key=distance))
        if 0 < best < len(tried) - 1:
            bounds = tried[best - 1], tried[best + 1]
            with np.errstate(all="ignore"):
                minimize_scalar(distance, bounds=bounds, options={"xatol": self.first_step * 1e-9})
        return float(min(self.gaps, key=distance))

    def outcome(self, value: float, reached: bool) -> Solved:
        achieved = self.gap(value) + self.target.goal
        scenarios = self.fixed.scenarios if self.fixed else None
        case = self.case_at(value)
        return Solved(case, self.name, value, self.target, achieved, reached, scenarios)


def _current(case: Case, name: str) -> Numbers:
    """An input's values, or those of the line that stands in for it."""
    if name not in case.model.lines:
        return case.numbers(name)
    path = answer(case, Request(paths=(name,))).paths[name][1:]
    return Numbers(path[:: case.periods_per_year], Spacing.BY_YEAR)
