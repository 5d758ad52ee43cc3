"""Warnings where a row of the Formulas sheet goes less far than it seems to."""

from collections.abc import Iterator

from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.case import Case
from profitframe.engine.lines import NOTHING, Kind, Line
from profitframe.engine.model import Model
from profitframe.engine.schedule import Part, Span
from profitframe.formula.tree import At, Indexed, Number, Range, Ref, Reference
from profitframe.names import listing, name_key

Doubts = Iterator[Diagnostic]


def short_reaches(case: Case) -> Doubts:
    if case.own_lines:
        yield from _idle_lines(case)
        yield from _idle_parts(case)
        yield from _blind_spots(case)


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


def _changed(case: Case) -> dict[str, Line]:
    """Each line that the user wrote or added to, with the row that did it."""
    changed = {line.name: line for line in case.own_lines if not line.only_states_facts}
    for line in case.own_lines:
        changed.setdefault(line.adds_to.lstrip("+- "), line)
    return {name: line for name, line in changed.items() if name in case.model.items}


def _idle_parts(case: Case) -> Doubts:
    """Lines of which profit uses only time 0, or all but time 0."""
    model = case.model
    if not model.earnings:
        return
    counted = model.upstream([model.earnings]) - {model.earnings}
    at_time_0, in_periods = _times_read(model)
    for name, row in _changed(case).items():
        if name not in counted:
            continue
        is_flow = case.meanings.kind(name) is Kind.AMOUNT
        has_opening = row.opening and _is_something(model, Part(name, Span.OPENING))
        if is_flow and has_opening and name not in at_time_0:
            remedy = f"To count it at time 0, use {name} in the opening formula of a total."
            yield warning(f"nothing uses the opening value of {name}.", row.place, remedy)
        is_products = name not in case.meanings.added and name not in case.product.specs
        if is_products and name not in in_periods and _is_something(model, Part(name)):
            remedy = "Move the amount to the Opening column, and make the formula 0."
            yield warning(f"{name} counts only at time 0, not in each period.", row.place, remedy)


def _is_something(model: Model, part: Part) -> bool:
    """Whether it has a formula that could be other than 0, as one that adds up zeros cannot."""
    pending, seen = [part], set()
    while pending:
        if (part := pending.pop()) in seen or part not in model.formulas:
            continue
        seen.add(part)
        for node in model.formulas[part].nodes:
            if isinstance(node, Ref) and not node.shift and node.name in model.lines:
                pending.append(Part(node.name, part.span))
            elif isinstance(node, Reference) or (isinstance(node, Number) and node.value):
                return True
    return False


def _times_read(model: Model) -> tuple[set[str], set[str]]:
    """The names that some line reads at time 0, and those that some line reads later."""
    at_time_0, in_periods = set(), set()
    for part, formula in model.formulas.items():
        for reference in formula.references:
            is_bare_in_opening = part.span is Span.OPENING and reference == Ref(reference.name)
            if is_bare_in_opening or reference == At(reference.name, 0):
                at_time_0.add(reference.name)
                continue
            in_periods.add(reference.name)
            looks_back = isinstance(reference, Ref) and reference.shift < 0
            if looks_back or isinstance(reference, Indexed | Range):
                at_time_0.add(reference.name)
    return at_time_0, in_periods


def _blind_spots(case: Case) -> Doubts:
    model, changed = case.model, _changed(case)
    for spot in case.product.blind_spots:
        if spot.line not in model.lines or spot.line in changed:
            continue
        unseen = model.upstream(spot.totals) - model.upstream([spot.line])
        unseen -= case.meanings.added | case.product.specs.keys()
        if names := [name for name in changed if name in unseen]:
            message = f"{spot.what} does not allow for your change to {listing(names, 'and')}."
            yield warning(message, changed[names[0]].place, spot.remedy)
