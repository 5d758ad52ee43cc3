"""Totals, present values and look-ups whose range leaves out part of its line."""

import re
from collections.abc import Iterator
from dataclasses import replace

from profitframe.excel.source.syntax import Area, Call, Node
from profitframe.spreadsheet.audit.finding import Confidence, Finding, Kind
from profitframe.spreadsheet.audit.omissions import SHORTEST_LINE, Omission, Omissions
from profitframe.spreadsheet.audit.ranges import PRESENT_VALUES, Use
from profitframe.spreadsheet.audit.survey import Survey
from profitframe.spreadsheet.audit.trees import areas_in, extra_in, figure, near, replaced
from profitframe.spreadsheet.runs import Lane, Strip

_MOST_COMPARED = 200
_PART_OF_THE_TERM = re.compile(
    r"\d\W*(y(ea)?r|month|quarter)|\b(y(ea)?rs?|months?|first|last|ages?)\W*\d"
    r"|\b(deferred|temporary|arrears?|curtate)\b",
    re.IGNORECASE,
)


def short_ranges(survey: Survey, uses: list[Use]) -> Iterator[Finding]:
    omissions = Omissions(survey, uses)
    for omission in omissions:
        if _is_counted_apart(survey, omission) or _is_one_of_several(omissions, omission):
            continue
        if _would_be_circular(survey, omission) or _is_staggered(survey, omission):
            continue
        if not _is_for_its_own_time(survey, omission) and (
            confidence := _confidence(survey, omission)
        ):
            yield _finding(survey, omission, confidence)


def _is_counted_apart(survey: Survey, omission: Omission) -> bool:
    """As the flow at time 0 is in NPV(i, B2:B9) + B1, in this cell or in one close by."""
    total, left_out = omission.use.cell, omission.nearest
    if any(box.holds(left_out) for box in survey.precedents.of(total)):
        return True
    for step in (-2, -1, 1, 2):
        for other in (total.moved(step, 0), total.moved(0, step)):
            cells = {box.first for box in survey.precedents.of(other) if box.first == box.last}
            if {total, left_out} <= cells:
                return True
    return False


def _would_be_circular(survey: Survey, omission: Omission) -> bool:
    """What is projected from a total, as in a run-off triangle, cannot be part of it."""
    total = omission.use.cell
    for area in _lengthened(omission).values():
        end = area.at(total).last if omission.step > 0 else area.at(total).first
        if any(box.holds(total) for box in survey.precedents.of(end)):
            return True
    return False


def _is_staggered(survey: Survey, omission: Omission) -> bool:
    """Whether a range that it is paired with starts a period apart, and has no more to give."""
    total, is_down = omission.use.cell, omission.covered.lane.is_down
    for area, longer in _lengthened(omission).items():
        paired, box = Strip.of(area.at(total), is_down), longer.at(total)
        end = box.last if omission.step > 0 else box.first
        is_level = paired.first == omission.covered.first
        if not is_level and (survey.adds_up(end, paired) or not survey.is_figure(end)):
            return True
    return False


def _is_one_of_several(omissions: Omissions, omission: Omission) -> bool:
    """Whether the line is added up in parts, or over several terms such as 5, 10 and 20 years."""
    covered = omission.covered
    others = omissions.fixed_ranges[covered.lane]
    if len(others) > _MOST_COMPARED:
        return True
    for other in others:
        is_apart = other.last < covered.first or other.first > covered.last
        if is_apart and other.box.holds(omission.nearest):
            return True
    if omission.step > 0:
        return sum(other.first == covered.first for other in others) > 2
    return sum(other.last == covered.last for other in others) > 2


def _is_for_its_own_time(survey: Survey, omission: Omission) -> bool:
    """Whether it lies level with that end of its range, as a reserve or a running total does."""
    cell, lane = omission.use.cell, omission.covered.lane
    own_lane = Lane.through(cell, lane.is_down)
    if own_lane == lane or own_lane.sheet != lane.sheet or not omission.use.is_total:
        return False
    position = lane.position(cell)
    is_in_a_line = any(survey.is_figure(own_lane.cell(position + step)) for step in (-1, 1))
    return is_in_a_line and abs(position - omission.end) <= 1


