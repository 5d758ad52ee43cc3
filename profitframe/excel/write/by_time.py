"""The sheets of inputs that vary: By year and By period."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from profitframe.contents import Contents
from profitframe.engine.inputs import Numbers, Spacing
from profitframe.excel.write import styles
from profitframe.excel.write.input_cells import (
    YOUR_NOTES,
    Block,
    as_cell,
    label_of,
    note_on,
    validate,
    value_style,
)
from profitframe.excel.write.page import TOP, Page
from profitframe.excel.write.timeline import LONGEST_ACROSS
from profitframe.formula.text import FIRST_TEXT

_BESIDE = {"Unit": 10, "Label": 26, "Note": 40, YOUR_NOTES: 28}
_WORDS = styles.INDENTED | styles.WRAPPED


class Series(NamedTuple):
    """Where an input's values are."""

    first: tuple[int, int]
    last: tuple[int, int]


class ByTime:
    def __init__(
        self, page: Page, contents: Contents, spacing: Spacing, values: Mapping[str, Numbers]
    ) -> None:
        self.page, self.case, self.notes = page, contents.case, contents.annotations.notes
        self.spacing, self.values = spacing, values
        # The last heading can say that values carry on only if all of them do.
        limits = [len(value.values) for value in values.values() if not value.carries_on]
        self.carries_on = not limits
        self.length = min(limits or [max((len(v.values) for v in values.values()), default=5)])
        self.down = self.length > LONGEST_ACROSS or spacing is Spacing.BY_PERIOD
        self.series: dict[str, Series] = {}

    def write(self) -> Block:
        self._write_times()
        grid: list[list[object]] = []
        for slot, (name, value) in enumerate(self.values.items(), 1):
            last = len(value.values) - 1
            grid.append([value.typed(min(step, last)) for step in range(self.length)])
            self._write_input(slot, name, grid[-1])
        self.page.freeze(TOP + 1, 1)
        if self.down:
            widths = [max(len(name) + 4, 22) for name in self.values]
            self.page.widths(10, *widths)
            self.page.fit_for_print(TOP + 1 + self.length, 10, sum(widths))
            grid = [list(row) for row in zip(*grid, strict=True)]
        else:
            self._write_words()
        return Block(self.page, TOP + 1, 1, grid)

    def _at(self, slot: int, step: int) -> tuple[int, int]:
        return (TOP + step, slot) if self.down else (TOP + slot, step)

    def _write_times(self) -> None:
        self.page.put(TOP, 0, self.spacing.value.title(), styles.HEADER)
        style = (styles.BOLD if self.down else styles.HEADER) | styles.BESIDE_FIGURES
        for step in range(1, self.length + 1):
            is_open = self.carries_on and step == self.length
            self.page.put(*self._at(0, step), f"{step}+" if is_open else step, style)

    def _write_input(self, slot: int, name: str, figures: list[object]) -> None:
        spec = self.case.spec(name)
        self.page.put(*self._at(slot, 0), name, styles.HEADER | styles.RIGHT if self.down else {})
        style = value_style(spec, self.values[name]) | styles.INPUT
        for step, figure in enumerate(figures, 1):
            self.page.put(*self._at(slot, step), as_cell(figure), style)
        self.series[name] = Series(self._at(slot, 1), self._at(slot, self.length))
        if self.spacing is Spacing.BY_YEAR:
            validate(self.page, spec, *self.series[name])
        if self.down:
            self.page.put(TOP - 1, slot, label_of(spec), styles.QUIET | styles.RIGHT)

    def _write_words(self) -> None:
        widths = dict(_BESIDE)
        if self.notes.keys().isdisjoint(self.values):
            del widths[YOUR_NOTES]
        left = self.length + 1
        self.page.put_row(TOP, widths, styles.HEADER | styles.INDENTED, left)
        for row, name in enumerate(self.values, TOP + 1):
            spec = self.case.spec(name)
            words = spec.unit.label, label_of(spec), note_on(spec), self.notes.get(name, "")
            looks = styles.QUIET, styles.PLAIN, styles.QUIET, styles.INPUT
            for column, text, style in zip(
                range(left, left + len(widths)), words, looks, strict=False
            ):
                self.page.put(row, column, text, style | _WORDS)
            self.page.fit_height(row, zip(words, widths.values(), strict=False))
        sizes = np.abs(np.concatenate([[0], *(v.values[:, 0] for v in self.values.values())]))
        largest = sizes[sizes < FIRST_TEXT].max()
        figures = [max(styles.width_for(largest, 2), 10)] * self.length
        self.page.widths(26, *figures, *widths.values())
        self.page.fit_for_print(TOP + 2 * len(self.values), 26, sum([*figures, *widths.values()]))
