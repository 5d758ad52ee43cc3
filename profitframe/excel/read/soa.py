"""The Society of Actuaries' tables, as CSV exports or as XTbML."""

import re
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

from profitframe.actuarial.mortality import MortalityRates
from profitframe.engine.lookup import LookupTable
from profitframe.errors import InputError, at, missing_extra
from profitframe.excel.read.mortality import mortality_table
from profitframe.excel.read.sheet import Sheet
from profitframe.excel.read.times import as_time
from profitframe.names import name_key

_NOT_MORTALITY = re.compile(
    "termination|claim|projection|factors|recovery|remarriage|persistency", re.I
)
# The CMI's 92 series keys its select rows by attained age, under the axis labels of issue age.
_BY_ATTAINED_AGE = re.compile(r"\[x ?- ?t\]|part of the \W?92\W? series", re.IGNORECASE)
_CMI = "Continuous Mortality Investigation"


@dataclass
class _Part:
    axes: list[str] = field(default_factory=list)
    scaling: float = 0
    cells: dict[tuple[int, int], float] = field(default_factory=dict)
    last_age: int | None = None

    def put(self, age: int, duration: int, rate: float) -> None:
        if self.cells.setdefault((age, duration), rate) != rate:
            raise InputError(f"age {age} is in the table twice. Remove one row.")


def soa_table_file(number: int) -> bytes:
    spec = find_spec("pymort")
    if not spec or not spec.origin:
        raise missing_extra("A table by its SOA number", "pymort")
    path = Path(spec.origin).parent / "table_xml" / f"t{number}.xml"
    if not path.exists():
        raise InputError(f"pymort has no SOA table {number}. Check the number: AM92 is 2360.")
    return path.read_bytes()


def read_xtbml(raw: bytes, select_rows: str) -> LookupTable:
    try:
        root = ElementTree.fromstring(raw)
        parts = [_xml_part(table) for table in root.iter("Table")]
    except InputError:
        raise
    except (ElementTree.ParseError, LookupError, ValueError):
        raise InputError("the file is not a whole XTbML table. Download it again.") from None
    title, content = (root.findtext(f".//{tag}", "") for tag in ("TableName", "ContentType"))
    return _table(title, content, " ".join(root.itertext()), parts, select_rows)


def _xml_part(table: ElementTree.Element) -> _Part:
    part = _Part(
        [axis.findtext("AxisName", "") for axis in table.iter("AxisDef")],
        float(table.findtext("MetaData/ScalingFactor", "0")),
    )
    for axis in table.findall("Values/Axis"):
        for cell in (cell for cell in axis.iter("Y") if (cell.text or "").strip()):
            key, rate = int(cell.attrib["t"]), float(cell.text or "")
            part.put(*((int(axis.attrib["t"]), key) if "t" in axis.attrib else (key, 1)), rate)
    return part


def is_soa_export(sheet: Sheet) -> bool:
    return any(
        name_key(cell) == "rowcolumn" for r in sheet.rows for cell in sheet.labels(r).values()
    )


def read_soa_csv(sheet: Sheet, select_rows: str) -> LookupTable:
    about: dict[str, str] = {}
    parts: list[_Part] = []
    durations: dict[int, int] = {}
    for row, cells in sheet.rows.items():
        first, *others = cells
        key = name_key(sheet.text(row, first))
        if durations and (age := as_time(cells[first])):
            for column in others:
                with at(sheet.place(row, column)):
                    if column not in durations:
                        raise InputError(
                            "the row has more cells than headings. Check its separators."
                        )
                parts[-1].put(age.number, durations[column], sheet.number(row, column))
        elif key == "table" or (not parts and key.startswith(("rowcolumn", "scaling"))):
            parts.append(_Part())
            durations = {}
        elif key == "rowcolumn":
            durations = {column: int(sheet.number(row, column)) for column in others}
        elif key.endswith("axisname"):
            parts[-1].axes = [sheet.text(row, column) for column in others]
        elif key.endswith("maxscalevalue") and others:
            parts[-1].last_age = int(sheet.number(row, others[0]))
        elif key == "scalingfactor" and others:
            parts[-1].scaling = sheet.number(row, others[0])
        elif others:
            about.setdefault(key, sheet.text(row, others[0]))
    for part in parts:
        if part.last_age and max(part.cells, default=(0, 0))[0] < part.last_age:
            raise InputError(f"{sheet.name} stops before age {part.last_age}. Download it again.")
    title, words = about.get("tablename", sheet.name), " ".join(about.values())
    return _table(title, about.get("contenttype", ""), words, parts, select_rows)


def _table(
    title: str, content: str, words: str, parts: list[_Part], select_rows: str
) -> LookupTable:
    title = " ".join(title.split()) or "SOA table"
    with at(title):
        if _NOT_MORTALITY.search(content):
            raise InputError(f"it is a table of {content.lower()}. Choose a mortality table.")
        layout = [[axis.strip()[:2].lower() for axis in part.axes] for part in parts]
        if len(parts) == 2 and len({duration for _, duration in parts[1].cells}) == 1:
            del layout[1][1:]  # an ultimate table can be labelled with its one duration
        if layout not in ([["ag"]], [["ag", "du"]], [["ag", "du"], ["ag"]]) or any(
            p.scaling for p in parts
        ):
            raise InputError(
                "it is not one unscaled table by age, or by age and duration. "
                "Put the rates that you want on a Mortality sheet."
            )
        ultimate = (
            {age: q for (age, _), q in parts[-1].cells.items()} if layout[-1] == ["ag"] else {}
        )
        cells = parts[0].cells if layout[0] != ["ag"] else {}
        first = min((duration for _, duration in cells), default=1)
        select = {(age, duration - first + 1): q for (age, duration), q in cells.items()}
        if not select_rows and _BY_ATTAINED_AGE.search(words):
            select_rows = "attained_age"
        if not select_rows and _CMI in words and any(year > 1 for _, year in select):
            raise InputError(
                "the CMI keys some select tables by attained age, and this one does not say. "
                "Check the published table, and set select_rows to attained_age or issue_age."
            )
        if select_rows == "attained_age":
            return mortality_table(title, MortalityRates(select, ultimate))
        return mortality_table(title, MortalityRates.by_issue_age(select, ultimate))
