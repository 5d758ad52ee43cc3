"""The sheets that vary inputs: Scenarios and Shocks."""

from dataclasses import replace
from itertools import dropwhile
from typing import NamedTuple

from profitframe.analysis.changes import Change, Changes
from profitframe.engine.inputs import Input
from profitframe.errors import InputError
from profitframe.excel.read.changes import HOW, meant_as_shift, meant_as_shifts, shift_in, way_of
from profitframe.excel.read.entries import Entries
from profitframe.excel.read.listed import find_columns, listed_rows
from profitframe.excel.read.sheet import REMARKS, Position, Sheet
from profitframe.excel.read.values import ValueReader
from profitframe.names import listing, name_key

SCENARIO_COLUMNS = ("Scenario", "Input", "Value")
SHOCK_COLUMNS = ("Input", "Down", "Up")


class _Entry(NamedTuple):
    """Where one change is: the name of its scenario, its input and its value."""

    heading: Position
    label: Position
    value: Position
    how: Position | None = None


def _spec(sheet: Sheet, label: Position, entries: Entries) -> Input:
    spec = entries.spec(sheet.text(*label), sheet.place(*label))
    if spec.name not in entries.product.specs and spec.name not in entries.values:
        raise InputError(f"{sheet.place(*label)}: there is no input {spec.name}. Correct the name.")
    return spec


def _change(sheet: Sheet, spec: Input, cell: Position, reader: ValueReader) -> Change:
    return reader.change(spec, sheet.get(*cell), sheet.place(*cell), sheet.mark)


def read_scenarios(sheet: Sheet, entries: Entries, reader: ValueReader) -> dict[str, Changes]:
    """A list of changes, or a grid with the scenarios either down or across."""
    if is_list := bool(find_columns(sheet, SCENARIO_COLUMNS)):
        with_how = (*SCENARIO_COLUMNS, HOW)
        columns = with_how if find_columns(sheet, with_how) else SCENARIO_COLUMNS
        found = [_Entry(*cells) for cells in listed_rows(sheet, columns)]
    else:
        sheet, found = _either_grid(sheet, entries)
    scenarios: dict[str, dict[str, Change]] = {}
    title = ""
    for entry in found:
        title = sheet.text(*entry.heading) or title
        changes = scenarios.setdefault(title, {})
        with entries.problems.gathering():
            if not title:
                raise InputError(f"{sheet.place(*entry.heading)}: name this scenario.")
            if sheet.text(*entry.value) or (is_list and sheet.text(*entry.label)):
                spec = _spec(sheet, entry.label, entries)
                if spec.name in changes:
                    twice = f"{title} changes {spec.name} twice. Keep one."
                    raise InputError(f"{sheet.place(*entry.value)}: {twice}")
                way = way_of(sheet, entry.how) if entry.how else ""
                if way in ("", "set"):
                    changes[spec.name] = _change(sheet, spec, entry.value, reader)
                else:
                    changes[spec.name] = shift_in(sheet, entry.value, spec, way)
                if not way and (doubt := meant_as_shift(title, spec, changes[spec.name])):
                    entries.diagnostics.append(doubt)
    return dict(scenarios)


def _either_grid(sheet: Sheet, entries: Entries) -> tuple[Sheet, list[_Entry]]:
    """The sheet, turned if need be so that its scenarios run across, and its entries."""
    left = min((min(cells) for cells in sheet.rows.values()), default=0)
    untitled = dropwhile(lambda row: list(sheet.rows[row]) == [left], sheet.rows)
    sheet = replace(sheet, rows={row: sheet.rows[row] for row in untitled} or sheet.rows)

    def inputs_named(view: Sheet) -> int:
        labels = {entry.label for entry in _grid(view, entries)}
        return sum(bool(entries.known(view.text(*label))) for label in labels)

    sheet = max(sheet, sheet.transposed(), key=inputs_named)
    found = _grid(sheet, entries)
    if not found and len(sheet.rows) > 1:
        raise InputError(f"{sheet.name}: head the columns {listing(SCENARIO_COLUMNS, 'and')}.")
    return sheet, found


def _grid(sheet: Sheet, entries: Entries) -> list[_Entry]:
    """Taking the scenarios to run across."""
    first = min((min(cells) for cells in sheet.rows.values() if len(cells) > 1), default=0)
    header = next((row for row, cells in sheet.rows.items() if max(cells) > first), 0)
    labels = {row: sheet.text(row, first) for row in sheet.rows if row > header}
    rows = [r for r, text in labels.items() if entries.known(text) or name_key(text) not in REMARKS]
    columns = sorted({column for row in (header, *rows) for column in sheet.rows.get(row, ())})
    found = []
    for column in columns:
        if column > first and name_key(sheet.text(header, column)) not in REMARKS:
            found += [_Entry((header, column), (row, first), (row, column)) for row in rows]
    return found


def read_shocks(
    sheet: Sheet, entries: Entries, reader: ValueReader
) -> dict[str, tuple[Change, Change]]:
    shocks: dict[str, tuple[Change, Change]] = {}
    for label, *cells in listed_rows(sheet, SHOCK_COLUMNS) if sheet.rows else ():
        with entries.problems.gathering():
            spec = _spec(sheet, label, entries)
            if spec.name in shocks:
                twice = f"{spec.name} is shocked twice. Keep one row."
                raise InputError(f"{sheet.place(*label)}: {twice}")
            down, up = (_change(sheet, spec, cell, reader) for cell in cells)
            shocks[spec.name] = down, up
            if doubt := meant_as_shifts(spec, down, up):
                entries.diagnostics.append(doubt)
    return shocks
