"""Which row, or column, of each series is period 1."""

from collections.abc import Iterator
from typing import NamedTuple

from profitframe.engine.graph import components
from profitframe.spreadsheet.modelling.layout import Layout, Series
from profitframe.spreadsheet.modelling.stretches import slope


class _Link(NamedTuple):
    """One series reads another in step with it."""

    reader: Series
    read: Series
    distance: int
    """In rows or columns."""

    @property
    def shift(self) -> int:
        """In periods."""
        return self.distance + self.reader.origin - self.read.origin


def align(layout: Layout) -> None:
    links = list(dict.fromkeys(link for series in layout.series for link in _links(layout, series)))

    # Series that lie side by side count their periods from the top of their block.
    beside: dict[Series, list[Series]] = {series: [] for series in layout.series}
    for reader, read, distance in links:
        is_alongside = (reader.lane.sheet, reader.lane.is_down) == (
            read.lane.sheet,
            read.lane.is_down,
        )
        if is_alongside and abs(distance) <= 1:
            beside[reader].append(read)
            beside[read].append(reader)
    for block in components(beside):
        origin = min(series.origin for series in block)
        for series in block:
            series.origin = origin

    reads: dict[Series, list[Series]] = {series: [] for series in layout.series}
    for link in links:
        reads[link.reader].append(link.read)
    for recursion in components(reads):
        members = set(recursion)
        if len(members) > 1:
            _retime(recursion, [k for k in links if k.reader in members and k.read in members])


def _links(layout: Layout, series: Series) -> Iterator[_Link]:
    lane = series.lane
    for stretch in series.stretches:
        for reference in stretch.pattern.references:
            area = reference.area
            steps = slope(area.top, lane), slope(area.left, lane)
            if steps not in ((1, 0), (0, 1)) or (
                area.top != area.bottom if steps[0] else area.left != area.right
            ):
                continue
            for position in (stretch.strip.first, stretch.strip.last):
                for cell in layout.book.filled(area.at(lane.cell(position))):
                    read = layout.series_at.get(cell)
                    if read and read.lane.is_down == bool(steps[0]):
                        yield _Link(series, read, read.lane.position(cell) - position)


def _retime(recursion: list[Series], links: list[_Link]) -> None:
    """Move series that depend on each other, so that all look back or all look ahead."""
    if not min(link.shift for link in links) < 0 < max(link.shift for link in links):
        return
    before = {series: series.origin for series in recursion}
    for sign in (1, -1):
        for _ in recursion:  # Bellman and Ford's bound
            for link in links:
                if sign * link.shift > 0:
                    link.read.origin += link.shift
        if all(sign * link.shift <= 0 for link in links):
            excess = max(series.origin - series.strip.first + 1 for series in recursion)
            for series in recursion:
                series.origin -= excess
            return
        for series, origin in before.items():
            series.origin = origin
