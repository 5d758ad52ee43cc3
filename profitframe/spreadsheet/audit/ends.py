"""The cells at either end of a stretch.

A first or last period usually has a formula of its own, and rightly. So nothing is said unless the
usual formula would work there too, and the difference is of a kind that timing does not explain.
"""

from collections.abc import Iterator

from profitframe.excel.source.address import Cell
from profitframe.excel.source.syntax import Area, Node
from profitframe.spreadsheet.audit.finding import Confidence, Finding, Kind
from profitframe.spreadsheet.audit.survey import Stretch, Survey
from profitframe.spreadsheet.audit.trees import (
    Extra,
    areas_in,
    contrast,
    differences,
    extra_in,
    figure,
    near,
    shown,
    significant_digits,
)

_SHORTEST = 5
_NEAR = 2
_DIGITS_OF_A_RESULT = 6


def odd_ends(survey: Survey) -> Iterator[Finding]:
    for lane, stretches in survey.stretches.items():
        for stretch in stretches:
            if stretch.strip.length < _SHORTEST:
                continue
            for edge, step in ((stretch.strip.first, -1), (stretch.strip.last, 1)):
                across = survey.length_at(lane.cell(edge), not lane.is_down)
                cell = lane.cell(edge + step)
                if across > 2 * stretch.strip.length or not survey.is_figure(cell):
                    continue
                if survey.fits(stretch, cell) or not survey.would_work_in(stretch, cell):
                    continue
                if finding := _at_end(survey, stretch, cell, step):
                    yield finding


def _at_end(survey: Survey, stretch: Stretch, cell: Cell, step: int) -> Finding | None:
    if cell not in survey.book.formulas:
        return _typed(survey, stretch, cell, step)
    lane = stretch.strip.lane
    form, usual = survey.book.formulas[cell], stretch.tree_at(cell)
    own_stretch = survey.stretch_at(cell, lane.is_down)
    length = own_stretch.strip.length if own_stretch else 1
    if form.array or 2 * length > stretch.strip.length:
        return None
    extra = extra_in(form.tree, usual, cell)
    if step < 0 and extra and _applies_throughout(survey, stretch, extra):
        return _not_copied(stretch, own_stretch, cell, form.tree, extra)
    if length > 1 or survey.length_at(cell, not lane.is_down) > 2:
        return None
    is_outermost = not survey.is_figure(lane.cell(lane.position(cell) + step))
    if not _is_slipped_reference(stretch, form.tree, cell):
        return None
    message = f"{_span(stretch)} is one formula. This cell {contrast(form.tree, usual, cell)}."
    confidence = Confidence.POSSIBLE if is_outermost else Confidence.LIKELY
    return Finding(Kind.ODD_FORMULA, (cell,), message, confidence, {cell: usual}, ((lane, form),))


def _span(stretch: Stretch) -> str:
    return near(stretch.strip.box, stretch.strip.box.first)


def _moves_along(area: Area, stretch: Stretch) -> bool:
    return not (area.top if stretch.strip.lane.is_down else area.left).is_fixed


def _is_slipped_reference(stretch: Stretch, own: Node, cell: Cell) -> bool:
    """Whether the only difference is a reference that is a cell or two from the usual one."""
    first, *others = differences(own, stretch.tree_at(cell), cell)
    if others or not (isinstance(first.own, Area) and isinstance(first.usual, Area)):
        return False
    if not first.usual.is_cell or not _moves_along(first.usual, stretch):
        return False  # the first year has its own rate
    taken, usual = first.own.at(cell).first, first.usual.at(cell).first
    lane = stretch.strip.lane
    if taken.sheet != usual.sheet or lane.cell(lane.position(usual)) == usual:
        return False  # a recursion starts from somewhere else
    rows, columns = abs(taken.row - usual.row), abs(taken.column - usual.column)
    return min(rows, columns) == 0 and max(rows, columns) <= _NEAR


def _applies_throughout(survey: Survey, stretch: Stretch, extra: Extra) -> bool:
    """Whether an extra term is a line that has figures in every period, as a one-off has not."""
    lines = [area for area in areas_in(extra.operand) if _moves_along(area, stretch)]
    if not lines or not isinstance(extra.operand, Area) or not extra.operand.is_cell:
        return False
    targets = [extra.operand.at(cell).first for cell in stretch.strip.cells()]
    if not all(map(survey.is_figure, targets)):
        return False
    is_factor = extra.operator in ("*", "/")
    return is_factor or sum(survey.number(target) != 0 for target in targets) > len(targets) / 2


def _not_copied(
    stretch: Stretch, edited: Stretch | None, cell: Cell, tree: Node, extra: Extra
) -> Finding | None:
    if edited and extra.operator in ("+", "-"):
        return None  # premiums that stop
    cells = edited.strip.cells() if edited else [cell]
    message = (
        f"It has an extra {extra.operator}{shown(extra.operand, cells[0])}, which "
        f"{_span(stretch)} lack, although that line runs on beside them."
    )
    confidence = Confidence.LIKELY if extra.operator in ("*", "/") else Confidence.POSSIBLE
    mends = dict.fromkeys(stretch.strip.cells(), tree)
    return Finding(Kind.EDIT_NOT_COPIED, tuple(cells), message, confidence, mends)


def _typed(survey: Survey, stretch: Stretch, cell: Cell, step: int) -> Finding | None:
    lane, value = stretch.strip.lane, survey.typed_number(cell) or 0.0
    cells = [cell]
    while survey.typed_number(beyond := lane.cell(lane.position(cells[-1]) + step)) is not None:
        cells.append(beyond)
    if survey.fits(stretch, beyond):
        return None  # a break, and no end
    if len(cells) > stretch.strip.length or not all(
        survey.would_work_in(stretch, c) for c in cells
    ):
        return None
    moving = [area for area in areas_in(stretch.form.tree) if _moves_along(area, stretch)]
    looks_pasted = significant_digits(value) >= _DIGITS_OF_A_RESULT
    follows_a_formula = step < 0 and beyond in survey.book.formulas and survey.is_figure(beyond)
    if not moving or not (looks_pasted or (follows_a_formula and value and len(cells) == 1)):
        return None
    message = f"{_span(stretch)} is one formula, but here {figure(value)} is typed."
    mends = {each: stretch.tree_at(each) for each in cells}
    confidence = Confidence.LIKELY if looks_pasted else Confidence.POSSIBLE
    return Finding(Kind.CONSTANT_IN_RUN, tuple(cells), message, confidence, mends, ((lane, None),))
