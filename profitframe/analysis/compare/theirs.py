"""What was found in someone else's spreadsheet, before any of it is matched to our lines."""

from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple


class Figure(NamedTuple):
    value: float
    """NaN if the cell holds something that is not a number."""
    place: str
    decimals: int = 0
    """The place of its last digit."""
    formula: str = ""
    fault: str = ""
    """What is in the cell instead of a number."""
    is_unusable: bool = False
    """The fault is one of reading, and says nothing of their model."""


@dataclass(frozen=True, eq=False)
class Series:
    """A row or a column of a table, with its figures by time."""

    names: tuple[str, ...]
    place: str
    figures: dict[int, Figure]

    @property
    def heading(self) -> str:
        return " ".join(self.names)

    @property
    def title(self) -> str:
        return f"{self.heading or 'No heading'} ({self.place})"


class Counting(Enum):
    """What a time axis counts. The times of all but `STEPS` are numbered from 0."""

    STEPS = "steps"
    CALENDAR = "calendar"
    AGES = "ages"


@dataclass(frozen=True, eq=False)
class TheirTable:
    sheet: str
    axis_place: str
    times: tuple[int, ...]
    series: list[Series]
    counting: Counting = Counting.STEPS
    start: str = ""
    """The first time, as it is written."""
    steps_a_year: int | None = None
    """None if the axis does not say."""
    carries_on: bool = False


@dataclass(frozen=True, eq=False)
class Loose:
    """A labelled figure outside the tables, or a few figures that share a label."""

    sheet: str
    label: str
    figures: tuple[Figure, ...]
    in_line_with: Series | None = None
    """The series that it follows or precedes, as a total does."""
    is_outside: bool = True
    """False for a subtotal, which stands among the times of that series."""

    @property
    def place(self) -> str:
        return self.figures[0].place

    @property
    def as_series(self) -> Series:
        return Series((self.label,), self.place, {})

    @property
    def title(self) -> str:
        return f"{self.label or 'No label'} ({self.place})"


@dataclass(frozen=True)
class Alias:
    """Their name for a formula of our lines. Their figures times `scale` are its values."""

    theirs: str
    ours: str
    scale: float = 1
    place: str = ""
    is_optional: bool = False


@dataclass
class Theirs:
    tables: list[TheirTable] = field(default_factory=list)
    loose: list[Loose] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    """Ranges with figures that belong to no table and have no label."""
    aliases: list[Alias] = field(default_factory=list)
