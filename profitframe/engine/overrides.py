"""A user's formula for a total must name the terms that the basis's optional inputs bring."""

from collections.abc import Iterator
from dataclasses import replace

from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.case import Case
from profitframe.engine.graph import reachable
from profitframe.names import listing


def terms_left_out(case: Case) -> Iterator[Diagnostic]:
    """As when `cash_flow` was replaced, and `commission_rate` is given afterwards."""
    optional = set(case.product.optional)
    if not case.own_lines or optional.isdisjoint(case.given):
        return
    required = {name: value for name, value in case.given.items() if name not in optional}
    usual = replace(case, own_lines=()).model
    plain = replace(case, own_lines=(), given=required).model
    brought = usual.items.keys() - plain.items.keys()
    for line in case.own_lines:
        if not line.formula or line.name not in plain.items:
            continue
        through = {name: case.model.precedents[name] for name in (line.name, *case.meanings.added)}
        used = reachable([line.name], through)
        missing = [name for name in usual.precedents[line.name] if name in brought - used]
        if missing:
            yield warning(
                f"your formula for {line.name} leaves out {listing(missing, 'and')}.",
                line.place,
                f"The built-in one is {usual.lines[line.name].formula}.",
            )
