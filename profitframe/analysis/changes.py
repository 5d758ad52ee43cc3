"""Changes to inputs, and the lines that keep to their own basis when experience changes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.backends import answer
from profitframe.engine.case import Case
from profitframe.engine.data import Request
from profitframe.engine.facts import Role
from profitframe.engine.inputs import TABLE, Input, Numbers, Spacing, Text, Value
from profitframe.engine.lines import Line
from profitframe.engine.lookup import LookupTable
from profitframe.engine.validation import changed
from profitframe.errors import InputError, at, located


@dataclass(frozen=True)
class Shift:
    """A change from whatever the input is now: times `factor`, plus `addition`."""

    factor: float = 1
    addition: float = 0
    place: str = ""

    def applied_to(self, spec: Input, now: Value | None) -> Numbers | LookupTable:
        if isinstance(now, LookupTable) and not now.shape.has_text:
            return replace(now, values=now.values * self.factor + self.addition)
        if not isinstance(now, Numbers) or now.words:
            fault = f"{spec.name} has no number to change. Give it a value."
            raise InputError(located(self.place, fault))
        values = now.values * self.factor + self.addition
        if spec.unit.one_is_certain:
            values = np.where(now.values == 1, 1, values)
        return replace(now, values=values, places=(self.place,))

    def describe(self, is_rate: bool) -> str:
        if not self.addition:
            return f"x {self.factor:.12g}"
        size = abs(self.addition)
        amount = f"{size * 100:.12g}%" if is_rate else f"{size:.12g}"
        return f"{'plus' if self.addition > 0 else 'minus'} {amount}"


Change = Value | Shift
Changes = Mapping[str, Change]


class Edit(NamedTuple):
    """A change that has been made, with each value as a user would type it."""

    name: str
    before: str
    after: str


def resolved(case: Case, changes: Changes) -> dict[str, Value]:
    return {
        name: shifted(case, name, change) if isinstance(change, Shift) else change
        for name, change in changes.items()
    }


def shifted(case: Case, name: str, shift: Shift) -> Numbers | LookupTable:
    with at(shift.place):
        now = case.value(name) if case.spec(name).unit is TABLE else present_value(case, name)
    return shift.applied_to(case.spec(name), now)


def present_value(case: Case, name: str) -> Numbers:
    """That of an input, or of the input that it follows."""
    if name not in case.model.lines:
        return case.numbers(name)
    follows = case.spec(name).follows
    if follows and case.model.lines[name].formula == follows:
        return present_value(case, follows)
    # Its present figures would stay put when the age or the term then changed.
    factors = [spec.name for spec in case.product.inputs if spec.scales == name]
    remedy = f"Change {factors[0]}" if factors else "Change what it is made from"
    raise InputError(f"{name} comes from a formula here. {remedy} instead.")


def flattened(case: Case, values: Mapping[str, Value]) -> list[Diagnostic]:
    """Warnings where one value replaces a pattern, as when a single premium becomes annual."""
    return [
        warning(
            f"{name} varied by year, and now has one value in every year.",
            value.place,
            "For a pattern, give a list such as 100, 0.",
        )
        for name, value in values.items()
        if _is_level(value) and _is_pattern(case.given.get(name)) and case.meanings.is_amount(name)
    ]


def _is_level(value: Value) -> bool:
    return (
        isinstance(value, Numbers) and value.spacing is Spacing.SINGLE and bool(value.values.any())
    )


def _is_pattern(value: Value | None) -> bool:
    if not isinstance(value, Numbers) or value.spacing is not Spacing.BY_YEAR:
        return False
    return bool((value.values != value.values[:1]).any())


def is_experience(case: Case, name: str) -> bool:
    return case.meanings.role(name) is Role.EXPERIENCE


def moves_held_lines(case: Case, name: str) -> bool:
    return not case.model.downstream([name]).isdisjoint(case.product.held_lines)


def held(case: Case, reference: Case, experience: Iterable[str]) -> Case:
    """`case`, with premium and reserves as in `reference` if these inputs would move them.

    Without this, a premium or reserve whose basis follows experience would foresee it.
    """
    reached = case.model.downstream(experience)
    lines = tuple(name for name in case.product.held_lines if name in reached)
    if not lines:
        return case
    values: dict[str, Value] = {}
    for name, path in answer(reference, Request(paths=lines)).paths.items():
        values[f"held_{name}"] = Numbers(path[1:], Spacing.BY_PERIOD, carries_on=False)
        values[f"held_{name}_at_0"] = Numbers(path[:1])
    return changed(case, values, [Line(n, f"held_{n}", opening=f"held_{n}_at_0") for n in lines])


def describe(spec: Input, change: Change) -> str:
    """A change as a user would type it."""
    if isinstance(change, Shift):
        return change.describe(spec.unit.display == "percent")
    if isinstance(change, Numbers):
        return ", ".join(spec.unit.show(value).replace(",", "") for value in change.values[:, 0])
    return change.text if isinstance(change, Text) else getattr(change, "origin", "")


def from_and_to(case: Case, name: str, change: Change) -> tuple[str, str]:
    """An input before and after a change, each as a user would type it."""
    spec = case.spec(name)
    after = shifted(case, name, change) if isinstance(change, Shift) else change
    if name in case.model.lines:
        return case.model.lines[name].formula, _briefly(spec, after)
    before = case.value(name)
    if isinstance(after, LookupTable) and isinstance(change, Shift):
        return _briefly(spec, after), f"{_briefly(spec, after)} {describe(spec, change)}"
    return _briefly(spec, before) if before else "not given", _briefly(spec, after)


def _briefly(spec: Input, value: Value) -> str:
    if not isinstance(value, Numbers):
        return describe(spec, value) or getattr(value, "title", "")
    figures = [spec.unit.show(float(f"{each:.8g}")).replace(",", "") for each in value.values[:, 0]]
    while len(figures) > 1 and figures[-1] == figures[-2]:
        figures.pop()
    return ", ".join(figures if len(figures) <= 5 else [*figures[:3], "...", figures[-1]])


def default_values(case: Case) -> dict[str, str]:
    """Every default that a case relies on, as a user would type it."""
    found = {}
    for name, value in case.defaults.items():
        if not case.spec(name).is_draw:
            found[name] = describe(case.spec(name), value)
    own = {line.name for line in case.own_lines if line.formula}
    for spec in case.product.inputs:
        if spec.follows and spec.name in case.model.items and spec.name not in own:
            found[spec.name] = spec.follows
    return found
