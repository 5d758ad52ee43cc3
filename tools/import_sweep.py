"""Changes imported workbooks' inputs at random, and sets each model beside LibreOffice.

    python -m tools.import_sweep [CHANGES] [SEED]

It takes the workbooks of ../shared/data/spreadsheets, and compares every covered cell.
"""

import json
import random
import sys
import warnings
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl
from openpyxl.packaging.core import DocumentProperties
from openpyxl.workbook.properties import CalcProperties

import profitframe as pf
from profitframe.api.importing import Imported
from profitframe.contents.address import Cell
from profitframe.excel.source.book import Value
from profitframe.excel.source.loader import load_source
from profitframe.spreadsheet.proof import prove
from tests.support.files import ROOT, libreoffice

Changes = dict[Cell, Value]


def random_changes(imported: Imported, chance: random.Random, count: int = 3) -> Changes:
    """A few typed cells. A whole number stays one, and a text becomes another of the book's."""
    case, book = imported._case, imported._translation.cone.book
    origins = [origin for origin in imported._contents.origins if origin.name in case.given]
    changes: Changes = {}
    for origin in chance.sample(origins, min(count, len(origins))):
        cell = chance.choice(origin.box.cells())
        value = imported._translation.cells.value(cell)
        if isinstance(value, bool):
            changes[cell] = not value
        elif isinstance(value, str):
            changes[cell] = chance.choice([*(t for t in case.model.texts if t.isalpha()), value])
        elif isinstance(book.values.get(cell), float) and isinstance(value, float):
            step, factor = chance.choice((-1, 1, 2)), chance.uniform(0.8, 1.2)
            changes[cell] = value + step if value.is_integer() else value * factor
    return changes


def write_changed(path: Path, changes: Changes, target: Path) -> Path:
    """Saving with openpyxl drops every stored value, so LibreOffice must work them all out."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        workbook = openpyxl.load_workbook(path)
    for cell, value in changes.items():
        workbook[cell.sheet].cell(cell.row, cell.column).value = value
    workbook.properties, workbook.calculation = DocumentProperties(), CalcProperties()
    workbook.save(target)
    return target


def outcome(imported: Imported, changes: Changes, recalculated: Path) -> tuple[str, str]:
    """`agrees`, `stops` or `differs`, and any details."""
    try:
        basis = imported.basis.assume(**{str(cell): value for cell, value in changes.items()})
    except pf.InputError as error:
        return "stops", str(error)
    proof = prove(imported._translation, basis._case, load_source(recalculated).values)
    if proof.failure:
        return "stops", proof.failure
    differences = proof.causes
    return ("differs", str(differences[:3])) if differences else ("agrees", "")


def sweep(
    path: Path, results: list[str], count: int, seed: int, folder: Path
) -> list[tuple[str, str]]:
    imported = pf.import_spreadsheet(path, results)
    if not imported.proved:
        return [("not proved", "")]
    if not count:
        return [("proved", "")]
    chance = random.Random(seed)
    changes = [random_changes(imported, chance) for _ in range(count)]
    copies = [write_changed(path, each, folder / f"copy{n}.xlsx") for n, each in enumerate(changes)]
    recalculated = libreoffice(copies, "xlsx", folder / "recalculated")
    outcomes = [outcome(imported, *pair) for pair in zip(changes, recalculated, strict=True)]
    spelt = [{str(cell): value for cell, value in each.items()} for each in changes]
    return [
        (verdict, f"{edits} {why}") for (verdict, why), edits in zip(outcomes, spelt, strict=True)
    ]


def main(count: int = 10, seed: int = 1) -> int:
    books = ROOT.parent / "shared" / "data" / "spreadsheets"
    total: Counter[str] = Counter()
    for book in json.loads((books / "index.json").read_text(encoding="utf-8")):
        results = [result["cell"] for result in book["results"]]
        changes = count if book["changes"] else 0  # or it has functions that LibreOffice lacks
        with TemporaryDirectory() as folder:
            outcomes = sweep(books / book["file"], results, changes, seed, Path(folder))
        verdicts = Counter(verdict for verdict, _ in outcomes)
        total += verdicts
        print(Path(book["file"]).name, dict(verdicts), flush=True)
        for verdict, details in outcomes:
            if verdict in ("stops", "differs"):
                print(f"  {verdict}: {details}", flush=True)
    print(dict(total))
    return int(total["differs"] > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
