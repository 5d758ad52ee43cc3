"""The Checks sheet, and the engine's values that it reconciles against."""

import numpy as np

from profitframe.analysis.review import TOLERANCE, Outcome, rounding_in, terms_of
from profitframe.engine.lines import Caution, Line, Rule
from profitframe.excel.sheet_names import ENGINE_VALUES
from profitframe.excel.write import styles
from profitframe.excel.write.edits import write_inputs_at_run
from profitframe.excel.write.input_cells import as_cell
from profitframe.excel.write.layout import line_style
from profitframe.excel.write.live import LiveTables
from profitframe.excel.write.page import FIXED, TOP, Column, Live, Page
from profitframe.excel.write.statement import StatementSheet
from profitframe.excel.write.timeline import Timeline, runs_down
from profitframe.formula.functions import Array
from profitframe.formula.text import FIRST_TEXT

OK, FAILS, EDITED, NOTE, RUN_AGAIN = "OK", "FAILS", "Edited", "Note", "RUN AGAIN"
ALL_WELL = "OK: every check passes, and every line agrees with the engine."
FAILING = "A check FAILS. See the Checks sheet."
WERE_EDITED = (
    "Edited: inputs have changed since the run. The figures follow; run again to reconcile."
)
STALE = "OUT OF DATE: an input that needs a new run has changed. Run again before using any figure."

_SCIENTIFIC = {"num_format": "0.0E+00", "align": "right"}
_COLUMNS = (
    Column("Line", 27, styles.QUIET),
    Column("What is tested", 66, styles.WRAPPED),
    Column("Difference", 10, _SCIENTIFIC),
    Column("Allowed", 10, _SCIENTIFIC),
    Column("Status", 11, styles.BOLD | {"align": "center"}),
)
_DIFFERENCE, _ALLOWED, _STATUS = 2, 3, 4
_MOST_TERMS = 100  # two arguments of MAX each, which takes 255


def write_checks(page: Page, tables: LiveTables, statement: StatementSheet | None) -> Live:
    """Gives a link to the overall status."""
    sheet = _Checks(page, tables)
    sheet.edits()
    sheet.identities(statement)
    sheet.reconciliation()
    return sheet.overall()


