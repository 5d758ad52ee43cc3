"""Lines that depend on each other in a way that no order of periods can follow.

Either their cells are truly circular, or a series must be cut in parts.
"""

from collections.abc import Iterator, Set

from profitframe.contents.address import Cell
from profitframe.engine.graph import components
from profitframe.engine.model import Model
from profitframe.spreadsheet.lowering.core import Core, Op, Read, Span
from profitframe.spreadsheet.modelling.draft import Draft
from profitframe.spreadsheet.modelling.layout import Choices, Layout, Series

_MOST_SINGLES = 2000
CIRCULAR = "it is part of a circular reference"

Home = Series | Cell
Graph = dict[Cell, list[Cell]]


def untie(draft: Draft, model: Model, choices: Choices, suspects: Set[Cell]) -> dict[Cell, str]:
    """Adds to the choices, and gives any cells to refuse. A knot with a suspect is always cut."""
    layout = draft.layout
    refused: dict[Cell, str] = {}
    for knot in _knots(draft, model):
        cells = {cell for home in knot for cell in _cells_of(home) if cell in layout.cells.formulas}
        graph = {cell: _certain_precedents(layout, cell, cells) for cell in cells}
        circles = [
            group for group in components(graph) if len(group) > 1 or group[0] in graph[group[0]]
        ]
        if circles:
            refused |= {cell: CIRCULAR for circle in circles for cell in circle}
        elif not cells.isdisjoint(suspects) or not _steps_one_way(layout, graph):
            series = [home for home in knot if isinstance(home, Series)]
            cuts = _cuts(series) - choices.cuts
            if cuts:
                choices.cuts |= cuts
            elif len(cells) <= _MOST_SINGLES:
                choices.singles.update(cell for home in knot for cell in _cells_of(home))
            else:
                refused |= dict.fromkeys(cells, "its block looks both back and ahead in time")
    return refused


def _cells_of(home: Home) -> list[Cell]:
    return [home] if isinstance(home, Cell) else [home.lane.cell(p) for p in home.filled]


def _knots(draft: Draft, model: Model) -> Iterator[list[Home]]:
    homes: dict[str, Home] = {series.name: series for series in draft.layout.series}
    homes |= {name: cell for cell, name in draft.single_names.items()}
    uses = {name: [n for n in model.precedents[name] if n in model.lines] for name in model.lines}
    for names in components(uses):
        if len(names) > 1 or names[0] in uses[names[0]]:
            yield [homes[name] for name in names if name in homes]


def _certain_precedents(layout: Layout, cell: Cell, among: set[Cell]) -> list[Cell]:
    boxes = (reference.area.at(cell) for reference in _certain(layout.cells.formulas[cell].core))
    return [other for box in boxes for other in layout.book.filled(box) if other in among]


def _certain(core: Core) -> Iterator[Read | Span]:
    """The references that are read whatever the inputs. INDEX reads only one cell of its range."""
    if isinstance(core, Read | Span):
        yield core
    elif isinstance(core, Op):
        for argument in core.arguments[core.name in ("INDEX", "SLICE") :]:
            yield from _certain(argument)


def _steps_one_way(layout: Layout, graph: Graph) -> bool:
    if not all(cell in layout.series_at for cell in graph):
        return False

    def period(cell: Cell) -> int:
        series = layout.series_at[cell]
        return series.lane.position(cell) - series.origin

    directions = set()
    within: dict[Series, set[Series]] = {layout.series_at[cell]: set() for cell in graph}
    for cell, precedents in graph.items():
        for other in precedents:
            if period(other) == period(cell):
                within[layout.series_at[cell]].add(layout.series_at[other])
            else:
                directions.add(period(other) > period(cell))
    return len(directions) < 2 and all(len(group) == 1 for group in components(within))


def _cuts(knot: list[Series]) -> set[Cell]:
    """Every series is cut wherever any of them changes its formula."""
    periods = {
        edge - series.origin
        for series in knot
        for stretch in series.stretches
        for edge in (stretch.strip.first, stretch.strip.last + 1)
    }
    return {
        series.lane.cell(series.origin + period)
        for series in knot
        for period in periods
        if series.strip.first < series.origin + period <= series.strip.last
    }
