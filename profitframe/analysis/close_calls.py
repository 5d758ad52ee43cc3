"""Tests against 0 that rounding decides, as whether a loan that is just repaid has a balance."""

from collections.abc import Iterator

import numpy as np

from profitframe.analysis.review import TOLERANCE
from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.case import Case
from profitframe.engine.data import Failure
from profitframe.engine.vectorised import Evaluation
from profitframe.formula.functions import Array
from profitframe.formula.text import FIRST_TEXT
from profitframe.formula.tree import Apply, Number, Reference, possible_results

_COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
# A value this much smaller than the last or next that is not 0 is what rounding left of 0.
_RESIDUE = 1e-11


def close_calls(case: Case, evaluation: Evaluation) -> Iterator[Diagnostic]:
    """For the user's own lines, in a case of one scenario whose lines are all worked out."""
    for name, user in _tested_against_zero(case).items():
        path = evaluation.path(name)[:, 0]
        periods = np.flatnonzero(_sizes(path))
        sizes = np.abs(path[periods])
        levels = _RESIDUE * np.maximum(np.r_[0, sizes][:-1], np.r_[sizes, 0][1:])
        is_residue = sizes < levels
        if not is_residue.any():
            continue
        if changed := _first_changed(case, evaluation, name, levels[is_residue].max()):
            period = periods[is_residue][0]
            yield warning(
                f"rounding decides {changed}: {user} compares {name} with 0, and it is "
                f"{path[period]:.2g} in {case.period_name} {period}. "
                "A spreadsheet may decide otherwise.",
                case.model.lines[user].place,
                f"Compare ROUND({name}, 6) instead.",
            )


def _tested_against_zero(case: Case) -> dict[str, str]:
    """Each line with an own line that tests it."""
    model, own = case.model, {line.name for line in case.own_lines}
    tested: dict[str, str] = {}
    for part, formula in model.formulas.items():
        for node in formula.nodes if part.name in own and part.name in model.items else ():
            if not isinstance(node, Apply) or node.operation.name not in _COMPARISONS:
                continue
            if Number(0) in node.arguments:
                results = (each for side in node.arguments for each in possible_results(side))
                tested |= {each.name: part.name for each in results if isinstance(each, Reference)}
    return {name: user for name, user in tested.items() if name in model.lines}


def _sizes(values: Array) -> Array:
    """With 0 for a text or an error."""
    return np.where(np.abs(values) < FIRST_TEXT, np.abs(values), 0)


def _first_changed(case: Case, evaluation: Evaluation, residual: str, level: float) -> str | None:
    """A line that would be different if values of `residual` below `level` were 0."""

    class Cleaned(Evaluation):
        def settle(self, name: str, periods: slice, values: Array) -> Array:
            return np.where(np.abs(values) < level, 0, values) if name == residual else values

    following = case.model.downstream([residual])
    names = [name for name in case.model.items if name in following]
    try:
        cleaned = Cleaned(case.model, case.data).run(names)
    except Failure:
        return "whether the model runs"
    for name in names:
        before, after = evaluation.path(name), cleaned.path(name)
        allowed = max(TOLERANCE * _sizes(before).max(), level)
        if not np.allclose(before, after, rtol=0, atol=allowed, equal_nan=True):
            return name
    return None
