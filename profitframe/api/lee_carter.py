"""Fitting Lee–Carter mortality, and what can be done with a fit."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from profitframe.actuarial.lee_carter import Fit, fit
from profitframe.errors import InputError, at
from profitframe.excel.read.death_rates import read_death_rates
from profitframe.formula.functions import Array
from profitframe.products.mortality import lee_carter_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def fit_lee_carter(
    rates: str | PathLike[str] | pd.DataFrame,
    *,
    sex: str | None = None,
    ages: tuple[int, int] | None = None,
    years: tuple[int, int] | None = None,
    method: str = "sum",
) -> LeeCarter:
    """Fit central death rates: a Human Mortality Database file, or a table of ages by years.

    `ages` and `years` are the first and the last to use. `method` is `sum` or `svd`.
    """
    if isinstance(rates, str | PathLike):
        source, observed = Path(rates).name, read_death_rates(Path(rates), sex)
    else:
        source, observed = "The rates", _from_frame(rates)
    window = [
        chosen or (min(key[axis] for key in observed), max(key[axis] for key in observed))
        for axis, chosen in enumerate((ages, years))
    ]
    with at(source):
        if any(not 0 <= first <= last <= 3000 for first, last in window):
            raise InputError("give the ages and the years as first and last, such as 25-84.")
        age_range, year_range = (range(first, last + 1) for first, last in window)
        return LeeCarter(fit(observed, age_range, year_range, method))


def _from_frame(rates: pd.DataFrame) -> dict[tuple[int, int], float]:
    try:
        keys = [(int(age), int(year)) for age in rates.index for year in rates.columns]
        observed = dict(zip(keys, rates.to_numpy(dtype=float).ravel().tolist(), strict=True))
    except (TypeError, ValueError):
        observed = {}
    if not observed or len(observed) != rates.size:
        raise InputError(
            "Give the rates with each age once as the index, and each year as a column."
        )
    return observed


class LeeCarter:
    """A fit. `basis.assume(lee_carter=fit, issue_age=55)` makes it any product's mortality."""

    def __init__(self, fitted: Fit) -> None:
        self._fit = fitted
        self.drift = fitted.drift
        self.volatility = fitted.volatility

    @property
    def parameters(self) -> pd.DataFrame:
        """`alpha`, `beta` and `sigma`, by age."""
        import pandas as pd

        by_age = {"alpha": self._fit.alpha, "beta": self._fit.beta, "sigma": self._fit.sigma}
        return pd.DataFrame(by_age, index=pd.Index(self._fit.ages, name="age"))

    @property
    def kappa(self) -> pd.Series[float]:
        import pandas as pd

        return pd.Series(self._fit.kappa, pd.Index(self._fit.years, name="year"), name="kappa")

    def project(self, years: int) -> pd.DataFrame:
        """The central projection of death rates, with ages down and calendar years across."""
        import pandas as pd

        future = pd.Index(range(self._fit.years.stop, self._fit.years.stop + years), name="year")
        return pd.DataFrame(self._fit.project(years), index=self.parameters.index, columns=future)

    def simulate(self, years: int, scenarios: int, seed: int = 1) -> Array:
        """Death rates as an array of scenarios by ages by future years."""
        return self._fit.simulate(years, scenarios, seed)

    def plot(self) -> Figure:
        from profitframe.api import plots

        return plots.curves([*(column for _, column in self.parameters.items()), self.kappa])

    def _inputs(self) -> dict[str, Any]:
        fitted = self._fit
        parameters = np.column_stack([fitted.alpha, fitted.beta, fitted.sigma])
        return {
            "lee_carter": lee_carter_table(fitted.ages.start, parameters),
            "kappa": fitted.kappa[-1],
            "kappa_drift": fitted.drift,
            "kappa_volatility": fitted.volatility,
            "kappa_year": fitted.years[-1],
            "issue_year": fitted.years.stop,
        }

    def to_dict(self) -> dict[str, Any]:
        fitted = self._fit
        lists = {
            name: getattr(fitted, name).tolist() for name in ("alpha", "beta", "sigma", "kappa")
        }
        window = {"ages": list(fitted.ages), "years": list(fitted.years)}
        return {**window, **lists, "drift": self.drift, "volatility": self.volatility}

    def __repr__(self) -> str:
        ages, years = self._fit.ages, self._fit.years
        return (
            f"Lee-Carter fit to ages {ages[0]}-{ages[-1]} in {years[0]}-{years[-1]}. Kappa ends at "
            f"{self._fit.kappa[-1]:.6f}, with drift {self.drift:.6f} and "
            f"volatility {self.volatility:.6f}."
        )
