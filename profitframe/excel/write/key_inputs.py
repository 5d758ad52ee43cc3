"""The contract and the key assumptions, as the Summary gives them: by each input's role."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from profitframe.analysis.defaults import AS_GIVEN, is_default
from profitframe.engine.case import Case
from profitframe.engine.facts import Role
from profitframe.engine.inputs import Input, Numbers, Spacing, Text, Unit, Value
from profitframe.excel.sheet_names import TABLE_SHEETS
from profitframe.excel.write import styles
from profitframe.excel.write.input_cells import value_style
from profitframe.excel.write.live import LiveTables
from profitframe.excel.write.page import Live
from profitframe.excel.write.styles import Style

_LONGEST_REMARK = 42
_REMARK = styles.QUIET | styles.INDENTED | styles.SHRUNK


class KeyInput(NamedTuple):
    label: str
    value: object
    """In the first period."""
    style: Style
    remark: object = None
    """Its unit, or how it goes on."""
    remark_style: Style = _REMARK


def key_inputs(
    case: Case, tables: LiveTables | None, varied: Mapping[str, str]
) -> tuple[list[KeyInput], list[KeyInput]]:
    """The contract, and the rest. With `tables` they are links, and include those worked out."""
    contract: list[KeyInput] = []
    assumptions: list[KeyInput] = []
    values = dict(_key_values(case, tables))
    for spec in dict.fromkeys((*map(case.spec, varied), *values)):
        link = partial(tables.cell, spec.name) if tables else None
        group = contract if case.meanings.role(spec.name) is Role.CONTRACT else assumptions
        if spec.name in varied:
            group.append(KeyInput(_label(spec), None, styles.PLAIN, varied[spec.name]))
        else:
            group.append(_described(case, spec, values[spec], link))
    return contract, assumptions


def _key_values(case: Case, tables: LiveTables | None) -> Iterator[tuple[Input, Value]]:
    # Such as a premium that is worked out. The cash flows that follow from it are left out.
    terms = [
        name
        for name, line in case.model.items.items()
        if line.role is Role.CONTRACT and line.quantity.roll_up != "sum"
    ]
    names = dict.fromkeys((*case.product.specs, *case.given, *terms))
    for name in sorted(names, key=lambda name: name in case.model.items):  # the given ones first
        spec, value = case.spec(name), case.given.get(name)
        if name in case.model.items:
            line = case.model.items[name]
            if name not in case.product.specs:
                unit = Unit("", line.quantity.display)
                spec = Input(name, line.label or name, unit)
            if tables and line.formula != spec.follows and name not in case.program.textual:
                by_period = tables.projection.series(name)[1:, None]
                yield spec, Numbers(by_period, Spacing.BY_PERIOD)
        elif value and _says_something(case, spec, value):
            yield spec, value


def _says_something(case: Case, spec: Input, value: Value) -> bool:
    if spec.setting or spec.is_draw:
        return False
    if isinstance(value, Text) and spec.choices:
        return value.text != AS_GIVEN
    if is_default(spec, value):
        return False
    return spec.shapes or spec.name in case.model.dependents


def _label(spec: Input) -> str:
    label = spec.label if spec.label != spec.name else spec.name.replace("_", " ")
    return label[:1].upper() + label[1:]


def _meaning_of(spec: Input) -> str:
    """Its unit, or for a bare amount or percentage what that is of."""
    unit = spec.unit.label.removeprefix("%").strip()
    if unit not in ("", "amount", "count", "multiple"):
        return unit
    if spec.follows or len(spec.note) > _LONGEST_REMARK:
        return ""  # a follower's note says what happens when it is absent
    return spec.note[:1].lower() + spec.note[1:]


def _described(
    case: Case, spec: Input, value: Value, link: Callable[[int], str] | None
) -> KeyInput:
    label = _label(spec)
    if isinstance(value, Text) and spec.shapes:
        return KeyInput(label, value.text.replace("_", " "), styles.BESIDE_FIGURES)
    if isinstance(value, Text):
        return KeyInput(
            label, Live(link(1), value.text) if link else value.text, styles.BESIDE_FIGURES
        )
    if isinstance(value, Numbers) and value.words:
        remark = "varies" if len(value.words) > 1 else None
        return KeyInput(label, value.typed(0), styles.RIGHT, remark)
    if not isinstance(value, Numbers):
        title = getattr(value, "title", "")
        words = f"as on the {title} sheet" if title in TABLE_SHEETS.values() else title
        return KeyInput(label, None, styles.PLAIN, words)

    figures = case.column(value).by_period(case.periods)[:, 0]
    figures = np.broadcast_to(figures, case.periods)

    def at(period: int) -> object:
        figure = float(figures[period - 1])
        return Live(link(period), figure) if link and np.isfinite(figure) else figure

    style = value_style(spec, value)
    changes = np.flatnonzero(~np.isclose(figures[1:], figures[:-1], rtol=1e-12, atol=0)) + 2
    if not changes.size:
        return KeyInput(label, at(1), style, _meaning_of(spec))
    year = (changes[-1] - 1) // case.periods_per_year + 1
    pattern = style["num_format"].split("_")[0]
    before = "then" if changes.size == 1 else "varies, to"
    after = f"in year {year}" if year == case.term else f"from year {year}"
    words = f'"{before} "{pattern}" {after}";"{before} "-{pattern}" {after}"'
    return KeyInput(label, at(1), style, at(int(changes[-1])), _REMARK | {"num_format": words})
