"""Independent spreadsheet engines, and what they must agree with."""

import formualizer
import openpyxl
import pytest

from tests.support.files import libreoffice, row_named, sheets_of


def edit(path, **inputs):
    """Type over inputs. Saving with openpyxl also strips every stored value, as it must."""
    workbook = openpyxl.load_workbook(path)
    for title in {"Assumptions", "By year"} & set(workbook.sheetnames):
        for name, *cells in workbook[title].iter_rows():
            if name.value in inputs:
                value = inputs.pop(name.value)
                for cell, each in zip(
                    cells, value if isinstance(value, list) else [value], strict=False
                ):
                    cell.value = each
    assert not inputs, "not in the workbook"
    for sheet in workbook:  # print titles make LibreOffice three times as slow to open a file
        sheet._print_rows = sheet._print_cols = None
    workbook.save(path)
    assert not any(row[1] for row in sheets_of(path)["Summary"][4:5])
    return path


def with_formualizer(paths):
    books = []
    for path in paths:
        workbook = formualizer.load_workbook(str(path))
        workbook.evaluate_all()
        books.append(
            {
                title: [
                    [workbook.get_value(title, r, c) for c in range(1, len(row) + 1)]
                    for r, row in enumerate(rows, 1)
                ]
                for title, rows in sheets_of(path).items()
            }
        )
    return books


def with_libreoffice(paths):
    return [
        sheets_of(path) for path in libreoffice(paths, "xlsx", paths[0].parent / "recalculated")
    ]


ENGINES = {"formualizer": with_formualizer, "libreoffice": with_libreoffice}


def lines_in(book, result):
    """Each line's cells by period, from the sheets that hold the projection itself."""
    found = {}
    for table in result._model.tables:
        rows = book.get(f"{table.title} by period") or book[table.title]
        if rows[3][1] == "Projection year":
            times, series = rows[3][2:], {row[0]: row[2:] for row in rows[4:]}
        else:
            times, *columns = zip(*rows[5:], strict=True)
            series = dict(zip(rows[3][1:], columns, strict=True))
        for name in series.keys() & set(result.frame):
            cells = zip(times, series[name], strict=True)
            found[name] = {int(time): cell for time, cell in cells if cell is not None}
    return found


def assert_agrees(book, result):
    found = lines_in(book, result)
    assert found.keys() == set(result.frame)
    # What is left of a difference of large numbers is rounding, and has no relative accuracy.
    noise = 1e-13 * max(result.frame.abs().to_numpy().max(), 100)
    for name, cells in found.items():
        assert len(cells) >= len(result.frame) - 1 or name in result._case.singles
        expected = result.frame[name][list(cells)].tolist()
        assert list(cells.values()) == pytest.approx(expected, rel=1e-9, abs=noise), name


def summary_value(book, label):
    return row_named(book["Summary"], label)[1]


def status(book):
    return book["Checks"][1][0]
