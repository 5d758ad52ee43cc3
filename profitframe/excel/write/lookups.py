"""A look-up table on a sheet of its own, and the Excel formula that reads it."""

from collections.abc import Sequence

import numpy as np

from profitframe.engine.lookup import LookupTable
from profitframe.excel.read.block import NO_VALUE
from profitframe.excel.write import styles
from profitframe.excel.write.page import TOP, Book, Column


class LookupSheet:
    def __init__(self, book: Book, name: str, table: LookupTable) -> None:
        self.table = table
        self.page = book.page(name, title=table.title)
        headings = list(table.column_headings) or [str(column) for column in table.columns]
        if not table.column_headings:
            headings[-1] += "+" * table.last_column_carries_on
            headings = headings if len(headings) > 1 else ["Rate"]
        figures = styles.number_style("number") | styles.INPUT
        self.rows: list[list[object]] = [
            [key, *(NO_VALUE if np.isnan(value) else value for value in values)]
            for key, values in zip(table.rows, table.values.tolist(), strict=True)
        ]
        columns = [Column(heading, 12, figures) for heading in headings]
        self.page.table(TOP, [Column(table.row_heading, 14, styles.RIGHT), *columns], self.rows)
        self.page.freeze(TOP + 1, 1)

    def formula(self, arguments: Sequence[str]) -> str:
        """Exact matches only, so that an age outside the table is an error in Excel too."""
        table, last = self.table, TOP + len(self.rows)
        width = len(table.columns)
        row = f"MATCH({arguments[0]},{self.page.block((TOP + 1, 0), (last, 0))},0)"
        column = "1"
        if width > 1:
            key, first = arguments[1], table.first_column
            column = f"IF(({key})<{first},NA(),{key if first == 1 else f'({key})+{1 - first}'})"
            column = f"MIN({column},{width})" if table.last_column_carries_on else column
        found = f"INDEX({self.page.block((TOP + 1, 1), (last, width))},{row},{column})"
        # Arithmetic turns the text in a gap into an error, which MAX would pass over.
        return f"({found}+0)" if np.isnan(table.values).any() else found
