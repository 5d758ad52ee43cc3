"""The outcome of `Basis.solve`."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar

from profitframe.analysis.measures import PROFITS_COME_FIRST, shown
from profitframe.analysis.review import Review
from profitframe.analysis.scenarios import review_with
from profitframe.analysis.solve import Solved
from profitframe.api.report import Report
from profitframe.api.result import Result
from profitframe.contents import Contents
from profitframe.diagnostics import Severity, note, warning
from profitframe.engine.inputs import Spacing
from profitframe.engine.lines import IRR

B = TypeVar("B")


class Solution(Report, Generic[B]):
    def __init__(self, basis: B, contents: Contents, solved: Solved) -> None:
        super().__init__(contents)
        self._solved = solved
        self.basis = basis
        """The basis with the solved value in it."""
        self.input = solved.input
        self.value = solved.value
        """For an input that varies by year, its first year that is not 0."""
        self.reached = solved.reached
        """If not, `value` is the one that comes nearest."""
        self.achieved = solved.achieved

    def __float__(self) -> float:
        return self.value

    def _facts(self) -> dict[str, Any]:
        scenarios = self._solved.scenarios
        return {
            "input": self.input,
            "value": self.value,
            "target": self._solved.target.text,
            "reached": self.reached,
            "achieved": self.achieved,
            "scenarios": len(scenarios) if scenarios else None,
            "seed": scenarios.seed if scenarios else None,
        }

    def _statement(self) -> list[str]:
        target, scenarios = self._solved.target, self._solved.scenarios
        display = self._case.spec(self.input).unit.display
        answer = f"{self.input} = {shown(self.value, display, 4 if display == 'percent' else 2)}"
        nearest = f"The nearest is {answer}, which gives {shown(self.achieved, target.display)}."
        lines = [
            f"{answer} gives {target.text}."
            if self.reached
            else f"No value gives {target.text}. {nearest}"
        ]
        if self._case.numbers(self.input).spacing is not Spacing.SINGLE:
            lines.append(
                "That is its first year that is not 0. The other years keep their proportions."
            )
        return lines + ([scenarios.description] if scenarios else [])

    def _paragraphs(self) -> Iterable[str]:
        return ["\n".join(self._statement())]

    @cached_property
    def _result(self) -> Result:
        return Result(self._contents)

    def _reviewed(self) -> Review:
        found = self._result._review
        if scenarios := self._solved.scenarios:
            found = found.merged(review_with(self._case, scenarios))
        if not self.reached:
            found = found.plus([warning(self._statement()[0])])
        if self._solved.target.measure == IRR and PROFITS_COME_FIRST in found.remarks:
            others = tuple(remark for remark in found.remarks if remark != PROFITS_COME_FIRST)
            misleading = replace(PROFITS_COME_FIRST, severity=Severity.WARNING)
            return Review(found.outcomes, (*others, misleading))
        return found

    def _write(self, path: Path) -> None:
        notes = [note(text) for text in self._statement() if text not in self.warnings]
        self._result._write_reviewed(path, self._review.plus(notes))
