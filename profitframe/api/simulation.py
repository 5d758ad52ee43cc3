"""The outcome of `Basis.simulate`."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from profitframe.actuarial.risk import rank
from profitframe.analysis.measures import measure_named
from profitframe.analysis.review import Review
from profitframe.analysis.scenarios import Scenarios
from profitframe.analysis.simulate import describe_sample, simulate
from profitframe.analysis.workers import Scheduler
from profitframe.api import plots
from profitframe.api.report import Report, statistics_dict, statistics_text
from profitframe.api.result import Result
from profitframe.contents import Contents
from profitframe.diagnostics import note
from profitframe.engine.lines import Measure
from profitframe.errors import InputError
from profitframe.excel.write.records import beside
from profitframe.excel.write.simulation import write_simulation
from profitframe.files import refuse_to_overwrite
from profitframe.products.generators import sampling

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LEVELS = {"worst": 0.0, "median": 0.5, "best": 1.0}


class Simulation(Report):
    def __init__(
        self, contents: Contents, scenarios: Scenarios, measure: Measure, scheduler: Scheduler
    ) -> None:
        super().__init__(contents)
        self._outcomes = simulate(self._case, scenarios, measure, scheduler)

    @property
    def seed(self) -> int:
        return self._outcomes.scenarios.seed

    @property
    def measures(self) -> pd.DataFrame:
        """A row for each scenario. `loss` is what the reserves are taken on."""
        return self._outcomes.measures

    @property
    def statistics(self) -> "pd.Series[float]":
        """Of the chosen measure: `mean`, `sd`, `p5` and so on. `_se` marks a standard error."""
        outcomes = self._outcomes
        return pd.Series(statistics_dict(outcomes.statistics), name=outcomes.measure.name)

    @property
    def npv(self) -> "pd.Series[float]":
        """The same statistics, of the NPV."""
        name = measure_named(self._case.model, "npv").name
        sample = self.measures[name].to_numpy()
        return pd.Series(statistics_dict(describe_sample(sample)), name=name)

    @property
    def reserve(self) -> "pd.Series[float]":
        """`var` and `cte`, floored at 0, and the unfloored figures."""
        return pd.Series(statistics_dict(self._outcomes.reserve_statistics), name="reserve")

    def scenario(self, which: Hashable) -> Result:
        """In full: a scenario by its label, or by NPV as "worst", "best", "median" or "p5"."""
        position = self._position(which)
        label, all_ = self.measures.index[position], self._outcomes.scenarios.description
        case = self._outcomes.scenario(position)
        return Result(
            replace(self._contents, case=case, scenarios={}, shocks={}),
            [note(f"Scenario {label} of {all_}")],
        )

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
        return int(np.argsort(self._outcomes.sample, kind="stable")[rank(len(labels), level)])

    def plot(self) -> "Figure":
        """The histogram of NPV, and the fan chart of profit by year."""
        return plots.simulation(self._outcomes)

    def _facts(self) -> dict[str, Any]:
        outcomes = self._outcomes
        facts = {
            "scenarios": len(self.measures),
            "seed": self.seed,
            "method": outcomes.scenarios.method,
            "measure": outcomes.measure.name,
            "statistics": self.statistics.to_dict(),
        }
        if outcomes.has_profits:
            facts["npv"] = self.npv.to_dict()
            facts["reserve"] = {**self.reserve.to_dict(), "level": sampling(self._case).level}
        return facts

    def _paragraphs(self) -> Iterable[str]:
        outcomes = self._outcomes
        yield outcomes.scenarios.description
        yield statistics_text(outcomes.measure.label, outcomes.statistics)
        if outcomes.has_profits:
            yield statistics_text("Reserves", outcomes.reserve_statistics)

    def _reviewed(self) -> Review:
        return self._outcomes.review

    def _write(self, path: Path) -> None:
        refuse_to_overwrite(beside(path, "scenarios"), self._contents.sources)
        write_simulation(path, self._contents, self._outcomes)
