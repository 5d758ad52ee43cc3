"""The projection as working Excel formulas, written from the same trees that the engine ran."""

from functools import partial

from profitframe.analysis.projection import Projection
from profitframe.engine.lines import Rule
from profitframe.engine.schedule import Part, Span
from profitframe.excel.write import styles
from profitframe.excel.write.inputs import InputSheets
from profitframe.excel.write.layout import Layout, Slot
from profitframe.excel.write.layout import lay_out as lay_out
from profitframe.excel.write.layout import line_style as line_style
from profitframe.excel.write.page import TOP, Book, Column, Live, Page
from profitframe.excel.write.timeline import Timeline
from profitframe.formula.parser import parse
from profitframe.formula.render import leaf_text, to_excel
from profitframe.formula.tree import At, Formula, Leaf, Number, Period, Ref, Total


class LiveTables:
    def __init__(self, book: Book, projection: Projection, inputs: InputSheets) -> None:
        self.book, self.projection, self.inputs = book, projection, inputs
        self.case, self.model = projection.case, projection.model
        self.layout = Layout(book, projection)
        self.homes = self.layout.homes
        self._ends: dict[Part, str] = {}

    def write(self) -> None:
        self._place_workings()
        for slot in self.layout.slots:
            self._fill(slot)

    def _place_workings(self) -> None:
        self.layout.place_workings(
            [line for name, line in self.model.lines.items() if name not in self.model.items]
        )
        ends = [
            part
            for part, formula in self.model.formulas.items()
            if part.span is not Span.BODY and not isinstance(formula.root, Number)
            if part.span is Span.CLOSING or self.model.first_period
        ]
        if ends:
            page = self.layout.workings_page("Opening and closing", "Values outside the projection")
            self._ends = {
                part: page.cell(TOP + row, 1, fixed=(True, True))
                for row, part in enumerate(ends, 1)
            }
            times = {Span.OPENING: 0, Span.CLOSING: self.case.periods + 1}
            rows = [(str(part), self._live(part, times[part.span], page, None)) for part in ends]
            page.table(
                TOP, [Column("Line", 40), Column("Value", 22, styles.number_style("number"))], rows
            )

    def _fill(self, slot: Slot) -> None:
        timeline, position, line = slot
        name, values = line.name, self.projection.series(line.name)
        is_home = self.homes[name] == (timeline, position)
        cells: list[tuple[int, object]] = []
        for period in timeline.times:
            if not self.has_cell(name, period):
                cells.append((period, None))
            elif is_home:
                part = Part(name, Span.BODY if period else Span.OPENING)
                cells.append((period, self._live(part, period, timeline.page, timeline)))
            else:
                cells.append((period, Live(self.cell(name, period, timeline.page), values[period])))
        self.layout.fill(slot, cells, values)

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
