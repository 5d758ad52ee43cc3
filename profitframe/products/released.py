"""Names that a product has gained since its first release, which a user may have taken first.

Where the first release would have accepted such a name as the user's, it stays the user's. The
setting `own_names` records which, so that a workbook says so whatever its format.
"""

import json
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from importlib.resources import files

from profitframe.engine.case import Case
from profitframe.engine.inputs import Text, Value
from profitframe.engine.lines import Line
from profitframe.engine.omission import names_in
from profitframe.engine.own_names import NONE, giving_way
from profitframe.engine.product import DEFINED, GIVEN, OWN_NAMES, Layer, Product
from profitframe.engine.validation import checked
from profitframe.errors import InputError
from profitframe.names import name_key, suggestion
from profitframe.products import product_named
from profitframe.products.migration import NEWLY_CHECKED, PERIOD_CHECK


@cache
def added_names(product: Product) -> frozenset[str]:
    """Of inputs, tables and lines. A product that is itself new has none."""
    released = json.loads((files(__package__) / "released_names.json").read_text("utf-8"))
    if product.name not in released:
        return frozenset()
    names = {spec.name for spec in product.inputs}
    for layer in product.layers:
        names |= {line.name for line in layer.conditions}
        for table in layer.tables:
            names |= {row.name for row in table.rows if isinstance(row, Line)}
    names |= {line.name for line in product.portfolio.lines}
    return frozenset(names - set(released[product.name].split()))


def product_for(product: Product, lines: Sequence[Line], typed: Mapping[str, object]) -> Product:
    """For a new basis, with these lines and with values by the names that the user typed."""
    stated = _stated(product, typed)
    return _as_released(product, _taken(product, lines, typed, ()) if stated is None else stated)


def record_of(product: Product) -> dict[str, Value]:
    """The setting that keeps a basis's own names its own, once it is written as a workbook."""
    return {OWN_NAMES.name: Text(", ".join(product.own_names))} if product.own_names else {}


def ready_for(case: Case, lines: Sequence[Line], typed: Mapping[str, object]) -> Case:
    """`case`, giving way to the names of the lines and values that are about to join it."""
    whole, before = product_named(case.product.name), frozenset(case.product.own_names)
    if (stated := _stated(whole, typed)) is not None:
        names = stated
    elif name_key(case.text(OWN_NAMES.name)) == NONE:
        return case
    else:
        in_use = {*case.given, *names_in(case.own_lines), *(line.name for line in case.own_lines)}
        names = before | _taken(whole, lines, typed, in_use - before)
    if names == before:
        return case
    product = _as_released(whole, names)
    given = {**case.given, **record_of(product)}
    if before - names:  # what was the user's own has yet to pass as a built-in input
        given = dict(checked(product, given, case.own_lines).given)
    return replace(case, product=product, given=given)


@lru_cache(maxsize=64)
def _as_released(product: Product, names: frozenset[str]) -> Product:
    """Whoever has their own tax or capital will have put it in the signature, which then passed."""
    if not names:
        return product
    checks = [Layer({name: DEFINED}, replacing=[PERIOD_CHECK]) for name in sorted(NEWLY_CHECKED)]
    return giving_way(replace(product, layers=[*product.layers, *checks]), names)


def _stated(product: Product, typed: Mapping[str, object]) -> frozenset[str] | None:
    texts = [
        str(value) for key, value in typed.items() if name_key(key) == name_key(OWN_NAMES.name)
    ]
    if not texts:
        return None
    if name_key(texts[0]) == NONE:
        return frozenset()
    names, added = set(re.findall(r"\w+", texts[0])), added_names(product)
    if name := min(names - added, default=""):
        raise InputError(
            f"{OWN_NAMES.name} cannot include {name}, which is not one of the newer built-in names "
            f"of {product.name}.{suggestion(name, added)} Remove it, or type {NONE}."
        )
    return frozenset(names)


def _taken(
    product: Product, lines: Sequence[Line], labels: Iterable[str], in_use: Collection[str]
) -> frozenset[str]:
    """The added names that these lines define, or that they use and the basis gives a value."""
    if not lines:
        return frozenset()
    added = added_names(product)
    given, used = set(map(name_key, labels)), set(map(name_key, names_in(lines)))
    taken = {line.name for line in lines if not line.only_states_facts} & added
    taken |= {name for name in added if name_key(name) in given & used}
    taken -= set(in_use)
    # The first release refused an input that no formula used, so these can only be built in.
    built_in = {name for name in added - taken if name in in_use or name_key(name) in given}
    return frozenset(name for name in taken if not _is_brought_in(product, name, built_in))


def _is_brought_in(product: Product, name: str, inputs: set[str]) -> bool:
    """Whether these inputs put `name` to work, as `reinsured_share` does `reinsurance_rate`."""

    def is_used_with(given: set[str]) -> bool:
        settings = dict.fromkeys((given | {name}) & product.specs.keys(), GIVEN[0])
        model = product.model(settings, ())
        return name in model.lines or name in model.dependents

    return bool(inputs) and is_used_with(inputs) and not is_used_with(set())
