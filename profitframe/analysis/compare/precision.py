"""How closely their figures can be expected to agree, judged from how they are written."""

import math
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from profitframe.analysis.compare.theirs import Figure, Series
from profitframe.formula.functions import Array

_FULL_DIGITS = 13
_CALCULATED_DIGITS = 10
# A rate that is an assumption is read to at least 0.01%, so 3% does not pass for 3.2%.
HALF_A_BASIS_POINT = 0.00005


def written_digits(figure: Figure) -> int:
    if not figure.value or math.isnan(figure.value):
        return 0
    return figure.decimals + math.floor(math.log10(abs(figure.value))) + 1


def _is_calculated(figure: Figure) -> bool:
    return bool(figure.formula) and not figure.formula.upper().startswith("=ROUND(")


def is_precise(figures: Iterable[Figure]) -> bool:
    """Whether a table is a calculation, whose figures are in general not rounded."""
    return any(
        _is_calculated(figure)
        or (written_digits(figure) >= _CALCULATED_DIGITS and figure.decimals > 7)
        for figure in figures
    )


def _distinct(figures: Iterable[Figure]) -> list[float]:
    """The values other than 0, of which an even progression counts as its first two."""
    values = list(dict.fromkeys(f.value for f in figures if f.value and not math.isnan(f.value)))
    steps = np.diff(values)
    return values[:2] if len(values) > 2 and np.allclose(steps, steps[0], 1e-9, 0) else values


def telling_digits(figures: Iterable[Figure]) -> int:
    """How many digits would have to agree by chance, if the row were taken for the wrong line."""
    mantissas = (f"{abs(value):.11e}".split("e")[0] for value in _distinct(figures)[:20])
    return sum(len(mantissa.replace(".", "").rstrip("0")) for mantissa in mantissas)


def _has_worked_figures(figures: Collection[Figure]) -> bool:
    """Figures that vary and use their last digit, as nobody's typed assumptions do."""
    values = _distinct(figures)
    return len(values) > 2 and any(value % 10 for value in values)


def places_rounded_to(table: Iterable[Series]) -> set[int]:
    """The numbers of decimals to which some row of a table is evidently rounded."""
    rows = (series.figures.values() for series in table)
    return {
        max(figure.decimals for figure in figures)
        for figures in rows
        if _has_worked_figures(figures) and not is_precise(figures)
    }


def half_units(figures: Sequence[Figure], places_seen: Collection[int] = ()) -> Array:
    """Half a unit in the last place of each figure in a row, or 0 if the row is not rounded.

    The row is judged as a whole, since 102.5 beside 110.21 has only dropped a 0. It may be rounded
    to so many decimals or to so many digits. `places_seen` is what its table shows.
    """
    digits = max(map(written_digits, figures))
    decimals = max(figure.decimals for figure in figures)
    if digits >= _FULL_DIGITS or any(map(_is_calculated, figures)):
        return np.zeros(len(figures))
    is_like_the_rest = decimals in places_seen and (decimals > 0 or not _is_unity(figures))
    if not (is_like_the_rest or (decimals > 0 and digits >= 3) or _has_worked_figures(figures)):
        return np.zeros(len(figures))
    places = [
        min(decimals, f.decimals + digits - written_digits(f)) if f.value else decimals
        for f in figures
    ]
    return 0.5 * 10.0 ** -np.array(places)


def _is_unity(figures: Iterable[Figure]) -> bool:
    return all(abs(figure.value) == 1 for figure in figures)


def half_unit(figure: Figure) -> float:
    """That of a result, such as an NPV, which is rounded if it is not written in full."""
    if written_digits(figure) >= _FULL_DIGITS or _is_calculated(figure):
        return 0.0
    return 0.5 * 10.0**-figure.decimals
