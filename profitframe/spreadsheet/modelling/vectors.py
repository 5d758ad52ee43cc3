"""Vector expressions in parts, for when no range of one line will do for each range of cells."""

from profitframe.excel.source.syntax import Coordinate
from profitframe.spreadsheet.lowering.core import (
    REDUCERS,
    Core,
    Count,
    Op,
    Read,
    Span,
    Untranslatable,
    fixed_number,
    part,
    size,
    static,
    vectors_in,
)
from profitframe.spreadsheet.modelling.reading import Reading, Split

MOST_PARTS = 250
_FEW = 12


def runs_down(span: Span, reading: Reading) -> bool | None:
    """Which way a range of one row or column lies on its sheet. None for a block."""
    box = reading.covered(span.area)
    height, width = (size(span.area, is_down) for is_down in (True, False))
    is_tall = reading.step(height) != 0 or height.at(reading.first) > 1
    is_wide = reading.step(width) != 0 or width.at(reading.first) > 1
    if is_tall == is_wide:
        return None if is_tall else not (box.height == 1 and reading.lies_along(box, False))
    return is_tall


def parts(arguments: tuple[Core, ...], reading: Reading) -> list[tuple[Core, ...]]:
    """The arguments whole if they can be ranges of lines, or else a row or an element at a time."""
    vectors = [vector for argument in arguments for vector in vectors_in(argument)]
    if not vectors:
        return [arguments]
    spans = [vector for vector in vectors if isinstance(vector, Span)]
    ways = {_way(span, reading) for span in spans if _shape(span, reading) != (1, 1)}
    if None not in ways and len(ways) <= 1:
        if all(_can_be_a_range(vector, reading) for vector in vectors):
            return [arguments]
        is_down = False not in ways
    else:
        is_down = _cuts_into_rows(spans, reading)
    count = max(_length(vector, is_down, reading) for vector in vectors)
    if count > MOST_PARTS:
        if reading.strip.length > 1:
            raise Split
        if None in ways or len(ways) > 1:
            raise Untranslatable(f"it totals a block that is more than {MOST_PARTS} series wide")
        return [arguments]
    found = []
    for place in range(1, count + 1):
        cut = tuple(_cut(argument, is_down, place, reading) for argument in arguments)
        found += parts(cut, reading)
    return found


def _cuts_into_rows(spans: list[Span], reading: Reading) -> bool:
    """A block is cut between its series, so that each part is still a range."""
    block = next((span for span in spans if runs_down(span, reading) is None), None)
    if block is None:
        return False
    return reading.lies_along(reading.covered(block.area), is_down=True) == block.is_turned


def _way(span: Span, reading: Reading) -> bool | None:
    way = runs_down(span, reading)
    return way if way is None else way != span.is_turned


def _shape(span: Span, reading: Reading) -> tuple[int, int]:
    one, other = span.area.at(reading.first), span.area.at(reading.last)
    return max(one.height, other.height), max(one.width, other.width)


def _can_be_a_range(vector: Span | Op, reading: Reading) -> bool:
    if isinstance(vector, Op):
        return vector.name != "LIST" or (len(vector.arguments) > _FEW and _is_constant(vector))
    is_down, box = bool(runs_down(vector, reading)), reading.covered(vector.area)
    is_along = reading.lies_along(box, is_down)
    if not reading.is_still(vector.area, not is_down):
        if is_along and max(_shape(vector, reading)) > _FEW:
            raise Split
        return False
    is_growing = reading.step(size(vector.area, is_down)) != 0
    return is_along or is_growing or max(_shape(vector, reading)) > _FEW


def _is_constant(listed: Op) -> bool:
    return not any(isinstance(each, Op | Read) for each in listed.arguments)


def _length(vector: Span | Op, is_down: bool, reading: Reading) -> int:
    if isinstance(vector, Span):
        count = size(vector.area, is_down != vector.is_turned)
        if reading.step(count):
            raise Split
        return count.at(reading.first)
    if vector.name == "LIST":
        return len(vector.arguments)
    first, last = (fixed_number(each) for each in vector.arguments[-2:])
    if first is None or last is None:
        raise Untranslatable("it takes a range of changing size across several series")
    return last - first + 1


def _cut(core: Core, is_down: bool, place: int, reading: Reading) -> Core:
    """One row, or one column, of each vector."""
    if isinstance(core, Span):
        way = is_down != core.is_turned
        count = size(core.area, way).at(reading.first)
        if 1 < count < place:
            raise Untranslatable("it combines ranges of different sizes")
        index = Coordinate(place if count > 1 else 1)
        cut = Span(part(core.area, way, index, index), core.is_turned)
        if _shape(cut, reading) != (1, 1):
            return cut
        return Read(part(cut.area, not way, Coordinate(1), Coordinate(1)))
    if not isinstance(core, Op) or core.name in REDUCERS:
        return core
    if core.name == "LIST":
        if place > len(core.arguments):
            raise Untranslatable("it combines arrays of different sizes")
        return core.arguments[place - 1]
    if core.name in ("COUNTER", "SLICE"):
        position = (static(core.arguments[-2]) or Coordinate(1)).plus(place - 1)
        if core.name == "COUNTER":
            return Count(position)
        return _cut(core.arguments[0], is_down, position.base, reading)
    return Op(core.name, tuple(_cut(each, is_down, place, reading) for each in core.arguments))
