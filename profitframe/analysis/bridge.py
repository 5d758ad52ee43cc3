"""From one figure to another, a difference at a time."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from profitframe.analysis.measures import shown
from profitframe.analysis.review import TOLERANCE, Outcome, Review
from profitframe.diagnostics import Diagnostic, note
from profitframe.engine.lines import Check, Measure
from profitframe.errors import InputError
from profitframe.names import listing
from profitframe.progress import tracked

POLICY_FILE = "policy_file"
ARRIVES = Check("check_steps", "the steps less the whole change", "The steps lead to the new basis")

Names = tuple[str, ...]
"""Differences that are made together."""


class Step(NamedTuple):
    names: Names
    change: float
    value: float
    """The measure, once it is made."""
    if_first: float
    if_last: float
    """Its change, were it made before or after all the others. NaN if it could not be."""

    @property
    def name(self) -> str:
        return " + ".join(self.names)

    @property
    def spread(self) -> float:
        changes = [c for c in (self.change, self.if_first, self.if_last) if not math.isnan(c)]
        return max(changes) - min(changes)


@dataclass(frozen=True, eq=False)
class Walk:
    measure: Measure
    start: float
    end: float
    order: Sequence[Names]
    """Every difference."""
    value_with: Callable[[frozenset[str]], float]
    """The measure with some differences made. It raises `InputError` if they make no basis."""

    @cached_property
    def _values(self) -> dict[frozenset[str], float]:
        return {frozenset(): self.start}

    @cached_property
    def _everything(self) -> frozenset[str]:
        return _all_of(self.order)

    def _value(self, made: frozenset[str]) -> float:
        if made not in self._values:
            try:
                self._values[made] = self.value_with(made)
            except InputError:
                if made == self._everything:
                    raise
                self._values[made] = math.nan
        return self._values[made]

    @cached_property
    def steps(self) -> list[Step]:
        steps, before = [], self.start
        made: frozenset[str] = frozenset()
        for names in tracked(self._groups(), "Stepping", len(self.order)):
            made |= set(names)
            after = self._value(made)
            if_first = self._value(frozenset(names)) - self.start
            if_last = self.end - self._value(self._everything - set(names))
            steps.append(Step(names, after - before, after, if_first, if_last))
            before = after
        return steps

    def _groups(self) -> Iterator[Names]:
        """A difference that makes no basis by itself takes along the later ones that it needs."""
        pending = list(self.order)
        made: frozenset[str] = frozenset()
        while pending:
            group = [pending.pop(0)]
            if math.isnan(self._value(made | set(group[0]))):
                group += self._needed(made | set(group[0]), pending)
                pending = [names for names in pending if names not in group]
            made |= _all_of(group)
            yield tuple(name for names in group for name in names)

    def _needed(self, made: frozenset[str], pending: list[Names]) -> list[Names]:
        for names in pending:
            if not math.isnan(self._value(made | set(names))):
                return [names]
        needed, was = list(pending), None
        while needed != was:  # once one has gone, what only that one needed can go
            was = list(needed)
            for names in reversed(was):
                others = [other for other in needed if other != names]
                if not math.isnan(self._value(made | _all_of(others))):
                    needed = others
        return needed

    @property
    def order_effect(self) -> float:
        """The most by which any step changes, between its place, the first and the last."""
        spread = max((step.spread for step in self.steps), default=0)
        return spread if spread > self._rounding else 0

    @property
    def _rounding(self) -> float:
        values = (self.start, self.end, *(step.value for step in self.steps))
        return TOLERANCE * max(map(abs, values))

    def review(self) -> Review:
        """The end was worked out from the new basis itself, and not by making every change."""
        gap = abs(self.start + math.fsum(step.change for step in self.steps) - self.end)
        return Review((Outcome(ARRIVES, gap, max(self._rounding, TOLERANCE)),), (*self._notes(),))

    def _notes(self) -> Iterator[Diagnostic]:
        if not self.steps:
            yield note("The two bases do not differ.")
        for step in self.steps:
            if step.names not in self.order:
                names = listing(step.names, "and")
                yield note(f"{names} make one step, as there is no figure with only some of them.")
        if self.order_effect:
            step = max(self.steps, key=lambda each: each.spread)
            effect, first, last = (
                shown(figure, self.measure.display)
                for figure in (step.spread, step.if_first, step.if_last)
            )
            yield note(
                f"The order matters by up to {effect}: {step.name} gives {first} if it comes "
                f"first, and {last} if last."
            )
        elif len(self.steps) > 1:
            yield note("The order does not matter: each step is the same, first or last.")


def _all_of(groups: Iterable[Names]) -> frozenset[str]:
    return frozenset(name for names in groups for name in names)


def in_order(
    names: Sequence[str], typed: Sequence[str], identify: Callable[[str], str]
) -> list[Names]:
    """Those typed come first. In each, `+` joins differences that are to make one step."""
    order: list[Names] = []
    taken: list[str] = []
    for text in typed:
        group = tuple(identify(part.strip()) for part in text.split("+"))
        for name in group:
            if name not in names:
                known = (
                    f"The differences are {listing(names, 'and')}." if names else "Nothing does."
                )
                raise InputError(f"--order: {name} does not differ between the two. {known}")
            if name in taken:
                raise InputError(f"--order: {name} is given twice. Keep one.")
            taken.append(name)
        order.append(group)
    return order + [(name,) for name in names if name not in taken]


def joined(order: Sequence[Names], together: Names) -> list[Names]:
    """The steps that have any of these become one, in the place of the first."""
    first, *others = (names for names in order if not set(names).isdisjoint(together))
    whole = sum(others, first)
    return [whole if names == first else names for names in order if names not in others]
