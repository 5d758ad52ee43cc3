"""Where a range ends before the line that it lies in does. Whether that is meant comes later."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from profitframe.contents.address import Cell
from profitframe.excel.source.syntax import Call
from profitframe.spreadsheet.audit.ranges import PRESENT_VALUES, Use
from profitframe.spreadsheet.audit.survey import Survey
from profitframe.spreadsheet.runs import Lane, Strip

SHORTEST_LINE = 4
_FARTHEST_NEIGHBOUR = 4
_FARTHEST_FROM_LINE = 4


@dataclass(frozen=True)
class Omission:
    use: Use
    covered: Strip
    step: int
    """1 if the cells that are left out come after the range, and -1 if before."""
    new_end: int
    witness: Cell | None
    """A total close by that does reach that end."""

    @property
    def end(self) -> int:
        return _end(self.covered, self.step)

    @property
    def nearest(self) -> Cell:
        return self.covered.lane.cell(self.end + self.step)

    @property
    def omitted(self) -> Strip:
        first, last = sorted((self.end + self.step, self.new_end))
        return Strip(self.covered.lane, first, last)

    @property
    def is_at_foot(self) -> bool:
        """Whether the total lies just below its whole line, or just above it."""
        lane, cell = self.covered.lane, self.use.cell
        if Lane.through(cell, lane.is_down) != lane:
            return False
        ends = (self.new_end, _end(self.covered, -self.step))
        return any(abs(lane.position(cell) - end) <= _FARTHEST_FROM_LINE for end in ends)


class Omissions:
    def __init__(self, survey: Survey, uses: list[Use]) -> None:
        self._survey = survey
        self._lines = [(use, strip) for use in uses if (strip := _line_of(use))]
        self._totals: dict[Cell, list[Strip]] = defaultdict(list)
        self._end_of_typed = cache(self._find_end_of_typed)
        self.fixed_ranges: dict[Lane, set[Strip]] = defaultdict(set)
        for use, strip in self._lines:
            if not _moves(use, strip, -1) and not _moves(use, strip, 1):
                self.fixed_ranges[strip.lane].add(strip)
                if use.is_total:
                    self._totals[use.cell].append(strip)

    def __iter__(self) -> Iterator[Omission]:
        for use, strip in self._lines:
            for step in (-1, 1):
                if not _moves(use, strip, step) and (found := self._omission(use, strip, step)):
                    yield found

    def _omission(self, use: Use, strip: Strip, step: int) -> Omission | None:
        lane, end = strip.lane, _end(strip, step)
        if not all(self._survey.is_figure(lane.cell(at)) for at in (end, end + step)):
            return None
        new_end, witness = self._end_of_line(strip, step), None
        for cell, other in self._totals_near(use, strip) if use.is_total else ():
            reached = _end(other, step)
            is_alike = _end(other, -step) == _end(strip, -step)
            reaches_further = (reached - end) * step > 0 and (reached - new_end) * step >= 0
            if is_alike and reaches_further and self._carries_on(strip, step, other):
                new_end, witness = reached, cell
                break
        if new_end == end and step > 0 and self._follows_an_added_item(use, strip):
            new_end += 1
        if step > 0 and use.is_total and self._is_a_last_period(strip, new_end + 1):
            new_end += 1
        if new_end == end and step < 0 and self._follows_a_first_period(use, strip):
            new_end -= 1
        if step < 0 and new_end == end - 1 and self._is_rolled_from_an_opening(strip):
            return None
        omission = Omission(use, strip, step, new_end, witness)
        return None if new_end == end or omission.omitted.box.holds(use.cell) else omission

    def _end_of_line(self, strip: Strip, step: int) -> int:
        """How far the formula at the end of the range, or the typed figures there, carry on."""
        lane, end, survey = strip.lane, _end(strip, step), self._survey
        cell = lane.cell(end)
        if stretch := survey.stretch_at(cell, lane.is_down):
            across = survey.length_at(cell, not lane.is_down)
            is_line = stretch.strip.length >= max(SHORTEST_LINE, across / 2)
            return _end(stretch.strip, step) if is_line else end
        form = survey.book.formulas.get(cell)
        if form and form.array:
            return _end(Strip.of(form.array, lane.is_down), step)
        inside = [lane.cell(end - step * count) for count in range(SHORTEST_LINE)]
        is_typed = all(survey.typed_number(each) is not None for each in inside)
        # Items in a list have names, and a total need not take them all.
        if is_typed and strip.length >= SHORTEST_LINE and not survey.is_list(strip):
            return self._end_of_typed(lane, end, step)
        return end

    def _find_end_of_typed(self, lane: Lane, end: int, step: int) -> int:
        start = end
        while self._survey.typed_number(lane.cell(end + step)) is not None:
            end += step
        is_heading = step < 0 and start - end == 1 and self._heads_its_line(lane, end)
        return start if is_heading else end

    def _heads_its_line(self, lane: Lane, position: int) -> bool:
        """A number can be a heading, as a year or a duration is. Then no words come before it."""
        cell = lane.cell(position)
        look = self._survey.book.looks.get(cell)
        is_headed = bool(self._survey.labels.words(lane.cell(position - 1)))
        return bool(look and look.is_bold) or not is_headed

    def _totals_near(self, use: Use, strip: Strip) -> Iterator[tuple[Cell, Strip]]:
        for distance in range(1, _FARTHEST_NEIGHBOUR + 1):
            for rows, columns in ((0, 1), (0, -1), (1, 0), (-1, 0)):
                cell = use.cell.moved(rows * distance, columns * distance)
                for other in self._totals.get(cell, ()):
                    is_parallel = other.lane.is_down == strip.lane.is_down
                    if is_parallel and other.lane != strip.lane:
                        yield cell, other

    def _carries_on(self, strip: Strip, step: int, neighbour: Strip) -> bool:
        """Whether there are figures, and no total of the range, wherever a neighbour has them."""
        survey = self._survey
        positions = range(_end(strip, step) + step, _end(neighbour, step) + step, step)
        for position in positions:
            is_shared_gap = survey.book.is_blank(neighbour.lane.cell(position))
            if not (is_shared_gap or survey.is_figure(strip.lane.cell(position))):
                return False
        return not survey.adds_up(strip.lane.cell(positions[0]), strip)

    def _follows_an_added_item(self, use: Use, strip: Strip) -> bool:
        """A row that is inserted just above a total is not taken into it."""
        added, total = (strip.lane.cell(strip.last + count) for count in (1, 2))
        is_plain_sum = use.tree == Call("SUM", (use.area,))
        if not is_plain_sum or total != use.cell:
            return False
        return not self._survey.adds_up(added, strip)

    def _follows_a_first_period(self, use: Use, strip: Strip) -> bool:
        """Whether the line starts one cell sooner, with a formula of its own or at time 0."""
        survey, is_down = self._survey, strip.lane.is_down
        first, before = (strip.lane.cell(strip.first - count) for count in (1, 2))
        is_a_line = survey.length_at(strip.box.first, is_down) >= SHORTEST_LINE
        if not (use.is_total and is_a_line) or survey.is_figure(before):
            return False
        if first in survey.book.formulas:
            return not survey.adds_up(first, strip)
        return use.function in PRESENT_VALUES and survey.is_at_time_0(first, is_down)

    def _is_rolled_from_an_opening(self, strip: Strip) -> bool:
        """What a line is rolled forward from is an opening balance, and no flow."""
        survey, opening = self._survey, strip.lane.cell(strip.first - 1)
        line = survey.stretch_at(strip.box.first, strip.lane.is_down)
        if line and line.strip.box.holds(opening):
            return False
        return any(box.holds(opening) for box in survey.precedents.of(strip.box.first))

    def _is_a_last_period(self, strip: Strip, position: int) -> bool:
        """Whether the line ends with a formula of its own, level with the end of one beside it."""
        survey, is_down = self._survey, strip.lane.is_down
        last, after = strip.lane.cell(position), strip.lane.cell(position + 1)
        if (
            last not in survey.book.formulas
            or survey.is_figure(after)
            or self._survey.adds_up(last, strip)
        ):
            return False
        beside = (last.moved(0, side) if is_down else last.moved(side, 0) for side in (-1, 1))
        is_a_line = survey.length_at(strip.lane.cell(position - 1), is_down) >= SHORTEST_LINE
        return is_a_line and any(
            survey.length_at(cell, is_down) >= SHORTEST_LINE for cell in beside
        )


def _end(strip: Strip, step: int) -> int:
    return strip.last if step > 0 else strip.first


def _line_of(use: Use) -> Strip | None:
    """The line that a range covers. For a table, it is the line of its keys."""
    box = use.box
    if box.first == box.last:
        return None  # a running total, in its first cell
    if use.function == "HLOOKUP" or box.height == 1:
        return Strip.of(box._replace(bottom=box.top), is_down=False)
    if box.width == 1 or not use.is_total:
        return Strip.of(box._replace(right=box.left), is_down=True)
    return None


def _moves(use: Use, strip: Strip, step: int) -> bool:
    """Whether that end of the range moves along its line as the formula is copied."""
    if use.stretch.strip.length == 1:
        return False
    in_second = use.stretch.strip.lane.cell(use.stretch.strip.first + 1)
    return _end(Strip.of(use.area.at(in_second), strip.lane.is_down), step) != _end(strip, step)
