"""The Checks sheet, and the record of the run that it reconciles against."""

import numpy as np

from profitframe.analysis.review import TOLERANCE, rounding_in, terms_of
from profitframe.engine.lines import Caution, Rule
from profitframe.excel import contents as names
from profitframe.excel.write import styles
from profitframe.excel.write.layout import line_style
from profitframe.excel.write.live import LiveTables
from profitframe.excel.write.page import TOP, Column, Live, Page
from profitframe.excel.write.timeline import Timeline, runs_down

OK, FAILS, EDITED, NOTE = "OK", "FAILS", "Edited", "Note"
ALL_WELL = "OK: every check passes, and every line agrees with the engine."
FAILING = "A check FAILS. See the Checks sheet."
WERE_EDITED = (
    "Edited: inputs have changed since the run. The figures follow; run again to reconcile."
)
STALE = "OUT OF DATE: an input that needs a new run has changed. Run again before using any figure."

_SCIENTIFIC = {"num_format": "0.0E+00", "align": "right"}
_COLUMNS = (
    Column("Line", 26, styles.QUIET),
    Column("What is tested", 76, styles.WRAPPED),
    Column("Difference", 12, _SCIENTIFIC),
    Column("Allowed", 12, _SCIENTIFIC),
    Column("Status", 11, styles.BOLD | {"align": "center"}),
)
_STATUS = len(_COLUMNS) - 1


def write_checks(page: Page, tables: LiveTables) -> Live:
    """Gives a link to the overall status."""
    sheet = _Checks(page, tables)
    sheet.edits()
    sheet.identities()
    sheet.reconciliation()
    return sheet.overall()


