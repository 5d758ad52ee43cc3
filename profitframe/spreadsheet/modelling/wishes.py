"""The words that each series and single value would like its name to be made of."""

from collections import Counter
from collections.abc import Hashable

from profitframe.contents.address import Box, Cell
from profitframe.spreadsheet.labels import Labels
from profitframe.spreadsheet.lowering.core import Op, Read, Span
from profitframe.spreadsheet.modelling.layout import Layout, Series
from profitframe.spreadsheet.modelling.naming import Role, Wish
from profitframe.spreadsheet.runs import Lane

_BRIEF = 7
_TOTALS = {"SUM": "total", "NPV": "pv", "SUMPRODUCT": "total", "IRR": "irr", "AVERAGE": "average"}


def wishes_of(layout: Layout, labels: Labels, results: list[Cell]) -> dict[Hashable, Wish]:
    """In the order of their claim to a plain name."""
    cells = layout.cells
    texts = {cell for cell in layout.singles if isinstance(cells.value(cell), str)}
    keys = {cell for cell in texts if _is_label_and_key(layout, labels, cell)}
    labels = labels.without(texts - keys)
    wishes: dict[Hashable, Wish] = {}
    for series in layout.series:
        box, role = series.strip.box, Role.LINE if series.stretches else Role.SERIES
        headings = labels.of_strip(series.strip) or _linked_headings(layout, labels, series)
        section = labels.section(series.strip)
        wishes[series] = Wish(headings, box, role, labels.defined_name(box), section)
    for cell in layout.singles:
        if cell in cells.typed and not layout.is_input(cell):
            continue
        role = Role.INPUT if cell in cells.typed else Role.RESULT if cell in results else Role.LINE
        box = Box.between(cell, cell)
        if cell in keys:
            headings = [f"{labels.words(cell)} key"]
        else:
            headings = _headings(layout, labels, cell, wishes)
        wishes[cell] = Wish(headings, box, role, labels.defined_name(box))
    order = [Role.RESULT, Role.INPUT, Role.LINE, Role.SERIES]
    busiest = Counter(wish.box.sheet for wish in wishes.values())

    def rank(key: Hashable) -> tuple[int, bool, int]:
        return order.index(wishes[key].role), isinstance(key, Cell), -busiest[wishes[key].box.sheet]

    ranked = sorted(wishes, key=rank)
    return {key: wishes[key] for key in ranked}


def _is_label_and_key(layout: Layout, labels: Labels, cell: Cell) -> bool:
    """Whether the text starts its row, and the formula beside it looks it up."""
    figure = cell.moved(0, 1)
    pattern = layout.cells.formulas.get(figure)
    if pattern is None or not labels.words(cell) or not layout.book.is_blank(cell.moved(0, -1)):
        return False
    return any(each.area.at(figure) == Box.between(cell, cell) for each in pattern.references)


def _linked_headings(layout: Layout, labels: Labels, series: Series) -> list[str]:
    """A series that only repeats another can go by its heading."""
    for stretch in series.stretches:
        if isinstance(core := stretch.pattern.core, Read):
            cell = core.area.at(series.lane.cell(stretch.strip.last)).first
            source = layout.series_at.get(cell)
            return labels.of_strip(source.strip) if source else labels.of_cell(cell)
    return []


def _headings(
    layout: Layout, labels: Labels, cell: Cell, wishes: dict[Hashable, Wish]
) -> list[str]:
    headings, pattern = labels.of_cell(cell), layout.cells.formulas.get(cell)
    if pattern is None:
        return headings
    core = pattern.core
    if isinstance(core, Read) and not headings:
        return labels.of_cell(core.area.at(cell).first)
    if not isinstance(core, Op) or core.name not in _TOTALS:
        return headings
    spans = (each for each in core.arguments if isinstance(each, Span))
    boxes = (layout.book.trimmed(span.area.at(cell)) for span in spans)
    box = next(filter(None, boxes), None)
    series = layout.series_at.get(box.last) if box else None
    if series is None or layout.series_at.get(box.first if box else cell) is not series:
        return headings
    if not wishes[series].headings and not wishes[series].defined:
        return headings
    summed, word = wishes[series].label, _TOTALS[core.name]
    if Lane.through(cell, series.lane.is_down) == series.lane:
        # At the end of a series, any words that cross it say what is done to it.
        crossing, figures = labels.beside(cell) if series.lane.is_down else labels.above(cell)
        is_one_of_several = figures or cell.moved(0, 1) in layout.book.formulas
        is_brief = 0 < len(crossing) <= _BRIEF
        if headings[:1] == [summed] or not crossing or is_one_of_several or is_brief:
            return [f"{crossing if is_brief and series.lane.is_down else word} {summed}"]
    return [headings[0], summed, *headings[1:]] if headings else [f"{word} {summed}"]