class _Checks:
    def __init__(self, page: Page, tables: LiveTables) -> None:
        self.page, self.tables, self.projection = page, tables, tables.projection
        self.case, self.model = tables.case, tables.model
        self.row = page.table(TOP, _COLUMNS, [])
        self.edited = page.cell(self.row + 1, _DIFFERENCE, page, FIXED)
        self.reshaped = page.cell(self.row + 2, _DIFFERENCE, page, FIXED)

    def heading(self, text: str) -> None:
        self.page.band(self.row, text, len(_COLUMNS))
        self.row += 1

    def add(self, *values: object) -> None:
        self.page.table_row(self.row, _COLUMNS, values)
        self.row += 1

    def verdict(self) -> str:
        difference = self.page.cell(self.row, _DIFFERENCE, self.page)
        allowed = self.page.cell(self.row, _ALLOWED, self.page)
        return f'IF(IFERROR({difference}<={allowed},FALSE),"{OK}","{FAILS}")'

    def edits(self) -> None:
        counts = write_inputs_at_run(self.tables.inputs)
        self.heading("Inputs")
        self._count("Input cells edited since the run", counts.followed, EDITED)
        self._count(
            "Edits that need a new run, such as to the term", counts.needing_a_run, RUN_AGAIN
        )

    def _count(self, what: str, count: str, word: str) -> None:
        cell = self.page.cell(self.row, _DIFFERENCE, self.page)
        self.add(None, what, None, None, Live(f'IF(IFERROR({cell},1)=0,"{OK}","{word}")', OK))
        self.page.put(self.row - 1, _DIFFERENCE, Live(count, 0), styles.RIGHT)

    def identities(self, statement: StatementSheet | None) -> None:
        self.heading("Identities and conditions, in every period")
        for outcome in self.projection.review.outcomes:
            self._identity(outcome)
        if statement:
            self._adding_up(statement)
        for sort, word in ((Rule, FAILS), (Caution, NOTE)):
            for line in self.model.of_type(sort):
                holds = self.projection.series(line.name)[1:].all()
                test = f'IF(IFERROR(MIN({self.tables.span(line.name)}),0)=1,"{OK}","{word}")'
                what = f"{line.formula}. If not, {line.label}."
                self.add(line.name, what, None, None, Live(test, OK if holds else word))

    def _identity(self, outcome: Outcome) -> None:
        check, span = outcome.check, self.tables.span
        least = max(1, rounding_in(self.case, check.name) / TOLERANCE)
        terms = terms_of(self.model, check)[:_MOST_TERMS]
        sizes = ",".join([f"{least:.6G}", *(_size(span(name)) for name in terms)])
        self.add(
            check.name,
            f"{check.label or 'Own check'}: {check.formula} = 0",
            Live(f"MAX({_size(span(check.name))})", outcome.difference),
            Live(f"{TOLERANCE:.0E}*MAX({sizes})", outcome.allowed),
            Live(self.verdict(), OK if outcome.passed else FAILS),
        )

    def _adding_up(self, statement: StatementSheet) -> None:
        earnings = self.model.earnings
        flows = self.tables.span(earnings, self.model.first_period)
        least = max(1, rounding_in(self.case, earnings) / TOLERANCE)
        self.add(
            None,
            f"The {statement.page.name} sheet adds up to the line {earnings}",
            Live(f"ABS({statement.grand_total}-SUM({flows}))", 0),
            Live(
                f"{TOLERANCE:.0E}*MAX({least:.6G},{_size(statement.amounts)})",
                TOLERANCE * max(least, statement.largest),
            ),
            Live(self.verdict(), OK),
        )

    def reconciliation(self) -> None:
        self.heading("Excel against the engine: the root of the summed squared differences")
        page = self.tables.layout.workings_page(
            ENGINE_VALUES, "What the engine worked out, as constants"
        )
        record = Timeline(
            page, self.projection.periods, self.case.period_name, runs_down(self.case)
        )
        for line in self.model.items.values():
            self._reconcile(line, record)
        record.finish()

    def _reconcile(self, line: Line, record: Timeline) -> None:
        name, values = line.name, self.projection.series(line.name)
        periods = [period for period in record.times if self.tables.has_cell(name, period)]
        slot = record.add_line(name, line.label)
        is_plain = name not in self.case.program.textual | self.case.program.may_fail
        cells = (
            values.tolist() if is_plain else [self._recorded(value) for value in values.tolist()]
        )
        record.fill(slot, [(p, cells[p]) for p in periods], line_style(line, values, 2, record))
        status = f'IF(IFERROR({self.edited}+{self.reshaped},1)>0,"{EDITED}",{self.verdict()})'
        if is_plain:
            engine = record.span(slot, periods[0], periods[-1])
            differences = f"({self.tables.span(name, periods[0])}-{engine})"
        else:
            differences = self._differences(name, record, slot, periods)
        difference = Live(f"SQRT(SUMPRODUCT({differences}^2))", 0)
        self.add(name, line.label, difference, self._allowance(name), Live(status, OK))

    def _differences(self, name: str, record: Timeline, slot: int, periods: list[int]) -> str:
        """A line of their own, in which a text or an error counts 1 unless ours is the same."""
        cells = []
        for period in periods:
            ours, engine = self.tables.cell(name, period), record.cell(slot, period, record.page)
            unlike = f"IF(ISERROR({engine}),IF(ISERROR({ours}),0,1),IF({ours}={engine},0,1))"
            cells.append((period, Live(f"IF(ISNUMBER({engine}),{ours}-{engine},{unlike})", 0)))
        differences = record.add_line("", "Excel less the engine")
        record.fill(differences, cells, _SCIENTIFIC)
        return record.span(differences, periods[0], periods[-1])

    def _recorded(self, value: float) -> object:
        return as_cell(self.case.shown(value)) if np.isfinite(value) else Live("NA()", "#N/A")

    def _allowance(self, name: str) -> float:
        sizes = [1, self._sizes(name).sum()]
        # A small difference of large numbers carries their rounding.
        for source in self.model.precedents[name]:
            if source in self.model.lines or source in self.model.inputs:
                sizes.append(self._sizes(source).max(initial=0) / 100)
        return max(float(TOLERANCE * max(sizes)), rounding_in(self.case, name))

    def _sizes(self, name: str) -> Array:
        sizes = np.abs(self.projection.series(name))
        return sizes[sizes < FIRST_TEXT]

    def overall(self) -> Live:
        page = self.page
        statuses = page.block((TOP + 1, _STATUS), (self.row - 1, _STATUS), page)
        formula = (
            f'IF(IFERROR({self.reshaped},1)>0,"{STALE}",IF(COUNTIF({statuses},"{FAILS}")>0,"{FAILING}",'
            f'IF(IFERROR({self.edited},1)>0,"{WERE_EDITED}","{ALL_WELL}")))'
        )
        passed = all(outcome.passed for outcome in self.projection.review.outcomes)
        status = ALL_WELL if passed else FAILING
        width = sum(column.width for column in _COLUMNS)
        page.paragraph(1, Live(formula, status), len(_COLUMNS), width, styles.BOLD)
        colour_status(page, 1, 1, 0)
        colour_status(page, TOP + 1, self.row - 1, _STATUS)
        page.freeze(TOP + 1, 0)
        page.fit_for_print(self.row, width)
        return Live(page.cell(1, 0), status)


def colour_status(page: Page, first: int, last: int, column: int) -> None:
    """Colour cells by how their text begins, and in red if it begins any other way."""
    cell = page.cell(first, column, page)
    looks = {OK: styles.GOOD, EDITED: styles.NOTICE, NOTE: styles.NOTICE}
    tests = {f'LEFT({cell},{len(word)})="{word}"': style for word, style in looks.items()}
    tests[f'{cell}<>""'] = styles.BAD
    for test, style in tests.items():
        rule = {"type": "formula", "criteria": f"={test}", "stop_if_true": True}
        rule["format"] = page.book.workbook.add_format(style)
        page.sheet.conditional_format(first, column, last, column, rule)


def _size(span: str) -> str:
    """The arguments of MAX that give the largest absolute value, with no array formula."""
    return f"MAX({span}),-MIN({span})"
