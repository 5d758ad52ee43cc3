"""Runs a model, and sets each of its cells beside the value that the workbook stored."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from profitframe.engine.case import Case
from profitframe.engine.data import Failure
from profitframe.engine.inputs import Numbers
from profitframe.engine.vectorised import Evaluation
from profitframe.errors import InputError
from profitframe.excel.source.address import Cell
from profitframe.excel.source.book import Value
from profitframe.excel.source.syntax import Error
from profitframe.formula.primitives import NOT_AVAILABLE
from profitframe.formula.reference import is_error
from profitframe.formula.text import FIRST_TEXT, text_code, words_of
from profitframe.spreadsheet.translation import Translation, evaluated

TOLERANCE = 1e-9
"""Of the stored value."""
NOISE = 1e-12
"""Of the largest figure that a cell is made from, for a difference of large figures is noisy."""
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
    failure: str = ""
    """Why the model does not run, if it does not."""

    @property
    def holds(self) -> bool:
        return not self.differences and not self.failure


def prove(
    translation: Translation, case: Case | None = None, values: Mapping[Cell, Value] | None = None
) -> Proof:
    """`case` is the model as it was read back from a workbook, and `values` those to agree with."""
    case, cone = case or translation.case, translation.cone
    try:
        with case.naming_failures():
            evaluation = evaluated(case)
    except (InputError, Failure) as error:
        return Proof(failure=str(error))
    words = words_of(case.model.texts)
    for given in case.given.values():
        words |= given.words if isinstance(given, Numbers) else {}
    rooted = case.model.downstream(
        line.name for line in case.own_lines if "IRR(" in line.formula or "RATE(" in line.formula
    )
    proof, seen = Proof(), set()
    for origin in translation.origins:
        if origin.name not in case.model.lines:
            continue
        path = evaluation.path(origin.name)[:, 0].tolist()
        noise = NOISE * _largest(evaluation, [origin.name, *case.model.precedents[origin.name]])
        tolerance = ROOT_TOLERANCE if origin.name in rooted else TOLERANCE
        for cell, period in origin.periods():
            value, stored = path[period], (values or cone.book.values).get(cell)
            if cell in translation.results:
                proof.values[cell] = _shown(value, words)
            expected = stored if stored is None else translation.cells.as_modelled(stored)
            floor = ROOT_TOLERANCE / 10 if origin.name in rooted else noise
            if cell not in seen and not _agrees(value, expected, tolerance, floor):
                proof.differences.append(Difference(cell, stored, _shown(value, words)))
            seen.add(cell)
    if missed := cone.formulas.keys() - seen:
        proof.failure = f"{min(missed)} has no place in the model."
    return proof


def _largest(evaluation: Evaluation, names: list[str]) -> float:
    largest = 0.0
    for name in (name for name in names if name in evaluation.bodies):
        sizes = np.abs(evaluation.bodies[name])
        largest = max(largest, float(sizes[sizes < FIRST_TEXT].max(initial=0)))
    return largest


def _agrees(value: float, stored: Value | None, tolerance: float, floor: float) -> bool:
    if isinstance(stored, float | bool):
        return abs(value - stored) <= tolerance * abs(stored) + floor
    if isinstance(stored, str):
        return value == text_code(stored[:255])
    return stored is not None and not math.isfinite(value)


def _shown(value: float, words: dict[float, str]) -> Value:
    if not math.isfinite(value):
        return Error("#N/A" if is_error(np.float64(value), NOT_AVAILABLE) else "an error")
    return words.get(value, "a text") if value >= FIRST_TEXT else value


def first_differences(translation: Translation, proof: Proof) -> list[Difference]:
    """Those that no other difference explains."""
    cone, differing = translation.cone, {each.cell for each in proof.differences}

    def is_explained(cell: Cell) -> bool:
        areas = cone.formulas[cell].areas if cell in cone.formulas else []
        reached = (other for area in areas for other in cone.book.filled(area.at(cell)))
        return any(other in differing and other != cell for other in reached)

    return [each for each in proof.differences if not is_explained(each.cell)] or proof.differences[
        :1
    ]
