"""What a back end is given, and what it gives back. Time is axis 0 and scenarios are axis 1."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from profitframe.engine.lookup import LookupTable
from profitframe.formula.functions import Array
from profitframe.formula.text import Words


class Column(NamedTuple):
    """One input. Each row holds for `repeat` periods, and the last row holds to the end."""

    values: Array
    repeat: int = 1

    @property
    def varies(self) -> bool:
        return self.values.shape[1] > 1

    def by_period(self, periods: int) -> Array:
        """A row per period, or a single row if it never changes."""
        if len(self.values) == 1 or (self.repeat == 1 and len(self.values) >= periods):
            return np.ascontiguousarray(self.values[:periods])
        return self.values[np.minimum(np.arange(periods) // self.repeat, len(self.values) - 1)]


@dataclass(frozen=True)
class Data:
    periods: int
    inputs: Mapping[str, Column]
    tables: Mapping[str, LookupTable]
    scenarios: int = 1
    period_name: str = "year"
    textual: frozenset[str] = frozenset()
    """The inputs that hold any text."""
    words: Words = field(default_factory=dict)
    """Every text that the inputs, the tables and the formulas hold."""

    @property
    def varying(self) -> tuple[str, ...]:
        return tuple(name for name, column in self.inputs.items() if column.varies)

    def select(self, start: int, stop: int) -> "Data":
        inputs = {
            name: Column(column.values[:, start:stop], column.repeat) if column.varies else column
            for name, column in self.inputs.items()
        }
        return replace(self, inputs=inputs, scenarios=min(stop, self.scenarios) - start)


class Request(NamedTuple):
    finals: tuple[str, ...] = ()
    """Lines wanted in the last period only."""
    paths: tuple[str, ...] = ()
    """Lines wanted at time 0 and in every period."""


class Answer(NamedTuple):
    finals: dict[str, Array]
    paths: dict[str, Array]

    @classmethod
    def blank(cls, request: Request, data: Data) -> "Answer":
        return cls(
            {name: np.empty(data.scenarios) for name in request.finals},
            {name: np.empty((data.periods + 1, data.scenarios)) for name in request.paths},
        )


class Failure(Exception):
    """A line has no finite value. Whoever knows the scenarios by name turns this into a message."""

    def __init__(self, where: str, reason: str, scenario: int) -> None:
        super().__init__(where, reason, scenario)
        self.where = where
        self.reason = reason
        self.scenario = scenario
