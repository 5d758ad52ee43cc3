"""`LOOKUP` as primitives: find each key's place, and read one cell."""

from collections.abc import Callable, Sequence
from functools import partial
from math import prod

from profitframe.engine.lookup import Axis, TableShape, place_of
from profitframe.formula.primitives import NOT_AVAILABLE, Op
from profitframe.formula.ranges import Loops, count_leading, fractional
from profitframe.formula.rules import is_text
from profitframe.formula.terms import NO, YES, Term, constant, floor, guard, least, make, select
from profitframe.formula.text import FIRST_TEXT


def look_up(loops: Loops, name: str, shape: TableShape, keys: Sequence[Term]) -> Term:
    """Nothing is clamped or interpolated: a key that the table lacks gives #N/A."""
    index, missing = constant(0), NO
    keys_from = prod(len(axis.keys) for axis in shape.axes)
    for axis, key in zip(shape.axes, keys, strict=False):
        if axis is shape.axes[-1] and len(axis.keys) == 1 and not (axis.names and key.textual):
            break  # one column serves every duration
        place, found = _place(loops, key, axis, partial(_cell, name, keys_from))
        index = index * len(axis.keys) + place
        missing |= ~found
        keys_from += len(axis.keys)
    value = _cell(name, 0, index)
    value.sound, value.textual = not shape.has_gaps, shape.has_text
    return guard(select(missing, NOT_AVAILABLE, value), *keys)


def _cell(table: str, start: int, index: Term) -> Term:
    return make(Op.CELL, index + start, detail=table)


def _place(
    loops: Loops, key: Term, axis: Axis, key_at: Callable[[Term], Term]
) -> tuple[Term, Term]:
    """The key's place from 0, and a flag for whether it has one."""
    first, last = axis.keys[0], axis.keys[-1]
    if key.is_constant:
        known = place_of(key.detail, axis, key.textual)
        return constant(known or 0), NO if known is None else YES
    if axis.is_consecutive:
        place = least(floor(key), last) - first
        is_exact = ~fractional(key) & ~(key > last)
    else:
        size = constant(len(axis.keys))
        place = loops.once(count_leading(size, lambda place: ~(key_at(place) > key))) - 1
        is_exact = key_at(place).equals(key)
    found = is_exact
    if axis.banded:
        found = ~is_text(key)
    elif axis.carries_on:
        found |= (key > last) & ~is_text(key)
    found &= ~(key < first)
    for position, name in enumerate(axis.names):
        if key.textual or name < FIRST_TEXT:
            place = select(~found & key.equals(name), position, place)
            found |= key.equals(name)
    return place, found
