"""The usual slips, recognised from the shape of a difference."""

from collections.abc import Mapping, Sequence

import numpy as np

from profitframe.analysis.compare.theirs import Figure
from profitframe.formula.functions import Array

_FACTORS = {
    -1: "the sign is reversed",
    10: "it is 10 times too large",
    100: "it is 100 times too large",
    1000: "it is 1,000 times too large",
    0.1: "it is 10 times too small",
    0.01: "it is 100 times too small",
    0.001: "it is 1,000 times too small",
}


def typing(figures: Sequence[Figure], wrong: np.ndarray) -> str:
    """What the cells themselves show."""
    bad = [figure for figure, is_wrong in zip(figures, wrong, strict=True) if is_wrong]
    if fault := next((figure.fault for figure in bad if figure.fault), ""):
        return fault
    if any(figure.formula for figure in figures) and not any(figure.formula for figure in bad):
        return "a constant is typed over a formula"
    return ""


def _fits(theirs: Array, guess: Array, cells: np.ndarray, slack: Array) -> bool:
    return bool((np.abs(theirs - guess) <= slack + 1e-9 * np.abs(guess))[cells].all())


def arithmetic(theirs: Array, expected: Array, wrong: np.ndarray, slack: Array, unit: str) -> str:
    """`expected` is what our formula gives on their figures, and `wrong` marks the bad cells."""
    for factor, description in _FACTORS.items():
        allowed = slack * max(factor, 1)
        is_clear = (np.abs(theirs) > 4 * allowed)[wrong].any()
        if is_clear and _fits(theirs, expected * factor, wrong, allowed):
            return description
    cells = np.arange(len(theirs))
    for step, word in ((1, "late"), (-1, "early")):
        moved, allowance = np.roll(expected, step), np.maximum(slack, np.roll(slack, step))
        inside = (cells - step >= 0) & (cells - step < len(theirs))
        if (inside & wrong & (moved != 0)).any() and _fits(theirs, moved, inside, allowance):
            return f"it is one {unit} {word}"
    if not theirs[wrong].any():
        return "it is left at 0"
    if wrong.sum() < 3:
        return ""
    ratio = steady_ratio(theirs, expected, wrong, slack)
    if ratio and ratio != 1:
        return f"it is {ratio:g} times what it should be"
    gap = float(np.median((theirs - expected)[wrong]))
    is_level = np.ptp((theirs - expected)[wrong]) < abs(gap) / 4
    if is_level and _fits(theirs, expected + gap, wrong, 2 * slack):
        return f"it is out by {gap:+.6g} throughout"
    return ""


def steady_ratio(theirs: Array, ours: Array, cells: np.ndarray, slack: Array) -> float | None:
    """In as few digits as their rounding allows."""
    size = np.abs(ours[cells]).sum()
    ratio = (theirs * np.sign(ours))[cells].sum() / size if size else np.nan
    for digits in range(1, 6):
        short = float(f"{ratio:.{digits}g}")
        if _fits(theirs, ours * short, cells, slack * max(abs(short), 1)):
            return short
    return None


def among(theirs: Array, guesses: Mapping[str, Array], wrong: np.ndarray, slack: Array) -> str:
    """The description of the first guess that gives their figures."""
    return next((text for text, guess in guesses.items() if _fits(theirs, guess, wrong, slack)), "")
