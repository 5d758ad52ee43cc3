"""A home for every needed cell: a period of a series, a single value, or a place in a table."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from profitframe.contents.address import Box, Cell
from profitframe.excel.source.book import Value
from profitframe.excel.source.syntax import Error, Text
from profitframe.numerals import looks_numeric, tidy
from profitframe.spreadsheet.labels import Labels
from profitframe.spreadsheet.lowering.core import Op, Span, nodes
from profitframe.spreadsheet.lowering.criteria import is_pattern
from profitframe.spreadsheet.modelling.claims import series_strips
from profitframe.spreadsheet.modelling.cone import Cone
from profitframe.spreadsheet.modelling.numerals import Numerals, numeral, sources
from profitframe.spreadsheet.modelling.stretches import Pattern, Patterns, Stretch, stretches
from profitframe.spreadsheet.modelling.tables import Tables
from profitframe.spreadsheet.runs import Lane, Strip, by_lane


@dataclass(eq=False)
class Series:
    strip: Strip
    origin: int
    """The position of period 0."""
    filled: list[int] = field(default_factory=list)
    """The positions of its needed cells. The rest are 0."""
    stretches: list[Stretch] = field(default_factory=list)
    heading: str | None = None
    """Text just before it that some formula reaches."""
    name: str = ""

    @property
    def lane(self) -> Lane:
        return self.strip.lane

    @property
    def periods(self) -> int:
        return self.strip.last - self.origin

    @property
    def opening(self) -> str | None:
        return self.heading if self.origin == self.strip.first - 1 and self.stretches else None

    def count_filled(self, strip: Strip) -> int:
        return bisect_right(self.filled, strip.last) - bisect_left(self.filled, strip.first)


class Segment(NamedTuple):
    strip: Strip
    series: Series | None


@dataclass
class Choices:
    """What an earlier attempt has shown must be laid out otherwise."""

    singles: set[Cell] = field(default_factory=set)
    literals: set[Cell] = field(default_factory=set)
    """Typed texts that formulas calculate with, which no input may be."""
    cuts: set[Cell] = field(default_factory=set)
    """Cells at which a new series must start."""

    @property
    def count(self) -> int:
        return len(self.singles) + len(self.literals) + len(self.cuts)


class Cells:
    """The needed cells with their formulas, which no choice of layout changes."""

    def __init__(self, cone: Cone, results: list[Cell]) -> None:
        self.cone = cone
        self.book = cone.book
        self.tables = Tables(cone, results)
        self.patterns = Patterns()
        self._lacking: dict[Box, bool] = {}
        by_formula = {
            lowered: self.patterns.of(self.tables.rewritten(lowered))
            for lowered in dict.fromkeys(cone.formulas.values())
        }
        self.formulas: dict[Cell, Pattern] = {c: by_formula[f] for c, f in cone.formulas.items()}
        self.typed = cone.typed - self.tables.cells()
        self.numerals = Numerals(self.book, self.formulas, self.typed)
        self.stretches = [
            stretch
            for is_down in (True, False)
            for lane, positions in by_lane(self.formulas, is_down).items()
            for stretch in stretches(lane, positions, self.formulas, self.patterns)
        ]

    def value(self, cell: Cell) -> Value:
        return self.as_modelled(self.book.values.get(cell, Error("#N/A")))

    def as_modelled(self, value: Value) -> Value:
        number = numeral(value) if value in self.numerals.as_numbers else None
        return value if number is None else number

    @cached_property
    def flags(self) -> list[Cell]:
        """The needed cells that show TRUE or FALSE, other than for want of a third argument."""
        flags = (c for c in (*self.formulas, *self.typed) if isinstance(self.value(c), bool))
        return [c for c in flags if self.value(c) or c not in self.numerals.held]

    def may_lack_numbers(self, box: Box) -> bool:
        """Whether any of its cells is blank or text, or could become text after a change."""
        if box not in self._lacking:
            self._lacking[box] = any(map(self._may_be_no_number, box.cells()))
        return self._lacking[box]

    def _may_be_no_number(self, cell: Cell) -> bool:
        if not isinstance(self.book.values.get(cell), float):
            return True
        copied = list(sources(self.formulas[cell].core)) if cell in self.formulas else []
        return bool(copied) and self._gives_text

    @cached_property
    def _gives_text(self) -> bool:
        """Whether any formula can give a text of its own, for others to pass on."""
        copied = (each for pattern in set(self.formulas.values()) for each in sources(pattern.core))
        return any(isinstance(each, Text) for each in copied)

    @cached_property
    def looked_up(self) -> set[Box]:
        searched: dict[Pattern, list[Span]] = {}
        found: set[Box] = set()
        for stretch in self.stretches:
            if stretch.pattern not in searched:
                searched[stretch.pattern] = list(_searched_spans(stretch.pattern))
            found.update(stretch.covered(span.area) for span in searched[stretch.pattern])
        return found


def _searched_spans(pattern: Pattern) -> Iterator[Span]:
    for node in nodes(pattern.core):
        if isinstance(node, Op) and node.name in (
            "INDEX",
            "MATCH",
            "IRR",
            "NPV",
            "SLICE",
            "SMALL",
            "AS_CELLS",
        ):
            yield from (each for each in node.arguments if isinstance(each, Span))


def _can_be_an_input(value: Value) -> bool:
    """Whether an assumptions workbook would give the value back as it is."""
    if isinstance(value, str):
        is_plain = value == tidy(value) and value[:1].isalpha() and len(value) <= 60
        return (
            is_plain
            and not looks_numeric(value)
            and not is_pattern(value)
            and value.lower() not in _NOT_TEXT
        )
    return not isinstance(value, Error)


_NOT_TEXT = ("true", "false", "inf", "infinite", "infinity", "nan")


class Layout:
    def __init__(self, cells: Cells, labels: Labels, choices: Choices) -> None:
        self.cells = cells
        self.book = cells.book
        self.series: list[Series] = []
        self.series_at: dict[Cell, Series] = {}
        self.headings: set[Cell] = set()
        needed = (cells.formulas.keys() | cells.typed) - choices.singles
        self._needed = needed
        self._literals = choices.literals
        for strip in series_strips(cells.stretches, needed, labels, cells.looked_up):
            for positions in self._parts(strip, choices):
                self._add(strip.lane, positions)
        loose = (cells.formulas.keys() | cells.typed) - self.series_at.keys() - self.headings
        order = {sheet: index for index, sheet in enumerate(self.book.filled_rows)}
        self.singles = sorted(loose, key=lambda cell: (order[cell.sheet], cell.column, cell.row))
        self.series.sort(key=lambda series: (order[series.lane.sheet], series.strip))

    def is_input(self, cell: Cell) -> bool:
        """A typed cell that is not is written into the formulas that use it."""
        return cell not in self._literals and _can_be_an_input(self.cells.value(cell))

    def _parts(self, strip: Strip, choices: Choices) -> list[list[int]]:
        parts: list[list[int]] = [[]]
        for position in strip.positions:
            cell = strip.lane.cell(position)
            if cell in choices.cuts or cell in choices.singles:
                parts.append([])
            if cell in self._needed:
                parts[-1].append(position)
        return parts

    def _add(self, lane: Lane, positions: list[int]) -> None:
        values = [self.cells.value(lane.cell(position)) for position in positions]
        words = 0
        while words < len(values) and self._is_words(lane.cell(positions[words])):
            words += 1
        if any(self._is_words(lane.cell(position)) for position in positions[words:]):
            words = 0
        if words == len(positions) or len(positions) - words < 2:
            words = 0
        if len(positions) < 2:
            return
        self.headings.update(lane.cell(position) for position in positions[:words])
        filled = positions[words:]
        series = Series(Strip(lane, filled[0], filled[-1]), filled[0] - 1, filled)
        if words and positions[words - 1] == filled[0] - 1:
            series.heading = str(values[words - 1])
        worked = [position for position in filled if lane.cell(position) in self.cells.formulas]
        series.stretches = list(stretches(lane, worked, self.cells.formulas, self.cells.patterns))
        self.series.append(series)
        self.series_at |= dict.fromkeys(map(lane.cell, filled), series)

    def _is_words(self, cell: Cell) -> bool:
        return cell in self.cells.typed and isinstance(self.cells.value(cell), str)

    def covering(self, strip: Strip, blanks_are_0: bool) -> Series | None:
        """The series that gives what each cell of the strip holds, if one does."""
        trimmed = self.book.trimmed(strip.box)
        series = self.series_at.get(trimmed.last) if trimmed else None
        if not series or series.lane != strip.lane:
            return None
        count = series.count_filled(strip)
        if series.opening is not None and strip.first <= series.origin:
            if strip.first < series.origin:
                return None
            count += 1
        if count == strip.length:
            return series
        return series if blanks_are_0 and count == self._count_filled(strip) else None

    def _count_filled(self, strip: Strip) -> int:
        if not strip.lane.is_down:
            return sum(not self.book.is_blank(cell) for cell in strip.cells())
        rows = self.book.filled_rows[strip.lane.sheet][strip.lane.number]
        return bisect_right(rows, strip.last) - bisect_left(rows, strip.first)

    def segments(self, strip: Strip) -> list[Segment]:
        """The strip in parts: periods of one series, blanks, or a cell with some other home.

        What a range leaps over as it is copied is never read, and counts as blank.
        """
        found: list[Segment] = []
        previous: object = None
        for position in strip.positions:
            cell = strip.lane.cell(position)
            series = self.series_at.get(cell)
            if series and series.lane != strip.lane:
                series = None
            home: object = series or (cell if cell in self.cells.cone else "blank")
            if home == previous:
                found[-1] = Segment(found[-1].strip._replace(last=position), series)
            else:
                found.append(Segment(Strip(strip.lane, position, position), series))
            previous = home
        return found
