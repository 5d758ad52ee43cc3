"""A table of policies that is read once, and valued on one basis after another."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from profitframe.analysis.portfolio.headings import Headings
from profitframe.analysis.portfolio.policies import interpret
from profitframe.analysis.portfolio.remarks import review_of
from profitframe.analysis.portfolio.run import PortfolioRun
from profitframe.analysis.portfolio.valuation import Valuation
from profitframe.analysis.review import Review
from profitframe.api.report import FileName, as_path
from profitframe.diagnostics import note
from profitframe.engine.case import Case
from profitframe.engine.lines import Measure
from profitframe.errors import InputError
from profitframe.excel.read.policies import read_policies
from profitframe.names import counted, listing, name_key

PolicyTable = FileName | pd.DataFrame


def table_of(policies: PolicyTable) -> Path | pd.DataFrame:
    return policies if isinstance(policies, pd.DataFrame) else as_path(policies)


class Book:
    def __init__(
        self, case: Case, policies: PolicyTable, mapping: Mapping[str, str], sheet: str
    ) -> None:
        headings = Headings(case, mapping)
        self._records, self.files = read_policies(table_of(policies), case, headings, sheet)
        keys = set(map(name_key, self._records.cells.columns))
        self.mapping = {
            theirs: ours for theirs, ours in mapping.items() if name_key(theirs) in keys
        }

    @property
    def description(self) -> str:
        return f"{self._records.source}, {counted(len(self._records.cells), 'row')}"

    def is_same_as(self, other: "Book") -> bool:
        """Cells that name a table may mean different files in different folders."""
        folders = [[file.resolve().parent for file in book.files[:1]] for book in (self, other)]
        return folders[0] == folders[1] and self._records.cells.equals(other._records.cells)

    def inputs(self, case: Case) -> list[str]:
        readings = Headings(case, self.mapping).read(list(self._records.cells.columns))
        return [name for reading in readings for name in reading.inputs]

    def _run(self, case: Case) -> PortfolioRun:
        return PortfolioRun(interpret(case, self._records, Headings(case, self.mapping)))

    def measure(self, case: Case, wanted: Measure) -> float:
        run = self._run(case)
        measures = Valuation(run, run.bare_sums).measures
        if wanted.name not in measures:
            others = f" Choose {listing(measures)}." if measures else ""
            raise InputError(f"a portfolio has no total of {wanted.name}.{others}")
        return float("nan") if measures[wanted.name] is None else float(measures[wanted.name])

    def review(self, case: Case) -> Review:
        run = self._run(case)
        taken = "; ".join(f"{each.heading} as {each.meaning}" for each in run.policies.readings)
        found = review_of(Valuation(run, run.sums), with_totals=False)
        return found.plus([note(f"The columns are taken thus: {taken}.")])


def read_books(
    old: Case,
    new: Case,
    policies: PolicyTable | None,
    new_policies: PolicyTable | None,
    mapping: Mapping[str, str],
    sheet: str,
) -> list[Book]:
    """The old policies and the new, or neither."""
    if policies is None:
        if new_policies is not None or mapping or sheet:
            raise InputError("For a portfolio, give the old policies: --policies FILE.")
        return []
    books = [Book(old, policies, mapping, sheet)]
    books.append(books[0] if new_policies is None else Book(new, new_policies, mapping, sheet))
    if unused := mapping.keys() - {theirs for book in books for theirs in book.mapping}:
        raise InputError(f"--map: there is no column {listing(sorted(unused))}.")
    return books
