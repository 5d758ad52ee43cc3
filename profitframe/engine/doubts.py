"""Warnings about a case that is allowed, but may not do what the user thinks."""

from collections.abc import Iterator

from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.case import Case
from profitframe.engine.inputs import Numbers, Spacing, Value
from profitframe.engine.lines import NOTHING, Kind, Line
from profitframe.engine.overrides import terms_left_out
from profitframe.engine.own_names import remarks_on_own_names
from profitframe.engine.published import PublishedTable
from profitframe.engine.slips import slips
from profitframe.names import name_key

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
        *_idle_lines(case),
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
            why = "a formula takes its place" if is_replaced else "no line uses it"
            yield warning(f"{name} has no effect here: {why}.", value.place)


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


def _idle_lines(case: Case) -> Doubts:
    """New lines that nothing uses."""
    model = case.model
    for line in case.own_lines:
        if line.name not in case.meanings.added or line.is_result or line.adds_to == NOTHING:
            continue
        if set(model.dependents.get(line.name, ())) - {line.name}:
            continue
        if meant := _line_named_like(case, line):
            remedy = f"To replace {meant}, name it exactly so."
            yield warning(f"{line.name} is a new line.", line.place, remedy)
        elif _could_belong_in_profit(case, line):
            yield warning(
                f"{line.name} is shown, but never reaches profit.",
                line.place,
                "To count it, put the name of a total beside it, in a column headed Add to. "
                f'If it is only for show, type "{NOTHING}" there.',
            )


def _line_named_like(case: Case, line: Line) -> str | None:
    if case.product.open_ended:
        return None
    key = name_key(line.name)
    for name, other in case.model.items.items():
        if name != line.name and key in (name_key(name), name_key(other.label)):
            return name
    return None


def _could_belong_in_profit(case: Case, line: Line) -> bool:
    model = case.model
    if not model.earnings or model.earnings in model.upstream([line.name]):
        return False
    if case.meanings.kind(line.name) is Kind.AMOUNT:
        return True
    return line.kind is None and not case.product.open_ended


def _weighted_twice(case: Case) -> Doubts:
    for name, user in case.meanings.misweighted.items():
        yield warning(
            f"{name} is per policy issued, but is added into {user}, which is "
            f"{case.meanings.weight_phrase(user)}. So survival is counted twice.",
            case.model.lines[name].place,
            "Take the number in force out of its formula.",
        )
