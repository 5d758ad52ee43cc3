"""The outcome of `Basis.simulate`."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from profitframe.actuarial.risk import rank
from profitframe.analysis.review import Review
from profitframe.analysis.scenarios import Scenarios
from profitframe.analysis.simulate import simulate
from profitframe.analysis.workers import Scheduler
from profitframe.api import plots
from profitframe.api.report import Report, statistics_dict, statistics_text
from profitframe.api.result import Result
from profitframe.diagnostics import note
from profitframe.errors import InputError
from profitframe.excel.contents import Contents
from profitframe.excel.write.records import beside
from profitframe.excel.write.simulation import write_simulation
from profitframe.files import refuse_to_overwrite

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LEVELS = {"worst": 0.0, "median": 0.5, "best": 1.0}


class Simulation(Report):
    def __init__(self, contents: Contents, scenarios: Scenarios, scheduler: Scheduler) -> None:
        super().__init__(contents)
        self._outcomes = simulate(self._case, scenarios, scheduler)

    @property
    def seed(self) -> int:
        return self._outcomes.scenarios.seed

    @property
    def measures(self) -> pd.DataFrame:
        """A row for each scenario. `loss` is what the reserves are taken on."""
        return self._outcomes.measures

    @property
    def npv(self) -> "pd.Series[float]":
        """Statistics of the NPV: `mean`, `sd`, `p5` and so on. `_se` marks a standard error."""
        return pd.Series(statistics_dict(self._outcomes.npv_statistics), name="npv")

    @property
    def reserve(self) -> "pd.Series[float]":
        """`var` and `cte`, floored at 0, and the unfloored figures."""
        return pd.Series(statistics_dict(self._outcomes.reserve_statistics), name="reserve")

    def scenario(self, which: Hashable) -> Result:
        """In full: a scenario by its label, or by NPV as "worst", "best", "median" or "p5"."""
        position = self._position(which)
        which = (
            f"Scenario {self.measures.index[position]} of {self._outcomes.scenarios.description}"
        )
        case = self._outcomes.scenario(position)
        return Result(replace(self._contents, case=case, scenarios={}, shocks={}), [note(which)])

    def _position(self, which: Hashable) -> int:
        labels, text = self.measures.index, str(which).lower()
        for label in (which, int(text) if text.isdecimal() else which):
            if label in labels:
                return int(labels.get_indexer(pd.Index([label]))[0])
        percentile = re.fullmatch(r"p(\d{1,2}(\.\d+)?)", text)
        if not percentile and text not in _LEVELS:
            raise InputError(
                f"There is no scenario {which}. Give one from {labels[0]} to {labels[-1]}, "
                "or worst, best, median, or a percentile such as p5."
            )
        level = float(percentile[1]) / 100 if percentile else _LEVELS[text]
        return int(
            np.argsort(self.measures["npv"].to_numpy(), kind="stable")[rank(len(labels), level)]
        )

    def plot(self) -> "Figure":
        """The histogram of NPV, and the fan chart of profit by year."""
        return plots.simulation(self.measures["npv"].to_numpy(), self._outcomes.fan)

    def _facts(self) -> dict[str, Any]:
        return {
            "scenarios": len(self.measures),
            "seed": self.seed,
            "method": self._outcomes.scenarios.method,
            "npv": self.npv.to_dict(),
            "reserve": {**self.reserve.to_dict(), "level": self._case.number("reserve_level")},
        }

    def _paragraphs(self) -> Iterable[str]:
        yield self._outcomes.scenarios.description
        yield statistics_text("Net present value", self._outcomes.npv_statistics)
        yield statistics_text("Reserves", self._outcomes.reserve_statistics)

    def _reviewed(self) -> Review:
        return self._outcomes.review

    def _write(self, path: Path) -> None:
        refuse_to_overwrite(beside(path, "scenarios"), self._contents.sources)
        write_simulation(path, self._contents, self._outcomes)
