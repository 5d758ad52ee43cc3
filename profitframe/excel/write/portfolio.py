"""The portfolio workbook: its value, the parts of that, its run-off, and its tables added up."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from profitframe.analysis.portfolio.valuation import Valuation
from profitframe.analysis.projection import shown_rows
from profitframe.analysis.review import Review
from profitframe.analysis.simulate import describe_sample
from profitframe.contents import Contents
from profitframe.excel.write import styles
from profitframe.excel.write.inputs import InputSheets
from profitframe.excel.write.layout import lay_out, line_style
from profitframe.excel.write.measures import NONE, measure_style
from profitframe.excel.write.page import TOP, Book, Column, Page, writing
from profitframe.excel.write.records import write_frame, write_records
from profitframe.excel.write.run_off import amount_column, write_cash_flows
from profitframe.excel.write.simulation import write_histogram, write_statistics
from profitframe.excel.write.summary import Summary
from profitframe.excel.write.timeline import Timeline, runs_down
from profitframe.formula.functions import Array

_GENERAL: styles.Style = {"num_format": "General", "align": "right"}
_HEADINGS = {"npv": "NPV", "total_npv": "NPV times count", "pv_premiums": "Value of premiums"}
_NPV = "Net present value"
_MOST_ACROSS = 8
_KEY_WIDTH = 22


def write_portfolio(path: Path, contents: Contents, valuation: Valuation, review: Review) -> None:
    with writing(path) as book:
        summary = Summary(book, "Portfolio", contents)
        _write_figures(summary, valuation)
        by_scenario = valuation.by_scenario
        if valuation.headline and by_scenario is not None:
            heading = f"{valuation.headline.short_label} over scenarios"
            write_statistics(summary, heading, describe_sample(np.asarray(by_scenario)))
            write_histogram(book, summary.page, by_scenario.to_numpy(), valuation.headline)
        summary.close(review, varied=dict.fromkeys(valuation.run.policies.inputs, "by policy"))
        write_cash_flows(book, summary.page, valuation)
        _write_groups(book, valuation)
        _write_totals(book, valuation)
        _write_readings(book, valuation)
        _write_policies(book, path, valuation)
        if by_scenario is not None:
            frame, caption = by_scenario.to_frame(), "The whole portfolio in each"
            write_records(book, path, "All scenarios", caption, frame, _columns(frame, valuation))
        InputSheets(book, contents, path.parent)


def _write_figures(summary: Summary, valuation: Valuation) -> None:
    whole, labels = styles.number_style("amount", 0), valuation.sums.labels
    rows: list[tuple[str, Sequence[object], styles.Style]] = [
        ("Rows", [len(valuation.counts)], whole),
        *((f"   {stage}", [count], whole) for stage, count in valuation.stages.items()),
        ("Policies", [valuation.counts.sum()], whole),
    ]
    components = valuation.totalled(valuation.components)
    balances = valuation.totalled(valuation.balances)
    totals = [value for value in valuation.measures.values() if value]
    largest = max(map(abs, (*components.values(), *balances.values(), *totals)), default=0)
    # The column has room for 14 characters.
    amounts = styles.number_style("amount", 2 if largest < 1e7 else 0) | styles.SHRUNK
    for name, value in valuation.measures.items():
        if measure := valuation.case.model.measures.get(name):
            style = amounts if measure.display == "amount" else measure_style(measure)
            rows.append((measure.label, [NONE if value is None else value], style))
    summary.figures(["Whole portfolio", "Value"], rows)
    if components:
        rows = [(labels[name], [value], amounts) for name, value in components.items()]
        rows.append(("Total", [sum(components.values())], amounts | styles.RULED))
        summary.figures(["Components", "Present value"], rows)
    if balances:
        rows = [(labels[name], [value], amounts) for name, value in balances.items()]
        summary.figures(["At the valuation date", "Held"], rows)


def _columns(frame: pd.DataFrame, valuation: Valuation) -> dict[str, Column]:
    measures, found = valuation.case.model.measures, {}
    for name, values in frame.items():
        name, measure = str(name), measures.get(str(name))
        if measure and measure.display != "amount":
            found[name] = Column(measure.label, 14, measure_style(measure))
        elif name == "count":
            found[name] = Column("Count", 10, _GENERAL)
        else:
            heading = _HEADINGS.get(name) or (measure.label if measure else name)
            found[name] = amount_column(heading, pd.to_numeric(values, errors="coerce"))
    return found


def _write_groups(book: Book, valuation: Valuation) -> None:
    groups = valuation.by_group
    if groups is None:
        return
    page = book.page("Groups", caption="Totals for each group")
    write_frame(page, groups, _columns(groups, valuation))
    if not valuation.components:
        return
    page = book.page("Components by group", caption="Present values, and then what is held today")
    values = valuation.grouped_arrays(valuation.components)
    held = valuation.grouped_arrays(valuation.balances)
    labels = valuation.sums.labels
    amounts = {labels[name]: each for name, each in values.items()}
    amounts[_NPV] = groups["npv"].to_numpy()
    amounts |= {f"Held: {labels[name]}": each for name, each in held.items()}
    frame = pd.DataFrame(amounts, index=groups.index)
    if len(frame) > _MOST_ACROSS:
        columns = {label: amount_column(label, each) for label, each in amounts.items()}
        write_frame(page, frame, columns)
        _fit(page, frame, columns)
        return
    names = [" / ".join(map(str, key)) for key in groups.index.to_frame().itertuples(index=False)]
    across = [amount_column(name, frame) for name in (*names, "All")]
    rows = [(label, *each, each.sum()) for label, each in amounts.items()]
    page.table(TOP, [Column("", 34), *across], rows)
    total = list(amounts).index(_NPV)
    page.put(TOP + 1 + total, 0, _NPV, styles.RULED)
    page.put_row(TOP + 1 + total, rows[total][1:], across[0].style | styles.RULED, left=1)


def _write_policies(book: Book, path: Path, valuation: Valuation) -> None:
    frame, elapsed = valuation.by_policy, valuation.run.policies.elapsed
    columns, labels = _columns(frame, valuation), valuation.sums.labels
    more: dict[str, Array] = {}
    if elapsed.any():
        more["duration"] = (elapsed / valuation.case.periods_per_year).round(4)
        columns["duration"] = Column("Duration in years", 11, _GENERAL)
    for word, amounts in (("PV", valuation.components), ("Held", valuation.balances)):
        for name, values in amounts.items():
            key = f"{word.lower()}:{name}"
            more[key], columns[key] = values, amount_column(f"{word}: {labels[name]}", values)
    frame = pd.DataFrame(
        {name: frame[name].to_numpy() for name in frame} | more, index=frame.index, copy=False
    )
    write_records(book, path, "Policies", "One policy of each row", frame, columns)
    _fit(book.pages[-1], frame, columns)


def _fit(page: Page, frame: pd.DataFrame, columns: Mapping[str, Column]) -> None:
    """Too wide for one page, so each has the names down its side."""
    page.freeze(TOP + 1, frame.index.nlevels)
    width = sum(column.width for column in columns.values())
    page.fit_for_print(len(frame), _KEY_WIDTH * frame.index.nlevels, width)


def _write_readings(book: Book, valuation: Valuation) -> None:
    policies = valuation.run.policies
    page = book.page("Columns", caption=f"How each column of {policies.source} was taken")
    rows = [
        (each.heading, each.meaning, "--map" if each.is_mapped else "")
        for each in policies.readings
    ]
    page.table(TOP, [Column("Column", 32), Column("Taken as", 40), Column("Chosen by", 12)], rows)
    page.portrait()


def _write_totals(book: Book, valuation: Valuation) -> None:
    case, totals, periods = valuation.case, valuation.run.amounts, valuation.periods
    caption = "Amounts added over all policies in force, on the workbook's own assumptions"
    down = runs_down(case)
    for table in case.model.tables:
        rows = [row for row in shown_rows(case.model, table) if not row.line or row.name in totals]
        while rows and not rows[-1].line:
            rows.pop()
        if not rows:
            continue
        timeline = Timeline(
            book.page(table.title, caption=caption), periods, case.period_name, down
        )
        for slot, line in lay_out(timeline, rows):
            values = totals[line.name]
            style = line_style(line, values, 0, timeline)
            if line.ruled and not down:
                style = style | styles.RULED
            timeline.fill(slot, ((period, values[period]) for period in periods), style)
        timeline.finish()
