"""The time from the date x to the date y by each of Excel's conventions, as formulas."""


def _months(start: str, end: str) -> str:
    return f"((YEAR({end})-YEAR({start}))*12+MONTH({end})-MONTH({start}))"


def _first_day(start: str) -> str:
    return f"IF(DAY({start}+1)=1,30,DAY({start}))"


def _thirty_360(start: str, end: str) -> str:
    """The American rule, in which the ends of months count as their 30th days."""
    both_end_february = f"AND(MONTH({start})=2,DAY({start}+1)=1,MONTH({end})=2,DAY({end}+1)=1)"
    last = f"IF(OR(AND(DAY({end})=31,DAY({start})>=30),{both_end_february}),30,DAY({end}))"
    return f"({_months(start, end)}*30+{last}-{_first_day(start)})/360"


def _actual_years(start: str, end: str) -> str:
    """Over more than a year, days are divided by the mean length of the years that they touch."""
    first, last = f"YEAR({start})", f"YEAR({end})"
    mean = f"(DATE({last}+1,1,1)-DATE({first},1,1))/({last}-{first}+1)"
    leap_days = [f"DATE({year},2,29)" for year in (first, last)]
    touches = [f"AND(DAY({day})=29,INT({start})<={day},{day}<={end})" for day in leap_days]
    is_short = f"AND({first}<{last},INT({end})<=EDATE({start},12))"
    return f"DAYS({end},{start})/IF({is_short},365+OR({','.join(touches)}),{mean})"


AMERICAN_YEARS = f"IF(x<=y,{_thirty_360('x', 'y')},{_thirty_360('y', 'x')})"
ACTUAL_YEARS = f"IF(x<=y,{_actual_years('x', 'y')},{_actual_years('y', 'x')})"
_CALENDAR_MONTHS = _months("x", "y")
EUROPEAN_DAYS = f"({_CALENDAR_MONTHS}*30+MIN(DAY(y),30)-MIN(DAY(x),30))"
_FIRST_DAY = _first_day("x")
AMERICAN_DAYS = f"{_CALENDAR_MONTHS}*30+IF(AND(DAY(y)=31,{_FIRST_DAY}=30),30,DAY(y))-{_FIRST_DAY}"
COMPLETE_MONTHS = f"{_CALENDAR_MONTHS}-(DAY(y)<DAY(x))"
