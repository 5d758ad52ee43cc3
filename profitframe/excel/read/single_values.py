"""The Assumptions sheet: a name, then its value, wherever on the sheet the list has been put."""

from collections import Counter
from typing import NamedTuple

from profitframe.diagnostics import warning
from profitframe.engine.inputs import Input, Spacing, Text
from profitframe.engine.product import Product
from profitframe.errors import InputError, at
from profitframe.excel.read.by_year import read_rows, time_header
from profitframe.excel.read.entries import Entries
from profitframe.excel.read.listed import find_columns
from profitframe.excel.read.sheet import Fault, Position, Sheet, is_numeric
from profitframe.excel.read.units import refuse_scaled_unit
from profitframe.excel.read.values import ValueReader, text_in
from profitframe.excel.sheet_names import FORMAT_ROW, PRODUCT_ROW
from profitframe.excel.wording import TITLE_ROW
from profitframe.names import closest, listing, name_key
from profitframe.products import PRODUCTS, product_named
from profitframe.version import FORMAT_VERSION

_OWN_ROWS = (name_key(PRODUCT_ROW), name_key(FORMAT_ROW))


class _Layout(NamedTuple):
    names: int
    values: int
    header: int = -1
    """The row of headings, if there is one."""


def values_named(sheet: Sheet, label: str) -> list[Position]:
    """The cells to the right of any that holds `label`."""
    found = []
    for row, column, cell in sheet.cells():
        if isinstance(cell, str) and name_key(cell) == name_key(label):
            found += [(row, later) for later in sheet.rows[row] if later > column]
    return found


def _refuse_later_format(sheet: Sheet) -> None:
    cells = [cell for cell in values_named(sheet, FORMAT_ROW) if is_numeric(sheet.get(*cell))]
    if cells and (version := sheet.number(*cells[0])) not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{sheet.place(*cells[0])}: the file is in format {version:g}, and this release "
            f"reads formats up to {FORMAT_VERSION}. Upgrade profitframe."
        )


def read_product(sheet: Sheet) -> Product:
    _refuse_later_format(sheet)
    found = values_named(sheet, PRODUCT_ROW)
    if not found:
        raise InputError(
            f"{sheet.name}: add a row {PRODUCT_ROW}, with {listing(PRODUCTS)} beside it. "
            "In a command, the assumptions come before any other file."
        )
    keys = {name_key(name) for name in PRODUCTS}
    found = [position for position in found if name_key(sheet.text(*position)) in keys] or found[:1]
    if len({name_key(sheet.text(*position)) for position in found}) > 1:
        raise InputError(f"{sheet.place(*found[-1])}: {PRODUCT_ROW} is given twice. Keep one.")
    with at(sheet.place(*found[0])):
        return product_named(sheet.text(*found[0]))


def read_single_values(sheet: Sheet, entries: Entries, reader: ValueReader) -> None:
    """A table by year can follow the list, so that one CSV file can hold everything."""
    by_year = (row for row in sheet.rows if len(time_header(sheet, row, entries) or ()) > 1)
    end = next(by_year, max(sheet.rows) + 1)
    rows = [row for row in sheet.rows if row < end]
    layout = _layout(sheet, rows, entries)
    for row in rows:
        with entries.problems.gathering():
            if row != layout.header and name_key(sheet.text(row, layout.names)) not in _OWN_ROWS:
                _read_row(sheet, row, layout, entries, reader)
                _refuse_second_list(sheet, row, layout.names, entries)
    if end in sheet.rows:
        read_rows(sheet, {row: end for row in sheet.rows if row > end}, Spacing.BY_YEAR, entries)


