"""Their figures made ready for matching. A column is any one series, whichever way it runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from profitframe.analysis.compare import precision
from profitframe.analysis.compare.mapped import IGNORE, Mapped
from profitframe.analysis.compare.naming import Naming
from profitframe.analysis.compare.theirs import Figure, Series
from profitframe.analysis.compare.words import Wording, wording
from profitframe.formula.functions import Array

# So many digits do not agree with one of our lines by chance.
_TELLING = 5


@dataclass(eq=False)
class Frame:
    """The habits of one of their tables. Some are learnt as its columns are matched."""

    sheet: str
    place: str
    per: int
    """How many of our periods make one of its steps."""
    last: int
    """The last of our periods, counted in its steps."""
    offsets: tuple[int, ...]
    """What might be added to its times to give ours, with the likeliest first."""
    scale: float = 1
    """What its amounts are multiplied by to give ours."""
    knows_scale: bool = False
    is_weighted: bool = False
    is_precise: bool = False
    is_reference: bool = False
    """A table to look things up in. What agrees is matched, and what does not is no cause."""
    is_loose: bool = False
    """Not a table, but single figures."""

    @property
    def offset(self) -> int:
        return self.offsets[0]


class Cells(NamedTuple):
    """Those of a column's figures that fall within our term."""

    positions: np.ndarray
    steps: np.ndarray
    """Our time for each, in the steps of their table."""


@dataclass(eq=False)
class Column:
    series: Series
    frame: Frame
    half_units: Array
    names: dict[str, Naming] = field(default_factory=dict)
    """The lines and inputs that its heading could mean."""
    pinned: str = ""
    """The line that it is, whatever its figures."""
    mapped: Mapped | None = None
    only: tuple[str, ...] | None = None
    """The only lines that it could be."""
    is_quiet: bool = False
    """It is not worth reporting as unmatched."""
    order: int = 0
    """Its place in its table."""
    parts: tuple["Column", ...] = ()
    """The columns of theirs that it is the sum of."""

    def __post_init__(self) -> None:
        self.figures: list[Figure] = list(self.series.figures.values())
        self.times = np.array(list(self.series.figures))
        self.values = np.array([figure.value for figure in self.figures], dtype=float)
        self._cells: dict[tuple[int, int], Cells] = {}

    @cached_property
    def wording(self) -> Wording:
        return wording(self.series.heading)

    @cached_property
    def digits(self) -> int:
        return precision.telling_digits(self.figures)

    @property
    def is_telling(self) -> bool:
        """Whether its figures alone could say which line it is."""
        return self.digits >= _TELLING

    @cached_property
    def is_level(self) -> bool:
        return len({value for value in self.values.tolist() if value}) < 2

    @cached_property
    def falls(self) -> bool:
        """As policies in force and discount factors do."""
        values = np.trim_zeros(self.values)
        return not self.is_level and bool((np.diff(values) <= 0).all() and (values > 0).all())

    @cached_property
    def named(self) -> list[str]:
        """The lines that its heading names outright."""
        if self.pinned:
            return [self.pinned]
        return [name for name, naming in self.names.items() if naming > Naming.LOOSE]

    @property
    def title(self) -> str:
        return self.series.title

    @property
    def remedy(self) -> str:
        place = self.series.place
        return (
            f'Say what it is with --map "{place}=OUR_LINE", '
            f'or leave it out with --map "{place}={IGNORE}".'
        )

    def shares_cells(self, other: "Column") -> bool:
        return other is self or self in other.parts

    def repeats(self, other: "Column") -> bool:
        """Whether it is only the other again, and so no evidence of what the other is."""
        if self.shares_cells(other):
            return True
        mine, theirs = (np.abs(each.values[each.times > 0]) for each in (self, other))
        return mine.shape == theirs.shape and np.allclose(mine, theirs, 1e-9, 0)

    def cells(self, offset: int, first: int) -> Cells:
        if (offset, first) not in self._cells:
            steps = self.times + offset
            latest = np.maximum(steps, self.times + min(self.frame.offsets))
            positions = np.flatnonzero((steps >= first) & (latest <= self.frame.last))
            self._cells[offset, first] = Cells(positions, steps[positions])
        return self._cells[offset, first]

    def offsets(self) -> Iterator[int]:
        if self.frame.is_loose:
            return iter((0,))
        return iter(
            range(min(self.frame.offsets) - 1, max(*self.frame.offsets, self.frame.offset + 1) + 1)
        )


def added_up(parts: Sequence[Column]) -> Column:
    figures: dict[int, Figure] = {}
    halves: dict[int, float] = {}
    for part in parts:
        for (time, figure), half in zip(part.series.figures.items(), part.half_units, strict=True):
            earlier = figures.get(time, figure._replace(value=0))
            shown = earlier if earlier.value else figure
            figures[time] = shown._replace(value=earlier.value + figure.value)
            halves[time] = halves.get(time, 0) + half
    times = sorted(figures)
    series = Series(
        (" + ".join(part.series.heading for part in parts),),
        " + ".join(part.series.place for part in parts),
        {time: figures[time] for time in times},
    )
    half_units = np.array([halves[time] for time in times])
    return Column(series, parts[0].frame, half_units, is_quiet=True, parts=tuple(parts))
