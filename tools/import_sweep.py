"""Changes imported workbooks' inputs at random, and sets each model beside LibreOffice.

    python -m tools.import_sweep [CHANGES] [SEED] [FILE]...

It takes the workbooks of ../shared/data/spreadsheets, and compares every covered cell. Two of them
have XLOOKUP or SEQUENCE, which need LibreOffice 24.8 or later.
"""

import json
import random
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import profitframe as pf
from profitframe.api.importing import Imported
from profitframe.excel.source.loader import load_source
from profitframe.excel.source.syntax import Error
from profitframe.spreadsheet.proof import prove
from tests.support.files import ROOT, libreoffice
from tools.changed_copies import Changes, write_changed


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


def outcome(imported: Imported, changes: Changes, recalculated: Path) -> tuple[str, str]:
    """`agrees`, `stops` or `differs`, and any details."""
    try:
        basis = imported.basis.assume(**{str(cell): value for cell, value in changes.items()})
    except pf.InputError as error:
        return "stops", str(error)
    proof = prove(imported._translation, basis._case, load_source(recalculated).values)
    if proof.failure:
        return "stops", proof.failure
    if not proof.causes:
        return "agrees", ""
    if all(isinstance(each.value, Error) for each in proof.causes):
        try:
            basis.run()
        except pf.InputError as error:
            return "stops", str(error)
    return "differs", str(proof.causes[:3])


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


def main(count: int = 10, seed: int = 1, *files: str) -> int:
    books = ROOT.parent / "shared" / "data" / "spreadsheets"
    total: Counter[str] = Counter()
    for book in json.loads((books / "index.json").read_text(encoding="utf-8")):
        if files and Path(book["file"]).name not in files:
            continue
        results = [result["cell"] for result in book["results"]]
        with TemporaryDirectory() as folder:
            outcomes = sweep(books / book["file"], results, count, seed, Path(folder))
        verdicts = Counter(verdict for verdict, _ in outcomes)
        total += verdicts
        print(Path(book["file"]).name, dict(verdicts), flush=True)
        for verdict, details in outcomes:
            if verdict in ("stops", "differs"):
                print(f"  {verdict}: {details[:400]}", flush=True)
    print(dict(total))
    return int(total["differs"] > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:3]), *sys.argv[3:]))
