"""What was found in someone else's spreadsheet, before any of it is matched to our lines."""

from dataclasses import dataclass, field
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
    names: tuple[str, ...]
    place: str
    figures: dict[int, Figure]

    @property
    def title(self) -> str:
        return f"{' '.join(self.names)} ({self.place})"


@dataclass(frozen=True, eq=False)
class TheirTable:
    axis_label: str
    axis_place: str
    times: tuple[int, ...]
    carries_on: bool
    series: list[Series]


@dataclass(frozen=True)
class Alias:
    """Their name for one of our lines. Their figures times `scale` are ours."""

    theirs: str
    ours: str
    scale: float = 1
    place: str = ""
    is_optional: bool = False


@dataclass
class Theirs:
    tables: list[TheirTable] = field(default_factory=list)
    single_values: list[tuple[str, Figure]] = field(default_factory=list)
    aliases: list[Alias] = field(default_factory=list)
