"""Runs a model, and sets each of its cells beside the value that the workbook stored."""

import math
from collections.abc import Mapping, Set
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from profitframe.analysis.close_calls import close_calls
from profitframe.contents.address import Cell
from profitframe.diagnostics import Diagnostic
from profitframe.engine.case import Case
from profitframe.engine.data import Failure
from profitframe.engine.inputs import Numbers, Text
from profitframe.engine.vectorised import Evaluation
from profitframe.errors import InputError
from profitframe.excel.source.book import Value
from profitframe.excel.source.syntax import Error
from profitframe.formula.primitives import NOT_AVAILABLE
from profitframe.formula.reference import is_error
from profitframe.formula.text import FIRST_TEXT, Words, text_code, words_of
from profitframe.spreadsheet.lowering.core import OMITTED
from profitframe.spreadsheet.modelling.cone import Cone
from profitframe.spreadsheet.rounding import Rounding
from profitframe.spreadsheet.translation import Translation, finds_a_rate, leniently

TOLERANCE = 1e-9
"""Of the stored value."""
ROOT_TOLERANCE = 1e-6
"""For a rate of return and what follows from it, since Excel stops short of the root."""


class Difference(NamedTuple):
    cell: Cell
    stored: Value | None
    value: Value


@dataclass
class Proof:
    values: dict[Cell, Value] = field(default_factory=dict)
    """What the model gives for each result."""
    differences: list[Difference] = field(default_factory=list)
    causes: list[Difference] = field(default_factory=list)
    """The differences that no other explains."""
    failure: str = ""
    """Why the model does not run, if it does not."""
    close_calls: list[Diagnostic] = field(default_factory=list)

    @property
    def holds(self) -> bool:
        return not self.differences and not self.failure


def prove(
    translation: Translation, case: Case | None = None, values: Mapping[Cell, Value] | None = None
) -> Proof:
    """`case` is the model as it was read back from a workbook, and `values` those to agree with."""
    case, cone = leniently(case or translation.case), translation.cone
    try:
        with case.naming_failures():
            evaluation = Evaluation(case.model, case.data).run(case.model.lines)
    except (InputError, Failure) as error:
        return Proof(failure=str(error))
    stored, words = values or cone.book.values, _words(case)
    rooted = rooted_lines(case)
    modelled: dict[Cell, float] = {}
    suspects: dict[Cell, Difference] = {}
    for origin in (each for each in translation.origins if each.name in case.model.lines):
        path = evaluation.path(origin.name)[:, 0].tolist()
        for cell, period in origin.periods():
            value, was = path[period], stored.get(cell)
            modelled[cell] = value
            expected = None if was is None else translation.cells.as_modelled(was)
            if not _agrees(value, expected, origin.name in rooted):
                suspects[cell] = Difference(cell, was, _shown(value, words))

    proof = Proof({cell: _shown(modelled[cell], words) for cell in translation.results})
    proof.close_calls = list(close_calls(case, evaluation))
    rounding, formulas = Rounding(cone.book, stored, modelled), cone.formulas

    def is_noise(difference: Difference) -> bool:
        cell, was, value = difference
        if not (isinstance(was, float) and isinstance(value, float) and cell in formulas):
            return False
        return abs(value - was) <= rounding.allowance(formulas[cell].core, cell)

    if unexplained := [each for each in suspects.values() if not is_noise(each)]:
        proof.differences = list(suspects.values())
        proof.causes = _earliest(cone, unexplained, suspects.keys())
    if missed := formulas.keys() - modelled.keys():
        proof.failure = f"{min(missed)} has no place in the model."
    return proof


def rooted_lines(case: Case) -> set[str]:
    """The rates of return, and what follows from them."""
    rates = (line.name for line in case.own_lines if finds_a_rate(line.formula))
    return case.model.downstream(rates)


def _words(case: Case) -> Words:
    words = words_of(case.model.texts)
    for given in case.given.values():
        if isinstance(given, Numbers):
            words |= given.words
        elif isinstance(given, Text):
            words |= words_of([given.text])
    return words


def _agrees(value: float, stored: Value | None, is_rooted: bool) -> bool:
    if stored is False and value == text_code(OMITTED.value):
        return True
    if isinstance(stored, str):
        return value == text_code(stored[:255])
    if not isinstance(stored, float | bool):
        return stored is not None and not math.isfinite(value)
    if is_rooted:
        return abs(value - stored) <= ROOT_TOLERANCE * max(abs(stored), 0.1)
    return abs(value - stored) <= TOLERANCE * abs(stored)


def _shown(value: float, words: Words) -> Value:
    if not math.isfinite(value):
        return Error("#N/A" if is_error(np.float64(value), NOT_AVAILABLE) else "an error")
    return words.get(value, "a text") if value >= FIRST_TEXT else value


def _earliest(cone: Cone, candidates: list[Difference], differing: Set[Cell]) -> list[Difference]:
    def follows_another(cell: Cell) -> bool:
        areas = cone.formulas[cell].areas if cell in cone.formulas else []
        reached = (other for area in areas for other in cone.book.filled(area.at(cell)))
        return any(other in differing and other != cell for other in reached)

    return [each for each in candidates if not follows_another(each.cell)] or candidates[:1]
