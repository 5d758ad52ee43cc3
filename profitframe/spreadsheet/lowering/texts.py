"""Texts that are joined or cut. A model can only compare texts, so each is worked out here."""

from collections.abc import Callable

from profitframe.excel.source.syntax import Call, Node, Text
from profitframe.spreadsheet.lowering.core import (
    Core,
    Op,
    Read,
    Untranslatable,
    fixed_number,
    literal,
    op,
    stop,
)
from profitframe.spreadsheet.lowering.site import Mode, Site
from profitframe.spreadsheet.lowering.stored import as_text

JOINS = ("&", "CONCATENATE", "CONCAT")
CUTS: dict[str, Callable[..., str | float]] = {
    "LEFT": lambda text, count=1: text[:count],
    "RIGHT": lambda text, count=1: text[max(len(text) - count, 0) :],
    "MID": lambda text, start, count: text[start - 1 :][:count],
    "TRIM": lambda text: " ".join(filter(None, text.split(" "))),
    "LEN": len,
}

_JOINED = "a text that is joined from other cells is not the one that was imported"
_MOST_TEXTS = 12


def pieces_of(node: Node) -> list[Node]:
    """Of a text that is joined with `&`."""
    if isinstance(node, Call) and node.name in JOINS:
        return [piece for each in node.arguments for piece in pieces_of(each)]
    return [node]


def joined_parts(site: Site, node: Node, mode: Mode) -> list[Core]:
    parts: list[Core] = []
    for piece in pieces_of(node):
        if isinstance(piece, Call) and piece.name == "ADDRESS" and len(piece.arguments) > 1:
            parts += _address(site, piece, mode)
        else:
            parts.append(site.value(piece, mode))
    return parts


def _address(site: Site, call: Call, mode: Mode) -> list[Core]:
    row, column, *rest = call.arguments
    cell = op("ADDRESS", site.value(row, mode), site.value(column, mode))
    return [Text("'"), site.value(rest[2], mode), Text("'!"), cell] if rest[2:] else [cell]


def joined(site: Site, call: Call, mode: Mode) -> Core:
    return Text(as_text(site.pinned(Op("&", tuple(joined_parts(site, call, mode))), _JOINED)))


def cut(site: Site, call: Call, mode: Mode) -> Core:
    """LEFT and its kin, for each text that the workbook shows there. Another stops the run."""
    subject, *rest = (site.value(each, mode) for each in call.arguments)
    numbers = [fixed_number(each) or 0 for each in rest]
    texts = _texts_around(site, subject) or (site.stored(subject),)
    if not all(isinstance(text, str) for text in texts) or min(numbers, default=1) < 1:
        raise Untranslatable(f"its {call.name} is not of a text, and by typed numbers")
    cases = []
    for text in texts:
        try:
            cases += [literal(text), literal(CUTS[call.name](text, *numbers))]
        except TypeError:
            raise Untranslatable(f"its {call.name} has the wrong number of arguments") from None
    if isinstance(subject, Text):
        return cases[1]
    return op("SWITCH", subject, *cases, stop(f"{call.name} is given a text that was not imported"))


def _texts_around(site: Site, subject: Core) -> tuple[str, ...]:
    """The few texts that the copies of the formula read between them, so that one line serves."""
    if not isinstance(subject, Read):
        return ()
    cells = site.survey.copies[site.book.formulas[site.cell]]
    values = (site.book.values.get(subject.area.at(cell).first) for cell in cells)
    texts: dict[str, str] = {}
    for value in values:
        if not isinstance(value, str) or len(texts) > _MOST_TEXTS:
            return ()
        texts.setdefault(value.lower(), value)
    return tuple(texts.values())
