"""Where each line and input is in each period, as a formula on some sheet would refer to it."""

from collections.abc import Mapping
from functools import cache
from string import digits

from profitframe.engine.case import Case
from profitframe.engine.schedule import Part, Span
from profitframe.excel.write.inputs import InputSheets
from profitframe.excel.write.page import Page
from profitframe.excel.write.timeline import Timeline
from profitframe.formula.render import number_text
from profitframe.formula.tree import Number

Homes = Mapping[str, tuple[Timeline, int]]


def row_name(name: str) -> str:
    """The working that repeats an input or a single value in every period, for use in ranges."""
    return f"({name})"


class Addresses:
    def __init__(self, case: Case, homes: Homes, inputs: InputSheets) -> None:
        self.model, self.last, self.singles = case.model, case.periods, case.singles
        self.homes, self.inputs = homes, inputs
        self.ends: dict[Part, str] = {}
        """The cells of opening and closing values that no timeline has a place for."""
        self.by_period = cache(self._by_period)
        self.along = cache(self._along)

    def fixed_end(self, name: str, span: Span) -> float | None:
        """An opening or closing value that is a plain number, and has no cell to refer to."""
        formula = self.model.formulas.get(Part(name, span))
        if formula is None:
            return 0.0
        has_cell = span is Span.OPENING and self.model.first_period == 0
        return formula.root.value if isinstance(formula.root, Number) and not has_cell else None

    def cell(self, name: str, period: int, seen_from: Page | None = None) -> str:
        """Where a line or an input is in a period; or a constant, if it has no cell there."""
        if 1 <= period <= self.last:
            if name not in self.homes:
                return self.inputs.cell(name, period)
            timeline, slot = self.homes[name]
            if name in self.singles:
                return timeline.page.cell(*timeline.position(slot, 1), seen_from, (True, True))
            return timeline.cell(slot, period, seen_from)
        span = Span.OPENING if period < 1 else Span.CLOSING
        if (fixed := self.fixed_end(name, span)) is not None:
            return number_text(fixed)
        if Part(name, span) in self.ends:
            return self.ends[Part(name, span)]
        timeline, slot = self.homes[name]
        return timeline.cell(slot, 0, seen_from)

    def row(self, name: str) -> tuple[Timeline, int]:
        """Where it has a cell for every period."""
        is_whole = name in self.homes and name not in self.singles
        return self.homes[name if is_whole else row_name(name)]

    def _by_period(self, name: str, seen_from: Page) -> list[str]:
        """Its cell in each period, from period 1."""
        if name not in self.homes or name in self.singles:
            return [self.cell(name, period, seen_from) for period in range(1, self.last + 1)]
        return self.along(*self.homes[name], seen_from)

    def _along(self, timeline: Timeline, slot: int, seen_from: Page) -> list[str]:
        if not timeline.down:
            return [timeline.cell(slot, period, seen_from) for period in range(1, self.last + 1)]
        first = timeline.cell(slot, 1, seen_from)
        column = first.rstrip(digits)
        top = int(first.removeprefix(column))
        return [f"{column}{row}" for row in range(top, top + self.last)]
