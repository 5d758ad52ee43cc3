"""Small workbooks with stored values, which formualizer works out."""

import formualizer
import xlsxwriter
from xlsxwriter.utility import xl_cell_to_rowcol

import profitframe as pf


def column(letter, first, last, formula):
    """`{r}` is the row, `{p}` the row above, and `{n}` the row below."""
    rows = range(first, last + 1)
    if not isinstance(formula, str):
        return {f"{letter}{row}": value for row, value in zip(rows, formula, strict=True)}
    return {f"{letter}{r}": formula.format(r=r, p=r - 1, n=r + 1) for r in rows}


def is_formula(content):
    return isinstance(content, str) and content.startswith("=")


def calculate(sheets):
    """The value of each cell, by its address. `sheets` holds each sheet's cells by theirs."""
    book = formualizer.Workbook()
    for title in sheets:
        book.add_sheet(title)
    places = {}
    for title, cells in sheets.items():
        for address, content in cells.items():
            row, across = xl_cell_to_rowcol(address)
            place = places[f"{title}!{address}"] = title, row + 1, across + 1
            (book.set_formula if is_formula(content) else book.set_value)(*place, content)
    book.evaluate_all()
    return {address: book.get_value(*place) for address, place in places.items()}


def write_calculated(path, sheets, stored=None, names=None):
    """`stored` gives values to store in place of the right ones."""
    values = calculate(sheets) | (stored or {})
    with xlsxwriter.Workbook(path) as book:
        for name, cells in (names or {}).items():
            book.define_name(name, cells)
        for title, cells in sheets.items():
            sheet = book.add_worksheet(title)
            for address, content in cells.items():
                value = values[f"{title}!{address}"]
                if is_formula(content):
                    shown = "#VALUE!" if isinstance(value, dict) else value
                    sheet.write_formula(address, content, None, shown)
                else:
                    sheet.write(address, content)
    return path


def imported(folder, cells, *results, **options):
    """Of a workbook whose one sheet is S."""
    path = write_calculated(folder / "theirs.xlsx", {"S": cells}, **options)
    return pf.import_spreadsheet(path, [f"S!{result}" for result in results])


def first_result(model, **changes):
    """`changes` are by address on the sheet S."""
    basis = model.basis.assume(**{f"S!{address}": value for address, value in changes.items()})
    return basis.measure(model.to_dict()["results"][0]["name"]).iloc[0]
