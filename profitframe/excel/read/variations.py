"""The sheets that vary inputs: Scenarios and Shocks."""

from dataclasses import replace
from itertools import dropwhile

from profitframe.analysis.changes import Change, Changes
from profitframe.errors import InputError
from profitframe.excel.read.entries import Entries
from profitframe.excel.read.listed import find_columns, listed_rows
from profitframe.excel.read.sheet import REMARKS, Position, Sheet
from profitframe.excel.read.values import ValueReader
from profitframe.names import listing, name_key

SCENARIO_COLUMNS = ("Scenario", "Input", "Value")
SHOCK_COLUMNS = ("Input", "Down", "Up")


def _change(
    sheet: Sheet, label: Position, cell: Position, entries: Entries, reader: ValueReader
) -> tuple[str, Change]:
    spec = entries.spec(sheet.text(*label), sheet.place(*label))
    if spec.name not in entries.product.specs and spec.name not in entries.values:
        raise InputError(f"{sheet.place(*label)}: there is no input {spec.name}. Correct the name.")
    return spec.name, reader.change(spec, sheet.get(*cell), sheet.place(*cell), sheet.mark)


def read_scenarios(sheet: Sheet, entries: Entries, reader: ValueReader) -> dict[str, Changes]:
    """A list of changes, or a grid with the scenarios either down or across."""
    scenarios: dict[str, dict[str, Change]] = {}
    if find_columns(sheet, SCENARIO_COLUMNS):
        triples = list(listed_rows(sheet, SCENARIO_COLUMNS))
    else:
        left = min((min(cells) for cells in sheet.rows.values()), default=0)
        untitled = dropwhile(lambda row: list(row[1]) == [left], sheet.rows.items())
        sheet = replace(sheet, rows=dict(untitled) or sheet.rows)
        sheet, triples = max(
            ((view, _grid(view, entries)) for view in (sheet, sheet.transposed())),
            key=lambda grid: len({t[1] for t in grid[1] if entries.known(grid[0].text(*t[1]))}),
        )
    if not triples and len(sheet.rows) > 1:
        raise InputError(f"{sheet.name}: head the columns {listing(SCENARIO_COLUMNS, 'and')}.")
    title = ""
    for heading, label, cell in triples:
        title = sheet.text(*heading) or title
        changes = scenarios.setdefault(title, {})
        is_listed = label[0] == cell[0] == heading[0] and sheet.get(*label) is not None
        with entries.problems.gathering():
            if not title:
                raise InputError(f"{sheet.place(*heading)}: name this scenario.")
            if is_listed or sheet.get(*cell) is not None:
                name, change = _change(sheet, label, cell, entries, reader)
                if changes.setdefault(name, change) is not change:
                    raise InputError(
                        f"{sheet.place(*cell)}: {title} changes {name} twice. Keep one."
                    )
    return dict(scenarios)


def _grid(sheet: Sheet, entries: Entries) -> list[list[Position]]:
    """Taking the scenarios to run across: where each scenario's name, input and value are."""
    first = min((min(cells) for cells in sheet.rows.values() if len(cells) > 1), default=0)
    header = next((row for row, cells in sheet.rows.items() if max(cells) > first), 0)
    labels = {row: sheet.text(row, first) for row in sheet.rows if row > header}
    rows = [r for r, text in labels.items() if entries.known(text) or name_key(text) not in REMARKS]
    columns = sorted({column for row in (header, *rows) for column in sheet.rows.get(row, ())})
    return [
        [(header, column), (row, first), (row, column)]
        for column in columns
        if column > first and name_key(sheet.text(header, column)) not in REMARKS
        for row in rows
    ]


def read_shocks(
    sheet: Sheet, entries: Entries, reader: ValueReader
) -> dict[str, tuple[Change, Change]]:
    shocks: dict[str, tuple[Change, Change]] = {}
    for label, *cells in listed_rows(sheet, SHOCK_COLUMNS) if sheet.rows else ():
        with entries.problems.gathering():
            (name, down), (_, up) = (_change(sheet, label, cell, entries, reader) for cell in cells)
            if name in shocks:
                raise InputError(f"{sheet.place(*label)}: {name} is shocked twice. Keep one row.")
            shocks[name] = down, up
    return shocks
