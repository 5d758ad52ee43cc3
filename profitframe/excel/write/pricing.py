"""Workbooks for guarantees: one price, the whole study, and a Lee–Carter fit."""

from pathlib import Path
from typing import Any

import pandas as pd

from profitframe.actuarial.lee_carter import Fit
from profitframe.analysis.price import Priced
from profitframe.analysis.review import Review
from profitframe.contents import Contents
from profitframe.diagnostics import note
from profitframe.engine.case import Case
from profitframe.excel.write import charts, styles
from profitframe.excel.write.inputs import InputSheets
from profitframe.excel.write.page import TOP, Book, Column, Page, writing
from profitframe.excel.write.simulation import write_statistics
from profitframe.excel.write.summary import Summary

_AMOUNT = styles.number_style("amount")
_RESULTS = {
    "fee_rate": Column("Fee", 11, styles.number_style("percent", 3)),
    "occupation_time": Column("Years paying", 11, _AMOUNT),
    "pv_fees": Column("Present value of fees", 13, _AMOUNT),
    "var": Column("VaR", 11, _AMOUNT),
    "cte": Column("CTE", 11, _AMOUNT),
}
_LABELS = {
    "varied": Column("Varied", 18),
    "value": Column("Value", 9, styles.LEFT),
    "guarantee": Column("Guarantee", 12),
    "fee_structure": Column("Fee structure", 14),
    "principle": Column("Principle", 13),
    "loss_probability": Column("Loss probability", 13, {"num_format": "0%", "align": "right"}),
}
_SMALL = (400, 260)
_ROWS_PER_CHART, _COLUMNS_PER_CHART = 14, 5


def write_price(path: Path, contents: Contents, priced: Priced, review: Review) -> None:
    with writing(path) as book:
        summary = Summary(book, "Price and reserve", contents)
        write_statistics(summary, priced.basis, priced.statistics)
        summary.close(review)
        InputSheets(book, contents, path.parent)


def write_study(path: Path, contents: Contents, study: pd.DataFrame, review: Review) -> None:
    with writing(path) as book:
        summary = Summary(book, "Guarantee study", contents)
        base = study[study["varied"] == "none"]
        fair = base[base["principle"] == "equivalence"]
        for name in ("fee_rate", "cte"):
            result = _RESULTS[name]
            contracts = (fair["guarantee"] + ", " + fair["fee_structure"]).str.capitalize()
            rows = [
                (c, [value], result.style) for c, value in zip(contracts, fair[name], strict=True)
            ]
            summary.figures(["Equivalence principle", result.heading], rows)
        summary.close(
            review.plus([note("A blank fee means that none up to 100% a year is enough.")])
        )
        sheets = {
            principle: book.page(
                f"{principle.title()} principle", caption="By the probability of loss allowed"
            )
            for principle in ("portfolio", "contract")
        }
        varied = study[(study["varied"] != "none") & (study["principle"] == "equivalence")]
        if len(varied):
            page = book.page("Sensitivities", caption="Death guarantee, equivalence principle")
            _write_sensitivities(page, contents.case, varied)
        data = book.page("Study", caption="One row for each contract, principle and probability")
        columns = _LABELS | _RESULTS
        data.table(TOP, list(columns.values()), study[list(columns)].itertuples(index=False))
        data.sheet.autofilter(TOP, 0, TOP + len(study), len(columns) - 1)
        data.freeze(TOP + 1, 0)
        for principle, page in sheets.items():
            _chart_principle(page, data, base[base["principle"] == principle])
        InputSheets(book, contents, path.parent)


def _chart_principle(page: Page, data: Page, rows: pd.DataFrame) -> None:
    page.widths(*[11] * (3 * _COLUMNS_PER_CHART + 1))
    page.sheet.set_portrait()
    page.sheet.fit_to_pages(1, 1)
    for across, (guarantee, contracts) in enumerate(rows.groupby("guarantee", sort=False)):
        for down, result in enumerate(_RESULTS):
            charts.place(
                page,
                _curves(data, contracts, result),
                (TOP + down * _ROWS_PER_CHART, across * _COLUMNS_PER_CHART),
                (f"{_RESULTS[result].heading}: {guarantee}", "Probability of loss", ""),
                x_axis={"num_format": "0%", "min": 0, "max": 1},
                y_axis=_axis_of(result),
                size=_SMALL,
            )


