"""The Mapping sheet: their names in terms of ours."""

import re

from profitframe.analysis.compare.theirs import Alias
from profitframe.errors import InputError, located
from profitframe.excel.read.listed import find_columns, listed_rows
from profitframe.excel.read.sheet import Sheet

MAPPING_COLUMNS = ("Theirs", "Ours", "Scale")

# 1,000 is no number in a formula, but is what people type.
_GROUPED_NUMBER = re.compile(r"(?<=[*/]) *[1-9]\d{0,2}(,\d{3})+$")


def read_mapping(sheet: Sheet) -> list[Alias]:
    """A row with nothing under Ours is still to be filled in, and maps nothing."""
    has_scale = find_columns(sheet, MAPPING_COLUMNS)
    aliases = []
    for theirs, ours, *scale in listed_rows(sheet, MAPPING_COLUMNS[: 3 if has_scale else 2]):
        if sheet.text(*ours):
            factor = sheet.number(*scale[0]) if scale and sheet.text(*scale[0]) else 1
            place = sheet.place(*theirs)
            aliases.append(make_alias(sheet.text(*theirs), sheet.text(*ours), place, factor))
    return aliases


def make_alias(theirs: str, ours: str, place: str, scale: float = 1) -> Alias:
    if not theirs.strip() or not ours.strip() or not scale:
        remedy = 'write "Their name=AQ", "Their name=-AQ/1000" or another formula of our lines.'
        raise InputError(located(place, remedy))
    formula = _GROUPED_NUMBER.sub(lambda number: number[0].replace(",", ""), ours.strip())
    return Alias(theirs.strip(), formula.removeprefix("="), scale, place)
