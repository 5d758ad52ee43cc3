"""What part of a formula came to when the book was saved, for a text or an address made of it."""

from collections.abc import Callable

from profitframe.contents.address import Box, Cell, letters
from profitframe.excel.source.book import SourceBook, Value
from profitframe.excel.source.syntax import NEGATE, Error, Logical, Number, Text
from profitframe.spreadsheet.lowering.core import ZERO, Core, Count, Op, Read, Span, Untranslatable

_ARITHMETIC: dict[str, Callable[..., float]] = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    NEGATE: lambda a: -a,
    "MIN": lambda *values: min(values),
    "MAX": lambda *values: max(values),
}


def as_text(value: Value | None) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return f"{value:.15g}" if isinstance(value, float) else str(value or "")


def stored_value(book: SourceBook, core: Core, cell: Cell) -> Value | None:
    def value(part: Core) -> Value | None:
        return stored_value(book, part, cell)

    def number(part: Core) -> float:
        found = value(part)
        if isinstance(found, str | Error):
            raise Untranslatable("it builds an address from something that is not a number")
        return float(found or 0)

    match core:
        case Number(typed) | Text(typed) | Logical(typed):
            return typed
        case Count(coordinate):
            return float(coordinate.at(cell))
        case Read(area):
            return book.values.get(area.at(cell).first)
        case Op("&", parts):
            return "".join(as_text(value(each)) for each in parts)
        case Op("ADDRESS", (row, column)):
            return f"${letters(int(number(column)))}${int(number(row))}"
        case Op("IF", (test, chosen, otherwise)):
            return value(chosen if value(test) else otherwise)
        case Op("=", (one, other)):
            return _are_alike(value(one), value(other))
        case Op("SWITCH", (subject, *cases)):
            for case, result in zip(cases[::2], cases[1::2], strict=False):
                if _are_alike(value(subject), value(case)):
                    return value(result)
        case Op("INDEX", (Span(area), row, column)):
            corner = area.at(cell).first
            return book.values.get(corner.moved(int(number(row)) - 1, int(number(column)) - 1))
        case Op("MATCH", (key, Span(area), kind)) if kind == ZERO:
            return _position(book, value(key), area.at(cell))
        case Op(name, operands) if name in _ARITHMETIC:
            return _ARITHMETIC[name](*map(number, operands))
    raise Untranslatable("it builds a text or an address in a way that cannot be followed")


def _are_alike(one: Value | None, other: Value | None) -> bool:
    return as_text(one).lower() == as_text(other).lower()


def _position(book: SourceBook, key: Value | None, keys: Box) -> Value:
    for cell in book.filled(keys):
        if _are_alike(book.values.get(cell), key):
            return float(1 + cell.row - keys.top + cell.column - keys.left)
    return Error("#N/A")
