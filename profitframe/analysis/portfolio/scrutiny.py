"""The checks and cautions of a model, over every policy in every scenario."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from profitframe.analysis.portfolio.records import Positions
from profitframe.analysis.portfolio.tally import Tally, Watch
from profitframe.analysis.review import TOLERANCE, Outcome, Review, check, roundings_in
from profitframe.engine.case import Case
from profitframe.engine.lines import Line
from profitframe.formula.functions import Array

_MOST_SUSPECTS = 20


@dataclass
class Findings:
    review: Review = field(default_factory=Review)
    cautioned: dict[Line, list[Positions]] = field(default_factory=dict)

    def take(self, other: "Findings") -> None:
        self.review = self.review.merged(other.review)
        for caution, positions in other.cautioned.items():
            self.cautioned.setdefault(caution, []).extend(positions)


def scrutinised(
    case: Case, tally: Tally, finals: Mapping[str, Array], positions: Positions
) -> Findings:
    """`positions` has the policy of each scenario."""
    outcomes = []
    for name, watch in tally.checks.items():
        failures = _failures(case, name, watch, finals)
        outcomes.append(next(failures, Outcome(case.model.lines[name], 0, 0)))
    findings = Findings(Review(tuple(outcomes)))
    for name, flag in tally.cautions.items():
        if finals[flag].any():
            caution = case.model.lines[name]
            findings.cautioned[Line(name, "", caution.label, place=caution.place)] = [
                np.unique(positions[finals[flag] != 0])
            ]
    return findings


def _failures(
    case: Case, name: str, watch: Watch, finals: Mapping[str, Array]
) -> Iterator[Outcome]:
    """The tally only finds suspects. Each is then judged as `run` would judge it."""
    allowed = np.maximum(TOLERANCE * finals[watch.size], roundings_in(case, name))
    excess = np.nan_to_num(finals[watch.difference] / allowed, nan=np.inf)
    suspects = np.flatnonzero(excess > 1)
    for position in suspects[np.argsort(-excess[suspects], kind="stable")[:_MOST_SUSPECTS]]:
        for outcome in check(case.scenario(position)).outcomes:
            if outcome.check.name == name and not outcome.passed:
                yield outcome._replace(scenario=case.label_of(position))
