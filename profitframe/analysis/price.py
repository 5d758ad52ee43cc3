"""The fee for a guarantee under each pricing principle, and the reserve at that fee."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from profitframe.actuarial import risk
from profitframe.actuarial.risk import Estimate
from profitframe.analysis.scenarios import FixedScenarios, Scenarios, scenarios_for
from profitframe.analysis.simulate import Statistic, exact
from profitframe.engine.backends import answer, is_worth_compiling
from profitframe.engine.case import Case
from profitframe.engine.data import Request
from profitframe.engine.inputs import Numbers, Value
from profitframe.engine.validation import changed
from profitframe.errors import InputError
from profitframe.formula.functions import Array
from profitframe.names import listing
from profitframe.progress import report

PRINCIPLES = ("equivalence", "portfolio", "contract")
TRIAL_FEES = (0.0, *np.geomspace(0.0005, 1, 20).tolist())

_LOSS_LINES = ("expected_loss", "squared_loss", "loss_probability")
_VALUATION_LINES = ("reserve_loss", "occupation_time", "pv_fees")
_MORTALITY_NOISE = ("kappa_shock", "mortality_shock")

NO_FEE_NEEDED = "No fee is needed: the principle is met with none."
NO_FEE_ENOUGH = "No fee up to 100% a year is enough to meet the principle."


class Fee(NamedTuple):
    rate: float
    """NaN if no fee is enough."""
    error: float = math.nan

    @property
    def remark(self) -> str:
        return NO_FEE_ENOUGH if math.isnan(self.rate) else "" if self.rate else NO_FEE_NEEDED


class Valuation(NamedTuple):
    var: Estimate
    cte: Estimate
    reserve: Estimate
    occupation_time: Estimate
    pv_fees: Estimate


NO_VALUATION = Valuation(*[Estimate(math.nan, math.nan)] * len(Valuation._fields))


@dataclass(frozen=True)
class Priced:
    case: Case
    principle: str
    loss_probability: float | None
    fee: Fee
    no_arbitrage_fee: Fee
    valuation: Valuation
    net_liability: Estimate
    """The risk-neutral expected loss, at the fee that the workbook states."""
    scenarios: Scenarios

    @property
    def basis(self) -> str:
        limit = f" at {self.loss_probability * 100:g}%" if self.loss_probability else ""
        return f"{self.principle.title()} principle{limit}"

    @property
    def statistics(self) -> list[Statistic]:
        level, valuation = f"{self.case.number('reserve_level') * 100:g}%", self.valuation
        stated = f"{self.case.number('fee_rate') * 100:g}%"
        return [
            Statistic("fee_rate", "Fee", Estimate(*self.fee), "percent", 4),
            Statistic(
                "no_arbitrage_fee",
                "No-arbitrage fee",
                Estimate(*self.no_arbitrage_fee),
                "percent",
                4,
            ),
            Statistic("var", f"VaR of greatest deficiency at {level}", valuation.var),
            Statistic("cte", f"CTE of greatest deficiency at {level}", valuation.cte),
            exact("reserve", "Reserve", valuation.reserve.value),
            Statistic("occupation_time", "Years paying the fee", valuation.occupation_time),
            Statistic("pv_fees", "Present value of fees", valuation.pv_fees),
            Statistic(
                "net_liability",
                f"Net liability at the stated fee of {stated}",
                self.net_liability,
                decimals=4,
            ),
        ]


class Pricer:
    """Trial fees for one contract, on one set of scenarios. Each trial answers every principle."""

    def __init__(self, case: Case, fixed: FixedScenarios | None = None) -> None:
        if not {"fee_rate", "return_shock"} <= case.product.specs.keys():
            raise InputError(
                f"price is for guarantee and glwb, and this is {case.product.name}. Use solve."
            )
        self.case = case
        self.fixed = fixed or FixedScenarios(case, scenarios_for(case))
        self.compiled = is_worth_compiling(
            len(self.fixed.scenarios) * case.periods * len(TRIAL_FEES)
        )
        self.trials: dict[float, dict[str, Estimate]] = {}
        self._valuations: dict[float, Valuation] = {}

    @cached_property
    def principles(self) -> tuple[str, ...]:
        if "loss_probability" not in self.case.model.lines:
            return ("equivalence",)
        return tuple(p for p in PRINCIPLES if p != "portfolio" or "policies" in self.case.given)

    def finals(
        self, fee: float, lines: Iterable[str], without: tuple[str, ...] = ()
    ) -> list[Array]:
        case = changed(self.case, {"fee_rate": Numbers.single(fee)})
        request = Request(tuple(name for name in lines if name in case.model.lines))
        parts = [answer(c, request, self.compiled).finals for c in self.fixed.cases(case, without)]
        return [np.concatenate([part[name] for part in parts]) for name in request.finals]

    def criteria(self, fee: float) -> dict[str, Estimate]:
        """What each principle limits: the expected loss, or a probability of loss."""
        if fee not in self.trials:
            report("Pricing", len(self.trials))
            mean, *moments = self.finals(fee, _LOSS_LINES, without=_MORTALITY_NOISE)
            found = self.trials[fee] = {"equivalence": risk.mean(mean)}
            if "contract" in self.principles:
                found["contract"] = risk.mean(moments[1])
            if "portfolio" in self.principles:
                policies = self.case.number("policies")
                found["portfolio"] = risk.mean(_chance_of_loss(mean, moments[0], policies))
        return self.trials[fee]

    def least_fee(self, principle: str, limit: float) -> Fee:
        """More fee does not always help, as it wears the fund down, so search up from 0."""
        from scipy.optimize import brentq, minimize_scalar

        def excess(fee: float) -> float:
            return self.criteria(fee)[principle].value - limit

        if excess(0) <= 0:
            return Fee(0)
        enough = next((fee for fee in TRIAL_FEES if excess(fee) <= 0), None)
        if enough is None:
            best = TRIAL_FEES.index(min(TRIAL_FEES, key=excess))
            around = TRIAL_FEES[max(best - 1, 0) : best + 2]
            enough = minimize_scalar(
                excess, bounds=(around[0], around[-1]), options={"xatol": 1e-4}
            ).x
            if excess(enough) > 0:
                return Fee(math.nan)
        too_little = max(fee for fee in TRIAL_FEES if fee < enough)
        fee = float(brentq(excess, too_little, enough, xtol=1e-9, rtol=1e-6))
        low, high = 0.95 * fee, min(1.05 * fee, 1)
        slope = abs(excess(high) - excess(low)) / (high - low) if fee else 0
        return Fee(fee, self.criteria(fee)[principle].error / slope if slope else math.nan)

    def valuation(self, fee: float) -> Valuation:
        if math.isnan(fee):
            return NO_VALUATION
        if fee not in self._valuations:
            greatest, paying, fees = self.finals(fee, _VALUATION_LINES)
            level = self.case.number("reserve_level")
            cte = risk.tail_expectation(greatest, level)
            floor = self.case.value("standard_scenario_amount")
            reserve = Estimate(
                max(cte.value, floor.first if isinstance(floor, Numbers) else 0), math.nan
            )
            self._valuations[fee] = Valuation(
                risk.quantile(greatest, level), cte, reserve, risk.mean(paying), risk.mean(fees)
            )
        return self._valuations[fee]

    def varied(self, changes: dict[str, Value]) -> "Pricer":
        return Pricer(changed(self.case, changes), self.fixed)

    def risk_neutral(self) -> "Pricer":
        growth, interest = self.case.numbers("growth"), self.case.numbers("force_of_interest")
        is_already = growth.spacing is interest.spacing and np.array_equal(
            growth.values, interest.values
        )
        return self if is_already else self.varied({"growth": interest})


def _chance_of_loss(mean: Array, square: Array, policies: float) -> Array:
    """That the policies together make a loss in each scenario, by the normal approximation."""
    from scipy.special import ndtr

    deviation = np.sqrt(np.maximum(square - mean**2, 0) / policies)
    return np.where(deviation > 0, ndtr(mean / np.where(deviation > 0, deviation, 1)), mean > 0)


def price(case: Case, principle: str, loss_probability: float | None) -> Priced:
    pricer = Pricer(case)
    if principle == "portfolio" and "policies" in case.product.specs:
        case.numbers("policies")
    if principle not in pricer.principles:
        raise InputError(
            f'The principle cannot be "{principle}". Choose {listing(pricer.principles)}.'
        )
    if principle == "equivalence":
        if loss_probability is not None:
            raise InputError(
                "The equivalence principle takes no loss probability. "
                "Choose the portfolio or contract principle."
            )
    elif loss_probability is None or not 0 < loss_probability < 1:
        raise InputError(
            f"The {principle} principle needs a loss probability between 0 and 100%, "
            "such as --loss-probability 5%."
        )
    fee = pricer.least_fee(principle, loss_probability or 0)
    neutral = pricer.risk_neutral()
    return Priced(
        case,
        principle,
        loss_probability,
        fee,
        neutral.least_fee("equivalence", 0),
        pricer.valuation(fee.rate),
        neutral.criteria(case.number("fee_rate"))["equivalence"],
        pricer.fixed.scenarios,
    )
