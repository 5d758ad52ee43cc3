"""The input sheets. A template is just these, and every other workbook carries them too."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from profitframe.analysis.changes import Change, describe
from profitframe.engine.inputs import Input, Numbers, Spacing, Text, Value
from profitframe.engine.lookup import LookupTable
from profitframe.excel import contents as names
from profitframe.excel import line_columns
from profitframe.excel.contents import Contents
from profitframe.excel.read import mapping, variations
from profitframe.excel.write import styles
from profitframe.excel.write.lookups import LookupSheet
from profitframe.excel.write.page import TOP, Book, Column, Page
from profitframe.excel.write.styles import Style
from profitframe.version import FORMAT_VERSION

NEEDS_A_RUN = "Needs a new run"
_LONGEST_ACROSS = 120


class Block(NamedTuple):
    """Input cells, kept so that the workbook can tell when they have been edited."""

    page: Page
    top: int
    left: int
    values: list[list[object]]
    needs_run: bool = False


@dataclass
class InputSheets:
    book: Book
    contents: Contents
    folder: Path
    with_defaults: bool = True
    blocks: list[Block] = field(default_factory=list)
    lookups: dict[LookupTable, LookupSheet] = field(default_factory=dict)
    _cells: dict[str, tuple[Page, list[tuple[int, int]], int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        case = self.case = self.contents.case
        values = case.values if self.with_defaults else case.given
        order = [*case.product.specs, *values]
        self.values = {name: values[name] for name in order if name in values}
        main = self.book.page(names.ASSUMPTIONS, caption=case.product.title)
        self._write_by_time(names.BY_YEAR, Spacing.BY_YEAR)
        self._write_by_time(names.BY_PERIOD, Spacing.BY_PERIOD)
        self._write_formulas()
        for name, table in self._tables():
            if table not in self.lookups:
                sheet = LookupSheet(self.book, names.TABLE_SHEETS.get(name, name), table)
                self.lookups[table] = sheet
                self.blocks.append(Block(sheet.page, TOP + 1, 0, sheet.rows))
        self._write_variations()
        self._write_single_values(main)

    def cell(self, name: str, period: int) -> str:
        page, cells, repeat = self._cells[name]
        return page.cell(*cells[min((period - 1) // repeat, len(cells) - 1)], fixed=(True, True))

    def _tables(self) -> Iterator[tuple[str, LookupTable]]:
        changes = [change for each in self.contents.scenarios.values() for change in each.items()]
        shocks = [(name, change) for name, pair in self.contents.shocks.items() for change in pair]
        for name, value in self.values.items():
            if isinstance(value, LookupTable):
                yield name, value
        # Not named Mortality, which would make it the workbook's own table.
        yield from (
            ("Other table", v) for _, v in (*changes, *shocks) if isinstance(v, LookupTable)
        )

    def _spacing(self, value: Value) -> Spacing:
        return value.spacing if isinstance(value, Numbers) else Spacing.SINGLE

    def _write_single_values(self, page: Page) -> None:
        columns = [Column("Name", 28), Column("Value", 15, styles.BESIDE_FIGURES)]
        columns += [
            Column("Unit", 11, styles.QUIET | styles.INDENTED),
            Column("Note", 86, styles.QUIET),
        ]
        own_rows = [
            (
                names.PRODUCT_ROW,
                self.case.product.name,
                None,
                "Blue cells are inputs. Shaded ones take effect at the next run.",
            ),
            (
                names.FORMAT_ROW,
                FORMAT_VERSION,
                None,
                "Lets later releases read this workbook. Leave it as it is.",
            ),
        ]
        row = page.table(TOP, columns, own_rows)
        single = [
            name for name, value in self.values.items() if self._spacing(value) is Spacing.SINGLE
        ]
        given = [name for name in single if name in self.case.given]
        groups = {
            "Single values, which hold in every year": [
                n for n in given if not self.case.spec(n).setting
            ],
            "Settings for simulation and analysis": [n for n in given if self.case.spec(n).setting],
            "Defaults that were used": [name for name in single if name not in given],
        }
        for heading, group in groups.items():
            if group:
                page.band(row, heading, len(columns))
                for position, name in enumerate(group, row + 1):
                    self._write_single_value(page, position, self.case.spec(name))
                row += len(group) + 1
        page.freeze(TOP + 1, 0)
        page.sheet.fit_to_pages(1, int(row < 60))

    def _write_single_value(self, page: Page, row: int, spec: Input) -> None:
        value = self.values[spec.name]
        needs_run = spec.shapes or isinstance(value, LookupTable)
        shown = value.first if isinstance(value, Numbers) else self._typed(spec, value)
        style = _style(spec, value) | (styles.SHAPE_INPUT if needs_run else styles.INPUT)
        page.put(row, 0, spec.name)
        page.put(row, 1, shown, style)
        page.put(row, 2, spec.unit.label, styles.QUIET | styles.INDENTED)
        page.put(row, 3, _note(spec, needs_run), styles.QUIET)
        _validate(page, spec, (row, 1), (row, 1))
        self._cells[spec.name] = page, [(row, 1)], 1
        if not spec.setting:
            self.blocks.append(Block(page, row, 1, [[shown]], needs_run))

    def _typed(self, spec: Input, change: Change) -> object:
        if isinstance(change, LookupTable):
            return self.lookups[change].page.name
        if spec.name == "scenario_file" and isinstance(change, Text):
            with suppress(ValueError):  # on Windows, another drive has no relative path
                return Path(os.path.relpath(change.text, self.folder)).as_posix()
        return describe(spec, change)

    def _write_by_time(self, title: str, spacing: Spacing) -> None:
        rows = {
            n: v for n, v in self.values.items() if isinstance(v, Numbers) and v.spacing is spacing
        }
        if not rows:
            return
        # The last heading can say that values carry on only if all of them do.
        limits = [len(value.values) for value in rows.values() if not value.carries_on]
        length = min(limits) if limits else max(len(value.values) for value in rows.values())
        down = length > _LONGEST_ACROSS or spacing is Spacing.BY_PERIOD
        caption = f"Inputs that vary. A + after the last {spacing.value} carries its values on."
        page = self.book.page(title, caption=caption)

        def at(slot: int, step: int) -> tuple[int, int]:
            return (TOP + step, slot) if down else (TOP + slot, step)

        times: list[object] = [*range(1, length), length if limits else f"{length}+"]
        page.put(TOP, 0, spacing.value.title(), styles.HEADER)
        for step, time in enumerate(times, 1):
            page.put(
                *at(0, step), time, (styles.BOLD if down else styles.HEADER) | styles.BESIDE_FIGURES
            )
        grid = []
        for slot, (name, value) in enumerate(rows.items(), 1):
            spec, style = self.case.spec(name), _style(self.case.spec(name), value) | styles.INPUT
            figures = value.values[np.minimum(np.arange(length), len(value.values) - 1), 0].tolist()
            cells = [at(slot, step) for step in range(1, length + 1)]
            page.put(*at(slot, 0), name, styles.HEADER | styles.RIGHT if down else styles.PLAIN)
            for cell, figure in zip(cells, figures, strict=True):
                page.put(*cell, figure, style)
            if not down:
                notes = [spec.unit.label, _note(spec)]
                page.put_row(TOP + slot, notes, styles.QUIET | styles.INDENTED, left=length + 1)
            if spacing is Spacing.BY_YEAR:
                _validate(page, spec, cells[0], cells[-1])
            self._cells[name] = page, cells, self.case.column(value).repeat
            grid.append(figures)
        if down:
            page.widths(10, *[22] * len(rows))
        else:
            page.put_row(TOP, ["Unit", "Note"], styles.HEADER | styles.INDENTED, left=length + 1)
            page.widths(24, *[11] * length, 11, 52)
            page.sheet.fit_to_pages(-(-length // 14), 0)
        page.freeze(TOP + 1, 1)
        self.blocks.append(Block(page, TOP + 1, 1, np.transpose(grid).tolist() if down else grid))

    def _write_formulas(self) -> None:
        if not self.case.own_lines:
            return
        caption = "Lines that replace or add to the product's. Changes take effect at the next run."
        page = self.book.page(names.FORMULAS, caption=caption)
        lines = [line_columns.cells_of(line) for line in self.case.own_lines]
        headings = [
            heading
            for heading in line_columns.COLUMNS
            if heading in line_columns.ALWAYS_SHOWN or any(cells[heading] for cells in lines)
        ]
        rows = [[cells[heading] for heading in headings] for cells in lines]
        text = styles.INPUT | styles.WRAPPED | {"num_format": "@"}
        widths = {"Line": 24, "Formula": 70, "Label": 34, "Opening": 22}
        page.table(TOP, [Column(h, widths.get(h, 16), text) for h in headings], rows)
        page.freeze(TOP + 1, 1)
        self.blocks.append(Block(page, TOP + 1, 0, rows, needs_run=True))

    def _write_variations(self) -> None:
        spec, contents = self.case.spec, self.contents
        scenarios: list[tuple[object, ...]] = []
        for title, changes in contents.scenarios.items():
            scenarios += [(title, n, self._typed(spec(n), c)) for n, c in changes.items()] or [
                (title,)
            ]
        shocks = [
            (n, *(self._typed(spec(n), c) for c in pair)) for n, pair in contents.shocks.items()
        ]
        aliases = [(alias.theirs, alias.ours, alias.scale) for alias in contents.aliases]
        for title, headings, rows in (
            (names.SCENARIOS, variations.SCENARIO_COLUMNS, scenarios),
            (names.SHOCKS, variations.SHOCK_COLUMNS, shocks),
            (names.MAPPING, mapping.MAPPING_COLUMNS, aliases),
        ):
            if rows:
                page = self.book.page(title, caption="Changes take effect at the next run.")
                page.table(TOP, [Column(h, 32, styles.INPUT | styles.LEFT) for h in headings], rows)


def _style(spec: Input, value: Value) -> Style:
    if not isinstance(value, Numbers):
        return styles.BESIDE_FIGURES
    figures = value.values[np.isfinite(value.values)].tolist()
    if spec.unit.display == "percent":
        return styles.number_style(
            "percent", styles.decimals_needed([100 * f for f in figures], 2, 4)
        )
    if spec.unit.display == "whole":
        return styles.number_style("whole")
    decimals = styles.decimals_needed(figures, 0, 2 if spec.unit.display == "amount" else 8)
    return styles.number_style("amount", 2 if decimals == 1 else decimals)


def _note(spec: Input, needs_run: bool = False) -> str:
    label = spec.label if spec.label != spec.name else ""
    label += f" (line {spec.letter})" if spec.letter else ""
    sentences = label, spec.note, NEEDS_A_RUN if needs_run else ""
    return " ".join(f"{sentence}." for sentence in sentences if sentence)


def _validate(page: Page, spec: Input, first: tuple[int, int], last: tuple[int, int]) -> None:
    unit = spec.unit
    rule: dict[str, object]
    if spec.choices:
        rule = {"validate": "list", "source": list(spec.choices)}
    elif np.isfinite(unit.low) and not spec.may_be_infinite:
        rule = {"validate": "integer" if unit.display == "whole" else "decimal"}
        rule |= {"criteria": "between", "minimum": unit.low, "maximum": min(unit.high, 1e15)}
        rule["error_message"] = f"{spec.label} must be {unit.range}."
    else:
        return
    page.sheet.data_validation(*first, *last, rule)
