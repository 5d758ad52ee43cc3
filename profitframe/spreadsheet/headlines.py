"""Which figures a workbook is for, where the user has not said."""

import math
import re
from collections import Counter

from profitframe.contents.address import Cell
from profitframe.excel.source.book import Form, SourceBook
from profitframe.excel.source.syntax import Call, Error, walk
from profitframe.spreadsheet.labels import Labels
from profitframe.spreadsheet.references import Precedents, Unseen
from profitframe.spreadsheet.runs import runs

MOST_HEADLINES = 5
_MOST_WEIGHED = 60
_MOST_VISITS = 50
_SHORTEST_SERIES = 5
_BRIEF = 5
_RESIDUE = 1e-7
"""What rounding leaves of a figure that is meant to be 0, and so is only a check."""
_NEARLY_AS_GOOD = 3.5

_VALUE = re.compile(r"\b(npv|vnb|vif|pvfp|net present value|value of new business)\b")
_HEADLINE = re.compile(
    r"\b(npv|irr|margin|vnb|vif|pvfp|csm|bel|apv|b?scr|net present value|internal rate"
    r"|e?pv\W+(of )?net\W?(cash\W?flows?|cf)|net pv|total (liabilit|reserve)\w*"
    r"|(net|gross|annual|single|level|risk|office)\W+(\w+\W+)?prem\w*)\b"
)
_FIGURE = re.compile(
    r"\b(e?pv\w*|present value|premium|profit|reserve|liabilit\w+|price|value|total|net|result)\b"
)
_NO_RESULT = re.compile(r"\b(check\w*|diff\w*|error|test|tolerance|recon\w*)\b")
_SUMMARISING = {"NPV", "IRR", "XNPV", "XIRR", "SUMPRODUCT", "SUM", "AGGREGATE"}


def headline_results(book: SourceBook, with_errors: bool = False) -> list[Cell]:
    """Figures that stand alone, draw on much of the book, and are labelled as results are.

    To an audit, a result that shows an error is the one that matters most.
    """
    labels, precedents = Labels(book), Precedents(book)
    in_series, ends = set(), []
    for is_down in (True, False):
        for run in runs(book, is_down):
            if run.strip.length >= _SHORTEST_SERIES:
                cells = run.strip.cells()
                in_series.update(cells)
                ends += [cells[0], cells[-1]]
    unused = precedents.unused()

    def promise(cell: Cell) -> float:
        label, *others = [w.lower().replace("_", " ") for w in labels.of_cell(cell)] or [""]
        summed = [w for box in precedents.of(cell)[:1] for w in labels.above(box.first)[:1]]
        if len(label) <= _BRIEF and summed:  # as "PV" is, in a row of them
            label = f"{label} {summed[0].lower().replace('_', ' ')}"
        calls = {node.name for node in walk(book.formulas[cell].tree) if isinstance(node, Call)}
        look, value = book.looks.get(cell), book.values[cell]
        signs = [
            (3, _HEADLINE.search(label)),
            (1.5, _FIGURE.search(label)),
            (1, _VALUE.search(label)),
            (-6, _NO_RESULT.search(" ".join([label, *others, *summed]).lower())),
            (-2, "=" in label),
            (1.5, cell in unused),
            (1, calls & _SUMMARISING),
            (0.5, look and look.is_bold),
            (-4, cell in in_series),
            (-3, cell.sheet in book.hidden_sheets),
            (-3, not value),
            (-6, isinstance(value, float) and 0 < abs(value) < _RESIDUE),
        ]
        return sum(weight for weight, holds in signs if holds)

    candidates = [cell for cell in book.formulas if cell not in in_series] + ends
    figures = [c for c in dict.fromkeys(candidates) if isinstance(book.values.get(c), float)]
    if with_errors:
        failing = (cell for cell in book.formulas if isinstance(book.values.get(cell), Error))
        figures += [cell for cell in failing if cell not in in_series]
    figures = [cell for cell in figures if precedents.areas(cell)]
    scores = {cell: promise(cell) for cell in figures}
    likeliest = sorted(figures, key=lambda cell: -scores[cell])[:_MOST_WEIGHED]
    for cell in likeliest:
        scores[cell] += 1.5 * math.log2(_reach(precedents, cell))
    likeliest.sort(key=lambda cell: -scores[cell])

    chosen: dict[object, Cell] = {}
    for cell in likeliest:
        if scores[cell] >= scores[likeliest[0]] - _NEARLY_AS_GOOD and len(chosen) < MOST_HEADLINES:
            value = book.values[cell]  # a figure may be shown twice
            chosen.setdefault(cell if isinstance(value, Error) else value, cell)
    # The first is the one that sensitivity and simulate go by.
    return sorted(chosen.values(), key=lambda cell: not _VALUE.search(labels.label(cell).lower()))


def _reach(precedents: Precedents, cell: Cell) -> int:
    """How many distinct formulas lie behind a cell, going by a few cells that hold each."""
    book = precedents.book
    visits: Counter[Form] = Counter()
    unseen, pending = Unseen(book), [cell]
    while pending:
        cell = pending.pop()
        form = book.formulas.get(cell)
        if form and visits[form] < _MOST_VISITS:
            visits[form] += 1
            for box in precedents.of(cell):
                pending += unseen.take(box)
    return len(visits)
