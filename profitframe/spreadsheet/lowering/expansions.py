"""Functions that a model does not have, written in those that it does."""

from functools import cache

from profitframe.contents.address import Cell
from profitframe.excel.source.parser import Parser
from profitframe.excel.source.syntax import Call, Name, Node, Number, Text
from profitframe.spreadsheet.references import replaced

_MONTHS = "(YEAR(y)-YEAR(x))*12+MONTH(y)-MONTH(x)-(DAY(y)<DAY(x))"
_DEVIATIONS = "SUMPRODUCT(IFERROR(ISNUMBER(x)*(x-AVERAGE(x))^2,0))"
_SLOPE = "SUMPRODUCT(z-AVERAGE(z),y-AVERAGE(y))/SUMPRODUCT(z-AVERAGE(z),z-AVERAGE(z))"
_FAULT = "1/0"


def _thirty_360(start: str, end: str) -> str:
    """The American rule, in which the ends of months count as their 30th days."""
    both_end_february = f"AND(MONTH({start})=2,DAY({start}+1)=1,MONTH({end})=2,DAY({end}+1)=1)"
    first = f"IF(DAY({start}+1)=1,30,DAY({start}))"
    last = f"IF(OR(AND(DAY({end})=31,DAY({start})>=30),{both_end_february}),30,DAY({end}))"
    months = f"(YEAR({end})-YEAR({start}))*12+MONTH({end})-MONTH({start})"
    return f"(({months})*30+{last}-{first})/360"


_YEARS = f"IF(x<=y,{_thirty_360('x', 'y')},{_thirty_360('y', 'x')})"

# By name and number of arguments, which are x, y and z.
_EXPANSIONS = {
    ("SLN", 3): "(x-y)/z",
    ("EFFECT", 2): f"IF(AND(x>0,y>=1),(1+x/TRUNC(y))^TRUNC(y)-1,{_FAULT})",
    ("NOMINAL", 2): f"IF(AND(x>0,y>=1),TRUNC(y)*((1+x)^(1/TRUNC(y))-1),{_FAULT})",
    ("NPER", 3): "IF(x=0,-z/y,LN(y/(y+z*x))/LN(1+x))",
    ("MROUND", 2): f"IF(x*y<0,{_FAULT},IF(y=0,0,ROUND(x/y,0)*y))",
    ("SUMSQ", 1): "SUMPRODUCT(x,x)",
    **dict.fromkeys([("VAR", 1), ("VAR.S", 1)], f"{_DEVIATIONS}/(COUNT(x)-1)"),
    **dict.fromkeys([("STDEV", 1), ("STDEV.S", 1)], f"SQRT({_DEVIATIONS}/(COUNT(x)-1))"),
    **dict.fromkeys([("STDEVP", 1), ("STDEV.P", 1)], f"SQRT({_DEVIATIONS}/COUNT(x))"),
    **dict.fromkeys(
        [("FORECAST", 3), ("FORECAST.LINEAR", 3)], f"AVERAGE(y)+(x-AVERAGE(z))*{_SLOPE}"
    ),
    ("YEARFRAC", 2): _YEARS,
    # A model tells no capitals from small letters.
    **dict.fromkeys([("UPPER", 1), ("LOWER", 1)], "x"),
}
# By name and the third argument.
_BY_SETTING: dict[tuple[str, Node], str] = {
    ("DATEDIF", Text("d")): f"IF(y<x,{_FAULT},INT(y)-INT(x))",
    ("DATEDIF", Text("m")): f"IF(y<x,{_FAULT},{_MONTHS})",
    ("DATEDIF", Text("y")): f"IF(y<x,{_FAULT},INT(({_MONTHS})/12))",
    ("YEARFRAC", Number(0)): _YEARS,
    ("YEARFRAC", Number(2)): "ABS(INT(y)-INT(x))/360",
    ("YEARFRAC", Number(3)): "ABS(INT(y)-INT(x))/365",
}


def is_partly_known(name: str) -> bool:
    return any(name == known for known, _ in (*_EXPANSIONS, *_BY_SETTING))


def expanded(call: Call) -> Node | None:
    template = _EXPANSIONS.get((call.name, len(call.arguments)))
    if template is None and len(call.arguments) == 3:
        setting = call.arguments[2]
        setting = Text(setting.value.lower()) if isinstance(setting, Text) else setting
        template = _BY_SETTING.get((call.name, setting))
    if template is None:
        return None
    names: list[Node] = [Name(letter, "") for letter in "xyz"]
    return replaced(_parsed(template), dict(zip(names, call.arguments, strict=False)))


@cache
def _parsed(template: str) -> Node:
    return Parser([]).parse(template, Cell("", 1, 1))
