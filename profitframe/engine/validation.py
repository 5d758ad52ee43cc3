"""The gate that every case passes: values in range, nothing missing, nothing left unexplained."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from profitframe.engine.case import Case
from profitframe.engine.facts import Weight
from profitframe.engine.inputs import (
    MAX_CUSTOM_PERIODS,
    MAX_PERIODS,
    Numbers,
    Spacing,
    Text,
    Unreadable,
    Value,
)
from profitframe.engine.lines import Line
from profitframe.engine.lookup import LookupTable
from profitframe.engine.model import Model
from profitframe.engine.product import Product
from profitframe.engine.program import program_for
from profitframe.engine.published import with_tables_chosen
from profitframe.engine.schedule import Part
from profitframe.engine.text_uses import numbers_only
from profitframe.errors import InputError, Problems
from profitframe.formula.parser import is_reserved, parse
from profitframe.formula.tree import At, Lookup
from profitframe.names import closest, counted, listing, name_key, suggestion

if TYPE_CHECKING:
    import pandas as pd


def checked(
    product: Product,
    given: Mapping[str, Value],
    own_lines: Iterable[Line] = (),
    problems: Problems | None = None,
) -> Case:
    """A new case. Any `problems` found in reading it are reported with those found here."""
    return _validated(Case(product, {}, tuple(own_lines)), given, problems or Problems())


def changed(
    case: Case,
    changes: Mapping[str, Value],
    own_lines: Iterable[Line] = (),
    index: "pd.Index | None" = None,
) -> Case:
    """`case` with some values or lines replaced. Choosing one alternative drops the others."""
    displaced = displaced_by(case.product, changes)
    kept = {name: value for name, value in case.given.items() if name not in displaced}
    lines = {line.name: line for line in (*case.own_lines, *own_lines)}
    draft = replace(case, given=kept, own_lines=tuple(lines.values()))
    return _validated(draft if index is None else replace(draft, index=index), changes, Problems())


def displaced_by(product: Product, names: Iterable[str]) -> set[str]:
    """The inputs that belong to other ways of giving the same thing."""
    displaced: set[str] = set()
    for ways in product.alternatives:
        for chosen in ways.keys() & set(names):
            for other, companions in ways.items():
                displaced |= {other, *companions} - {chosen, *ways[chosen]}
    return displaced


def input_named(case: Case, typed: str) -> str:
    """The identifier of the input that a user means."""
    own = [name for name in (*case.given, *case.model.inputs) if name not in case.product.specs]
    if typed in own:
        return typed
    spec, key = case.product.find_input(typed), name_key(typed)
    if spec and key == name_key(spec.name):
        return spec.name
    # The user's own name comes before another word for one of the product's.
    stated = {line.name: line.other_names for line in case.own_lines}
    for name in (*own, *(stated.keys() & case.product.specs.keys())):
        if key in map(name_key, (name, *stated.get(name, ()))):
            return name
    if spec:
        return spec.name
    hint = suggestion(typed, [*case.product.specs, *own])
    if typed in case.model.lines:
        hint = " It is a line: change its formula on the Formulas sheet."
    raise InputError(f"{case.product.name} has no input {typed}.{hint}")


def _validated(case: Case, new: Mapping[str, Value], problems: Problems) -> Case:
    given = dict(case.given)
    for name, value in new.items():
        spec = case.product.specs.get(name)
        given[name] = Unreadable(value.place)
        with problems.gathering():
            given[name] = spec.admit(value) if spec else value
    case = replace(case, given=with_tables_chosen(given, problems))
    for line in case.own_lines:
        if is_reserved(line.name) or not line.name.isidentifier():
            fault = f'"{line.name}" cannot name a line.'
            problems.add(line.place, f"{fault} Use letters, digits and _, and not t by itself.")
    with problems.gathering():
        for name in new.keys() - case.product.specs.keys():
            with problems.gathering():
                case.spec(name).admit(new[name])
        for place, fault in (*_rivals(case), *_strangers(case), *_missing(case), *_blanks(case)):
            problems.add(place, fault)
    if all(isinstance(case.value(name), Numbers) for name in ("term", "periods_per_year")):
        for place, fault in _too_short(case):
            problems.add(place, fault)
    problems.raise_any()
    for place, fault in _out_of_reach(case):
        problems.add(place, fault)
    problems.raise_any()
    program_for(case.model, case.data)  # refuses lines that cannot be put in order
    return case


Faults = Iterator[tuple[str, str]]


def _rivals(case: Case) -> Faults:
    for ways in case.product.alternatives:
        rivals = [name for name in ways if name in case.given]
        if len(rivals) > 1:
            named = listing((f"{name} ({case.given[name].place})" for name in rivals), "and")
            yield "", f"{named} are different ways to give one thing. Keep one of them."


def _strangers(case: Case) -> Faults:
    """A misspelt input must never leave the real one at its default."""
    for name, value in case.given.items():
        if name in case.product.specs or name in case.model.dependents:
            continue
        if not case.product.open_ended:
            hint = suggestion(name, case.product.specs) or " Correct the name or remove the row."
            yield value.place, f"{case.product.name} has no input {name}.{hint}"
        elif meant := closest(name, case.product.specs.keys() - case.given.keys(), cutoff=0.85):
            yield value.place, f"no formula uses {name}. Did you mean {meant}?"


def _missing(case: Case) -> Faults:
    model = case.model
    for name in dict.fromkeys(("term", *model.inputs, *model.lookups)):
        users = [model.lines[user] for user in model.dependents.get(name, ())]
        place = next((line.place for line in users if line.place), "")
        value, spec = case.value(name), case.product.specs.get(name)
        if isinstance(value, Unreadable):
            continue
        if value is None and spec:
            rivals = [w for ways in case.product.alternatives if name in ways for w in ways]
            others = [rival for rival in rivals if rival != name]
            instead = f", or give {listing(others)} instead" if others else ""
            yield "Assumptions", f"{name} ({spec.label}) is missing. Add a row for it{instead}."
        elif value is None and name in model.lookups:
            yield place, f"there is no table {name}. Add a sheet of that name."
        elif value is None:
            hint = suggestion(name, [*model.items, *case.given, *case.product.specs])
            remedy = "Correct it (names are case-sensitive), or add it to the Assumptions sheet."
            yield place, f"{users[0].name} uses {name}, which is no line or input.{hint} {remedy}"
        elif name in model.inputs and isinstance(value, LookupTable):
            yield place, f"{users[0].name} uses {name} as a number, which it is not."
        elif (text := _first_text(value)) is not None and name in numbers_only(model):
            fault = f'{name} is "{text}", but a formula uses it as a number.'
            yield (value and value.place) or place, f"{fault} Type a number."
        elif name in model.lookups and not isinstance(value, LookupTable):
            yield place, f"{users[0].name} looks up {name}, which is not a table."


def _first_text(value: Value | None) -> str | None:
    if isinstance(value, Numbers):
        return next(iter(value.words.values()), None)
    return value.text if isinstance(value, Text) else None


def _blanks(case: Case) -> Faults:
    if case.product.open_ended and not case.own_lines:
        yield "Formulas", "a custom model needs this sheet, with the columns Line and Formula."
    for line in case.own_lines:
        spec = case.product.specs.get(line.name)
        if isinstance(line.weight, str) and not _is_formula_of_lines(case, line.weight):
            words = ", ".join(weight.value for weight in Weight)
            fault = f'the weight cannot be "{line.weight}".'
            yield line.place, f"{fault} Type {words}, or a formula of lines such as in_force[t-1]."
        elif isinstance(line.weight, Weight) and not _has_population(case, line.weight):
            fault = f"{case.product.name} does not know how many are {line.weight.value}."
            yield line.place, f"{fault} Give the weight as a formula, such as in_force[t-1]."
        if line.only_states_facts and (spec or line.name in case.model.dependents):
            continue
        if Part(line.name) not in case.model.formulas:
            yield line.place, f"{line.name} has no formula. Type one, or remove the row."
        elif spec and spec.shapes and isinstance(case.value(line.name), Text):
            yield line.place, f"{line.name} is a choice. Make it on the Assumptions sheet."


def _has_population(case: Case, weight: Weight) -> bool:
    return weight in (Weight.ISSUED, Weight.NONE, *case.product.populations)


def _is_formula_of_lines(case: Case, text: str) -> bool:
    try:
        references = parse(text, case.model.items).references
    except InputError:
        return False
    known = {*case.model.lines, *case.model.inputs}
    return all(reference.name in known for reference in references)


def _too_short(case: Case) -> Faults:
    limit = MAX_CUSTOM_PERIODS if case.product.open_ended else MAX_PERIODS
    if case.periods > limit:
        yield (
            case.numbers("term").place,
            f"{case.periods:,} periods is over the limit of {limit:,}. "
            "Shorten the term or lengthen the periods.",
        )
    for name, value in case.given.items():
        if isinstance(value, Numbers) and not value.carries_on:
            wanted = case.term if value.spacing is Spacing.BY_YEAR else case.periods
            unit, last = value.spacing.value, len(value.values)
            if last < wanted:
                yield (
                    value.place_of(last - 1),
                    f"{name} stops at {unit} {last}, but the projection runs to {unit} {wanted}. "
                    f"Add the missing {unit}s, or head the last one {last}+ to carry it on.",
                )


def _out_of_reach(case: Case) -> Faults:
    for part, node in _fixed_periods_and_look_ups(case.model):
        place = case.model.lines[part.name].place
        if isinstance(node, At) and node.period > case.periods:
            fault = f"{part} uses {node.name}[{node.period}], but the last period is"
            yield place, f"{fault} {case.periods}. Use an earlier period or a longer term."
        if isinstance(node, Lookup):
            *rows, columns = axes = case.data.tables[node.table].axes
            needed = axes if len(columns.keys) > 1 else rows
            if not len(needed) <= len(node.arguments) <= len(axes):
                keys = [axis.heading.lower() for axis in rows] if len(rows) > 1 else ["row"]
                keys += ["column"] if len(columns.keys) > 1 else []
                has = "several columns" if len(keys) > len(rows) == 1 else counted(len(keys), "key")
                remedy = f"Write LOOKUP({node.table}, {', '.join(keys)})."
                yield place, f"the table {node.table} has {has}. {remedy}"


@lru_cache(maxsize=64)
def _fixed_periods_and_look_ups(model: Model) -> list[tuple[Part, At | Lookup]]:
    found: list[tuple[Part, At | Lookup]] = []
    for part, formula in model.formulas.items():
        found += [(part, node) for node in formula.nodes if isinstance(node, At | Lookup)]
    return found
