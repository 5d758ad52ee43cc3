"""A product that gives way to a user's inputs and lines, where it has since taken their names."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from functools import lru_cache, partial
from typing import Any

from profitframe.diagnostics import Diagnostic, note, warning
from profitframe.engine.case import Case
from profitframe.engine.product import OWN_NAMES, Product
from profitframe.names import name_key

BUILT_IN = "built_in_"
NONE = "none"

_PROSE = {"label", "note", "title", "caption", "credit", "source", "remarks", "unit", "choices"}


@lru_cache(maxsize=64)
def giving_way(product: Product, names: frozenset[str]) -> Product:
    """`product`, with each of these names left to the user, and its own renamed `built_in_...`."""
    if not names:
        return product
    pattern = re.compile(rf"\b(?=(?:{'|'.join(names)})\b)")
    renamed: Product = _renamed(product, partial(pattern.sub, BUILT_IN))
    return replace(renamed, own_names=tuple(sorted(names)))


def _renamed(part: Any, rename: Callable[[str], str]) -> Any:
    """Every formula and name in a declaration, however deep, so that none can be forgotten."""
    if isinstance(part, str):
        return rename(part)
    if isinstance(part, Mapping):
        return {_renamed(key, rename): _renamed(value, rename) for key, value in part.items()}
    if type(part) in (tuple, list, frozenset):
        return type(part)(_renamed(each, rename) for each in part)
    if is_dataclass(part) and not isinstance(part, type):
        names = (field.name for field in fields(part) if field.name not in _PROSE)
        return replace(part, **{name: _renamed(getattr(part, name), rename) for name in names})
    return part


def remarks_on_own_names(case: Case) -> Iterator[Diagnostic]:
    places = {name_key(name): value.place for name, value in case.given.items()}
    places |= {name_key(line.name): line.place for line in case.own_lines}
    for name in case.product.own_names:
        others = ", ".join(other for other in case.product.own_names if other != name)
        setting = f"set {OWN_NAMES.name} to {others or NONE}"
        place = places.get(name_key(name), "")
        if BUILT_IN + name in case.product.specs:
            yield warning(
                f"{name} is taken as your own, so it acts only through your formulas, and not as "
                "the built-in input of that name.",
                place,
                f"To move to the built-in one, {setting}, and remove whatever your formulas do "
                "that it then does too.",
            )
        else:
            yield note(
                f"{name} is taken as your own, and not as the built-in line of that name.",
                place,
                f"To move to the built-in one, {setting}. A formula for {name} then replaces it, "
                "so take it out of any total to which you have added it.",
            )
