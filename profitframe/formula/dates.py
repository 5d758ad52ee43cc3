"""Dates as Excel holds them: day 1 is 1 January 1900."""

from typing import NamedTuple

from profitframe.formula.primitives import INVALID
from profitframe.formula.rules import indicator, truncated
from profitframe.formula.terms import Term, floor, greatest, least, select

# Days are counted here from 1 March of the year 0, so that a leap day ends its year.
_DAY_0 = 693_899
_MARCH_1900 = 61  # Excel gives that February a 29th
_LAST_DAY = 2_958_465


class Date(NamedTuple):
    year: Term
    month: Term
    day: Term


def _days_before_year(year: Term) -> Term:
    return 365 * year + floor(year / 4) - floor(year / 100) + floor(year / 400)


def _days_before_month(months_from_march: Term) -> Term:
    return floor((153 * months_from_march + 2) / 5)


def _checked(serial: Term, value: Term) -> Term:
    return select((serial < 0) | ~(serial < _LAST_DAY + 1), INVALID, value)


def calendar_date(serial: Term) -> Date:
    days = greatest(floor(serial), 1) + indicator(serial < _MARCH_1900) + _DAY_0
    estimate = floor((days + 2) / 365.2425)
    year = estimate - indicator(days < _days_before_year(estimate))
    day_of_year = days - _days_before_year(year)
    from_march = floor((5 * day_of_year + 2) / 153)
    is_new_year = indicator(from_march > 9)
    day = day_of_year - _days_before_month(from_march) + 1
    parts = year + is_new_year, from_march + 3 - 12 * is_new_year, day
    return Date(*(_checked(serial, part) for part in parts))


def _serial(year: Term, month: Term, day: Term | float) -> Term:
    """Months and days may overflow, as they may in DATE."""
    months = 12 * year + month - 3
    year = floor(months / 12)
    first = _days_before_year(year) + _days_before_month(months - 12 * year) - _DAY_0
    return first - indicator(first < _MARCH_1900) + day - 1


def date(year: Term, month: Term, day: Term) -> Term:
    year = truncated(year)
    serial = _serial(select(year < 1900, year + 1900, year), floor(month), floor(day))
    return select(year < 0, INVALID, _checked(serial, serial))


def end_of_month(serial: Term, months: Term) -> Term:
    start = calendar_date(serial)
    end = _serial(start.year, start.month + truncated(months) + 1, 0)
    return _checked(end, end)


def months_later(serial: Term, months: Term) -> Term:
    start = calendar_date(serial)
    same_day = _serial(start.year, start.month + truncated(months), start.day)
    later = least(same_day, end_of_month(serial, months))
    return _checked(same_day, later)
