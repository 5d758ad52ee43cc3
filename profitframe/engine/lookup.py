"""Tables for `LOOKUP`, such as mortality by age and duration."""

from dataclasses import dataclass

import numpy as np

from profitframe.formula.functions import Array


@dataclass(frozen=True, eq=False)
class LookupTable:
    """Rows and columns are keyed by consecutive whole numbers. NaN marks a cell with no value."""

    title: str
    values: Array
    first_row: int
    first_column: int = 1
    last_column_carries_on: bool = False
    row_heading: str = "Age"
    column_headings: tuple[str, ...] = ()
    """Names, for columns that are different quantities and not durations."""
    place: str = ""
    origin: str = ""
    """What the user typed to name it: a sheet, a file or a table number."""

    @property
    def rows(self) -> range:
        return range(self.first_row, self.first_row + len(self.values))

    @property
    def columns(self) -> range:
        return range(self.first_column, self.first_column + self.values.shape[1])

    def look_up(self, row: Array, column: Array | None = None) -> Array:
        """NaN wherever the table has no value. Nothing is clamped or interpolated."""
        height, width = self.values.shape
        i = row - self.first_row
        j = np.zeros(1) if column is None or width == 1 else column - self.first_column
        if self.last_column_carries_on:
            j = np.minimum(j, width - 1)
        found = (i >= 0) & (i < height) & (i == np.floor(i))
        found = found & (j >= 0) & (j < width) & (j == np.floor(j))
        cells = self.values[np.where(found, i, 0).astype(int), np.where(found, j, 0).astype(int)]
        return np.where(found, cells, np.nan)

    def describe_gap(self, row: float, column: float | None = None) -> str:
        heading = self.row_heading.lower()
        wanted = f"{heading} {row:g}"
        covered = f"{heading} {self.rows[0]} to {self.rows[-1]}"
        if column is not None and len(self.columns) > 1 and not self.column_headings:
            wanted += f", duration {column:g}"
        fault = f'the table "{self.title}" has no value for {wanted}'
        if row in self.rows:
            return f"{fault}. Fill in that row, or change the age or the term"
        return f"{fault}. It covers {covered}. Extend it, or change the age or the term"
