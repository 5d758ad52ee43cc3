"""The value of one input at which a measure meets a target."""

import math
from dataclasses import dataclass

import numpy as np

from profitframe.analysis.measures import request_for, value_of
from profitframe.analysis.scenarios import FixedScenarios, Scenarios
from profitframe.analysis.target import Target
from profitframe.analysis.unknown import Unknown
from profitframe.engine.backends import answer, is_worth_compiling
from profitframe.engine.case import Case
from profitframe.engine.validation import changed
from profitframe.errors import InputError
from profitframe.progress import report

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
    if scenarios and name in scenarios.moving:
        raise InputError(f"The scenarios replace {name}. Solve for another input.")
    trials = _Trials(Unknown(case, name, target), target, scenarios)
    granularity = 1 / len(scenarios) if scenarios and target.is_probability else 0
    search = trials.unknown.search(0, trials.gap, granularity)
    value = search.solution()
    if value is None:
        value = search.nearest(list(trials.gaps))
    achieved = trials.gap(value) + target.goal
    reached = search.meets_target(value)
    return Solved(trials.case_at(value), name, value, target, achieved, reached, scenarios)


class _Trials:
    def __init__(self, unknown: Unknown, target: Target, scenarios: Scenarios | None) -> None:
        self.unknown, self.target = unknown, target
        self.fixed = FixedScenarios(unknown.case, scenarios) if scenarios else None
        size = len(scenarios) if scenarios else 1
        self.compiled = is_worth_compiling(size * unknown.case.periods * _TRIALS_PER_SOLVE)
        # Outside `gap`, so that a model that fails as it stands is reported as such.
        start = float(unknown.starts[0])
        self.gaps = {start: self.achieved(start) - target.goal}

    def case_at(self, value: float) -> Case:
        return changed(self.unknown.case, {self.unknown.name: self.unknown.at([value], [0])})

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
