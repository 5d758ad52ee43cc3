# ruff: noqa: E501
"""Workbooks such as actuaries write, with time running down or across, from a list of patterns.

In a pattern, `{x}` is the series x in this period, `{x-1}` in the one before, `{x:all}` the whole
of it, `{x:sofar}` and `{x:rest}` its expanding and shrinking ranges, `{x:first}` and `{x:last}`
its ends, `{x..y}` the neighbouring series from x to y, `{#}` the period typed as a number, and
`{$rate}` an input. `<a|b>` is a where time runs down, and b where it runs across.
"""

import re

import openpyxl
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

PERIODS = 14
INPUTS = {
    "Interest rate": 0.04,
    "Entry age": 40,
    "Sum assured": 1000,
    "Premium term": 6,
    "Lag": 2,
    "Sex": "M",
    "Basis": 2,
    "Start date": 45322,
    "Smoker": True,
    "Floor": 0.5,
}
CHOICES = {"Sex": ("M", "F"), "Basis": (1, 2, 3), "Smoker": (True, False), "Lag": (1, 2, 3, 4)}

# Each is a formula, or the first period's, the others', and perhaps the last's. Braces around the
# whole make an array formula.
BASE = {
    "year": (1, "{year-1}+1"),
    "age": "{$Entry age}+{year}-1",
    "qx": "VLOOKUP({age},Tables!$A$3:$D$63,2,FALSE)",
    "lx": (1, "{lx-1}*(1-{qx-1})"),
    "claims": "{$Sum assured}*{qx}*{lx}",
    "premiums": "IF({year}<={$Premium term},12*{lx},0)",
    "net": "{premiums}-{claims}",
    "shown": 'IF({year}>{$Premium term},"",{net})',
    "group": "MOD({year},3)",
    "kind": 'IF({group}=0,"A",IF({group}=1,"B","C"))',
    "risky": "{net}/({year}-{$Lag})",
    "date": ("{$Start date}", "EDATE({date-1},12)"),
    "flows": (-30, "4+{net}/10"),
}
PATTERNS = {
    "sum across": "SUM({claims..net})",
    "sum across text": "SUM({net..shown})",
    "average across": "AVERAGE({claims..shown})",
    "max across": "MAX({claims..shown},-1)",
    "backward": ("({@+1}+{claims})/(1+rate)", "({@+1}-{net})/(1+rate)", "{$Sum assured}"),
    "backward into blank": "({@+1}-{net})/(1+{$Interest rate})",
    "forward from heading": "IF({year}=1,5,{@-1}*1.1)",
    "heading as zero": "N({@-1})+{net}",
    "heading caught": "IFERROR({@-1}+{net},7)",
    "shrinking": "NPV(rate,{net:rest})",
    "shrinking text": "NPV(rate,{shown:rest})",
    "shrinking product": "SUMPRODUCT({net:rest},{lx:rest})/{lx}",
    "ends that cross": "SUM({net+1}:{net:last})+SUM({net}:INDEX({net:all},5))",
    "expanding": "SUM({net:sofar})",
    "expanding min": "MIN({net:sofar})+MAX({shown:sofar})+COUNT({shown:sofar})",
    "running product": "PRODUCT({lx:sofar})",
    "own total": (3, "MIN(2,20-SUM({@:first}:{@-1}))"),
    "own first": ("{net}", "{@:first}*{lx}+{@-1}/2"),
    "window": "SUM({net}:{net+3})+AVERAGE({net}:{net+2})",
    "typed counter": "(1+rate)^-{#}*{net}",
    "typed index": "INDEX({net:all},{#})",
    "row number": "<ROW|COLUMN>()-<ROW|COLUMN>({year:first})+<ROWS|COLUMNS>({year:sofar})",
    "reversed": "INDEX({net:all},15-{year})",
    "index lag": "IF({year}>{$Lag},INDEX({net:all},{year}-{$Lag}),0)",
    "index caught": "IFERROR(INDEX({net:all},{year}+{$Lag}),-1)",
    "own index": (1, "INDEX({@:first}:{@-1},MAX({year}-{$Lag},1))+1"),
    "index to index": "SUM({net:first}:INDEX({net:all},MIN({year},{$Premium term})))",
    "two indexes": "SUM(INDEX({net:all},{$Lag}):INDEX({net:all},{year}))",
    "offset lag": "IF({year}>{$Lag},OFFSET({net},<-{$Lag},0|0,-{$Lag}>),0)",
    "offset lead": "OFFSET({net},<{$Lag},0|0,{$Lag}>)",
    "offset own": "IF({year}>{$Lag},OFFSET({@},<-{$Lag},0|0,-{$Lag}>),0)+{net}",
    "offset length": "SUM(OFFSET({net:first},0,0,<MIN({year},{$Premium term}),1|1,MIN({year},{$Premium term})>))",
    "offset window": "SUM(OFFSET({net},0,0,<{$Lag},1|1,{$Lag}>))",
    "offset npv": "NPV(rate,OFFSET({net},0,0,<15-{year},1|1,15-{year}>))",
    "offset table": "OFFSET(Tables!$A$2,{age}-19,{$Basis})",
    "offset scenario": "OFFSET(Tables!$L$3,0,{$Basis})*{net}",
    "column by sex": 'VLOOKUP({age},Tables!$A:$D,IF({$Sex}="M",2,3),0)',
    "column by number": "VLOOKUP({age},mortality,{$Basis}+1,0)",
    "column by heading": "VLOOKUP({age},mortality,MATCH({$Sex},Tables!$A$2:$D$2,0),0)",
    "two way": "INDEX(Tables!$B$3:$D$63,MATCH({age},Tables!$A$3:$A$63,0),MATCH({$Sex},Tables!$B$2:$D$2,0))",
    "choice of tables": 'VLOOKUP({age},IF({$Sex}="M",Tables!$A$3:$B$63,Select!$A$2:$B$62),2,0)',
    "chosen range": "INDEX(CHOOSE({$Basis},{net:all},{claims:all},{lx:all}),{year})",
    "whole column": "SUM(INDEX(Tables!$B$3:$D$63,0,{$Basis}))*{lx}",
    "whole row": "SUM(INDEX(Tables!$B$3:$D$63,{year},0))",
    "select": "INDEX(Select!$B$2:$M$62,{$Entry age}-19,MIN({year},12))",
    "bands": "VLOOKUP({year},Tables!$F$3:$G$6,2)*{net}",
    "bands across": "HLOOKUP({year},Tables!$L$7:$O$8,2,TRUE)",
    "lookup": "LOOKUP({year},Tables!$F$3:$F$6,Tables!$G$3:$G$6)",
    "text keys": "VLOOKUP({kind},Tables!$I$3:$J$5,2,FALSE)",
    "missing key": "_xlfn.IFNA(VLOOKUP({age}+30,mortality,2,0),1)",
    "computed cells": "INDEX({lx:all},MATCH(MIN({age}+{$Lag},{age:last}),{age:all},0))/{lx}",
    "array constant": "LOOKUP({year},{{1,3,8}},{{0.5,0.2,0.1}})+SUM({{1,2,3}})",
    "table column": "INDEX(loads[Load],MATCH({kind},loads[Class],0))",
    "table total": "SUM(loads[Load])*{lx}",
    "indirect name": 'INDEX(INDIRECT("rates_"&{$Sex}),{year})',
    "indirect address": 'INDIRECT("Tables!B"&({year}+2))',
    "sumif": "SUMIF({group:all},{group},{net:all})",
    "sumif text": "SUMIF({kind:all},{kind},{shown:all})",
    "sumif above": 'SUMIF({year:all},">"&{year},{net:all})+SUMIF({shown:all},">10")',
    "sumifs": 'SUMIFS({net:all},{year:all},"<="&{year},{kind:all},"<>B")',
    "countif": 'COUNTIF({kind:sofar},"A")+COUNTIF({shown:all},">0")+COUNTIFS({group:all},1,{year:all},"<"&{year})',
    "sumif columns": "SUMIF(Tables!$A:$A,{age},Tables!$C:$C)",
    "sumproduct test": "SUMPRODUCT(({group:all}={group})*{net:all})+SUMPRODUCT(--({year:all}>{year}),{lx:all})",
    "sumproduct text": "SUMPRODUCT({shown:all},{lx:all})+SUMPRODUCT({net:all}/(1+rate)^{year:all})",
    "sumproduct across": "SUMPRODUCT({claims..net},{qx..claims})",
    "sumproduct block": "SUMPRODUCT((Tables!$A$3:$A$63={age})*Tables!$B$3:$D$63)",
    "sumproduct rows": "SUMPRODUCT(Tables!$B$3:$B$12,1/(1+rate)^(ROW(Tables!$B$3:$B$12)-2))",
    "array max": "{MAX(IF({group:all}={group},{net:all}))}",
    "array match": "{MATCH(1,({group:all}={group})*({year:all}>={year}),0)}",
    "array transposed": "{SUM(TRANSPOSE({net:all})*TRANSPOSE({lx:all}))}",
    "errors caught": "IF(ISERROR({risky}),0,{risky})+IFERROR({risky},1)",
    "errors ignored": "_xlfn.AGGREGATE(9,6,{risky:all})",
    "not available": "IF(ISNA(IF({year}>{$Premium term},NA(),1)),2,3)",
    "empty text": 'IF({shown}="",1,{shown})+IF(ISNUMBER({shown}),1,0)',
    "blank ahead": 'IF({net+1}="",100,{net+1})+IF(ISBLANK({net+2}),10,0)',
    "no else": "IF({$Smoker},{net})+IF({year}>3,1)",
    "sumif a list": 'SUMIF(Tables!$I$3:$I$5,{kind},Tables!$J$3:$J$5)+AVERAGEIF(Tables!$J$3:$J$5,">"&{$Floor})',
    "averageif across": 'AVERAGEIF({claims..shown},">0")+SUMIF({qx..net},">0.5",{lx..shown})',
    "max of a text": "MAX({net},Tables!$I$3)+MIN(INDEX({shown:all},{year}),5)",
    "joined key": 'VLOOKUP({$Sex}&"_"&{$Basis},Tables!$Q$3:$R$8,2,0)',
    "counting rows": 'SUMPRODUCT(1/(1+rate)^ROW(INDIRECT("1:"&{$Premium term})))',
    "expansions": "SLN(9,1,{year})+EFFECT(rate,{year})+NOMINAL(rate,{year})+MROUND({year},3)+NPER(rate,-20,{year})",
    "spread": "SUMSQ({shown:all})+STDEV({shown:all})+VAR({net:all})+STDEVP({net:sofar})",
    "ages": 'DATEDIF(30000,{date},"Y")+DATEDIF(30015,{date},"m")+YEARFRAC({date},50000,3)+(UPPER({$Sex})="m")',
    "thirty days": "YEARFRAC({date},45716)+YEARFRAC(44985,{date},0)+YEARFRAC({date}-1,EOMONTH({date},{year}))",
    "forecast": "FORECAST({year}/3,{net:all},{year:all})",
    "matrix": "{MMULT({qx..net},TRANSPOSE({qx..net}))}",
    "false": "IF({year}<={$Premium term},{net})",
    "after false": "{false}*2+IF({false},1,0)",
    "approximate text": "VLOOKUP({kind},Tables!$I$3:$J$5,2)",
    "offset along a row": "OFFSET(<{claims},0,{$Basis}-1|{claims},{$Basis}-1,0>)",
    "implicit intersection": "{net:all}*2",
    "numeral": ('"0"', 'IF({year}>{$Lag},{net},"0")+{@-1}'),
    "flags": "AND({$Smoker},{year}>2)*2+OR({year}=1,NOT({$Smoker}))",
    "switches": '_xlfn.SWITCH({kind},"A",1,"B",2,3)+_xlfn.IFS({year}<3,1,TRUE,2)+CHOOSE({$Basis},4,5,6)',
    "rounding": "ROUND({net},1)+ROUNDUP({net},0)+ROUNDDOWN({net},1)+INT({net})+FLOOR({year}/4,{$Floor})",
    "dates": "YEAR({date})+EOMONTH({date},1)-DATE(2020,{year},1)",
    "annuities": "PMT(rate,{year},-100)+PV(rate,{year},1)+FV(rate,{year},1,,1)",
    "powers": "-{lx}^2+2^-{year}+POWER({lx},0.5)+SQRT({year})+LN({year})+LOG({year})+EXP(-{lx})+5%",
    "rate": "RATE({year}+2,-10,25+{lx})+RATE({year}+2,-10,0,90+{year}*9,1)+NPER(rate,-20,{year},5,1)+_xlfn.RRI({year},1,2)",
    "normal": "NORMSDIST({lx})+_xlfn.NORM.S.DIST({net},TRUE)+NORMDIST({lx},1,2,FALSE)+NORMINV({lx}/2,{net},2)",
    "ranks": "LARGE({net:all},{$Lag})+SMALL({shown:all},2)+MEDIAN({shown:all})+PERCENTILE({net:all},{year}/14)",
    "extremes": "_xlfn.AGGREGATE(14,6,{risky:all},1)+SMALL({net:sofar},1)",
    "means": "GEOMEAN({lx:all})+VARP({shown:all})+COUNTBLANK({shown:all})+VALUE({year})",
    "multiples": "_xlfn.CEILING.MATH({net}-9)+_xlfn.FLOOR.MATH({net}-9,0.5)+_xlfn.CEILING.MATH({net}-9,2)",
    "day counts": 'YEARFRAC({date}-200*{year},45351+{year}*30,1)+YEARFRAC({date},50000,4)+DATEDIF(30000,{date},"ym")',
    "days of 360": "DAYS360(EOMONTH({date},{year}),{date}+31*{year}+300)+DAYS360({date},EOMONTH({date},{year}),TRUE)",
    "cut text": 'LEN({kind})+(LEFT({kind},1)="A")',
    "last number": "LOOKUP(9.99E+307,{shown:all})",
    "table of constants": "VLOOKUP({year},{{1,0.5;3,0.2;8,0.1}},2)",
    "joined ranges": "{INDEX({net:all},MATCH({year}&{kind},{year:all}&{kind:all},0))}",
    "several sheets": "SUM(Tables:Select!$B$5)*{lx}",
    "indirect rows": 'SUM(INDIRECT("Tables!B3:B"&({$Premium term}+2)))+INDIRECT("Tables!C"&({age}-17))',
    "indirect cell": 'INDIRECT(ADDRESS({age}-17,{$Basis}+1,1,1,"Tables"))',
    "indirect choice": 'INDIRECT("Tables!"&IF({$Sex}="M","B","C")&"5")*{lx}',
    "rates of return": "IRR({flows:all})+XIRR({flows:all},{date:all})+XNPV(rate,{flows:all},{date:all})",
}


