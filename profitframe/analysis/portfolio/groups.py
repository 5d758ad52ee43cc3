"""The groups into which a portfolio's results are added."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from profitframe.diagnostics import Diagnostic, warning
from profitframe.errors import InputError
from profitframe.formula.functions import Array
from profitframe.names import listing, name_key

_USUAL_HEADING = "group"


@dataclass(frozen=True, eq=False)
class Groups:
    labels: pd.Index
    """With a level for each column that the policies are grouped by."""
    codes: np.ndarray
    """The position in `labels` of each policy's group."""

    def sums(self, values: Array) -> Array:
        return np.bincount(self.codes, values, len(self.labels)).astype(float)

    def doubts(self) -> Iterator[Diagnostic]:
        for level, heading in enumerate(self.labels.names):
            spellings: dict[str, list[str]] = {}
            for label in self.labels.unique(level):
                if isinstance(label, str):
                    key = "".join(label.casefold().split()).rstrip(".")
                    spellings.setdefault(key, []).append(f'"{label}"')
            for alike in spellings.values():
                if len(alike) > 1:
                    yield warning(
                        f"In the column {heading}, {listing(alike, 'and')} are separate groups.",
                        remedy="If they are one, spell them alike.",
                    )


def group_headings(headings: Sequence[str], typed: Sequence[str]) -> list[str]:
    by_key = {name_key(heading): heading for heading in headings}
    if not typed and _USUAL_HEADING in by_key:
        return [by_key[_USUAL_HEADING]]
    for name in typed:
        if name_key(name) not in by_key:
            raise InputError(f"There is no column {name}. Group by {listing(headings)}.")
    return list(dict.fromkeys(by_key[name_key(name)] for name in typed))


def groups_of(cells: pd.DataFrame, headings: Sequence[str]) -> Groups | None:
    if not headings:
        return None
    keys = [_filled(cells[heading]) for heading in headings]
    grouped = keys[0].groupby(keys)
    return Groups(grouped.size().index, grouped.ngroup().to_numpy())


def _filled(column: pd.Series) -> pd.Series:
    """A blank is a group too."""
    return column.astype(object).where(column.notna(), "") if column.hasnans else column
