"""What the author calls a cell or a series: a defined name, or the words beside or above it."""

import re
from bisect import bisect_left
from collections.abc import Set
from copy import copy
from functools import cached_property
from itertools import islice

from profitframe.contents.address import Box, Cell
from profitframe.excel.source.book import SourceBook
from profitframe.excel.source.syntax import Area, Call
from profitframe.spreadsheet.runs import Lane, Strip, by_lane

_UNIT = re.compile(
    r"[(\[]?([%£$€¥₹#=:-]+|[£$€]? ?'?000s?|[£$€](/\w+|[mk])|% ?p\.?a\.?|p\.?a\.?|usd|gbp|eur|inr"
    r"|[\d.,]+|1/0|true/false)[)\]]?",
    re.IGNORECASE,
)
_ERROR = re.compile(r"#[A-Z/0]+[!?]?")
_HEADS_UNITS = ("unit", "units", "uom")
_MADE_BY_ADD_INS = ("solver_", "_")
_LONGEST = 90
_MOST_HEADINGS = 3
_FARTHEST = 32


class Labels:
    def __init__(self, book: SourceBook) -> None:
        self.book = book
        self._data: Set[Cell] = frozenset()

    def without(self, data: Set[Cell]) -> "Labels":
        """The same, given that these cells hold values such as "Male", and name nothing."""
        _ = self._lanes, self._defined
        labels = copy(self)
        labels._data = data
        return labels

    @cached_property
    def _words(self) -> dict[Cell, str]:
        """Text that could be a label. A merged cell has it in each place that it covers."""
        words = {}
        for cell, value in self.book.values.items():
            if (
                isinstance(value, str)
                and not _ERROR.fullmatch(value)
                and not self._is_verdict(cell)
            ):
                text = " ".join(value.split()).strip(" :=")
                if text and len(text) <= _LONGEST and not _UNIT.fullmatch(text):
                    words[cell] = text
        for cell in _units(words):
            del words[cell]
        for box in self.book.merged:
            if box.first in words and box.height * box.width <= 200:
                words |= dict.fromkeys(box.cells(), words[box.first])
        return words

    def _is_verdict(self, cell: Cell) -> bool:
        """Such as the "OK" of a check."""
        form = self.book.formulas.get(cell)
        return form is not None and isinstance(form.tree, Call) and form.tree.name == "IF"

    @cached_property
    def _lanes(self) -> dict[Lane, list[int]]:
        return by_lane(self._words, is_down=True) | by_lane(self._words, is_down=False)

    @cached_property
    def _defined(self) -> dict[Box, str]:
        found: dict[Box, str] = {}
        for (_, key), node in self.book.names.items():
            is_fixed = isinstance(node, Area) and node.top.is_fixed and node.left.is_fixed
            if isinstance(node, Area) and is_fixed and not key.startswith(_MADE_BY_ADD_INS):
                found.setdefault(node.at(Cell("", 1, 1)), self.book.spellings[key])
        for table in self.book.tables.values():
            found.setdefault(table.box, table.name)
            found.setdefault(table.box._replace(top=table.box.top + table.header_rows), table.name)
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
        return "" if cell in self._data else self._words.get(cell, "")

    def _is_figure(self, cell: Cell) -> bool:
        return isinstance(self.book.values.get(cell), float) or cell in self._data

    def of_strip(self, strip: Strip) -> list[str]:
        """The headings of a series, the nearest first."""
        lane, positions = strip.lane, self._lanes.get(strip.lane, [])
        found: list[str] = []
        previous = strip.first
        for position in reversed(positions[: bisect_left(positions, strip.first)]):
            cell = lane.cell(position)
            if found and (previous - position > 2 or len(found) == _MOST_HEADINGS):
                break
            names_a_figure = lane.is_down and self._is_figure(cell.moved(0, 1))
            if names_a_figure and position < strip.first - 1 and not self._heads_figures(cell):
                continue
            if self.words(cell) and not self._is_one_of_many(cell, lane):
                previous = position
                found += [] if self._words[cell] in found else [self._words[cell]]
        return self._numbered(strip, found) or found or self._group(strip)

    def section(self, strip: Strip) -> list[str]:
        """The title of the group of series that it lies in, if there is one."""
        lane, positions = strip.lane, self._lanes.get(strip.lane, [])
        index = bisect_left(positions, strip.first)
        if not index:
            return []
        heading = lane.cell(positions[index - 1])
        if lane.is_down:
            starts = [heading.moved(-up, 1) for up in range(1, 6)]
            found = (self._nearest_cell(start, is_down=False) for start in starts)
            titles = [cell for cell in found if cell and self.book.is_blank(cell.moved(0, 1))]
        else:
            above = [heading.moved(-up, 0) for up in range(1, _FARTHEST)]
            rows = (Box(lane.sheet, cell.row, strip.first, cell.row, strip.last) for cell in above)
            empty = (c for c, row in zip(above, rows, strict=True) if not self.book.trimmed(row))
            found = (self._nearest_cell(cell.moved(0, 1), is_down=False) for cell in empty)
            titles = list(islice(filter(None, found), 1))
        return [self._words[cell] for cell in titles[:1]]

    def _heads_figures(self, cell: Cell) -> bool:
        return self._is_figure(cell.moved(1, 0))

    def _numbered(self, strip: Strip, headings: list[str]) -> list[str]:
        """A column that is headed by a number, such as a duration, under or without any words."""
        cell = strip.lane.cell(strip.first - 1)
        number = self.book.values.get(cell)
        if not strip.lane.is_down or not isinstance(number, float) or not number.is_integer():
            return []
        beside = [self.book.values.get(cell.moved(0, step)) for step in (-1, 1)]
        if beside[0] != number - 1 and beside[1] != number + 1:
            return []
        over = self.words(cell.moved(-1, 0)) if headings else ""
        return [f"{over or cell.sheet} {number:.0f}"]

    def _group(self, strip: Strip) -> list[str]:
        """With no heading of its own, that of the block of columns that it lies in."""
        if not strip.lane.is_down:
            return []
        heading, figures = self.beside(strip.lane.cell(strip.first - 1))
        return [heading] if heading and not figures else []

    def _is_one_of_many(self, cell: Cell, lane: Lane) -> bool:
        form, position = self.book.formulas.get(cell), lane.position(cell)
        others = (lane.cell(position + step) for step in (-1, 1))
        return form is not None and any(
            self.book.formulas.get(other) is form and other in self._words for other in others
        )

    def beside(self, cell: Cell) -> tuple[str, int]:
        """The nearest words to the left, and how many figures lie between."""
        return self._nearest(cell, is_down=False)

    def above(self, cell: Cell) -> tuple[str, int]:
        return self._nearest(cell, is_down=True)

    def _nearest(self, cell: Cell, is_down: bool) -> tuple[str, int]:
        lane, found = Lane.through(cell, is_down), self._nearest_cell(cell, is_down)
        if found is None:
            return "", 0
        own = lane.position(cell)
        between = range(max(lane.position(found) + 1, own - _FARTHEST), own)
        return self._words[found], sum(self._is_figure(lane.cell(p)) for p in between)

    def _nearest_cell(self, cell: Cell, is_down: bool) -> Cell | None:
        lane = Lane.through(cell, is_down)
        positions = self._lanes.get(lane, [])
        places = reversed(range(bisect_left(positions, lane.position(cell))))
        return next(filter(self.words, (lane.cell(positions[place]) for place in places)), None)

    def of_cell(self, cell: Cell) -> list[str]:
        """What a figure by itself is called, the likeliest first."""
        (left, figures_left), (up, figures_up) = self.beside(cell), self.above(cell)
        if not left or not up:
            return [left or up] if left or up else []
        is_under_heading = bool(self.words(cell.moved(-1, 0)))
        if self.words(cell.moved(0, -1)):
            # In a list, the text above is the entry before. In a record, the text beside is.
            is_in_record = is_under_heading and self._is_figure(cell.moved(0, -2))
            return [up, left] if is_in_record and self.words(cell.moved(-1, -1)) else [left, up]
        if figures_left:
            return [up, left] if is_under_heading or figures_up else [left, up]
        is_in_list = self.beside(cell.moved(1, 0))[0] or self.beside(cell.moved(-1, 0))[0]
        return [up, left] if is_under_heading and not is_in_list else [left, up]

    def label(self, cell: Cell) -> str:
        """One label for a cell, which is its address if nothing else will do."""
        found = self.of_cell(cell)
        return found[0] if found else self.defined_name(Box.between(cell, cell)) or str(cell)


def _units(words: dict[Cell, str]) -> list[Cell]:
    """Cells in a column of units, which lies between the labels and their figures."""
    found = []
    for lane, rows in by_lane(words, is_down=True).items():
        cells = [lane.cell(row) for row in rows]
        labelled = [c for c in cells if c.moved(0, -1) in words or c.moved(0, -2) in words]
        texts = [words[cell] for cell in labelled]
        is_headed = any(text.lower() in _HEADS_UNITS for text in texts)
        are_short = sum(map(len, texts)) <= 6 * len(texts)
        if is_headed or (len(texts) >= 6 and are_short and len(set(texts)) <= len(texts) / 2):
            found += [cell for cell in labelled if cell.moved(0, 1) not in words]
    return found
