"""References, as the cells of one stretch see them: by name and period."""

from typing import NamedTuple

from profitframe.contents.address import Box, Cell
from profitframe.excel.source.syntax import Area, Coordinate
from profitframe.spreadsheet.lowering.core import Untranslatable
from profitframe.spreadsheet.modelling import text
from profitframe.spreadsheet.modelling.draft import Case, Draft
from profitframe.spreadsheet.modelling.layout import Series
from profitframe.spreadsheet.modelling.stretches import slope
from profitframe.spreadsheet.modelling.text import NOTHING, Piece, constant
from profitframe.spreadsheet.runs import Strip

_MOST_SPLITS = 3


class Split(Exception):
    """One formula will not serve the whole stretch. A new one must start at this position."""

    def __init__(self, position: int | None = None) -> None:
        self.position = position
        """None if each cell needs its own."""

    def parts_of(self, strip: Strip) -> list[Strip]:
        if self.position is None:
            return [Strip(strip.lane, position, position) for position in strip.positions]
        return [strip._replace(last=self.position - 1), strip._replace(first=self.position)]


class Track(NamedTuple):
    """A line or an input that holds a strip, and the position of its period 0."""

    name: str
    origin: int


class Reading:
    def __init__(self, draft: Draft, strip: Strip, origin: int | None, owner: str) -> None:
        """`origin` is None for a single value."""
        self.draft = draft
        self.layout = draft.layout
        self.strip = strip
        self.origin = origin
        self.owner = owner
        self.first = strip.lane.cell(strip.first)
        self.last = strip.lane.cell(strip.last)

    def step(self, coordinate: Coordinate) -> int:
        return slope(coordinate, self.strip.lane) if self.strip.length > 1 else 0

    def number(self, coordinate: Coordinate) -> Piece:
        return self._stepping(coordinate.at(self.first), self.step(coordinate))

    def _stepping(self, value: int, step: int) -> Piece:
        period = self.strip.first - (self.origin or 0)
        return text.stepping(value - step * period, step)

    def is_still(self, area: Area, is_down: bool) -> bool:
        """Whether it keeps to the same rows, or columns, from cell to cell."""
        ends = (area.top, area.bottom) if is_down else (area.left, area.right)
        return not any(map(self.step, ends))

    def covered(self, area: Area) -> Box:
        return area.at(self.first).joined(area.at(self.last))

    def cell(self, cell: Cell, blank: Piece) -> Piece:
        if series := self.layout.series_at.get(cell):
            return text.at(series.name, constant(series.lane.position(cell) - series.origin))
        if cell in self.draft.single_names:
            return Piece(self.draft.single_names[cell])
        if self.layout.book.is_blank(cell):
            return blank
        if cell not in self.layout.cells.typed:
            raise Untranslatable(f"it reads {cell}, which has no place in the model")
        return constant(self.layout.cells.value(cell))

    def read(self, area: Area, blank: Piece) -> Piece:
        start = area.at(self.first).first
        down, across = self.step(area.top), self.step(area.left)
        if not down and not across:
            return self._nearby(area, start) or self.cell(start, blank)
        if down and across:
            raise Split
        strip, step = Strip.of(self.covered(area), bool(down)), down or across
        position = strip.lane.position(start)
        series = self.layout.covering(strip, blank != NOTHING)
        if not series and abs(step) > 1:
            targets = [strip.lane.cell(position + step * k) for k in range(self.strip.length)]
            homes = {self.layout.series_at.get(target) for target in targets}
            series = homes.pop() if len(homes) == 1 else None
            if not series or series.lane != strip.lane:
                raise Split
        if series:
            if self.strip.length > 2:
                self.draft.read_in_step.add(series)
            return text.at(series.name, self._stepping(position - series.origin, step))
        segments = self.layout.segments(strip)
        if len(segments) == 1:
            return blank
        if len(segments) <= _MOST_SPLITS or self.strip.length <= 2 * _MOST_SPLITS:
            raise Split(self.strip.first + segments[0 if step > 0 else -1].strip.length)
        view = self.view(strip, blank)
        return text.at(view.name, self._stepping(position - view.origin, step))

    def _nearby(self, area: Area, target: Cell) -> Piece | None:
        """A period with its own formula still reads its neighbours as `x` and `x[t-1]`."""
        series = self.layout.series_at.get(target)
        if self.origin is None or self.strip.length > 1 or not series:
            return None
        along = area.top if series.lane.is_down else area.left
        shift = (series.lane.position(target) - series.origin) - (self.strip.first - self.origin)
        is_relative = slope(along, self.strip.lane) == 1 and abs(shift) <= 1
        return text.at(series.name, text.stepping(shift, 1)) if is_relative else None

    def track(self, strip: Strip, blank: Piece, as_range: bool) -> Track:
        """For a range, every cell of the strip must be a period of the model."""
        series = self.layout.covering(strip, blank != NOTHING)
        if not series or (as_range and strip.first <= series.origin):
            return self.view(strip, blank)
        self.draft.read_in_step.add(series)
        if as_range:
            self.draft.reach(strip.last - series.origin)
        return Track(series.name, series.origin)

    def view(self, strip: Strip, blank: Piece) -> Track:
        """A line of its own for cells that are not all in one series."""
        segments = self.layout.segments(strip)
        within = [series for _, series in segments if series]
        longest = max(within, key=lambda series: series.strip.length, default=None)
        origin = min(longest.origin, strip.first - 1) if longest else strip.first - 1
        cases = [Case(strip.first - 1 - origin, constant(0))] if strip.first > origin + 1 else []
        for segment, series in segments:
            cases.append(Case(segment.last - origin, self._in_view(segment, series, origin, blank)))
        stem = f"{longest.name if longest else self.owner}_range"
        formula = self.draft.by_period(stem, cases)
        name = self.draft.add_helper(stem, str(strip.box), formula, strip.last - origin)
        return Track(name, origin)

    def _in_view(self, segment: Strip, series: Series | None, origin: int, blank: Piece) -> Piece:
        if series:
            return text.at(series.name, text.stepping(origin - series.origin, 1))
        cell = segment.lane.cell(segment.first)
        return self.cell(cell, blank) if cell in self.layout.cells.cone else blank

    def lies_along(self, box: Box, is_down: bool) -> bool:
        """Whether the cells of a box are mostly in series that run this way."""
        trimmed = self.layout.book.trimmed(box)
        if trimmed is None:
            return False
        middle = trimmed.first.moved(trimmed.height // 2, trimmed.width // 2)
        homes = [self.layout.series_at.get(cell) for cell in (middle, trimmed.last, trimmed.first)]
        home = next(filter(None, homes), None)
        return home is not None and home.lane.is_down == is_down

    def strip_of(self, area: Area, is_down: bool) -> Strip:
        return Strip.of(self.covered(area), is_down)
