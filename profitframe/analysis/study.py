"""Every guarantee, fee structure, principle and loss probability, priced and valued."""

import math
from collections.abc import Iterator
from itertools import chain, pairwise, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from profitframe.analysis.price import TRIAL_FEES, Pricer
from profitframe.engine.case import Case
from profitframe.engine.inputs import Numbers, Text, Value
from profitframe.errors import InputError
from profitframe.names import listing
from profitframe.products.fees import FEE_TERMS, Comparisons
from profitframe.progress import tracked, watching

LOSS_PROBABILITIES = tuple(percent / 100 for percent in range(1, 100))
_FIGURES = ("occupation_time", "pv_fees", "var", "cte")
_BOTH, _NONE = "both", "none"

# Trials are added until a probability moves by no more than this between neighbours.
_WIDEST_STEP = 0.01
_NARROWEST_FEE_STEP = 1e-6


class _Contract(NamedTuple):
    """The first columns of the study."""

    varied: str
    value: float
    guarantee: str
    fee_structure: str


def study(case: Case, with_sensitivities: bool) -> pd.DataFrame:
    studied = {name: terms.comparisons for name, terms in FEE_TERMS.items() if terms.comparisons}
    if case.product.name not in studied:
        raise InputError(
            f"study is for the {listing(studied)} product, and this is {case.product.name}."
        )
    comparisons, base = studied[case.product.name], Pricer(case)
    case.numbers(base.terms.policies)  # which says so if it is missing
    amounts = comparisons.guarantees.values()
    if not all(map(case.number, amounts)):
        raise InputError(f"The study needs both {listing(amounts, 'and')} above 0.")

    # Contracts that differ only in an input that they do not use are priced once.
    pricers: dict[str, Pricer] = {}
    contracts = []
    for contract in _contracts(case, comparisons, with_sensitivities):
        pricer = base.varied(_changes_for(contract, comparisons))
        contracts.append((contract._asdict(), pricers.setdefault(pricer.case.fingerprint, pricer)))

    rows = []
    for labels, pricer in tracked(contracts, "Pricing contracts", len(contracts)):
        with watching(None):
            rows += [labels | row for row in _priced_every_way(pricer)]
    return pd.DataFrame(rows)


def _contracts(
    case: Case, comparisons: Comparisons, with_sensitivities: bool
) -> Iterator[_Contract]:
    guarantees = [*comparisons.guarantees, _BOTH]
    for guarantee, structure in product(guarantees, comparisons.structures):
        yield _Contract(_NONE, math.nan, guarantee, structure)
    if with_sensitivities:
        for name, value in _sensitivities(case, comparisons):
            for structure in comparisons.structures:
                yield _Contract(name, value, guarantees[0], structure)


def _sensitivities(case: Case, comparisons: Comparisons) -> Iterator[tuple[str, float]]:
    for name, multiples in comparisons.multiples.items():
        yield from ((name, round(case.number(name) * multiple, 12)) for multiple in multiples)
    for name, values in comparisons.alternatives.items():
        if name in case.model.inputs:
            yield from ((name, value) for value in values)


def _changes_for(contract: _Contract, comparisons: Comparisons) -> dict[str, Value]:
    changes: dict[str, Value] = {comparisons.structure: Text(contract.fee_structure)}
    for guarantee, amount in comparisons.guarantees.items():
        if contract.guarantee not in (guarantee, _BOTH):
            changes[amount] = Numbers.single(0)
    if contract.varied != _NONE:
        changes[contract.varied] = Numbers.single(contract.value)
    return changes


def _priced_every_way(pricer: Pricer) -> Iterator[dict[str, Any]]:
    _trace_probabilities(pricer)
    traced = sorted(pricer.trials)
    fees = [("equivalence", math.nan, pricer.least_fee("equivalence", 0).rate)]
    for principle in ("portfolio", "contract"):
        curve = np.array([pricer.trials[fee][principle].value for fee in traced])
        fees += [(principle, q, _first_crossing(traced, curve, q)) for q in LOSS_PROBABILITIES]
    valuations = pricer.valuations(fee for _, _, fee in fees)
    for (principle, q, fee), valuation in zip(fees, valuations, strict=True):
        figures = {name: getattr(valuation, name).value for name in _FIGURES}
        yield {"principle": principle, "loss_probability": q, "fee_rate": fee, **figures}


def _trace_probabilities(pricer: Pricer) -> None:
    """Try fees until straight lines between the trials answer every loss probability."""
    intervals = list(pairwise(TRIAL_FEES))
    while intervals:
        pricer.try_together(chain.from_iterable(intervals))
        halves = []
        for low, high in intervals:
            if _needs_halving(pricer, low, high):
                halves += [(low, (low + high) / 2), ((low + high) / 2, high)]
        intervals = halves


def _needs_halving(pricer: Pricer, low: float, high: float) -> bool:
    at_low, at_high = pricer.criteria(low), pricer.criteria(high)
    ends = [(at_low[name].value, at_high[name].value) for name in ("portfolio", "contract")]
    holds_one = any(a > q >= b for a, b in ends for q in LOSS_PROBABILITIES)
    is_steep = any(a - b > _WIDEST_STEP for a, b in ends)
    return holds_one and (is_steep or high > 1.1 * low) and high - low > _NARROWEST_FEE_STEP


def _first_crossing(fees: list[float], curve: np.ndarray, limit: float) -> float:
    met = np.flatnonzero(curve <= limit)
    if not met.size:
        return math.nan
    if met[0] == 0:
        return 0.0
    after = met[0]
    return float(np.interp(limit, curve[[after, after - 1]], [fees[after], fees[after - 1]]))
