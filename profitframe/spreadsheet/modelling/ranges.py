"""Ranges in the model's language: in totals, and in look-ups."""

from abc import ABC, abstractmethod
from enum import Enum, auto
from functools import reduce

from profitframe.excel.source.syntax import Area, Coordinate, Text
from profitframe.spreadsheet.lowering.core import (
    ONE,
    Core,
    Count,
    Op,
    Read,
    Span,
    Untranslatable,
    fixed_number,
    nodes,
    op,
    part,
    plus,
    size,
    vectors_in,
)
from profitframe.spreadsheet.lowering.windows import MOST_CHOICES, truncated
from profitframe.spreadsheet.modelling import text
from profitframe.spreadsheet.modelling.draft import Case
from profitframe.spreadsheet.modelling.reading import Reading, Split
from profitframe.spreadsheet.modelling.text import FAULT, NOTHING, Piece, binary, call, constant
from profitframe.spreadsheet.modelling.vectors import MOST_PARTS, parts, runs_down
from profitframe.spreadsheet.runs import Strip

_MOST_SEGMENTS = 30
_WORTH_A_LINE = 12
"""Characters of a position that several choices would each repeat."""


class Use(Enum):
    """What is made of a blank cell, and of an IF that gives FALSE for want of a third argument."""

    VALUE = auto()
    """Both are 0."""
    CELL = auto()
    """Both are passed over, as empty text is."""
    ITEM = auto()
    """Only the second is."""

    @property
    def blank(self) -> Piece:
        return NOTHING if self is Use.CELL else constant(0)


