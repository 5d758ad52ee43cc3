"""Every guarantee, fee structure, principle and loss probability, priced and valued."""

import math
from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

import numpy as np
import pandas as pd

from profitframe.analysis.price import TRIAL_FEES, Pricer
from profitframe.engine.case import Case
from profitframe.engine.inputs import Numbers, Text, Value
from profitframe.errors import InputError
from profitframe.products.guarantee import FEE_STRUCTURES
from profitframe.progress import tracked, watching

LOSS_PROBABILITIES = tuple(percent / 100 for percent in range(1, 100))
GUARANTEES = {"death": ("maturity_guarantee",), "maturity": ("death_guarantee",), "both": ()}
AGES = (35, 55, 75)
# Multiples of the workbook's own value.
SENSITIVITIES = {
    "return_volatility": (2 / 3, 1, 4 / 3),
    "barrier": (0.8, 1, 1.2),
    "management_fee": (0, 1, 2),
}

# Trials are added until a probability moves by no more than this between neighbours.
_WIDEST_STEP = 0.01
_NARROWEST_FEE_STEP = 1e-6


def study(case: Case, with_sensitivities: bool) -> pd.DataFrame:
    if case.product.name != "guarantee":
        raise InputError(f"study is for the guarantee product, and this is {case.product.name}.")
    base = Pricer(case)
    case.numbers("policies")
    if not (case.number("death_guarantee") and case.number("maturity_guarantee")):
        raise InputError("The study needs both death_guarantee and maturity_guarantee above 0.")
    settings: list[tuple[str, str, float]] = [(name, "none", math.nan) for name in GUARANTEES]
    if with_sensitivities:
        settings += [("death", name, value) for name, value in _sensitivities(case)]

    # Contracts that differ only in an input that they do not use are priced once.
    pricers: dict[str, Pricer] = {}
    contracts = []
    for (guarantee, varied, value), structure in product(settings, FEE_STRUCTURES):
        changes: dict[str, Value] = {name: Numbers.single(0) for name in GUARANTEES[guarantee]}
        changes["fee_structure"] = Text(structure)
        if varied != "none":
            changes[varied] = Numbers.single(value)
        pricer = base.varied(changes)
        labels = {
            "varied": varied,
            "value": value,
            "guarantee": guarantee,
            "fee_structure": structure,
        }
        contracts.append((labels, pricers.setdefault(pricer.case.fingerprint, pricer)))

    rows = []
    for labels, pricer in tracked(contracts, "Pricing contracts", len(contracts)):
        with watching(None):
            rows += [labels | row for row in _priced_every_way(pricer)]
    return pd.DataFrame(rows)


def _sensitivities(case: Case) -> Iterator[tuple[str, float]]:
    for name, multiples in SENSITIVITIES.items():
        yield from ((name, round(case.number(name) * multiple, 12)) for multiple in multiples)
    if "issue_age" in case.model.inputs:
        yield from (("issue_age", age) for age in AGES)


def _priced_every_way(pricer: Pricer) -> Iterator[dict[str, Any]]:
    _trace_probabilities(pricer)
    traced = sorted(pricer.trials)
    fees = [("equivalence", math.nan, pricer.least_fee("equivalence", 0).rate)]
    for principle in ("portfolio", "contract"):
        curve = np.array([pricer.trials[fee][principle].value for fee in traced])
        fees += [(principle, q, _first_crossing(traced, curve, q)) for q in LOSS_PROBABILITIES]
    for principle, q, fee in fees:
        valuation = pricer.valuation(fee)._asdict()
        figures = {
            name: valuation[name].value for name in ("occupation_time", "pv_fees", "var", "cte")
        }
        yield {"principle": principle, "loss_probability": q, "fee_rate": fee, **figures}


def _trace_probabilities(pricer: Pricer) -> None:
    """Try fees until straight lines between the trials answer every loss probability."""
    pending = list(pairwise(TRIAL_FEES))
    while pending:
        low, high = pending.pop()
        at_low, at_high = pricer.criteria(low), pricer.criteria(high)
        ends = [(at_low[name].value, at_high[name].value) for name in ("portfolio", "contract")]
        # An interval that holds a wanted probability is halved further than one that does not.
        holds_one = any(a > q >= b for a, b in ends for q in LOSS_PROBABILITIES)
        is_steep = any(a - b > _WIDEST_STEP for a, b in ends)
        if holds_one and (is_steep or high > 1.1 * low) and high - low > _NARROWEST_FEE_STEP:
            middle = (low + high) / 2
            pending += [(low, middle), (middle, high)]


def _first_crossing(fees: list[float], curve: np.ndarray, limit: float) -> float:
    met = np.flatnonzero(curve <= limit)
    if not met.size or met[0] == 0:
        return 0.0 if met.size else math.nan
    after = met[0]
    return float(np.interp(limit, curve[[after, after - 1]], [fees[after], fees[after - 1]]))
