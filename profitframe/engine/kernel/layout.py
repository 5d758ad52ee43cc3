"""Cuts the graph into short loops over a block's scenarios, and finds memory for what leaves one.

Short loops keep LLVM's time in line with the size of the model, and let the processor overlap
one vector's work with the next's.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from profitframe.engine.kernel.nodes import LEAVES, ROUTINES, Graph, Move, Node, Track
from profitframe.formula.primitives import Op

_LONGEST_LOOP = 64
_MOST_REMEMBERING = 64  # routines. The memories of more would crowd the processor's cache.

Segment = list[Node]
"""The body of one loop, or a single call of a routine."""


class Area(Enum):
    SLOTS = auto()
    """One value."""
    RECENT = auto()
    """Two values, for odd and for even periods."""
    HISTORY = auto()
    """A value for each time from 0 to one past the last period."""


class Place(NamedTuple):
    varies: bool
    area: Area
    row: int


ERRORS, WEIGHTS = 0, 1
"""The first slots of each pass. A scenario has failed once its errors are not 0."""


@dataclass
class Sizes:
    """How many rows one pass has in each area."""

    slots: int = 2
    recent: int = 0
    history: int = 0

    def values(self, periods: int) -> int:
        """For each scenario of a block."""
        return self.slots + 2 * self.recent + (periods + 2) * self.history


class Layout:
    def __init__(self, graph: Graph) -> None:
        self.sizes = {False: Sizes(), True: Sizes()}
        """Of the shared pass and the varying one."""
        self.places: dict[Node | Track, Place] = {}
        for track in graph.tracks.values():
            if track.is_read:
                area = Area.HISTORY if track.is_whole else Area.RECENT
                self.places[track] = self._new(track.varies, area)
        self.kept: set[Node] = set()
        """The nodes that share another's place, and so need no store of their own."""
        self.memories: dict[Node, list[Place]] = {}
        """For a routine that skips what it has just worked out: room for its last arguments."""
        routines = [n for stage in graph.varying for n in stage.each_period if n.op in ROUTINES]
        if len(routines) <= _MOST_REMEMBERING:
            for node in routines:
                self.places[node] = self._new(True, Area.SLOTS)
                count = max(len(node.arguments), 1)
                self.memories[node] = [self._new(True, Area.SLOTS) for _ in range(count)]

        stages = [*graph.shared, *graph.varying]
        self.once = {stage: list(_segments(stage.once)) for stage in stages}
        self.each_period = {stage: list(_segments(stage.each_period)) for stage in stages}
        regions = [*self.once.values(), *self.each_period.values()]
        travelling = {node for region in regions for node in _from_outside(region)}
        self._spare: dict[bool, list[Place]] = {False: [], True: []}
        for region in regions:
            self._place_region(region, travelling)

    def _new(self, varies: bool, area: Area) -> Place:
        sizes, name = self.sizes[varies], area.name.lower()
        row = getattr(sizes, name)
        setattr(sizes, name, row + 1)
        return Place(varies, area, row)

    def _place_region(self, region: list[Segment], travelling: set[Node]) -> None:
        last_use = {a: k for k, nodes in enumerate(region) for n in nodes for a in n.arguments}
        freed_after: dict[int, list[Place]] = {}
        for number, segment in enumerate(region):
            tracks = {node.arguments[0]: node.detail for node in segment if node.op is Move.KEEP}
            for node in segment:
                track = tracks.get(node)
                is_used_later = last_use.get(node, number) > number or node.op in ROUTINES
                if node in self.memories or not (is_used_later or node in travelling):
                    continue
                is_result = node.op is Move.COPY and node.arguments[0] in self.memories
                if is_result and node not in travelling:
                    self.places[node] = self.places[node.arguments[0]]
                    self.kept.add(node)
                elif track and node.is_timed and (track.is_whole or node not in travelling):
                    self.places[node] = self.places[track]
                    self.kept.add(node)
                elif node in travelling:
                    area = Area.HISTORY if node.is_timed else Area.SLOTS
                    self.places[node] = self._new(node.varies, area)
                else:
                    spare = self._spare[node.varies]
                    place = spare.pop() if spare else self._new(node.varies, Area.SLOTS)
                    self.places[node] = place
                    freed_after.setdefault(last_use[node], []).append(place)
            for place in freed_after.pop(number, ()):
                self._spare[place.varies].append(place)


def _segments(nodes: list[Node]) -> Iterator[Segment]:
    segment: Segment = []
    length = 0
    for node in nodes:
        # A value is kept by the loop that works it out, and a copy within a loop costs nothing.
        is_full = length >= _LONGEST_LOOP and node.op is not Move.KEEP
        if segment and (is_full or node.op in ROUTINES or segment[-1].op in (*ROUTINES, Op.FOLD)):
            yield segment
            segment, length = [], 0
        segment.append(node)
        length += node.op is not Move.COPY
    if segment:
        yield segment


def _from_outside(region: list[Segment]) -> set[Node]:
    nodes = {node for segment in region for node in segment}
    used = {argument for node in nodes for argument in node.arguments}
    return {node for node in used - nodes if node.op not in LEAVES}