def _add_inputs(book):
    sheet = book.active
    sheet.title = "My inputs"
    for row in INPUTS.items():
        sheet.append(row)
    book.defined_names["rate"] = DefinedName("rate", attr_text="'My inputs'!$B$1")


def _add_tables(book):
    sheet, select = book.create_sheet("Tables"), book.create_sheet("Select")
    sheet.append(["Mortality"])
    sheet.append(["Age", "M", "F", "U"])
    select.append(["Age", *range(1, 13)])
    for age in range(20, 81):
        q = round(0.0004 * 1.08 ** (age - 20), 6)
        sheet.append([age, q, q * 0.7, q * 0.9])
        select.append([age, *(q * (0.5 + duration / 20) for duration in range(12))])
    blocks = {
        "F2": [["From year", "Commission"], [1, 0.5], [2, 0.1], [5, 0.05], [11, 0.01]],
        "I2": [["Class", "Load"], ["A", 1.0], ["B", 1.25], ["C", 2.0]],
        "L2": [["Scenario", "Low", "Best", "High"], ["Expenses", 0.9, 1.0, 1.2]],
        "Q3": [[f"{sex}_{basis}", ord(sex) + basis / 10] for sex in "MF" for basis in (1, 2, 3)],
        "L7": [[1, 3, 6, 10], [0.08, 0.05, 0.02, 0.0]],
    }
    for corner, rows in blocks.items():
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                sheet[corner].offset(down, across).value = value
    sheet.add_table(Table(displayName="loads", ref="I2:J5"))
    names = {"mortality": "$A$3:$D$63", "rates_M": "$B$3:$B$63", "rates_F": "$C$3:$C$63"}
    for name, cells in names.items():
        book.defined_names[name] = DefinedName(name, attr_text=f"Tables!{cells}")


