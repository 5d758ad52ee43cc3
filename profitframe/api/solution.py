"""The outcome of `Basis.solve`."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from profitframe.analysis.measures import shown
from profitframe.analysis.solve import Solved
from profitframe.api.report import Report
from profitframe.api.result import Result
from profitframe.engine.inputs import Spacing

if TYPE_CHECKING:
    from profitframe.api.basis import Basis


class Solution(Report):
    def __init__(self, basis: "Basis", solved: Solved) -> None:
        super().__init__(basis._contents)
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
        return ["\n".join(self._statement()), self._defaults_text()]

    def _write(self, path: Path) -> None:
        Result(self._contents, self._statement()).to_excel(path)
