"""Addresses within a compiled function.

A pass's memory holds its slots, then its recent values, then its history, period by period. So
once a period's start is known, every value lies at a constant distance from it.
"""

from collections.abc import Callable, Hashable
from typing import NamedTuple

from profitframe.engine.kernel.frame import Field
from profitframe.engine.kernel.ir import Function
from profitframe.engine.kernel.layout import Area, Layout, Place
from profitframe.engine.kernel.routines import address_in, count_in
from profitframe.engine.kernel.values import Value


class Widths(NamedTuple):
    lanes: int
    """How many scenarios a block has."""
    vector: int
    """How many of those a loop takes at a time."""
    shared_slot: int
    """How many numbers it takes. Only the first is used, but routines work on whole vectors."""

    def of(self, varies: bool, area: Area) -> int:
        """How many numbers one row takes."""
        if varies:
            return self.lanes
        return self.shared_slot if area is Area.SLOTS else 1


class Time(NamedTuple):
    """A time that is the same for the whole function: `shift` after its period, 0 or the last."""

    origin: str
    shift: int = 0


NOW, START, LAST = Time("period"), Time("start"), Time("last")


class Memory:
    """Whatever it works out once goes at the head of the function, before any loop."""

    def __init__(self, function: Function, layout: Layout, widths: Widths) -> None:
        self.function = function
        self.frame, self.period = function.arguments
        self.layout = layout
        self.widths = widths
        self._known: dict[Hashable, Value] = {}

    def once(self, key: Hashable, work_out: Callable[[], Value]) -> Value:
        if key not in self._known:
            with self.function.at_head():
                self._known[key] = work_out()
        return self._known[key]

    def count(self, position: int) -> Value:
        return self.once(position, lambda: count_in(self.frame, position))

    def pointer(self, position: int) -> Value:
        return self.once(position, lambda: address_in(self.frame, position))

    def time(self, time: Time) -> Value:
        """Any time past either end reads the opening or the closing value."""
        last = self.count(Field.PERIODS)
        origins = {"period": self.period, "start": self.function.whole(0), "last": last}
        shifted = origins[time.origin] + time.shift
        return shifted.at_least(0).at_most(last + 1) if abs(time.shift) > 1 else shifted

    def period_length(self, varies: bool) -> int:
        """The distance from one period to the next in the history."""
        return self.layout.sizes[varies].history * self.widths.of(varies, Area.HISTORY)

    def start_of(self, varies: bool, area: Area, time: Time) -> Value:
        slots = self.pointer(Field.OWN_MEMORY if varies else Field.SHARED_MEMORY)
        if area is Area.SLOTS:
            return slots

        def work_out() -> Value:
            sizes = self.layout.sizes[varies]
            recent = slots.offset(sizes.slots * self.widths.of(varies, Area.SLOTS))
            half = sizes.recent * self.widths.of(varies, Area.RECENT)
            if area is Area.RECENT:
                return recent.offset((self.time(time) & 1) * half)
            return recent.offset(self.time(time) * self.period_length(varies) + 2 * half)

        return self.once((varies, area, time), work_out)

    def distance(self, place: Place) -> int:
        return place.row * self.widths.of(place.varies, place.area)

    def address(self, place: Place, time: Time = NOW) -> Value:
        """Of the block's first scenario."""
        return self.start_of(place.varies, place.area, time).offset(self.distance(place))