def _curves(data: Page, contracts: pd.DataFrame, result: str) -> Any:
    """One for each fee structure, drawn from the rows of the Study sheet."""

    def cells(rows: pd.DataFrame, name: str) -> str:
        column = [*_LABELS, *_RESULTS].index(name)
        return data.block((TOP + 1 + rows.index[0], column), (TOP + 1 + rows.index[-1], column))

    chart = charts.new_chart(data, "scatter", "straight")
    structures = contracts.groupby("fee_structure", sort=False)
    for (structure, rows), colour in zip(structures, charts.SERIES_COLOURS, strict=False):
        x, y = cells(rows, "loss_probability"), cells(rows, result)
        charts.add_line(chart, str(structure), x, y, colour)
    return chart


def _axis_of(result: str) -> dict[str, str]:
    return {"num_format": "0.0%" if result == "fee_rate" else "#,##0"}


def _write_sensitivities(page: Page, case: Case, rows: pd.DataFrame) -> None:
    page.sheet.set_portrait()
    page.sheet.fit_to_pages(1, 1)
    for position, (name, group) in enumerate(rows.groupby("varied", sort=False)):
        top = TOP + position * (_ROWS_PER_CHART + 6)
        label = case.spec(str(name)).label
        structures = list(group["fee_structure"].unique())
        for left, result in ((0, "fee_rate"), (_COLUMNS_PER_CHART, "cte")):
            table = group.pivot(index="value", columns="fee_structure", values=result)[structures]
            columns = [
                Column(label, 17, styles.LEFT),
                *(Column(s, 12, _RESULTS[result].style) for s in structures),
            ]
            end = page.table(top, columns, table.itertuples(), left=left)
            chart = charts.new_chart(page, "column")
            for offset, structure in enumerate(structures):
                x, y = (page.block((top + 1, c), (end - 1, c)) for c in (left, left + 1 + offset))
                charts.add_bars(chart, structure, x, y, charts.SERIES_COLOURS[offset])
            titles = f"{_RESULTS[result].heading} by {label.lower()}", "", ""
            charts.place(page, chart, (end + 1, left), titles, y_axis=_axis_of(result), size=_SMALL)


def write_lee_carter(path: Path, fit: Fit, contents: Contents | None) -> None:
    """The fit and its charts, after the input sheets of a workbook that now uses it."""
    with writing(path) as book:
        if contents:
            InputSheets(book, contents, path.parent, with_defaults=False)
        _write_fit(book, fit)


def _write_fit(book: Book, fit: Fit) -> None:
    caption = f"Kappa has drift {fit.drift:.6f} and volatility {fit.volatility:.6f} a year"
    page = book.page("Fit", "Lee-Carter fit", caption)
    figure = styles.number_style("factor")
    by_age = [
        Column("Age", 8, styles.RIGHT),
        *(Column(h, 12, figure) for h in ("alpha", "beta", "sigma")),
    ]
    ages = page.table(TOP, by_age, zip(fit.ages, fit.alpha, fit.beta, fit.sigma, strict=True))
    by_year = [Column("Year", 8, styles.RIGHT), Column("kappa", 12, figure)]
    years = page.table(TOP, by_year, zip(fit.years, fit.kappa, strict=True), left=5)
    page.sheet.set_portrait()
    page.sheet.fit_to_pages(1, 1)
    curves = (
        ("alpha", 0, 1, ages),
        ("beta", 0, 2, ages),
        ("sigma", 0, 3, ages),
        ("kappa", 5, 6, years),
    )
    for position, (name, x, y, end) in enumerate(curves):
        chart = charts.new_chart(page, "line")
        keys, values = (page.block((TOP + 1, column), (end - 1, column)) for column in (x, y))
        charts.add_line(chart, name, keys, values, styles.NAVY)
        charts.place(
            page,
            chart,
            (TOP + position * _ROWS_PER_CHART, 8),
            (name.title(), "Year" if x else "Age", ""),
            x_axis={"interval_unit": 10},
            y_axis={"num_format": "General"},
            legend={"none": True},
            size=_SMALL,
        )
