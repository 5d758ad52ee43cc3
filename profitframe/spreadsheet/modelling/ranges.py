"""Ranges, and the functions that total them, in the model's language."""

from abc import ABC, abstractmethod
from enum import Enum, auto
from functools import reduce

from profitframe.excel.source.syntax import Area, Coordinate
from profitframe.spreadsheet.lowering.core import (
    Core,
    Count,
    Op,
    Read,
    Span,
    Untranslatable,
    fixed_number,
    nodes,
    plus,
    vectors_in,
)
from profitframe.spreadsheet.lowering.windows import truncated
from profitframe.spreadsheet.modelling import text
from profitframe.spreadsheet.modelling.draft import Case
from profitframe.spreadsheet.modelling.layout import Segment
from profitframe.spreadsheet.modelling.numerals import sources
from profitframe.spreadsheet.modelling.reading import Reading, Split
from profitframe.spreadsheet.modelling.text import FAULT, NOTHING, Piece, binary, call, constant
from profitframe.spreadsheet.modelling.vectors import MOST_PARTS, parts, runs_down
from profitframe.spreadsheet.runs import Strip

_MOST_SEGMENTS = 30
_PICKERS = ("INDEX", "IF", "IFS", "CHOOSE", "SWITCH")
_PICKS_TEXT = Piece('STOP("a total picks a cell that is blank or text")')
_PAST_THE_END = Piece('STOP("an array counts further than the periods that were imported")')


class Use(Enum):
    """What is made of a blank cell."""

    VALUE = auto()
    """It is 0."""
    CELL = auto()
    """It is passed over, as empty text is."""

    @property
    def blank(self) -> Piece:
        return NOTHING if self is Use.CELL else constant(0)


