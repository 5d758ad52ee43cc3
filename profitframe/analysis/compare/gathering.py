"""Their tables and single figures, set out as columns with what their words and mappings say."""

from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, field, replace

import numpy as np

from profitframe.analysis.compare import precision
from profitframe.analysis.compare.columns import Column, Frame, added_up
from profitframe.analysis.compare.mapped import Mapped
from profitframe.analysis.compare.naming import Naming, OurLayout
from profitframe.analysis.compare.ours import Ours
from profitframe.analysis.compare.theirs import Counting, Figure, Loose, Series, Theirs, TheirTable
from profitframe.analysis.compare.words import wording
from profitframe.errors import InputError, Problems, located
from profitframe.names import name_key

# A typed assumption with so many digits was copied from a calculation, and rounded.
_COPIED_DIGITS = 5


@dataclass
class Gathered:
    columns: list[Column] = field(default_factory=list)
    measures: list[tuple[str, Loose, float | None]] = field(default_factory=list)
    """Figures for measures and for inputs that shape the model, each with its mapping's scale."""
    totals: list[Loose] = field(default_factory=list)
    passed_over: dict[Series, str] = field(default_factory=dict)
    """With the reason, if there is more to say than that nothing of ours is like it."""
    notes: list[str] = field(default_factory=list)


def gather(ours: Ours, theirs: Theirs, shift: int | None) -> Gathered:
    gatherer = _Gatherer(ours, shift)
    for table in theirs.tables:
        gatherer.add_table(table)
    totals = {(loose.label, loose.in_line_with) for loose in theirs.loose if loose.in_line_with}
    labels = Counter(label for label, _ in totals)
    gatherer.repeated_labels = {label for label, count in labels.items() if count > 1}
    for loose in theirs.loose:
        gatherer.add_loose(loose)
    gatherer.refuse_unused_mappings()
    return gatherer.found


