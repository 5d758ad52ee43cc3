"""Formulas and inputs that have a meaning, but probably not the one that was meant."""

from collections.abc import Iterator

from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.case import Case
from profitframe.engine.inputs import Numbers
from profitframe.engine.schedule import Part, Span
from profitframe.formula.text import FIRST_TEXT, quoted
from profitframe.formula.tree import Apply, Quoted, Ref


def slips(case: Case) -> Iterator[Diagnostic]:
    yield from _single_values_outside_time(case)
    yield from _texts_among_numbers(case)
    yield from _numbers_compared_with_text(case)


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
        if not isinstance(value, Numbers) or not (
            value.words and (value.values < FIRST_TEXT).any()
        ):
            continue
        if texts := [text for text in value.words.values() if text]:
            message = f"{name} holds numbers and also the text {quoted(texts[0])}."
            yield warning(message, value.place, "If that is a slip, type a number.")


def _numbers_compared_with_text(case: Case) -> Iterator[Diagnostic]:
    for part, formula in case.model.formulas.items():
        for node in formula.nodes if formula.texts else ():
            match node:
                case Apply(operation, (Ref(name), Quoted(text))) if text and operation.logical:
                    if name in case.model.inputs and name not in case.data.textual:
                        message = f"{part} compares {name} with {quoted(text)}, but it is a number."
                        yield warning(message, case.model.lines[part.name].place, "Give it a text.")