class Ranges(ABC):
    def __init__(self, reading: Reading) -> None:
        self.reading = reading

    @abstractmethod
    def of(self, core: Core, use: Use = Use.VALUE) -> Piece: ...

    def strip_of(self, span: Span) -> Strip:
        is_down = runs_down(span, self.reading)
        if is_down is None:
            raise Untranslatable("it needs one row or one column, and is given a block")
        if not self.reading.is_still(span.area, not is_down):
            raise Split
        return self.reading.strip_of(span.area, is_down)

    def ends_of(self, area: Area, strip: Strip) -> tuple[Coordinate, Coordinate]:
        return (area.top, area.bottom) if strip.lane.is_down else (area.left, area.right)

    def span(self, span: Span, use: Use) -> Piece:
        strip = self.strip_of(span)
        track = self.reading.track(strip, use.blank, as_range=True)
        ends = (
            self.reading.number(end.plus(-track.origin)) for end in self.ends_of(span.area, strip)
        )
        return text.between(track.name, *ends)

    def without_margins(self, span: Span, blank: Piece, keeps_start: bool = False) -> Piece | None:
        """The range less the blanks at its ends. None if it is all blank."""
        reading, strip = self.reading, self.strip_of(span)
        box = reading.layout.book.trimmed(strip.box)
        if box is None:
            return None
        kept = Strip.of(box, strip.lane.is_down)
        while kept.length > 1 and strip.lane.cell(kept.first) in reading.layout.headings:
            later = reading.layout.book.trimmed(kept._replace(first=kept.first + 1).box)
            kept = Strip.of(later or box, strip.lane.is_down)
        if keeps_start:
            kept = kept._replace(first=strip.first)
        track = reading.track(kept, blank, as_range=True)
        ends = []
        limits = ("MAX", kept.first, strip.first), ("MIN", kept.last, strip.last)
        for end, (name, limit, reached) in zip(self.ends_of(span.area, strip), limits, strict=True):
            period, bound = reading.number(end.plus(-track.origin)), constant(limit - track.origin)
            if limit != reached:
                period = call(name, [period, bound]) if reading.step(end) else bound
            ends.append(period)
        return text.between(track.name, *ends)

    def made_vector(self, core: Op, use: Use) -> Piece:
        draft = self.reading.draft
        if core.name == "LIST":
            return self._listed(core)
        *span, first, last = core.arguments
        if not span:
            name = draft.add_helper("period_number", "Counts the periods", Piece("t"))
            draft.reach(self._most(last))
            end = self.of(truncated(last))
            if not isinstance(last, Count):
                end = call("IF", [binary(">", end, Piece("term")), _PAST_THE_END, end])
            return text.between(name, self.of(first), end)
        assert isinstance(span[0], Span)
        strip = self.strip_of(span[0])
        track = self.reading.track(strip, use.blank, as_range=True)
        before = self.ends_of(span[0].area, strip)[0].plus(-1 - track.origin)
        return text.between(track.name, self.of(plus(first, before)), self.of(plus(last, before)))

    def _most(self, count: Core) -> int:
        """How far a counter goes as the book stands, where that is plain to see."""
        ends = self.reading.first, self.reading.last
        if isinstance(count, Op) and count.name == "IF":
            count = count.arguments[1]
        if isinstance(count, Count):
            return max(count.value.at(cell) for cell in ends)
        if not isinstance(count, Read):
            return 1
        values = (self.reading.layout.book.values.get(count.area.at(cell).first) for cell in ends)
        return max((2 * int(value) for value in values if isinstance(value, float)), default=1)

    def _listed(self, listed: Op) -> Piece:
        reading, count = self.reading, len(listed.arguments)
        if any(isinstance(node, Read | Span) for node in nodes(listed)):
            if reading.strip.length > 1:
                raise Split
            if reading.origin is not None:
                raise Untranslatable("it builds an array from cells in each period")
        numbers = [fixed_number(each) for each in listed.arguments]
        if numbers[0] is not None and numbers == list(range(numbers[0], numbers[0] + count)):
            formula = text.stepping(numbers[0] - 1, 1)
        else:
            cases = [Case(period, self.of(each)) for period, each in enumerate(listed.arguments, 1)]
            formula = reading.draft.by_period(reading.owner, cases)
        name = reading.draft.add_helper(f"{reading.owner}_list", "An array", formula, count)
        return text.between(name, constant(1), constant(count))

    def aggregate(self, core: Op) -> Piece:
        if core.name == "SUMPRODUCT":
            products = [self._product(each) for each in parts(core.arguments, self.reading)]
            return products[0] if len(products) == 1 else _grouped("SUM", products)
        name, arguments = core.name, core.arguments
        rate = [self.of(arguments[0])] if name == "NPV" else []
        items = [item for each in arguments[len(rate) :] for item in self._items(name, each)]
        nothing = {"SUM": "0", "AND": "TRUE"}.get(name)
        items = [item for item in items if item.text != nothing] or items
        if not items:
            return FAULT if name in ("AVERAGE", "AND", "OR") else constant(0)
        if name == "SUM" and len(items) == 1 and not items[0].is_range:
            return call("N", items)  # SUM of one value would add it over all the periods
        return _grouped(name, items) if name in ("SUM", "MIN", "MAX") else call(name, rate + items)

    def _product(self, factors: tuple[Core, ...]) -> Piece:
        if not any(map(vectors_in, factors)):
            pieces = [
                call("N", [self.of(each)]) if isinstance(each, Read) else self.of(each)
                for each in factors
            ]
            return reduce(lambda left, right: binary("*", left, right), pieces)
        if not all(map(vectors_in, factors)):
            return FAULT
        return call("SUMPRODUCT", map(self.of, factors))

    def _items(self, name: str, argument: Core) -> list[Piece]:
        # What INDEX or IF picks is still a cell, and is passed over if it is blank or text.
        picks_text = isinstance(argument, Op) and self._may_pick_text(argument)
        is_reference = picks_text or isinstance(argument, Read)
        use = Use.CELL if name != "SUM" and (is_reference or vectors_in(argument)) else Use.VALUE
        found: list[Piece] = []
        cut = parts((argument,), self.reading)
        if name == "NPV" and len(cut) > 1 and vectors_in(cut[0][0]):
            raise Untranslatable("its NPV is of a block, and not of one row or column")
        for (each,) in cut:
            if isinstance(each, Read | Span) and name not in ("AND", "OR"):
                self._refuse_flags(name, each.area)
            if isinstance(each, Span):
                found += self._cells_of(each, use)
            else:
                piece = self.of(each, use)
                if vectors_in(each):
                    found.append(piece._replace(is_range=True))
                elif vectors_in(argument) or picks_text:
                    found.append(self._passed_over_if_text(name, piece))
                else:
                    found.append(piece)
        return [piece for piece in found if not text.is_text(piece)]

    def _may_pick_text(self, choice: Op) -> bool:
        if choice.name not in _PICKERS or vectors_in(choice):
            return False
        areas = (each.area for each in sources(choice) if isinstance(each, Read | Span))
        boxes = map(self.reading.covered, areas)
        return any(map(self.reading.layout.cells.may_lack_numbers, boxes))

    def _passed_over_if_text(self, name: str, piece: Piece) -> Piece:
        """A model passes over text only in a name or a range, as Excel does only in cells."""
        if text.is_plain(piece) or name == "COUNT":
            return piece
        if name == "SUM":
            return call("N", [piece])
        reading = self.reading
        if "STOP(" in piece.text:  # which a line of its own would meet in every branch
            return call("IF", [call("ISTEXT", [piece]), _PICKS_TEXT, piece])
        periods = 0 if reading.origin is None else reading.strip.last - reading.origin
        label = f"One of the values in {reading.owner}"
        return Piece(reading.draft.add_helper(f"{reading.owner}_item", label, piece, periods))

    def _cells_of(self, span: Span, use: Use) -> list[Piece]:
        """A fixed range is taken in the parts that hold anything, if those are few."""
        layout, strip = self.reading.layout, self.strip_of(span)
        if self.reading.is_still(span.area, strip.lane.is_down):
            filled = [
                each for each in layout.segments(strip) if layout.book.trimmed(each.strip.box)
            ]
            homes = {each.series for each in filled}
            is_one_range = len(homes) == 1 and None not in homes and use is Use.VALUE
            if len(filled) <= _MOST_SEGMENTS and not is_one_range:
                pieces = (self._segment(each, use) for each in filled)
                return [piece for piece in pieces if piece]
        piece = self.without_margins(span, use.blank)
        return [piece] if piece else []

    def _refuse_flags(self, name: str, area: Area) -> None:
        """Excel passes over TRUE and FALSE in a range, where a model counts 1 and 0."""
        box = self.reading.covered(area)
        if flag := next(filter(box.holds, self.reading.layout.cells.flags), None):
            raise Untranslatable(f"its {name} passes over the TRUE or FALSE in {flag}")

    def _segment(self, segment: Segment, use: Use) -> Piece | None:
        box = segment.strip.box
        if segment.series:
            return self.span(Span(Area.fixed(box)), use)
        is_heading = box.first in self.reading.layout.headings
        return None if is_heading else self.reading.cell(box.first, NOTHING)


def _grouped(name: str, items: list[Piece]) -> Piece:
    """A function takes at most 255 arguments."""
    if len(items) <= MOST_PARTS:
        return call(name, items)
    return _grouped(name, [call(name, items[:MOST_PARTS]), *items[MOST_PARTS:]])
