"""Our formulas, run on their numbers. All that a comparison needs of the evaluator is here."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from profitframe.engine.case import Case
from profitframe.engine.lines import Line, Table
from profitframe.engine.model import Model
from profitframe.engine.schedule import Step
from profitframe.engine.vectorised import Evaluation
from profitframe.formula.functions import Array
from profitframe.formula.text import FIRST_TEXT


@dataclass(frozen=True)
class Change:
    """What becomes of one line. Arrays run from time 0, with a column for each scenario or one."""

    values: Array | None = None
    """To use in place of ours, with NaN where ours are to stay."""
    slack: Array | None = None
    """Ours stay, too, wherever they are this close."""
    nudge: Array | None = None
    """Added afterwards."""

    @property
    def width(self) -> int:
        return max(each.shape[1] for each in (self.values, self.nudge) if each is not None)

    def applied(self, periods: slice, ours: Array) -> Array:
        if self.values is not None:
            theirs = self.values[periods]
            stays = np.isnan(theirs)
            if self.slack is not None:
                stays = stays | (np.abs(theirs - ours) <= self.slack[periods])
            ours = np.where(stays, ours, theirs)
        return ours if self.nudge is None else ours + self.nudge[periods]


Changes = Mapping[str, Change]


def nudged(changes: Changes, nudges: Mapping[str, Array]) -> dict[str, Change]:
    moved = {name: replace(changes.get(name, Change()), nudge=nudges[name]) for name in nudges}
    return {**changes, **moved}


class Replay(Evaluation):
    """After each line is worked out, their figures take its place for whatever follows."""

    def __init__(self, case: Case, model: Model) -> None:
        super().__init__(model, case.data)
        self._case = case
        self._changes: Changes = {}
        self.width = 1
        """The number of scenarios."""
        self._predicted: dict[str, Array] = {}
        self._moving: set[str] = set()
        self._paths: dict[str, Array] = {}

    @classmethod
    def of(cls, case: Case, more_lines: Sequence[Line]) -> "Replay":
        """The case as it stands, and some more lines that it does not use."""
        replay = cls(case, _extended(case.model, tuple(more_lines)))
        replay.run(replay.model.lines)
        return replay

    def with_changes(self, changes: Changes, wanted: Iterable[str] | None = None) -> "Replay":
        """A replay of the unchanged case, in which only what the changes reach is worked again."""
        if not changes:
            return self
        replay = Replay(self._case, self.model)
        replay._changes = changes
        replay.width = max(change.width for change in changes.values())
        replay._predicted = {name: np.zeros((self.last + 1, replay.width)) for name in changes}
        moving = replay._moving = self.program.downstream(changes)
        replay._take_from(self, besides=moving)
        for name in changes.keys() & self.data.inputs.keys():
            replay.bodies[name] = replay.settle(name, slice(1, None), self.bodies[name])
        replay.run(
            moving & self.model.lines.keys() if wanted is None else moving.intersection(wanted)
        )
        return replay

    def settled(self, name: str) -> Array:
        """By period from time 0, and by scenario. An error or a text is NaN."""
        if name not in self._paths:
            self._paths[name] = _numbers(self.path(name))
        return self._paths[name]

    def predicted(self, name: str) -> Array:
        """What the line's formula gave, before their figures took its place."""
        return _numbers(self._predicted[name]) if name in self._predicted else self.settled(name)

    def tried(self, formulas: Sequence[str]) -> list[Array]:
        """What other formulas give, on the values here."""
        lines = tuple(Line(f"tried__{n}", text, may_fail=True) for n, text in enumerate(formulas))
        replay = Replay(self._case, _extended(self._case.model, lines))
        replay._take_from(self, besides=replay.program.helpers)
        replay.run(line.name for line in lines)
        return [replay.settled(line.name) for line in lines]

    def _take_from(self, other: "Replay", besides: Container[str]) -> None:
        for source, target in (
            (other.bodies, self.bodies),
            (other.openings, self.openings),
            (other.closings, self.closings),
        ):
            target.update({name: each for name, each in source.items() if name not in besides})

    def reaches(self, names: Iterable[str]) -> bool:
        """Whether the changes can affect any of these."""
        return not self._moving.isdisjoint(names)

    def settle(self, name: str, periods: slice, values: Array) -> Array:
        if name not in self._changes:
            return values
        self._predicted[name][periods] = values
        return self._changes[name].applied(periods, values)

    def width_of(self, step: Step) -> int:
        if any(part.name in self._changes for part in step.parts):
            return self.width
        return super().width_of(step)

    def check(self, step: Step) -> None:
        """Their figures may leave a line with no value, which is then NaN."""


@lru_cache(maxsize=16)
def _extended(model: Model, lines: tuple[Line, ...]) -> Model:
    return Model((*model.tables, Table("", "", lines)))


def _numbers(values: Array) -> Array:
    return np.where(np.abs(values) < FIRST_TEXT, values, np.nan)
