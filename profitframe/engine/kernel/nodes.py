"""The kernel's work as one graph, in which each value sits where it is worked out least often.

There are two passes. The shared pass runs once, for what is the same in every scenario. The other
runs for each block of scenarios. Each is a list of stages, and a stage is one sweep through time.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

from profitframe.formula.primitives import Code, Instruction, Op


class Move(Enum):
    """What the kernel does besides the primitives. Comments are as for `Op`."""

    INPUT = auto()  # () the input's position
    COPY = auto()  # (value)
    KEEP = auto()  # (value) a Track
    KEEP_OPENING = auto()
    KEEP_CLOSING = auto()
    CHECK_FINITE = auto()  # (value)
    CHECK_REACHED = auto()  # (value) which must not be NOT_YET
    GIVE_FINAL = auto()  # (value) its row among the results, here and in the next two
    GIVE_PATH = auto()
    GIVE_TOTAL = auto()


KEEPS = {Move.KEEP, Move.KEEP_OPENING, Move.KEEP_CLOSING}
GIVES = {Move.GIVE_FINAL, Move.GIVE_PATH, Move.GIVE_TOTAL}
CHECKS = {Move.CHECK_FINITE, Move.CHECK_REACHED}
LEAVES = {Op.CONSTANT, Op.PERIOD, Op.LAST, Op.READ, Op.FINAL}
"""These take at most one load, so they are fetched afresh wherever they are used."""
ROUTINES = {Op.EXP, Op.LN, Op.POWER, Op.MOD, Move.INPUT}
"""These are too long to repeat. Each is a function that works through a whole block in memory."""
FLAGS = {Op.LESS, Op.EQUAL, Op.SAME, Op.FINITE, Op.IS_ERROR, Op.AND, Op.OR, Op.NOT}


@dataclass(eq=False, slots=True)
class Node:
    op: Op | Move
    arguments: tuple["Node", ...]
    detail: Any
    varies: bool
    """From one scenario to another."""
    is_timed: bool
    """Whether it changes from one period to another."""


@dataclass(eq=False)
class Stage:
    direction: int = 1
    once: list[Node] = field(default_factory=list)
    """What is worked out before the sweep."""
    each_period: list[Node] = field(default_factory=list)
    unfinished: list["Track"] = field(default_factory=list)


@dataclass(eq=False)
class Track:
    """The values of a line or an input, for those who read it in other periods."""

    varies: bool
    stage: Stage
    is_read: bool = False
    is_whole: bool = False
    """Whether every period is kept, and not just this one and the one before it in the sweep."""


class Lag(NamedTuple):
    """The detail of a READ node."""

    track: Track
    shift: int


class Wanted(NamedTuple):
    finals: tuple[str, ...] = ()
    paths: tuple[str, ...] = ()
    totals: tuple[str, ...] = ()


class Graph(NamedTuple):
    shared: list[Stage]
    varying: list[Stage]
    inputs: tuple[str, ...]
    tables: tuple[str, ...]
    tracks: dict[str, Track]

    def nodes(self) -> Iterator[Node]:
        """All but the leaves, each after its arguments."""
        for stage in (*self.shared, *self.varying):
            yield from stage.once
            yield from stage.each_period


def flattened(code: Code) -> Iterator[Instruction]:
    """With the instructions inside each FOLD."""
    for instruction in code:
        yield instruction
        if instruction.op is Op.FOLD:
            yield from flattened(instruction.detail)
