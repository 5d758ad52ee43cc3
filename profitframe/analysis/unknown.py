"""The input that is solved for. If it varies by year, its years keep their proportions."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from profitframe.analysis.batch import can_vary
from profitframe.analysis.roots import Search
from profitframe.analysis.target import Target
from profitframe.engine.backends import answer
from profitframe.engine.case import Case
from profitframe.engine.data import Request
from profitframe.engine.inputs import SOLVED, TABLE, TEXT, Numbers, Spacing, Text
from profitframe.engine.validation import changed
from profitframe.errors import InputError


class Unknown:
    """In each of a case's scenarios, one number stands for the input: its first that is not 0."""

    def __init__(self, case: Case, name: str, target: Target) -> None:
        spec = case.spec(name)
        if not can_vary(case, name) or spec.unit.display == "whole" or _is_text(case, name):
            raise InputError(f"{name} cannot be solved for. Choose an amount or a rate.")
        self.name, self._unit, self._target = name, spec.unit, target
        self._pattern = _current(case, name)
        values = self._pattern.values
        if not values.any():
            self._pattern = Numbers.single(0)
            values = self._pattern.values
        values = np.broadcast_to(values, (len(values), case.scenarios))
        self.starts = values[(values != 0).argmax(axis=0), np.arange(case.scenarios)]
        self._scales = np.divide(values, self.starts, np.ones(values.shape), where=self.starts != 0)
        self._is_closing = (values == 1) & (self.starts < 1) & spec.unit.one_is_certain
        self.case = changed(case, {name: self.at(self.starts, range(case.scenarios))})
        """With the input given, though it was absent or came from other inputs."""
        self._refuse_if_idle()

    def at(self, values: Sequence[float] | np.ndarray, scenarios: Sequence[int]) -> Numbers:
        """The input, with a column for each value in its scenario."""
        scaled = np.clip(self._scales[:, scenarios] * values, self._unit.low, self._unit.high)
        rows = np.where(self._is_closing[:, scenarios], 1, scaled)
        return replace(self._pattern, values=rows, places=(SOLVED,))

    def search(
        self, scenario: int, gap: Callable[[float], float], granularity: float = 0
    ) -> Search:
        scales = self._scales[~self._is_closing[:, scenario], scenario]
        limits = np.array([self._unit.low, self._unit.high]) / scales[scales != 0, None]
        low, high = float(limits.min(axis=1).max()), float(limits.max(axis=1).min())
        start = float(self.starts[scenario])
        first_step = abs(start) / 8 or (0.001 if self._unit.display == "percent" else 1)
        return Search(gap, start, low, high, first_step, self._target.goal, granularity)

    def _refuse_if_idle(self) -> None:
        model, measure = self.case.model, self._target.measure
        if self.name in model.lines:
            raise InputError(
                f"{self.name} comes from a formula here. Solve for what it is made from instead."
            )
        if self.name not in model.upstream([measure.line or model.earnings, measure.per]):
            raise InputError(f"{self.name} has no effect on {measure.name}. Choose another input.")


def _is_text(case: Case, name: str) -> bool:
    value = case.value(name)
    has_words = isinstance(value, Text) or (isinstance(value, Numbers) and bool(value.words))
    return has_words or case.spec(name).unit in (TEXT, TABLE)


def _current(case: Case, name: str) -> Numbers:
    """An input's values, or those of the line that stands in for it."""
    if name not in case.model.lines:
        return case.numbers(name)
    by_year = answer(case, Request(paths=(name,))).paths[name][1 :: case.periods_per_year]
    if (by_year == by_year[:1]).all():
        return Numbers(by_year[:1])
    return Numbers(by_year, Spacing.BY_YEAR)
