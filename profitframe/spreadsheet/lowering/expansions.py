"""Functions that a model does not have, written in those that it does."""

from functools import cache

from profitframe.contents.address import Cell
from profitframe.excel.source.parser import Parser
from profitframe.excel.source.syntax import Call, Logical, Name, Node, Number, Text
from profitframe.spreadsheet.references import replaced

_MONTHS = "(YEAR(y)-YEAR(x))*12+MONTH(y)-MONTH(x)-(DAY(y)<DAY(x))"
_DEVIATIONS = "SUMPRODUCT(IF(ISNUMBER(x),(x-AVERAGE(x))^2,0))"
_SLOPE = "SUMPRODUCT(z-AVERAGE(z),y-AVERAGE(y))/SUMPRODUCT(z-AVERAGE(z),z-AVERAGE(z))"
_FAULT = "1/0"


def _thirty_360(start: str, end: str) -> str:
    """The American rule, in which the ends of months count as their 30th days."""
    both_end_february = f"AND(MONTH({start})=2,DAY({start}+1)=1,MONTH({end})=2,DAY({end}+1)=1)"
    first = f"IF(DAY({start}+1)=1,30,DAY({start}))"
    last = f"IF(OR(AND(DAY({end})=31,DAY({start})>=30),{both_end_february}),30,DAY({end}))"
    months = f"(YEAR({end})-YEAR({start}))*12+MONTH({end})-MONTH({start})"
    return f"(({months})*30+{last}-{first})/360"


def _actual_years(start: str, end: str) -> str:
    """Over more than a year, days are divided by the mean length of the years that they touch."""
    first, last = f"YEAR({start})", f"YEAR({end})"
    mean = f"(DATE({last}+1,1,1)-DATE({first},1,1))/({last}-{first}+1)"
    leap_days = [f"DATE({year},2,29)" for year in (first, last)]
    touches = [f"AND(DAY({day})=29,INT({start})<={day},{day}<={end})" for day in leap_days]
    is_short = f"AND({first}<{last},INT({end})<=EDATE({start},12))"
    return f"DAYS({end},{start})/IF({is_short},365+OR({','.join(touches)}),{mean})"


_YEARS = f"IF(x<=y,{_thirty_360('x', 'y')},{_thirty_360('y', 'x')})"
_ACTUAL_YEARS = f"IF(x<=y,{_actual_years('x', 'y')},{_actual_years('y', 'x')})"
_WHOLE_MONTHS = "((YEAR(y)-YEAR(x))*12+MONTH(y)-MONTH(x))"
_EUROPEAN_DAYS = f"({_WHOLE_MONTHS}*30+MIN(DAY(y),30)-MIN(DAY(x),30))"
_FIRST_DAY = "IF(DAY(x+1)=1,30,DAY(x))"
_AMERICAN_DAYS = f"{_WHOLE_MONTHS}*30+IF(AND(DAY(y)=31,{_FIRST_DAY}=30),30,DAY(y))-{_FIRST_DAY}"
_PAYMENT = "y*(1+x*(v<>0))"
_RANK = "y*(COUNT(x)-1)"
_BELOW, _ABOVE = f"SMALL(x,INT({_RANK})+1)", f"SMALL(x,MIN(INT({_RANK})+2,COUNT(x)))"
_PERCENTILE = f"IF(y>1,{_FAULT},{_BELOW}+({_RANK}-INT({_RANK}))*({_ABOVE}-{_BELOW}))"
_DENSITY = "EXP(-((x-y)/z*(x-y)/z)/2)/SQRT(2*PI())/z"

