"""The Mapping sheet: their names in terms of ours."""

import re

from profitframe.analysis.compare.theirs import Alias
from profitframe.errors import InputError
from profitframe.excel.read.listed import find_columns, listed_rows
from profitframe.excel.read.sheet import Sheet, cell_text
from profitframe.numerals import parse_number

MAPPING_COLUMNS = ("Theirs", "Ours", "Scale")

_ALIAS = re.compile(
    r"(?P<theirs>.+?) *= *(?P<sign>-?) *(?P<ours>\w+)(?: *(?P<by>[*/]) *(?P<size>\S+))?"
)


def read_mapping(sheet: Sheet) -> list[Alias]:
    has_scale = find_columns(sheet, MAPPING_COLUMNS)
    aliases = []
    for theirs, ours, *scale in listed_rows(sheet, MAPPING_COLUMNS[: 3 if has_scale else 2]):
        factor = sheet.number(*scale[0]) if scale and sheet.text(*scale[0]) else 1
        alias = parse_alias(
            f"{cell_text(sheet.get(*theirs))}={sheet.text(*ours)}", sheet.place(*theirs)
        )
        aliases.append(Alias(alias.theirs, alias.ours, alias.scale * factor, alias.place))
    return aliases


def parse_alias(text: str, place: str) -> Alias:
    """`Their name=AQ`, `Their name=-AQ` or `Their name=AQ/1000`: theirs in terms of ours."""
    match = _ALIAS.fullmatch(text.strip())
    size = parse_number(match["size"] or "1").value if match else 0
    if not match or not size:
        raise InputError(
            f'{place}: write "Their name=AQ", "Their name=-AQ" or "Their name=AQ/1000".'
        )
    scale = (size if match["by"] == "/" else 1 / size) * (-1 if match["sign"] else 1)
    return Alias(match["theirs"], match["ours"], scale, place)
