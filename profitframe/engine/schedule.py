"""The order of evaluation, from the dependency graph alone."""

from collections.abc import Container, Iterator, Mapping, Set
from dataclasses import dataclass
from enum import Enum
from graphlib import CycleError, TopologicalSorter
from itertools import groupby
from typing import NamedTuple

from profitframe.engine.graph import components, shortest_path
from profitframe.errors import InputError, located
from profitframe.formula.primitives import Code, Instruction, Op


class Span(Enum):
    OPENING = "opening"
    BODY = "formula"
    CLOSING = "closing"


class Part(NamedTuple):
    """A line has up to three formulas, and each is scheduled by itself."""

    name: str
    span: Span = Span.BODY

    def __str__(self) -> str:
        return self.name if self.span is Span.BODY else f"{self.name} ({self.span.value})"


class Need(NamedTuple):
    part: Part
    shift: int | None
    """How many periods away the value lies, or None if that is not a fixed distance."""
    is_chosen: bool = False
    """It is one chosen period, which a recursion may use once it has reached it."""


@dataclass(frozen=True)
class Step:
    parts: tuple[Part, ...]
    direction: int = 0
    """1 for a recursion that steps forward, -1 backward, 0 for all periods at once."""
    unfinished: tuple[str, ...] = ()
    """Its own lines of which it reads chosen periods. Those hold NOT_YET until they are reached."""


Graph = Mapping[Part, list[Need]]

_SPANS = {Op.OPENING: Span.OPENING, Op.CLOSING: Span.CLOSING, Op.FINAL: Span.BODY, Op.AT: Span.BODY}


def _reads(code: Code) -> Iterator[Instruction]:
    for instruction in code:
        if instruction.op is Op.READ or instruction.op in _SPANS:
            yield instruction
        elif instruction.op is Op.FOLD:
            yield from _reads(instruction.detail)


def names_read(code: Code) -> list[str]:
    return [read.detail.name if read.op is Op.READ else read.detail for read in _reads(code)]


def needs_of(code: Code, parts: Container[Part]) -> list[Need]:
    needs = []
    for read in _reads(code):
        if read.op is not Op.READ:
            needs.append(Need(Part(read.detail, _SPANS[read.op]), None, read.op is Op.AT))
            continue
        name, shift = read.detail
        needs.append(Need(Part(name), shift))
        if shift:
            needs.append(Need(Part(name, Span.OPENING if shift < 0 else Span.CLOSING), None))
    return [need for need in dict.fromkeys(needs) if need.part in parts]


def _groups(graph: Graph) -> Iterator[Graph]:
    """Parts that depend on each other, with their needs of each other, in the order to work in."""
    for group in components(_edges(graph)):
        members = set(group)
        yield {part: [need for need in graph[part] if need.part in members] for part in group}


def _edges(graph: Graph) -> dict[Part, list[Part]]:
    return {part: [need.part for need in needs] for part, needs in graph.items()}


def _links(graph: Graph) -> list[tuple[Part, Need]]:
    return [(part, need) for part, needs in graph.items() for need in needs]


def tangles(graph: Graph) -> list[set[Part]]:
    """Groups whose dependence on each other is not just from period to period."""
    return [
        set(group)
        for group in _groups(graph)
        if any(need.shift is None for _, need in _links(group))
    ]


def schedule(
    graph: Graph, places: Mapping[str, str], owners: Mapping[str, str], ahead: Set[Part]
) -> tuple[Step, ...]:
    """A recursion with a part in `ahead` steps backward, unless something else settles it.

    For the message if there is a cycle: where each line was typed, and each helper's line.
    """
    steps = []
    for group in _groups(graph):
        try:
            steps.append(
                _recursion(group, owners, ahead) if any(group.values()) else Step(tuple(group))
            )
        except _Circular as fault:
            cycle = [_as_typed(part, owners) for part in fault.cycle]
            place = next(filter(None, (places.get(part.name) for part in cycle)), "")
            shown = [str(part) for part, _ in groupby(cycle)]
            path = " -> ".join(shown if len(shown) > 1 else shown * 2)
            raise InputError(located(place, f"{fault.fault}: {path}. {fault.remedy}")) from None
    return tuple(steps)


def _as_typed(part: Part, owners: Mapping[str, str]) -> Part:
    return Part(owners[part.name]) if part.name in owners else part


@dataclass
class _Circular(Exception):
    fault: str
    cycle: list[Part]
    remedy: str


def _recursion(group: Graph, owners: Mapping[str, str], ahead: Set[Part]) -> Step:
    edges, links = _edges(group), _links(group)
    for part, need in links:
        if need.shift is None and not (need.is_chosen and part.span is Span.BODY):
            path = [part, *shortest_path(need.part, part, edges)]
            if need.part.name in owners:  # start from the line that has the sum
                path = [*path[1:], need.part]
            needed = next((each for each in path[1:] if each.name not in owners), part)
            raise _Circular(
                f"{_as_typed(path[0], owners)} needs all of {needed} first, through a SUM or an "
                "opening or closing value, but they depend on each other",
                path,
                "Carry the value from period to period with [t-1] instead.",
            )
    order = _within_a_period(group)
    earlier = [(part, need.part) for part, need in links if (need.shift or 0) < 0]
    later = [(part, need.part) for part, need in links if (need.shift or 0) > 0]
    if earlier and later:
        (a, before), (b, after) = earlier[0], later[0]
        raise _Circular(
            f"one recursion needs both directions, as {_as_typed(a, owners)} looks back and "
            f"{_as_typed(b, owners)} looks ahead",
            [a, *shortest_path(before, b, edges), *shortest_path(after, a, edges)],
            "Make them all look the same way.",
        )
    unfinished = dict.fromkeys(need.part.name for _, need in links if need.is_chosen)
    is_backward = later or (not earlier and not ahead.isdisjoint(group))
    return Step(order, -1 if is_backward else 1, tuple(unfinished))


def _within_a_period(group: Graph) -> tuple[Part, ...]:
    """A chosen period may be this one, so its line comes first wherever that makes no circle."""
    preferred = {part: [need for need in needs if not need.shift] for part, needs in group.items()}
    order: list[Part] = []
    for circle in _groups(preferred):
        required = {
            part: [need.part for need in circle[part] if need.shift == 0] for part in circle
        }
        try:
            order += TopologicalSorter(required).static_order()
        except CycleError as error:
            raise _Circular(
                "circular reference within one period",
                error.args[1][::-1],
                "One of these should use the period before, as in x[t-1].",
            ) from None
    return tuple(order)
