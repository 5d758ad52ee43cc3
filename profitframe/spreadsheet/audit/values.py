"""Faults in what cells hold: #REF!, other errors, numbers stored as text, and stale results."""

from collections.abc import Iterator

from profitframe.contents.address import Cell
from profitframe.excel.source.syntax import Call, Error, Node, Number, walk
from profitframe.spreadsheet.audit.finding import Confidence, Finding, Kind
from profitframe.spreadsheet.audit.ranges import Use
from profitframe.spreadsheet.audit.recompute import Recomputation
from profitframe.spreadsheet.audit.survey import Stretch, Survey
from profitframe.spreadsheet.audit.trees import areas_in, figure, near
from profitframe.spreadsheet.references import Unseen, resolved
from profitframe.spreadsheet.runs import Lane

_BROKEN = Error("#REF!")
_SHORT_RANGE = 15
_MOST_READ = 15_000
"""Cells read for one stretch. Beyond it, only the ends of a running total are worked out."""


def broken_references(survey: Survey) -> Iterator[Finding]:
    for stretch in survey.series:
        cells = tuple(stretch.strip.cells())
        if _BROKEN not in walk(resolved(survey.book, stretch.form.tree, cells[0])):
            continue
        through = "" if _BROKEN in walk(stretch.form.tree) else ", through a name,"
        message = f"It refers{through} to cells that were deleted (#REF!)."
        if not any(isinstance(survey.book.values.get(cell), Error) for cell in cells):
            message += " The cell shows no error for now." if survey.book.is_calculated else ""
        mend = _from_neighbours(survey, cells[0]) if len(cells) == 1 else None
        mends = {cells[0]: mend} if mend else {}
        repeats = () if mend else (cells[0].sheet,)
        yield Finding(Kind.BROKEN_REFERENCE, cells, message, Confidence.STRONG, mends, repeats)


def _from_neighbours(survey: Survey, cell: Cell) -> Node | None:
    around: list[Stretch] = []
    for is_down in (True, False):
        lane = Lane.through(cell, is_down)
        for step in (-1, 1):
            stretch = survey.stretch_at(lane.cell(lane.position(cell) + step), is_down)
            if stretch and _BROKEN not in walk(stretch.form.tree):
                around.append(stretch)
    longest = max(around, key=lambda stretch: stretch.strip.length, default=None)
    return longest.tree_at(cell) if longest and survey.would_work_in(longest, cell) else None


def error_values(survey: Survey) -> Iterator[Finding]:
    """Errors where they arise, unless they fill an end of a line and spoil no headline result."""
    values = survey.book.values
    spoilt = (result for result in survey.results if isinstance(values.get(result), Error))
    harmful = survey.precedents.behind(spoilt)
    for stretch in survey.series:
        cells = stretch.strip.cells()
        failing = [cell for cell in cells if isinstance(values.get(cell), Error)]
        if not failing:
            continue
        cell = failing[0]
        if len(failing) < len(cells):
            looks_meant = cells[0] in failing or cells[-1] in failing
        else:
            looks_meant = values[cell] == Error("#N/A")
        if looks_meant and harmful.isdisjoint(failing):
            continue
        boxes = survey.precedents.of(cell)
        inherited = (values.get(each) for box in boxes for each in survey.book.filled(box))
        if not any(isinstance(value, Error) for value in inherited):
            message = f"Its formula gives {values[cell]}."
            repeats = ((cell.sheet, values[cell]),)
            yield Finding(
                Kind.ERROR_VALUE, tuple(failing), message, Confidence.POSSIBLE, {}, repeats
            )


def numbers_as_text(survey: Survey, uses: list[Use]) -> Iterator[Finding]:
    unseen = Unseen(survey.book)
    for use in filter(_passes_over_text, uses):
        for total in use.stretch.strip.cells():
            for cell in unseen.take(use.area.at(total)):
                number = survey.number_in_text(cell)
                if number is None or _is_heading(survey, cell, use.box.height > 1):
                    continue
                message = (
                    f'"{survey.book.values[cell]}" is stored as text, so the {use.function} in '
                    f"{near(total, cell)} leaves it out."
                )
                confidence = Confidence.STRONG if number else Confidence.POSSIBLE
                mends = {cell: _run_around(survey, cell) or Number(number)}
                yield Finding(Kind.NUMBER_AS_TEXT, (cell,), message, confidence, mends, (total,))


def _run_around(survey: Survey, cell: Cell) -> Node | None:
    """The formula that holds on both sides of the cell, if one does."""
    for is_down in (True, False):
        lane = Lane.through(cell, is_down)
        sides = [lane.cell(lane.position(cell) + step) for step in (-1, 1)]
        for side in sides:
            stretch = survey.stretch_at(side, is_down)
            if stretch and all(survey.fits(stretch, each) for each in sides):
                return stretch.tree_at(cell)
    return None


def _passes_over_text(use: Use) -> bool:
    """A function does, but arithmetic on a range turns its text into numbers."""
    calls = (node for node in walk(use.tree) if isinstance(node, Call))
    return use.is_total and any(c.name == use.function and use.area in c.arguments for c in calls)


def _is_heading(survey: Survey, cell: Cell, is_down: bool) -> bool:
    """Such as "2024" over a column: it starts its line, and has more text beside it."""
    before = cell.moved(-1, 0) if is_down else cell.moved(0, -1)
    beside = [cell.moved(0, step) if is_down else cell.moved(step, 0) for step in (-1, 1)]
    return survey.book.is_blank(before) and not any(map(survey.is_figure, beside))


def stale_values(survey: Survey) -> Iterator[Finding]:
    book = survey.book
    if not book.is_calculated or book.rounds_as_shown:
        return
    for stretch in (each for each in survey.series if not each.form.array):
        cells = stretch.strip.cells()
        tree = resolved(book, stretch.form.tree, cells[0])
        boxes = [area.at(cell) for area in areas_in(tree) for cell in (cells[0], cells[-1])]
        longest = max((box.height * box.width for box in boxes), default=1)
        if longest > _SHORT_RANGE and longest * len(cells) > _MOST_READ:
            cells = [cells[0], cells[-1]]
        for cell in cells:
            own = resolved(book, book.formulas[cell].tree, cell) if stretch.steps else tree
            stored, again = survey.number(cell), Recomputation(book, own, cell)
            if stored is not None and again.value is not None and not again.agrees_with(stored):
                yield stale(cell, stored, again.value)


def stale(cell: Cell, stored: float, recomputed: float) -> Finding:
    message = (
        f"It shows {figure(stored)}, but its formula gives {figure(recomputed)}. Calculate the "
        "workbook in full (Ctrl+Alt+F9 in Excel), and save it."
    )
    return Finding(Kind.STALE_VALUE, (cell,), message, Confidence.STRONG, {}, ("the workbook",))
