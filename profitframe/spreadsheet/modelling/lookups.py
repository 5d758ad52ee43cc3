"""MATCH, INDEX and SMALL in the model's language."""

from profitframe.excel.source.syntax import COMPARISONS, Area, Coordinate, Text
from profitframe.spreadsheet.lowering.core import (
    ONE,
    Core,
    Op,
    Span,
    Untranslatable,
    fixed_number,
    op,
    part,
    plus,
    size,
    vectors_in,
)
from profitframe.spreadsheet.lowering.windows import MOST_CHOICES
from profitframe.spreadsheet.modelling import text
from profitframe.spreadsheet.modelling.ranges import Ranges, Use
from profitframe.spreadsheet.modelling.reading import Split
from profitframe.spreadsheet.modelling.text import NOTHING, Piece, binary, call, constant
from profitframe.spreadsheet.modelling.vectors import MOST_PARTS, parts
from profitframe.spreadsheet.runs import Strip

_WORTH_A_LINE = 12
"""Characters of a position that several choices would each repeat."""


class Lookups(Ranges):
    def match(self, core: Op) -> Piece:
        key, values, kind = core.arguments
        wanted, sign = self.of(key), {0: "=", 1: ">=", -1: "<="}[fixed_number(kind) or 0]
        cut = parts((values,), self.reading)
        if len(cut) > MOST_PARTS // 2 or any(vectors_in(each) for (each,) in cut):
            if len(cut) > 1:
                raise Untranslatable("its MATCH looks through a block, or across too many series")
            if isinstance(values, Span):
                found = self.without_margins(values, NOTHING, keeps_start=True)
                return call("MATCH", [wanted, found, self.of(kind)]) if found else Piece("NA()")
            return call("MATCH", [wanted, self.of(values, Use.CELL), self.of(kind)])
        tests = []
        for place, (each,) in enumerate(cut, 1):
            candidate = self.of(each, Use.CELL)
            if key == ONE and sign == "=" and _is_a_test(each):
                tests.append([candidate, constant(place)])
            elif candidate != NOTHING or each == Text(""):
                tests.append([binary(sign, wanted, candidate), constant(place)])
        pieces = [piece for test in (tests if sign == "=" else reversed(tests)) for piece in test]
        return call("IFS", pieces) if pieces else Piece("NA()")

    def smallest(self, core: Op) -> Piece:
        """A line holds the numbers in order, and another how many lie below each."""
        span, rank = core.arguments
        assert isinstance(span, Span)
        reading, strip = self.reading, self.strip_of(span)
        if not reading.is_still(span.area, strip.lane.is_down):
            raise Untranslatable("it ranks a range that moves as the formula is copied")
        name, origin = reading.track(strip, NOTHING, as_range=True)
        first, last = constant(strip.first - origin), constant(strip.last - origin)
        values, add = text.between(name, first, last), reading.draft.add_helper
        counting = Piece(f'IF(ISNUMBER({name}), SUM({values} < {name}), "")')
        below = add(
            f"{name}_below", f"How many of {values} are less", counting, strip.last - origin
        )
        picking = Piece(f'MAX(IF({text.between(below, first, last)} < t, {values}, ""))')
        ordered = add(f"{name}_in_order", f"{values}, from the smallest", picking, strip.length)
        numbers = text.between(ordered, constant(1), call("COUNT", [values]))
        return call("INDEX", [numbers, self.of(rank)])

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
        start, end = self.ends_of(area, strip)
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
        reading, start = self.reading, self.ends_of(area, strip)[0]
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


def _is_a_test(core: Core) -> bool:
    """Whether it can only be 1 or 0."""
    if not isinstance(core, Op):
        return False
    return core.name in COMPARISONS or (core.name == "*" and all(map(_is_a_test, core.arguments)))


def _unchecked(position: Core) -> Core:
    is_checked = isinstance(position, Op) and position.name == "CHECKED"
    return position.arguments[0] if isinstance(position, Op) and is_checked else position
