"""Which sheets of lines a result has, where each line goes on them, and how its figures look."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from profitframe.analysis.projection import Projection, ShownRow
from profitframe.engine.assembly import FOLLOWERS
from profitframe.engine.lines import Kind, Line, Table
from profitframe.excel.sheet_names import WORKINGS
from profitframe.excel.write import styles
from profitframe.excel.write.page import Book, Page
from profitframe.excel.write.styles import Style
from profitframe.excel.write.timeline import Timeline, runs_down, years_run_down
from profitframe.formula.functions import Array
from profitframe.formula.parser import is_working
from profitframe.formula.text import FIRST_TEXT

_MOST_ROLLED_UP = 12


class Slot(NamedTuple):
    """A line's row on a sheet, or its column where time runs down."""

    timeline: Timeline
    position: int
    line: Line


def line_style(line: Line, values: Array, decimals: int, timeline: Timeline) -> Style:
    """The format of a line's figures, for which it makes room. `decimals` is for amounts."""
    figures = values[np.abs(values) < FIRST_TEXT]
    largest = float(np.abs(figures).max(initial=0))
    display = line.quantity.display
    if display == "percent":
        decimals = styles.percent_decimals(figures)
        timeline.make_room(largest * 1000, decimals)  # a digit more, for the sign %
        return styles.number_style(display, decimals)
    if display == "whole" or (display == "number" and not (figures % 1).any()):
        decimals = 0
    elif display == "number" and largest >= 100:
        decimals = 2
    elif display != "amount":
        decimals = min(max(styles.decimals_for_digits([largest], 4), 6), 10)
    timeline.make_room(largest, decimals)
    return styles.number_style("whole" if display == "whole" else "amount", decimals)


def lay_out(timeline: Timeline, rows: Sequence[ShownRow]) -> list[tuple[int, Line]]:
    """Labels and headings. Gives the position of each line."""
    slots = []
    in_subsections = False
    previous = None
    for row in rows:
        if row.line:
            style = styles.RULED if row.line.ruled and not timeline.down else styles.PLAIN
            slots.append((timeline.add_line(row.name, row.label, style), row.line))
        else:
            # A heading straight after another opens subsections, which last until the next total.
            if previous and not previous.line:
                in_subsections = True
            elif previous and previous.line and previous.line.ruled:
                in_subsections = False
            timeline.add_heading(row.name, row.label, minor=in_subsections)
        previous = row
    return slots


class Layout:
    """Lines are all placed before any is filled, since a formula can refer to any sheet."""

    def __init__(self, book: Book, projection: Projection) -> None:
        self.book, self.projection = book, projection
        self.case, self.model = projection.case, projection.model
        self.slots: list[Slot] = []
        """Every showing of a line by period."""
        self.homes: dict[str, tuple[Timeline, int]] = {}
        """The showing that holds each line's formulas. Any other links to it."""
        self.yearly_slots: list[Slot] = []
        rolled = [table for table in self.model.tables if self._can_roll_up(table)]
        for table in rolled:
            self._place_by_year(table)
        for table in self.model.tables:
            self._place_by_period(table, has_roll_up=table in rolled)

    def place_workings(self, lines: Sequence[Line]) -> None:
        """Lines that no table shows."""
        if not lines:
            return
        page = self.workings_page(WORKINGS, "What the checks and sums need, period by period")
        timeline = self._by_period(page)
        for line in lines:
            if is_working(line.name):
                position = timeline.add_line("", f"{line.label}: {line.formula}")
            else:
                position = timeline.add_line(line.name, line.label)
            self.homes[line.name] = timeline, position
            self.slots.append(Slot(timeline, position, line))

    def workings_page(self, title: str, caption: str) -> Page:
        page = self.book.page(title, caption=caption)
        page.hide()
        return page

    def fill(self, slot: Slot, cells: Iterable[tuple[int, object]], values: Array) -> None:
        """`cells` are by time, and `values` decide how many decimals they show."""
        timeline, position, line = slot
        if line.name not in self.model.items:
            line = Line(line.name, line.formula, kind=Kind.NUMBER)
        is_by_year = len(timeline.times) <= self.case.term + 1
        decimals = self.case.product.decimals if is_by_year else 2
        style = line_style(line, values, decimals, timeline)
        if line.ruled:
            style |= styles.BOLD if timeline.down else styles.RULED
        timeline.fill(position, cells, style)

    def finish(self) -> None:
        for timeline in dict.fromkeys(slot.timeline for slot in self.slots + self.yearly_slots):
            timeline.finish()

    def _can_roll_up(self, table: Table) -> bool:
        if not 1 < self.case.periods_per_year <= _MOST_ROLLED_UP:
            return False
        rows = self._rows_by_year(table)
        return any(row.line and row.line.quantity is not Kind.WHOLE for row in rows)

    def _rows_by_year(self, table: Table) -> list[ShownRow]:
        rows = self.projection.rows(table, by_year=True)
        return [row for row in rows if row.name not in self.case.program.textual]

    def _place_by_year(self, table: Table) -> None:
        caption = f"{table.caption}. Periods are rolled up by year, with no weighting."
        page = self._table_page(table, table.title, caption)
        years = range(self.model.first_period, self.case.term + 1)
        timeline = Timeline(page, years, "year", years_run_down(self.case))
        for position, line in lay_out(timeline, self._rows_by_year(table)):
            self.yearly_slots.append(Slot(timeline, position, line))

    def _place_by_period(self, table: Table, has_roll_up: bool) -> None:
        title = f"{table.title} by period" if has_roll_up else table.title
        timeline = self._by_period(self._table_page(table, title, table.caption))
        defined = {row.name for row in table.rows if isinstance(row, Line)}
        for position, line in lay_out(timeline, self.projection.rows(table)):
            self.slots.append(Slot(timeline, position, line))
            if line.name in defined:
                self.homes[line.name] = timeline, position

    def _table_page(self, table: Table, title: str, caption: str) -> Page:
        if table.title in (*self.case.product.workings, FOLLOWERS):
            return self.workings_page(title, caption)
        return self.book.page(title, caption=caption)

    def _by_period(self, page: Page) -> Timeline:
        return Timeline(page, self.projection.periods, self.case.period_name, runs_down(self.case))
