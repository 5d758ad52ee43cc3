"""A cell of the Scenarios or Shocks sheet, which Excel may have stripped of its + sign."""

import re
from typing import TypeGuard

from profitframe.analysis.changes import Change, Shift, describe
from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.inputs import Input, Numbers
from profitframe.errors import InputError
from profitframe.excel.read.sheet import Position, Sheet
from profitframe.excel.read.values import can_shift
from profitframe.names import listing, name_key

HOW = "How"
WAYS = ("set", "times", "plus", "minus")
_SIGNS = {"x": "times", "×": "times", "*": "times", "+": "plus", "-": "minus", "=": "set"}
_SHIFT_IN_NAME = re.compile(
    r"(?:[-+−–±]|\b(?:up|down|plus|minus|by|x)\b)\s*(?P<size>\d+(?:\.\d+)?)"
    r"|(?P<first>\d+(?:\.\d+)?)\s*(?:%|bps?|pp)?\s*(?:up|down|higher|lower|more|less|rise|fall"
    r"|increase|decrease)\b",
    re.IGNORECASE,
)
_REMEDY = f'For a change, type "x 1.1" or "plus 1%", or add a column {HOW}: {listing(WAYS)}.'


def way_of(sheet: Sheet, cell: Position) -> str:
    typed = sheet.text(*cell)
    way = _SIGNS.get(typed.lower(), name_key(typed))
    if typed and way not in WAYS:
        raise InputError(f'{sheet.place(*cell)}: {HOW} cannot be "{typed}". Type {listing(WAYS)}.')
    return way


def shift_in(sheet: Sheet, cell: Position, spec: Input, way: str) -> Shift:
    place = sheet.place(*cell)
    if not can_shift(spec):
        raise InputError(f"{place}: {spec.name} is no number, so it can only be set.")
    size = sheet.number(*cell)
    if way == "times":
        return Shift(factor=size, place=place)
    return Shift(addition=size if way == "plus" else -size, place=place)


def meant_as_shift(title: str, spec: Input, change: Change) -> Diagnostic | None:
    """Where a scenario called "Lapse +50%" sets lapses to 50%."""
    if not _is_one_number(change):
        return None
    for match in _SHIFT_IN_NAME.finditer(title):
        size = float(match["size"] or match["first"])
        if any(abs(abs(change.first) - size / unit) < 1e-12 for unit in (1, 100, 10_000)):
            sets = f'"{title}" sets {spec.name} to {describe(spec, change)}'
            return warning(f"{sets}, but its name suggests a change.", change.place, _REMEDY)
    return None


def meant_as_shifts(spec: Input, down: Change, up: Change) -> Diagnostic | None:
    """Where shocks of -1% and +1% set a rate to those values."""
    if not (_is_one_number(down) and _is_one_number(up)):
        return None
    if not up.first or abs(down.first) != abs(up.first):
        return None
    sets = f"the shocks set {spec.name} to {describe(spec, down)} and {describe(spec, up)}"
    remedy = 'For changes, type "minus 1%" and "plus 1%", or "x 0.9" and "x 1.1".'
    return warning(f"{sets}, and are not changes to it.", up.place, remedy)


def _is_one_number(change: Change) -> TypeGuard[Numbers]:
    return isinstance(change, Numbers) and change.values.size == 1
