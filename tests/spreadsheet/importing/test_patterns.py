"""Every pattern, down and across, before and after changes of input, against LibreOffice."""

import random

import pytest

import profitframe as pf
from profitframe.contents.address import Cell
from tests.support.files import libreoffice
from tests.support.patterned_books import BASE, INPUTS, PATTERNS, write_book
from tools.changed_copies import write_changed
from tools.import_sweep import outcome


def changes_for(seed):
    chance = random.Random(seed)
    values = {
        "Interest rate": chance.uniform(0.01, 0.08),
        "Entry age": chance.randint(25, 60),
        "Premium term": chance.randint(3, 12),
        "Lag": chance.choice((1, 3, 4)),
        "Sex": "F",
        "Basis": chance.choice((1, 3)),
        "Start date": 45322 + chance.randint(1, 400),
        "Smoker": False,
    }
    rows = {name: row for row, name in enumerate(INPUTS, 1)}
    changes = {Cell("My inputs", rows[name], 2): value for name, value in values.items()}
    return changes | {Cell("Tables", 40, 3): 0.01, Cell("Tables", 5, 6): 7.0}


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder, found, paths = tmp_path_factory.mktemp("patterns"), {}, []
    for way in ("down", "across"):
        path = folder / f"{way}.xlsx"
        found[way] = write_book(path, PATTERNS, way == "down")
        paths += [path, write_changed(path, changes_for(way), folder / f"{way}-changed.xlsx")]
    return libreoffice(paths, "xlsx", folder / "calculated")[0].parent, found


@pytest.mark.parametrize("way", ["down", "across"])
def test_every_cell_agrees_before_and_after_a_change(books, way):
    folder, totals = books
    model = pf.import_spreadsheet(folder / f"{way}.xlsx", totals[way].values())
    assert model.proved, model.warnings
    assert outcome(model, changes_for(way), folder / f"{way}-changed.xlsx") == ("agrees", "")
    # A line for each series and one for its total, and a few that the look-ups need.
    assert len(model.to_dict()["lines"]) < len(BASE) + 2 * len(PATTERNS) + 25
