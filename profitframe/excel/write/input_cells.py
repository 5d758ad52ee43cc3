"""What the input sheets share: how a value looks, what may be typed, and the record of it."""

from typing import NamedTuple

import numpy as np

from profitframe.engine.inputs import Input, Numbers, Value
from profitframe.excel.wording import NEEDS_A_RUN, lettered_label
from profitframe.excel.write import styles
from profitframe.excel.write.page import Live, Page
from profitframe.excel.write.styles import Style
from profitframe.formula.text import FIRST_TEXT

YOUR_NOTES = "Your notes"
_LONGEST_LIST = 255  # characters, in Excel's drop-down


class Block(NamedTuple):
    """Input cells, kept so that the workbook can tell when they have been edited."""

    page: Page
    top: int
    left: int
    values: list[list[object]]
    needs_run: bool = False
    minds_case: bool = False


class Listing(NamedTuple):
    """A column of an input sheet, to which the user might add."""

    page: Page
    column: int
    end: int
    """The row after the last."""
    filled: int


def value_style(spec: Input, value: Value | None) -> Style:
    """With no value yet, it suits whatever number is typed."""
    if value is not None and not isinstance(value, Numbers):
        return styles.BESIDE_FIGURES
    figures = value.values.ravel() if value else np.zeros(0)
    figures = figures[np.abs(figures) < FIRST_TEXT]
    match spec.unit.display:
        case "percent":
            most = max(styles.percent_decimals(figures), 4)
            return styles.number_style("percent", styles.decimals_needed(100 * figures, 2, most))
        case "whole":
            return styles.number_style("whole")
        case _ if value is None:
            return styles.AS_TYPED
        case display:
            decimals = styles.decimals_needed(figures, 0, 2 if display == "amount" else 8)
            return styles.number_style("amount", 2 if decimals == 1 else decimals)


def as_cell(typed: object) -> object:
    """Only a formula can put an empty text in a cell."""
    return Live('""', "") if typed == "" else typed


def label_of(spec: Input) -> str:
    """Blank for an input of the user's own, whose name is all that it has."""
    return "" if spec.label == spec.name else lettered_label(spec)


def note_on(spec: Input, needs_run: bool = False) -> str:
    sentences = [spec.note] if spec.note else []
    if needs_run:
        sentences.append(NEEDS_A_RUN)
    return " ".join(f"{sentence}." for sentence in sentences)


def offer(page: Page, choices: list[str], first: tuple[int, int], last: tuple[int, int]) -> None:
    if len(",".join(choices)) <= _LONGEST_LIST:
        page.sheet.data_validation(*first, *last, {"validate": "list", "source": choices})


def validate(page: Page, spec: Input, first: tuple[int, int], last: tuple[int, int]) -> None:
    unit = spec.unit
    if spec.choices:
        offer(page, [str(choice) for choice in spec.choices], first, last)
    elif np.isfinite(unit.low) and not spec.may_be_infinite:
        rule = {
            "validate": "integer" if unit.display == "whole" else "decimal",
            "criteria": "between",
            "minimum": unit.low,
            "maximum": min(unit.high, 1e15),
            "error_message": f"{spec.label} must be {unit.range}.",
        }
        page.sheet.data_validation(*first, *last, rule)
