"""The sheet that runs from premium to profit signature, and adds up across and down."""

from collections.abc import Sequence

import numpy as np

from profitframe.analysis.projection import rolled_up
from profitframe.analysis.statement import NIL, OTHER, Item, Statement, Term
from profitframe.engine.schedule import Span
from profitframe.excel.sheet_names import PROFIT_SIGNATURE
from profitframe.excel.write import styles
from profitframe.excel.write.live import LiveTables
from profitframe.excel.write.page import LINE_HEIGHT, TOP, Book, Live, lines_needed
from profitframe.excel.write.roll_ups import periods_of
from profitframe.excel.write.styles import Style
from profitframe.formula.functions import Array

_YEARS_ON_A_PAGE = 40
_ROW_HEIGHT = 18
_SUBTOTAL = styles.BOLD | {"bg_color": styles.PALE}


class StatementSheet:
    """Its place among the sheets is taken at once, and it is written when the tables have been."""

    def __init__(self, book: Book, statement: Statement) -> None:
        self.statement, self.projection = statement, statement.projection
        self.years = range(self.projection.model.first_period, self.projection.case.term + 1)
        per_policy = ", per policy issued" if statement.weight else ""
        caption = f"Income and (outgo) in each year{per_policy}. Shaded columns are running totals."
        self.page = book.page(PROFIT_SIGNATURE, caption=caption)
        self.total_row = TOP + 1 + len(self.years)
        self._columns = 0
        self._heading_lines = 1
        self.amounts = self.grand_total = ""
        """The cells of all the amounts, and that of the signature's total."""
        self.largest = 0.0

    def write(self, tables: LiveTables) -> None:
        self.tables = tables
        self._add("Year", list(self.years), styles.BOLD | styles.LEFT, 5)
        self.page.put(TOP, 0, "Year", styles.HEADER)
        self.page.put(self.total_row, 0, "Total", styles.RULED)
        self._add_weights()
        so_far = np.zeros(self.projection.case.term + 1)
        first = leftmost = self._columns
        for item in [*self.statement.items, Item(PROFIT_SIGNATURE)]:
            if item.terms:
                values = self.statement.by_year(item.terms)
                so_far = so_far + values
                formulas = [self._sum_of(item.terms, year) for year in self.years]
                self._add_amounts(item.label, formulas, values, styles.PLAIN)
            else:
                formulas = [self._across(first, year) for year in self.years]
                first = self._columns
                self._add_amounts(item.label, formulas, so_far, _SUBTOTAL)
        self.amounts = self.page.block((TOP + 1, leftmost), (self.total_row - 1, first))
        self.grand_total = self.page.cell(self.total_row, first)
        self._add_cumulative()
        self._add_footnotes()
        self.page.sheet.set_row(TOP, LINE_HEIGHT * self._heading_lines + 4)
        self.page.freeze(TOP + 1, 1)
        if len(self.years) <= _YEARS_ON_A_PAGE:
            self.page.sheet.fit_to_pages(1, 1)
        self.page.sheet.set_default_row(_ROW_HEIGHT)

    def _row(self, year: int) -> int:
        return TOP + 1 + year - self.years.start

    def _add(self, heading: str, cells: Sequence[object], style: Style, width: float) -> None:
        width = max(width, *(len(word) * 0.85 + 0.5 for word in heading.split()))
        self.page.put(TOP, self._columns, heading, styles.COLUMN_HEADER)
        self.page.put_column(TOP + 1, self._columns, cells, style)
        self.page.put(self.total_row, self._columns, None, styles.RULED)
        self.page.widths(width, left=self._columns)
        self._heading_lines = max(self._heading_lines, lines_needed(heading, width - 1))
        self._columns += 1

    def _add_amounts(self, heading: str, formulas: list[str], values: Array, style: Style) -> None:
        shown = values[self.years.start :]
        column = self._columns
        self.largest = max(self.largest, np.abs(shown).max())
        cells = [Live(f, value) if f else None for f, value in zip(formulas, shown, strict=True)]
        largest = max(np.abs(shown).max(), abs(shown.sum()))
        figures = style | styles.number_style("amount")
        self._add(heading, cells, figures, styles.width_for(largest, 2))
        above = self.page.block((TOP + 1, column), (self.total_row - 1, column), self.page)
        total = Live(f"SUM({above})", shown.sum())
        if style is not _SUBTOTAL:
            # Reserves are all released in the end, and their total should not show as (0.00).
            total = Live(f"ROUND({total.formula},8)", round(shown.sum(), 8) + 0.0)
        self.page.put(self.total_row, column, total, figures | styles.RULED)

    def _add_weights(self) -> None:
        if not (weight := self.statement.weight):
            return
        per_year, weights = self.projection.case.periods_per_year, self.statement.weights()
        cells: list[Live | None] = [] if self.years.start else [None]
        for period in range(1, len(weights) + 1, per_year):
            cell = self.tables.cell(weight.name, period + weight.shift)
            cells.append(Live(cell, weights[period - 1]))
        label = self.projection.model.items[weight.name].label or weight.name
        heading = "In force at the start" if weight.shift else label
        self._add(heading, cells, styles.number_style("factor") | styles.QUIET, 9)

    def _add_cumulative(self) -> None:
        if not (npv := self.projection.model.measures.get("npv")):
            return
        per_year = self.projection.case.periods_per_year
        values = rolled_up(self.projection.series(npv.line), "last", per_year)
        cells = [Live(self.tables.cell(npv.line, y * per_year), values[y]) for y in self.years]
        self.cumulative_column = self._columns
        width = styles.width_for(np.abs(values).max(), 2)
        self._add("Cumulative present value", cells, styles.number_style("amount"), width)

    def _add_footnotes(self) -> None:
        lines = self.projection.model.items
        nil = [
            term.name for item in self.statement.items if item.label == NIL for term in item.terms
        ]
        notes = []
        if nil:
            labels = ", ".join(lines[name].label or name for name in dict.fromkeys(nil))
            notes.append(f"{NIL} were 0 throughout at the run: {labels}.")
        if any(item.label == OTHER for item in self.statement.items):
            notes.append(f"{OTHER} is the part of a total's formula that is not a line of its own.")
        self.page.put_column(self.total_row + 2, 0, notes, styles.QUIET)

    def _across(self, first: int, year: int) -> str:
        row, page = self._row(year), self.page
        return f"SUM({page.cell(row, first, page)}:{page.cell(row, self._columns - 1, page)})"

    def _sum_of(self, terms: Sequence[Term], year: int) -> str:
        span = Span.BODY if year else Span.OPENING
        pieces = [
            ("+" if term.sign > 0 else "-") + self._amount(term.name, year)
            for term in terms
            if term.span is span
        ]
        return "".join(pieces).removeprefix("+")

    def _amount(self, name: str, year: int) -> str:
        periods = periods_of(year, self.projection.case.periods_per_year)
        weight = self.statement.weight if year else None
        if len(periods) == 1:
            cell = self.tables.cell(name, periods[0])
            in_force = self.page.cell(self._row(year), 1, self.page, (False, True))
            return f"{cell}*{in_force}" if weight else cell
        amounts = self._span(name, periods)
        if not weight:
            return f"SUM({amounts})"
        return f"SUMPRODUCT({amounts},{self._span(weight.name, periods, weight.shift)})"

    def _span(self, name: str, periods: range, shift: int = 0) -> str:
        timeline, position = self.tables.layout.homes[name]
        return timeline.span(position, periods[0] + shift, periods[-1] + shift)
