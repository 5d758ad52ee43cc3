"""The Lee–Carter model: ln m[x, t] = alpha[x] + beta[x] kappa[t] + noise, kappa a random walk."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from profitframe.actuarial.returns import normals
from profitframe.errors import InputError, Problems

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Fit:
    ages: range
    years: range
    alpha: Array
    beta: Array
    sigma: Array
    kappa: Array
    drift: float
    volatility: float

    def project(self, horizon: int) -> Array:
        """Central death rates by age and future year."""
        kappa = self.kappa[-1] + self.drift * np.arange(1, horizon + 1)
        return np.exp(self.alpha[:, None] + np.outer(self.beta, kappa))

    def simulate(self, horizon: int, scenarios: int, seed: int) -> Array:
        """Death rates by scenario, age and future year, with the walk's noise and each age's."""
        walk = self.volatility * np.cumsum(normals(seed, 0, horizon, 0, scenarios), axis=0).T
        noise = normals(seed, 1, horizon * len(self.ages), 0, scenarios)
        noise = noise.reshape(horizon, len(self.ages), scenarios).T
        spread = self.beta[:, None] * walk[:, None, :] + self.sigma[:, None] * noise
        return self.project(horizon) * np.exp(spread)


def fit(rates: Mapping[tuple[int, int], float], ages: range, years: range, method: str) -> Fit:
    """`rates` are central death rates by age and calendar year."""
    if method not in ("sum", "svd"):
        raise InputError(f'The method cannot be "{method}". Choose sum or svd.')
    if len(years) < 3 or not ages:
        raise InputError("The fit needs at least one age and three years. Widen the window.")
    observed = np.array([[rates.get((age, year), np.nan) for year in years] for age in ages])
    problems = Problems()
    for row, column in np.argwhere(~(observed > 0))[:10]:
        fault = "missing" if np.isnan(observed[row, column]) else f"{observed[row, column]:g}"
        problems.add(
            f"Age {ages[row]}, year {years[column]}",
            f"the death rate is {fault}, and the fit needs its logarithm. "
            "Narrow the ages or the years to leave it out.",
        )
    problems.raise_any()

    alpha = np.log(observed).mean(axis=1)
    centred = np.log(observed) - alpha[:, None]
    kappa = centred.sum(axis=0)
    if np.abs(kappa).max() < 1e-12:
        raise InputError("The rates do not change over the years, so there is no trend to fit.")
    if method == "svd":
        left, sizes, right = np.linalg.svd(centred, full_matrices=False)
        kappa = sizes[0] * right[0] * left[:, 0].sum()  # scaled so that beta sums to 1
    beta = centred @ kappa / (kappa @ kappa)
    drift = (kappa[-1] - kappa[0]) / (len(years) - 1)
    freedom = len(years) - 2
    sigma = np.sqrt(((centred - np.outer(beta, kappa)) ** 2).sum(axis=1) / freedom)
    volatility = np.sqrt(((np.diff(kappa) - drift) ** 2).sum() / freedom)
    return Fit(ages, years, alpha, beta, sigma, kappa, float(drift), float(volatility))
