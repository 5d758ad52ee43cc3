import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import profitframe as pf
from profitframe.excel.write import records, result
from tests.support.files import TEMPLATES, error_of


@pytest.fixture
def target(tmp_path):
    path = tmp_path / "out.xlsx"
    path.write_bytes(b"earlier work")
    yield path
    assert [file.name for file in tmp_path.iterdir()] == ["out.xlsx"]
    assert path.read_bytes() == b"earlier work"


def fail_with(error):
    def fail(*_):
        raise error

    return fail


def test_a_target_open_in_excel(spva, target, monkeypatch):
    monkeypatch.setattr(Path, "replace", fail_with(PermissionError(13, "Access is denied")))
    monkeypatch.setattr(records, "MAX_SHEET_ROWS", 1)
    assert "is open in Excel" in error_of(spva.run().to_excel, target)
    assert "is open in Excel" in error_of(spva.simulate(5).to_excel, target)


def test_an_interruption(spva, target, monkeypatch):
    monkeypatch.setattr(result, "write_checks", fail_with(KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        spva.run().to_excel(target)


def test_a_path_that_cannot_be_a_workbook(spva, target):
    assert "cannot be written" in error_of(spva.run().to_excel, target / "inside.xlsx")
    assert "must end in .xlsx" in error_of(spva.run().to_excel, target.with_suffix(".csv"))


def test_the_input_is_never_overwritten_however_it_is_named(tmp_path):
    source = Path(shutil.copy(TEMPLATES / "spva.xlsx", tmp_path))
    (tmp_path / "sub").mkdir()
    basis = pf.load(source).assume(tax_rate=0)
    for write in (basis.to_excel, basis.run().to_excel):
        assert "never overwritten" in error_of(write, tmp_path / "sub" / ".." / "spva.xlsx")
    assert source.read_bytes() == (TEMPLATES / "spva.xlsx").read_bytes()


@pytest.mark.parametrize("text", ["=1+1", "+1+1", "-1+1", "@SUM(1)", "{=1+1}"])
def test_a_users_text_stays_text(text, tmp_path, monkeypatch):
    basis = pf.build(
        "custom", [pf.formula("profit", "=x * 1", text, kind="amount")], term=1, x=1, hurdle_rate=0
    )
    book = basis.portfolio(pd.DataFrame({"policy": [text], "x": [2], "group": [text]}))
    for report in (basis.run(), book):
        cells = [
            c
            for sheet in openpyxl.load_workbook(report.to_excel(tmp_path / "out.xlsx"))
            for r in sheet
            for c in r
        ]
        assert {cell.data_type for cell in cells if cell.value in (text, "=x * 1")} == {"s"}
    monkeypatch.setattr(records, "MAX_SHEET_ROWS", 0)
    book.to_excel(tmp_path / "out.xlsx")
    assert (tmp_path / "out-policies.csv").read_text().splitlines()[1][0] not in "=+-@"