# By name and number of arguments, which are x, y, z, u and v.
_EXPANSIONS = {
    ("SLN", 3): "(x-y)/z",
    ("EFFECT", 2): f"IF(AND(x>0,y>=1),(1+x/TRUNC(y))^TRUNC(y)-1,{_FAULT})",
    ("NOMINAL", 2): f"IF(AND(x>0,y>=1),TRUNC(y)*((1+x)^(1/TRUNC(y))-1),{_FAULT})",
    ("NPER", 3): "IF(x=0,-z/y,LN(y/(y+z*x))/LN(1+x))",
    ("NPER", 4): "NPER(x,y,z,u,0)",
    ("NPER", 5): f"IF(x=0,-(z+u)/y,LN(({_PAYMENT}-u*x)/({_PAYMENT}+z*x))/LN(1+x))",
    ("RRI", 3): f"IF(x>0,(z/y)^(1/x)-1,{_FAULT})",
    ("MROUND", 2): f"IF(x*y<0,{_FAULT},IF(y=0,0,ROUND(x/y,0)*y))",
    ("CEILING.MATH", 1): "-INT(-x)",
    ("CEILING.MATH", 2): "CEILING(x,ABS(y))",
    ("FLOOR.MATH", 1): "INT(x)",
    ("FLOOR.MATH", 2): "IF(y=0,0,FLOOR(x,ABS(y)))",
    ("VALUE", 1): "x*1",
    ("SUMSQ", 1): "SUMPRODUCT(x,x)",
    ("COUNTBLANK", 1): 'COUNTIF(x,"")',
    ("GEOMEAN", 1): 'EXP(SUMPRODUCT(IF(x="",0,LN(x)))/COUNT(x))',
    **dict.fromkeys([("VAR", 1), ("VAR.S", 1)], f"{_DEVIATIONS}/(COUNT(x)-1)"),
    **dict.fromkeys([("VARP", 1), ("VAR.P", 1)], f"{_DEVIATIONS}/COUNT(x)"),
    **dict.fromkeys([("STDEV", 1), ("STDEV.S", 1)], "SQRT(VAR(x))"),
    **dict.fromkeys([("STDEVP", 1), ("STDEV.P", 1)], "SQRT(VARP(x))"),
    ("LARGE", 2): "SMALL(x,COUNT(x)+1-y)",
    ("MEDIAN", 1): "(SMALL(x,(COUNT(x)+1)/2)+SMALL(x,COUNT(x)/2+1))/2",
    **dict.fromkeys([("PERCENTILE", 2), ("PERCENTILE.INC", 2)], _PERCENTILE),
    ("NORM.S.DIST", 2): "NORMDIST(x,0,1,y)",
    ("NORM.S.INV", 1): "NORMSINV(x)",
    **dict.fromkeys(
        [("NORMDIST", 4), ("NORM.DIST", 4)], f"IF(z>0,IF(u,NORMSDIST((x-y)/z),{_DENSITY}),{_FAULT})"
    ),
    **dict.fromkeys([("NORMINV", 3), ("NORM.INV", 3)], f"IF(z>0,y+z*NORMSINV(x),{_FAULT})"),
    **dict.fromkeys(
        [("FORECAST", 3), ("FORECAST.LINEAR", 3)], f"AVERAGE(y)+(x-AVERAGE(z))*{_SLOPE}"
    ),
    ("YEARFRAC", 2): _YEARS,
    ("DAYS360", 2): _AMERICAN_DAYS,
    # A model tells no capitals from small letters.
    **dict.fromkeys([("UPPER", 1), ("LOWER", 1)], "x"),
}
# By name and the last argument.
_BY_SETTING: dict[tuple[str, Node], str] = {
    ("NORM.S.DIST", Logical(True)): "NORMSDIST(x)",
    ("DATEDIF", Text("d")): f"IF(y<x,{_FAULT},INT(y)-INT(x))",
    ("DATEDIF", Text("m")): f"IF(y<x,{_FAULT},{_MONTHS})",
    ("DATEDIF", Text("y")): f"IF(y<x,{_FAULT},INT(({_MONTHS})/12))",
    ("DATEDIF", Text("ym")): f"IF(y<x,{_FAULT},MOD({_MONTHS},12))",
    ("DAYS360", Logical(False)): _AMERICAN_DAYS,
    ("DAYS360", Logical(True)): _EUROPEAN_DAYS,
    ("YEARFRAC", Number(0)): _YEARS,
    ("YEARFRAC", Number(1)): _ACTUAL_YEARS,
    ("YEARFRAC", Number(2)): "ABS(INT(y)-INT(x))/360",
    ("YEARFRAC", Number(3)): "ABS(INT(y)-INT(x))/365",
    ("YEARFRAC", Number(4)): f"ABS({_EUROPEAN_DAYS})/360",
}


def is_partly_known(name: str) -> bool:
    return any(name == known for known, _ in (*_EXPANSIONS, *_BY_SETTING))


def expanded(call: Call) -> Node | None:
    count = len(call.arguments)
    template = _EXPANSIONS.get((call.name, count))
    if count == (2 if call.name == "NORM.S.DIST" else 3):
        setting = call.arguments[-1]
        setting = Text(setting.value.lower()) if isinstance(setting, Text) else setting
        template = _BY_SETTING.get((call.name, setting), template)
    if template is None:
        return None
    names: list[Node] = [Name(letter, "") for letter in "xyzuv"]
    return replaced(_parsed(template), dict(zip(names, call.arguments, strict=False)))


@cache
def _parsed(template: str) -> Node:
    return Parser([]).parse(template, Cell("", 1, 1))
