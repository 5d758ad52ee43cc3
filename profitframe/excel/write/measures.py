"""Measures in a workbook: as formulas, and side by side for the named scenarios."""

from typing import TYPE_CHECKING

from profitframe.analysis.changes import Changes, from_and_to
from profitframe.analysis.repricing import moved_lines
from profitframe.analysis.review import rounding_in
from profitframe.contents import Contents
from profitframe.engine.case import Case
from profitframe.engine.lines import IRR, Measure
from profitframe.excel.sheet_names import SCENARIO_RESULTS
from profitframe.excel.write import styles
from profitframe.excel.write.live import LiveTables
from profitframe.excel.write.page import TOP, Book, Column, Live

if TYPE_CHECKING:
    import pandas as pd

NONE = "none"


def measure_style(measure: Measure) -> styles.Style:
    return styles.number_style(measure.display, 3 if measure.display == "percent" else 2)


def measure_columns(case: Case) -> dict[str, Column]:
    measures = case.model.measures
    return {name: Column(each.label, 15, measure_style(each)) for name, each in measures.items()}


def live_measure(measure: Measure, tables: LiveTables) -> Live:
    value, last = tables.projection.measures[measure.name], tables.case.periods
    if measure == IRR:
        formula = _irr(tables, 0.1 if value is None else value)
    else:
        formula = tables.cell(measure.line, last)
        if measure.per:
            divisor = tables.cell(measure.per, last)
            formula = f'IF({divisor}=0,"{NONE}",{formula}/{divisor})'
        elif measure.absent_at_zero:
            formula = f'IF({formula}=0,"{NONE}",{formula})'
    return Live(formula, NONE if value is None else value)


def _irr(tables: LiveTables, guess: float) -> str:
    """Our root, as the guess, steers Excel to the same one where there are several."""
    case, model = tables.case, tables.model
    flows, per_year = tables.span(model.earnings, model.first_period), case.periods_per_year
    each_period = (1 + guess) ** (1 / per_year) - 1
    rate = f"IFERROR(IRR({flows},{each_period:.8f}),IRR({flows},{0.1 / per_year:.4f}))"
    if per_year > 1:
        rate = f"(1+{rate})^{per_year}-1"
    is_only_rounding = f"MAX(MAX({flows}),-MIN({flows}))<={rounding_in(case, model.earnings):.3G}"
    return f'IF({is_only_rounding},"{NONE}",IFERROR({rate},"{NONE}"))'


def write_side_by_side(
    book: Book, contents: Contents, measures: "pd.DataFrame", holding: bool = False
) -> None:
    """`holding` says that premium and reserves stayed as they were when experience changed."""
    case = contents.case
    caption = "From the engine, as constants. They follow the inputs at the next run."
    page = book.page(SCENARIO_RESULTS, caption=caption)
    titles = [str(title) for title in measures.index]
    changes = [contents.scenarios.get(title, {}) for title in titles]
    words = styles.RIGHT | styles.WRAPPED
    columns = [Column("Measure", 32), *(Column(title, 22, words) for title in titles)]
    row = page.table(TOP, columns, [])
    for measure in case.model.measures.values():
        values = [value if value == value else NONE for value in measures[measure.name].tolist()]
        page.put(row, 0, measure.label)
        page.put_row(row, values, measure_style(measure), left=1)
        row += 1
    if headline := case.model.headline:
        figures = measures[headline.name].to_numpy()
        page.put(row, 0, f"Change in {headline.label.lower()}", styles.RULED)
        page.put_row(
            row, [None, *figures[1:] - figures[0]], measure_style(headline) | styles.RULED, 1
        )
        row += 1

    page.band(row + 1, "What each changes", len(columns))
    row += 2
    for name in dict.fromkeys(name for scenario in changes for name in scenario):
        cells = [_from_and_to(case, name, scenario) for scenario in changes]
        page.table_row(row, columns, [case.spec(name).label, *cells])
        row += 1
    if held := [case.model.items[n] for n in case.product.held_lines if n in case.model.items]:
        page.band(row + 1, "Whether it repriced: these lines against the base", len(columns))
        moved = [moved_lines(case, scenario, holding) for scenario in changes[1:]]
        row += 1
        for line in held:
            row += 1
            cells = ["changed" if line.name in lines else "unchanged" for lines in moved]
            page.table_row(row, columns, [line.label, None, *cells])
    page.freeze(TOP + 1, 1)
    page.fit_for_print(row + 8, 32, 22 * len(titles))


def _from_and_to(case: Case, name: str, scenario: Changes) -> str:
    if name not in scenario:
        return ""
    before, after = from_and_to(case, name, scenario[name])
    return f"from {before} to {after}"
