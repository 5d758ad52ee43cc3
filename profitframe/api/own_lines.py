"""A user's own lines, as Python gives them."""

from collections.abc import Iterable, Mapping

from profitframe.engine.lines import Line
from profitframe.errors import InputError, at
from profitframe.excel.line_columns import COLUMNS, line_from
from profitframe.names import as_identifier, listing

Formulas = Iterable[Line] | Mapping[str, str]


def formula(
    line: str,
    formula: str | float,
    label: str = "",
    *,
    opening: str | float = "",
    closing: str | float = "",
    kind: str = "",
    **columns: str | bool | int,
) -> Line:
    """A row of the Formulas sheet: a line that replaces the product's, or adds to it.

    The sheet's other columns are keywords, such as `add_to="expenses"` or `role="experience"`.
    """
    cells = {"Line": line, "Formula": formula, "Label": label, "Kind": kind}
    cells |= {"Opening": opening, "Closing": closing}
    headings = {as_identifier(heading.lower()): heading for heading in COLUMNS}
    with at(line):
        for keyword, value in columns.items():
            if keyword not in headings:
                raise InputError(f"a formula has no {keyword}. Choose {listing(headings)}.")
            cells[headings[keyword]] = value
        return line_from({heading: str(value) for heading, value in cells.items()})


def as_lines(formulas: Formulas | None) -> tuple[Line, ...]:
    if formulas is None:
        return ()
    if isinstance(formulas, Mapping):
        return tuple(Line(name, str(text)) for name, text in formulas.items())
    lines = tuple(formulas) if isinstance(formulas, Iterable) else (formulas,)
    if not all(isinstance(line, Line) for line in lines):
        raise InputError(
            'Give formulas as {"line": "formula"}, or as a list of profitframe.formula(...).'
        )
    if len(names := [line.name for line in lines]) > len(set(names)):
        raise InputError(f"{max(names, key=names.count)} is defined twice. Keep one.")
    return lines
