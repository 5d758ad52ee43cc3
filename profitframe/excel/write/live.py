"""The projection as working Excel formulas, written from the same trees that the engine ran."""

from collections.abc import Sequence

import numpy as np

from profitframe.analysis.projection import Projection
from profitframe.engine.lines import Kind, Line, Rule
from profitframe.engine.schedule import Part, Span
from profitframe.excel.write import styles
from profitframe.excel.write.addresses import Addresses, row_name
from profitframe.excel.write.inputs import InputSheets
from profitframe.excel.write.layout import Layout, Slot
from profitframe.excel.write.page import TOP, Book, Column, Live, Page
from profitframe.excel.write.rendering import Place, Renderer, is_array
from profitframe.formula.functions import Array
from profitframe.formula.text import FIRST_TEXT
from profitframe.formula.tree import Apply, Formula, Indexed, Range, Total


class LiveTables:
    def __init__(self, book: Book, projection: Projection, inputs: InputSheets) -> None:
        self.book, self.projection, self.inputs = book, projection, inputs
        self.case, self.model = projection.case, projection.model
        self.layout = Layout(book, projection)
        self.homes = self.layout.homes
        self.addresses = Addresses(self.case, self.homes, inputs)
        self.cell = self.addresses.cell
        self._renderer = Renderer(self.case, self.addresses)
        self._copies = self._rows_needed()
        ranges = (each for each in self.model.references if isinstance(each, Range))
        self._from_time_0 = {each.name for each in ranges if each.from_time_0}

    def write(self) -> None:
        hidden = [line for name, line in self.model.lines.items() if name not in self.model.items]
        copies = [
            Line(copy, name, "In every period", Kind.NUMBER)
            for copy, name in self._copies.items()
            if copy not in self.model.lines
        ]
        self.layout.place_workings([*hidden, *copies])
        self._write_ends()
        for slot in self.layout.slots:
            self._fill(slot)

    def has_cell(self, name: str, period: int) -> bool:
        if not period:
            return self.model.has_opening(name) or name in self._from_time_0
        return period == 1 or name not in self.addresses.singles

    def span(self, name: str, first: int = 1, seen_from: Page | None = None) -> str:
        timeline, slot = self.homes[name]
        last = 1 if name in self.addresses.singles else self.addresses.last
        return timeline.span(slot, first, last, seen_from)

    def _rows_needed(self) -> dict[str, str]:
        """A range needs a cell in every period, which an input or a single value lacks."""
        names = (
            ref.name for ref in self.model.references if isinstance(ref, Range | Indexed | Total)
        )
        return {
            row_name(name): name
            for name in names
            if name not in self.model.lines or name in self.addresses.singles
        }

    def _write_ends(self) -> None:
        ends = [
            part
            for part in self.model.formulas
            if part.span is Span.CLOSING or (part.span is Span.OPENING and self.model.first_period)
            if self.addresses.fixed_end(*part) is None
        ]
        if not ends:
            return
        page = self.layout.workings_page("Opening and closing", "Values outside the projection")
        for row, part in enumerate(ends, TOP + 1):
            self.addresses.ends[part] = page.cell(row, 1, fixed=(True, True))
        rows = [(str(part), self._end_cell(Place(part, page))) for part in ends]
        columns = [Column("Line", 40), Column("Value", 22, styles.number_style("number"))]
        page.table(TOP, columns, rows)

    def _end_cell(self, place: Place) -> Live:
        period = 0 if place.part.span is Span.OPENING else self.addresses.last + 1
        formula = self.model.formulas[place.part]
        (text,) = self._renderer.formulas(formula, place, range(period, period + 1))
        value = self.projection.evaluation.at(place.part.name, period).item()
        return Live(text, self.case.shown(value), is_array(formula))

    def _fill(self, slot: Slot) -> None:
        timeline, position, line = slot
        name = self._copies.get(line.name, line.name)
        values = self.projection.series(name)
        shown = self._shown(name, values)
        is_home = self.homes.get(name) == (timeline, position)
        is_single = line.name in self.addresses.singles
        periods = range(1, 2 if is_single else self.addresses.last + 1)
        if is_home:
            formula = self._body(line)
            texts = self._renderer.formulas(
                formula, Place(Part(name), timeline.page, timeline), periods
            )
            array = is_array(formula)
        else:
            texts, array = self.addresses.by_period(name, timeline.page), False

        cells: dict[int, object] = dict.fromkeys(timeline.times)
        for period in periods:
            cells[period] = Live(texts[period - 1], shown[period], array)
        if 0 in cells and is_home and self.model.has_opening(name):
            cells[0] = self._end_cell(Place(Part(name, Span.OPENING), timeline.page, timeline))
        elif 0 in cells and self.has_cell(name, 0):
            cells[0] = Live(self.cell(name, 0, timeline.page), shown[0])
        figures = np.where(np.abs(values) < FIRST_TEXT, values, 0)
        self.layout.fill(slot, cells.items(), figures)

    def _body(self, line: Line) -> Formula:
        formula = self.model.formulas[Part(line.name)]
        if isinstance(line, Rule) and isinstance(formula.root, Apply):
            return Formula(formula.root.arguments[1])  # the condition, which the engine divides by
        return formula

    def _shown(self, name: str, values: Array) -> Sequence[float | str]:
        program = self.case.program
        if name in program.textual or name in program.may_fail:
            return [self.case.shown(value) for value in values.tolist()]
        figures: list[float] = (values + 0.0).tolist()
        return figures
