"""Plants seeded mistakes in workbooks, one at a time, and counts those that the audit finds.

    python -m tools.planted_errors [WORKBOOK]...

By default it takes the workbooks of ../shared/data/spreadsheets. A mistake is found if one of the
first ten findings covers its cell. The results are not recalculated, so a finding that a stored
value is out of date counts only where that is what was planted.
"""

import json
import random
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from profitframe.contents.address import Box, Cell
from profitframe.excel.source.book import SourceBook
from profitframe.excel.source.loader import load_source
from profitframe.excel.source.syntax import Area, Call, Coordinate, Error, Node, Number, walk
from profitframe.spreadsheet.audit import suspects
from profitframe.spreadsheet.audit.finding import Kind
from profitframe.spreadsheet.audit.ranking import distinct, worst_first
from profitframe.spreadsheet.audit.survey import Survey
from profitframe.spreadsheet.runs import Run, runs

BOOKS = Path(__file__).parents[2] / "shared" / "data" / "spreadsheets"
SHORTEST_RUN = 8


class Planted(NamedTuple):
    book: SourceBook
    cell: Cell


def swapped(tree: Node, old: Node, new: Node) -> Node:
    if tree == old:
        return new
    if isinstance(tree, Call):
        return Call(tree.name, tuple(swapped(each, old, new) for each in tree.arguments))
    return tree