def _confidence(survey: Survey, omission: Omission) -> Confidence | None:
    use, omitted = omission.use, omission.omitted
    matters = any(survey.number(cell) != 0 for cell in omitted.cells())
    is_typed = survey.typed_number(omission.nearest) is not None
    if is_typed and not omission.is_at_foot and omitted.length > omission.covered.length:
        return None  # the part of a table that is needed, and not a table that has grown
    if not use.is_total:
        is_cut = omission.step > 0 and omitted.length > 1
        is_table = omission.covered.length >= SHORTEST_LINE
        return Confidence.POSSIBLE if is_cut and is_table and matters else None
    is_evident = omission.witness is not None or omission.is_at_foot
    if not omission.is_at_foot and _PART_OF_THE_TERM.search(survey.labels.label(use.cell)):
        return None
    if not matters:
        return Confidence.LIKELY if is_evident and omitted.length > 1 else None
    if omission.step < 0 and omitted.length == 1 and use.function not in PRESENT_VALUES:
        # A row of totals often leaves out time 0 throughout, and a minimum or a mean should.
        is_like_its_neighbours = survey.length_at(use.cell, not omitted.lane.is_down) > 1
        if is_like_its_neighbours or (use.function != "SUM" and not omission.witness):
            return None
    if omission.witness:
        return Confidence.STRONG
    if omission.step < 0 and survey.length_at(omission.nearest, omitted.lane.is_down) == 1:
        return Confidence.POSSIBLE  # it may be time 0, and the value of what follows it
    if is_evident or omission.step > 0 or use.function in PRESENT_VALUES:
        return Confidence.LIKELY
    return Confidence.POSSIBLE


def _finding(survey: Survey, omission: Omission, confidence: Confidence) -> Finding:
    use, covered, omitted = omission.use, omission.covered, omission.omitted
    message = (
        f"Its {use.function} takes {near(use.box, use.cell)}, and leaves out "
        f"{near(omitted.box, omitted.box.first)}{_worth(survey, omission)}."
    )
    if omission.witness:
        message += f" {near(omission.witness, use.cell)} takes the whole of its line."
    is_first_flow = omission.step < 0 and omitted.length == 1 and use.function in PRESENT_VALUES
    kind = Kind.MISSING_FIRST_FLOW if is_first_flow else Kind.SHORT_RANGE
    cells = tuple(use.stretch.strip.cells())
    mend = _as_a_neighbour_does(survey, omission) or _with_time_0_apart(survey, omission)
    mend = mend or replaced(use.tree, _lengthened(omission))
    mends = dict.fromkeys(cells, mend)
    extent = covered.lane.sheet, covered.first, covered.last, omission.new_end, use.is_total
    return Finding(kind, cells, message, confidence, mends, (extent,))


def _as_a_neighbour_does(survey: Survey, omission: Omission) -> Node | None:
    """The formula beside it, if that is the same but adds the flow apart, as =B1+NPV(...) does."""
    cell, is_down = omission.use.cell, omission.covered.lane.is_down
    for step in (-1, 1):
        form = survey.book.formulas.get(cell.moved(0, step) if is_down else cell.moved(step, 0))
        extra = extra_in(form.tree, omission.use.tree, cell) if form else None
        if form is None or extra is None or extra.operator != "+":
            continue
        if isinstance(extra.operand, Area) and extra.operand.at(cell) == omission.omitted.box:
            return form.tree
    return None


def _with_time_0_apart(survey: Survey, omission: Omission) -> Node | None:
    """NPV discounts its first flow by a period, so one at time 0 goes outside it."""
    use, flow = omission.use, omission.nearest
    is_bare = isinstance(use.tree, Call) and use.tree.name == "NPV" and not omission.witness
    if not is_bare or omission.step > 0 or omission.omitted.length > 1:
        return None
    if not survey.is_at_time_0(flow, omission.covered.lane.is_down):
        return None
    area = use.area
    top, left = area.top.plus(flow.row - use.box.top), area.left.plus(flow.column - use.box.left)
    return Call("+", (Area(area.sheet, top, left, top, left), use.tree))


def _worth(survey: Survey, omission: Omission) -> str:
    if not omission.use.is_total or not survey.book.is_calculated:
        return ""
    numbers = [survey.number(cell) or 0.0 for cell in omission.omitted.cells()]
    if not any(numbers):
        return " (0 for now)"
    return f" ({figure(sum(numbers))}{' in all' if len(numbers) > 1 else ''})"


def _lengthened(omission: Omission) -> dict[Area, Area]:
    """Every range of the formula that is as long as this one, as SUMPRODUCT's must be."""
    use, covered = omission.use, omission.covered
    sides = ("top", "bottom") if covered.lane.is_down else ("left", "right")
    side = sides[1] if omission.step > 0 else sides[0]
    gain = omission.new_end - omission.end
    changes = {}
    for area in areas_in(use.tree):
        length = Strip.of(area.at(use.cell), covered.lane.is_down).length
        if area == use.area or (not area.is_cell and length == covered.length):
            changes[area] = replace(area, **{side: getattr(area, side).plus(gain)})
    return changes
