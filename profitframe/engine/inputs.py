"""What a product asks for, and the values that a user gives."""

from dataclasses import dataclass, field, replace
from enum import Enum
from math import inf
from typing import Any

import numpy as np

from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.facts import Clock, Role, Weight
from profitframe.engine.lines import Display
from profitframe.engine.lookup import LookupTable
from profitframe.errors import InputError, Problems, located
from profitframe.formula.functions import Array
from profitframe.formula.text import Words, encoded, words_of
from profitframe.names import listing, name_key, suggestion

MAX_PERIODS = 20_000
MAX_CUSTOM_PERIODS = 200_000
"""An imported model can have a period for each row of a long sheet."""
_PIECE = 50_000

SOLVED = "solved"
"""The place of a value that nobody typed."""


class Spacing(Enum):
    """How often a given value changes."""

    SINGLE = "single"
    BY_YEAR = "year"
    BY_PERIOD = "period"


@dataclass(frozen=True, eq=False)
class Numbers:
    values: Array
    """A row per year or period, and a column per scenario."""
    spacing: Spacing = Spacing.SINGLE
    carries_on: bool = True
    places: tuple[str, ...] = ()
    """Where each row came from. One place can stand for them all."""
    words: Words = field(default_factory=dict)
    """If it holds any texts, their spellings. No arithmetic may then be done on `values`."""

    @classmethod
    def of(cls, cells: Any, spacing: Spacing = Spacing.SINGLE, place: str = "") -> "Numbers":
        """From numbers and texts: a list by year or period, or rows with a column per scenario."""
        grid = np.array(cells, dtype=object)
        grid = grid.reshape(len(grid), -1)
        codes = {cell: encoded(cell) for cell in dict.fromkeys(grid.flat)}
        values = np.array([codes[cell] for cell in grid.flat]).reshape(grid.shape)
        return cls(values, spacing, places=(place,), words=words_of(codes))

    def typed(self, row: int, scenario: int = 0) -> float | str:
        value = float(self.values[row, scenario])
        return self.words.get(value, value)

    @classmethod
    def single(cls, value: float, place: str = "") -> "Numbers":
        return cls(np.full((1, 1), float(value)), places=(place,))

    @property
    def place(self) -> str:
        return self.place_of(0)

    def place_of(self, row: int) -> str:
        return self.places[min(row, len(self.places) - 1)] if self.places else ""

    @property
    def first(self) -> float:
        return float(self.values[0, 0])

    @property
    def leading(self) -> float:
        """The first value that is not zero, which stands for a row when the row is scaled."""
        return float(next((value for value in self.values[:, 0] if value), 0))


@dataclass(frozen=True)
class Text:
    text: str
    place: str = ""


@dataclass(frozen=True)
class Unreadable:
    """Stands for a value whose fault has been reported, so that it is not also called missing."""

    place: str = ""


Value = Numbers | Text | LookupTable | Unreadable


@dataclass(frozen=True)
class Unit:
    label: str
    display: Display
    low: float = -inf
    high: float = inf
    usual: float = inf
    """A value whose size is above this was probably typed without its % sign."""
    paths_may_exceed: bool = False
    """A simulated return can pass `high`, where a typed one would be a slip."""
    one_is_certain: bool = False
    """100% closes a table, so scaling the rates leaves it as it is."""

    def show(self, value: float) -> str:
        return f"{value * 100:.14g}%" if self.display == "percent" else f"{value:,.14g}"

    @property
    def range(self) -> str:
        whole = "a whole number " if self.display == "whole" else ""
        if self.high == inf:
            return f"{whole}{self.show(self.low)} or more" if self.low > -inf else "a number"
        return f"{whole}from {self.show(self.low)} to {self.show(self.high)}"


