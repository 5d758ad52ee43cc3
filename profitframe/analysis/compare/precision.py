"""How closely their figures can be expected to agree, judged from how they are written."""

import math
from collections.abc import Sequence

import numpy as np

from profitframe.analysis.compare.theirs import Figure
from profitframe.formula.functions import Array

_FULL_DIGITS = 13
_CALCULATED_DIGITS = 9


def _digits(figure: Figure) -> int:
    if not figure.value or math.isnan(figure.value):
        return 0
    return figure.decimals + math.floor(math.log10(abs(figure.value))) + 1


def is_precise(figures: Sequence[Figure]) -> bool:
    """Whether a table is a calculation, in which a short number is exact and not rounded."""
    return any(figure.formula or _digits(figure) >= _CALCULATED_DIGITS for figure in figures)


def half_units(figures: Sequence[Figure]) -> Array:
    """Half a unit in the last place of each figure in a row, or 0 if the row is not rounded.

    The row is judged as a whole, since 102.5 beside 110.21 has only dropped a 0. It may be rounded
    to so many decimals or to so many digits.
    """
    digits = max(map(_digits, figures))
    if digits >= _FULL_DIGITS or any(figure.formula for figure in figures):
        return np.zeros(len(figures))
    decimals = max(figure.decimals for figure in figures)
    places = [
        min(decimals, f.decimals + digits - _digits(f)) if f.value else decimals for f in figures
    ]
    return 0.5 * 10.0 ** -np.array(places)
