"""How one basis differs from another, and the bases that lie between them."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from profitframe.analysis.changes import from_and_to
from profitframe.engine.case import Case
from profitframe.engine.inputs import Numbers, Spacing, Text, Value
from profitframe.engine.lines import Line
from profitframe.engine.lookup import LookupTable
from profitframe.engine.validation import checked
from profitframe.errors import InputError
from profitframe.formula.functions import Array
from profitframe.formula.text import FIRST_TEXT

# A workbook does not keep the last digits of a double.
_KEPT_DIGITS = 1e-14


@dataclass(frozen=True, eq=False)
class Differences:
    old: Case
    new: Case

    def __post_init__(self) -> None:
        old, new = self.old.product.name, self.new.product.name
        if old != new:
            raise InputError(
                f"The old basis is of the product {old} and the new one of {new}, so no steps "
                "lead from one to the other. Give two workbooks for the same product."
            )

    @property
    def names(self) -> list[str]:
        """Of the inputs and lines that differ: the product's inputs first, in their usual order."""
        return [name for name in self._all if self.step_of(name) == name]

    def step_of(self, name: str) -> str:
        """Giving a thing in another way is one difference, which is named after the new way."""
        for ways in self.old.product.alternatives:
            before, after = _way(self.old, ways), _way(self.new, ways)
            if (
                before
                and after
                and before != after
                and name in (before, *ways[before], *ways[after])
            ):
                return after
        return name

    @cached_property
    def _all(self) -> list[str]:
        old, new = self.old, self.new
        own = [*new.given, *old.given, *_lines(new), *_lines(old)]
        listed = [name for name in old.product.specs if name in own]
        return [name for name in dict.fromkeys((*listed, *own)) if self._differs(name)]

    def _differs(self, name: str) -> bool:
        if _essence(_lines(self.old).get(name)) != _essence(_lines(self.new).get(name)):
            return True
        if name not in self.old.given and name not in self.new.given:
            return False
        if self.old.spec(name).follows and (name in self.old.given) != (name in self.new.given):
            return True
        return not _is_same(self.old.value(name), self.new.value(name))

    def between(self, changed: Collection[str]) -> Case:
        """The old basis with these as in the new. It raises `InputError` if that is no basis."""
        old, new = self.old, self.new
        is_old = {name for name in self._all if self.step_of(name) not in changed}
        # What is alike in both comes from the new, whose figures may be given for longer.
        given = {name: value for name, value in new.given.items() if name not in is_old}
        given |= {name: value for name, value in old.given.items() if name in is_old}
        lines = [line for line in new.own_lines if line.name not in is_old]
        lines += [line for line in old.own_lines if line.name in is_old]
        return checked(old.product, given, lines)

    def before_and_after(self, name: str) -> tuple[str, str]:
        before, after = _described(self.old, name), _described(self.new, name)
        for ways in self.old.product.alternatives:
            if name in ways and (former := _way(self.old, ways)) not in (None, name):
                return f"{former} {_described(self.old, str(former))}", after
        if before == after and name in self.new.given:
            return before, _first_change(self.old.given.get(name), self.new.given[name]) or after
        return before, after


def _way(case: Case, ways: Collection[str]) -> str | None:
    return next((name for name in ways if name in case.given), None)


def _lines(case: Case) -> dict[str, Line]:
    return {line.name: line for line in case.own_lines}


def _essence(line: Line | None) -> Line | None:
    """Without what cannot change a figure."""
    if line is None:
        return None
    formula, opening, closing = map(_compact, (line.formula, line.opening, line.closing))
    return replace(line, formula=formula, opening=opening, closing=closing, label="", place="")


def _compact(formula: str) -> str:
    return formula if '"' in formula else formula.replace(" ", "").removeprefix("=")


def _is_same(old: Value | None, new: Value | None) -> bool:
    if isinstance(old, Text) and isinstance(new, Text):
        return old.text == new.text
    if isinstance(old, LookupTable) and isinstance(new, LookupTable):
        return old.axes == new.axes and bool(_agree(old.values, new.values).all())
    if isinstance(old, Numbers) and isinstance(new, Numbers):
        if (old.spacing is Spacing.BY_PERIOD) != (new.spacing is Spacing.BY_PERIOD):
            return False
        lasts_as_long = len(old.values) <= len(new.values) or new.carries_on
        return lasts_as_long and bool(_agree(*_equally_long(old, new)).all())
    return old is new


def _agree(old: Array, new: Array) -> np.ndarray:
    if old.shape != new.shape:
        return np.zeros(1, dtype=bool)
    is_text = np.abs(old) >= FIRST_TEXT
    is_close = np.isclose(old, new, rtol=_KEPT_DIGITS, atol=0, equal_nan=True)
    return np.where(is_text, old == new, is_close)


def _equally_long(old: Numbers, new: Numbers) -> list[Array]:
    rows = np.arange(max(len(old.values), len(new.values)))
    return [each.values[np.minimum(rows, len(each.values) - 1)] for each in (old, new)]


def _described(case: Case, name: str) -> str:
    line = _lines(case).get(name) or case.model.lines.get(name)
    if line and line.formula:
        return f"{line.formula}; opening {line.opening}" if line.opening else line.formula
    value = case.value(name)
    if isinstance(value, LookupTable):
        return value.title
    return from_and_to(case, name, value)[1] if value else case.spec(name).follows or "not given"


def _first_change(old: Value | None, new: Value) -> str:
    """For two values that look alike in brief."""
    if isinstance(old, Numbers) and isinstance(new, Numbers) and old.spacing is new.spacing:
        rows = np.flatnonzero(~_agree(*_equally_long(old, new)).all(axis=-1))
        if len(rows) and new.spacing is not Spacing.SINGLE:
            return f"differs from {new.spacing.value} {rows[0] + 1}"
    return "other figures" if not _is_same(old, new) else ""
