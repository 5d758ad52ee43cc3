"""Whether a scenario moves the lines that have a basis of their own: the premium and reserves."""

import numpy as np

from profitframe.analysis.changes import Changes, is_experience, resolved
from profitframe.analysis.projection import rolled_up
from profitframe.engine.backends import answer
from profitframe.engine.case import Case
from profitframe.engine.data import Request
from profitframe.engine.validation import changed
from profitframe.formula.functions import Array


def _held_paths(case: Case, by_year: bool) -> dict[str, Array]:
    names = tuple(name for name in case.product.held_lines if name in case.model.items)
    paths = answer(case, Request(paths=names)).paths if names else {}
    per_year = case.periods_per_year if by_year else 1
    return {
        name: rolled_up(path[:, 0], case.meanings.roll_up(name), per_year)
        for name, path in paths.items()
    }


def moved_lines(case: Case, changes: Changes, hold: bool) -> set[str]:
    """Those that differ from the base in a period of both. With `hold`, experience moves none."""
    values = resolved(case, changes)
    if hold:
        values = {name: value for name, value in values.items() if not is_experience(case, name)}
    scenario = changed(case, values)
    by_year = scenario.periods_per_year != case.periods_per_year
    base, varied = _held_paths(case, by_year), _held_paths(scenario, by_year)
    moved = set()
    for name in base.keys() & varied.keys():
        periods = min(len(base[name]), len(varied[name]))
        if not np.allclose(base[name][:periods], varied[name][:periods], rtol=1e-9, atol=1e-9):
            moved.add(name)
    return moved
