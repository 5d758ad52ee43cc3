"""Gathers the inputs that the sheets of a workbook name, each once."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from profitframe.diagnostics import Diagnostic
from profitframe.engine.inputs import Input, Unreadable, Value, own_input
from profitframe.engine.lines import Line
from profitframe.engine.product import Product
from profitframe.errors import InputError, Problems, located
from profitframe.names import as_identifier, name_key, suggestion

_UNIT_IN_BRACKETS = re.compile(r"\s*[(\[](%|[£$€]|years|p\.?a\.?|% p\.?a\.?)[)\]]:?$")


@dataclass
class Entries:
    product: Product
    own_lines: Sequence[Line]
    problems: Problems
    values: dict[str, Value] = field(default_factory=dict)
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def __post_init__(self) -> None:
        text = " ".join(f"{line.formula} {line.opening} {line.closing}" for line in self.own_lines)
        text = re.sub(r'"[^"]*"|“[^”]*”', " ", text)
        self.tables = set(re.findall(r"LOOKUP\s*\(\s*(\w+)", text, re.IGNORECASE))
        words = set(re.findall(r"[^\W\d]\w*+(?!\s*\()", text)) - {"t"}
        self.own_names = words - {
            line.name for line in self.own_lines if not line.only_states_facts
        }
        self._own_by_key: dict[str, list[str]] = {}
        for name in self.own_names:
            self._own_by_key.setdefault(name_key(name), []).append(name)

    def known(self, label: str) -> Input | None:
        """The product's input of that name, or one that the user's formulas call for."""
        label = _UNIT_IN_BRACKETS.sub("", label)
        spec = self.product.find_input(label)
        alike = self._own_by_key.get(name_key(label), [])
        # The user's own name comes before another word for one of the product's.
        if spec and (label in (spec.name, spec.letter) or set(alike) <= {spec.name}):
            return spec
        name = label if label in alike else alike[0] if len(alike) == 1 else ""
        return own_input(name, label, name in self.tables) if name else None

    def spec(self, label: str, place: str) -> Input:
        if spec := self.known(label):
            return spec
        if self.product.open_ended and as_identifier(label).isidentifier():
            return own_input(as_identifier(label), label)
        names = [*self.product.specs, *self.own_names]
        hint = suggestion(label, names) or " Correct the name, or remove the row."
        raise InputError(located(place, f'{self.product.name} has no input "{label}".{hint}'))

    def add(self, name: str, value: Value) -> None:
        if name in self.values:
            earlier = self.values[name].place
            self.problems.add(value.place, f"{name} is given twice: see {earlier}. Keep one.")
        self.values.setdefault(name, value)

    def unreadable(self, name: str, place: str) -> None:
        self.values.setdefault(name, Unreadable(place))

    def first_known(self, labels: Iterable[str]) -> str | None:
        return next((label for label in labels if self.known(label)), None)
