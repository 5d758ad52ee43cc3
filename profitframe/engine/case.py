"""A case: a product, the values given for it, and the user's own formulas."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from profitframe.engine.data import Column, Data, Failure
from profitframe.engine.inputs import NUMBER, TABLE, Input, Numbers, Spacing, Text, Value
from profitframe.engine.lines import Line
from profitframe.engine.lookup import LookupTable
from profitframe.engine.model import Model
from profitframe.engine.product import DEFINED, GIVEN, Product, Setting
from profitframe.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Case:
    """Made by `validation.checked` or `validation.changed`, so that every case is sound."""

    product: Product
    given: Mapping[str, Value]
    own_lines: tuple[Line, ...] = ()
    index: "pd.Index | None" = None
    """The names of the scenarios, if the case has any."""
    notes: tuple[str, ...] = field(default=(), repr=False)

    def __getstate__(self) -> dict[str, object]:
        """Leave out what is cached, which a worker can build again."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def spec(self, name: str) -> Input:
        """The product's description of an input, or a bare one for an input of the user's own."""
        if name in self.product.specs:
            return self.product.specs[name]
        return Input(name, name, TABLE if name in self.model.lookups else NUMBER)

    @cached_property
    def model(self) -> Model:
        settings: dict[str, Setting] = dict.fromkeys(self.given, *GIVEN)
        for spec in self.product.inputs:
            value = self.given.get(spec.name) or _default(spec)
            if spec.shapes and isinstance(value, Numbers | Text):
                settings[spec.name] = value.text if isinstance(value, Text) else value.first
        settings |= dict.fromkeys((line.name for line in self.own_lines), *DEFINED)
        return self.product.model(settings, self.own_lines)

    @cached_property
    def defaults(self) -> dict[str, Value]:
        """The defaults that this case relies on."""
        return {
            spec.name: value
            for spec in self.product.inputs
            if spec.name not in self.given and (spec.shapes or spec.name in self.model.inputs)
            if (value := _default(spec))
        }

    @cached_property
    def values(self) -> dict[str, Value]:
        return {**self.given, **self.defaults}

    def value(self, name: str) -> Value | None:
        return self.given.get(name) or _default(self.spec(name))

    def numbers(self, name: str) -> Numbers:
        value = self.value(name)
        if not isinstance(value, Numbers):
            spec = self.spec(name)
            raise InputError(
                f"{name} ({spec.label}) has no value. Add a row for it to the Assumptions sheet, "
                f"or pass --set {name}=VALUE."
            )
        return value

    def number(self, name: str) -> float:
        return self.numbers(name).first

    def text(self, name: str) -> str:
        value = self.value(name)
        return value.text if isinstance(value, Text) else ""

    @property
    def term(self) -> int:
        return int(self.number("term"))

    @property
    def periods_per_year(self) -> int:
        return int(self.number("periods_per_year"))

    @property
    def periods(self) -> int:
        return self.term * self.periods_per_year

    @property
    def period_name(self) -> str:
        return "year" if self.periods_per_year == 1 else "period"

    @property
    def scenarios(self) -> int:
        return 1 if self.index is None else len(self.index)

    def column(self, value: Numbers) -> Column:
        return Column(
            value.values, self.periods_per_year if value.spacing is Spacing.BY_YEAR else 1
        )

    @cached_property
    def data(self) -> Data:
        inputs = {name: self.column(self.numbers(name)) for name in self.model.inputs}
        tables = {n: value for n, value in self.given.items() if isinstance(value, LookupTable)}
        return Data(self.periods, inputs, tables, self.scenarios, self.period_name)

    def scenario(self, position: int) -> "Case":
        """One scenario as a case of its own."""
        given = {
            name: replace(value, values=value.values[:, [position]])
            if isinstance(value, Numbers) and value.values.shape[1] > 1
            else value
            for name, value in self.given.items()
        }
        return replace(self, given=given, index=None)

    @contextmanager
    def naming_failures(self) -> Iterator[None]:
        try:
            yield
        except Failure as failure:
            where = failure.where
            if self.index is not None:
                labels = self.index[[failure.scenario]].to_frame().iloc[0]
                where += "".join(f", {level} {label}" for level, label in labels.items())
            raise InputError(f"{where}: {failure.reason}") from None

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that decides the projection, and not of where or how it was typed."""
        digest = hashlib.sha256(self.product.name.encode())
        for part in sorted(self.model.formulas, key=str):
            digest.update(
                f"{part}={getattr(self.model.lines[part.name], part.span.value)}".encode()
            )
        arrays = {
            name: np.broadcast_to(column.by_period(self.periods), (self.periods, self.scenarios))
            for name, column in self.data.inputs.items()
        }
        for name in self.model.lookups:
            table = self.data.tables[name]
            arrays[f"{name} {table.rows} {table.columns}"] = np.nan_to_num(table.values, nan=-1)
        for name in sorted(arrays):
            # Twelve digits, because a workbook does not keep the last digits of a double.
            digest.update(f"{name} {arrays[name].shape}".encode())
            digest.update(" ".join(f"{value:.12g}" for value in arrays[name].flat).encode())
        return digest.hexdigest()[:16]


def _default(spec: Input) -> Value | None:
    if isinstance(spec.default, str):
        return Text(spec.default, "default")
    return None if spec.default is None else Numbers.single(spec.default, "default")