AMOUNT = Unit("amount", "amount", 0)
SIGNED_AMOUNT = Unit("amount", "amount")
RETURN = Unit("% a year", "percent", -1, 1, usual=0.25, paths_may_exceed=True)
CHARGE = Unit("% a year", "percent", 0, 1, usual=0.25)
PROBABILITY = Unit("% a year", "percent", 0, 1)
MORTALITY = Unit("% a year", "percent", 0, 1, usual=0.25, one_is_certain=True)
VOLATILITY = Unit("% a year", "percent", 0, 2)
PROPORTION = Unit("%", "percent", 0, 1)
LOADING = Unit("%", "percent", 0, 2)
MULTIPLE = Unit("multiple", "number", 0, 20)
YEARS = Unit("years", "whole", 1, MAX_PERIODS)
AGE = Unit("years", "whole", 0, 130)
COUNT = Unit("count", "whole", 1)
NUMBER = Unit("", "number")
TEXT = Unit("text", "number")
TABLE = Unit("table", "number")


@dataclass(frozen=True)
class Input:
    name: str
    label: str
    unit: Unit
    note: str = ""
    default: float | str | None = None
    follows: str = ""
    """A formula that stands in for the input when it is absent."""
    scales: str = ""
    """The rates that it multiplies. It follows another input only as long as they do."""
    letter: str = ""
    """The textbook line that shows it, which also names it."""
    choices: tuple[str, ...] | tuple[int, ...] = ()
    single: bool = False
    """It cannot vary by year."""
    shapes: bool = False
    """It decides the number of periods or which formulas apply, so Excel cannot follow a change."""
    role: Role = Role.CONTRACT
    clock: Clock = Clock.POLICY
    weight: Weight | None = None
    """Whom an amount is for, or among whom a probability applies, if that is only one group."""
    is_spread: bool = False
    """It is an amount for a year, which shorter periods share."""
    setting: bool = False
    """It steers an analysis, and no line uses it."""
    spare: bool = False
    """Only some choices use it, and it is usual to give it all the same."""
    is_draw: bool = False
    """A simulation fills it with standard normal draws. Otherwise it is 0, and no assumption."""
    is_life_table: bool = False
    """It is a table of rates by age, laid out in any way that a mortality table can be."""
    may_be_infinite: bool = False
    may_be_text: bool = False
    """It is the user's own, so it is for the formulas to say whether it must be a number."""

    def admit(self, value: Value) -> Value:
        """The value in its standard form, if it is of the right kind and in range."""
        if isinstance(value, Unreadable):
            return value
        if self.unit is TEXT and isinstance(value, Text):
            return self._choice(value) if self.choices else value
        if self.unit is TABLE and isinstance(value, LookupTable):
            return value
        if self.may_be_text and isinstance(value, Text):
            return value
        fits = isinstance(value, Numbers) and (self.may_be_text or not value.words)
        if self.unit not in (TEXT, TABLE) and isinstance(value, Numbers) and fits:
            return self._numbers(value)
        wanted = {TEXT: "text", TABLE: "a table"}.get(self.unit, "a number")
        wanted = listing(self.choices) if self.choices else wanted
        raise InputError(located(value.place, f"{self.name} must be {wanted}."))

    def _choice(self, value: Text) -> Text:
        choices = [str(choice) for choice in self.choices]
        for choice in choices:
            if name_key(choice) == name_key(value.text):
                return replace(value, text=choice)
        fault = f'{self.name} cannot be "{value.text}".{suggestion(value.text, choices)}'
        raise InputError(located(value.place, f"{fault} Type {listing(choices)}."))

    def _numbers(self, value: Numbers) -> Numbers:
        if (self.single or self.shapes or self.setting) and value.spacing is not Spacing.SINGLE:
            if (value.values != value.values[:1]).any():
                fault = f"{self.name} cannot vary by year. Give it one value."
                raise InputError(located(value.place, fault))
            value = Numbers(value.values[:1], places=value.places)
        if (self.shapes or self.setting) and value.values.shape[1] > 1:
            raise InputError(f"{self.name} cannot vary by scenario. Give it one value.")
        is_path = value.spacing is Spacing.BY_PERIOD or value.values.shape[1] > 1
        if self._is_surely_in_range(value.values, is_path):
            return value
        wrong = self.out_of_range(value.values, is_path)
        problems = Problems()
        for row in np.flatnonzero(wrong.any(axis=1))[:10] if wrong.any() else ():
            scenario = int(wrong[row].argmax())
            when = "" if value.spacing is Spacing.SINGLE else f" in {value.spacing.value} {row + 1}"
            which = f" of the scenario at position {scenario}" if wrong.shape[1] > 1 else ""
            fault = self.range_fault(value.values[row, scenario], when + which)
            problems.add(value.place_of(row), fault)
        problems.raise_any()
        return value

    def _is_surely_in_range(self, values: Array, is_path: bool) -> bool:
        """A quick look at the extremes, a piece at a time so that each is read from memory once."""
        if self.unit.display == "whole" or self.choices:
            return False
        flat = values.ravel(order="K")
        pieces = (flat[start : start + _PIECE] for start in range(0, flat.size, _PIECE))
        extremes = np.array([(piece.min(), piece.max()) for piece in pieces])
        return not self.out_of_range(extremes, is_path).any()

    def out_of_range(self, values: Array, is_path: bool = False) -> np.ndarray:
        high = inf if is_path and self.unit.paths_may_exceed else self.unit.high
        sound = (values >= self.unit.low) & (values <= high)
        if not self.may_be_infinite:
            sound &= np.isfinite(values)
        if self.unit.display == "whole":
            sound &= values == np.floor(values)
        if self.choices:
            sound &= np.isin(values, self.choices)
        return ~sound

    def range_fault(self, value: float, when: str = "") -> str:
        allowed = listing(self.choices) if self.choices else self.unit.range
        fault = f"{self.name}{when} is {value:,.12g}, but must be {allowed}."
        is_rate = self.unit.display == "percent" or self.unit is MULTIPLE
        if is_rate and self.unit.low <= value / 100 <= self.unit.high:
            return f"{fault} For {value:g} per cent, type {value:g}% or {value / 100:g}."
        return fault

    def doubt(self, value: Value) -> Diagnostic | None:
        """A warning about a value that is possible, but more likely a slip."""
        if not isinstance(value, Numbers) or value.values.shape[1] > 1 or value.place == SOLVED:
            return None
        sizes = np.abs(value.values[:, 0])
        large, padded = sizes > self.unit.usual, np.pad(sizes, 1)
        # Every year is large, or one towers over its neighbours and is not a table's closing 100%.
        towers = (sizes > 20 * np.maximum(padded[:-2], padded[2:])) & (sizes < 1)
        suspect = large if large[sizes > 0].all() else large & towers
        if not suspect.any() or value.spacing is Spacing.BY_PERIOD:
            return None
        row = int(suspect.argmax())
        typed = value.values[row, 0]
        return warning(
            f"{self.name} is {self.unit.show(typed)}, which is unusually large.",
            value.place_of(row),
            f"If you meant {typed:g}%, type it with the % sign.",
        )


def formula_for(name: str) -> str:
    """The setting by which a layer can ask whether the user has a formula of this name."""
    return f"formula for {name}"


def own_input(name: str, label: str = "", is_table: bool = False) -> Input:
    """An input that only the user's formulas know of."""
    return Input(name, label or name, TABLE if is_table else NUMBER, may_be_text=not is_table)


TERM = Input("term", "Term", YEARS, "Years projected", single=True, shapes=True)
LONG_TERM = replace(TERM, unit=replace(YEARS, high=MAX_CUSTOM_PERIODS))
PERIODS_PER_YEAR = Input(
    "periods_per_year",
    "Periods per year",
    COUNT,
    "Inputs stay annual",
    default=1,
    choices=(1, 4, 12),
    shapes=True,
)
