"""Cells that interrupt a formula: it holds before them, and again after them."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import pairwise
from typing import NamedTuple

from profitframe.contents.address import Box, Cell
from profitframe.excel.source.syntax import Area, Call
from profitframe.spreadsheet.audit.finding import Confidence, Finding, Kind
from profitframe.spreadsheet.audit.recompute import Recomputation
from profitframe.spreadsheet.audit.survey import Stretch, Survey
from profitframe.spreadsheet.audit.trees import (
    Difference,
    areas_in,
    contrast,
    differences,
    extra_in,
    figure,
    near,
    significant_digits,
)
from profitframe.spreadsheet.runs import Lane, Strip

_LONGEST_BREAK = 12
_FEWEST_NEIGHBOURS = 3
_MANY_NEIGHBOURS = 6


class _Break(NamedTuple):
    strip: Strip
    stretch: Stretch
    whole: Strip
    """From the start of the stretch before it to the end of the stretch after it."""

    @property
    def neighbours(self) -> int:
        return self.whole.length - self.strip.length


def breaks(survey: Survey) -> Iterator[Finding]:
    abreast: dict[Hashable, list[_Break]] = defaultdict(list)
    for lane, stretches in survey.stretches.items():
        for each in _irregular(_breaks_in(survey, stretches)):
            abreast[lane.sheet, lane.is_down, each.strip.first, each.strip.last].append(each)
    for group in abreast.values():
        if not _is_a_line_of_its_own(survey, group):
            yield from filter(None, (_finding(survey, each) for each in group))


def _breaks_in(survey: Survey, stretches: list[Stretch]) -> list[_Break]:
    found: dict[Strip, _Break] = {}
    for stretch in stretches:
        for step in (-1, 1):
            each = _break_beyond(survey, stretch, step)
            if each and _is_out_of_place(survey, each):
                found.setdefault(each.strip, each)
    return sorted(found.values(), key=lambda each: each.strip.first)


def _is_a_line_of_its_own(survey: Survey, abreast: list[_Break]) -> bool:
    """Breaks in one column of every row may be that column. A year pasted over is not."""
    first = abreast[0]
    if len(abreast) < _FEWEST_NEIGHBOURS:
        return False
    return 1.5 * len(abreast) > first.neighbours or survey.is_list(first.whole)


def _break_beyond(survey: Survey, stretch: Stretch, step: int) -> _Break | None:
    lane = stretch.strip.lane
    start = stretch.strip.last + 1 if step > 0 else stretch.strip.first - 1
    if survey.fits(stretch, lane.cell(start)):
        return None
    for length in range(1, min(_LONGEST_BREAK, 2 * stretch.strip.length) + 1):
        resumed = lane.cell(start + step * length)
        if survey.fits(stretch, resumed):
            beyond, at = survey.stretch_at(resumed, lane.is_down), lane.position(resumed)
            ends = [stretch.strip.first, stretch.strip.last]
            ends += [beyond.strip.first, beyond.strip.last] if beyond else [at]
            first, last = sorted((start, at - step))
            whole = Strip(lane, min(ends), max(ends))
            return _Break(Strip(lane, first, last), stretch, whole)
    return None


def _is_out_of_place(survey: Survey, each: _Break) -> bool:
    """Not if it belongs to a line that runs the other way, as a row of subtotals does."""
    lane = each.strip.lane
    if each.neighbours < max(_FEWEST_NEIGHBOURS, 2 * each.strip.length + 1):
        return False
    sides = (lane.cell(each.strip.first - 1), lane.cell(each.strip.last + 1))
    if any(survey.length_at(side, not lane.is_down) > 2 * each.neighbours for side in sides):
        return False
    across = max(survey.length_at(cell, not lane.is_down) for cell in each.strip.cells())
    return across == 1 or (across == 2 and each.neighbours >= _MANY_NEIGHBOURS)


def _irregular(found: list[_Break]) -> list[_Break]:
    """Breaks that come at equal intervals are meant, as one in every twelfth month is."""
    regular = set()
    for (one, two), (_, three) in pairwise(pairwise(found)):
        if two.strip.first - one.strip.first == three.strip.first - two.strip.first:
            regular |= {one.strip, two.strip, three.strip}
    return [each for each in found if each.strip not in regular]


def _finding(survey: Survey, each: _Break) -> Finding | None:
    cells = each.strip.cells()
    if all(survey.typed_number(cell) is not None for cell in cells):
        return _typed(survey, each)
    forms = [survey.book.formulas.get(cell) for cell in cells]
    if all(form and form.home(cell) == cell for form, cell in zip(forms, cells, strict=True)):
        return _unlike(survey, each)
    if len(cells) == 1 and survey.book.is_blank(cells[0]):
        return _gap(survey, each)
    if len(cells) == 1 and survey.number_in_text(cells[0]) is not None:
        text = survey.book.values[cells[0]]
        message = f'{_rest(each)} is one formula, but here "{text}" is typed, as text.'
        return _made(each, Kind.CONSTANT_IN_RUN, message, Confidence.STRONG, None)
    return None


def _made(
    each: _Break, kind: Kind, message: str, confidence: Confidence, content: Hashable
) -> Finding:
    """It repeats what is like it further along its line, or beside it in the next line."""
    cells, lane = each.strip.cells(), each.strip.lane
    repeats = (lane, content), (lane.sheet, lane.is_down, each.strip.first, content)
    if each.neighbours < _MANY_NEIGHBOURS:
        confidence = Confidence.POSSIBLE
    mends = {cell: each.stretch.tree_at(cell) for cell in cells}
    return Finding(kind, tuple(cells), message, confidence, mends, repeats)


def _rest(each: _Break) -> str:
    return f"The rest of {near(each.whole.box, each.whole.box.first)}"


def _typed(survey: Survey, each: _Break) -> Finding | None:
    cell = each.strip.box.first
    value = survey.typed_number(cell) or 0.0
    before = each.strip.lane.cell(each.strip.first - 1)
    tree = each.stretch.form.tree
    is_carried_on = isinstance(tree, Area) and tree.at(cell) == Box.between(before, before)
    is_new_rate = value != survey.number(before) and significant_digits(value) <= 3
    if is_carried_on and is_new_rate:
        return None  # an assumption holds until the next one is typed
    if isinstance(tree, Area) and survey.is_list(each.whole):
        return None  # a scenario's copy of the inputs, with its own value for one
    message = f"{_rest(each)} is one formula, but here {figure(value)} is typed."
    fitting = Recomputation(survey.book, each.stretch.tree_at(cell), cell).value
    is_same_count = value.is_integer() and value == fitting == (survey.number(before) or 0) + 1
    confidence = Confidence.POSSIBLE if is_same_count else Confidence.STRONG
    return _made(each, Kind.CONSTANT_IN_RUN, message, confidence, None)


def _unlike(survey: Survey, each: _Break) -> Finding | None:
    cell = each.strip.box.first
    if not survey.is_figure(cell) and survey.is_figure(each.stretch.strip.box.first):
        return None  # a heading
    own, usual = survey.book.formulas[cell].tree, each.stretch.tree_at(cell)
    first, *others = differences(own, usual, cell)
    if not others and _takes_more_of_its_line(survey, first, cell):
        return None
    if _is_a_subtotal(survey, each) or _is_a_balance_among_totals(survey, cell):
        return None
    is_list = survey.is_list(each.whole)
    if is_list and isinstance(usual, Area) and extra_in(own, usual, cell):
        return None  # a scenario's copy of the inputs, with a stress on one
    confidence = Confidence.POSSIBLE if is_list else Confidence.LIKELY
    if each.strip.length > 2:
        if others or not (isinstance(first.own, Area) and isinstance(first.usual, Area)):
            return None  # a spell with a rule of its own, such as a premium holiday
        confidence = Confidence.POSSIBLE
    message = f"{_rest(each)} is one formula. This cell {contrast(own, usual, cell)}."
    return _made(each, Kind.ODD_FORMULA, message, confidence, own)


def _is_a_subtotal(survey: Survey, each: _Break) -> bool:
    """Whether it only adds up the cells that come just before it."""
    cell, lane = each.strip.box.first, each.strip.lane
    match survey.book.formulas[cell].tree:
        case Call("SUM" | "SUBTOTAL", (*_, Area() as added)):
            strip = Strip.of(added.at(cell), lane.is_down)
            return strip.lane == lane and strip.length > 1 and strip.last == each.strip.first - 1
    return False


def _is_a_balance_among_totals(survey: Survey, cell: Cell) -> bool:
    """A year's column adds up its quarters' flows, but takes their first or last balance."""
    formulas = survey.book.formulas
    link = formulas[cell].tree
    if not isinstance(link, Area):
        return False
    for neighbour in (cell.moved(*step) for step in ((-1, 0), (1, 0), (0, -1), (0, 1))):
        match formulas[neighbour].tree if neighbour in formulas else None:
            case Call("SUM", (Area() as added,)):
                periods, is_down = added.at(cell), neighbour.row == cell.row
                is_beside = Strip.of(periods, is_down).lane == Lane.through(cell, is_down)
                if is_beside and link.at(cell).first in (periods.first, periods.last):
                    return True
    return False


def _takes_more_of_its_line(survey: Survey, difference: Difference, cell: Cell) -> bool:
    """A total is right to differ from its neighbours if its own line is longer than theirs."""
    if not (isinstance(difference.own, Area) and isinstance(difference.usual, Area)):
        return False
    own, usual = difference.own.at(cell), difference.usual.at(cell)
    is_down = usual.width == 1
    if usual.first == usual.last:
        return False
    line = survey.stretch_at(usual.first, is_down)
    return line is not None and line.strip.box == own


def _gap(survey: Survey, each: _Break) -> Finding | None:
    cell, is_down = each.strip.box.first, each.strip.lane.is_down
    if each.neighbours < _MANY_NEIGHBOURS or not survey.would_work_in(each.stretch, cell):
        return None
    if survey.is_list(each.whole) or _are_totals(each):
        return None  # not every line has a total
    if not any(survey.is_figure(beside) for beside in _beside(cell, is_down)):
        return None  # the whole line is left blank, to part two blocks
    message = f"{_rest(each)} is one formula, but this cell is blank."
    return _made(each, Kind.GAP_IN_RUN, message, Confidence.LIKELY, None)


def _are_totals(each: _Break) -> bool:
    cell, is_down = each.strip.box.first, each.strip.lane.is_down
    lengths = [
        Strip.of(area.at(cell), not is_down).length for area in areas_in(each.stretch.form.tree)
    ]
    return any(each.whole.length < length for length in lengths)


def _beside(cell: Cell, is_down: bool) -> list[Cell]:
    return [cell.moved(0, step) if is_down else cell.moved(step, 0) for step in (-2, -1, 1, 2)]
