"""Columns that make up a select table, and the rates that they give."""

from dataclasses import dataclass, replace

from profitframe.actuarial.mortality import MortalityRates
from profitframe.errors import InputError, at
from profitframe.excel.read.mortality.columns import Column
from profitframe.excel.read.mortality.headings import (
    ATTAINED_AGE,
    ISSUE_AGE,
    Quantity,
    Step,
    ages_meant_by,
    step_of,
)
from profitframe.excel.read.mortality.publication import Rank


@dataclass(frozen=True)
class SelectColumns:
    columns: list[Column]
    steps: list[Step]

    @property
    def has_ultimate(self) -> bool:
        return self.steps[-1].is_ultimate

    @property
    def rank(self) -> Rank:
        return Rank.UNFIT if self.columns[0].quantity is Quantity.OTHER else Rank.LIKELY

    def rates(self, select_rows: str) -> MortalityRates:
        first = self.columns[0]
        with at(first.table.place):
            self._refuse_gaps()
            rows_by = self._rows_by(select_rows)
        # With rows by attained age, the last column serves for every later year.
        has_ultimate = self.has_ultimate or (rows_by == ATTAINED_AGE and not self._is_notation)
        select_columns = self.columns[:-1] if has_ultimate else self.columns
        select = {}
        for year, column in enumerate(select_columns, 1):
            for age, figure in column.figures().items():
                select[age, year] = figure
        ultimate = self._ultimate(rows_by) if has_ultimate else {}
        if rows_by == ISSUE_AGE:
            rates = MortalityRates.by_issue_age(select, ultimate)
        else:
            rates = MortalityRates(select, ultimate)
        if first.quantity is Quantity.SURVIVORS:
            with at(first.place):
                rates = rates.from_survivors()
        if has_ultimate and not self.has_ultimate:
            last = self.columns[-1].heading
            return replace(rates, notes=(f'The column "{last}" serves for every later year too.',))
        return rates

    def ultimate_rates(self, select_rows: str) -> MortalityRates:
        return MortalityRates(ultimate=self.rates(select_rows).ultimate)

    @property
    def _is_notation(self) -> bool:
        return any(step.rows_by or step.years_on is not None for step in self.steps)

    def _refuse_gaps(self) -> None:
        start = self.steps[0].duration or 0
        for position, step in enumerate(self.steps):
            if step.duration not in (None, start + position) or start > 1:
                raise InputError("the durations skip or repeat. Count them up by 1, from 0 or 1.")
        years_on, years = self.steps[-1].years_on, len(self.steps) - 1
        if years_on and years_on != years:
            raise InputError(
                f'"{self.columns[-1].heading}" follows {years} years of selection. '
                "Add the missing columns, or correct its heading."
            )

    def _rows_by(self, select_rows: str) -> str:
        stated = {step.rows_by for step in self.steps} - {""}
        if len(stated) > 1:
            raise InputError(
                "some headings are by issue age, and some by attained age. Correct them."
            )
        if stated:
            return stated.pop()
        if self.steps[-1].years_on == 0 and len(self.steps) == 2:
            return ATTAINED_AGE  # q[x] and q_x are at one age, so either gives the same
        if rows_by := ages_meant_by(self.columns[0].table.age_heading) or select_rows:
            return rows_by
        raise InputError(
            "the rows of a select table could be by issue age or by attained age. "
            'Head the column "Issue age" or "Attained age", or set select_rows to one of those.'
        )

    def _ultimate(self, rows_by: str) -> dict[int, float]:
        """By attained age."""
        column, years_on = self.columns[-1], self.steps[-1].years_on
        if column.table is not self.columns[0].table:
            return column.figures()
        if keyed := column.by_trailing_ages():
            return keyed.figures()
        if years_on is None:
            years_on = len(self.columns) - 1 if rows_by == ISSUE_AGE else 0
        return {age + years_on: figure for age, figure in column.figures().items()}


def select_columns(columns: list[Column]) -> tuple[list[SelectColumns], list[Column]]:
    """The select tables among some columns, and the columns that are in none."""
    runs: list[SelectColumns] = []
    others: list[Column] = []
    for column in columns:
        step = step_of(column.heading)
        if step is None:
            others.append(column)
        elif runs and _carries_on(runs[-1], column, step):
            runs[-1].columns.append(column)
            runs[-1].steps.append(step)
        else:
            runs.append(SelectColumns([column], [step]))
    others += [run.columns[0] for run in runs if len(run.columns) == 1]
    return [run for run in runs if len(run.columns) > 1], sorted(others, key=columns.index)


def _carries_on(run: SelectColumns, column: Column, step: Step) -> bool:
    first, last = run.columns[0], run.steps[-1]
    if last.is_ultimate:
        return False
    if column.table is not first.table:
        # The ultimate rates can have a column of attained ages to themselves.
        says_attained = ages_meant_by(column.table.age_heading) == ATTAINED_AGE
        return step == Step(None, True) and says_attained and len(run.columns) > 1
    if step.duration is None:
        is_same_kind = step.years_on is None or column.quantity is first.quantity
        return is_same_kind and column.lives.sex_and_habits in (first.lives.sex_and_habits, "")
    if step.duration - 1 == last.duration:
        return True
    starts_again = step.duration <= (run.steps[0].duration or 0) and len(run.columns) > 1
    return not starts_again and (column.lives == first.lives or not column.group)
