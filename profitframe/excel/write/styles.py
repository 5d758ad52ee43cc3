"""The look of a workbook. Styles are dictionaries of XlsxWriter properties, combined with `|`."""

from typing import Any

from profitframe.engine.lines import Display

Style = dict[str, Any]

NAVY, STEEL, PALE, AMBER, GREY_INK = "#1F3864", "#5B84B1", "#DDE5F0", "#D98E04", "#666666"

BASE: Style = {"font_name": "Calibri", "font_size": 10, "valign": "vcenter"}
PLAIN: Style = {}
BOLD: Style = {"bold": True}
TITLE: Style = {"bold": True, "font_size": 14, "font_color": NAVY}
QUIET: Style = {"font_color": GREY_INK}
HEADER: Style = {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY}
SECTION: Style = {"bold": True, "font_color": NAVY, "bg_color": PALE}
SUBSECTION: Style = {"italic": True}
RULED: Style = {"bold": True, "top": 1}
INPUT: Style = {"font_color": "#0000FF"}
SHAPE_INPUT: Style = INPUT | {"bg_color": "#FFF2CC"}
RIGHT: Style = {"align": "right"}
BESIDE_FIGURES: Style = RIGHT | {"num_format": "0_);-0_);0_);@_)"}
LEFT: Style = {"align": "left"}
INDENTED: Style = {"align": "left", "indent": 1}
WRAPPED: Style = {"text_wrap": True}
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


def decimals_needed(values: Any, fewest: int, most: int) -> int:
    """Enough to show typed values as they were typed."""
    fits = (
        d
        for d in range(fewest, most)
        if all(abs(v - round(v, d)) < 1e-11 * abs(v) + 1e-15 for v in values)
    )
    return next(fits, most)
