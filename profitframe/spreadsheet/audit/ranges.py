"""The ranges that formulas add up, discount or look things up in."""

from collections.abc import Iterator
from typing import NamedTuple

from profitframe.contents.address import Box, Cell
from profitframe.excel.source.syntax import Area, Call, Node, walk
from profitframe.spreadsheet.audit.survey import Stretch, Survey
from profitframe.spreadsheet.references import resolved
from profitframe.spreadsheet.runs import Strip

_MOST_TOTALS_IN_A_ROW = 40
PRESENT_VALUES = {"NPV", "XNPV", "IRR", "XIRR", "SUMPRODUCT"}
TOTALS = {"SUM", "AVERAGE", "AGGREGATE", "SUBTOTAL", "PRODUCT", "MIN", "MAX", *PRESENT_VALUES}
_TABLE_ARGUMENTS = {
    "VLOOKUP": (1,),
    "HLOOKUP": (1,),
    "LOOKUP": (1, 2),
    "XLOOKUP": (1, 2),
    "MATCH": (1,),
    "XMATCH": (1,),
    "INDEX": (0,),
    "COUNTIF": (0,),
    "SUMIF": (0, 2),
    "SUMIFS": (0, 1, 3, 5),
    "AVERAGEIF": (0, 2),
}


class Use(NamedTuple):
    """A range, in a formula that may be copied along."""

    stretch: Stretch
    function: str
    area: Area
    tree: Node
    """The formula that holds `area`. Where a name stood for it, the name is written out."""

    @property
    def cell(self) -> Cell:
        return self.stretch.strip.box.first

    @property
    def box(self) -> Box:
        return self.area.at(self.cell)

    @property
    def is_total(self) -> bool:
        return self.function in TOTALS


def range_uses(survey: Survey) -> list[Use]:
    uses = []
    for stretch in survey.series:
        written = stretch.form.tree
        in_full = resolved(survey.book, written, stretch.strip.box.first)
        typed = set(_ranges_in(written))
        for function, area in dict.fromkeys(_ranges_in(in_full)):
            tree = written if (function, area) in typed else in_full
            use = Use(stretch, function, area, tree)
            uses += _one_for_each_line(use) if _is_row_of_totals(use) else [use]
    return uses


def _is_row_of_totals(use: Use) -> bool:
    """Whether each copy adds up a line of its own, which may be longer than the others."""
    strip, box = use.stretch.strip, use.box
    if not use.is_total or use.stretch.steps or strip.length > _MOST_TOTALS_IN_A_ROW:
        return False
    thickness, length = (box.height, box.width) if strip.lane.is_down else (box.width, box.height)
    return thickness == 1 and length > 1


def _one_for_each_line(use: Use) -> list[Use]:
    strip, form = use.stretch.strip, use.stretch.form
    singles = (Stretch(Strip(strip.lane, at, at), form) for at in strip.positions)
    return [use._replace(stretch=single) for single in singles]


def _ranges_in(tree: Node) -> Iterator[tuple[str, Area]]:
    for call in walk(tree):
        if not isinstance(call, Call):
            continue
        for position, argument in enumerate(call.arguments):
            if call.name in TOTALS or position in _TABLE_ARGUMENTS.get(call.name, ()):
                for area in _operands(argument):
                    yield call.name, area


def _operands(node: Node) -> Iterator[Area]:
    """The ranges in an argument such as A1:A9*B1:B9, but not those in another function."""
    if isinstance(node, Area) and not node.is_cell:
        yield node
    elif isinstance(node, Call) and not node.name[0].isalpha():
        for argument in node.arguments:
            yield from _operands(argument)
