"""A target as a user would say it: `npv = 50`, `irr = 12%`, `P(npv > 0) = 70%`, `p5(npv) = 0`."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from profitframe.actuarial import risk
from profitframe.analysis.measures import measure_named
from profitframe.engine.lines import Display, Measure
from profitframe.engine.model import Model
from profitframe.errors import InputError, at
from profitframe.formula.functions import Array
from profitframe.names import listing
from profitframe.numerals import parse_number

_COMPARISONS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}
_TARGET = re.compile(
    r"(?:(?P<statistic>\w[\w.]*)\s*\(\s*(?P<inner>[\w ]+?)\s*"
    r"(?:(?P<comparison>[<>]=?)\s*(?P<bound>.+?)\s*)?\)|(?P<plain>[\w ]+?))\s*==?\s*(?P<goal>.+)"
)
_EXAMPLES = (
    'Write it like "npv = 50", "irr = 12%", "mean(npv) = 0", "P(npv > 0) = 70%" or "p5(npv) = 0".'
)


@dataclass(frozen=True)
class Target:
    text: str
    measure: Measure
    goal: float
    display: Display
    statistic: Callable[[Array], float] | None = None
    is_probability: bool = False


def parse_target(text: str, model: Model) -> Target:
    match = _TARGET.fullmatch(text.strip())
    with at(f'The target "{text}"'):
        if not match:
            known = f" Its measure can be {listing(model.measures)}." if model.measures else ""
            raise InputError(f"it cannot be read. {_EXAMPLES}{known}")
        measure = measure_named(model, match["inner"] or match["plain"])
        goal = parse_number(match["goal"]).value
        name = (match["statistic"] or "").lower()
        is_probability = name == "p" and bool(match["comparison"])
        display = "percent" if is_probability else measure.display
        if display == "percent" and abs(goal) > 1 and (is_probability or "%" not in match["goal"]):
            raise InputError(f"{goal:g} is over 100%. Write a percentage with its sign, as in 70%.")
        statistic = _statistic(name, match["comparison"], match["bound"]) if name else None
    return Target(text.strip(), measure, goal, display, statistic, is_probability)


def _statistic(name: str, comparison: str | None, bound: str) -> Callable[[Array], float]:
    if name == "p" and comparison:
        compare, limit = _COMPARISONS[comparison], parse_number(bound).value
        return lambda sample: float(compare(sample, limit).mean())
    if name == "mean" and not comparison:
        return lambda sample: float(sample.mean())
    percentile = re.fullmatch(r"p(\d{1,2}(?:\.\d+)?)", "p50" if name == "median" else name)
    if not percentile or comparison:
        raise InputError(f"{name} is not a statistic here. {_EXAMPLES}")
    level = float(percentile[1]) / 100
    return lambda sample: np.nan if np.isnan(sample).any() else risk.quantile(sample, level).value
