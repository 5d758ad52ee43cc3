"""Tables for `LOOKUP`, such as mortality by age and duration."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from profitframe.formula.functions import Array
from profitframe.formula.primitives import NOT_AVAILABLE
from profitframe.formula.text import Words, quoted, text_code
from profitframe.names import listing

_MOST_LISTED = 8


class Axis(NamedTuple):
    """One key of a table, or its columns."""

    heading: str
    keys: tuple[float, ...]
    """In rising order, with any texts as their codes."""
    banded: bool = False
    """A number finds the last key that is not above it."""
    carries_on: bool = False
    """Only the last key is a band."""
    names: tuple[float, ...] = ()
    """The heading of each place, as a number or the code of a text, which finds it too."""

    @property
    def is_consecutive(self) -> bool:
        first = self.keys[0]
        return first.is_integer() and all(key == first + k for k, key in enumerate(self.keys))


class TableShape(NamedTuple):
    """All that lowering needs to know of a table."""

    axes: tuple[Axis, ...]
    """The keys of the rows, and then the columns."""
    has_gaps: bool
    has_text: bool


@dataclass(frozen=True, eq=False)
class LookupTable:
    """A row for each combination of its keys, the last changing fastest. NaN marks a gap.

    Unless `row_keys` and `column_keys` say otherwise, rows and columns are keyed by consecutive
    whole numbers.
    """

    title: str
    values: Array
    first_row: int = 1
    first_column: int = 1
    last_column_carries_on: bool = False
    row_heading: str = "Age"
    column_headings: tuple[str, ...] = ()
    """Names, for columns that are different quantities and not durations."""
    place: str = ""
    origin: str = ""
    """What the user typed to name it: a sheet, a file or a table number."""
    row_keys: tuple[Axis, ...] = ()
    column_keys: Axis | None = None
    words: Words = field(default_factory=dict)
    """The texts among its keys and values."""

    @property
    def rows(self) -> range:
        return range(self.first_row, self.first_row + len(self.values))

    @property
    def columns(self) -> range:
        return range(self.first_column, self.first_column + self.values.shape[1])

    @cached_property
    def axes(self) -> tuple[Axis, ...]:
        rows = self.row_keys or (Axis(self.row_heading, tuple(map(float, self.rows))),)
        columns = self.column_keys or Axis(
            "Column" if self.column_headings else "Duration",
            tuple(map(float, self.columns)),
            carries_on=self.last_column_carries_on,
            names=tuple(map(text_code, self.column_headings)),
        )
        return (*rows, columns)

    @cached_property
    def shape(self) -> TableShape:
        has_text = bool(self.words) and bool(np.isin(self.values, list(self.words)).any())
        return TableShape(self.axes, bool(np.isnan(self.values).any()), has_text)

    @cached_property
    def packed(self) -> Array:
        """The cells, row by row, and then the keys of each axis."""
        cells = np.where(np.isnan(self.values), NOT_AVAILABLE, self.values)
        return np.concatenate([cells.ravel(), *(axis.keys for axis in self.axes)])

    def describe_gap(self, keys: Sequence[float], words: Words) -> str:
        """Why there is no value for these keys. `words` spells any text among them."""
        words = words | self.words

        def spelt(key: float) -> str:
            return quoted(words[key]) if key in words else f"{key:.15g}"

        asked = list(zip(self.axes, keys, strict=False))
        if self.values.shape[1] == 1:
            asked = asked[: len(self.axes) - 1]
        wanted = ", ".join(f"{axis.heading.lower()} {spelt(key)}" for axis, key in asked)
        fault = f'the table "{self.title}" has no value for {wanted}'
        for axis, key in asked:
            if place_of(key, axis, key in words) is not None:
                continue
            known = [*map(quoted, self.column_headings)] if axis.names else [*map(spelt, axis.keys)]
            if len(known) > _MOST_LISTED or (axis.is_consecutive and not axis.names):
                covered = f"{known[0]} to {known[-1]}"
                if axis.keys[-1] in words or axis.names:
                    covered = f"{', '.join(known[:_MOST_LISTED])} and others"
            else:
                covered = listing(known, "and")
            remedy = "Extend it, or change what is looked up"
            if spelt(key) in map(spelt, axis.keys):
                remedy = f"The key is {key!r} exactly, so ROUND it"
            elif axis.keys[0] < key < axis.keys[-1] and axis.keys[-1] not in words:
                remedy = f'Add that key, or head the column "{axis.heading} from" for bands'
            return f"{fault}. It covers {axis.heading.lower()} {covered}. {remedy}"
        return f"{fault}. Fill in that row, or change what is looked up"


def place_of(key: float, axis: Axis, is_text: bool) -> int | None:
    """Where on the axis a key belongs."""
    for known in (axis.keys, axis.names):
        if key in known:
            return known.index(key)
    if is_text or not math.isfinite(key) or key < axis.keys[0]:
        return None
    place = int(np.searchsorted(axis.keys, key, side="right")) - 1
    return place if axis.banded or (axis.carries_on and key > axis.keys[-1]) else None
