"""A table of policies as it was read, and its columns as numbers."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from profitframe.engine.inputs import Input, Numbers, Value
from profitframe.errors import InputError, Problems
from profitframe.formula.functions import Array
from profitframe.names import listing

Positions = np.ndarray
"""Of policies, counting from 0 in the order of the file."""

_MOST_NAMED = 1000
_MOST_LISTED = 5
_SAMPLE = 50
_LEAST_WRITTEN_DATE = 19_000_101


@dataclass(frozen=True)
class Records:
    """`cells` is indexed by row number. The functions raise `InputError` for a cell at fault."""

    source: str
    cells: pd.DataFrame
    to_number: Callable[[Any], float]
    to_number_or_text: Callable[[Any], float | str]
    to_value: Callable[[Input, Any], Value]
    to_date: Callable[[Any, bool], np.datetime64]
    """Its second argument says whether the day comes before the month."""

    def numbers(self, heading: str, spec: Input, may_be_blank: bool = False) -> Array:
        """A blank, where there may be one, is NaN."""
        column, problems = self.cells[heading], Problems()
        if column.dtype.kind in "iuf":
            values = column.to_numpy(dtype=float, na_value=np.nan)
            if not may_be_blank:
                with problems.gathering():
                    self.converted(heading, self.to_number, np.flatnonzero(np.isnan(values)))
        else:
            filled = np.flatnonzero(column.notna() | (not may_be_blank))
            values = np.full(len(column), np.nan)
            values[filled] = self._converted(heading, self.to_number, filled, problems)
        wrong = np.flatnonzero(spec.out_of_range(values) & ~np.isnan(values))
        self.blame(problems, wrong, lambda position: spec.range_fault(values[position]))
        problems.raise_any()
        return values

    def holds_words(self, heading: str) -> bool:
        """Whether the first few cells that are filled are all text."""
        cells = self.cells[heading].head(_SAMPLE).dropna()
        try:
            return all(isinstance(self.to_number_or_text(cell), str) for cell in cells)
        except InputError:
            return False

    def holds_dates(self, heading: str) -> bool:
        """Likewise. A number such as 45000 is more likely an amount than Excel's form of a date."""
        cells = self.cells[heading].head(_SAMPLE).dropna()
        return len(cells) > 0 and all(map(self._is_a_date, cells))

    def _is_a_date(self, cell: object) -> bool:
        with suppress(InputError):
            if self.to_number(cell) < _LEAST_WRITTEN_DATE:
                return False
        for day_first in (True, False):
            with suppress(InputError):
                self.to_date(cell, day_first)
                return True
        return False

    def numbers_or_texts(self, heading: str) -> Numbers:
        codes, cells = pd.factorize(self.converted(heading, self.to_number_or_text))
        distinct = Numbers.of([list(cells)])
        return Numbers(distinct.values[:, codes], words=distinct.words)

    def converted(
        self, heading: str, convert: Callable[[Any], Any], positions: Positions | None = None
    ) -> np.ndarray:
        problems = Problems()
        chosen = np.arange(len(self.cells)) if positions is None else positions
        values = self._converted(heading, convert, chosen, problems)
        problems.raise_any()
        return values

    def _converted(
        self, heading: str, convert: Callable[[Any], Any], positions: Positions, problems: Problems
    ) -> np.ndarray:
        """Each distinct cell is converted once. One that is at fault gives NaN."""
        codes, cells = pd.factorize(self.cells[heading].iloc[positions], use_na_sentinel=False)
        values, faults = np.full(len(cells), np.nan, dtype=object), {}
        for code, cell in enumerate(cells):
            try:
                values[code] = convert(cell)
            except InputError as error:
                faults[code] = str(error)
        is_wrong = np.isin(codes, list(faults))
        code_at = dict(zip(positions[is_wrong], codes[is_wrong], strict=True))
        self.blame(problems, positions[is_wrong], lambda p: faults[code_at[p]], heading)
        return values[codes]

    def blame(
        self, problems: Problems, wrong: Positions, fault: Callable[[int], str], heading: str = ""
    ) -> None:
        for position in wrong[:_MOST_NAMED]:
            place = f"{self.source}, row {self.cells.index[position]}"
            problems.add(f"{place}, {heading}" if heading else place, fault(position))
        if len(wrong) > _MOST_NAMED:
            problems.add(self.source, f"{len(wrong) - _MOST_NAMED:,} more rows have that fault.")


def rows_text(rows: Iterable[object]) -> str:
    """`row 4`, `rows 4 and 7`, or the first few and how many more."""
    named = list(rows)
    if len(named) > _MOST_LISTED:
        named[_MOST_LISTED:] = [f"{len(named) - _MOST_LISTED:,} more"]
    return f"row {named[0]}" if len(named) == 1 else f"rows {listing(named, 'and')}"
