"""Inputs that vary in time, with the years across or down."""

from dataclasses import replace
from itertools import pairwise

from profitframe.engine.inputs import Input, Numbers, Spacing
from profitframe.errors import InputError, Problems
from profitframe.excel.read.entries import Entries
from profitframe.excel.read.sheet import Fault, Sheet, is_numeric
from profitframe.excel.read.times import Time, as_time, names_time
from profitframe.excel.read.units import refuse_scaled_unit
from profitframe.excel.read.values import text_in
from profitframe.names import name_key

Header = dict[int, Time]

_CORNERS = ("name", "input", "inputs", "item", "assumption", "assumptions", "parameter", "variable")


def time_header(sheet: Sheet, row: int, entries: Entries) -> Header | None:
    """The row's times by column, if it is a row of time headings."""
    cells = sheet.rows[row]
    times = {column: time for column, cell in cells.items() if (time := as_time(cell))}
    if not times or any(is_numeric(cell) and c not in times for c, cell in cells.items()):
        return None
    labels = [text for column, text in sheet.labels(row).items() if column < min(times)]
    numbers = [time.number for time in times.values()]
    if entries.first_known(labels) and not _is_corner(sheet, row, labels, numbers):
        return None
    is_labelled = any(names_time(text) or name_key(text) in _CORNERS for text in labels)
    counts_up = numbers[:2] == [1, 2] or (numbers == [1] and not labels)
    return times if is_labelled or counts_up or times[min(times)].word else None


def _is_corner(sheet: Sheet, row: int, labels: list[str], numbers: list[int]) -> bool:
    """Whether "Year" heads the sheet, though one of the user's formulas mentions a `year` too."""
    if numbers != list(range(1, len(numbers) + 1)) or not any(map(names_time, labels)):
        return False
    above = (cells for earlier, cells in sheet.rows.items() if earlier < row)
    return not any(is_numeric(cell) for cells in above for cell in cells.values())


def read_by_time(sheet: Sheet, spacing: Spacing, entries: Entries) -> None:
    layouts = [(view, _rows(view, entries)) for view in (sheet, sheet.transposed())]
    view, rows = max(layouts, key=lambda layout: _plausibility(layout[0], layout[1], entries))
    if not rows and any(is_numeric(cell) and not as_time(cell) for _, _, cell in sheet.cells()):
        unit = spacing.value
        entries.problems.add(
            sheet.name, f"no {unit}s were found. Head the figures with {unit}s 1, 2, 3 and so on."
        )
    read_rows(view, rows, spacing, entries)


def _rows(sheet: Sheet, entries: Entries) -> dict[int, int]:
    """Each row below a header, with the row of that header."""
    rows, header = {}, None
    for row in sheet.rows:
        labels = sheet.labels(row).values()
        is_header = time_header(sheet, row, entries)
        if is_header and (header is None or not labels or any(map(names_time, labels))):
            header = row
        elif header is not None:
            rows[row] = header
    return rows


def _plausibility(sheet: Sheet, rows: dict[int, int], entries: Entries) -> tuple[int, int]:
    known = labelled = 0
    for row, above in rows.items():
        labels = sheet.labels(row)
        is_known = bool(entries.first_known(labels.values()))
        if labels and any(map(is_numeric, sheet.rows[row].values())):
            known, labelled = known + is_known, labelled + 1
        elif is_known and _is_row_of_texts(sheet, labels, above):
            known += 1
    return known, labelled


def _is_row_of_texts(sheet: Sheet, labels: dict[int, str], above: int) -> bool:
    """A name, and then texts under the times."""
    name_is_timed, *are_timed = (bool(as_time(sheet.get(above, column))) for column in labels)
    return any(are_timed) and not name_is_timed


def read_rows(sheet: Sheet, rows: dict[int, int], spacing: Spacing, entries: Entries) -> None:
    headers = {row: time_header(sheet, row, entries) or {} for row in set(rows.values())}
    faulty = set()
    for row, header in headers.items():
        before = len(entries.problems)
        _check_header(sheet, row, header, spacing.value, entries.problems)
        faulty |= {row} if len(entries.problems) > before else set()
    for row, above in rows.items():
        header = headers[above]
        labels = {c: text for c, text in sheet.labels(row).items() if c < min(header)}
        figures = [sheet.get(row, column) for column in header]
        label = entries.first_known(labels.values())
        if not label and not any(is_numeric(cell) or isinstance(cell, Fault) for cell in figures):
            continue  # a heading or a note
        place = sheet.place(row, min(labels or header))
        with entries.problems.gathering():
            if not labels:
                raise InputError(
                    f"{place}: these figures have no name. Name the input, or remove them."
                )
            spec = entries.spec(label or next(iter(labels.values())), place)
            name = spec.name
            try:
                if above not in faulty:
                    refuse_scaled_unit(sheet, row, name in entries.product.specs)
                    entries.add(name, _numbers(sheet, row, above, header, spacing, spec))
            finally:
                entries.unreadable(name, place)


def _check_header(sheet: Sheet, row: int, header: Header, unit: str, problems: Problems) -> None:
    if (start := header[min(header)].number) != 1:
        problems.add(
            sheet.place(row, min(header)),
            f"the {unit}s start at {start}. Count them from 1, the first {unit} of the policy.",
        )
    for (before, earlier), (column, time) in pairwise(header.items()):
        place = sheet.place(row, column)
        between = sheet.text(row, before + 1) if column > before + 1 else ""
        if between and time.number != earlier.number + 1:
            problems.add(
                sheet.place(row, before + 1),
                f'"{between}" is not a {unit}. Give each its own heading.',
            )
        elif earlier.carries_on:
            problems.add(place, f"{unit}s follow {earlier.number}+. Only the last can have a +.")
        elif time.number != earlier.number + 1:
            problems.add(
                place,
                f"{unit} {time.number} follows {unit} {earlier.number}. "
                f"Give every {unit} once, in order: {earlier.number + 1} is next.",
            )


def _numbers(
    sheet: Sheet, row: int, above: int, header: Header, spacing: Spacing, spec: Input
) -> Numbers:
    columns, problems = list(header), Problems()
    for column, cell in sheet.rows[row].items():
        if column > columns[0] and is_numeric(cell) and sheet.get(above, column) is None:
            problems.add(
                sheet.place(row, column), f"this figure has no {spacing.value} above it. Add one."
            )
    carries_on = header[columns[-1]].carries_on
    # A row can stop early. It is then too short, unless the term stops too.
    while len(columns) > 1 and not carries_on and _is_blank(sheet, row, columns[-1]):
        columns.pop()
    cells: list[float | str] = []
    for column in columns:
        with problems.gathering():
            text = text_in(sheet, row, column) if spec.may_be_text else None
            cells.append(sheet.number(row, column) if text is None else text)
    problems.raise_any()
    places = tuple(sheet.place(row, column) for column in columns)
    return replace(Numbers.of(cells, spacing), carries_on=carries_on, places=places)


def _is_blank(sheet: Sheet, row: int, column: int) -> bool:
    return sheet.spanning(row, column) is None and text_in(sheet, row, column) is None