def _layout(sheet: Sheet, rows: list[int], entries: Entries) -> _Layout:
    rows_naming: dict[int, list[int]] = {}  # by column, the rows in which it names an input
    for row in rows:
        for column, label in sheet.labels(row).items():
            if name_key(label) in _OWN_ROWS or entries.known(label):
                rows_naming.setdefault(column, []).append(row)

    # The headings come first, since the labels beside the values name inputs too.
    if headed := find_columns(sheet, ("Name", "Value")):
        header, (names, values) = headed
        if header in rows and names < values and names in rows_naming:
            return _Layout(names, values, header)

    names = max(rows_naming, key=lambda column: len(rows_naming[column]), default=0)
    listed = rows_naming.get(names, [])
    for row in rows:
        for column, label in sheet.labels(row).items():
            if name_key(label) in ("value", "values") and column > names and row not in listed:
                return _Layout(names, column, row)

    first_figures: Counter[int] = Counter()
    for row in listed:
        figures = [c for c, cell in sheet.rows[row].items() if c > names and is_numeric(cell)]
        first_figures.update(figures[:1])
    return _Layout(names, max(first_figures, key=first_figures.__getitem__, default=names + 1))


def _read_row(
    sheet: Sheet, row: int, layout: _Layout, entries: Entries, reader: ValueReader
) -> None:
    names, values, header = layout
    label, cell, place = sheet.text(row, names), sheet.get(row, values), sheet.place(row, values)
    is_title = name_key(label) == name_key(TITLE_ROW) and not entries.known(label)
    if is_title or (row < header and cell is None):
        return
    if not entries.known(label) and not _is_meant_as_input(sheet, row, layout, entries):
        if label and cell is not None and row > header and header >= 0:
            passed_over = f'"{label}" is no input, and is passed over.'
            entries.diagnostics.append(warning(passed_over, sheet.place(row, names)))
        return
    is_empty_text = text_in(sheet, row, values) == ""
    if not label:
        raise InputError(f"{place}: this value has no name. Name the input, or remove it.")
    spec = entries.spec(label, sheet.place(row, names))
    if cell is None and not is_empty_text and _is_left_to_default(sheet, row, header, spec):
        return
    try:
        refuse_scaled_unit(sheet, row, spec.name in entries.product.specs and not spec.shapes)
        beside = sheet.get(row, values + 1)
        has_heading = name_key(sheet.text(header, values + 1)) not in ("", "unit", "units")
        if is_numeric(beside) and beside != "-" and not has_heading:
            raise InputError(
                f"{sheet.place(row, values + 1)}: {spec.name} has a second number beside it. "
                "Keep one, or move values that vary to the By year sheet."
            )
        if is_empty_text and spec.may_be_text:
            entries.add(spec.name, Text("", place))
        else:
            entries.add(spec.name, reader.value(spec, cell, place, sheet.mark))
    finally:
        entries.unreadable(spec.name, place)


def _is_left_to_default(sheet: Sheet, row: int, header: int, spec: Input) -> bool:
    """A template lists the optional inputs, each with a blank value and what stands in for it."""
    headings = {name_key(text): column for column, text in sheet.labels(header).items()}
    column = headings.get("default", -1)
    shown = sheet.get(row, column)
    if is_numeric(shown):
        is_typed_over = sheet.number(row, column) != spec.default
    else:
        is_typed_over = shown in spec.choices and shown != spec.default
    if is_typed_over:
        raise InputError(
            f"{sheet.place(row, column)}: this is not the default of {spec.name}. "
            "Type it under Value."
        )
    return shown is not None


def _is_meant_as_input(sheet: Sheet, row: int, layout: _Layout, entries: Entries) -> bool:
    """Whether an unknown name is a slip, as opposed to a title, a heading or a remark."""
    names, values, header = layout
    cell, specs = sheet.get(row, values), entries.product.specs
    if cell is None:
        return False
    if closest(sheet.text(row, names), specs, cutoff=0.8):
        return True
    if row < header or (isinstance(cell, Fault) and cell.shown.startswith("the date")):
        return False
    choices = {name_key(str(choice)) for spec in specs.values() for choice in spec.choices}
    return is_numeric(cell) or isinstance(cell, Fault) or name_key(str(cell)) in choices


def _refuse_second_list(sheet: Sheet, row: int, names: int, entries: Entries) -> None:
    for column, label in sheet.labels(row).items():
        spec = entries.known(label) if column != names and len(label) > 2 else None
        if (
            spec
            and is_numeric(sheet.get(row, column + 1))
            and spec != entries.known(sheet.text(row, names))
        ):
            raise InputError(
                f"{sheet.place(row, column)}: move {spec.name} into the list with the others."
            )
