"""Which defaults are worth a reader's attention, and whether a case is still the example."""

from collections.abc import Mapping, Sequence

import numpy as np

from profitframe.analysis.changes import default_values
from profitframe.engine.case import Case
from profitframe.engine.facts import Role
from profitframe.engine.inputs import PROBABILITY, Input, Numbers, Text, Value
from profitframe.engine.lines import Line
from profitframe.engine.lookup import LookupTable
from profitframe.products.templates import TEMPLATES

AS_GIVEN = "given"
"""The method that only takes the user's figures as they stand."""


def unexpected_defaults(case: Case) -> dict[str, str]:
    """Those that choose a method, a basis or a figure for the user, as a user would type them.

    That an absent charge is 0, or an absent factor 1, goes without saying.
    """
    return {
        name: typed
        for name, typed in default_values(case).items()
        if _is_unexpected(case, case.spec(name))
    }


def _is_unexpected(case: Case, spec: Input) -> bool:
    if spec.follows:
        is_a_basis = spec.role in (Role.VALUATION, Role.PRICING)
        return is_a_basis and spec.follows not in case.defaults
    if isinstance(spec.default, str):
        return spec.default != AS_GIVEN
    return spec.default not in (0, 1) or spec.unit is PROBABILITY


def is_default(spec: Input, value: Value) -> bool:
    return spec.default is not None and _equals(value, spec.default)


def is_the_example(case: Case) -> bool:
    """Whether its figures are those of the product's template, which its credit is for."""
    return _has_figures(case, case.product.example, case.product.example_lines)


def outdated_remarks(case: Case) -> set[str]:
    """What the templates say of their own figures, unless this case still has those."""
    outdated: set[str] = set()
    current: set[str] = set()
    for template in TEMPLATES.values():
        is_unchanged = template.product is case.product and _has_figures(
            case, template.values, template.lines
        )
        (current if is_unchanged else outdated).update(template.remarks)
    return outdated - current


def _has_figures(case: Case, values: Mapping[str, object], lines: Sequence[Line]) -> bool:
    formulas = [(line.name, line.formula) for line in case.own_lines]
    if formulas != [(line.name, line.formula) for line in lines]:
        return False
    for name in {*case.given, *values}:
        spec, value = case.spec(name), case.value(name)
        if spec.setting:
            continue
        if value is None or not _equals(value, values.get(name, spec.default)):
            return False
    return True


def _equals(value: Value, example: object) -> bool:
    if isinstance(value, Text):
        return value.text == example
    if isinstance(value, LookupTable) and isinstance(example, LookupTable):
        ours, theirs = value.values, example.values
        return ours.shape == theirs.shape and np.allclose(ours, theirs, 1e-12, 0, equal_nan=True)
    if isinstance(value, Numbers) and isinstance(example, float | int | list):
        figures = np.atleast_1d(example)
        steps = np.arange(max(len(figures), len(value.values)))
        ours = value.values.take(steps, axis=0, mode="clip")
        return np.allclose(ours, figures.take(steps, mode="clip")[:, None], 1e-12, 0)
    return False