class _Checks:
    def __init__(self, page: Page, tables: LiveTables) -> None:
        self.page, self.tables, self.projection = page, tables, tables.projection
        self.row = page.table(TOP, _COLUMNS, [])
        self.edited = page.cell(self.row + 1, 2, page, (True, True))
        self.reshaped = page.cell(self.row + 2, 2, page, (True, True))

    def heading(self, text: str) -> None:
        self.page.band(self.row, text, len(_COLUMNS))
        self.row += 1

    def add(self, *values: object) -> None:
        for column, (value, layout) in enumerate(zip(values, _COLUMNS, strict=True)):
            self.page.put(self.row, column, value, layout.style)
        self.page.fit_height(self.row, [(values[1], _COLUMNS[1].width)])
        self.row += 1

    def verdict(self) -> str:
        difference, allowed = (self.page.cell(self.row, column, self.page) for column in (2, 3))
        return f'IF(IFERROR({difference}<={allowed},FALSE),"{OK}","{FAILS}")'

    def edits(self) -> None:
        caption = "A copy of the inputs, by which the Checks sheet notices edits"
        record = self.tables.book.page(names.INPUTS_AT_RUN, caption=caption)
        record.table(TOP, [Column("Copied from", 26), Column("Cells edited", 15, styles.RIGHT)], [])
        record.sheet.set_column(2, 200, 13)
        row, counts = TOP + 1, {}
        for needs_run in (False, True):
            first = row
            for block in (b for b in self.tables.inputs.blocks if b.needs_run == needs_run):
                height, width = len(block.values), len(block.values[0])
                for offset, values in enumerate(block.values):
                    record.put_row(row + offset, values, styles.PLAIN, left=2)
                now = block.page.block(
                    (block.top, block.left), (block.top + height - 1, block.left + width - 1)
                )
                then = record.block((row, 2), (row + height - 1, 1 + width), record)
                record.put(
                    row, 0, block.page.cell(block.top, block.left).replace("'", ""), styles.QUIET
                )
                record.put(row, 1, Live(f"SUMPRODUCT(1*({now}<>{then}))", 0))
                row += height
            counts[needs_run] = (
                f"SUM({record.block((first, 1), (row - 1, 1))})" if row > first else "0"
            )
        self.heading("Inputs")
        for needs_run, cell, what, word in (
            (False, self.edited, "Input cells edited since the run", EDITED),
            (
                True,
                self.reshaped,
                "Cells edited that need a new run, such as the term",
                "RUN AGAIN",
            ),
        ):
            self.add(None, what, None, None, Live(f'IF(IFERROR({cell},1)=0,"{OK}","{word}")', OK))
            self.page.put(self.row - 1, 2, Live(counts[needs_run], 0), styles.RIGHT)

    def identities(self) -> None:
        self.heading("Identities and conditions, in every period")
        model, span = self.projection.model, self.tables.span
        for outcome in self.projection.review.outcomes:
            check = outcome.check
            least = max(1, rounding_in(self.projection.case, check.name) / TOLERANCE)
            sizes = [_size(span(name)) for name in terms_of(model, check)]
            self.add(
                check.name,
                f"{check.label or 'Own check'}: {check.formula} = 0",
                Live(f"MAX({_size(span(check.name))})", outcome.difference),
                Live(
                    f"{TOLERANCE:.0E}*MAX({','.join([f'{least:.6G}', *sizes[:100]])})",
                    outcome.allowed,
                ),
                Live(self.verdict(), OK if outcome.passed else FAILS),
            )
        for sort, word in ((Rule, FAILS), (Caution, NOTE)):
            for line in model.of_type(sort):
                holds = self.projection.evaluation.bodies[line.name].all()
                test = f'IF(IFERROR(MIN({span(line.name)}),0)=1,"{OK}","{word}")'
                what = f"{line.formula}. If not, {line.label}."
                self.add(line.name, what, None, None, Live(test, OK if holds else word))

    def reconciliation(self) -> None:
        self.heading("Excel against the engine: the root of the summed squared differences")
        tables, case = self.tables, self.projection.case
        page = tables.book.page(
            names.ENGINE_VALUES, caption="What the engine worked out, as constants"
        )
        record = Timeline(page, self.projection.periods, case.period_name, runs_down(case))
        evaluation = self.projection.evaluation
        for name, line in self.projection.model.items.items():
            values = self.projection.series(name)
            periods = [period for period in record.times if tables.has_cell(name, period)]
            slot = record.add_line(name, line.label)
            record.fill(
                slot, ((p, values[p]) for p in periods), line_style(line, values, 2, record)
            )
            ours, engine = tables.span(name, periods[0]), record.span(slot, periods[0], periods[-1])
            # A small difference of large numbers carries their rounding.
            sources = [
                evaluation.bodies.get(p, values) for p in self.projection.model.precedents[name]
            ]
            scale = max(
                1, np.abs(values).sum(), *(np.abs(source).max() / 100 for source in sources)
            )
            status = f'IF(IFERROR({self.edited}+{self.reshaped},1)>0,"{EDITED}",{self.verdict()})'
            difference = Live(f"SQRT(SUMPRODUCT(({ours}-{engine})^2))", 0)
            self.add(
                name,
                line.label,
                difference,
                max(float(TOLERANCE * scale), rounding_in(case, name)),
                Live(status, OK),
            )
        record.finish()

    def overall(self) -> Live:
        page = self.page
        statuses = page.block((TOP + 1, _STATUS), (self.row - 1, _STATUS), page)
        formula = (
            f'IF(IFERROR({self.reshaped},1)>0,"{STALE}",IF(COUNTIF({statuses},"{FAILS}")>0,"{FAILING}",'
            f'IF(IFERROR({self.edited},1)>0,"{WERE_EDITED}","{ALL_WELL}")))'
        )
        status = (
            ALL_WELL
            if all(outcome.passed for outcome in self.projection.review.outcomes)
            else FAILING
        )
        page.paragraph(1, Live(formula, status), len(_COLUMNS), 130, styles.BOLD)
        colour_status(page, 1, 1, 0)
        colour_status(page, TOP + 1, self.row - 1, _STATUS)
        page.freeze(TOP + 1, 0)
        return Live(page.cell(1, 0), status)


def colour_status(page: Page, first: int, last: int, column: int) -> None:
    page.colour_status(
        first, last, column, **{OK: styles.GOOD, EDITED: styles.NOTICE, NOTE: styles.NOTICE}
    )


def _size(span: str) -> str:
    """The arguments of MAX that give the largest absolute value, with no array formula."""
    return f"MAX({span}),-MIN({span})"
