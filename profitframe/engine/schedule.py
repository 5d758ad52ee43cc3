"""The order of evaluation, from the dependency graph alone."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from profitframe.engine.graph import components, shortest_path
from profitframe.errors import InputError, located
from profitframe.formula.tree import At, Formula, Ref, Reference, Total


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
    """How many periods away the value lies, or None if the part must be complete."""


@dataclass(frozen=True)
class Step:
    parts: tuple[Part, ...]
    direction: int = 0
    """1 for a recursion that steps forward, -1 backward, 0 for all periods at once."""


def needs(part: Part, formulas: Mapping[Part, Formula]) -> list[Need]:
    return [
        need
        for reference in formulas[part].references
        for need in _needs_of(reference, part.span)
        if need.part in formulas
    ]


def _needs_of(reference: Reference, span: Span) -> Iterator[Need]:
    opening, body, closing = (Part(reference.name, span) for span in Span)
    match reference:
        case At(period=0):
            yield Need(opening, None)
        case At() | Total():
            yield Need(body, None)
        case Ref(shift=shift) if span is Span.BODY:
            yield Need(body, shift)
            if shift:
                yield Need(opening if shift < 0 else closing, None)
        case Ref(shift=shift):
            own, far = (opening, closing) if span is Span.OPENING else (closing, opening)
            inwards = shift if span is Span.OPENING else -shift
            yield Need(body if inwards > 0 else own, None)
            if inwards > 1:  # in a short projection this reaches the far end
                yield Need(far, None)


def schedule(formulas: Mapping[Part, Formula], places: Mapping[str, str]) -> tuple[Step, ...]:
    """`places` says where a user wrote each line, for the message if there is a cycle."""
    graph = {part: needs(part, formulas) for part in formulas}
    edges = {part: [need.part for need in graph[part]] for part in graph}
    steps = []
    for group in components(edges):
        members = set(group)
        inside = {part: [need for need in graph[part] if need.part in members] for part in group}
        try:
            steps.append(_recursion(inside) if any(inside.values()) else Step(tuple(group)))
        except _Circular as fault:
            place = next(filter(None, (places.get(part.name) for part in fault.cycle)), "")
            raise InputError(located(place, str(fault))) from None
    return tuple(steps)


class _Circular(Exception):
    def __init__(self, fault: str, cycle: list[Part], remedy: str) -> None:
        super().__init__(f"{fault}: {' -> '.join(map(str, cycle))}. {remedy}")
        self.cycle = cycle


def _recursion(group: Mapping[Part, list[Need]]) -> Step:
    edges = {part: [need.part for need in group[part]] for part in group}
    links = [(part, need) for part in group for need in group[part]]
    for part, need in links:
        if need.shift is None:
            raise _Circular(
                f"{part} needs all of {need.part} first, through a SUM, a fixed period or an "
                "opening or closing value, but they depend on each other",
                [part, *shortest_path(need.part, part, edges)],
                "Carry the value from period to period with [t-1] instead.",
            )
    same_period = {part: [need.part for need in group[part] if need.shift == 0] for part in group}
    try:
        order = tuple(TopologicalSorter(same_period).static_order())
    except CycleError as error:
        raise _Circular(
            "circular reference within one period",
            error.args[1][::-1],
            "One of these should use the period before, as in x[t-1].",
        ) from None
    earlier = [(part, need.part) for part, need in links if (need.shift or 0) < 0]
    later = [(part, need.part) for part, need in links if (need.shift or 0) > 0]
    if earlier and later:
        (a, before), (b, after) = earlier[0], later[0]
        raise _Circular(
            f"one recursion needs both directions, as {a} looks back to {before} and {b} looks "
            f"ahead to {after}",
            [a, *shortest_path(before, b, edges), *shortest_path(after, a, edges)],
            "Make them all look the same way.",
        )
    return Step(order, 1 if earlier else -1)
