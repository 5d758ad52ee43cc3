"""The usual slips, recognised from the shape of a difference."""

import numpy as np

from profitframe.analysis.compare.alignment import Row
from profitframe.formula.functions import Array

_FACTORS = {
    -1: "the sign is reversed",
    100: "it is 100 times too large",
    1000: "it is 1,000 times too large",
    0.01: "it is 100 times too small",
    0.001: "it is 1,000 times too small",
}


def name_pattern(row: Row, expected: Array, wrong: np.ndarray, slack: Array, unit: str) -> str:
    """`expected` is what our formula gives on their figures, and `wrong` marks the bad cells."""
    figures = [row.figures[period] for period in np.flatnonzero(wrong).tolist()]
    if fault := next((figure.fault for figure in figures if figure.fault), ""):
        return fault
    found = [_arithmetic(row, expected, wrong, slack, unit)]
    if any(f.formula for f in row.figures.values()) and not any(f.formula for f in figures):
        found.insert(0, "a constant is typed over a formula")
    return "; ".join(filter(None, found))


def _arithmetic(row: Row, expected: Array, wrong: np.ndarray, slack: Array, unit: str) -> str:
    theirs = row.values

    def fits(guess: Array, cells: np.ndarray, allowance: Array) -> bool:
        return bool((np.abs(theirs - guess) <= allowance + 1e-9 * np.abs(guess))[cells].all())

    for factor, description in _FACTORS.items():
        allowance = row.half_units + (slack - row.half_units) * abs(factor)
        if theirs[wrong].any() and fits(expected * factor, wrong, allowance):
            return description
    periods = np.arange(len(theirs))
    for step, word in ((1, "late"), (-1, "early")):
        inside = row.present & (periods - step >= 1) & (periods - step < len(theirs))
        moved, allowance = np.roll(expected, step), np.maximum(slack, np.roll(slack, step))
        if (inside & wrong & (moved != 0)).any() and fits(moved, inside, allowance):
            return f"it is one {unit} {word}"
    if wrong.sum() >= 3:
        with np.errstate(all="ignore"):
            ratio = float(np.median(theirs[wrong] / expected[wrong]))
            gap = float(np.median((theirs - expected)[wrong]))
            if not theirs[wrong].any():
                return "it is left at 0"
            if np.isfinite(ratio) and fits(expected * ratio, wrong, slack):
                return f"it is {ratio:.4g} times what it should be"
        if fits(expected + gap, wrong, slack):
            return f"it is out by {gap:+.6g} throughout"
    return ""
