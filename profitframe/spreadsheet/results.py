"""The cells that an import is for."""

from profitframe.contents.address import Cell, parse_box
from profitframe.errors import InputError, Problems
from profitframe.excel.source.book import SourceBook
from profitframe.excel.source.syntax import Area, Name
from profitframe.names import listing, suggestion
from profitframe.spreadsheet.headlines import headline_results
from profitframe.spreadsheet.references import resolved

_RECALCULATE = "Open it in Excel or LibreOffice, let it calculate, and save it."
_MOST_IN_A_RANGE = 200


def chosen_results(book: SourceBook, typed: list[str]) -> list[Cell]:
    """Those that were asked for, or else the headline figures."""
    if not book.formulas:
        raise InputError(
            "it has no formulas. Give the workbook that calculates, not a pasted copy."
        )
    refuse_uncalculated(book)
    problems, cells = Problems(), []
    for address in typed:
        with problems.gathering():
            cells += [_a_figure(book, cell) for cell in _cells_at(book, str(address))]
    problems.raise_any()
    cells = cells or headline_results(book)
    if not cells:
        raise InputError('no figure in it looks like a result. Name one: --result "Sheet!B11".')
    return list(dict.fromkeys(cells))


def refuse_uncalculated(book: SourceBook) -> None:
    if not book.is_calculated:
        raise InputError(f"it stores no values to set a model beside. {_RECALCULATE}")


def _cells_at(book: SourceBook, address: str) -> list[Cell]:
    first = Cell(book.sheets[0], 1, 1)
    box = parse_box(address) if "!" in address else None
    if box is None and isinstance(named := resolved(book, Name(address, ""), first), Area):
        box = named.at(first)
    if box is None:
        box = parse_box(f"{first.sheet}!{address}" if len(book.sheets) == 1 else address)
    if box is None:
        raise InputError(f'"{address}" is no cell. Give its sheet too, as in "{first.sheet}!B11".')
    sheet = book.sheet_named(box.sheet)
    if sheet is None:
        hint = suggestion(box.sheet, book.sheets) or f" It has {listing(book.sheets, 'and')}."
        raise InputError(f'there is no sheet "{box.sheet}".{hint}')
    if box.height * box.width > _MOST_IN_A_RANGE:
        raise InputError(f"{box} is too many results. Give at most {_MOST_IN_A_RANGE} cells.")
    return box._replace(sheet=sheet).cells()


def _a_figure(book: SourceBook, cell: Cell) -> Cell:
    value = book.values.get(cell)
    if book.is_blank(cell):
        raise InputError(f"{cell} is blank. Choose a cell that holds a figure.")
    if value is None:
        raise InputError(f"{cell} has no stored value. {_RECALCULATE}")
    return cell
