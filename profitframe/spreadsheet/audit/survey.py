"""A workbook as the audit's rules see it: stretches of cells that follow one pattern."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from profitframe.contents.address import Cell
from profitframe.errors import InputError
from profitframe.excel.source.book import Form, SourceBook
from profitframe.excel.source.syntax import Node, Number
from profitframe.numerals import looks_numeric, parse_number
from profitframe.spreadsheet.audit.trees import areas_in, numbers_in, rewritten
from profitframe.spreadsheet.headlines import headline_results
from profitframe.spreadsheet.labels import Labels
from profitframe.spreadsheet.references import Precedents, is_on_sheet, resolved
from profitframe.spreadsheet.runs import Lane, Run, Strip, means_the_same, runs

_SHORTEST_COUNT = 3
_LONGEST_LIST = 40
_MOST_BEFORE_TIME = 40


@dataclass(frozen=True)
class Stretch:
    """Two or more cells in a line that hold one formula, but for any counter typed into it."""

    strip: Strip
    form: Form
    steps: tuple[float, ...] = ()
    """What each number in the formula gains from cell to cell, as in ^1, ^2, ^3."""

    def tree_at(self, cell: Cell) -> Node:
        if not self.steps:
            return self.form.tree
        moved, steps = self.strip.lane.position(cell) - self.strip.first, iter(self.steps)

        def counted(leaf: Node) -> Node:
            if isinstance(leaf, Number):
                return Number(leaf.value + moved * next(steps))
            return leaf

        return rewritten(self.form.tree, counted)


class Survey:
    def __init__(self, book: SourceBook) -> None:
        self.book = book
        self.labels = Labels(book)
        self.precedents = Precedents(book)
        self._skeletons: dict[Form, int] = {}
        self._skeleton_numbers: dict[Node, int] = {}
        self.stretches: dict[Lane, list[Stretch]] = {}
        for is_down in (True, False):
            for lane, in_lane in groupby(runs(book, is_down), lambda run: run.strip.lane):
                if found := list(self._stretches_of(list(in_lane))):
                    self.stretches[lane] = found

    @cached_property
    def results(self) -> list[Cell]:
        return headline_results(self.book, with_errors=True)

    @cached_property
    def behind_results(self) -> set[Cell]:
        return self.precedents.behind(self.results)

    @cached_property
    def series(self) -> list[Stretch]:
        """Every formula cell once: in its longer stretch, or else by itself."""
        found = []
        placed: set[Cell] = set()
        every = [stretch for in_lane in self.stretches.values() for stretch in in_lane]
        for stretch in sorted(every, key=lambda each: -each.strip.length):
            cells = stretch.strip.cells()
            if placed.isdisjoint(cells):
                placed.update(cells)
                found.append(stretch)
        for cell, form in self.book.formulas.items():
            if cell not in placed and cell == form.home(cell):
                found.append(Stretch(Strip(Lane.through(cell, True), cell.row, cell.row), form))
        return found

    def stretch_at(self, cell: Cell, is_down: bool) -> Stretch | None:
        lane = Lane.through(cell, is_down)
        in_lane, position = self.stretches.get(lane, []), lane.position(cell)
        index = bisect_right(in_lane, position, key=lambda stretch: stretch.strip.first) - 1
        return in_lane[index] if index >= 0 and position <= in_lane[index].strip.last else None

    def length_at(self, cell: Cell, is_down: bool) -> int:
        stretch = self.stretch_at(cell, is_down)
        return stretch.strip.length if stretch else 1

    def fits(self, stretch: Stretch, cell: Cell) -> bool:
        form = self.book.formulas.get(cell)
        return form is not None and means_the_same(form.tree, stretch.tree_at(cell), cell)

    def typed_number(self, cell: Cell) -> float | None:
        value = self.book.values.get(cell)
        return value if isinstance(value, float) and cell not in self.book.formulas else None

    def number(self, cell: Cell) -> float | None:
        """None too for a formula whose result is not stored."""
        if cell in self.book.formulas and not self.book.is_calculated:
            return None
        value = self.book.values.get(cell)
        return value if isinstance(value, float) else None

    def number_in_text(self, cell: Cell) -> float | None:
        text = self.book.values.get(cell)
        if not isinstance(text, str) or cell in self.book.formulas:
            return None
        if not looks_numeric(text) or not any(map(str.isdigit, text)):
            return None
        with suppress(InputError):
            return parse_number(text).value
        return None

    def is_figure(self, cell: Cell) -> bool:
        """A number, or a formula that is not known to give words."""
        value = self.book.values.get(cell)
        if cell in self.book.formulas:
            return not (isinstance(value, str) and value)
        return isinstance(value, float)

    def is_list(self, strip: Strip) -> bool:
        """Whether its cells are different things, each with a name, and not periods of one."""
        if strip.length > _LONGEST_LIST:
            return False
        nearest = self.labels.beside if strip.lane.is_down else self.labels.above
        found = [nearest(cell) for cell in strip.cells()]
        names = {
            re.sub(r"\d", "", words) for words, figures_between in found if not figures_between
        }
        return len(names - {""}) > strip.length / 2

    def adds_up(self, cell: Cell, strip: Strip) -> bool:
        boxes = self.precedents.of(cell)
        return any(box.holds(strip.box.first) and box.holds(strip.box.last) for box in boxes)

    def is_at_time_0(self, cell: Cell, is_down: bool) -> bool:
        """Whether a line before it counts 0, 1, 2 from level with it."""
        start = Lane.through(cell, is_down).position(cell)
        own = cell.column if is_down else cell.row
        for number in range(1, min(own, _MOST_BEFORE_TIME)):
            lane = Lane(cell.sheet, is_down, number)
            if [self.number(lane.cell(start + step)) for step in range(3)] == [0, 1, 2]:
                return True
        return False

    def would_work_in(self, stretch: Stretch, cell: Cell) -> bool:
        """Whether the formula would find figures there, as it does in its own cells.

        A first period has a formula of its own because the usual one would reach a heading.
        """
        lane = stretch.strip.lane
        own = lane.cell(min(max(lane.position(cell), stretch.strip.first), stretch.strip.last))
        for area in areas_in(resolved(self.book, stretch.form.tree, own)):
            box, usual = area.at(cell), area.at(own)
            if not is_on_sheet(box) or box.holds(cell):
                return False
            for corner, usual_corner in ((box.first, usual.first), (box.last, usual.last)):
                if self.is_figure(usual_corner) and not self.is_figure(corner):
                    return False
        return True

    def _stretches_of(self, in_lane: list[Run]) -> Iterator[Stretch]:
        start = 0
        while start < len(in_lane):
            run, count = in_lane[start], self._counted_from(in_lane, start)
            if count >= _SHORTEST_COUNT:
                strip = run.strip._replace(last=run.strip.first + count - 1)
                yield Stretch(strip, run.form, self._steps(run, in_lane[start + 1]))
                start += count
                continue
            is_one_array = run.form.array and run.form.array.first != run.form.array.last
            if run.strip.length > 1 and not is_one_array:
                yield Stretch(run.strip, run.form)
            start += 1

    def _counted_from(self, in_lane: list[Run], start: int) -> int:
        """How many cells from here have formulas whose numbers go up evenly."""
        end, steps = start + 1, None
        while end < len(in_lane):
            step = self._steps(in_lane[end - 1], in_lane[end])
            if not step or step != (steps or step):
                break
            end, steps = end + 1, step
        return end - start

    def _steps(self, run: Run, following: Run) -> tuple[float, ...]:
        if following.strip.last != run.strip.first + 1:
            return ()
        if self._skeleton(run.form) != self._skeleton(following.form):
            return ()
        pairs = zip(numbers_in(run.form.tree), numbers_in(following.form.tree), strict=True)
        steps = tuple(later - number for number, later in pairs)
        return steps if all(float(step).is_integer() for step in steps) else ()

    def _skeleton(self, form: Form) -> int:
        """A number that is shared by formulas which differ only in their numbers."""
        if form not in self._skeletons:
            bare = rewritten(form.tree, lambda x: Number(0) if isinstance(x, Number) else x)
            known = self._skeleton_numbers
            self._skeletons[form] = known.setdefault(bare, len(known))
        return self._skeletons[form]
