"""What a user types for an input, in a cell or an argument, as a value or a change."""

import math
import re
from dataclasses import replace

import numpy as np

from profitframe.analysis.changes import Change, Shift
from profitframe.engine.inputs import TABLE, TEXT, Input, Numbers, Spacing, Text, Value
from profitframe.errors import InputError, at
from profitframe.excel.read.sheet import Fault, Sheet, cell_number, cell_text
from profitframe.excel.read.sources import Sources
from profitframe.excel.read.table_keys import TRUTHS
from profitframe.numerals import Mark, looks_numeric, parse_list, parse_number

_SHIFT = re.compile(r"(x|×|\*|times|plus|minus) ?([-+\d.].*)", re.IGNORECASE)
_DATE = "the date "
_INFINITE = ("inf", "infinite", "infinity", "∞")
_YES_OR_NO = {"TRUE": "yes", "FALSE": "no"}


class ValueReader(Sources):
    def value(self, spec: Input, cell: object, place: str, mark: Mark = Mark.POINT) -> Value:
        with at(place):
            if isinstance(cell, Fault) and spec.unit is TEXT and cell.shown.startswith(_DATE):
                return Text(cell.shown.removeprefix(_DATE), place)
            if isinstance(cell, Fault):
                raise InputError(str(cell))
            if cell is None or cell != cell or cell == "":
                raise InputError(f"{spec.name} has no value. Type one, or remove the row.")
            text = cell_text(cell)
            if spec.unit is TABLE:
                table = self.table(spec.name, text, spec.is_life_table)
                return replace(table, place=table.place or place, origin=text)
            if spec.name == "scenario_file":
                return Text(str(self.path(text)), place)
            if spec.unit is TEXT:
                return Text(_YES_OR_NO.get(text, text), place)
            _refuse_percent_of_amount(spec, text)
            if text.lower() in _INFINITE:
                return Numbers.single(math.inf, place)
            if spec.may_be_text and text.upper() in TRUTHS:
                return Numbers.single(TRUTHS[text.upper()], place)
            if spec.may_be_text and isinstance(cell, str) and is_wording(text):
                return _texts(text, place) if self.book is None else Text(text, place)
            # In a cell 6,25 is a number, but in an argument it is a list.
            if isinstance(cell, str) and not (self.book and looks_numeric(cell)):
                return by_year(parse_list(cell, mark), place)
            return Numbers.single(cell_number(cell, mark), place)

    def change(self, spec: Input, cell: object, place: str, mark: Mark = Mark.POINT) -> Change:
        shift = _SHIFT.fullmatch(cell) if isinstance(cell, str) else None
        if shift and can_shift(spec) and not self._names_a_table(spec, shift):
            with at(place):
                word, size = shift[1].lower(), parse_number(shift[2], mark).value
                _refuse_percent_of_amount(spec, shift[2] if word in ("plus", "minus") else "")
            if word in ("plus", "minus"):
                return Shift(addition=size if word == "plus" else -size, place=place)
            return Shift(factor=size, place=place)
        if isinstance(cell, str) and cell.startswith("+"):
            raise InputError(
                f'{place}: "{cell}" could be a value or a change. Type a value with no sign, '
                "a multiple such as x 1.1, or plus and what to add."
            )
        return self.value(spec, cell, place, mark)

    def _names_a_table(self, spec: Input, shift: re.Match[str]) -> bool:
        """As the file x1.csv does, or a sheet called x2."""
        if spec.unit is not TABLE:
            return False
        is_a_sheet = self.book is not None and not self.book.is_text and self.book.find(shift[0])
        return bool(is_a_sheet) or not looks_numeric(shift[2])


def can_shift(spec: Input) -> bool:
    """A life table has a factor instead, which leaves its closing rate of 1 alone."""
    if spec.unit is TABLE:
        return not spec.is_life_table and spec.name not in ("mortality_table", "lee_carter")
    return spec.unit is not TEXT


def by_year(values: list[float], place: str) -> Numbers:
    if len(values) == 1:
        return Numbers.single(values[0], place)
    return Numbers(np.array(values, dtype=float)[:, None], Spacing.BY_YEAR, places=(place,))


def _refuse_percent_of_amount(spec: Input, text: str) -> None:
    if "%" in text and spec.unit.display in ("amount", "whole"):
        raise InputError(f"{spec.name} is not a rate. Type a plain number, or x 1.1 for 10% more.")


def text_in(sheet: Sheet, row: int, column: int) -> float | str | None:
    """The cell's text or truth. Only a formula can put an empty text in a cell."""
    if sheet.formulas.get(sheet.position(row, column)) == '=""':
        return ""
    cell = sheet.spanning(row, column)
    return TRUTHS.get(cell.upper(), cell) if isinstance(cell, str) and is_wording(cell) else None


def is_wording(text: str) -> bool:
    """Whether it is meant as text. What only looks like a number is left to be refused as one."""
    return any(character.isalpha() for character in text) and not looks_numeric(text)


def _texts(argument: str, place: str) -> Value:
    """Commas separate years, unless the whole is in quotation marks."""
    if len(argument) > 1 and argument[0] == argument[-1] == '"':
        return Text(argument[1:-1], place)
    items = [item.strip() for item in argument.split(",")]
    if len(items) == 1:
        return Text(argument, place)
    cells = [
        parse_number(item, Mark.POINT).value if looks_numeric(item) else item for item in items
    ]
    return Numbers.of(cells, Spacing.BY_YEAR, place)
