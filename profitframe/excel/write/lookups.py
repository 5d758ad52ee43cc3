"""A look-up table on a sheet of its own, and the Excel formula that reads it."""

from collections.abc import Sequence
from itertools import product
from math import isnan, prod

from profitframe.engine.lookup import Axis, LookupTable, place_of
from profitframe.excel.read.block import NO_VALUE
from profitframe.excel.read.table_keys import KEY_MARK, TEXT_MARK, is_band_heading, reads_as_text
from profitframe.excel.write import styles
from profitframe.excel.write.page import TOP, Book, Column
from profitframe.formula.render import number_text
from profitframe.formula.text import FIRST_TEXT, quoted, text_code
from profitframe.formula.tree import Node, Number, Quoted

_BEYOND_ALL = "9E+307"
_WILDCARDS = "~*?"


class LookupSheet:
    """Every combination of keys has a row, so a row is found by one MATCH for each key."""

    def __init__(self, book: Book, name: str, table: LookupTable) -> None:
        self.table = table
        *self._keys, self._columns = table.axes
        self.page = book.page(name, title=table.title)
        self.rows = self._rows()
        figures = styles.significant_style(table.values[table.values < FIRST_TEXT]) | styles.INPUT
        columns = [Column(heading, 14, styles.RIGHT) for heading in self._key_headings()]
        columns += [
            Column(heading, 12, figures | styles.RIGHT) for heading in self._column_headings()
        ]
        self.page.table(TOP, columns, self.rows)
        self.page.freeze(TOP + 1, len(self._keys))
        self.page.portrait()

        corner = TOP + len(self.rows), len(columns) - 1
        self._values = book.define(name, self.page.block((TOP + 1, len(self._keys)), corner))
        self._key_cells = []
        for position, axis in enumerate(self._keys):
            last = TOP + self._rows_per_key(position) * len(axis.keys)
            label = "rows" if len(self._keys) == 1 else axis.heading.lower()
            cells = self.page.block((TOP + 1, position), (last, position))
            self._key_cells.append(book.define(f"{name}_{label}", cells))

    def _rows_per_key(self, position: int) -> int:
        return prod(len(axis.keys) for axis in self._keys[position + 1 :])

    def _typed(self, value: float) -> float | str:
        return NO_VALUE if isnan(value) else self.table.words.get(value, value)

    def _rows(self) -> list[list[object]]:
        """Numbers rise, and texts follow in the order in which they were first met."""
        rank = {code: place for place, code in enumerate(self.table.words)}
        orders = [
            sorted(range(len(axis.keys)), key=[rank.get(key, -1) for key in axis.keys].__getitem__)
            for axis in self._keys
        ]
        grid = self.table.values.reshape([len(axis.keys) for axis in self.table.axes])
        rows: list[list[object]] = []
        for places in product(*orders):
            keys = [axis.keys[place] for axis, place in zip(self._keys, places, strict=True)]
            rows.append([self._typed(value) for value in (*keys, *grid[places].tolist())])
        return rows

    def _key_headings(self) -> list[str]:
        """With whatever the reader needs to take each key as it is."""
        headings = []
        for axis in self._keys:
            heading = axis.heading
            if (axis.banded or axis.carries_on) and not is_band_heading(heading):
                heading += " from"
            texts = [self.table.words[key] for key in axis.keys if key in self.table.words]
            is_plain = not texts or (
                len(texts) == len(axis.keys) and all(map(reads_as_text, texts))
            )
            if len(self._keys) > 1 or not is_plain:
                heading += f" {KEY_MARK}"
            headings.append(heading)
        return headings

    def _column_headings(self) -> list[str]:
        columns = self._columns
        headings = list(self.table.column_headings) or [number_text(key) for key in columns.keys]
        if not self.table.column_headings:
            if len(headings) == 1:
                headings = ["Rate"]
            elif columns.banded:
                headings = [f"from {heading}" for heading in headings]
            elif columns.carries_on:
                headings[-1] += "+"
        for place, values in enumerate(self.table.values.T):
            if (values >= FIRST_TEXT).any() and (values < FIRST_TEXT).any():
                headings[place] += f" {TEXT_MARK}"
        return headings

    def formula(self, keys: Sequence[str], nodes: Sequence[Node], tells_errors_apart: bool) -> str:
        """A key that the table lacks is an error in Excel too; #N/A, if any formula could tell."""
        matches, surplus = [], -1
        for position, (axis, key) in enumerate(zip(self._keys, keys, strict=False)):
            is_band = axis.banded or axis.carries_on
            if any(set(self.table.words.get(each, "")) & set(_WILDCARDS) for each in axis.keys):
                key = _without_wildcards(key)
            matches.append(f"MATCH({key},{self._key_cells[position]},{int(is_band)})")
            # An exact match finds the first row with that key, and a band finds the last.
            surplus += self._rows_per_key(position) if is_band else 1
        row = "+".join(matches) + (f"-{surplus}" if surplus else "")
        column = "1"
        if len(keys) > len(self._keys):
            column = self._column(keys[-1], nodes[-1], tells_errors_apart)
        found = f"INDEX({self._values},{row},{column})"
        if not self.table.shape.has_gaps:
            return found
        if tells_errors_apart or self.table.shape.has_text:
            return f'IF({found}="{NO_VALUE}",NA(),{found})'
        return f"({found}+0)"  # arithmetic makes an error of the text in a gap

    def _column(self, key: str, node: Node, tells_errors_apart: bool) -> str:
        axis = self._columns
        if len(axis.keys) == 1 and not (axis.names and isinstance(node, Quoted)):
            return "1"
        if isinstance(node, Number | Quoted):
            is_text = isinstance(node, Quoted)
            wanted = text_code(node.text) if isinstance(node, Quoted) else node.value
            place = place_of(wanted, axis, is_text)
            return "NA()" if place is None else str(place + 1)
        if axis.is_consecutive and not axis.names and not tells_errors_apart:
            return _counted(key, axis)
        listed = _listed([number_text(each) for each in axis.keys])
        if axis.names:
            typed = zip(axis.names, self.table.column_headings, strict=True)
            names = _listed(
                [quoted(text) if name >= FIRST_TEXT else number_text(name) for name, text in typed]
            )
            return f"IFERROR(MATCH({key},{listed},0),MATCH({key},{names},0))"
        if axis.carries_on:
            return f"MATCH(MIN({key},{number_text(axis.keys[-1])}),{listed},0)"
        if axis.banded:  # LibreOffice 25.2 never finds the last band of such a list
            return f"MATCH({key},{_listed([*map(number_text, axis.keys), _BEYOND_ALL])},1)"
        return f"MATCH({key},{listed},0)"


def _without_wildcards(key: str) -> str:
    """To MATCH, the plan A* would be any that starts with A."""
    text = key
    for wildcard in _WILDCARDS:
        text = f'SUBSTITUTE({text},"{wildcard}","~{wildcard}")'
    return f"IF(ISTEXT({key}),{text},{key})"


def _counted(key: str, axis: Axis) -> str:
    first = int(axis.keys[0])
    place = key if first == 1 else f"({key}){1 - first:+}"
    column = f"IF(({key})<{first},NA(),{place})"
    return f"MIN({column},{len(axis.keys)})" if axis.carries_on or axis.banded else column


def _listed(items: Sequence[str]) -> str:
    return "{" + ",".join(items) + "}"
