"""What the author calls a cell or a series: a defined name, or the words beside or above it."""

import re
from bisect import bisect_left
from functools import cached_property

from profitframe.excel.source.address import Box, Cell
from profitframe.excel.source.book import SourceBook
from profitframe.excel.source.syntax import Area
from profitframe.spreadsheet.runs import Lane, Strip, by_lane

_UNIT = re.compile(
    r"[(\[]?([%£$€¥₹#=:x-]+|[£$€]? ?'?000s?|[£$€](/\w+|[mk])|% ?p\.?a\.?|p\.?a\.?|usd|gbp|eur|inr"
    r"|years|yrs|months|flag|[\d.,]+|1/0|true/false)[)\]]?",
    re.IGNORECASE,
)
_LONGEST = 90
_MOST_HEADINGS = 3
_FARTHEST = 8


class Labels:
    def __init__(self, book: SourceBook) -> None:
        self.book = book

    @cached_property
    def _words(self) -> dict[Cell, str]:
        """Text that could be a label. A merged cell has it in each place that it covers."""
        words = {}
        for cell, value in self.book.values.items():
            if isinstance(value, str):
                text = " ".join(value.split()).strip(" :=")
                if text and len(text) <= _LONGEST and not _UNIT.fullmatch(text):
                    words[cell] = text
        for box in self.book.merged:
            if box.first in words and box.height * box.width <= 200:
                words |= dict.fromkeys(box.cells(), words[box.first])
        return words

    @cached_property
    def _lanes(self) -> dict[Lane, list[int]]:
        return by_lane(self._words, is_down=True) | by_lane(self._words, is_down=False)

    @cached_property
    def _defined(self) -> dict[Box, str]:
        found: dict[Box, str] = {}
        for (_, key), node in self.book.names.items():
            if isinstance(node, Area) and node.top.is_fixed and node.left.is_fixed:
                found.setdefault(node.at(Cell("", 1, 1)), self.book.spellings[key])
        for table in self.book.tables.values():
            found.setdefault(table.box, table.name)
        return found

    def defined_name(self, box: Box) -> str:
        """The name of just these cells, or of a range that is not much more than they are."""
        if box in self._defined or box.first == box.last:
            return self._defined.get(box, "")
        for named, name in self._defined.items():
            is_near = named.height * named.width < 2 * box.height * box.width
            if is_near and named.holds(box.first) and named.holds(box.last):
                return name
        return ""

    def words(self, cell: Cell) -> str:
        return self._words.get(cell, "")

    def of_strip(self, strip: Strip) -> list[str]:
        """The headings of a series, the nearest first."""
        positions = self._lanes.get(strip.lane, [])
        found: list[str] = []
        previous = None
        for position in reversed(positions[: bisect_left(positions, strip.first)]):
            cell = strip.lane.cell(position)
            if previous is not None and (previous - position > 2 or len(found) == _MOST_HEADINGS):
                break
            if cell in self.book.formulas and self._is_one_of_many(cell, strip.lane):
                continue
            previous = position
            if self._words[cell] not in found:
                found.append(self._words[cell])
        return found

    def _is_one_of_many(self, cell: Cell, lane: Lane) -> bool:
        form, position = self.book.formulas[cell], lane.position(cell)
        return any(self.book.formulas.get(lane.cell(position + step)) is form for step in (-1, 1))

    def beside(self, cell: Cell) -> tuple[str, int]:
        """The nearest words to the left, and how many figures lie between."""
        return self._nearest(cell, is_down=False)

    def above(self, cell: Cell) -> tuple[str, int]:
        return self._nearest(cell, is_down=True)

    def _nearest(self, cell: Cell, is_down: bool) -> tuple[str, int]:
        lane = Lane.through(cell, is_down)
        positions, own = self._lanes.get(lane, []), lane.position(cell)
        index = bisect_left(positions, own)
        if not index:
            return "", 0
        found = positions[index - 1]
        between = range(max(found + 1, own - 4 * _FARTHEST), own)
        figures = sum(isinstance(self.book.values.get(lane.cell(p)), float) for p in between)
        return self._words[lane.cell(found)], figures

    def of_cell(self, cell: Cell) -> list[str]:
        """What a figure by itself is called, the likeliest first."""
        (left, figures_left), (up, figures_up) = self.beside(cell), self.above(cell)
        if not left or not up:
            return [left or up] if left or up else []
        is_under_heading = bool(self.words(cell.moved(-1, 0)))
        is_beside_label = bool(self.words(cell.moved(0, -1)))
        if is_under_heading and is_beside_label:
            # In a list, the text above is the entry before. In a record, the text beside is.
            heads_a_record = self.words(cell.moved(-1, -1)) and self._is_data(cell.moved(0, -1))
            return [up, left] if heads_a_record else [left, up]
        if is_beside_label or (not figures_left and not is_under_heading):
            return [left, up]
        if is_under_heading and not figures_left:
            return [left, up] if self._is_in_list(cell) else [up, left]
        return [up, left] if is_under_heading or figures_up or figures_left else [left, up]

    def _is_data(self, cell: Cell) -> bool:
        """Whether some text has a figure just before it, as a label seldom has."""
        return isinstance(self.book.values.get(cell.moved(0, -1)), float)

    def _is_in_list(self, cell: Cell) -> bool:
        below, above = self.beside(cell.moved(1, 0)), self.beside(cell.moved(-1, 0))
        return bool(below[0] or above[0])

    def label(self, cell: Cell) -> str:
        """One label for a cell, which is its address if nothing else will do."""
        found = self.of_cell(cell)
        return found[0] if found else self.defined_name(Box.between(cell, cell)) or str(cell)
