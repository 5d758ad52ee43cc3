"""The Assumptions sheet: the user's title, the inputs that have one value, and their remarks."""

from collections.abc import Callable, Mapping, Sequence

from profitframe.contents import Contents
from profitframe.engine.facts import Role
from profitframe.engine.inputs import Input, Numbers, Value
from profitframe.engine.lookup import LookupTable
from profitframe.excel import sheet_names as names
from profitframe.excel.wording import REMARKS_HEADING, SETTINGS_HEADING
from profitframe.excel.write import styles
from profitframe.excel.write.input_cells import (
    YOUR_NOTES,
    Block,
    Listing,
    as_cell,
    label_of,
    note_on,
    validate,
    value_style,
)
from profitframe.excel.write.page import TOP, Column, Page
from profitframe.version import FORMAT_VERSION

VALUE_COLUMN = 1
_HEADINGS = {
    Role.CONTRACT: "Contract",
    Role.EXPERIENCE: "Experience",
    Role.VALUATION: "Valuation basis",
    Role.PRICING: "Pricing basis",
    None: "Other inputs",
}
_TEXT = styles.WRAPPED | styles.INDENTED
_COLUMNS = (
    Column("Name", 27),
    Column("Value", 14, styles.BESIDE_FIGURES),
    Column("Unit", 10, styles.QUIET | styles.INDENTED),
    Column("Label", 30, _TEXT),
    Column("Default", 22, _TEXT | styles.QUIET),
    Column("Note", 50, _TEXT | styles.QUIET),
    Column(YOUR_NOTES, 28, _TEXT | styles.INPUT),
)


class SingleValues:
    def __init__(
        self,
        page: Page,
        contents: Contents,
        typed: Callable[[Input, Value], object],
        is_template: bool,
    ) -> None:
        self.page, self.case, self.annotations = page, contents.case, contents.annotations
        self._typed, self._is_template = typed, is_template
        self._columns = [column for column in _COLUMNS if self._has(column.heading)]
        self.rows: dict[str, int] = {}
        self.blocks: list[Block] = []
        self._row = TOP
        self._filled = 2  # the product and the format version

    def _has(self, heading: str) -> bool:
        if heading == YOUR_NOTES:
            return self._is_template or bool(self.annotations.notes)
        return self._is_template or heading != "Default"

    def write(self, values: Mapping[str, Value]) -> None:
        self._write_head()
        given = [name for name in values if name in self.case.given]
        for heading, group in self._by_role(given).items():
            self._write_group(heading, group, values)
        defaults = [name for name in values if name not in self.case.given]
        self._write_group("Defaults that were used", defaults, values)
        if self._is_template:
            for heading, group in self._by_role(self._optional()).items():
                self._write_group(f"Optional: {heading.lower()}", group, values)
        self._write_remarks()
        self.page.freeze(TOP + 1, 0)
        self.page.fit_for_print(self._row + 4, sum(column.width for column in self._columns))

    @property
    def listing(self) -> Listing:
        return Listing(self.page, VALUE_COLUMN, self._row, self._filled)

    def _write_head(self) -> None:
        title = self.annotations.title or self.case.product.title
        self.page.put(1, 0, title, styles.INPUT | styles.BOLD)
        advice = "Blue cells are inputs. Shaded ones take effect at the next run."
        if self._is_template:
            advice = (
                "Type over the blue cells and the title. Optional inputs can stay blank. "
                f"For a value that varies, delete its row here and add one to {names.BY_YEAR}."
            )
        self._row = self.page.table(TOP, self._columns, [])
        self._add({"Name": names.PRODUCT_ROW, "Value": self.case.product.name, "Note": advice})
        keep = "Lets later releases read this workbook. Leave it as it is."
        self._add({"Name": names.FORMAT_ROW, "Value": FORMAT_VERSION, "Note": keep})

    def _optional(self) -> list[str]:
        taken = {*self.case.given, *(line.name for line in self.case.own_lines if line.formula)}
        specs = self.case.product.inputs
        return [spec.name for spec in specs if spec.name not in taken and not spec.is_draw]

    def _by_role(self, inputs: Sequence[str]) -> dict[str, list[str]]:
        groups: dict[str, list[str]] = {
            heading: [] for heading in (*_HEADINGS.values(), SETTINGS_HEADING)
        }
        for name in inputs:
            is_setting = self.case.spec(name).setting
            groups[
                SETTINGS_HEADING if is_setting else _HEADINGS[self.case.meanings.role(name)]
            ].append(name)
        return groups

    def _write_group(self, heading: str, group: Sequence[str], values: Mapping[str, Value]) -> None:
        if group:
            self.page.band(self._row, heading, len(self._columns))
            self._row += 1
        for name in group:
            self._write_input(self.case.spec(name), values.get(name))

    def _write_input(self, spec: Input, value: Value | None) -> None:
        row = self._row
        needs_run = (spec.shapes or isinstance(value, LookupTable)) and not self._is_template
        self._add(
            {
                "Name": spec.name,
                "Unit": spec.unit.label,
                "Label": label_of(spec),
                "Default": _default_of(spec) if value is None else None,
                "Note": note_on(spec, needs_run),
                YOUR_NOTES: self.annotations.notes.get(spec.name),
            }
        )
        style = value_style(spec, value) | (styles.SHAPE_INPUT if needs_run else styles.INPUT)
        cell = row, VALUE_COLUMN
        validate(self.page, spec, cell, cell)
        if value is None:
            self.page.put(*cell, None, style | styles.BOXED)
            return
        shown = value.typed(0) if isinstance(value, Numbers) else self._typed(spec, value)
        self.page.put(*cell, as_cell(shown), style)
        if shown != "":
            self._filled += 1
        self.rows[spec.name] = row
        if not spec.setting:
            self.blocks.append(Block(self.page, *cell, [[shown]], needs_run))

    def _add(self, cells: Mapping[str, object]) -> None:
        self.page.table_row(self._row, self._columns, [cells.get(c.heading) for c in self._columns])
        self._row += 1

    def _write_remarks(self) -> None:
        if not (self.annotations.remarks or self._is_template):
            return
        width = sum(column.width for column in self._columns)
        self.page.band(self._row + 1, REMARKS_HEADING, len(self._columns))
        self._row += 2
        for remark in self.annotations.remarks:
            self.page.paragraph(self._row, remark, len(self._columns), width, styles.INPUT)
            self._row += 1


def _default_of(spec: Input) -> float | str:
    if spec.follows:
        return f"as {spec.follows}"
    if spec.default is None:
        return "not used"
    if isinstance(spec.default, str) or spec.unit.display != "percent":
        return spec.default
    percentage = 100 * spec.default
    # Text with a decimal point would be taken as evidence of how the user writes numbers.
    return f"{percentage:g}%" if float(percentage).is_integer() else spec.default
