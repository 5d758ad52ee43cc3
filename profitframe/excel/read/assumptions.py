"""An assumptions workbook, read whole, with all its faults reported together."""

from collections.abc import Callable
from dataclasses import replace
from itertools import dropwhile, islice
from pathlib import Path

from profitframe.analysis.changes import Change, flattened, resolved
from profitframe.contents import Contents
from profitframe.contents.origins import Origins
from profitframe.diagnostics import warning
from profitframe.engine.case import Case
from profitframe.engine.inputs import TABLE, Input, Spacing
from profitframe.engine.lookup import LookupTable
from profitframe.engine.product import Product
from profitframe.engine.validation import changed, checked
from profitframe.errors import InputError, Problems, at
from profitframe.excel import sheet_names as names
from profitframe.excel.read.annotations import read_annotations
from profitframe.excel.read.book import Book, open_book
from profitframe.excel.read.by_year import read_by_time
from profitframe.excel.read.entries import Entries
from profitframe.excel.read.formulas import read_formulas, read_formulas_of_format_1
from profitframe.excel.read.mapping import read_mapping
from profitframe.excel.read.origins import read_origins
from profitframe.excel.read.own_names import product_of
from profitframe.excel.read.sheet import Sheet, is_numeric
from profitframe.excel.read.single_values import read_product, read_single_values, values_named
from profitframe.excel.read.values import ValueReader
from profitframe.excel.read.variations import read_scenarios, read_shocks
from profitframe.names import as_identifier, closest, name_key
from profitframe.products import migration
from profitframe.products.released import record_of

_GLANCE = 2000  # cells
_OPTIONAL = (names.BY_YEAR, names.BY_PERIOD, names.FORMULAS, names.SCENARIOS, names.SHOCKS)


def read_assumptions(path: Path, complete: Callable[[Entries], None] | None = None) -> Contents:
    """`complete` can add to what was read, or change it, before it is validated."""
    book = open_book(path)
    main = _main_sheet(book)
    product, problems = read_product(main), Problems()
    is_format_1 = _states_format_1(main)
    entries = _own_lines(book, product, problems, is_format_1)
    product = product_of(book, main, product, entries.own_lines)
    entries = replace(entries, product=product)
    reader = ValueReader(path.parent, book)

    read_single_values(main, entries, reader)
    for title, spacing in ((names.BY_YEAR, Spacing.BY_YEAR), (names.BY_PERIOD, Spacing.BY_PERIOD)):
        if sheet := book.find(title):
            read_by_time(sheet, spacing, entries)
    _read_table_sheets(book, entries, reader)
    _notice_near_misses(book, entries)
    if not book.find(names.BY_YEAR) and names.SUMMARY not in book.names:
        _notice_inputs_elsewhere(book, main, entries)
    if is_format_1:
        listed = _listed_as_defaults(main)
        entries.values = migration.without_former_defaults(product, entries.values, listed)
    if complete:
        complete(entries)
    scenarios, shocks, aliases, origins = {}, {}, [], Origins()
    with problems.gathering():
        if sheet := book.find(names.SCENARIOS):
            scenarios = read_scenarios(sheet, entries, reader)
        if sheet := book.find(names.SHOCKS):
            shocks = read_shocks(sheet, entries, reader)
        if sheet := book.find(names.MAPPING):
            aliases = read_mapping(sheet)
        if sheet := book.find(names.SOURCE):
            origins = read_origins(sheet, problems)

    case = checked(product, record_of(product) | entries.values, entries.own_lines, problems)
    for title, changes in scenarios.items():
        with problems.gathering(f"Scenario {title}"):
            values = resolved(case, changes)
            # A setting can choose another reading of a table, which a result must then carry.
            for name, value in changed(case, values).given.items():
                if isinstance(value, LookupTable) and value is not case.given.get(name):
                    scenarios[title] = {**scenarios[title], name: value}
            entries.diagnostics += flattened(case, values)
    for name, (down, up) in shocks.items():
        with problems.gathering():
            shocks[name] = _as_chosen(case, name, down), _as_chosen(case, name, up)
    problems.raise_any()
    case = replace(case, diagnostics=(*case.diagnostics, *entries.diagnostics))
    return Contents(
        migration.with_former_checks(case) if is_format_1 else case,
        scenarios,
        shocks,
        tuple(aliases),
        sources=(path.absolute(), *reader.opened),
        annotations=read_annotations(book, main, entries),
        origins=origins,
        file=path,
    )


