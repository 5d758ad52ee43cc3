"""A case: a product, the values given for it, and the user's own formulas."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from profitframe.diagnostics import Diagnostic
from profitframe.engine.data import Column, Data, Failure
from profitframe.engine.inputs import Input, Numbers, Spacing, Text, Value, formula_for, own_input
from profitframe.engine.lines import Kind, Line
from profitframe.engine.lookup import LookupTable
from profitframe.engine.meaning import Meanings
from profitframe.engine.meaning.declared import Declared
from profitframe.engine.model import Model
from profitframe.engine.product import BY_PERIOD, DEFINED, GIVEN, Product, Setting
from profitframe.engine.program import Program, program_for
from profitframe.engine.schedule import Part
from profitframe.errors import InputError
from profitframe.formula.text import shown_as, words_of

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
    diagnostics: tuple[Diagnostic, ...] = field(default=(), repr=False)
    """What its readers had to say."""

    def __getstate__(self) -> dict[str, object]:
        """Leave out what is cached, which a worker can build again."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def spec(self, name: str) -> Input:
        """The product's description of an input, or a bare one for an input of the user's own."""
        if name in self.product.specs:
            return self.product.specs[name]
        return own_input(name, is_table=name in self.model.lookups)

    @cached_property
    def model(self) -> Model:
        settings: dict[str, Setting] = dict.fromkeys(self.given, GIVEN[0])
        for name, given in self.given.items():
            if isinstance(given, Numbers) and given.spacing is Spacing.BY_PERIOD:
                settings[name] = BY_PERIOD[0]
        for spec in self.product.inputs:
            value = self.given.get(spec.name) or _default(spec)
            if spec.shapes and isinstance(value, Numbers | Text):
                settings[spec.name] = value.text if isinstance(value, Text) else value.first
        for line in self.own_lines:
            if not line.only_states_facts:
                settings[formula_for(line.name)] = DEFINED[0]
                # A formula cannot change the shape, so it must not hide the value that does.
                if not (line.name in self.product.specs and self.product.specs[line.name].shapes):
                    settings[line.name] = DEFINED[0]
        return self.product.model(settings, self.own_lines)

    @cached_property
    def meanings(self) -> Meanings:
        return Meanings(Declared(self.product, self.model, self.own_lines))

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
        values = {name: self.cells(name) for name in self.model.inputs}
        tables = {n: value for n, value in self.given.items() if isinstance(value, LookupTable)}
        texts: list[str] = []
        for value in values.values():
            texts += value.words.values()
        for table in tables.values():
            texts += table.words.values()
        return Data(
            self.periods,
            {name: self.column(value) for name, value in values.items()},
            tables,
            self.scenarios,
            self.period_name,
            frozenset(name for name, value in values.items() if value.words),
            words_of([*texts, *self.model.texts]),
        )

    def cells(self, name: str) -> Numbers:
        """An input that a formula uses, whether it is numbers or text."""
        value = self.value(name)
        if isinstance(value, Text):
            return Numbers.of([value.text], place=value.place)
        return self.numbers(name)

    @cached_property
    def program(self) -> Program:
        return program_for(self.model, self.data)

    @cached_property
    def totals(self) -> frozenset[str]:
        """The lines that are one value made of many periods, such as a present value."""
        model = self.model
        summing = (name for name in model.lines if model.formulas[Part(name)].totals_periods)
        found = model.downstream(summing) & self.program.steady
        # An amount that is the same in every period is still paid in each.
        paid = {name for name in found if model.lines[name].quantity.roll_up == "sum"}
        return frozenset((found - paid | model.summaries) - {model.earnings})

    @cached_property
    def singles(self) -> frozenset[str]:
        """The lines that are shown once: the totals, and other plain numbers that never change."""
        steady = self.program.steady - {self.model.earnings}
        plain = (name for name, line in self.model.items.items() if line.kind is Kind.NUMBER)
        level = (name for name in plain if name in steady and self.meanings.roll_up(name) != "sum")
        return self.totals.union(level)

    def shown(self, value: float) -> float | str:
        """A line's value as a cell would show it: a number, a text or the name of an error."""
        return shown_as(value, self.data.words)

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
            where = ", ".join(filter(None, (failure.where, self.label_of(failure.scenario))))
            raise InputError(f"{where}: {failure.reason}") from None

    def label_of(self, position: int) -> str:
        """A scenario as a message names it; nothing, if there is only the one."""
        if self.index is None:
            return ""
        labels = self.index[[position]].to_frame().iloc[0]
        return ", ".join(f"{level} {label}" for level, label in labels.items())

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
            keys = f"{table.rows} {table.columns}"
            if table.row_keys or table.column_keys:
                keys = str([(axis.keys, axis.banded) for axis in table.axes])
            arrays[f"{name} {keys}"] = np.nan_to_num(table.values, nan=-1)
        for name in sorted(arrays):
            # Twelve digits, because a workbook does not keep the last digits of a double.
            digest.update(f"{name} {arrays[name].shape}".encode())
            digest.update(" ".join(f"{value:.12g}" for value in arrays[name].flat).encode())
        return digest.hexdigest()[:16]


def _default(spec: Input) -> Value | None:
    if isinstance(spec.default, str):
        return Text(spec.default, "default")
    return None if spec.default is None else Numbers.single(spec.default, "default")
