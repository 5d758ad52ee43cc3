"""A line as a row of the Formulas sheet, in both directions."""

import re
from collections.abc import Mapping
from typing import TypeVar

from profitframe.engine.facts import Clock, Role, Timing, Weight
from profitframe.engine.lines import NOTHING, Caution, Kind, Line, Rule
from profitframe.errors import InputError
from profitframe.names import listing, name_key

T = TypeVar("T")

ALWAYS_SHOWN = ("Line", "Formula", "Label", "Opening", "Closing", "Kind")
COLUMNS = (
    *ALWAYS_SHOWN,
    "Add to",
    "Timing",
    "Weight",
    "Role",
    "Runs by",
    "Other names",
    "Result",
    "Errors",
    "Periods",
    "Condition",
)

KINDS = {kind.name.lower().replace("_", " "): kind for kind in Kind}
_TIMINGS = {timing.value: timing for timing in Timing}
_WEIGHTS = {weight.value: weight for weight in Weight}
_ROLES = {role.value: role for role in Role}
_CLOCKS = {clock.value: clock for clock in Clock}
_RESULTS = {"yes": True, "no": False}
_ERRORS = {"allowed": True, "stop": False}
_CONDITIONS: dict[str, type[Line]] = {"required": Rule, "expected": Caution}

CHOICES: dict[str, Mapping[str, object]] = {
    "Kind": KINDS,
    "Timing": _TIMINGS,
    "Role": _ROLES,
    "Runs by": _CLOCKS,
    "Result": _RESULTS,
    "Errors": _ERRORS,
    "Condition": _CONDITIONS,
}
"""The columns that take one of a few words."""


def line_from(cells: Mapping[str, str], place: str = "") -> Line:
    def chosen(column: str, choices: Mapping[str, T]) -> T | None:
        return _chosen(column, cells.get(column, ""), choices)

    adds_to = cells.get("Add to", "")
    other_names = (name.strip() for name in re.split("[,;]", cells.get("Other names", "")))
    return (chosen("Condition", _CONDITIONS) or Line)(
        cells["Line"],
        cells["Formula"],
        cells.get("Label", ""),
        chosen("Kind", KINDS),
        cells.get("Opening", ""),
        cells.get("Closing", ""),
        place=place,
        timing=chosen("Timing", _TIMINGS),
        weight=_weight(cells.get("Weight", "")),
        role=chosen("Role", _ROLES),
        clock=chosen("Runs by", _CLOCKS),
        other_names=tuple(filter(None, other_names)),
        adds_to=NOTHING if name_key(adds_to) == NOTHING else adds_to,
        is_result=bool(chosen("Result", _RESULTS)),
        may_fail=bool(chosen("Errors", _ERRORS)),
        periods=_periods(cells.get("Periods", "")),
    )


def cells_of(line: Line) -> dict[str, object]:
    """Blank where the line says nothing."""
    return {
        "Line": line.name,
        "Formula": line.formula,
        "Label": line.label,
        "Opening": line.opening,
        "Closing": line.closing,
        "Kind": _word(line.kind, KINDS),
        "Add to": line.adds_to,
        "Timing": _word(line.timing, _TIMINGS),
        "Weight": line.weight if isinstance(line.weight, str) else _word(line.weight, _WEIGHTS),
        "Role": _word(line.role, _ROLES),
        "Runs by": _word(line.clock, _CLOCKS),
        "Other names": ", ".join(line.other_names),
        "Result": _word(line.is_result or None, _RESULTS),
        "Errors": _word(line.may_fail or None, _ERRORS),
        "Periods": line.periods or "",
        "Condition": _word(type(line), _CONDITIONS),
    }


def _chosen(column: str, typed: str, choices: Mapping[str, T]) -> T | None:
    key = {"true": "yes", "false": "no"}.get(name_key(typed), name_key(typed))
    for word, choice in choices.items():
        if name_key(word) == key:
            return choice
    if typed:
        raise InputError(f'the {column.lower()} cannot be "{typed}". Type {listing(choices)}.')
    return None


def _word(choice: object, choices: Mapping[str, object]) -> str:
    return next((word for word, each in choices.items() if each is choice), "")


def _weight(typed: str) -> Weight | str | None:
    """One of the usual words, or else a formula."""
    key = name_key(typed)
    for weight in Weight:
        if key in map(name_key, (weight.value, weight.phrase)) and "_" not in typed:
            return weight
    return typed or None


def _periods(typed: str) -> int:
    if typed and not re.fullmatch(r"[1-9][0-9]{0,5}", typed):
        raise InputError(
            f'the periods cannot be "{typed}". Type a whole number, or leave it blank.'
        )
    return int(typed or 0)
