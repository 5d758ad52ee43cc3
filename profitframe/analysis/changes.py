"""Changes to inputs, and the lines that keep to their own basis when experience changes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from profitframe.engine.backends import answer
from profitframe.engine.case import Case
from profitframe.engine.data import Request
from profitframe.engine.inputs import Input, Numbers, Spacing, Text, Value
from profitframe.engine.lines import Line
from profitframe.engine.validation import changed
from profitframe.errors import InputError, at, located


@dataclass(frozen=True)
class Shift:
    """A change from whatever the input is now: times `factor`, plus `addition`."""

    factor: float = 1
    addition: float = 0
    place: str = ""

    def describe(self, is_rate: bool) -> str:
        if not self.addition:
            return f"x {self.factor:.12g}"
        size = abs(self.addition)
        amount = f"{size * 100:.12g}%" if is_rate else f"{size:.12g}"
        return f"{'plus' if self.addition > 0 else 'minus'} {amount}"


Change = Value | Shift
Changes = Mapping[str, Change]


def resolved(case: Case, changes: Changes) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for name, change in changes.items():
        if isinstance(change, Shift):
            with at(change.place):
                if name in case.model.lines:
                    # Its present figures would stay put when the age or the term then changed.
                    factor = name.replace("mortality_rate", "mortality_factor")
                    remedy = f"Change {factor}" if factor != name else "Give it a value"
                    raise InputError(f"{name} comes from a formula here. {remedy} instead.")
                now = case.numbers(name)
            shifted = now.values * change.factor + change.addition
            values[name] = replace(now, values=shifted, places=(change.place,))
        else:
            values[name] = change
    return values


def flattened(case: Case, values: Mapping[str, Value]) -> list[str]:
    """Warnings where one value replaces a pattern, as when a single premium becomes annual."""
    return [
        located(
            value.place,
            f"{name} varied by year, and now has one value in every year. "
            "For a pattern, give a list such as 100, 0.",
        )
        for name, value in values.items()
        if isinstance(value, Numbers) and value.spacing is Spacing.SINGLE and value.values.any()
        if isinstance(was := case.given.get(name), Numbers) and was.spacing is Spacing.BY_YEAR
        if (was.values != was.values[:1]).any() and case.spec(name).unit.display == "amount"
    ]


def held(case: Case, reference: Case, moving: Iterable[str]) -> Case:
    """`case`, with its premium and reserves as they are in `reference` if `moving` would move them.

    Without this, a premium or reserve whose basis follows experience would foresee it.
    """
    reached = case.model.downstream(name for name in moving if case.spec(name).experience)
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


def default_values(case: Case) -> dict[str, str]:
    """Every default that a case relies on, as a user would type it."""
    followers = (
        spec for spec in case.product.inputs if spec.follows and spec.name in case.model.items
    )
    own = {line.name for line in case.own_lines}
    fixed = {
        n: describe(case.spec(n), v) for n, v in case.defaults.items() if not case.spec(n).is_draw
    }
    return fixed | {spec.name: spec.follows for spec in followers if spec.name not in own}
