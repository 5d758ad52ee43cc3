"""Where things are, and workbooks made the way a user would make them."""

import csv
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

import profitframe as pf

ROOT = Path(__file__).parents[2]
TEMPLATES = ROOT / "templates"
FIGURES = ROOT / "tests" / "figures"
FAULTS = ROOT / "tests" / "faults"
PRINTED_TABLES = [FIGURES / f"table-4.{number}.csv" for number in (1, 2, 3, 4)]
SPVA_NPV = 56.943968


def shared(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"needs the third-party file ../shared/data/{name}")
    return path


def example(name):
    return pf.load(ROOT / "examples" / f"{name}.xlsx")


def csv_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def write_csv(path, rows, separator=",", encoding="utf-8"):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows(rows)
    return path


def write_workbook(path, sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    workbook.save(path)
    return path


def sheets_of(path, values=True):
    workbook = openpyxl.load_workbook(path, data_only=values)
    return {sheet.title: [list(row) for row in sheet.values] for sheet in workbook}


def row_named(rows, name):
    return next(row for row in rows if row and row[0] == name)


def transposed(rows):
    width = max(map(len, rows))
    return [list(c) for c in zip(*([*r, *[None] * (width - len(r))] for r in rows), strict=True)]


def libreoffice(paths, extension, folder):
    """The files as LibreOffice saves them."""
    program = shutil.which("soffice") or shutil.which("libreoffice")
    if not program:
        pytest.skip("needs LibreOffice")
    profile = f"-env:UserInstallation={(folder.parent / 'libreoffice').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", extension, "--outdir", folder]
    subprocess.run([*command, *paths], check=True, capture_output=True, timeout=300)
    return [folder / f"{path.stem}.{extension}" for path in paths]


def error_of(function, *arguments, **options):
    with pytest.raises(pf.InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)
