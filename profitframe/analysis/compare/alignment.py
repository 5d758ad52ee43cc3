"""Their figures laid on our time axis, a row for each of our lines and inputs that they have."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from profitframe.analysis.compare.naming import Identity, Names
from profitframe.analysis.compare.precision import half_units, is_precise
from profitframe.analysis.compare.theirs import Figure, Series, Theirs, TheirTable
from profitframe.analysis.projection import Projection
from profitframe.errors import InputError, Problems
from profitframe.formula.functions import Array
from profitframe.names import listing, name_key

_YEARS = re.compile(r"\b(year|yr)s?\b", re.IGNORECASE)


@dataclass(eq=False)
class Row:
    """One of their rows, in our units. Arrays run from time 0, and NaN is a cell with no number."""

    name: str
    series: Series
    figures: dict[int, Figure]
    values: Array
    half_units: Array
    in_precise_table: bool
    is_mapped: bool = False

    @property
    def present(self) -> np.ndarray:
        return np.isin(np.arange(len(self.values)), list(self.figures))


@dataclass
class Alignment:
    rows: dict[str, Row] = field(default_factory=dict)
    unmatched: list[str] = field(default_factory=list)
    conflicts: list[str] = field(default_factory=list)
    copies: list[Row] = field(default_factory=list)
    """Further rows for a line that disagree with its first, though both are surely that line."""
    notes: list[str] = field(default_factory=list)
    shape_differences: dict[str, Figure] = field(default_factory=dict)


def align(projection: Projection, theirs: Theirs, unit: float, shift: int | None) -> Alignment:
    return _Aligner(projection, theirs, unit, shift).run()


class _Aligner:
    def __init__(
        self, projection: Projection, theirs: Theirs, unit: float, shift: int | None
    ) -> None:
        self.projection, self.case, self.model = projection, projection.case, projection.model
        self.theirs, self.unit, self.shift = theirs, unit, shift
        self.names = Names(projection, theirs.aliases)
        self.found: dict[str, list[Row]] = defaultdict(list)
        self.result = Alignment()

    def run(self) -> Alignment:
        for table in self.theirs.tables:
            self.add_table(table)
        has_lines = bool(self.found)
        for label, figure in self.theirs.single_values:
            self.add_single_value(label, figure)
        problems = Problems()
        for alias in self.names.unused_aliases:
            problems.add(alias.place, f'they have no row "{alias.theirs}". Check its spelling.')
        for name, rows in self.found.items():
            for figure in (f for row in rows for f in row.figures.values() if f.is_unusable):
                problems.add(figure.place, figure.fault)
            self.choose(name, rows)
        problems.raise_any()
        if not has_lines or not (self.result.rows or self.result.conflicts):
            raise InputError(self.why_nothing_matched())
        return self.result

    def why_nothing_matched(self) -> str:
        if not self.theirs.tables:
            return (
                "No table was found to compare. A table needs a row or a column of years, "
                "counted from 0 or 1, with labelled figures beside it."
            )
        seen = listing(self.result.unmatched[:5] or self.result.notes or ["no rows"], "and")
        return (
            f"None of their rows matches one of our lines. They have {seen}. "
            'Map their names to ours, as in --map "Their name=OUR_LINE".'
        )

    def add_table(self, table: TheirTable) -> None:
        per_year = self.case.periods_per_year if _YEARS.search(table.axis_label) else 1
        matched = []
        for series, identity in zip(table.series, self.names.identify(table), strict=True):
            if not identity.name or identity.name not in self.projection.evaluation.bodies:
                self.result.unmatched.append(
                    ": ".join(filter(None, (series.title, identity.doubt)))
                )
            elif not identity.is_mapped and self.is_amount_for_a_rate(series, identity.name):
                self.result.unmatched.append(
                    f"{series.title}: amounts, where our {identity.name} is a rate"
                )
            elif per_year > 1 and identity.name in self.model.lines:
                self.note(
                    f"{table.axis_place}: lines by year are passed over, as ours are by period."
                )
            else:
                matched.append((series, identity._replace(scale=self.scale_of(identity))))
        if not matched:
            return
        shift = self.shift_of(table, matched, per_year)
        figures = [figure for series in table.series for figure in series.figures.values()]
        precise = is_precise(figures)
        for series, identity in matched:
            placed = self.placed(table, series, identity.name, shift, per_year)
            self.add(identity, series, placed, precise)
            self.compare_lengths(series, identity.name, shift, per_year)

    def is_amount_for_a_rate(self, series: Series, name: str) -> bool:
        """As when interest earned is headed Interest. A rate typed as 5 for 5% is not one."""
        if name in self.model.lines or self.case.spec(name).unit.display != "percent":
            return False
        largest = np.nanmax([0, *(abs(figure.value) for figure in series.figures.values())])
        ours = np.abs(self.projection.series(name)).max()
        return largest > 2 and not np.isclose(largest, 100 * ours, rtol=0.1)

    def scale_of(self, identity: Identity) -> float:
        line = self.model.lines.get(identity.name)
        display = line.quantity.display if line else self.case.spec(identity.name).unit.display
        has_own_scale = abs(identity.scale) != 1
        return identity.scale * (self.unit if display == "amount" and not has_own_scale else 1)

    def shift_of(
        self, table: TheirTable, matched: list[tuple[Series, Identity]], per_year: int
    ) -> int:
        """Their time 0 is ours, or their name for the first period. The figures say which."""
        if self.shift is not None:
            return self.shift
        if table.times[0]:
            return 0

        def misfit(shift: int) -> float:
            gaps = []
            for series, identity in matched:
                ours = self.projection.series(identity.name)
                for period, figure in self.placed(
                    table, series, identity.name, shift, per_year
                ).items():
                    theirs = figure.value * identity.scale
                    gaps.append(abs(theirs - ours[period]) / (abs(theirs) + abs(ours[period]) or 1))
            return round(float(np.nan_to_num(gaps or [1], nan=1).mean()), 9)

        by_length = int((table.times[-1] + 1) * per_year == self.case.periods)
        shift = min((by_length, 1 - by_length), key=misfit)
        if shift:
            self.note(
                f"{table.axis_place}: their time 0 is taken as our {self.case.period_name} 1."
            )
        return shift

    def placed(
        self, table: TheirTable, series: Series, name: str, shift: int, per_year: int
    ) -> dict[int, Figure]:
        last, is_input = table.times[-1], name not in self.model.lines
        placed = {}
        for period in range(self.case.periods + 1):
            time = -(-period // per_year) - shift
            time = min(time, last) if table.carries_on and is_input else time
            if time in series.figures:
                placed[period] = series.figures[time]
        # Where we have no opening value, what they show at time 0 may be only for display.
        if not self.model.has_opening(name) and name != self.model.earnings:
            placed.pop(0, None)
        return placed

    def compare_lengths(self, series: Series, name: str, shift: int, per_year: int) -> None:
        if per_year > 1 or name not in self.model.lines:
            return
        periods, unit = self.case.periods, self.case.period_name
        beyond = [f for time, f in series.figures.items() if time + shift > periods and f.value]
        last = max(series.figures) + shift
        is_earnings = self.model.copied_from(name) == self.model.copied_from(self.model.earnings)
        if beyond and is_earnings and np.isfinite(beyond[0].value):
            their_term = max(t for t, f in series.figures.items() if f.value) + shift
            figure = beyond[0]._replace(value=their_term / self.case.periods_per_year, formula="")
            self.result.shape_differences.setdefault("term", figure)
        elif last > periods:
            self.note(
                f"Their figures after {unit} {periods}, where our term ends, are passed over."
            )
        elif last < periods and len(series.figures) > 1:
            self.note(
                f"Some of their rows stop before {unit} {periods}, and are compared that far."
            )

    def add_single_value(self, label: str, figure: Figure) -> None:
        series = Series((label,), figure.place, {})
        alias = self.names.alias_for(series)
        npv = self.model.measures.get("npv")
        if npv and name_key(alias.ours if alias else label) in (npv.name, name_key(npv.label)):
            identity = Identity(npv.line, alias.scale if alias else 1)
            scaled = identity._replace(scale=self.scale_of(identity))
            self.add(scaled, series, {self.case.periods: figure}, precise=False)
            return
        names = {alias.ours} if alias else self.names.candidates([label]) - self.model.lines.keys()
        if len(names) != 1 or (name := names.pop()) in self.model.lines:
            if not self.case.product.find_input(label):
                self.result.unmatched.append(series.title)
            return
        ours = self.case.numbers(name)
        if self.case.spec(name).shapes:
            if figure.value != ours.first and np.isfinite(figure.value):
                self.result.shape_differences[name] = figure
        elif (ours.values != ours.first).any():
            self.result.unmatched.append(
                f"{series.title}: one value, where our {name} varies by year"
            )
        else:
            identity = Identity(name, alias.scale if alias else 1, is_mapped=bool(alias))
            self.add(identity, series, dict.fromkeys(range(1, self.case.periods + 1), figure), True)

    def add(
        self, identity: Identity, series: Series, figures: dict[int, Figure], precise: bool
    ) -> None:
        if not figures:
            return
        name, periods = identity.name, list(figures)
        values, halves = np.full(self.case.periods + 1, np.nan), np.zeros(self.case.periods + 1)
        values[periods] = [figure.value * identity.scale for figure in figures.values()]
        halves[periods] = half_units(list(figures.values())) * abs(identity.scale)
        self.found[name].append(
            Row(name, series, figures, values, halves, precise, identity.is_mapped)
        )

    def choose(self, name: str, rows: list[Row]) -> None:
        """Rows that agree are one row. Of rows that do not, only a mapping can choose."""
        rows = [row for row in rows if row.is_mapped] or rows
        first, *others = sorted(rows, key=lambda row: (-len(row.figures), row.half_units.max()))
        for row in others:
            both = first.present & row.present
            slack = first.half_units + row.half_units + 1e-9 * np.abs(first.values)
            agree = (np.abs(first.values - row.values) <= slack) | np.isnan(
                first.values
            ) & np.isnan(row.values)
            if not agree[both].all():
                if self.is_shown_twice(name):
                    self.result.copies.append(row)
                    continue
                self.result.conflicts.append(_conflict(name, first, row))
                return
            only = row.present & ~first.present
            first.values[only], first.half_units[only] = row.values[only], row.half_units[only]
            first.figures = dict(sorted((row.figures | first.figures).items()))
        self.result.rows[name] = first

    def is_shown_twice(self, name: str) -> bool:
        in_tables = sum(row.name == name for layout in self.names.layouts for row in layout)
        return in_tables + any(m.line == name for m in self.model.measures.values()) > 1

    def note(self, text: str) -> None:
        if text not in self.result.notes:
            self.result.notes.append(text)


def _conflict(name: str, first: Row, second: Row) -> str:
    return (
        f"{first.series.title} and {second.series.title} both look like {name}, but differ. "
        f'Choose one by its place, as in --map "{first.series.place}={name}".'
    )