class Ranges(ABC):
    def __init__(self, reading: Reading) -> None:
        self.reading = reading

    @abstractmethod
    def of(self, core: Core, use: Use = Use.VALUE) -> Piece: ...

    def _strip(self, span: Span) -> Strip:
        is_down = runs_down(span, self.reading)
        if is_down is None:
            raise Untranslatable("it needs one row or one column, and is given a block")
        if not self.reading.is_still(span.area, not is_down):
            raise Split
        return self.reading.strip_of(span.area, is_down)

    def _ends(self, area: Area, strip: Strip) -> tuple[Coordinate, Coordinate]:
        return (area.top, area.bottom) if strip.lane.is_down else (area.left, area.right)

    def span(self, span: Span, use: Use) -> Piece:
        strip = self._strip(span)
        track = self.reading.track(strip, use.blank, as_range=True)
        ends = (
            self.reading.number(end.plus(-track.origin)) for end in self._ends(span.area, strip)
        )
        return text.between(track.name, *ends)

    def _without_margins(self, span: Span, blank: Piece, keeps_start: bool = False) -> Piece | None:
        """The range less the blanks at its ends. None if it is all blank."""
        reading, strip = self.reading, self._strip(span)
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
        for end, (name, limit, reached) in zip(self._ends(span.area, strip), limits, strict=True):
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
            return text.between(name, self.of(first), self.of(truncated(last)))
        assert isinstance(span[0], Span)
        strip = self._strip(span[0])
        track = self.reading.track(strip, use.blank, as_range=True)
        before = self._ends(span[0].area, strip)[0].plus(-1 - track.origin)
        return text.between(track.name, self.of(plus(first, before)), self.of(plus(last, before)))

    def _most(self, count: Core) -> int:
        """How far a counter goes as the book stands, where that is plain to see."""
        ends = self.reading.first, self.reading.last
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
        items = [item for item in items if item != NOTHING and (name, item.text) != ("SUM", "0")]
        if not items:
            return FAULT if name in ("AVERAGE", "AND", "OR") else constant(0)
        if name == "SUM" and len(items) == 1 and not _holds_a_range(items[0]):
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
        is_reference = isinstance(argument, Read) or (
            isinstance(argument, Op) and argument.name == "INDEX"
        )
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
                found.append(_Range(piece.text) if vectors_in(each) else piece)
        return found

    def _cells_of(self, span: Span, use: Use) -> list[Piece]:
        reading, strip = self.reading, self._strip(span)
        if reading.is_still(span.area, strip.lane.is_down):
            segments = reading.layout.segments(strip)
            filled = [
                each
                for each in segments
                if not reading.layout.book.is_blank(strip.lane.cell(each[0].first))
            ]
            homes = {series or segment for segment, series in filled}
            if len(filled) <= _MOST_SEGMENTS and (
                len(homes) > 1 or use is Use.CELL or not all(s for _, s in filled)
            ):
                found: list[Piece] = []
                for segment, series in filled:
                    cell = strip.lane.cell(segment.first)
                    if series:
                        found.append(_Range(self.span(Span(Area.fixed(segment.box)), use).text))
                    elif cell not in reading.layout.headings:
                        found.append(reading.cell(cell, NOTHING))
                return found
        piece = self._without_margins(span, use.blank)
        return [_Range(piece.text)] if piece else []

    def _refuse_flags(self, name: str, area: Area) -> None:
        """Excel passes over TRUE and FALSE in a range, where a model counts 1 and 0."""
        cells, box = self.reading.layout.cells, self.reading.covered(area)
        for cell in (cell for cell in cells.flags if box.holds(cell)):
            pattern = cells.formulas.get(cell)
            is_only_omitted = pattern is not None and op("OMITTED") in nodes(pattern.core)
            if name != "SUM" or cells.value(cell) or not is_only_omitted:
                raise Untranslatable(f"its {name} passes over the TRUE or FALSE in {cell}")

    def match(self, core: Op) -> Piece:
        key, values, kind = core.arguments
        wanted, sign = self.of(key), {0: "=", 1: ">=", -1: "<="}[fixed_number(kind) or 0]
        cut = parts((values,), self.reading)
        if len(cut) > MOST_PARTS // 2 or any(vectors_in(each) for (each,) in cut):
            if len(cut) > 1:
                raise Untranslatable("its MATCH looks through a block, or across too many series")
            if isinstance(values, Span):
                found = self._without_margins(values, NOTHING, keeps_start=True)
                return call("MATCH", [wanted, found, self.of(kind)]) if found else Piece("NA()")
            return call("MATCH", [wanted, self.of(values, Use.CELL), self.of(kind)])
        tests = []
        for place, (each,) in enumerate(cut, 1):
            candidate = self.of(each, Use.CELL)
            if candidate != NOTHING or each == Text(""):
                tests.append([binary(sign, wanted, candidate), constant(place)])
        pieces = [piece for test in (tests if sign == "=" else reversed(tests)) for piece in test]
        return call("IFS", pieces) if pieces else Piece("NA()")

    def index(self, core: Op, use: Use) -> Piece:
        span, row, column = core.arguments
        assert isinstance(span, Span)
        for place, position in ((1, row), (2, column)):
            if isinstance(position, Op) and position.name == "WITHIN":
                test, inside, outside = position.arguments
                arguments = [*core.arguments]
                arguments[place] = op("CHECKED", inside)
                return self.of(op("IF", test, op("INDEX", *arguments), outside), use)
        reading, area = self.reading, span.area
        box, positions = reading.covered(area), {True: row, False: column}
        is_down = reading.lies_along(box, True) or not reading.lies_along(box, False)
        if positions[is_down] == ONE and positions[not is_down] != ONE:
            is_down = not is_down
        along, across = positions[is_down], positions[not is_down]
        lanes = self._count(area, not is_down) if across != ONE else 1
        is_series = reading.lies_along(box, is_down) and reading.is_still(area, not is_down)

        def pick(lane: int, position: Piece | None) -> Piece:
            one = part(area, not is_down, Coordinate(lane), Coordinate(lane))
            if is_series or (
                reading.is_still(area, not is_down)
                and size(one, is_down).at(reading.first) > _WORTH_A_LINE
            ):
                return self._period_of(one, is_down, along, position, use)
            places = (Coordinate(place + 1) for place in range(self._count(one, is_down)))
            cells = [reading.read(part(one, is_down, at, at), use.blank) for at in places]
            return call("CHOOSE", [position or self.of(along), *cells])

        if across == ONE:
            return pick(1, None)
        shared = self._shared(along)
        return call("CHOOSE", [self.of(across), *(pick(lane + 1, shared) for lane in range(lanes))])

    def _count(self, area: Area, is_down: bool) -> int:
        count = size(area, is_down)
        if self.reading.step(count):
            raise Split
        if count.at(self.reading.first) > MOST_CHOICES:
            if self.reading.strip.length > 1:
                raise Split
            raise Untranslatable(f"it chooses among more than {MOST_CHOICES} series")
        return count.at(self.reading.first)

    def _shared(self, position: Core) -> Piece | None:
        """A line for a position that is long to write, unless working it out could stop the run."""
        piece, reading = self.of(position), self.reading
        if len(piece.text) <= _WORTH_A_LINE or "STOP(" in piece.text:
            return None
        periods = 0 if reading.origin is None else reading.strip.last - reading.origin
        label = f"The position that {reading.owner} looks up"
        return Piece(reading.draft.add_helper(f"{reading.owner}_row", label, piece, periods))

    def _period_of(
        self, area: Area, is_down: bool, position: Core, named: Piece | None, use: Use
    ) -> Piece:
        reading = self.reading
        strip = reading.strip_of(area, is_down)
        start, end = self._ends(area, strip)
        if not self._is_within(position, size(area, is_down)):
            track = reading.track(strip, use.blank, as_range=True)
            ends = (reading.number(each.plus(-track.origin)) for each in (start, end))
            return call("INDEX", [text.between(track.name, *ends), named or self.of(position)])
        if divided := self._divided(area, strip, position, use):
            return divided
        track = reading.track(strip, use.blank, as_range=False)
        before = start.plus(-1 - track.origin)
        if named is None:
            return text.at(track.name, self.of(plus(_unchecked(position), before)))
        is_aligned = not reading.step(before) and not before.at(reading.first)
        return text.at(
            track.name, named if is_aligned else binary("+", named, reading.number(before))
        )

    def _divided(self, area: Area, strip: Strip, position: Core, use: Use) -> Piece | None:
        """A series apart from what lies before it, so that a recursion can read its own."""
        reading, start = self.reading, self._ends(area, strip)[0]
        if reading.step(start) or reading.layout.covering(strip, use is not Use.CELL):
            return None
        box = reading.layout.book.trimmed(strip.box)
        series = reading.layout.series_at.get(box.last) if box else None
        if not series or series.lane != strip.lane or series.strip.first <= strip.first:
            return None
        skipped = series.strip.first - strip.first
        before = reading.view(strip._replace(last=series.strip.first - 1), use.blank)
        rest = reading.track(strip._replace(first=series.strip.first), use.blank, as_range=False)
        picks = (
            text.at(track.name, self.of(plus(_unchecked(position), strip.first - 1 - track.origin)))
            for track in (rest, before)
        )
        return call("IF", [binary(">", self.of(position), constant(skipped)), *picks])

    def _is_within(self, position: Core, count: Coordinate) -> bool:
        """Whether it is sure to be a whole number from 1 to `count`, or an error."""
        match position:
            case Op("MATCH", (_, Span(area), _)):
                ends = self.reading.first, self.reading.last
                sizes = ((area.at(cell), count.at(cell)) for cell in ends)
                return all(box.height * box.width <= most for box, most in sizes)
            case Op("CHECKED", _):
                return True
        return False


def _unchecked(position: Core) -> Core:
    is_checked = isinstance(position, Op) and position.name == "CHECKED"
    return position.arguments[0] if isinstance(position, Op) and is_checked else position


class _Range(Piece):
    """The text of something that holds a range."""


def _holds_a_range(piece: Piece) -> bool:
    return isinstance(piece, _Range)


def _grouped(name: str, items: list[Piece]) -> Piece:
    """A function takes at most 255 arguments."""
    if len(items) <= MOST_PARTS:
        return call(name, items)
    return _grouped(name, [call(name, items[:MOST_PARTS]), *items[MOST_PARTS:]])
