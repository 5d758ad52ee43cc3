"""A projection's tables as a person reads them: by year or by period, as figures, text or HTML."""

from collections.abc import Sequence
from html import escape

from profitframe.analysis.measures import shown
from profitframe.analysis.projection import Projection, ShownRow, rolled_up
from profitframe.api.report import columns
from profitframe.engine.lines import Line, Table
from profitframe.errors import InputError

_MOST_COLUMNS = 11


class PrintedTable:
    def __init__(self, projection: Projection, table: Table, by: str) -> None:
        if by not in ("year", "period"):
            raise InputError(f'Tables are by year or by period, not by "{by}".')
        self._projection, self._case = projection, projection.case
        self.title = f"{table.title}: {table.caption}"
        can_roll_up = any(row.line for row in projection.rows(table, by_year=True))
        self.unit = (
            by if can_roll_up and self._case.periods_per_year > 1 else self._case.period_name
        )
        self.rows = projection.rows(table, by_year=self.unit == "year")
        last = self._case.term if self.unit == "year" else self._case.periods
        self.times = range(projection.model.first_period, last + 1)

    def figures(self, name: str) -> list[float | str]:
        case = self._case
        per_year = case.periods_per_year if self.unit == "year" else 1
        path = rolled_up(self._projection.series(name), case.meanings.roll_up(name), per_year)
        return [case.shown(value) for value in path[self.times.start :].tolist()]

    def __str__(self) -> str:
        return f"{self.title}\n{columns(self._cells(), labels=2)}"

    def html(self) -> str:
        header, *rows = self._cells()
        body = "".join([_html_row("th", header), *(_html_row("td", row) for row in rows)])
        return f"<details><summary>{escape(self.title)}</summary><table>{body}</table></details>"

    def _cells(self) -> list[list[str]]:
        header = ["", self.unit.title(), *_shortened([str(time) for time in self.times])]
        return [header, *map(self._row_cells, self.rows)]

    def _row_cells(self, row: ShownRow) -> list[str]:
        texts = self._texts(row.line) if row.line else []
        return [row.name, row.label, *_shortened(texts)]

    def _texts(self, line: Line) -> list[str]:
        display = line.quantity.display
        is_annual_amount = display == "amount" and self.unit == "year"
        decimals = self._case.product.decimals if is_annual_amount else 2
        texts = [
            value if isinstance(value, str) else shown(value, display, decimals)
            for value in self.figures(line.name)
        ]
        if 0 in self.times and not self._projection.model.has_opening(line.name):
            texts[0] = ""
        if line.name in self._case.singles:
            return texts[: self.times.index(1) + 1]
        return texts


def _shortened(texts: list[str]) -> list[str]:
    """With the middle of a long row left out."""
    if len(texts) <= _MOST_COLUMNS:
        return texts
    return [*texts[: _MOST_COLUMNS - 3], "...", texts[-1]]


def _html_row(tag: str, cells: Sequence[str]) -> str:
    parts = []
    for position, cell in enumerate(cells):
        side = "left" if position < 2 else "right"
        parts.append(f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>')
    return f"<tr>{''.join(parts)}</tr>"
