"""Formulas and inputs that have a meaning, but probably not the one that was meant."""

import re
from collections.abc import Iterator

from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.case import Case
from profitframe.engine.graph import reachable
from profitframe.engine.inputs import Numbers, Text, Value
from profitframe.engine.lookup import LookupTable, place_of
from profitframe.engine.model import Model
from profitframe.engine.schedule import Part, Span
from profitframe.formula.text import FIRST_TEXT, is_criterion, quoted, text_code
from profitframe.formula.tree import Apply, Lookup, Node, Quoted, Range, Ref
from profitframe.numerals import looks_numeric


def slips(case: Case) -> Iterator[Diagnostic]:
    yield from _single_values_outside_time(case)
    yield from _texts_among_numbers(case)
    yield from _numbers_compared_with_text(case)
    yield from _patterns_taken_as_text(case)
    yield from _doubtful_look_ups(case)


def _single_values_outside_time(case: Case) -> Iterator[Diagnostic]:
    model = case.model
    for part, formula in model.formulas.items():
        if part.span is Span.BODY:
            continue
        for reference in formula.references:
            name = reference.name
            is_zero = reference == Ref(name) and Part(name, part.span) not in model.formulas
            if is_zero and name in model.lines and name in case.singles:
                message = f"{part} uses {name}, which is 0 outside the projection."
                remedy = f"For its value, write {name}[1]."
                yield warning(message, model.lines[part.name].place, remedy)


def _texts_among_numbers(case: Case) -> Iterator[Diagnostic]:
    for name, value in case.given.items():
        if not isinstance(value, Numbers) or not value.words:
            continue
        if not value.values[value.values < FIRST_TEXT].any():  # zeros only fill it out
            continue
        if texts := [text for text in value.words.values() if text]:
            message = f"{name} holds numbers and also the text {quoted(texts[0])}."
            yield warning(message, value.place, "If that is a slip, type a number.")


def _numbers_compared_with_text(case: Case) -> Iterator[Diagnostic]:
    for part, formula in case.model.formulas.items():
        for node in formula.nodes if formula.texts else ():
            match node:
                case Apply(operation, (Ref(name), Quoted(text))) if text and operation.logical:
                    place = case.model.lines[part.name].place
                    compares = f"{part} compares {name} with {quoted(text)}"
                    if name in case.model.inputs and looks_numeric(text):
                        message = f"{compares}, but that is read as a number."
                        yield warning(message, place, "Take the quotation marks away.")
                    elif name in case.model.inputs and name not in case.data.textual:
                        yield warning(f"{compares}, but it is a number.", place, "Give it a text.")


def _patterns_taken_as_text(case: Case) -> Iterator[Diagnostic]:
    """Excel's SUMIF and MATCH would read more into them."""
    for name, value in case.given.items():
        patterns = [text for text in _single_texts(value) if is_criterion(text)]
        if patterns and _reaches_a_range(case.model, name):
            message = f"{name} is {quoted(patterns[0])}, which matches only that very text."
            remedy = "A model has no wildcards or criteria: write the test as a formula."
            yield warning(message, value.place, remedy)


def _single_texts(value: Value) -> list[str]:
    if isinstance(value, Numbers) and len(value.values) == 1:
        return list(value.words.values())
    return [value.text] if isinstance(value, Text) else []


def _reaches_a_range(model: Model, name: str) -> bool:
    users = reachable([name], model.dependents)
    formulas = (formula for part, formula in model.formulas.items() if part.name in users)
    return any(isinstance(node, Range) for formula in formulas for node in formula.nodes)


def _doubtful_look_ups(case: Case) -> Iterator[Diagnostic]:
    for part, formula in case.model.formulas.items():
        place = case.model.lines[part.name].place
        for node in formula.nodes if formula.tables else ():
            if isinstance(node, Lookup):
                table = case.data.tables[node.table]
                yield from _columns_by_position(node, table, case, place)
                yield from _keys_never_found(node, table, place)


def _columns_by_position(
    node: Lookup, table: LookupTable, case: Case, place: str
) -> Iterator[Diagnostic]:
    """Where columns headed Dur 0, Dur 1 and so on are picked by a number."""
    headings = table.column_headings
    if (
        len(headings) < 2
        or len(node.arguments) < len(table.axes)
        or _is_text(node.arguments[-1], case)
    ):
        return
    patterns = {re.sub(r"\d+", "#", heading) for heading in headings}
    numbers = [re.findall(r"\d+", heading) for heading in headings]
    if len(patterns) > 1 or looks_numeric(headings[0]) or any(len(each) != 1 for each in numbers):
        return
    if [int(number) for (number,) in numbers] != list(range(1, len(headings) + 1)):
        message = f'The columns of {node.table} are picked by position, so 1 is "{headings[0]}".'
        yield warning(message, place, "To pick them by their numbers, head them with those alone.")


def _is_text(key: Node, case: Case) -> bool:
    texts = case.data.textual | case.program.textual
    return isinstance(key, Quoted) or (isinstance(key, Ref) and key.name in texts)


def _keys_never_found(node: Lookup, table: LookupTable, place: str) -> Iterator[Diagnostic]:
    """IFERROR would hide a misspelt column for ever."""
    for axis, key in zip(table.axes, node.arguments, strict=False):
        if isinstance(key, Quoted) and place_of(text_code(key.text), axis, True) is None:
            message = f"{node.table} has no {quoted(key.text)}, so that look-up never succeeds."
            yield warning(message, place, "Check its spelling, and the order of the keys.")
