"""What a model is declared with: lines, the tables that show them, checks and measures."""

from dataclasses import dataclass, field
from enum import Enum
from typing import Literal

from profitframe.engine.facts import Clock, Role, Timing, Weight

Display = Literal["amount", "percent", "factor", "whole", "number"]
RollUp = Literal["sum", "first", "last", "compound", "decrement"]


class Kind(Enum):
    """What sort of quantity a line is: how it is shown, and how a year of periods is rolled up."""

    AMOUNT = ("amount", "sum")
    OPENING_BALANCE = ("amount", "first")
    BALANCE = ("amount", "last")
    RATE = ("percent", "first")
    GROWTH = ("percent", "compound")
    DECREMENT = ("percent", "decrement")
    CHARGE = ("percent", "sum")
    SHARE = ("percent", "last")
    FACTOR = ("factor", "last")
    WHOLE = ("whole", "last")
    NUMBER = ("number", None)

    def __init__(self, display: Display, roll_up: RollUp | None) -> None:
        self.display = display
        self.roll_up = roll_up

    @property
    def timing(self) -> Timing | None:
        """When a level is measured. A flow or a rate could fall at any time."""
        if self is Kind.OPENING_BALANCE:
            return Timing.START
        return Timing.END if self in (Kind.BALANCE, Kind.SHARE) else None


NOTHING = "nothing"
"""What a line adds to if it is only for show."""


@dataclass(frozen=True)
class Line:
    """One line item. `opening` is its value at time 0, `closing` its value after the last period.

    A line that replaces another keeps whatever it leaves blank.
    """

    name: str
    formula: str
    label: str = ""
    kind: Kind | None = None
    opening: str = ""
    closing: str = ""
    ruled: bool = False
    place: str = field(default="", repr=False)
    timing: Timing | None = None
    weight: Weight | str | None = None
    """Text is a formula that turns the amount into one per policy issued."""
    role: Role | None = None
    clock: Clock | None = None
    other_names: tuple[str, ...] = ()
    adds_to: str = ""
    """A line to add this one to, or with a minus sign to take it from."""
    is_result: bool = False
    """Its last value is a measure, under its own name."""
    may_fail: bool = False
    """An error in it does not stop the run, but passes on to whatever uses it."""
    periods: int = 0
    """Its own length, if that is shorter than the projection. It is 0 afterwards."""

    @property
    def only_states_facts(self) -> bool:
        """Whether it describes an input or a line, and calculates nothing."""
        facts = self.timing, self.weight, self.role, self.clock, self.other_names, self.is_result
        return any(facts) and not (self.formula or self.opening or self.closing)

    @property
    def quantity(self) -> Kind:
        """Its kind, which for a product's own line is an amount unless stated."""
        return self.kind or Kind.AMOUNT

    @property
    def title(self) -> str:
        return f"{self.name} ({self.label})" if self.label else self.name


@dataclass(frozen=True)
class Check(Line):
    """An identity. The formula is a difference that should be 0; if not, the run fails."""


@dataclass(frozen=True)
class Rule(Line):
    """A condition without which no number is worth having. The label says what to do about it."""


@dataclass(frozen=True)
class Caution(Line):
    """A condition that usually holds. If it does not, the label is shown as a warning."""


@dataclass(frozen=True)
class Heading:
    label: str
    name: str = ""
    timing: Timing | None = None
    """That of the flows below it."""


@dataclass(frozen=True)
class Repeat:
    """A line shown again, away from the table that defines it."""

    name: str
    label: str = ""


Row = Line | Heading | Repeat


@dataclass(frozen=True)
class Table:
    title: str
    caption: str
    rows: tuple[Row, ...]
    weight: Weight | None = Weight.ISSUED
    """That of its amounts, unless they state their own."""
    role: Role | None = None
    is_own: bool = False
    """Its lines are the user's."""

    def weight_of(self, line: Line) -> Weight | None:
        if line.quantity.display != "amount":
            return None
        if self.weight is Weight.START and line.kind is Kind.BALANCE:
            return Weight.END  # only the policies that stay have a closing balance
        return self.weight


@dataclass(frozen=True)
class Measure:
    """The last value of `line`, divided by that of `per` if there is one."""

    name: str
    label: str
    line: str
    display: Display = "amount"
    per: str = ""
    absent_at_zero: bool = False

    @property
    def is_a_year(self) -> bool:
        """In which something first happens, if it ever does."""
        return self.absent_at_zero and self.display == "whole"

    @property
    def short_label(self) -> str:
        return self.name.upper() if self.name in ("npv", "irr") else self.label


IRR = Measure("irr", "Internal rate of return", "", "percent")
"""The one measure that is no line's value: it is found from the model's earnings."""
