"""The cells at either end of a stretch.

A first or last period usually has a formula of its own, and rightly. So nothing is said unless the
usual formula would work there too, and the difference is of a kind that timing does not explain.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isclose

from profitframe.contents.address import Cell
from profitframe.excel.source.syntax import Area, Call, Node, Number
from profitframe.spreadsheet.audit.finding import Confidence, Finding, Kind
from profitframe.spreadsheet.audit.recompute import Recomputation
from profitframe.spreadsheet.audit.survey import Stretch, Survey
from profitframe.spreadsheet.audit.trees import (
    Difference,
    Extra,
    areas_in,
    differences,
    extra_in,
    figure,
    near,
    shown,
    significant_digits,
)
from profitframe.spreadsheet.runs import means_the_same

_SHORTEST = 5
_NEAR = 2
_MOST_EDITED = 4
"""With more cells than this, a limit or a link of their own is a rule for the early years."""
_DIGITS_OF_A_RESULT = 6
_DIGITS_OF_A_COPY = 3
_ADJUSTMENTS = ("MAX", "MIN", "ROUND", "ROUNDUP", "ROUNDDOWN")


def odd_ends(survey: Survey) -> Iterator[Finding]:
    for stretches in survey.stretches.values():
        for stretch in (each for each in stretches if each.strip.length >= _SHORTEST):
            for step in (-1, 1):
                if finding := _End(survey, stretch, step).finding():
                    yield finding


@dataclass(frozen=True)
class _End:
    survey: Survey
    stretch: Stretch
    step: int
    """-1 for the cell before the stretch, and 1 for the cell after it."""

    def beyond(self, count: int) -> Cell:
        strip = self.stretch.strip
        return strip.lane.cell((strip.last if self.step > 0 else strip.first) + self.step * count)

    @property
    def cell(self) -> Cell:
        return self.beyond(1)

    @property
    def span(self) -> str:
        return near(self.stretch.strip.box, self.cell)

    def finding(self) -> Finding | None:
        survey, stretch, cell = self.survey, self.stretch, self.cell
        across = survey.length_at(self.beyond(0), not stretch.strip.lane.is_down)
        if across > 2 * stretch.strip.length or not survey.is_figure(cell):
            return None
        if survey.fits(stretch, cell) or not survey.would_work_in(stretch, cell):
            return None
        form = survey.book.formulas.get(cell)
        if form is None:
            return self._typed()
        if form.array:
            return None
        own = survey.stretch_at(cell, stretch.strip.lane.is_down)
        cells = own.strip.cells() if own else [cell]
        return self._not_copied(form.tree, cells) or self._slipped(form.tree, cells)

    def _moves_along(self, area: Area) -> bool:
        return not (area.top if self.stretch.strip.lane.is_down else area.left).is_fixed

    def _only_difference(self, own: Node) -> Difference | None:
        first, *others = differences(own, self.stretch.tree_at(self.cell), self.cell)
        return None if others else first

    def _slipped(self, own: Node, cells: list[Cell]) -> Finding | None:
        """The only difference is a reference that is a cell or two from the usual one."""
        cell, lane = self.cell, self.stretch.strip.lane
        match self._only_difference(own):
            case Difference(Area() as slipped, Area() as usual) if usual.is_cell:
                taken, wanted = slipped.at(cell).first, usual.at(cell).first
            case _:
                return None
        # The first year can have its own rate, and a recursion starts from somewhere else.
        if not self._moves_along(usual) or lane.cell(lane.position(wanted)) == wanted:
            return None
        along, sideways = abs(taken.row - wanted.row), abs(taken.column - wanted.column)
        if not lane.is_down:
            along, sideways = sideways, along
        if taken.sheet != wanted.sheet or (along and sideways) or along + sideways > _NEAR:
            return None
        if self.survey.length_at(cell, not lane.is_down) > 2:
            return None
        if len(cells) > 1 and (sideways or len(cells) > self.stretch.strip.length):
            return None  # later years read another line
        message = (
            f"{self.span} is one formula. {near(cell, cell)} has {shown(slipped, cell)} where they "
            f"would have {shown(usual, cell)}."
        )
        is_inside = len(cells) == 1 and self.survey.is_figure(self.beyond(2))
        confidence = Confidence.LIKELY if is_inside else Confidence.POSSIBLE
        ordered = tuple(cells[:: self.step])
        mends = {each: self.stretch.tree_at(each) for each in ordered}
        return Finding(Kind.ODD_FORMULA, ordered, message, confidence, mends, ((lane, own),))

    def _not_copied(self, own: Node, cells: list[Cell]) -> Finding | None:
        edit = self._edit(own, cells) if self.step < 0 else None
        if edit is None:
            return None
        message, confidence = edit
        mends = dict.fromkeys(self.stretch.strip.cells(), own)
        return Finding(Kind.EDIT_NOT_COPIED, tuple(cells), message, confidence, mends)

    def _edit(self, own: Node, cells: list[Cell]) -> tuple[str, Confidence] | None:
        """What the first cells have that the rest lack, if it is not for them alone."""
        cell, first = self.cell, cells[0]
        extra = extra_in(own, self.stretch.tree_at(cell), cell)
        if extra and (line := self._line_read_by(extra)):
            message = (
                f"It has an extra {extra.text(first)}, which "
                f"{self.span} lack, although there are such figures for them too."
            )
            if extra.operator in ("*", "/"):
                return message, Confidence.LIKELY
            # A term in several cells is premiums that stop, and one of zeros is a one-off.
            is_recurring = sum(self.survey.number(each) != 0 for each in line) > len(line) / 2
            return (message, Confidence.POSSIBLE) if is_recurring and len(cells) == 1 else None
        match self._only_difference(own):
            case Difference(Area() as link, Number(value)) if (
                link.is_cell and not self._moves_along(link)
            ):
                reads = f"It reads {shown(link, first)}, where {self.span} have"
                if self.survey.number(link.at(cell).first) == value:
                    return f"{reads} its value typed in.", Confidence.LIKELY
                if 1 < len(cells) <= _MOST_EDITED:  # one is a first-year rate
                    return f"{reads} {figure(value)} typed in.", Confidence.POSSIBLE
            case Difference(Call(name, arguments), usual) if name in _ADJUSTMENTS:
                is_few = len(cells) <= _MOST_EDITED
                if is_few and any(means_the_same(each, usual, cell) for each in arguments):
                    return f"It has an extra {name}, which {self.span} lack.", Confidence.POSSIBLE
        return None

    def _line_read_by(self, extra: Extra) -> list[Cell]:
        """The cells that it would read along the stretch, if they all hold figures."""
        match extra:
            case Extra("*" | "/", Call("+" | "-", (Number(1), rate))):
                node = rate
            case _:
                node = extra.operand
        if not (isinstance(node, Area) and node.is_cell and self._moves_along(node)):
            return []
        line = [node.at(cell).first for cell in self.stretch.strip.cells()]
        return line if all(map(self.survey.is_figure, line)) else []

    def _typed(self) -> Finding | None:
        survey, stretch = self.survey, self.stretch
        cells = [self.cell]
        while survey.typed_number(after := self.beyond(len(cells) + 1)) is not None:
            cells.append(after)
        if survey.fits(stretch, after) or len(cells) > stretch.strip.length:
            return None
        if not any(map(self._moves_along, areas_in(stretch.form.tree))):
            return None
        if not all(survey.would_work_in(stretch, cell) for cell in cells):
            return None
        value = survey.typed_number(self.cell) or 0.0
        follows_first_period = self.step < 0 and len(cells) == 1 and survey.is_figure(after)
        fitting = Recomputation(survey.book, stretch.tree_at(self.cell), self.cell).value or 0.0
        digits = significant_digits(value)
        is_its_own_result = digits >= _DIGITS_OF_A_COPY and isclose(value, fitting, rel_tol=0.01)
        is_a_last_figure = self.step > 0 and len(cells) == 1 and digits >= _DIGITS_OF_A_COPY
        if digits >= _DIGITS_OF_A_RESULT:
            confidence = Confidence.LIKELY
        elif value and (follows_first_period or is_its_own_result or is_a_last_figure):
            confidence = Confidence.POSSIBLE
        else:
            return None
        message = f"{self.span} is one formula, but here {figure(value)} is typed."
        mends = {cell: stretch.tree_at(cell) for cell in cells}
        repeats = ((stretch.strip.lane, None),)
        return Finding(Kind.CONSTANT_IN_RUN, tuple(cells), message, confidence, mends, repeats)
