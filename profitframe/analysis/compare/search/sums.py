"""They may have initial and renewal expenses, where we have one line for both."""

from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np

from profitframe.analysis.compare.columns import Column, added_up
from profitframe.analysis.compare.naming import Naming
from profitframe.analysis.compare.search.matches import Matches

_MOST_SUMS = 24
_NEARBY = 2


def sums_worth_trying(matches: Matches) -> list[Column]:
    """Each is a column that can only be the one line that its parts are named for."""
    whole = matches.whole_lines()
    spare = [column for column in matches.columns if column not in whole and _is_amounts(column)]
    sums: dict[frozenset[Column], Column] = {}
    for line, parts in islice(_groups(matches, spare), 4 * _MOST_SUMS):
        if parts not in sums:
            total = sums[parts] = added_up([column for column in spare if column in parts])
            total.names, total.only = {line: Naming.LOOSE}, (line,)
    return list(sums.values())[:_MOST_SUMS]


def _is_amounts(column: Column) -> bool:
    if column.pinned or column.frame.is_loose or not column.digits:
        return False
    return bool(np.nanmax(np.abs(column.values)) >= 1)


def _groups(matches: Matches, spare: list[Column]) -> Iterator[tuple[str, frozenset[Column]]]:
    ours = matches.ours
    for column in (column for column in spare if column in matches.open):
        others = [each for each in spare if each.frame is column.frame and each is not column]
        for line in column.names:
            is_a_flow = ours.is_amount(line) and not ours.is_input(line)
            if is_a_flow and line not in ours.results.carriers and not matches.holder(line, column):
                for partners in _partners(matches, line, column, others):
                    yield line, frozenset((column, *partners))


def _partners(
    matches: Matches, line: str, column: Column, others: list[Column]
) -> Iterator[tuple[Column, ...]]:
    """Columns with words like the line's, or else next to one that is named for it."""
    alike = [other for other in others if line in other.names]
    yield from combinations(alike, 1)
    yield from combinations(alike, 2)
    if line in column.named:
        nearby = (other for other in others if abs(other.order - column.order) <= _NEARBY)
        yield from ((other,) for other in nearby if other in matches.open and not other.named)
