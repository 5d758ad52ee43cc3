"""The fee for a guarantee under each pricing principle, and the reserve at that fee."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from profitframe.actuarial import risk
from profitframe.actuarial.risk import Estimate
from profitframe.actuarial.roots import root_between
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
from profitframe.products.fees import FEE_TERMS
from profitframe.progress import report
from profitframe.threads import in_threads

PRINCIPLES = ("equivalence", "portfolio", "contract")
TRIAL_FEES = (0.0, *np.geomspace(0.0005, 1, 20).tolist())
_TRIALS_IN_A_STUDY = 250  # roughly, for each contract

NO_FEE_NEEDED = "No fee is needed: the principle is met with none."
NO_FEE_ENOUGH = "No fee up to 100% a year is enough to meet the principle."


class Fee(NamedTuple):
    rate: float
    """NaN if no fee is enough."""
    error: float = math.nan

    @property
    def remark(self) -> str:
        if math.isnan(self.rate):
            return NO_FEE_ENOUGH
        return "" if self.rate else NO_FEE_NEEDED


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
    stated_fee: float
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
        stated = f"{self.stated_fee * 100:g}%"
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
    """Trial fees for one contract, on one set of scenarios."""

    def __init__(
        self, case: Case, wanted: Iterable[str] = PRINCIPLES, fixed: FixedScenarios | None = None
    ) -> None:
        """Each trial answers all of the `wanted` principles that the contract allows."""
        if case.product.name not in FEE_TERMS:
            raise InputError(
                f"price is for {listing(FEE_TERMS, 'and')}, and this is {case.product.name}. "
                "Use solve."
            )
        self.case = case
        self.terms = FEE_TERMS[case.product.name]
        self.wanted = {"equivalence", *wanted}.intersection(self.principles)
        self.fixed = fixed or FixedScenarios(case, scenarios_for(case))
        size = len(self.fixed.scenarios) * case.periods
        trials = _TRIALS_IN_A_STUDY if len(self.wanted) == len(PRINCIPLES) else len(TRIAL_FEES)
        self.compiled = is_worth_compiling(size, case.periods, trials)
        self.trials: dict[float, dict[str, Estimate]] = {}
        self._valuations: dict[float, Valuation] = {}

    @property
    def principles(self) -> tuple[str, ...]:
        if self.terms.loss_probability not in self.case.model.lines:
            return ("equivalence",)
        if self.terms.policies not in self.case.given:
            return ("equivalence", "contract")
        return PRINCIPLES

    def finals(
        self, fee: float, lines: tuple[str, ...], without: tuple[str, ...] = ()
    ) -> dict[str, Array]:
        # Every trial fee is in range, and validating the case again would take longer than a trial.
        case = replace(self.case, given={**self.case.given, self.terms.fee: Numbers.single(fee)})
        chunks = self.fixed.cases(case, without)
        parts = [answer(chunk, Request(lines), self.compiled).finals for chunk in chunks]
        return {name: np.concatenate([part[name] for part in parts]) for name in lines}

    def criteria(self, fee: float) -> dict[str, Estimate]:
        """What each principle limits: the expected loss, or a probability of loss."""
        if fee not in self.trials:
            report("Pricing", len(self.trials))
            self.trials[fee] = self._try(fee)
        return self.trials[fee]

    def try_together(self, fees: Iterable[float]) -> None:
        """As `criteria`, for fees that can be tried side by side."""
        new = [fee for fee in dict.fromkeys(fees) if fee not in self.trials]
        self.trials.update(zip(new, in_threads(self._try, new), strict=True))

    def _try(self, fee: float) -> dict[str, Estimate]:
        terms = self.terms
        lines = {
            "equivalence": terms.expected_loss,
            "portfolio": terms.squared_loss,
            "contract": terms.loss_probability,
        }
        lines = {principle: line for principle, line in lines.items() if principle in self.wanted}
        finals = self.finals(fee, tuple(lines.values()), without=terms.pooled_noise)
        samples = {principle: finals[line] for principle, line in lines.items()}
        if "portfolio" in samples:
            mean, square = finals[terms.expected_loss], finals[terms.squared_loss]
            samples["portfolio"] = _chance_of_loss(mean, square, self.case.number(terms.policies))
        return {principle: risk.mean(sample) for principle, sample in samples.items()}

    def least_fee(self, principle: str, limit: float) -> Fee:
        """More fee does not always help, as it wears the fund down, so search up from 0."""

        def excess(fee: float) -> float:
            return self.criteria(fee)[principle].value - limit

        if excess(0) <= 0:
            return Fee(0)
        enough = next((fee for fee in TRIAL_FEES if excess(fee) <= 0), None)
        if enough is None:
            from scipy.optimize import minimize_scalar

            best = TRIAL_FEES.index(min(TRIAL_FEES, key=excess))
            around = TRIAL_FEES[max(best - 1, 0) : best + 2]
            enough = minimize_scalar(
                excess, bounds=(around[0], around[-1]), options={"xatol": 1e-4}
            ).x
            if excess(enough) > 0:
                return Fee(math.nan)
        too_little = max(fee for fee in TRIAL_FEES if fee < enough)
        fee = root_between(excess, too_little, float(enough), relative=1e-6, absolute=1e-9)
        low, high = 0.95 * fee, min(1.05 * fee, 1)
        slope = abs(excess(high) - excess(low)) / (high - low) if fee else 0
        return Fee(fee, self.criteria(fee)[principle].error / slope if slope else math.nan)

    def valuations(self, fees: Iterable[float]) -> list[Valuation]:
        fees = list(fees)
        new = [f for f in dict.fromkeys(fees) if f not in self._valuations and not math.isnan(f)]
        self._valuations.update(zip(new, in_threads(self._value, new), strict=True))
        return [self._valuations.get(fee, NO_VALUATION) for fee in fees]

    def _value(self, fee: float) -> Valuation:
        terms, level = self.terms, self.case.number("reserve_level")
        lines = terms.greatest_deficiency, terms.years_paying, terms.value_of_fees
        greatest, paying, fees = self.finals(fee, lines).values()
        cte = risk.tail_expectation(greatest, level)
        floor = self.case.number(terms.least_reserve) if terms.least_reserve else 0
        reserve = Estimate(max(cte.value, floor), math.nan)
        return Valuation(
            risk.quantile(greatest, level), cte, reserve, risk.mean(paying), risk.mean(fees)
        )

    def varied(self, changes: dict[str, Value]) -> "Pricer":
        return Pricer(changed(self.case, changes), self.wanted, self.fixed)

    def risk_neutral(self) -> "Pricer":
        growth = self.case.numbers(self.terms.growth)
        interest = self.case.numbers(self.terms.risk_free_growth)
        is_already = growth.spacing is interest.spacing and np.array_equal(
            growth.values, interest.values
        )
        return self if is_already else self.varied({self.terms.growth: interest})


def _chance_of_loss(mean: Array, square: Array, policies: float) -> Array:
    """That the policies together make a loss in each scenario, by the normal approximation."""
    from scipy.special import ndtr

    deviation = np.sqrt(np.maximum(square - mean**2, 0) / policies)
    return np.where(deviation > 0, ndtr(mean / np.where(deviation > 0, deviation, 1)), mean > 0)


def price(case: Case, principle: str, loss_probability: float | None) -> Priced:
    pricer = Pricer(case, [principle])
    if principle == "portfolio" and pricer.terms.policies:
        case.numbers(pricer.terms.policies)  # which says so if it is missing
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
    neutral, stated_fee = pricer.risk_neutral(), case.number(pricer.terms.fee)
    return Priced(
        case,
        principle,
        loss_probability,
        fee,
        neutral.least_fee("equivalence", 0),
        pricer.valuations([fee.rate])[0],
        stated_fee,
        neutral.criteria(stated_fee)["equivalence"],
        pricer.fixed.scenarios,
    )