def write_book(path, patterns, is_down=True, corner=(4, 2)):
    """Gives the address of each pattern's total. `corner` is the first period of the first series."""
    book = openpyxl.Workbook()
    _add_inputs(book)
    _add_tables(book)
    sheet, series = book.create_sheet("Cash flows"), BASE | patterns
    lanes = {name: corner[1] + place for place, name in enumerate(series)}

    def address(name, period, fixed=False, fixed_lane=False):
        along, lane = corner[0] + period - 1, lanes[name]
        marks = ("$" if fixed else "", "$" if fixed_lane else "")
        if is_down:
            return f"{marks[1]}{get_column_letter(lane)}{marks[0]}{along}"
        return f"{marks[0]}{get_column_letter(along)}{marks[1]}{lane}"

    def reference(text, own, period):
        if text == "#":
            return str(period)
        if text.startswith("$"):
            return f"'My inputs'!$B${list(INPUTS).index(text[1:]) + 1}"
        if ".." in text:
            return ":".join(address(name, period) for name in text.split(".."))
        name, shift, part = re.fullmatch(r"(\w+|@)([-+]\d+)?(?::(\w+))?", text).groups()
        name = own if name == "@" else name
        first, last = (address(name, end, True, True) for end in (1, PERIODS))
        now = address(name, period + int(shift or 0))
        parts = {"all": f"{first}:{last}", "sofar": f"{first}:{now}", "rest": f"{now}:{last}"}
        return (parts | {"first": first, "last": last, None: now})[part]

    def formula(pattern, own, period):
        if not isinstance(pattern, str):
            return pattern
        is_array = re.match(r"\{[A-Z]+\(", pattern)
        text = pattern[1:-1] if is_array else pattern
        text = re.sub(r"<([^<>|=\"]+)\|([^<>|=\"]+)>", r"\1" if is_down else r"\2", text)
        text = re.sub(r"(?<!\{)\{([^{}]+)\}(?!\})", lambda m: reference(m[1], own, period), text)
        text = "=" + text.replace("{{", "{").replace("}}", "}")
        return ArrayFormula(address(own, period), text) if is_array else text

    totals = {}
    for name, pattern in series.items():
        first, usual, *last = pattern if isinstance(pattern, tuple) else (pattern, pattern)
        sheet[address(name, 0)] = name.capitalize()
        for period, each in enumerate([first, *[usual] * (PERIODS - 2), *(last or [usual])], 1):
            sheet[address(name, period)] = formula(each, name, period)
        if name in patterns:
            cell = address(name, PERIODS + 8)
            sheet[cell] = f"=SUM({address(name, 1)}:{address(name, PERIODS)})"
            totals[name] = f"Cash flows!{cell}"
    book.save(path)
    return totals