class _Gatherer:
    def __init__(self, ours: Ours, shift: int | None) -> None:
        self.ours, self.case, self.unit, self.shift = ours, ours.case, ours.unit, shift
        self.layout = OurLayout(ours.projection, ours.vocabulary)
        self.found = Gathered()
        self.by_text = {mapped.alias.theirs: mapped for mapped in ours.mapped}
        self.by_key: dict[str, dict[str, Mapped]] = {}
        for text, mapped in self.by_text.items():
            self.by_key.setdefault(name_key(text), {})[text] = mapped
        self.used: set[Mapped] = set()
        self.repeated_labels: set[str] = set()

    def mapping_for(
        self, place: str, *texts: str, rivals: frozenset[str] = frozenset()
    ) -> Mapped | None:
        """Case and spacing do not matter, except where they tell two rows apart: Ax from ax."""
        for text in filter(None, (place, *texts)):
            alike = self.by_key.get(name_key(text), {})
            free = [mapped for typed, mapped in alike.items() if typed not in rivals]
            if mapped := alike.get(text) or (free[-1] if free else None):
                self.used.update([mapped, *free])
                return mapped
        return None

    def refuse_unused_mappings(self) -> None:
        problems = Problems()
        for mapped in self.by_text.values():
            if mapped not in self.used and not mapped.alias.is_optional:
                alias = mapped.alias
                problems.add(alias.place, f'they have no row "{alias.theirs}". Check its spelling.')
        problems.raise_any()

    def add_table(self, table: TheirTable) -> None:
        frame = self.frame_of(table)
        places = precision.places_rounded_to(table.series)
        headings = frozenset(name for series in table.series for name in series.names)
        for series, line in zip(table.series, self.layout.lines_of(table), strict=True):
            mapped = self.mapping_for(series.place, series.heading, *series.names, rivals=headings)
            if mapped and mapped.is_left_out:
                continue
            if mapped and not mapped.form:
                problem = f"{mapped.alias.ours} is one figure, and {series.title} is a series."
                raise InputError(located(mapped.alias.place, f"{problem} Map it to a line."))
            if not frame:
                self.found.passed_over[series] = ""
                continue
            if table.carries_on:
                series = _carried_on(series, table.times[-1], frame.last)
            half_units = precision.half_units(list(series.figures.values()), places)
            names = self.ours.vocabulary.meanings(series.names)
            names = {name: naming for name, naming in names.items() if name not in self.ours.shapes}
            if len({figure.value for figure in series.figures.values()}) > 2:
                names = {name: names[name] for name in names if name not in self.case.singles}
            if any(names.get(name, 0) > Naming.LOOSE for name in self.ours.results.profits):
                earnings = self.ours.results.earnings
                names[earnings] = max(names.get(earnings, Naming.NONE), Naming.OTHER_NAME)
            pinned = line if line in self.ours.names else ""
            column = Column(series, frame, half_units, names, pinned, mapped)
            column.order = len(self.found.columns)
            if mapped and mapped.form:
                column.pinned = mapped.form.line
            self.found.columns.append(column)
            self.add_outlay(column)
        self.add_mapped_sums([column for column in self.found.columns if column.frame is frame])

    def add_mapped_sums(self, columns: list[Column]) -> None:
        """As in "Initial expenses + Renewal expenses=expenses"."""
        by_key = {name_key(column.series.heading): column for column in columns}
        by_key |= {name_key(column.series.place): column for column in columns}
        for text, mapped in self.by_text.items():
            keys = [name_key(part) for part in text.split(" + ")]
            if mapped.form and len(keys) > 1 and all(key in by_key for key in keys):
                total = added_up([by_key[key] for key in keys])
                total.mapped, total.pinned = mapped, mapped.form.line
                self.used.add(mapped)
                self.found.columns = [c for c in self.found.columns if c not in total.parts]
                self.found.columns.append(total)

    def frame_of(self, table: TheirTable) -> Frame | None:
        case, length = self.case, table.times[-1]
        steps_a_year = table.steps_a_year or case.periods_per_year
        if not table.steps_a_year and abs(length - case.term) <= 1:
            steps_a_year = 1
        if case.periods_per_year % steps_a_year and length > case.periods + 1:
            self.found.notes.append(
                f"{table.axis_place}: their table has {steps_a_year} steps a year, which is more "
                f"than ours. To compare it, set periods_per_year to {steps_a_year}."
            )
            return None
        per = max(case.periods_per_year // steps_a_year, 1)
        figures = (figure for series in table.series for figure in series.figures.values())
        frame = Frame(table.sheet, table.axis_place, per, case.periods // per, (0,), self.unit)
        frame.knows_scale, frame.is_precise = self.unit != 1, precision.is_precise(figures)
        if self.shift is not None:
            frame.offsets = (self.shift + (table.counting is not Counting.STEPS),)
        elif table.counting is Counting.AGES and length > frame.last + 1:
            self.align_by_age(frame, int(float(table.start.replace(",", "."))))
        elif table.times[0] == 0:
            starts_with_period_1 = length + 1 == frame.last or (
                table.counting is not Counting.STEPS and length != frame.last
            )
            frame.offsets = (1, 0) if starts_with_period_1 else (0, 1)
        return frame

    def align_by_age(self, frame: Frame, first_age: int) -> None:
        """A table of more ages than our term has years may well start before our first."""
        meanings = self.ours.vocabulary.meanings(["attained age"])
        lines = [name for name in meanings if meanings[name] > Naming.LOOSE]
        years_in = first_age - int(self.ours.replay.settled(lines[0])[1, 0]) if lines else 0
        frame.offsets = (years_in + 1, years_in)
        frame.is_reference = not lines or years_in != 0

    def add_outlay(self, column: Column) -> None:
        """What a column shows at time 0 may be a line of ours that has only that one value."""
        figure = column.series.figures.get(0)
        if column.frame.offset or not figure or not figure.value:
            return
        outlays = tuple(
            name
            for name in column.names
            if self.ours.model.has_opening(name) and not self.ours.replay.settled(name)[1:].any()
        )
        outlays = tuple(name for name in outlays if not self.ours.is_stock(name))
        if outlays and column.pinned not in outlays:
            series = Series(("Time 0 of", *column.series.names), figure.place, {0: figure})
            if (mapped := self.mapping_for(figure.place, series.heading)) and not mapped.form:
                return
            frame = replace(column.frame, is_loose=True, offsets=(0,))
            names = dict.fromkeys(outlays, Naming.LOOSE)
            outlay = Column(series, frame, column.half_units[:1], names, only=outlays)
            outlay.is_quiet = True
            self.found.columns.append(outlay)

    def add_loose(self, loose: Loose) -> None:
        mapped = self.mapping_for(loose.place, loose.label)
        names = self.ours.vocabulary.meanings([loose.label])
        measures = self.ours.measure_vocabulary.meanings([loose.label])
        if wording(loose.label).timing and loose.label not in names:
            names = measures = {}  # an opening or a closing value
        if mapped:
            names = measures = {
                mapped.form.line if mapped.form else mapped.alias.ours: Naming.OWN_NAME
            }
        measure, name = (
            _surest(measures, self.ours.model.measures),
            _surest(names, self.ours.shapes),
        )
        # A row of present values has one for each column, and only one of them is the NPV.
        if loose.in_line_with and not mapped and loose.label in self.repeated_labels:
            self.found.totals.append(loose)
        elif measure or name:
            self.add_measure(measure or name, loose, mapped)
        elif mapped and not mapped.form:
            return
        elif loose.in_line_with and not mapped:
            self.found.totals.append(loose)
        elif len(loose.figures) > 1:
            self.found.passed_over[loose.as_series] = "several figures, and no times for them"
        elif self.could_be_an_input(loose, names, mapped):
            self.add_input(loose, names, mapped)
        elif self.ours.results.npv:
            self.add_result(self.ours.results.npv, loose, measures.get("npv", Naming.NONE))
        else:
            self.found.passed_over[loose.as_series] = ""

    def add_measure(self, name: str, loose: Loose, mapped: Mapped | None) -> None:
        measure = self.ours.model.measures.get(name)
        if measure and measure.line and not (measure.per or measure.absent_at_zero):
            scaled = (
                Mapped(mapped.alias, self.ours.forms_of[measure.line][0], mapped.scale)
                if mapped
                else None
            )
            self.add_result(measure.line, loose, Naming.OWN_NAME, scaled)
        else:
            self.found.measures.append((name, loose, mapped.scale if mapped else None))

    def add_result(
        self, line: str, loose: Loose, naming: Naming, mapped: Mapped | None = None
    ) -> None:
        """A figure that may be the last value of a line."""
        # Beside an NPV there may be its rate, or its share of premium.
        figure = max(loose.figures, key=lambda figure: abs(figure.value))
        names = {line: naming} if naming else {}
        column = self.single(loose, figure, self.case.periods, precision.half_unit(figure))
        column.names, column.only = names, (line,)
        column.mapped, column.pinned = mapped, line if mapped else ""
        self.found.columns.append(column)

    def could_be_an_input(
        self, loose: Loose, names: dict[str, Naming], mapped: Mapped | None
    ) -> bool:
        is_known = self.case.product.find_input(loose.label)
        return bool(mapped or is_known or max(names.values(), default=0) > Naming.LOOSE)

    def add_input(self, loose: Loose, names: dict[str, Naming], mapped: Mapped | None) -> None:
        ours, (figure,) = self.ours, loose.figures
        named = [name for name in names if names[name] > Naming.LOOSE and name not in ours.shapes]
        # A line that is level only because it is 0 is not one that a single figure would give.
        named = [
            n for n in named if ours.is_input(n) or n == loose.label or ours.replay.settled(n).any()
        ]
        level = {name: names[name] for name in named if ours.is_level(name)}
        inputs = {name: level[name] for name in level if name not in ours.model.items}
        if not level:
            if named:
                self.found.passed_over[loose.as_series] = f"one value, where our {named[0]} varies"
            return
        is_copied = figure.decimals and precision.written_digits(figure) >= _COPIED_DIGITS
        column = self.single(loose, figure, 1, precision.half_unit(figure) if is_copied else 0)
        column.names = inputs or level
        column.only, column.mapped = tuple(column.names), mapped
        if mapped or loose.label in level:
            column.pinned = mapped.form.line if mapped and mapped.form else loose.label
        self.found.columns.append(column)

    def single(self, loose: Loose, figure: Figure, time: int, half_unit: float) -> Column:
        frame = Frame(
            loose.sheet, loose.place, 1, self.case.periods, (0,), self.unit, is_loose=True
        )
        series = Series((loose.label,), figure.place, {time: figure})
        return Column(series, frame, np.array([float(half_unit)]))


def _surest(meanings: dict[str, Naming], among: Container[str]) -> str:
    named = [name for name, naming in meanings.items() if naming > Naming.LOOSE and name in among]
    return max(named, key=meanings.__getitem__, default="")


def _carried_on(series: Series, last_time: int, until: int) -> Series:
    if last_time not in series.figures:
        return series
    later = dict.fromkeys(range(last_time + 1, until + 1), series.figures[last_time])
    return replace(series, figures=series.figures | later)
