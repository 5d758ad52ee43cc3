"""One formula as Excel formulas, rendered once for each run of periods in which it is alike."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, repeat
from typing import NamedTuple

from profitframe.engine.case import Case
from profitframe.engine.schedule import Part, Span
from profitframe.errors import InputError, located
from profitframe.excel.write import pieces
from profitframe.excel.write.addresses import Addresses
from profitframe.excel.write.page import Page
from profitframe.excel.write.pieces import ALWAYS, NOT_AVAILABLE, Piece, as_number, number
from profitframe.excel.write.timeline import Timeline
from profitframe.formula.functions import COMPARISON, IF, OPERATORS, SUM
from profitframe.formula.parser import MAX_LENGTH, MAX_NESTING, shift_of
from profitframe.formula.phases import holds_in, is_phased, last_sums
from profitframe.formula.text import quoted
from profitframe.formula.tree import (
    Apply,
    At,
    Branch,
    Formula,
    Indexed,
    Last,
    Leaf,
    Lookup,
    Node,
    Number,
    Period,
    Quoted,
    Range,
    Ref,
    Total,
    is_aggregate,
)

# Marks the place of an address that moves with the period. No formula can hold this character.
_GAP = "\0"
_BRACKETS = re.compile(r'"[^"]*"|\'[^\']*\'|\w?\(|\)')


class Place(NamedTuple):
    """Where a formula goes."""

    part: Part
    page: Page
    timeline: Timeline | None = None


class _End(NamedTuple):
    """A period that is known without working anything out."""

    period: int
    moves: bool


class Renderer:
    def __init__(self, case: Case, addresses: Addresses) -> None:
        self.case, self.model, self.addresses = case, case.model, addresses
        self.textual = case.program.textual
        self.steps = {
            part: step for step in case.program.steps if step.unfinished for part in step.parts
        }

    def formulas(self, formula: Formula, place: Place, periods: range) -> list[str]:
        changes = {change for change in _changes(formula, self.addresses.last) if change in periods}
        texts: list[str] = []
        for start, stop in pairwise(sorted({periods.start, *changes, periods.stop})):
            texts += _Run(self, formula, place, range(start, stop)).texts()
            self._check(texts[-1], place.part)
        return texts

    def _check(self, text: str, part: Part) -> None:
        """Addresses and look-ups make a formula longer and deeper than it was typed."""
        if len(text) >= MAX_LENGTH:
            fault = f"has {len(text):,} characters, and Excel allows {MAX_LENGTH:,}"
        elif text.count("(") > MAX_NESTING and (depth := _nesting(text)) > MAX_NESTING:
            fault = f"nests {depth} functions deep, and Excel allows {MAX_NESTING}"
        else:
            return
        message = f"In the workbook, the formula of {part} {fault}. Split it over several lines."
        raise InputError(located(self.model.lines[part.name].place, message))


def is_array(formula: Formula) -> bool:
    return any(not isinstance(node, Range) for node in formula.spread)


def _nesting(text: str) -> int:
    depths, deepest = [0], 0
    for token in _BRACKETS.findall(text):
        if token == ")":
            depths.pop()
        elif token.endswith("("):
            depths.append(depths[-1] + (token != "("))
            deepest = max(deepest, depths[-1])
    return deepest


def _changes(formula: Formula, last: int) -> Iterator[int]:
    """Every period in which the formula may be written otherwise than in the one before."""
    for node in formula.nodes:
        if isinstance(node, Ref) and node.shift:
            yield 1 - node.shift if node.shift < 0 else last + 1 - node.shift
        elif isinstance(node, Apply) and node.operation.precedence == COMPARISON:
            limit = node.arguments[1]
            if isinstance(limit, Number) and holds_in(node, 1) is not None:
                yield from (int(limit.value), int(limit.value) + 1)
        elif isinstance(node, Indexed | Range):
            fixed = [int(end.value) for end in node.arguments if isinstance(end, Number)]
            for shift in {0, *(shift_of(end) or 0 for end in node.arguments)}:
                for period in (1, last, *fixed):
                    yield from (period - shift, period - shift + 1)


class _Run:
    """The formula in periods in which it differs only by its addresses."""

    def __init__(self, renderer: Renderer, formula: Formula, place: Place, periods: range) -> None:
        self.renderer, self.formula, self.place, self.periods = renderer, formula, place, periods
        self.addresses, self.last, self.now = (
            renderer.addresses,
            renderer.addresses.last,
            periods[0],
        )
        self.moving: list[Sequence[str]] = []
        self.last_sums = last_sums(formula)
        self.final_sums: set[str] = set()
        # 0 * x is not 0 if x is a text or an error, and these are the formulas that could tell.
        names = {place.part.name, *(reference.name for reference in formula.references)}
        self.may_simplify = not (
            formula.catches_errors
            or not names.isdisjoint(renderer.textual)
            or not names.isdisjoint(renderer.case.program.may_fail)
        )

    def texts(self) -> list[str]:
        piece = as_number(self.formula.fold(self._leaf, self._branch))
        text = piece.text
        if piece.precedence == SUM and piece.value is None and text not in self.final_sums:
            text = f"({text})"  # a sum that simplifying left last, which Excel would round to 0
        fixed_or_moving = [
            self.moving[int(part)] if place % 2 else repeat(part, len(self.periods))
            for place, part in enumerate(text.split(_GAP))
        ]
        return ["".join(parts) for parts in zip(*fixed_or_moving, strict=True)]

    def _moving(self, by_period: Sequence[str], shift: int = 0) -> str:
        start = self.now + shift - 1
        self.moving.append(by_period[start : start + len(self.periods)])
        return f"{_GAP}{len(self.moving) - 1}{_GAP}"

    @property
    def _is_body(self) -> bool:
        return self.place.part.span is Span.BODY

    def _leaf(self, leaf: Leaf) -> Piece:
        page, timeline = self.place.page, self.place.timeline
        match leaf:
            case Number(value):
                return number(value)
            case Quoted(text):
                return Piece(quoted(text.replace(_GAP, "")))
            case Last():
                return number(self.last)
            case Period() if timeline and self._is_body:
                return Piece(self._moving(self.addresses.along(timeline, -1, page)))
            case Period():
                return number(self.now, is_edge=True)
            case Ref(name, 0) if name not in self.renderer.model.lines and not self._is_body:
                return self._cell(name, min(max(self.now, 1), self.last))
            case Ref(name, shift) if self._is_body and 1 <= self.now + shift <= self.last:
                return Piece(self._moving(self.addresses.by_period(name, page), shift))
            case Ref(name, shift):
                return self._cell(name, self.now + shift)
            case At(name, period):
                return self._cell(name, period)
            case Total(name):
                row, slot = self.addresses.row(name)
                return Piece(f"SUM({row.span(slot, 1, self.last, page)})")

    def _cell(self, name: str, period: int) -> Piece:
        if not 1 <= period <= self.last:
            fixed = self.addresses.fixed_end(name, Span.OPENING if period < 1 else Span.CLOSING)
            if fixed is not None:
                return number(fixed, is_edge=True)
        return Piece(self.addresses.cell(name, period, self.place.page))

    def _branch(self, node: Branch, arguments: Sequence[Piece]) -> Piece:
        if isinstance(node, Lookup):
            sheet = self.addresses.inputs.lookups[self.renderer.case.data.tables[node.table]]
            keys = [as_number(key).text for key in arguments]
            is_caught = self.renderer.model.tells_errors_apart
            return Piece(sheet.formula(keys, node.arguments, is_caught))
        if isinstance(node, Indexed):
            return self._indexed(node.name, as_number(arguments[0]))
        if isinstance(node, Range):
            return self._range(node, *map(as_number, arguments))
        is_spread = node in self.formula.spread
        if is_phased(node) and not is_spread:
            return arguments[1 if holds_in(node.arguments[0], self.now) else 2]
        if self.may_simplify and not is_spread:
            simpler = pieces.simplified(node.operation, arguments)
            if simpler is not None:
                return simpler
        if is_aggregate(node):
            return pieces.aggregate(node.operation, arguments)
        piece = pieces.call(node.operation, arguments)
        if node in self.last_sums:
            self.final_sums.add(piece.text)
        return piece

    def _indexed(self, name: str, period: Piece) -> Piece:
        inside = self._found(name, period, 1)
        is_after = pieces.call(OPERATORS[">="], [period, number(self.last + 1)])
        is_before = pieces.call(OPERATORS["<="], [period, number(0)])
        not_before = pieces.call(IF, [is_after, self._cell(name, self.last + 1), inside])
        return pieces.call(IF, [is_before, self._cell(name, 0), not_before])

    def _found(self, name: str, period: Piece, earliest: int) -> Piece:
        """The cell of a computed period, or #N/A."""
        first, last = self._reached(name, earliest)
        if first.period > last.period:
            return NOT_AVAILABLE
        row, slot = self.addresses.row(name)
        cells, times = (self._span(row, each, first, last) for each in (slot, -1))
        return Piece(f"INDEX({cells},MATCH({period.text},{times},0))")

    def _reached(self, name: str, earliest: int) -> tuple[_End, _End]:
        """A recursion must not refer to its periods still to come, or Excel would find a circle."""
        first, last = _End(earliest, False), _End(self.last, False)
        step = self.renderer.steps.get(self.place.part)
        if step is None or Part(name) not in step.parts:
            return first, last
        is_known = step.parts.index(Part(name)) < step.parts.index(self.place.part)
        nearest = _End(self.now if is_known else self.now - step.direction, True)
        return (first, nearest) if step.direction > 0 else (nearest, last)

    def _range(self, node: Range, first: Piece, last: Piece) -> Piece:
        earliest = 0 if node.from_time_0 else 1
        start, stop = (self._end(end) for end in node.arguments)
        row, slot = self.addresses.row(node.name)
        if start and stop:
            if stop.period < start.period:
                return NOT_AVAILABLE._replace(empty_if=ALWAYS)
            is_inside = earliest <= start.period and stop.period <= self.last
            if not is_inside:
                return NOT_AVAILABLE._replace(may_be_outside=True)
            return Piece(self._span(row, slot, start, stop))
        ends = [self._found(node.name, end, earliest) for end in (first, last)]
        empty_if = pieces.call(OPERATORS["<"], [last, first]).text
        text = NOT_AVAILABLE.text if NOT_AVAILABLE in ends else f"{ends[0].text}:{ends[1].text}"
        return Piece(text, empty_if=empty_if, may_be_outside=True)

    def _end(self, node: Node) -> _End | None:
        if isinstance(node, Number | Last):
            return _End(int(node.value) if isinstance(node, Number) else self.last, False)
        shift = shift_of(node)
        return None if shift is None else _End(self.now + shift, self._is_body)

    def _span(self, row: Timeline, slot: int, first: _End, last: _End) -> str:
        """An end that stays where it is has dollar signs, as if the formula had been copied."""

        def address(end: _End, seen_from: Page) -> str:
            if end.moves and end.period >= 1:
                return self._moving(
                    self.addresses.along(row, slot, seen_from), end.period - self.now
                )
            return row.page.cell(*row.position(slot, end.period), seen_from, (True, True))

        return f"{address(first, self.place.page)}:{address(last, row.page)}"
