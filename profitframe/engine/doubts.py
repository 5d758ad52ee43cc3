"""Warnings about a case that is allowed, but may not do what the user thinks."""

from collections.abc import Iterator

from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.case import Case
from profitframe.engine.inputs import Numbers, Spacing, Value
from profitframe.engine.overrides import terms_left_out
from profitframe.engine.own_names import remarks_on_own_names
from profitframe.engine.published import PublishedTable
from profitframe.engine.reach import short_reaches
from profitframe.engine.slips import slips

Doubts = Iterator[Diagnostic]


def doubts(case: Case) -> list[Diagnostic]:
    return [
        *case.diagnostics,
        *_unusual_values(case),
        *_idle_inputs(case),
        *_annual_amounts_by_period(case),
        *_special_names(case),
        *remarks_on_own_names(case),
        *terms_left_out(case),
        *short_reaches(case),
        *_weighted_twice(case),
        *slips(case),
    ]


def _unusual_values(case: Case) -> Doubts:
    for name, value in case.given.items():
        if doubt := case.spec(name).doubt(value):
            yield doubt
        if isinstance(value, PublishedTable):
            yield from value.diagnostics


def _idle_inputs(case: Case) -> Doubts:
    companions: set[str] = set()
    for ways in case.product.alternatives:
        companions.update(*ways.values())
    for name, value in case.given.items():
        spec = case.spec(name)
        is_replaced = name in case.model.lines
        is_idle = is_replaced or name not in case.model.dependents
        is_expected = spec.setting or spec.shapes or spec.spare or name in companions
        if is_idle and not is_expected and not _is_zero(value):
            if is_replaced:
                message = f"the value of {name} has no effect here: a formula takes its place."
            else:
                message = f"{name} has no effect here: no line uses it."
            yield warning(message, value.place)


def _is_zero(value: Value) -> bool:
    return isinstance(value, Numbers) and not value.values.any()


def _annual_amounts_by_period(case: Case) -> Doubts:
    per_year = case.periods_per_year
    for name, value in case.given.items():
        if not isinstance(value, Numbers) or value.spacing is not Spacing.BY_PERIOD:
            continue
        if per_year > 1 and case.spec(name).is_spread and value.leading:
            yield warning(
                f"{name} is given by period, but each figure is taken as an amount for a year: "
                f"{value.leading:,.12g} is {value.leading / per_year:,.6g} in its period.",
                value.place,
                f"If they are amounts for one period, multiply them by {per_year}.",
            )


def _special_names(case: Case) -> Doubts:
    for line in case.own_lines:
        spec = case.product.specs.get(line.name)
        if line.formula and line.name in case.product.special_names and not line.is_result:
            yield warning(
                f"{line.name} is a special name: {case.product.special_names[line.name]}.",
                line.place,
                "If that is meant, mark it as a Result. If not, rename it.",
            )
        elif line.formula and spec and spec.setting and line.name not in case.model.dependents:
            yield warning(
                f"{line.name} is a setting, which a formula cannot change.",
                line.place,
                "Give it a value on the Assumptions sheet.",
            )


def _weighted_twice(case: Case) -> Doubts:
    for name, user in case.meanings.misweighted.items():
        yield warning(
            f"{name} is per policy issued, but is added into {user}, which is "
            f"{case.meanings.weight_phrase(user)}. So survival is counted twice.",
            case.model.lines[name].place,
            "Take the number in force out of its formula.",
        )
