"""Numbers that are stored as text. Excel's arithmetic reads them, and its totals pass them over."""

import re
from collections.abc import Iterator, Mapping, Set

from profitframe.contents.address import Box, Cell
from profitframe.excel.source.book import SourceBook
from profitframe.excel.source.syntax import COMPARISONS, Logical, Text
from profitframe.spreadsheet.lowering.core import (
    AGGREGATES,
    OMITTED,
    REDUCERS,
    Core,
    Op,
    Read,
    Span,
    nodes,
    vectors_in,
)
from profitframe.spreadsheet.modelling.stretches import Pattern

_NUMERAL = re.compile(r" *([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)(%?) *")
_GIVEN_BACK = {"IF": 1, "CHOOSE": 1, "IFERROR": 0, "IFNA": 0, "SWITCH": 2, "IFS": 1, "SLICE": 0}
"""Functions that give back an argument, and the first that they might."""
_SEE_TEXT = REDUCERS | {"N", "ISNUMBER", "ISTEXT", "AS_CELLS", "TABLE", "LIST"}


def numeral(value: object) -> float | None:
    if value == OMITTED.value:
        return 0.0
    match = _NUMERAL.fullmatch(value) if isinstance(value, str) else None
    return float(match[1]) / (100 if match[2] else 1) if match else None


def given_back(core: Op) -> range:
    """The places of the arguments that it may give back as they are."""
    if core.name == "INDEX":
        return range(1)
    return range(_GIVEN_BACK.get(core.name, len(core.arguments)), len(core.arguments))


def reads_as_number(core: Op, place: int) -> bool:
    if core.name == "INDEX":
        return place > 0
    if core.name in ("IF", "CHOOSE", "NPV") and place == 0:
        return True
    if core.name in AGGREGATES:  # only in a reference or an array is text passed over
        argument = core.arguments[place]
        is_worked_out = isinstance(argument, Op) and argument.name != "INDEX"
        is_logic = core.name in ("AND", "OR")
        return is_logic or (is_worked_out and not vectors_in(argument))
    if core.name in COMPARISONS:
        return any(isinstance(each, Logical) for each in core.arguments)
    return core.name not in _SEE_TEXT and core.name not in _GIVEN_BACK


def sources(core: Core) -> Iterator[Core]:
    """The texts and references that its value may be a copy of."""
    if isinstance(core, Op):
        for place in given_back(core):
            yield from sources(core.arguments[place])
    elif isinstance(core, Text | Read | Span):
        yield core


class Numerals:
    def __init__(
        self, book: SourceBook, formulas: Mapping[Cell, Pattern], typed: Set[Cell]
    ) -> None:
        self._spans: dict[Box, set[str]] = {}
        self.held: dict[Cell, set[str]] = {}
        """For each cell that may hold such a text, which."""
        self.as_numbers: set[str] = set()
        """Those that only arithmetic ever sees, and that the model can hold as numbers."""
        for cell in typed:
            if numeral(value := book.values.get(cell)) is not None:
                self.held[cell] = {str(value)}
        patterns = set(formulas.values())
        copied = {pattern: list(sources(pattern.core)) for pattern in patterns}
        spelt = {text for found in copied.values() for text in _spelt(found)}
        if not self.held and not spelt:
            return
        self._spread({cell: copied[p] for cell, p in formulas.items() if copied[p]})
        self.as_numbers = spelt.union(*self.held.values())
        seen = {pattern: list(_seen_as_text(pattern.core, False)) for pattern in patterns}
        added = {pattern: list(_seen_as_text(pattern.core, True)) for pattern in patterns}
        for cell, pattern in formulas.items():
            self.as_numbers -= self.within(seen[pattern], cell)
            summed = self.within(added[pattern], cell)
            self.as_numbers -= {text for text in summed if numeral(text)}

    def within(self, references: list[Core], cell: Cell) -> set[str]:
        found = _spelt(references)
        for each in references:
            if isinstance(each, Read):
                found |= self.held.get(each.area.at(cell).first, set())
            elif isinstance(each, Span):
                found |= self._in_span(each.area.at(cell))
        return found

    def _in_span(self, box: Box) -> set[str]:
        if box not in self._spans:
            inside = (texts for cell, texts in self.held.items() if box.holds(cell))
            self._spans[box] = set().union(*inside)
        return self._spans[box]

    def _spread(self, copying: dict[Cell, list[Core]]) -> None:
        # Each way in turn, since a value can be copied down a column or up it.
        order, is_changed = sorted(copying), True
        while is_changed:
            self._spans.clear()
            is_changed = False
            for cell in order:
                found = self.within(copying[cell], cell)
                if found - self.held.get(cell, set()):
                    self.held[cell], is_changed = found, True
            order.reverse()


def _spelt(cores: list[Core]) -> set[str]:
    return {
        each.value for each in cores if isinstance(each, Text) and numeral(each.value) is not None
    }


def _seen_as_text(core: Core, by_sums: bool) -> Iterator[Core]:
    """By sums, to which a 0 is as good as nothing, or else by all other functions."""
    for node in nodes(core):
        if isinstance(node, Op) and by_sums == (node.name in ("SUM", "SUMPRODUCT")):
            for place, argument in enumerate(node.arguments):
                is_selector = node.name == "SWITCH"
                if is_selector or not (reads_as_number(node, place) or place in given_back(node)):
                    yield from sources(argument)
