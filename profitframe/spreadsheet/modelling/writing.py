"""Writes every series, single value and table of a layout as a line or an input."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from profitframe.contents.address import Box, Cell
from profitframe.contents.origins import Origin
from profitframe.engine.inputs import MAX_CUSTOM_PERIODS, Numbers, Spacing, Text
from profitframe.engine.lines import Kind, Line
from profitframe.errors import InputError
from profitframe.formula.parser import parse
from profitframe.progress import tracked
from profitframe.spreadsheet.labels import Labels
from profitframe.spreadsheet.lowering.core import NOT_AVAILABLE, Core, Untranslatable
from profitframe.spreadsheet.modelling.claims import SHORTEST
from profitframe.spreadsheet.modelling.draft import Case, Draft, merged
from profitframe.spreadsheet.modelling.expressions import Expressions
from profitframe.spreadsheet.modelling.layout import Layout, Series
from profitframe.spreadsheet.modelling.naming import Names, Role, identifier
from profitframe.spreadsheet.modelling.reading import Reading, Split
from profitframe.spreadsheet.modelling.tables import Table
from profitframe.spreadsheet.modelling.text import Piece, constant
from profitframe.spreadsheet.modelling.wishes import wishes_of
from profitframe.spreadsheet.runs import Lane, Strip

_LONGEST_SHEET_NAME = 31
_MOST_SCATTERED = 300


class Writing:
    def __init__(self, layout: Layout, labels: Labels, results: list[Cell]) -> None:
        self.layout = layout
        self.cells = layout.cells
        self.labels = labels
        in_series = map(self.cells.value, self.cells.typed & layout.series_at.keys())
        self.draft = Draft(layout, Names(value for value in in_series if isinstance(value, str)))
        self.refused: dict[Cell, str] = {}
        self.results: dict[Cell, str] = {}
        self._case_counts: dict[Series, int] = {}
        self._wishes = wishes_of(layout, labels, results)
        self._names = self.draft.names.share_out(self._wishes)
        for series in layout.series:
            series.name = self._names[series]
            self.draft.reach(series.periods)
        self.draft.single_names = {c: self._names[c] for c in layout.singles if c in self._names}
        for table in self.cells.tables.chosen:
            self._write_table(table)
        for cell in self.draft.single_names:
            self._write_single(cell)
        for series in tracked(layout.series, "Writing the lines", len(layout.series)):
            self._write_series(series)
        for cell in results:
            self._write_result(cell)

    def scattered(self) -> set[Cell]:
        """The cells of series that turned out to be a different formula in each cell."""
        found: set[Cell] = set()
        for series, cases in self._case_counts.items():
            count = len(series.filled)
            is_mixed = count <= _MOST_SCATTERED and cases >= 0.75 * count
            if is_mixed and series not in self.draft.read_in_step:
                found.update(map(series.lane.cell, series.filled))
        return found

    def _defined(self, cell: Cell) -> str:
        return identifier(self.labels.defined_name(Box.between(cell, cell)))

    def _kind(self, cell: Cell) -> Kind | None:
        look = self.cells.book.looks.get(cell)
        return Kind.RATE if look and "%" in look.number_format else None

    def _write_table(self, table: Table) -> None:
        book, box = self.cells.book, table.values
        headings = self.labels.of_strip(Strip.of(box._replace(right=box.left), is_down=True))
        whole = box.joined(table.keys) if table.keys and table.keys.sheet == box.sheet else box
        title = self.labels.defined_name(box) or self.labels.defined_name(whole)
        title = title or (headings[0] if headings and box.width == 1 else box.sheet)
        name = self.draft.names.table(title, _LONGEST_SHEET_NAME)
        keys = self.labels.of_strip(Strip.of(table.keys, is_down=True)) if table.keys else []
        heading = "Age" if keys and "age" in keys[0].lower() else "Row"
        self.draft.table_names.append(name)
        self.draft.inputs[name] = table.lookup_table(book, name, heading)
        self.draft.origins.append(Origin(name, box, table.first_key(book), title))

    def _write_single(self, cell: Cell) -> None:
        name, label = self._names[cell], self._wishes[cell].label
        if cell in self.cells.typed:
            self._add_single_input(name, cell, label)
            return
        strip = Strip(Lane.through(cell, True), cell.row, cell.row)
        (case,) = self._cases(self.cells.formulas[cell].core, strip, None, name)
        self.draft.lines[name] = Line(
            name, case.formula.text, label, self._kind(cell), may_fail=True
        )
        self.draft.origins.append(Origin(name, Box.between(cell, cell), None, label))

    def _add_single_input(self, name: str, cell: Cell, label: str) -> None:
        value = self.cells.value(cell)
        assert isinstance(value, float | bool | str)
        is_text = isinstance(value, str)
        self.draft.inputs[name] = Text(str(value)) if is_text else Numbers.single(float(value))
        self.draft.origins.append(Origin(name, Box.between(cell, cell), None, label))

    def _add_series_input(
        self, name: str, series: Series, positions: list[int], label: str
    ) -> None:
        # A last value carries on, so a 0 stands for the blanks that follow.
        values: list[object] = [0.0] * (positions[-1] - series.origin + 1)
        for position in positions:
            values[position - series.origin - 1] = self.cells.value(series.lane.cell(position))
        self.draft.inputs[name] = Numbers.of(values, Spacing.BY_PERIOD)
        self._add_origins(name, series, positions, label)

    def _add_origins(self, name: str, series: Series, positions: list[int], label: str) -> None:
        for strip in _unbroken(series.lane, positions):
            self.draft.origins.append(Origin(name, strip.box, strip.first - series.origin, label))

    def _write_series(self, series: Series) -> None:
        name, label, lane = series.name, self._wishes[series].label, series.lane
        typed = [position for position in series.filled if lane.cell(position) in self.cells.typed]
        inputs = [p for p in typed if self.layout.is_input(lane.cell(p))]
        if series.periods > MAX_CUSTOM_PERIODS:
            raise InputError(
                f"{series.strip.box} is a series of {series.periods:,} periods, and the limit is "
                f"{MAX_CUSTOM_PERIODS:,}. Import a copy with fewer, or choose other results."
            )
        if inputs == series.filled:
            self._add_series_input(name, series, inputs, label)
            return
        spans = dict(self._typed_spans(series, typed, inputs, label))
        for stretch in series.stretches:
            first = stretch.strip.first - series.origin
            for case in self._cases(stretch.pattern.core, stretch.strip, series.origin, name):
                spans[first] = case
                first = case.last + 1
        cases: list[Case] = []
        for first in sorted(spans):
            for period in range(cases[-1].last + 1 if cases else 1, first):
                cases.append(Case(period, self._left_out(lane.cell(series.origin + period))))
            cases.append(spans[first])
        self._case_counts[series] = len(merged([spans[first] for first in sorted(spans)]))
        self.draft.lines[name] = Line(
            name,
            self.draft.by_period(name, cases).text,
            label,
            self._kind(lane.cell(series.filled[-1])),
            opening="" if series.opening is None else constant(series.opening).text,
            may_fail=True,
            periods=series.periods,
        )
        self._add_origins(name, series, series.filled, label)

    def _left_out(self, cell: Cell) -> Piece:
        """A 0 would pass for the workbook's own figure, where it has one that no result needs."""
        is_a_figure = cell in self.cells.book.formulas and cell not in self.cells.cone
        return constant(NOT_AVAILABLE if is_a_figure else 0)

    def _typed_spans(
        self, series: Series, typed: list[int], inputs: list[int], label: str
    ) -> Iterator[tuple[int, Case]]:
        """For the typed cells among a line's formulas: a first period, and what holds from it."""
        lane, origin = series.lane, series.origin
        for position in sorted(set(typed) - set(inputs)):
            literal = constant(self.cells.value(lane.cell(position)))
            yield position - origin, Case(position - origin, literal)
        if len(inputs) >= SHORTEST:
            name = self.draft.names.take(f"typed_{series.name}", role=Role.INPUT)
            self._add_series_input(name, series, inputs, label)
            for strip in _unbroken(lane, inputs):
                yield strip.first - origin, Case(strip.last - origin, Piece(name))
            return
        for position in inputs:
            ends = {series.strip.first: "first", series.strip.last: "last"}
            stem = f"{ends.get(position, 'typed')}_{series.name}"
            cell = lane.cell(position)
            name = self.draft.names.take(self._defined(cell), stem, role=Role.INPUT)
            self._add_single_input(name, cell, f"{label}, in period {position - origin}")
            yield position - origin, Case(position - origin, Piece(name))

    def _cases(self, core: Core, strip: Strip, origin: int | None, owner: str) -> list[Case]:
        found, pending = [], [strip]
        while pending:
            strip = pending.pop()
            try:
                formula = self._formula(core, Reading(self.draft, strip, origin, owner))
                found.append(Case(strip.last - (origin or 0), formula))
            except Split as split:
                pending += reversed(split.parts_of(strip))
        return found

    def _formula(self, core: Core, reading: Reading) -> Piece:
        """If there is none, the cells are refused, and the next attempt takes their values."""
        try:
            formula = Expressions(reading).of(core)
            parse(formula.text)
        except Split:
            if reading.strip.length > 1:
                raise
            reason = "its ranges do not line up"
        except Untranslatable as fault:
            reason = str(fault)
        except InputError as fault:
            reason = f"in a model, {str(fault).rstrip('.')}"
        else:
            return formula
        self.refused |= dict.fromkeys(reading.strip.cells(), reason)
        return constant(0)

    def _write_result(self, cell: Cell) -> None:
        draft = self.draft
        name = draft.single_names.get(cell, "")
        if name not in draft.lines:
            strip = Strip(Lane.through(cell, True), cell.row, cell.row)
            formula = Reading(draft, strip, None, name).cell(cell, constant(0))
            stem, label = f"{name or 'imported'}_result", self.labels.label(cell)
            if series := self.layout.series_at.get(cell):
                period = series.lane.position(cell) - series.origin
                stem = f"{series.name}_at_{period}"
                label = f"{self._wishes[series].label}, in period {period}"
            name = draft.names.take(self._defined(cell), stem, role=Role.RESULT)
            draft.lines[name] = Line(name, formula.text, label, self._kind(cell))
            draft.origins.append(Origin(name, Box.between(cell, cell), None, label))
        draft.lines[name] = replace(draft.lines[name], is_result=True, may_fail=False)
        self.results[cell] = name


def _unbroken(lane: Lane, positions: list[int]) -> Iterator[Strip]:
    for _, group in groupby(enumerate(positions), key=lambda pair: pair[1] - pair[0]):
        run = [position for _, position in group]
        yield Strip(lane, run[0], run[-1])
