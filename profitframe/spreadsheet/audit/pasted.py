"""Typed numbers that are, digit for digit, the result of a formula elsewhere."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from fractions import Fraction

from profitframe.contents.address import Box, Cell
from profitframe.excel.source.syntax import Area, Call
from profitframe.spreadsheet.audit.finding import Confidence, Finding, Kind
from profitframe.spreadsheet.audit.survey import Survey
from profitframe.spreadsheet.audit.trees import figure, near, significant_digits

_FEWEST_DIGITS = 6
_DIGITS_BEYOND_CHANCE = 9
_MOST_CHANCE = 0.001
"""That some cell of a long line has the same digits by accident."""
_DIGITS_KEPT = 13
_SHORTEST_LINE = 7
_MOST_TRACED = 25
_DAYS_IN_A_YEAR = 366
_FETCHING = {"VLOOKUP", "HLOOKUP", "XLOOKUP", "LOOKUP", "INDEX", "OFFSET", "INDIRECT", "TRANSPOSE"}


def pasted_numbers(survey: Survey) -> Iterator[Finding]:
    book = survey.book
    if not book.is_calculated:
        return
    used = _used_with(survey)
    typed = [cell for cell in book.values if _could_be_pasted(survey, cell, cell in used)]
    typed.sort(key=lambda cell: cell not in used)
    if not typed:
        return
    results = sorted(
        (value, cell) for cell in book.formulas if (value := survey.number(cell)) is not None
    )
    traced = 0
    for cell in typed:
        source = _source_of(survey, cell, results)
        if source is None or _is_checked(survey, cell, used.get(cell, [])):
            continue
        if (traced := traced + 1) > _MOST_TRACED:
            return
        # A goal seek, or a mere link, makes a result equal to a number that it depends on.
        if cell in survey.precedents.behind([source]):
            continue
        value = survey.typed_number(cell) or 0.0
        message = (
            f"{figure(value)} is typed, but it is the result of {near(source, cell)} "
            f'("{survey.labels.label(source)}"), and will not follow when that changes.'
        )
        is_exact = significant_digits(value) >= _DIGITS_BEYOND_CHANCE
        link = Area.fixed(Box.between(source, source))
        confidence = Confidence.STRONG if is_exact else Confidence.LIKELY
        if cell not in used:
            confidence = Confidence.POSSIBLE  # it may be kept as a record
        yield Finding(Kind.PASTED_NUMBER, (cell,), message, confidence, {cell: link}, (source,))


def _used_with(survey: Survey) -> dict[Cell, list[Cell]]:
    """Each typed number that formulas refer to, alone or first in a range.

    With it go the other single cells in those formulas.
    """
    found: dict[Cell, list[Cell]] = {}
    for stretch in survey.series:
        readers = stretch.strip.cells()
        for reader in readers if len(readers) < _SHORTEST_LINE else (readers[0], readers[-1]):
            boxes = survey.precedents.of(reader)
            cells = [box.first for box in boxes if box.first == box.last]
            for cell in (box.first for box in boxes):
                if survey.typed_number(cell) is not None:
                    found.setdefault(cell, []).extend(other for other in cells if other != cell)
    return found


def _is_checked(survey: Survey, cell: Cell, used_with: list[Cell]) -> bool:
    """A number that a formula compares with the live figure was pasted to be checked against."""
    value = survey.typed_number(cell) or 0.0
    others = (survey.number(other) for other in used_with if other in survey.book.formulas)
    return any(math.isclose(other or 0, value, rel_tol=1e-5) for other in others)


def _could_be_pasted(survey: Survey, cell: Cell, is_used: bool) -> bool:
    value = survey.typed_number(cell)
    if not value or cell.sheet in survey.book.linked:
        return False
    needed = _FEWEST_DIGITS if is_used else _DIGITS_BEYOND_CHANCE
    if significant_digits(value) < needed or _is_in_a_table(survey, cell):
        return False
    fraction = Fraction(value).limit_denominator(_DAYS_IN_A_YEAR)
    if abs(value) < 1 and math.isclose(fraction, value, rel_tol=1e-7):
        return False  # 1/12, typed out, is the result of many formulas
    # One that nothing uses matters only if it is shown as a result, and is not just jotted down.
    label, figures_between = survey.labels.beside(cell)
    is_labelled = (label and not figures_between) or survey.labels.words(cell.moved(-1, 0))
    return is_used or bool(is_labelled)


def _is_in_a_table(survey: Survey, cell: Cell) -> bool:
    """Whether the numbers next to it in either direction are typed in full too."""
    for rows, columns in ((1, 0), (0, 1)):
        around = (cell.moved(rows * step, columns * step) for step in (-2, -1, 1, 2))
        numbers = (survey.typed_number(each) or 0 for each in around)
        if sum(significant_digits(number) >= _FEWEST_DIGITS - 1 for number in numbers) >= 2:
            return True
    return False


def _source_of(survey: Survey, cell: Cell, results: list[tuple[float, Cell]]) -> Cell | None:
    """The formula whose result rounds to the typed number. One that stands alone is likeliest."""
    value = survey.typed_number(cell) or 0.0
    digits = min(significant_digits(value), _DIGITS_KEPT)
    exponent = int(f"{value:e}".partition("e")[2])
    rounding = 0.5 * 10.0 ** min(exponent - digits + 1, 0)
    start = bisect_left(results, value - rounding, key=lambda result: result[0])
    stop = bisect_right(results, value + rounding, key=lambda result: result[0])
    matches = [match for _, match in results[start:stop] if _calculates(survey, match)]
    alone = [
        m
        for m in matches
        if max(survey.length_at(m, True), survey.length_at(m, False)) < _SHORTEST_LINE
    ]
    if digits < _DIGITS_BEYOND_CHANCE and len(results) / 10 ** (digits - 1) > _MOST_CHANCE:
        matches = alone
    return next(iter(alone or matches), None)


def _calculates(survey: Survey, cell: Cell) -> bool:
    tree = survey.book.formulas[cell].tree
    return (
        isinstance(tree, Call) and tree.name not in _FETCHING and bool(survey.precedents.of(cell))
    )
