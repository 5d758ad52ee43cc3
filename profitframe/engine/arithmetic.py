"""One formula, evaluated with NumPy over whatever arrays its leaves stand for."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce

import numpy as np

from profitframe.engine.lookup import LookupTable
from profitframe.formula.functions import IF, Array
from profitframe.formula.tree import Branch, Formula, Leaf, Lookup

Reader = Callable[[Leaf], Array]
Tables = Mapping[str, LookupTable]


def evaluate_quickly(formula: Formula, read: Reader, tables: Tables) -> Array:
    """Raises `FloatingPointError` at the first doubt, given `np.errstate` set to raise.

    The processor's own flags do the checking, which costs nothing while all is well.
    """
    return formula.fold(read, lambda node, arguments: quick_function(node, tables)(*arguments))


def quick_function(node: Branch, tables: Tables) -> Callable[..., Array]:
    if not isinstance(node, Lookup):
        return node.operation.numpy

    def look_up(*keys: Array) -> Array:
        if np.isnan(found := tables[node.table].look_up(*keys)).any():
            raise FloatingPointError
        return found

    return look_up


def evaluate_carefully(formula: Formula, read: Reader, tables: Tables) -> Array:
    """NaN wherever Excel would show an error."""
    with np.errstate(all="ignore"):
        return formula.fold(read, lambda node, arguments: _apply(node, arguments, tables))


def _apply(node: Branch, arguments: Sequence[Array], tables: Tables) -> Array:
    if isinstance(node, Lookup):
        result, used = tables[node.table].look_up(*arguments), arguments
    else:
        result = node.operation.numpy(*arguments)
        used = arguments[:1] if node.operation is IF else arguments
    sound = reduce(np.logical_and, map(np.isfinite, used), np.isfinite(result))
    return np.where(sound, result, np.nan)


def reason_for_failure(formula: Formula, read: Reader, tables: Tables) -> str:
    """Why the formula has no value, given a reader of single numbers."""

    def branch(node: Branch, outcomes: Sequence[tuple[Array, str]]) -> tuple[Array, str]:
        arguments = [value for value, _ in outcomes]
        result = _apply(node, arguments, tables)
        if np.isfinite(result).all():
            return result, ""
        if not isinstance(node, Lookup) and node.operation is IF:
            return result, outcomes[0][1] or outcomes[1 if arguments[0] else 2][1]
        if inherited := next((reason for _, reason in outcomes if reason), ""):
            return result, inherited
        if isinstance(node, Lookup):
            return result, tables[node.table].describe_gap(*(a.item() for a in arguments))
        return result, f"{node.operation.failure}. Check its inputs, or guard it with IF"

    with np.errstate(all="ignore"):
        return formula.fold(lambda leaf: (read(leaf), ""), branch)[1]
