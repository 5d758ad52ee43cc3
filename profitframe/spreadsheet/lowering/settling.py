"""A reference as it was typed, made into one that every copy of its formula can use."""

from profitframe.contents.address import LAST_COLUMN, LAST_ROW
from profitframe.excel.source.syntax import Area, Coordinate
from profitframe.spreadsheet.lowering.core import Untranslatable, corners, is_fixed
from profitframe.spreadsheet.lowering.site import Site


def settled_area(site: Site, area: Area) -> Area:
    """With its ends in order, and a whole row or column cut to what the sheet uses."""
    top, left, bottom, right = corners(area)
    if top.at(site.cell) > LAST_ROW or left.at(site.cell) > LAST_COLUMN:
        # A relative name reaches backwards by wrapping round the sheet.
        top, bottom = (_wrapped(site, each, LAST_ROW) for each in (top, bottom))
        left, right = (_wrapped(site, each, LAST_COLUMN) for each in (left, right))
    top, bottom = in_order(site, top, _unless_idle(site, top, bottom, is_down=True))
    left, right = in_order(site, left, _unless_idle(site, left, right, is_down=False))
    if area.sheet not in site.book.filled_rows:
        is_link = area.sheet.startswith("[")
        raise Untranslatable(
            "it links to another file, and no copy of those cells is stored"
            if is_link
            else f"it refers to {area.sheet}, which is not one sheet of this workbook"
        )
    if bottom == Coordinate(LAST_ROW) and top.is_fixed:
        bottom = Coordinate(max(site.survey.last_cell(area.sheet).row, top.base) + 1)
    if right == Coordinate(LAST_COLUMN) and left.is_fixed:
        right = Coordinate(max(site.survey.last_cell(area.sheet).column, left.base) + 1)
    settled = Area(area.sheet, top, left, bottom, right)
    if settled.is_cell or is_fixed(settled):
        return settled
    # Dollars make no difference in a direction in which the formula is not copied.
    rows_move = not (top.is_fixed and bottom.is_fixed) and site.is_copied(is_down=True)
    columns_move = not (left.is_fixed and right.is_fixed) and site.is_copied(is_down=False)
    if rows_move or columns_move:
        return settled
    return Area.fixed(site.ask(settled.at))


def _unless_idle(site: Site, start: Coordinate, end: Coordinate, is_down: bool) -> Coordinate:
    """`$B$5:B5` that is only copied down is one column, though it would widen if copied across."""
    gap = end.minus(start)
    if gap.is_fixed or site.is_copied(is_down):
        return end
    return end if site.ask(gap.at) else start


def _wrapped(site: Site, coordinate: Coordinate, last: int) -> Coordinate:
    return coordinate.plus(-last) if coordinate.at(site.cell) > last else coordinate


def in_order(site: Site, one: Coordinate, other: Coordinate) -> tuple[Coordinate, Coordinate]:
    gap = other.minus(one)
    have_crossed = gap.base < 0 if gap.is_fixed else site.ask(lambda cell: gap.at(cell) < 0)
    return (other, one) if have_crossed else (one, other)
