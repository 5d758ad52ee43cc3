"""The outcomes of `Basis.price` and `Basis.study`."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from profitframe.analysis.measures import shown
from profitframe.analysis.price import price
from profitframe.analysis.review import Review
from profitframe.analysis.scenarios import review_with, scenarios_for
from profitframe.analysis.study import study
from profitframe.api.report import Report, columns, statistics_dict, statistics_text
from profitframe.contents import Contents
from profitframe.diagnostics import note
from profitframe.excel.write.pricing import write_price, write_study


def _or_none(value: float) -> float | None:
    return None if math.isnan(value) else value


class Price(Report):
    """If no fee is enough, `fee_rate` and the figures that depend on it are None."""

    def __init__(self, contents: Contents, principle: str, loss_probability: float | None) -> None:
        super().__init__(contents)
        self._priced = priced = price(self._case, principle, loss_probability)
        self.fee_rate = _or_none(priced.fee.rate)
        self.no_arbitrage_fee = _or_none(priced.no_arbitrage_fee.rate)
        self.var = _or_none(priced.valuation.var.value)
        self.cte = _or_none(priced.valuation.cte.value)
        self.reserve = _or_none(priced.valuation.reserve.value)
        self.occupation_time = _or_none(priced.valuation.occupation_time.value)
        self.pv_fees = _or_none(priced.valuation.pv_fees.value)
        self.net_liability = priced.net_liability.value

    def _reviewed(self) -> Review:
        priced = self._priced
        notes = filter(None, (priced.fee.remark, priced.scenarios.description))
        return review_with(self._case, priced.scenarios).plus(map(note, notes))

    def _facts(self) -> dict[str, Any]:
        priced = self._priced
        return {
            "principle": priced.principle,
            "loss_probability": priced.loss_probability,
            **statistics_dict(priced.statistics),
            "scenarios": len(priced.scenarios),
            "seed": priced.scenarios.seed,
        }

    def _paragraphs(self) -> Iterable[str]:
        yield statistics_text(self._priced.basis, self._priced.statistics)

    def _write(self, path: Path) -> None:
        write_price(path, self._contents, self._priced, self._review)


class Study(Report):
    def __init__(self, contents: Contents, sensitivities: bool) -> None:
        super().__init__(contents)
        self.frame = study(self._case, sensitivities)
        """A row for each contract, principle and loss probability."""
        self._scenarios = scenarios_for(self._case)

    def _facts(self) -> dict[str, Any]:
        rows = self.frame.to_dict("records")
        return {"scenarios": len(self._scenarios), "seed": self._scenarios.seed, "rows": rows}

    def _paragraphs(self) -> Iterable[str]:
        rows: list[tuple[str, ...]] = [
            ("Equivalence principle", "", "", "Fee", "Years paying", "PV of fees", "VaR", "CTE")
        ]
        for row in self.frame[self.frame["principle"] == "equivalence"].to_dict("records"):
            varied = "" if row["varied"] == "none" else f"{row['varied']} = {row['value']:g}"
            amounts = [
                shown(row[n], "amount") for n in ("occupation_time", "pv_fees", "var", "cte")
            ]
            fee = shown(row["fee_rate"], "percent", 3)
            rows.append((varied, row["guarantee"], row["fee_structure"], fee, *amounts))
        yield columns(rows, labels=3)
        yield f"{len(self.frame):,} rows in all."

    def _reviewed(self) -> Review:
        return review_with(self._case, self._scenarios).plus([note(self._scenarios.description)])

    def _write(self, path: Path) -> None:
        write_study(path, self._contents, self.frame, self._review)
