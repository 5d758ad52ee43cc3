"""A look-up table from rows that each give some keys and their values."""

from collections.abc import Sequence
from math import prod

import numpy as np

from profitframe.engine.lookup import Axis, LookupTable
from profitframe.errors import InputError
from profitframe.formula.text import encoded, words_of

Entry = float | str
MAX_ROWS = 1_000_000
"""A workbook has a row for every combination of keys."""


def table_from_rows(
    title: str,
    key_headings: Sequence[str],
    value_headings: Sequence[str],
    rows: Sequence[Sequence[Entry | None]],
    banded: Sequence[str] = (),
) -> LookupTable:
    """Each row has its keys and then its values, with None for a gap. The first of a key counts.

    For the keys named in `banded`, a row holds until the next that is alike in its other keys.
    """
    count = len(key_headings)
    cells = np.array([[np.nan if cell is None else encoded(cell) for cell in row] for row in rows])
    axes, places = [], []
    for heading, column in zip(key_headings, cells.T, strict=False):
        keys, place = np.unique(column, return_inverse=True)
        axes.append(Axis(heading, tuple(keys.tolist()), heading in banded))
        places.append(place)
    sizes = [len(axis.keys) for axis in axes]
    if prod(sizes) > MAX_ROWS:
        raise InputError(
            f"the keys of {title} make {prod(sizes):,} combinations, and the limit is "
            f"{MAX_ROWS:,}. Split the table, or use bands."
        )

    # Which row serves each combination. -1 stands for none, and finds the gap that is added last.
    serving = np.full(sizes, -1)
    combinations, firsts = np.unique(np.ravel_multi_index(places, sizes), return_index=True)
    serving.flat[combinations] = firsts
    for position in reversed(range(count)):
        if axes[position].banded:
            bands = np.moveaxis(serving, position, 0)
            for band in range(1, len(bands)):
                bands[band] = np.where(bands[band] < 0, bands[band - 1], bands[band])
    values = np.vstack([cells[:, count:], np.full(len(value_headings), np.nan)])[serving.ravel()]

    is_counted = count == 1 and axes[0].is_consecutive and not banded
    return LookupTable(
        title,
        values,
        first_row=int(axes[0].keys[0]) if is_counted else 1,
        row_heading=key_headings[0],
        column_headings=tuple(value_headings),
        row_keys=() if is_counted else tuple(axes),
        words=words_of(cell for row in rows for cell in row),
    )
