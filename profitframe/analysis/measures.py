"""Measures of profit, for every scenario of a case. NaN stands for one that does not exist."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from profitframe.actuarial.irr import best_rate
from profitframe.analysis.review import rounding_in
from profitframe.diagnostics import Diagnostic, note
from profitframe.engine.backends import answer
from profitframe.engine.case import Case
from profitframe.engine.data import Answer, Request
from profitframe.engine.lines import IRR, Display, Measure
from profitframe.engine.model import Model
from profitframe.errors import InputError
from profitframe.formula.functions import Array
from profitframe.formula.text import FIRST_TEXT
from profitframe.names import listing, name_key, suggestion

ALWAYS_REPORTED = ("npv", "irr", "profit_margin", "payback_year")


def measure_named(model: Model, typed: str) -> Measure:
    known = model.measures
    for measure in known.values():
        if name_key(typed) in (name_key(measure.name), name_key(measure.label)):
            return measure
    if typed == "npv" or not known:
        raise InputError(
            f"This model has no {typed}. Name a line profit, and give hurdle_rate or a line "
            "discount_factor; or mark a line as a Result."
        )
    raise InputError(
        f"There is no measure {typed}.{suggestion(typed, known)} Choose {listing(known)}."
    )


def chosen_measure(model: Model, typed: str | None) -> Measure:
    """The one named, or else the NPV, or else the first of the user's results."""
    if typed is None and model.headline:
        return model.headline
    return measure_named(model, typed or "npv")


def request_for(model: Model, measures: Iterable[Measure]) -> Request:
    measures = list(measures)
    finals = (name for measure in measures for name in (measure.line, measure.per) if name)
    return Request(tuple(dict.fromkeys(finals)), (model.earnings,) if IRR in measures else ())


def measure(case: Case, measures: Iterable[Measure] | None = None) -> dict[str, Array]:
    wanted = list(measures or case.model.measures.values())
    found = answer(case, request_for(case.model, wanted))
    return {each.name: value_of(each, case, found) for each in wanted}


def value_of(measure: Measure, case: Case, found: Answer) -> Array:
    if measure == IRR:
        return annual(best_rate(without_rounding(found.paths[case.model.earnings], case).T), case)
    values = found.finals[measure.line]
    if measure.line in case.program.textual:
        values = np.where(values < FIRST_TEXT, values, np.nan)
    if measure.per:
        return ratio(values, found.finals[measure.per])
    return np.where(values == 0, np.nan, values) if measure.absent_at_zero else values


def without_rounding(earnings: Array, case: Case) -> Array:
    """What is left when large amounts cancel has a sign, and so an IRR, but means nothing."""
    return np.where(np.abs(earnings) > rounding_in(case, case.model.earnings), earnings, 0)


def ratio(top: Array, bottom: Array) -> Array:
    return top / np.where(bottom == 0, np.nan, bottom)


def annual(rates: Array, case: Case) -> Array:
    with np.errstate(over="ignore"):
        compounded = (1 + rates) ** case.periods_per_year - 1
    return np.where(np.isinf(compounded), np.nan, compounded)


def shown(value: float | str | None, display: Display, decimals: int = 2) -> str:
    """A number as the tables show it, with a negative in brackets."""
    if isinstance(value, str):
        return value
    if value is None or np.isnan(value):
        return "none"
    pattern = {
        "amount": f",.{decimals}f",
        "percent": f".{decimals}%",
        "factor": ".6f",
        "whole": ".0f",
        "number": ",.2f" if abs(value) >= 1e4 else ",.6g",
    }[display]
    text = format(abs(value), pattern)
    return f"({text})" if value < 0 and text.strip("0.,%") else text


def _plain(value: float | str) -> float | str | None:
    if isinstance(value, str):
        return value
    return None if np.isnan(value) else float(value)


class Measures(Mapping[str, Any]):
    """Measures by name, as keys or as attributes. One that does not exist is None."""

    npv: float | None
    irr: float | None
    profit_margin: float | None
    payback_year: int | None

    def __init__(
        self,
        values: Mapping[str, float | str],
        irr_roots: Iterable[float] = (),
        reported: Iterable[str] = ALWAYS_REPORTED,
        years: Iterable[str] = (),
    ) -> None:
        plain = {name: _plain(value) for name, value in values.items()}
        self._values: dict[str, Any] = dict.fromkeys(reported) | plain
        for name in years:
            if self._values[name] is not None:
                self._values[name] = int(self._values[name])
        self.irr_roots = tuple(irr_roots)
        """Every rate at which the NPV is 0."""

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._values:
            raise AttributeError(name)
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Measures({', '.join(f'{name}={value}' for name, value in self.items())})"


PROFITS_COME_FIRST = note(
    "Profits come first and losses later, so the IRR is a cost of borrowing: higher is worse.",
    remedy="Rely on the NPV.",
)


def irr_notes(measures: Measures, earnings: Array) -> Iterator[Diagnostic]:
    if not measures.irr_roots:
        yield note("There is no IRR: no rate makes the present value 0.")
    elif len(measures.irr_roots) > 1:
        roots = listing((f"{root:.2%}" for root in measures.irr_roots), "and")
        yield note(f"There are several IRRs: {roots}.", remedy="Rely on the NPV.")
    elif earnings[np.flatnonzero(earnings)[0]] > 0:
        yield PROFITS_COME_FIRST
