"""10,000 scenarios of an imported model, beside recalculating its workbook."""

import shutil
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import profitframe as pf
from benchmarks.tables import Row
from benchmarks.timing import ROOT, SCRATCH, Unavailable
from profitframe.contents.address import Cell
from profitframe.excel.source.loader import load_source

BOOK = ROOT.parent / "shared" / "data" / "lifelib_basic_term_sample.xlsx"
RESULT = Cell("prot_model", 11, 2)
INPUT = Cell("mortality", 1, 3)
"""The constant of its mortality law, which nearly every cell depends on."""
SCENARIOS = 10_000
_RECALCULATED = 5
"""The spreadsheet engines do this many, and their time is scaled up."""


def _with_formualizer(values: np.ndarray) -> tuple[float, list[float]]:
    """The workbook stays loaded, and only what the change reaches is worked out again."""
    try:
        import formualizer
    except ImportError:
        raise Unavailable("formualizer is not installed") from None
    book = formualizer.load_workbook(str(BOOK))
    book.evaluate_all()
    started, results = time.perf_counter(), []
    for value in values:
        book.set_value(*INPUT, float(value))
        results.append(book.evaluate_cell(*RESULT))
    return time.perf_counter() - started, results


def _with_libreoffice(values: np.ndarray) -> tuple[float, list[float]]:
    """Each scenario is a copy of the file, loaded, calculated and saved by one process."""
    from tests.support.files import libreoffice
    from tools.changed_copies import write_changed

    if not (shutil.which("soffice") or shutil.which("libreoffice")):
        raise Unavailable("LibreOffice is not installed")
    copies = [
        write_changed(BOOK, {INPUT: float(value)}, SCRATCH / f"scenario{number}.xlsx")
        for number, value in enumerate(values)
    ]

    def timed(paths: list[Path]) -> tuple[float, list[Path]]:
        started = time.perf_counter()
        saved = libreoffice(paths, "xlsx", SCRATCH / "recalculated")
        return time.perf_counter() - started, saved

    timed(copies[:1])  # it makes its profile
    one, (every, saved) = timed(copies[:1])[0], timed(copies)
    without_start_up = (every - one) * len(copies) / (len(copies) - 1)
    return without_start_up, [float(load_source(path).values[RESULT]) for path in saved]


def table() -> Iterator[Row]:
    if not BOOK.exists():
        raise Unavailable(f"{BOOK.name} is not in ../shared/data")
    yield "10,000 scenarios of lifelib's term workbook", "Scenarios timed", "Seconds", "Times ours"
    started = time.perf_counter()
    imported = pf.import_spreadsheet(BOOK, str(RESULT))
    assert imported.proved
    yield "Importing and proving it, once", "", f"{time.perf_counter() - started:.1f}", ""

    values = np.random.default_rng(1).uniform(0.00015, 0.00025, SCENARIOS)
    name = imported.to_dict()["results"][0]["name"]
    started = time.perf_counter()
    ours = imported.basis.measure(name, **{str(INPUT): values[:, None]}).to_numpy()
    seconds = time.perf_counter() - started
    yield "The imported model, with compiling", f"{SCENARIOS:,}", f"{seconds:.2f}", "1"

    for engine, recalculate in (
        ("formualizer", _with_formualizer),
        ("LibreOffice", _with_libreoffice),
    ):
        taken, theirs = recalculate(values[:_RECALCULATED])
        np.testing.assert_allclose(theirs, ours[:_RECALCULATED], rtol=1e-9)
        scaled = taken * SCENARIOS / _RECALCULATED
        yield engine, str(_RECALCULATED), f"{scaled:,.0f}", f"{scaled / seconds:,.0f}"
