"""A product that gives way to a user's inputs and lines, where it has since taken their names."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from functools import partial
from typing import Any

from profitframe.diagnostics import Diagnostic, Severity
from profitframe.engine.case import Case
from profitframe.engine.inputs import Input
from profitframe.engine.product import OWN_NAMES, Product
from profitframe.names import listing, name_key

BUILT_IN = "built_in_"
NONE = "none"

_PROSE = {"label", "note", "title", "caption", "credit", "source", "remarks", "what", "remedy"}
_LEFT_ALONE = _PROSE | {"unit", "choices"}


def giving_way(product: Product, names: frozenset[str]) -> Product:
    """`product`, with each of these names left to the user, and its own renamed `built_in_...`."""
    pattern = re.compile(rf"\b(?=(?:{'|'.join(names)})\b)")
    renamed: Product = _renamed(product, partial(pattern.sub, BUILT_IN))
    inputs = [_relabelled(spec) for spec in renamed.inputs]
    return replace(renamed, inputs=inputs, own_names=tuple(sorted(names)))


def _relabelled(spec: Input) -> Input:
    """A label names an input too."""
    if not spec.name.startswith(BUILT_IN):
        return spec
    return replace(spec, label=f"Built-in {spec.label.lower()}")


def _renamed(part: Any, rename: Callable[[str], str]) -> Any:
    """Every formula and name in a declaration, however deep, so that none can be forgotten."""
    if isinstance(part, str):
        return rename(part)
    if isinstance(part, Mapping):
        return {_renamed(key, rename): _renamed(value, rename) for key, value in part.items()}
    if type(part) in (tuple, list, frozenset):
        return type(part)(_renamed(each, rename) for each in part)
    if is_dataclass(part) and not isinstance(part, type):
        names = (field.name for field in fields(part) if field.name not in _LEFT_ALONE)
        return replace(part, **{name: _renamed(getattr(part, name), rename) for name in names})
    return part


def remarks_on_own_names(case: Case) -> Iterator[Diagnostic]:
    """An input gets a warning, since whoever gave it may expect the product to charge for it."""
    names = case.product.own_names
    if not names:
        return
    places = {name_key(name): value.place for name, value in case.given.items()}
    places |= {name_key(line.name): line.place for line in case.own_lines}
    has_input = any(BUILT_IN + name in case.product.specs for name in names)
    are, one = ("is", "one") if len(names) == 1 else ("are", "ones")
    yield Diagnostic(
        Severity.WARNING if has_input else Severity.NOTE,
        f"{listing(names, 'and')} {are} taken as your own, and not as the newer "
        f"built-in {one} of the same name. Only your formulas apply.",
        places.get(name_key(names[0]), ""),
        f"To move to the built-in {one}, set {OWN_NAMES.name} to {NONE} (or to the names that stay "
        "yours), and remove from your formulas whatever would then be counted twice.",
    )
