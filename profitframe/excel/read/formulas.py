"""The Formulas sheet: a user's own lines."""

from profitframe.engine.lines import Kind, Line
from profitframe.errors import InputError, Problems
from profitframe.excel.read.sheet import REMARKS, Fault, Sheet
from profitframe.names import closest, listing, name_key

COLUMNS = ("Line", "Formula", "Label", "Opening", "Closing", "Kind")
_HEADINGS = {name_key(column): column for column in COLUMNS} | {
    "name": "Line",
    **dict.fromkeys(("openingvalue", "initial", "initialvalue"), "Opening"),
    **dict.fromkeys(("closingvalue", "terminal", "terminalvalue"), "Closing"),
}
KINDS = {kind.name.lower().replace("_", " "): kind for kind in Kind}


def read_formulas(sheet: Sheet, problems: Problems) -> list[Line]:
    if not sheet.rows:
        return []
    header, columns = _header(sheet)
    lines: dict[str, Line] = {}
    for row in (row for row in sheet.rows if row > header):
        with problems.gathering():
            cells = {name: _typed(sheet, row, column) for name, column in columns.items()}
            name, place = cells["Line"].rstrip(": "), sheet.place(row, columns["Formula"])
            opening, closing = cells.get("Opening", ""), cells.get("Closing", "")
            if not (cells["Formula"] or opening or closing or name.isidentifier()) or _is_heading(
                sheet, row, name
            ):
                continue
            if name in lines:
                raise InputError(
                    f"{place}: {name} is defined twice: see {lines[name].place}. Keep one."
                )
            kind = kind_named(cells.get("Kind", ""), place)
            label = cells.get("Label", "")
            lines[name] = Line(name, cells["Formula"], label, kind, opening, closing, place=place)
    return list(lines.values())


def _is_heading(sheet: Sheet, row: int, name: str) -> bool:
    """A capitalised word by itself, such as Decrements."""
    return len(sheet.rows[row]) == 1 and len(name) > 2 and name.istitle()


def kind_named(typed: str, place: str) -> Kind | None:
    for name, kind in KINDS.items():
        if name_key(name) == name_key(typed):
            return kind
    if typed:
        raise InputError(f'{place}: the kind cannot be "{typed}". Type {listing(KINDS)}.')
    return None


def _header(sheet: Sheet) -> tuple[int, dict[str, int]]:
    for row in sheet.rows:
        labels = sheet.labels(row)
        keys = {column: name_key(label) for column, label in labels.items()}
        columns = {_HEADINGS[key]: c for c, key in reversed(keys.items()) if key in _HEADINGS}
        if {"Line", "Formula"} <= columns.keys():
            for column in labels.keys() - columns.values():
                _refuse_unread_column(sheet, row, column, columns)
            return row, columns
    raise InputError(f"{sheet.name}: head the columns {listing(COLUMNS[:5], 'and')}.")


def _typed(sheet: Sheet, row: int, column: int) -> str:
    """What was typed, even where Excel took a leading = as a formula of its own."""
    cell = sheet.get(row, column)
    if (row, column) in sheet.formulas and not isinstance(cell, str):
        return sheet.formulas[row, column].removeprefix("=")
    if isinstance(cell, Fault):
        raise InputError(
            f"{sheet.place(row, column)}: it holds {cell.shown}. Type the formula with no =."
        )
    return sheet.text(row, column)


def _refuse_unread_column(sheet: Sheet, header: int, column: int, known: dict[str, int]) -> None:
    """A column of remarks is harmless, but not a misspelt one, or one that holds numbers."""
    label = sheet.text(header, column)
    meant = closest(label, set(COLUMNS) - known.keys())
    could_be_a_value = column > known["Formula"] and name_key(label) not in REMARKS
    if meant or (could_be_a_value and sheet.has_numbers(column)):
        heading = meant or "Opening, Closing or Note"
        raise InputError(
            f'{sheet.place(header, column)}: head this column {heading}, not "{label}".'
        )
