"""The look of a workbook. Styles are dictionaries of XlsxWriter properties, combined with `|`."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from profitframe.engine.lines import Display

Style = dict[str, Any]

_MOST_DECIMALS = 10

NAVY, STEEL, PALE, AMBER, GREY_INK = "#1F3864", "#5B84B1", "#DDE5F0", "#D98E04", "#666666"

BASE: Style = {"font_name": "Calibri", "font_size": 10, "valign": "vcenter"}
PLAIN: Style = {}
BOLD: Style = {"bold": True}
TITLE: Style = {"bold": True, "font_size": 14, "font_color": NAVY}
QUIET: Style = {"font_color": GREY_INK}
HEADER: Style = {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY}
COLUMN_HEADER: Style = HEADER | {
    "text_wrap": True,
    "align": "right",
    "left": 1,
    "left_color": STEEL,
}
SECTION: Style = {"bold": True, "font_color": NAVY, "bg_color": PALE}
COLUMN_GROUP: Style = {"bold": True, "font_color": NAVY, "left": 1, "left_color": NAVY}
SUBSECTION: Style = {"italic": True}
RULED: Style = {"bold": True, "top": 1}
INPUT: Style = {"font_color": "#0000FF"}
SHAPE_INPUT: Style = INPUT | {"bg_color": "#FFF2CC"}
RIGHT: Style = {"align": "right"}
BESIDE_FIGURES: Style = RIGHT | {"num_format": "0_);-0_);0_);@_)"}
AS_TYPED: Style = RIGHT | {"num_format": "General_)"}
LEFT: Style = {"align": "left"}
INDENTED: Style = {"align": "left", "indent": 1}
SHRUNK: Style = {"shrink": True}
BOXED: Style = {"border": 1, "border_color": "#D0D7E2"}
SIGNED: Style = QUIET | {"top": 1, "top_color": GREY_INK}
WRAPPED: Style = {"text_wrap": True}
KEPT_AS_TEXT: Style = {"quote_prefix": True}
"""Text that starts like a formula stays text when somebody edits its cell."""
GOOD: Style = {"font_color": "#1E6B34", "bg_color": "#E2F0D9"}
BAD: Style = {"font_color": "#9C0006", "bg_color": "#FFC7CE"}
NOTICE: Style = {"font_color": "#7F6000", "bg_color": "#FFEB9C"}


def number_style(display: Display, decimals: int = 2) -> Style:
    places = f".{'0' * decimals}" if decimals else ""
    pattern = {
        "amount": f"#,##0{places}",
        "percent": f"0.{'0' * max(decimals, 2)}%",
        "factor": "0.000000",
        "whole": "0",
        "number": "#,##0.000000",
    }[display]
    return {"num_format": f"{pattern}_);\\({pattern}\\)", "align": "right"}


def significant_style(values: ArrayLike) -> Style:
    """For a table of rates: as they were typed, or to four significant digits of the smallest."""
    figures = np.asarray(values, dtype=float)
    most = max(decimals_for_digits(figures, 4), 6)
    return number_style("amount", decimals_needed(figures, 0, min(most, _MOST_DECIMALS)))


def percent_decimals(rates: ArrayLike) -> int:
    """Two, or more for rates as small as those of mortality, to show three digits of each."""
    percentages = 100 * np.asarray(rates, dtype=float)
    if not percentages.size:
        return 2
    # What is left of a rate that has run down to nothing needs no digits of its own.
    material = percentages[np.abs(percentages) > np.abs(percentages).max() / 5000]
    most = min(max(decimals_for_digits(material, 3), 2), 6)
    return decimals_needed(percentages, 2, most)


def decimals_for_digits(values: ArrayLike, digits: int) -> int:
    """Enough to show so many digits of the smallest value that is not 0."""
    sizes = np.abs(np.asarray(values, dtype=float))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    return digits - 1 - math.floor(math.log10(sizes.min())) if sizes.size else 0


def decimals_needed(values: ArrayLike, fewest: int, most: int) -> int:
    """Enough to show typed values as they were typed."""
    figures = np.asarray(values, dtype=float)
    figures = figures[np.abs(figures) < 1e15]
    for decimals in range(fewest, most):
        if np.allclose(figures.round(decimals), figures, rtol=1e-11, atol=1e-15):
            return decimals
    return most


def width_for(largest: float, decimals: int) -> float:
    """The width of a column that has room for such a figure, in bold and in brackets."""
    figure = f"{min(np.nan_to_num(largest), 1e40):,.{decimals}f}"
    digits = sum(character.isdigit() for character in figure)
    return max(digits + (len(figure) - digits) / 2 + 2.5, 8)
