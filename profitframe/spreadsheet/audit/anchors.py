"""References that slide as their formula is copied, for want of a dollar sign."""

from collections.abc import Iterator

from profitframe.contents.address import Box, Cell
from profitframe.excel.source.syntax import Area
from profitframe.spreadsheet.audit.finding import Confidence, Finding, Kind
from profitframe.spreadsheet.audit.ranges import Use
from profitframe.spreadsheet.audit.survey import Stretch, Survey
from profitframe.spreadsheet.audit.trees import areas_in, near, replaced
from profitframe.spreadsheet.runs import Strip

_SHORTEST = 3
_SHORTEST_FOR_AN_INPUT = 5


def sliding_tables(survey: Survey, uses: list[Use]) -> Iterator[Finding]:
    for use in uses:
        strip = use.stretch.strip
        if use.is_total or strip.length < _SHORTEST:
            continue
        is_down, cell = strip.lane.is_down, use.cell
        first, last = use.box, use.area.at(strip.box.last)
        at_first, at_last = Strip.of(first, is_down), Strip.of(last, is_down)
        slides = at_last.first > at_first.first and at_last.last > at_first.last
        is_look_up = use.function.endswith("LOOKUP")
        # A table of two columns loses its keys at once if it slides sideways.
        is_a_table = use.function in ("VLOOKUP", "HLOOKUP") and at_first.length > 1
        if not slides or not (is_a_table or at_first.length >= _SHORTEST):
            continue
        if not is_look_up and not survey.book.is_blank(at_last.box.last):
            continue  # a window is meant to move, but it stays within its line
        message = (
            f"The range of its {use.function} is not anchored. It slides from {near(first, cell)} "
            f"here to {near(last, last.first)} in {near(strip.box.last, cell)}."
        )
        sliding = [
            other.area for other in uses if other.stretch is use.stretch and not other.is_total
        ]
        fixed = {area: Area.fixed(area.at(cell)) for area in sliding if _is_like(area, use)}
        cells = tuple(strip.cells())
        mends = dict.fromkeys(cells, replaced(use.tree, fixed))
        confidence = Confidence.STRONG if is_look_up else Confidence.LIKELY
        yield Finding(Kind.NOT_ANCHORED, cells, message, confidence, mends, (first,))


def _is_like(area: Area, use: Use) -> bool:
    if use.stretch.strip.lane.is_down:
        return (area.top, area.bottom) == (use.area.top, use.area.bottom)
    return (area.left, area.right) == (use.area.left, use.area.right)


def sliding_inputs(survey: Survey) -> Iterator[Finding]:
    """A reference that starts at one assumption, and runs on over whatever lies beyond it."""
    anchored = _anchored_cells(survey)
    for stretch in survey.series:
        if stretch.strip.length < _SHORTEST_FOR_AN_INPUT or survey.is_list(stretch.strip):
            continue
        cells = stretch.strip.cells()
        for area in dict.fromkeys(areas_in(stretch.form.tree)):
            start = area.at(cells[0]).first
            if not area.is_cell or start == area.at(cells[1]).first:
                continue
            is_in_a_line = survey.length_at(start, stretch.strip.lane.is_down) > 2
            if is_in_a_line or not survey.is_figure(start):
                continue
            later = [area.at(cell).first for cell in cells[1:]]
            if not _leaves_its_input(survey, stretch, start, later, start in anchored):
                continue
            message = (
                f'{near(start, cells[0])} ("{survey.labels.label(start)}") is not anchored, so the '
                f"formula's copies read {near(Box.between(later[0], later[-1]), start)}."
            )
            tree = replaced(stretch.form.tree, {area: Area.fixed(Box.between(start, start))})
            mends = dict.fromkeys(cells, tree)
            yield Finding(Kind.NOT_ANCHORED, tuple(cells), message, Confidence.LIKELY, mends)


def _anchored_cells(survey: Survey) -> set[Cell]:
    """The cells that some formula, though it is copied along, always refers to."""
    found = set()
    for stretch in (each for each in survey.series if each.strip.length >= _SHORTEST):
        box = stretch.strip.box
        for area in survey.precedents.areas(box.first):
            if area.is_cell and area.at(box.first) == area.at(box.last):
                found.add(area.at(box.first).first)
    return found


def _leaves_its_input(
    survey: Survey, stretch: Stretch, start: Cell, later: list[Cell], is_anchored_elsewhere: bool
) -> bool:
    """A figure followed by blanks can also be a line, such as a cost in the first year only."""
    if all(map(survey.is_figure, later)):
        return False
    is_down = stretch.strip.lane.is_down
    first_two = Strip.of(Box.between(start, later[0]), is_down)
    if survey.is_figure(later[0]) and not survey.is_list(first_two):
        return False
    typed = (cell for cell in later if cell not in survey.book.formulas)
    if is_anchored_elsewhere or any(survey.labels.words(cell) for cell in typed):
        return True
    label, figures_between = survey.labels.beside(start)
    is_level = start.sheet == stretch.strip.lane.sheet and abs(start.row - stretch.strip.first) <= 1
    return is_down and bool(label) and not figures_between and not is_level
