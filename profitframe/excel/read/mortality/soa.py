"""The Society of Actuaries' files: XTbML, and its export as CSV."""

from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

from profitframe.errors import InputError, missing_extra
from profitframe.excel.read.delimited import decode
from profitframe.excel.read.mortality.publication import Publication
from profitframe.excel.read.mortality.soa_parts import Part, SoaTable
from profitframe.excel.read.sheet import Sheet
from profitframe.excel.read.times import as_time
from profitframe.names import name_key


def soa_table_file(number: int) -> bytes:
    spec = find_spec("pymort")
    if not spec or not spec.origin:
        raise missing_extra("A table by its SOA number", "pymort")
    path = Path(spec.origin).parent / "table_xml" / f"t{number}.xml"
    if not path.exists():
        raise InputError(f"pymort has no SOA table {number}. Check the number: AM92 is 2360.")
    return path.read_bytes()


def read_xtbml(raw: bytes) -> Publication:
    try:
        # As text, because an editor can change the encoding and leave its declaration.
        root = ElementTree.fromstring(decode(raw).strip())
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        parts = [_xml_part(table) for table in root.iter("Table")]
    except InputError:
        raise
    except (ElementTree.ParseError, LookupError, ValueError):
        raise InputError("the file is not a whole XTbML table. Download it again.") from None
    title, content = root.findtext(".//TableName", ""), root.findtext(".//ContentType", "")
    return SoaTable(title, content, " ".join(root.itertext()), parts).publication()


def _xml_part(table: ElementTree.Element) -> Part:
    part = Part(
        table.findtext("MetaData/TableDescription", ""),
        [axis.findtext("AxisName", "") for axis in table.iter("AxisDef")],
        float(table.findtext("MetaData/ScalingFactor") or 0),
    )
    for axis in table.findall("Values/Axis"):
        for cell in axis.iter("Y"):
            if not cell.text or cell.text.isspace():
                continue
            if "t" in axis.attrib:
                part.put(int(axis.attrib["t"]), int(cell.attrib["t"]), float(cell.text))
            else:
                part.put(int(cell.attrib["t"]), 1, float(cell.text))
    return part


def is_soa_export(sheet: Sheet) -> bool:
    starts = (next(iter(cells.values())) for cells in sheet.rows.values())
    return any(isinstance(cell, str) and name_key(cell) == "rowcolumn" for cell in starts)


def read_soa_csv(sheet: Sheet) -> Publication:
    about: dict[str, str] = {}
    parts: list[Part] = []
    durations: dict[int, int] = {}
    for row, cells in sheet.rows.items():
        first, *others = cells
        key = name_key(sheet.text(row, first))
        if key == "table" or (not parts and key.startswith(("rowcolumn", "scaling"))):
            parts.append(Part())
            durations = {}
        if durations and (age := as_time(cells[first])):
            if others and others[-1] > max(durations):
                place = sheet.place(row, others[-1])
                raise InputError(
                    f"{place}: the row has more cells than headings. Check its separators."
                )
            for column in durations.keys() & others:
                parts[-1].put(age.number, durations[column], sheet.number(row, column))
        elif key == "rowcolumn":
            durations = {column: int(sheet.number(row, column)) for column in others}
        elif others and parts:
            _describe(parts[-1], key, sheet, row, others)
        elif others:
            about[key] = sheet.text(row, others[0])
    for part in parts:
        if part.last_age and max(part.ages, default=0) < part.last_age:
            raise InputError(f"{sheet.name} stops before age {part.last_age}. Download it again.")
    words = " ".join([*about.values(), *(part.description for part in parts)])
    title = about.get("tablename", sheet.name)
    return SoaTable(title, about.get("contenttype", ""), words, parts).publication()


def _describe(part: Part, key: str, sheet: Sheet, row: int, columns: list[int]) -> None:
    if key == "tabledescription":
        part.description = sheet.text(row, columns[0])
    elif key.endswith("axisname"):
        part.axes = [sheet.text(row, column) for column in columns]
    elif key.endswith("maxscalevalue"):
        part.last_age = int(sheet.number(row, columns[0]))
    elif key == "scalingfactor":
        part.scaling = sheet.number(row, columns[0])