class Planter:
    """Each public method plants one kind of mistake, or raises IndexError if it has nowhere to."""

    def __init__(self, book: SourceBook, seed: object) -> None:
        self.book = book
        self.random = random.Random(str(seed))
        self.runs = [
            run
            for is_down in (True, False)
            for run in runs(book, is_down)
            if run.strip.length >= SHORTEST_RUN and not run.form.array
            if self._is_figure(run.strip.box.first) and self._areas(run.form.tree)
        ]
        self.totals = list(self._totals())

    def typed_number(self) -> Planted:
        _, cell = self._inside_a_run()
        return self._typed(cell, self.book.values[cell] * self.random.choice([1, 1.1]))

    def slipped_reference(self) -> Planted:
        run, cell = self._inside_a_run()
        area = self.random.choice(self._areas(run.form.tree))
        if self.random.random() < 0.5:
            slipped = replace(area, top=area.top.plus(1), bottom=area.bottom.plus(1))
        else:
            slipped = replace(area, left=area.left.plus(1), right=area.right.plus(1))
        return self._edited([cell], swapped(run.form.tree, area, slipped))

    def extra_factor(self) -> Planted:
        run, cell = self._inside_a_run()
        return self._edited([cell], Call("*", (run.form.tree, Number(1.05))))

    def edit_not_copied(self) -> Planted:
        run = self.random.choice(self.runs)
        cells, lane = run.strip.cells(), run.strip.lane
        step = self.random.choice([-1, 1])
        rows, columns = (0, step) if lane.is_down else (step, 0)
        top, left = Coordinate(rows, 1, 0), Coordinate(columns, 0, 1)
        if not all(self._is_figure(cell.moved(rows, columns)) for cell in cells):
            raise IndexError
        factor = Area(lane.sheet, top, left, top, left)
        edited = cells[: self.random.choice([1, 1, 2, 3])]
        return self._edited(edited, Call("*", (run.form.tree, factor)))

    def lost_anchor(self) -> Planted:
        run = self.random.choice(self.runs)
        first, is_down = run.strip.box.first, run.strip.lane.is_down
        fixed = [a for a in self._areas(run.form.tree) if a.top.is_fixed and a.left.is_fixed]
        area = self.random.choice([a for a in fixed if a.bottom.is_fixed and a.right.is_fixed])
        if is_down:
            top, bottom = (Coordinate(at.base - first.row, 1, 0) for at in (area.top, area.bottom))
            loose = replace(area, top=top, bottom=bottom)
        else:
            left, right = (Coordinate(c.base - first.column, 0, 1) for c in (area.left, area.right))
            loose = replace(area, left=left, right=right)
        return self._edited(run.strip.cells(), swapped(run.form.tree, area, loose))

    def short_total(self) -> Planted:
        cell, area = self.random.choice(self.totals)
        box = area.at(cell)
        cut = self.random.randint(1, max(box.height, box.width) // 2)
        return self._shortened(cell, "bottom" if box.width == 1 else "right", -cut)

    def missing_first_flow(self) -> Planted:
        cell, area = self.random.choice(self.totals)
        if not self.book.values.get(area.at(cell).first):
            raise IndexError
        return self._shortened(cell, "top" if area.at(cell).width == 1 else "left", 1)

    def pasted_number(self) -> Planted:
        in_runs = {cell for run in self.runs for cell in run.strip.cells()}
        links = []
        for cell, form in self.book.formulas.items():
            if isinstance(form.tree, Area) and cell not in in_runs and self._is_figure(cell):
                source = self.book.formulas.get(form.tree.at(cell).first)
                is_round = self.book.values[cell] == round(self.book.values[cell], 4)
                if source and isinstance(source.tree, Call) and not is_round:
                    links.append(cell)
        cell = self.random.choice(links)
        return self._typed(cell, self.book.values[cell])

    def broken_reference(self) -> Planted:
        run, cell = self._inside_a_run()
        area = self.random.choice(self._areas(run.form.tree))
        return self._edited([cell], swapped(run.form.tree, area, Error("#REF!")))

    def number_as_text(self) -> Planted:
        total, area = self.random.choice(self.totals)
        cell = self.random.choice([c for c in area.at(total).cells() if self._is_figure(c)])
        return self._typed(cell, f"{self.book.values[cell]:.6f}")

    def stale_value(self) -> Planted:
        _, cell = self._inside_a_run()
        values = self.book.values | {cell: self.book.values[cell] * 1.1 + 1}
        return Planted(replace(self.book, values=values), cell)

    def _totals(self) -> Iterator[tuple[Cell, Area]]:
        """Each total, outside any long run, whose range is one long line of figures."""
        in_runs = {cell for run in self.runs for cell in run.strip.cells()}
        for cell, form in self.book.formulas.items():
            for call in walk(form.tree) if cell not in in_runs else ():
                if isinstance(call, Call) and call.name in ("SUM", "NPV", "SUMPRODUCT", "IRR"):
                    ranges = [a for a in call.arguments if isinstance(a, Area) and not a.is_cell]
                    if ranges and self._is_long_line(ranges[0].at(cell)):
                        yield cell, ranges[0]

    def _is_long_line(self, box: Box) -> bool:
        is_line = min(box.height, box.width) == 1 and box.height * box.width >= SHORTEST_RUN
        return is_line and self._is_figure(box.first) and self._is_figure(box.last)

    def _shortened(self, cell: Cell, side: str, change: int) -> Planted:
        tree = self.book.formulas[cell].tree
        for area in (area for area in self._areas(tree) if not area.is_cell):
            tree = swapped(tree, area, replace(area, **{side: getattr(area, side).plus(change)}))
        return self._edited([cell], tree)

    def _inside_a_run(self) -> tuple[Run, Cell]:
        run = self.random.choice(self.runs)
        return run, self.random.choice([c for c in run.strip.cells()[1:-1] if self._is_figure(c)])

    def _areas(self, tree: Node) -> list[Area]:
        return list(dict.fromkeys(node for node in walk(tree) if isinstance(node, Area)))

    def _is_figure(self, cell: Cell) -> bool:
        return isinstance(self.book.values.get(cell), float)

    def _edited(self, cells: list[Cell], tree: Node) -> Planted:
        return Planted(self.book.with_formulas(dict.fromkeys(cells, tree)), cells[0])

    def _typed(self, cell: Cell, value: float | str) -> Planted:
        formulas = dict(self.book.formulas)
        formulas.pop(cell, None)
        values = self.book.values | {cell: value}
        return Planted(replace(self.book, formulas=formulas, values=values), cell)


KINDS = [name for name in vars(Planter) if not name.startswith("_")]


def planted(planter: Planter, kind: str) -> Planted | None:
    plant: Callable[[], Planted] = getattr(planter, kind)
    for _ in range(30):
        try:
            return plant()
        except IndexError:
            continue
    return None


def is_found(mistake: Planted, kind: str) -> bool:
    survey = Survey(mistake.book)
    wants_stale = kind == "stale_value"
    found = (each for each in suspects(survey) if wants_stale or each.kind is not Kind.STALE_VALUE)
    findings = distinct(survey, found)
    first_ten = findings if len(findings) <= 10 else worst_first(survey, findings)[:10]
    return any(mistake.cell in finding.cells for finding in first_ten)


def trials(path: Path, repeats: int, seed: int = 1) -> Iterator[tuple[str, Planted, bool]]:
    planter = Planter(load_source(path), (path.name, seed))
    for kind in KINDS * repeats:
        if mistake := planted(planter, kind):
            yield kind, mistake, is_found(mistake, kind)


def main(paths: list[Path]) -> None:
    tried, found = Counter(), Counter()
    for path in paths:
        for kind, mistake, was_found in trials(path, repeats=2, seed=3):
            tried[kind] += 1
            found[kind] += was_found
            if not was_found:
                print(f"Missed: {kind} in {path.name}, {mistake.cell}")
    for kind in KINDS:
        print(f"{kind:20} {found[kind]:4} of {tried[kind]}")
    print(f"{'All':20} {found.total():4} of {tried.total()}")


if __name__ == "__main__":
    named = [Path(argument) for argument in sys.argv[1:]]
    main(named or [BOOKS / e["file"] for e in json.loads((BOOKS / "index.json").read_text())])
