"""The Formulas sheet: a user's own lines, and what they state about lines and inputs."""

from profitframe.diagnostics import Diagnostic, warning
from profitframe.engine.lines import Line
from profitframe.errors import InputError, Problems, at
from profitframe.excel.line_columns import ALWAYS_SHOWN, COLUMNS, line_from
from profitframe.excel.read.sheet import REMARKS, Fault, Sheet
from profitframe.names import closest, listing, name_key

_HEADINGS = {name_key(column): column for column in COLUMNS} | {
    "name": "Line",
    "addsto": "Add to",
    "clock": "Runs by",
    **dict.fromkeys(("openingvalue", "initial", "initialvalue"), "Opening"),
    **dict.fromkeys(("closingvalue", "terminal", "terminalvalue"), "Closing"),
}


def read_formulas(sheet: Sheet, problems: Problems) -> list[Line]:
    return _lines(sheet, COLUMNS, problems)


def read_formulas_of_format_1(
    sheet: Sheet, problems: Problems
) -> tuple[list[Line], list[Diagnostic]]:
    """There a column headed Timing, say, may be only a remark. It is one if it cannot be read."""
    faults = Problems()
    try:
        lines = _lines(sheet, COLUMNS, faults)
        faults.raise_any()
    except InputError as error:
        doubt = warning(
            f"Only the columns {listing(ALWAYS_SHOWN, 'and')} are read. {error.problems[0]}"
        )
        return _lines(sheet, ALWAYS_SHOWN, problems), [doubt]
    return lines, []


def _lines(sheet: Sheet, known: tuple[str, ...], problems: Problems) -> list[Line]:
    if not sheet.rows:
        return []
    header, columns = _header(sheet, known)
    lines: dict[str, Line] = {}
    for row in (row for row in sheet.rows if row > header):
        with problems.gathering():
            cells = {name: _typed(sheet, row, column) for name, column in columns.items()}
            name = cells["Line"] = cells["Line"].rstrip(": ")
            has_formula = any(cells.get(key) for key in ("Formula", "Opening", "Closing"))
            if not (has_formula or name.isidentifier()) or _is_heading(sheet, row, name):
                continue
            place = sheet.place(row, columns["Formula"])
            with at(place):
                if name in lines:
                    raise InputError(f"{name} is defined twice: see {lines[name].place}. Keep one.")
                lines[name] = line_from(cells, place)
    return list(lines.values())


def _is_heading(sheet: Sheet, row: int, name: str) -> bool:
    """A capitalised word by itself, such as Decrements."""
    return len(sheet.rows[row]) == 1 and len(name) > 2 and name.istitle()


def _header(sheet: Sheet, known: tuple[str, ...]) -> tuple[int, dict[str, int]]:
    for row in sheet.rows:
        labels = sheet.labels(row)
        columns: dict[str, int] = {}
        for column, label in labels.items():
            if (heading := _HEADINGS.get(name_key(label))) in known:
                columns.setdefault(heading, column)
        if {"Line", "Formula"} <= columns.keys():
            for column in labels.keys() - columns.values():
                _refuse_unread_column(sheet, row, column, columns, known)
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


def _refuse_unread_column(
    sheet: Sheet, header: int, column: int, found: dict[str, int], known: tuple[str, ...]
) -> None:
    """A column of remarks is harmless, but not a misspelt one, or one that holds numbers."""
    label = sheet.text(header, column)
    if name_key(label) in REMARKS:
        return
    meant = closest(label, set(known) - found.keys())
    if meant or (column > found["Formula"] and sheet.has_numbers(column)):
        heading = meant or "Opening, Closing or Note"
        raise InputError(
            f'{sheet.place(header, column)}: head this column {heading}, not "{label}".'
        )
