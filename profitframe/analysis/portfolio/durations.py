"""How long each policy has been in force, in periods, from its duration or its date of issue."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from profitframe.analysis.portfolio.headings import DURATIONS, ISSUE_DATES, Reading, Use
from profitframe.analysis.portfolio.records import Records, rows_text
from profitframe.diagnostics import Diagnostic, note, warning
from profitframe.engine.case import Case
from profitframe.engine.inputs import Input, Numbers, Text, Unit
from profitframe.engine.portfolio_terms import VALUATION_DATE
from profitframe.errors import InputError, Problems, at
from profitframe.formula.functions import Array

# A century either way is ample, and a calendar year typed by mistake falls outside it.
_LONGEST = 130
_YEARS = Input(Use.YEARS.value, "", Unit("years", "number", -_LONGEST, _LONGEST))
_MONTHS = Input(Use.MONTHS.value, "", Unit("months", "number", -12 * _LONGEST, 12 * _LONGEST))
# In periods. It lets 2.08 years stand for 25 months.
_SLACK = 0.05
_USUAL_YEARS_AHEAD = 5
_DAYS_IN_A_YEAR = 365.25


class Durations(NamedTuple):
    periods: np.ndarray
    remarks: tuple[Diagnostic, ...] = ()


def read_durations(
    case: Case, records: Records, readings: Sequence[Reading], per_year: int
) -> Durations:
    reading = next((each for each in readings if each.use in (*DURATIONS, *ISSUE_DATES)), None)
    if reading is None:
        return Durations(np.zeros(len(records.cells), dtype=int))
    remarks: list[Diagnostic] = []
    if reading.use is Use.YEARS:
        years = records.numbers(reading.heading, _YEARS)
    elif reading.use is Use.MONTHS:
        years = records.numbers(reading.heading, _MONTHS) / 12
    else:
        today = _valuation_date(case, records, readings, reading.heading)
        issued = _dates(records, reading, remarks)
        years, unit = _years_between(issued, today, per_year)
        remarks.append(note(f"Durations run from issue to {today}, to the nearest {unit}."))
        if len(distant := np.flatnonzero(years < -_USUAL_YEARS_AHEAD)):
            place = f"{records.source}, {rows_text(records.cells.index[distant])}"
            message = f"the issue date is over {_USUAL_YEARS_AHEAD} years after the valuation date."
            remarks.append(warning(message, place, "It is valued as future new business."))
    periods, problems = np.rint(years * per_year), Problems()

    def fault(position: int) -> str:
        remedy = "Round it" if per_year >= 12 else "Set periods_per_year to 12, or round it"
        months = round(years[position] * 12, 3)
        duration = "1 month" if months == 1 else f"{months:g} months"
        return f"a duration of {duration} does not fall on the end of a period. {remedy}."

    slack = _SLACK * min(per_year / 12, 1) if per_year <= 12 else 0.5
    between = np.flatnonzero(np.abs(years * per_year - periods) > slack)
    records.blame(problems, between, fault, reading.heading)
    far = np.flatnonzero(np.abs(years) > _LONGEST)
    records.blame(problems, far, lambda _: "the date is too far off. Check it.", reading.heading)
    problems.raise_any()
    if per_year > 12 and reading.use in DURATIONS and not np.allclose(years * per_year, periods):
        remarks.append(note("Durations are taken to the nearest period."))
    return Durations(periods.astype(int), tuple(remarks))


def _years_between(issued: np.ndarray, today: np.datetime64, per_year: int) -> tuple[Array, str]:
    """Rounded, and the unit to which they are."""
    years = (today - issued).astype(float) / _DAYS_IN_A_YEAR
    steps, unit = (per_year, "period") if 12 % per_year else (12, "month")
    return np.rint(years * steps) / steps, unit


def _valuation_date(
    case: Case, records: Records, readings: Sequence[Reading], needed_by: str
) -> np.datetime64:
    cells: list[Any] = []
    given = case.given.get(VALUATION_DATE)
    if isinstance(given, Text | Numbers):
        cells.append(given.text if isinstance(given, Text) else given.first)
    for reading in readings:
        if reading.use is Use.VALUATION_DATE:
            cells += list(records.cells[reading.heading].unique())
    if not cells:
        raise InputError(
            f"The column {needed_by} needs a valuation date: pass --set {VALUATION_DATE}=2025-12-31"
            f', or add a column of that name. For new business, pass --map "{needed_by}=nothing".'
        )
    with at(VALUATION_DATE):
        dates = {_unambiguous(records, cell) for cell in cells}
    if len(dates) > 1:
        first, second, *_ = sorted(dates)
        raise InputError(f"{VALUATION_DATE} is both {first} and {second}. Give one date.")
    return dates.pop()


def _unambiguous(records: Records, cell: Any) -> np.datetime64:
    dates = sorted({date for date in _both_ways(records, cell) if date is not None})
    if len(dates) > 1:
        raise InputError(f"is {cell} {dates[0]} or {dates[1]}? Type it as one of those.")
    return dates[0] if dates else records.to_date(cell, True)


class _BothWays(NamedTuple):
    day_first: np.datetime64 | None
    month_first: np.datetime64 | None


def _both_ways(records: Records, cell: Any) -> _BothWays:
    def date(day_first: bool) -> np.datetime64 | None:
        with suppress(InputError):
            return records.to_date(cell, day_first)
        return None

    return _BothWays(date(True), date(False))


def _dates(records: Records, reading: Reading, remarks: list[Diagnostic]) -> np.ndarray:
    day_first = reading.use is not Use.MONTH_FIRST
    if reading.use is Use.ISSUE_DATE:
        day_first = _is_day_first(records, reading.heading, remarks)
    convert = partial(_date, records, day_first)
    return records.converted(reading.heading, convert).astype("datetime64[D]")


def _date(records: Records, day_first: bool, cell: Any) -> np.datetime64:
    return records.to_date(cell, day_first)


def _is_day_first(records: Records, heading: str, remarks: list[Diagnostic]) -> bool:
    """A column has one order, which any day after the 12th gives away."""
    ways = {cell: _both_ways(records, cell) for cell in pd.unique(records.cells[heading])}
    differing = {cell: way for cell, way in ways.items() if way.day_first != way.month_first}
    if not differing:
        return True
    only_day_first = sum(way.month_first is None for way in differing.values())
    only_month_first = sum(way.day_first is None for way in differing.values())
    if only_day_first or only_month_first:
        day_first = only_day_first >= only_month_first
        remarks.append(note(f"{heading} is read with the {'day' if day_first else 'month'} first."))
        return day_first
    cell, way = next(iter(differing.items()))
    raise InputError(
        f"{records.source}, {heading}: is {cell} {way.day_first} or {way.month_first}? Pass "
        f'--map "{heading}={Use.DAY_FIRST.value}" or "{heading}={Use.MONTH_FIRST.value}".'
    )
