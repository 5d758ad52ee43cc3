"""Functions that a model does not have, written in those that it does."""

from functools import cache

from profitframe.contents.address import Cell
from profitframe.excel.source.parser import Parser
from profitframe.excel.source.syntax import Call, Logical, Name, Node, Number, Text
from profitframe.spreadsheet.lowering.day_counts import (
    ACTUAL_YEARS,
    AMERICAN_DAYS,
    AMERICAN_YEARS,
    COMPLETE_MONTHS,
    EUROPEAN_DAYS,
)
from profitframe.spreadsheet.references import replaced

STOP = "PROFITFRAME.STOP"
"""The model's own STOP, by a name that no workbook has."""

_DEVIATIONS = "SUMPRODUCT(IF(ISNUMBER(x),(x-AVERAGE(x))^2,0))"
_SLOPE = "SUMPRODUCT(z-AVERAGE(z),y-AVERAGE(y))/SUMPRODUCT(z-AVERAGE(z),z-AVERAGE(z))"
_FORECAST = (
    f'IF(SUMPRODUCT(1-ISNUMBER(y)*ISNUMBER(z)),{STOP}("FORECAST meets a cell with no number"),'
    f"AVERAGE(y)+(x-AVERAGE(z))*{_SLOPE})"
)
_FAULT = "1/0"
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
    **dict.fromkeys([("VAR", 1), ("VAR.S", 1)], f"{_DEVIATIONS}/MAX(COUNT(x)-1,0)"),
    **dict.fromkeys([("VARP", 1), ("VAR.P", 1)], f"{_DEVIATIONS}/COUNT(x)"),
    **dict.fromkeys([("STDEV", 1), ("STDEV.S", 1)], "SQRT(VAR(x))"),
    **dict.fromkeys([("STDEVP", 1), ("STDEV.P", 1)], "SQRT(VARP(x))"),
    ("LARGE", 2): "SMALL(x,COUNT(x)+1-y)",
    ("MEDIAN", 1): "(SMALL(x,(COUNT(x)+1)/2)+SMALL(x,COUNT(x)/2+1))/2",
    **dict.fromkeys([("PERCENTILE", 2), ("PERCENTILE.INC", 2)], _PERCENTILE),
    ("NORM.S.DIST", 2): "IF(y,NORMSDIST(x),EXP(-(x*x)/2)/SQRT(2*PI()))",
    ("NORM.S.INV", 1): "NORMSINV(x)",
    **dict.fromkeys(
        [("NORMDIST", 4), ("NORM.DIST", 4)], f"IF(z>0,IF(u,NORMSDIST((x-y)/z),{_DENSITY}),{_FAULT})"
    ),
    **dict.fromkeys([("NORMINV", 3), ("NORM.INV", 3)], f"IF(z>0,y+z*NORMSINV(x),{_FAULT})"),
    **dict.fromkeys([("FORECAST", 3), ("FORECAST.LINEAR", 3)], _FORECAST),
    ("YEARFRAC", 2): AMERICAN_YEARS,
    ("DAYS360", 2): AMERICAN_DAYS,
    # A model tells no capitals from small letters.
    **dict.fromkeys([("UPPER", 1), ("LOWER", 1)], "x"),
}
# By name and the third argument.
_BY_SETTING: dict[tuple[str, Node], str] = {
    ("DATEDIF", Text("d")): f"IF(y<x,{_FAULT},INT(y)-INT(x))",
    ("DATEDIF", Text("m")): f"IF(y<x,{_FAULT},{COMPLETE_MONTHS})",
    ("DATEDIF", Text("y")): f"IF(y<x,{_FAULT},INT(({COMPLETE_MONTHS})/12))",
    ("DATEDIF", Text("ym")): f"IF(y<x,{_FAULT},MOD({COMPLETE_MONTHS},12))",
    ("DAYS360", Logical(False)): AMERICAN_DAYS,
    ("DAYS360", Logical(True)): EUROPEAN_DAYS,
    ("YEARFRAC", Number(0)): AMERICAN_YEARS,
    ("YEARFRAC", Number(1)): ACTUAL_YEARS,
    ("YEARFRAC", Number(2)): "ABS(INT(y)-INT(x))/360",
    ("YEARFRAC", Number(3)): "ABS(INT(y)-INT(x))/365",
    ("YEARFRAC", Number(4)): f"ABS({EUROPEAN_DAYS})/360",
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
    names: list[Node] = [Name(letter, "") for letter in "xyzuv"]
    return replaced(_parsed(template), dict(zip(names, call.arguments, strict=False)))


@cache
def _parsed(template: str) -> Node:
    return Parser([]).parse(template, Cell("", 1, 1))
