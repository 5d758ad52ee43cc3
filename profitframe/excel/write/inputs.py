"""The input sheets. A template is just these, and every other workbook carries them too."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from profitframe.analysis.changes import Change, describe
from profitframe.contents import Contents
from profitframe.engine.inputs import Input, Numbers, Spacing, Text, Value
from profitframe.engine.lookup import LookupTable
from profitframe.excel import sheet_names as names
from profitframe.excel.write.by_time import ByTime
from profitframe.excel.write.input_cells import Block, Listing
from profitframe.excel.write.lists import write_formulas, write_variations
from profitframe.excel.write.lookups import LookupSheet
from profitframe.excel.write.origins import write_origins
from profitframe.excel.write.page import FIXED, TOP, Book, Page
from profitframe.excel.write.single_values import VALUE_COLUMN, SingleValues


class _Named(NamedTuple):
    """An input's cells, by their defined name."""

    name: str
    cells: int = 1
    periods_each: int = 1


class InputSheets:
    """Without defaults they are a template, which shows every optional input and list."""

    def __init__(
        self, book: Book, contents: Contents, folder: Path, with_defaults: bool = True
    ) -> None:
        self.book, self.contents, self.folder = book, contents, folder
        self.case = contents.case
        self.blocks: list[Block] = []
        self.lookups: dict[LookupTable, LookupSheet] = {}
        self.lists: list[Listing] = []
        self._named: dict[str, _Named] = {}
        self._is_template = not with_defaults
        values = self.case.values if with_defaults else self.case.given
        order = [*self.case.product.specs, *values]
        self.values = {name: values[name] for name in order if name in values}

        main = book.page(names.ASSUMPTIONS)
        self._write_by_time(names.BY_YEAR, Spacing.BY_YEAR)
        self._write_by_time(names.BY_PERIOD, Spacing.BY_PERIOD)
        self._write_tables()
        if block := write_formulas(book, contents, self._is_template):
            self._add_list(block)
        write_variations(book, contents, self._typed, self._is_template)
        self._write_single_values(main)
        write_origins(book, contents.origins)

    def cell(self, name: str, period: int) -> str:
        """How a formula refers to an input in a period."""
        named = self._named[name]
        if named.cells == 1:
            return named.name
        return f"INDEX({named.name},{min((period - 1) // named.periods_each + 1, named.cells)})"

    def _add_list(self, block: Block) -> None:
        self.blocks.append(block)
        filled = sum(row[0] != "" for row in block.values)
        self.lists.append(Listing(block.page, block.left, block.top + len(block.values), filled))

    def _write_by_time(self, title: str, spacing: Spacing) -> None:
        values = {
            name: value
            for name, value in self.values.items()
            if isinstance(value, Numbers) and value.spacing is spacing
        }
        if not values and not (self._is_template and spacing is Spacing.BY_YEAR):
            return
        caption = f"Inputs that vary. A + after the last {spacing.value} carries its values on."
        sheet = ByTime(self.book.page(title, caption=caption), self.contents, spacing, values)
        self._add_list(sheet.write())
        for name, series in sheet.series.items():
            defined = self.book.define(name, sheet.page.block(*series))
            self._named[name] = _Named(defined, sheet.length, self.case.column(values[name]).repeat)

    def _write_tables(self) -> None:
        for name, table in self._tables():
            if table not in self.lookups:
                sheet = LookupSheet(self.book, names.TABLE_SHEETS.get(name, name), table)
                self.lookups[table] = sheet
                sheet.page.fit_for_print(TOP + 1 + len(sheet.rows), 14, 12 * len(sheet.rows[0]))
                self.blocks.append(Block(sheet.page, TOP + 1, 0, sheet.rows))

    def _tables(self) -> Iterator[tuple[str, LookupTable]]:
        for name, value in self.values.items():
            if isinstance(value, LookupTable):
                yield name, value
        changes: list[Change] = []
        for scenario in self.contents.scenarios.values():
            changes += scenario.values()
        for pair in self.contents.shocks.values():
            changes += pair
        for change in changes:
            if isinstance(change, LookupTable):
                yield "Other table", change  # named Mortality, it would be the workbook's own

    def _write_single_values(self, page: Page) -> None:
        sheet = SingleValues(page, self.contents, self._typed, self._is_template)
        sheet.write({name: value for name, value in self.values.items() if _is_single(value)})
        self.blocks += sheet.blocks
        self.lists.append(sheet.listing)
        for name, row in sheet.rows.items():
            if not isinstance(self.values[name], LookupTable):
                cell = page.cell(row, VALUE_COLUMN, fixed=FIXED)
                self._named[name] = _Named(self.book.define(name, cell))

    def _typed(self, spec: Input, change: Change) -> object:
        if isinstance(change, LookupTable):
            return self.lookups[change].page.name
        if isinstance(change, Text) and spec.setting and Path(change.text).is_absolute():
            with suppress(ValueError):  # on Windows, another drive has no relative path
                return Path(os.path.relpath(change.text, self.folder)).as_posix()
        return describe(spec, change)


def _is_single(value: Value) -> bool:
    return not isinstance(value, Numbers) or value.spacing is Spacing.SINGLE
