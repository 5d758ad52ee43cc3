"""What a formula is lowered to. It has no names, no arrays and only two ways of looking up.

Besides the model's own functions, an `Op` can be:

- `INDEX(span, row, column)`, and `MATCH(key, vector, type)`
- `SLICE(span, first, last)`: part of one row or column
- `COUNTER(first, last)` and `LIST(...)`: vectors that are in no cells
- `WITHIN(test, position, otherwise)`: an `IF` that keeps a whole position in its range,
  and `CHECKED(position)` for one that is known to be
- `PLACE(position, size)`: a position as `INDEX` takes it, or else its error
- `AS_CELLS(vector)`: with its blanks as empty text, and not as 0
- `SMALL(span, k)`: the k-th smallest number of a row or column
- `TABLE(number, row, column)`: a look-up in a table of the model
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

from profitframe.excel.source.syntax import NEGATE, Area, Coordinate, Error, Logical, Number, Text


@dataclass(frozen=True, slots=True)
class Count:
    """A whole number. It may step from cell to cell, as `ROW()` and a typed counter do."""

    value: Coordinate


@dataclass(frozen=True, slots=True)
class Read:
    """One cell."""

    area: Area


@dataclass(frozen=True, slots=True)
class Span:
    """A range, taken whole."""

    area: Area
    is_turned: bool = False


@dataclass(frozen=True, slots=True)
class Op:
    name: str
    arguments: tuple["Core", ...] = ()


Core = Number | Text | Logical | Error | Count | Read | Span | Op

AGGREGATES = frozenset(
    {"SUM", "PRODUCT", "MIN", "MAX", "AVERAGE", "COUNT", "AND", "OR", "NPV", "SUMPRODUCT"}
)
PAIRED = frozenset({"IRR", "XIRR", "XNPV"})
"""These need each vector whole, where an aggregate can take it in parts."""
REDUCERS = AGGREGATES | PAIRED | {"MATCH", "INDEX", "SMALL"}
VECTORS = ("SLICE", "COUNTER", "LIST")

BAD_REFERENCE = Error("#REF!")
NOT_AVAILABLE = Error("#N/A")
OMITTED = Text("FALSE")
"""From an IF with no third argument. Like "0", it is 0 to arithmetic and nothing to a total."""


class Untranslatable(Exception):
    """Its message completes a sentence about the cell."""


def op(name: str, *arguments: Core) -> Op:
    return Op(name, arguments)


def whole(number: int) -> Count:
    return Count(Coordinate(number))


ZERO, ONE = whole(0), whole(1)


def literal(value: float | str | bool | Error | None) -> Core:
    if isinstance(value, bool):
        return Logical(value)
    if isinstance(value, str):
        return Text(value)
    if isinstance(value, Error):
        return value
    number = float(value or 0)
    return whole(int(number)) if number.is_integer() and abs(number) < 1e15 else Number(number)


def stop(reason: str) -> Op:
    return op("STOP", Text(reason))


def all_of(tests: Sequence[Core]) -> Core:
    """As a product, which unlike AND goes element by element."""
    return reduce(lambda one, other: op("*", one, other), tests)


def static(core: Core) -> Coordinate | None:
    """The whole number that this is, if no input can change it."""
    match core:
        case Count(value):
            return value
        case Logical(value):
            return Coordinate(int(value))
        case Op(name, (operand,)) if name == NEGATE:
            inner = static(operand)
            return inner and inner.times(-1)
        case Op("+" | "-" | "*" as name, (left, right)):
            a, b = static(left), static(right)
            if a is None or b is None:
                return None
            if name != "*":
                return a.plus(b) if name == "+" else a.minus(b)
            if a.is_fixed or b.is_fixed:
                return b.times(a.base) if a.is_fixed else a.times(b.base)
    return None


def fixed_number(core: Core) -> int | None:
    known = static(core)
    return known.base if known and known.is_fixed else None


def plus(core: Core, offset: Coordinate | int) -> Core:
    """The sum, with its whole numbers gathered at the end."""
    total = Coordinate(0).plus(offset)
    if known := static(core):
        return Count(known.plus(total))
    if isinstance(core, Op) and core.name in ("+", "-") and (last := static(core.arguments[1])):
        return plus(core.arguments[0], total.plus(last) if core.name == "+" else total.minus(last))
    if total == Coordinate(0):
        return core
    if total.is_fixed and total.base < 0:
        return op("-", core, whole(-total.base))
    return op("+", core, Count(total))


def added(one: Core, other: Core) -> Core:
    if known := static(other):
        return plus(one, known)
    known = static(one)
    return plus(other, known) if known else op("+", one, other)


def nodes(core: Core) -> Iterator[Core]:
    pending = [core]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, Op):
            pending.extend(reversed(node.arguments))


def vectors_in(core: Core) -> list[Span | Op]:
    """The vectors that make this expression a vector: those that no function in it reduces."""
    if isinstance(core, Span) or (isinstance(core, Op) and core.name in VECTORS):
        return [core]
    if not isinstance(core, Op) or core.name in REDUCERS:
        return []
    return [vector for argument in core.arguments for vector in vectors_in(argument)]


def corners(area: Area) -> tuple[Coordinate, ...]:
    return area.top, area.left, area.bottom, area.right


def is_fixed(area: Area) -> bool:
    return all(corner.is_fixed for corner in corners(area))


def size(area: Area, is_down: bool) -> Coordinate:
    return (area.bottom.minus(area.top) if is_down else area.right.minus(area.left)).plus(1)


def part(area: Area, is_down: bool, first: Coordinate, last: Coordinate) -> Area:
    """Some of the rows, or some of the columns, counted from 1."""
    before = (area.top if is_down else area.left).plus(-1)
    start, end = before.plus(first), before.plus(last)
    if is_down:
        return Area(area.sheet, start, area.left, end, area.right)
    return Area(area.sheet, area.top, start, area.bottom, end)
