"""The root of one function. SciPy has this too, but takes longer to import than a price to find."""

from collections.abc import Callable

_MOST_TRIALS = 200


def root_between(
    function: Callable[[float], float], low: float, high: float, relative: float, absolute: float
) -> float:
    """By Chandrupatla's method (1997). The function must change sign between `low` and `high`."""
    newest, at_newest = low, function(low)
    opposite, at_opposite = high, function(high)
    share = 0.5
    for _ in range(_MOST_TRIALS):
        best = newest if abs(at_newest) < abs(at_opposite) else opposite
        tolerance, width = relative * abs(best) + absolute, abs(opposite - newest)
        if width <= tolerance or not at_newest or not at_opposite:
            break
        least = tolerance / width / 2
        trial = newest + min(max(share, least), 1 - least) * (opposite - newest)
        at_trial = function(trial)
        if (at_trial > 0) == (at_newest > 0):
            dropped, at_dropped = newest, at_newest
        else:
            dropped, at_dropped = opposite, at_opposite
            opposite, at_opposite = newest, at_newest
        newest, at_newest = trial, at_trial
        share = _next_share((newest, opposite, dropped), (at_newest, at_opposite, at_dropped))
    return best


def _next_share(points: tuple[float, float, float], values: tuple[float, float, float]) -> float:
    """How far across the bracket to try: by an inverse quadratic where that is safe, or halfway."""
    (a, b, c), (at_a, at_b, at_c) = points, values
    along, up = (a - b) / (c - b), (at_a - at_b) / (at_c - at_b)
    if not (up**2 < along and (1 - up) ** 2 < 1 - along):
        return 0.5
    weight_of_b = at_a / (at_b - at_a) * at_c / (at_b - at_c)
    weight_of_c = at_a / (at_c - at_a) * at_b / (at_c - at_b)
    return weight_of_b + (c - a) / (b - a) * weight_of_c