def _as_chosen(case: Case, name: str, change: Change) -> Change:
    """A table as the case's settings read it."""
    return changed(case, {name: change}).given[name] if isinstance(change, LookupTable) else change


def _own_lines(book: Book, product: Product, problems: Problems, is_format_1: bool) -> Entries:
    if not (sheet := book.find(names.FORMULAS)):
        return Entries(product, [], problems)
    if is_format_1:
        lines, diagnostics = read_formulas_of_format_1(sheet, problems)
        return Entries(product, lines, problems, diagnostics=diagnostics)
    return Entries(product, read_formulas(sheet, problems), problems)


def _states_format_1(main: Sheet) -> bool:
    cells = (cell for cell in values_named(main, names.FORMAT_ROW) if is_numeric(main.get(*cell)))
    return any(main.number(*cell) == 1 for cell in islice(cells, 1))


def _listed_as_defaults(main: Sheet) -> set[str]:
    """The names that a result workbook of format 1 lists last, under a heading that says so."""
    labels = [main.text(row, min(cells)) for row, cells in main.rows.items()]
    return set(dropwhile(lambda label: label != "Defaults that were used", labels))


def _main_sheet(book: Book) -> Sheet:
    if sheet := book.find(names.ASSUMPTIONS):
        return sheet
    sheets = [book.sheet(name) for name in book.names]
    named = [sheet for sheet in sheets if values_named(sheet, names.PRODUCT_ROW)]
    if len(named) == 1 or len(sheets) == 1:
        return (named or sheets)[0]
    with at(str(book.path)):
        raise InputError(
            f"there is no sheet {names.ASSUMPTIONS} among {', '.join(book.names)}. "
            "Rename one, or start from a template: profitframe new spva"
        )


def _read_table_sheets(book: Book, entries: Entries, reader: ValueReader) -> None:
    """A table that the Assumptions sheet does not mention is the sheet of its own name."""
    specs = entries.product.specs
    titles = {name: title for name, title in names.TABLE_SHEETS.items() if name in specs}
    claimed = {name_key(getattr(value, "origin", "")) for value in entries.values.values()}
    for name, title in ({table: table for table in entries.tables} | titles).items():
        is_claimed = name in titles and name_key(title) in claimed | {
            *map(name_key, entries.tables)
        }
        if name in entries.values or is_claimed or book.is_text:
            continue
        if (sheet := book.find(title)) and sheet.rows:
            with entries.problems.gathering():
                entries.add(name, reader.value(Input(name, name, TABLE), title, ""))
            entries.unreadable(name, title)


def _notice_near_misses(book: Book, entries: Entries) -> None:
    """A misnamed sheet would be passed over, and its inputs left at their defaults."""
    exact = {name_key(title).removesuffix("s") for title in _OPTIONAL}
    for title in book.names:
        similar = [
            name for name in _OPTIONAL if abs(len(name_key(name)) - len(name_key(title))) < 3
        ]
        meant = closest(title, similar, cutoff=0.8)
        if meant and name_key(title).removesuffix("s") not in exact and not book.is_text:
            if any(name_key(other) == name_key(meant) for other in book.names):
                passed_over = f'The sheet "{title}" is passed over. Only {meant} is read.'
                entries.diagnostics.append(warning(passed_over))
            else:
                entries.problems.add(
                    title, f"rename this sheet {meant}, or to something unlike that."
                )


def _notice_inputs_elsewhere(book: Book, main: Sheet, entries: Entries) -> None:
    """With no By year sheet, it may be there under another name."""
    read = {
        name_key(title)
        for title in (main.name, names.SOURCE, *_OPTIONAL, *names.TABLE_SHEETS.values())
    }
    for title in (title for title in book.names if name_key(title) not in read):
        for _, _, cell in islice(book.sheet(title).cells(), _GLANCE):
            spec = entries.product.specs.get(as_identifier(str(cell)))
            if spec and spec.name not in entries.values:
                passed_over = f'The sheet "{title}" names {spec.name}, but is passed over.'
                remedy = f"To use it, rename it {names.BY_YEAR}."
                entries.diagnostics.append(warning(passed_over, remedy=remedy))
                break
