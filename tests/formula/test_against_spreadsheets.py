"""Random models of every form, recalculated from their workbooks by an engine that is not ours."""

import pytest

from tests.support.files import libreoffice, sheets_of
from tests.support.random_models import model_of_every_form
from tests.support.recalculation import edit


def as_kind(cell):
    """Which error it is shows in the lines that use ISNA and IFNA."""
    if isinstance(cell, str) and cell.startswith(("#", "Err:")):
        return "error"
    return cell.lower() if isinstance(cell, str) else "" if cell is None else cell


def disagreements(result, book):
    projection, case = result._projection, result._case
    _, _, _, header, *rows = book["Model"]
    cells = {row[0]: dict(zip(header[2:], row[2:], strict=True)) for row in rows}
    found = []
    for name, line in case.model.items.items():
        for period in [1] if name in case.singles else range(1, case.periods + 1):
            ours = as_kind(case.shown(projection.series(name)[period]))
            theirs = as_kind(cells[name][period])
            if theirs != (ours if isinstance(ours, str) else pytest.approx(ours, 1e-7, 1e-9)):
                found.append(f"{name}[{period}] is {ours!r}, not {theirs!r}: {line.formula}")
    return found


def recalculated(seeds, folder):
    results = [model_of_every_form(seed, term=(6, 6, 2, 4)[seed % 4]).run() for seed in seeds]
    paths = [
        edit(result.to_excel(folder / f"{seed}.xlsx"))
        for seed, result in zip(seeds, results, strict=True)
    ]
    books = map(sheets_of, libreoffice(paths, "xlsx", folder / "recalculated"))
    return zip(results, books, strict=True)


def test_numpy_agrees_with_libreoffice(tmp_path):
    for result, book in recalculated(range(6), tmp_path):
        assert disagreements(result, book) == []
