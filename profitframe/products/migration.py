"""What a workbook of format 1 meant, in the terms of today's products."""

from collections.abc import Mapping, Set
from dataclasses import replace

from profitframe.diagnostics import warning
from profitframe.engine.case import Case
from profitframe.engine.inputs import Numbers, Value
from profitframe.engine.lines import Line
from profitframe.engine.product import Product

PERIOD_CHECK = Line(
    "check_assets",
    "reserve[t-1] * (1 + reserve_i) + cash_flow - stay * reserve - profit",
    "Reserve, interest and cash flow pay for the next reserve and the profit",
)
# The lines that check_assets ties together over the whole term, and that format 1's did not.
NEWLY_CHECKED = {"signature", "stay", "in_force", "reserve_discount", "initial_expenses"}


def without_former_defaults(
    product: Product, values: Mapping[str, Value], listed_as_defaults: Set[str]
) -> dict[str, Value]:
    """A result listed a basis's mortality factor as a default of 1, which meant "as experience".

    Given, it would replace the experience factor.
    """
    kept = dict(values)
    for spec in product.inputs:
        value = values.get(spec.name)
        is_one = isinstance(value, Numbers) and (value.values == 1).all()
        if spec.follows and spec.scales and spec.name in listed_as_defaults and is_one:
            del kept[spec.name]
    return kept


def with_former_checks(case: Case) -> Case:
    """A workbook that passed its checks goes on passing them, and is told of the stricter one."""
    own = {line.name: line for line in case.own_lines}
    replaced = sorted(NEWLY_CHECKED & own.keys())
    if not replaced or PERIOD_CHECK.name in own or PERIOD_CHECK.name not in case.model.lines:
        return case
    doubt = warning(
        f"{replaced[0]} is replaced, so check_assets only tests each period by itself.",
        own[replaced[0]].place,
        "To test the signature against the cash flows too, set Format version to 2.",
    )
    return replace(
        case, own_lines=(*case.own_lines, PERIOD_CHECK), diagnostics=(*case.diagnostics, doubt)
    )
