"""The projection as working Excel formulas, written from the same trees that the engine ran."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from profitframe.analysis.projection import Projection, ShownRow, rolled_up
from profitframe.engine.lines import Kind, Line, Rule, Table
from profitframe.engine.schedule import Part, Span
from profitframe.excel.contents import WORKINGS
from profitframe.excel.write import styles
from profitframe.excel.write.inputs import InputSheets
from profitframe.excel.write.page import TOP, Book, Column, Live, Page
from profitframe.excel.write.styles import Style
from profitframe.excel.write.timeline import Timeline, runs_down
from profitframe.formula.functions import Array
from profitframe.formula.parser import is_working, parse
from profitframe.formula.render import leaf_text, to_excel
from profitframe.formula.tree import At, Formula, Leaf, Number, Period, Ref, Total

_MOST_ROLLED_UP = 12


def line_style(line: Line, values: Array, decimals: int, timeline: Timeline) -> Style:
    display = line.quantity.display
    largest = float(np.nan_to_num(np.abs(values)).max())
    if display == "percent":
        decimals = 2 if largest >= 0.002 or not largest else 4
    elif display == "number" and (largest >= 100 or not np.nan_to_num(values % 1).any()):
        display, decimals = "amount", 2 if np.nan_to_num(values % 1).any() else 0
    scale = 1000 if display == "percent" else 1
    timeline.make_room(largest * scale, 6 if display in ("factor", "number") else decimals)
    return styles.number_style(display, decimals)


def lay_out(timeline: Timeline, rows: Sequence[ShownRow]) -> list[tuple[int, Line]]:
    """Labels and headings. Gives the slot of each line."""
    slots, section = [], ""
    for position, row in enumerate(rows):
        if row.line:
            style = styles.RULED if row.line.ruled and not timeline.down else styles.PLAIN
            slots.append((timeline.add_line(row.name, row.label, style), row.line))
        else:
            # A heading straight after another opens subsections, which last until the next total.
            follows_heading = position > 0 and not rows[position - 1].line
            after_total = position > 0 and getattr(rows[position - 1].line, "ruled", False)
            section = "minor" if follows_heading else "" if after_total else section
            timeline.add_heading(row.name, row.label, minor=bool(section))
    return slots


class LiveTables:
    """Cells are placed first and filled afterwards, since a formula can refer to any sheet."""

    def __init__(self, book: Book, projection: Projection, inputs: InputSheets) -> None:
        self.book, self.projection, self.inputs = book, projection, inputs
        self.case, self.model = projection.case, projection.model
        self.homes: dict[str, tuple[Timeline, int]] = {}
        self.yearly: dict[str, tuple[Timeline, int]] = {}
        self._ends: dict[Part, str] = {}
        self._rows: list[tuple[Timeline, int, Line]] = []
        self._yearly_rows: list[tuple[Timeline, int, Line]] = []
        rolled = [table for table in self.model.tables if self._place_yearly(table)]
        for table in self.model.tables:
            title = f"{table.title} by period" if table in rolled else table.title
            timeline = self._timeline(title, table.caption)
            for slot, line in lay_out(timeline, projection.rows(table)):
                self._rows.append((timeline, slot, line))
                if line in table.rows:
                    self.homes[line.name] = timeline, slot

    def _timeline(self, title: str, caption: str) -> Timeline:
        page = self.book.page(title, caption=caption)
        return Timeline(page, self.projection.periods, self.case.period_name, runs_down(self.case))

    def _place_yearly(self, table: Table) -> bool:
        rows = self.projection.rows(table, by_year=True)
        has_figures = any(row.line and row.line.quantity is not Kind.WHOLE for row in rows)
        if not has_figures or not 1 < self.case.periods_per_year <= _MOST_ROLLED_UP:
            return False
        page = self.book.page(
            table.title, caption=f"{table.caption}. Periods are rolled up by year."
        )
        timeline = Timeline(page, range(self.model.first_period, self.case.term + 1), "year", False)
        for slot, line in lay_out(timeline, rows):
            self._yearly_rows.append((timeline, slot, line))
            self.yearly[line.name] = timeline, slot
        return True

    def write(self) -> None:
        self._place_workings()
        for timeline, slot, line in self._rows:
            self._fill(timeline, slot, line)
        for timeline, slot, line in self._yearly_rows:
            self._fill_yearly(timeline, slot, line)
        for timeline in dict.fromkeys(row[0] for row in (*self._rows, *self._yearly_rows)):
            timeline.finish()

    def _place_workings(self) -> None:
        hidden = [line for name, line in self.model.lines.items() if name not in self.model.items]
        if hidden:
            timeline = self._timeline(WORKINGS, "What the checks and sums need, period by period")
            for line in hidden:
                name = "" if is_working(line.name) else line.name
                slot = timeline.add_line(
                    name, line.label if name else f"{line.label}: {line.formula}"
                )
                self.homes[line.name] = timeline, slot
                self._rows.append((timeline, slot, line))
        ends = [
            part
            for part, formula in self.model.formulas.items()
            if part.span is not Span.BODY and not isinstance(formula.root, Number)
            if part.span is Span.CLOSING or self.model.first_period
        ]
        if ends:
            page = self.book.page("Opening and closing", caption="Values outside the projection")
            self._ends = {
                part: page.cell(TOP + row, 1, fixed=(True, True))
                for row, part in enumerate(ends, 1)
            }
            times = {Span.OPENING: 0, Span.CLOSING: self.case.periods + 1}
            rows = [(str(part), self._live(part, times[part.span], page, None)) for part in ends]
            page.table(
                TOP, [Column("Line", 40), Column("Value", 22, styles.number_style("number"))], rows
            )

    def _fill(self, timeline: Timeline, slot: int, line: Line) -> None:
        name, values = line.name, self.projection.series(line.name)
        is_home = self.homes[name] == (timeline, slot)
        cells: list[tuple[int, object]] = []
        for period in timeline.times:
            if not self.has_cell(name, period):
                cells.append((period, None))
            elif is_home:
                part = Part(name, Span.BODY if period else Span.OPENING)
                cells.append((period, self._live(part, period, timeline.page, timeline)))
            else:
                cells.append((period, Live(self.cell(name, period, timeline.page), values[period])))
        timeline.fill(slot, cells, self._style(line, values, timeline))

    def _style(self, line: Line, values: Array, timeline: Timeline) -> Style:
        if line.name not in self.model.items:
            line = Line(line.name, line.formula, kind=Kind.NUMBER)
        decimals = self.case.product.decimals if not timeline.down else 2
        ruled = (styles.BOLD if timeline.down else styles.RULED) if line.ruled else styles.PLAIN
        return line_style(line, values, decimals, timeline) | ruled

    def _fill_yearly(self, timeline: Timeline, slot: int, line: Line) -> None:
        per_year, rule = self.case.periods_per_year, line.quantity.roll_up
        values = rolled_up(self.projection.series(line.name), rule, per_year)
        home, home_slot = self.homes[line.name]
        cells: list[tuple[int, object]] = []
        for year in timeline.times:
            periods = range((year - 1) * per_year + 1, year * per_year + 1) if year else range(1)
            each = [self.cell(line.name, period) for period in periods]
            formula = each[0] if rule == "first" else each[-1]
            if year and rule == "sum":
                formula = f"SUM({home.span(home_slot, periods[0], periods[-1])})"
            elif year and rule == "compound":
                formula = "*".join(f"(1+{cell})" for cell in each) + "-1"
            elif year and rule == "decrement":
                formula = "1-" + "*".join(f"(1-{cell})" for cell in each)
            cells.append(
                (year, Live(formula, values[year]) if self.has_cell(line.name, year) else None)
            )
        timeline.fill(slot, cells, self._style(line, values, timeline))

    def has_cell(self, name: str, period: int) -> bool:
        if not period:
            return self.model.has_opening(name)
        return period == 1 or not self._is_single_figure(name)

    def _is_single_figure(self, name: str) -> bool:
        return name in self.model.summaries and name != self.model.earnings

    def cell(self, name: str, period: int, seen_from: Page | None = None) -> str:
        """Where a line or an input is in a period; or a constant, if it has no cell there."""
        if 1 <= period <= self.case.periods:
            if name not in self.homes:
                return self.inputs.cell(name, period)
            timeline, slot = self.homes[name]
            return timeline.cell(slot, 1 if self._is_single_figure(name) else period, seen_from)
        part = Part(name, Span.OPENING if period < 1 else Span.CLOSING)
        if part not in self.model.formulas:
            return "0"
        if period < 1 and not self.model.first_period:
            timeline, slot = self.homes[name]
            return timeline.cell(slot, 0, seen_from)
        root = self.model.formulas[part].root
        return leaf_text(root).upper() if isinstance(root, Number) else self._ends[part]

    def span(self, name: str, first: int = 1, seen_from: Page | None = None) -> str:
        timeline, slot = self.homes[name]
        last = 1 if self._is_single_figure(name) else self.case.periods
        return timeline.span(slot, first, last, seen_from)

    def _live(self, part: Part, period: int, page: Page, timeline: Timeline | None) -> Live:
        line = self.model.lines[part.name]
        formula: Formula = self.model.formulas[part]
        if isinstance(line, Rule):
            formula = parse(line.formula, self.model.items)  # the condition itself
        tables = self.case.data.tables
        text = to_excel(
            formula,
            partial(self._leaf, period, page, timeline),
            lambda table, arguments: self.inputs.lookups[tables[table]].formula(arguments),
        )
        return Live(text, self.projection.evaluation.at(part.name, period).item() + 0.0)

    def _leaf(self, period: int, page: Page, timeline: Timeline | None, leaf: Leaf) -> str:
        match leaf:
            case Number():
                return leaf_text(leaf).upper()
            case Period():
                return timeline.cell(-1, period, page) if timeline else str(period)
            case Ref(name, 0) if name not in self.homes:
                return self.cell(name, min(max(period, 1), self.case.periods))
            case Ref(name, shift):
                return self.cell(name, period + shift, page)
            case At(name, fixed):
                return self.cell(name, fixed, page)
            case Total(name) if self._is_single_figure(name):
                return f"({self.case.periods}*{self.cell(name, 1, page)})"
            case Total(name):
                return f"SUM({self.span(name, 1, page)})"
