"""An actuary's own spreadsheet as a model, with the proof that the two agree."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from profitframe.analysis.review import Review
from profitframe.api.basis import Basis
from profitframe.api.report import FileName, Report, as_path, columns
from profitframe.contents import Contents
from profitframe.contents.address import Cell
from profitframe.contents.annotations import Annotations
from profitframe.engine.lines import Caution
from profitframe.errors import InputError, at
from profitframe.excel.read.assumptions import read_assumptions
from profitframe.excel.source.book import Value
from profitframe.excel.source.syntax import Error
from profitframe.excel.write.result import write_template
from profitframe.names import counted
from profitframe.progress import report

if TYPE_CHECKING:
    from profitframe.spreadsheet.proof import Proof

UNPROVED = "import_was_proved"
_MOST_SHOWN = 10
_WIDEST_FORMULA = 110


def import_spreadsheet(path: FileName, results: str | Iterable[str] = ()) -> Imported:
    """The model behind `results`, such as "Sheet!B11". By default, behind the headline figures."""
    return Imported(as_path(path), [results] if isinstance(results, str) else list(results or ()))


class Imported(Report):
    """`basis` is the model. It can be relied on if `proved`."""

    def __init__(self, path: Path, results: list[str]) -> None:
        from profitframe.excel.source.loader import load_source
        from profitframe.spreadsheet.results import chosen_results
        from profitframe.spreadsheet.translation import translate

        book = load_source(path)
        with at(str(path)):
            self._translation = translate(book, chosen_results(book, results))
        self._were_chosen = not results
        origins = self._translation.origins
        notes = {
            origin.name: f"{origin.label} ({origins.source_of(origin.name)})"
            for origin in origins
            if origin.name in self._translation.case.given
        }
        contents = Contents(
            self._translation.case,
            sources=(path.absolute(),),
            annotations=Annotations(f"Imported from {path.name}", notes=notes),
            origins=origins,
        )
        self._proof = self._prove_as_written(contents)
        if not self.proved:
            fault = f"This model was not proved to agree with {path.name}. {self._verdict()[1]}"
            lines = (*contents.case.own_lines, Caution(UNPROVED, "0", fault.rstrip(".")))
            contents = replace(contents, case=replace(contents.case, own_lines=lines))
        super().__init__(contents)

    def _prove_as_written(self, contents: Contents) -> Proof:
        """It is the workbook that will be run, so the proof is of what is read back from one."""
        from profitframe.spreadsheet.proof import Proof, prove

        report("Proving the model", 0)
        with TemporaryDirectory() as folder:
            path = Path(folder) / "model.xlsx"
            write_template(path, contents)
            try:
                case = read_assumptions(path).case
            except InputError as error:
                return Proof(failure=f"Its workbook cannot be read back: {error}")
        return prove(self._translation, case)

    @property
    def proved(self) -> bool:
        """Whether every covered cell has its stored value, and no formula was left out."""
        return self._proof.holds and not self._translation.cone.unsupported

    @property
    def basis(self) -> Basis:
        return Basis(self._contents)

    def _reviewed(self) -> Review:
        from profitframe.spreadsheet.doubts import doubts

        return Review(remarks=tuple(doubts(self._translation, self._proof)))

    def _facts(self) -> dict[str, Any]:
        translation, case = self._translation, self._case
        stored = translation.cone.book.values
        results = [
            self._entry(name)
            | {
                "source": str(cell),
                "stored": _figure(stored.get(cell)),
                "value": _figure(self._proof.values.get(cell)),
            }
            for cell, name in translation.results.items()
        ]
        return {
            "proved": self.proved,
            "cells": self._cell_count,
            "lines": [
                self._entry(line.name) | {"formula": line.formula}
                for line in case.model.items.values()
            ],
            "inputs": [self._entry(name) for name in self._input_names],
            "results": results,
            "unsupported": [
                {"cell": str(cell), "reason": reason}
                for cell, reason in sorted(translation.cone.unsupported.items())
            ],
            "differences": [
                {"cell": str(cell), "stored": _figure(was), "value": _figure(value)}
                for cell, was, value in self._proof.differences[:1000]
            ],
        }

    def _entry(self, name: str) -> dict[str, Any]:
        origins, line = self._contents.origins, self._case.model.lines.get(name)
        label = line.label if line else next(o.label for o in origins if o.name == name)
        return {"name": name, "label": label, "source": origins.source_of(name) or None}

    @property
    def _input_names(self) -> list[str]:
        named = dict.fromkeys(origin.name for origin in self._contents.origins)
        return [name for name in named if name in self._case.given]

    @property
    def _cell_count(self) -> int:
        cone = self._translation.cone
        literals = (cone.typed - cone.unsupported.keys()) & cone.book.formulas.keys()
        return len(cone.formulas) + len(literals)

    def _verdict(self) -> tuple[str, str]:
        unsupported, proof = self._translation.cone.unsupported, self._proof
        if self.proved:
            return "Proved.", "Every one of those cells has the value that the workbook stored."
        faults = []
        if unsupported:
            faults.append(f"It holds {counted(len(unsupported), 'formula')} only as stored values.")
        if proof.differences:
            faults.append(f"It differs in {counted(len(proof.differences), 'cell')}.")
        if proof.failure:
            faults.append(f"It does not run. {proof.failure.rstrip('.')}.")
        return "Not proved.", " ".join(faults)

    def _paragraphs(self) -> Iterator[str]:
        model, origins = self._case.model, self._contents.origins
        rows: list[tuple[str, ...]] = [("Line", "From", "Formula")]
        for line in model.items.values():
            source = origins.source_of(line.name).partition(", ")[0]
            rows.append((line.name, source, _shortened(line.formula)))
        yield columns(rows, labels=3)

        rows = [("Result", "Cell", "Stored", "Model")]
        stored = self._translation.cone.book.values
        for cell, name in self._translation.results.items():
            rows.append(
                (name, str(cell), _shown(stored.get(cell)), _shown(self._proof.values.get(cell)))
            )
        yield columns(rows, labels=2)
        if self._were_chosen:
            yield 'These look like the headline figures. To choose others: --result "Sheet!B11".'
        yield self._unsupported_text()
        sizes = counted(len(model.items), "line"), counted(len(self._input_names), "input")
        covered = f"{counted(self._cell_count, 'formula cell')} became {' and '.join(sizes)}."
        yield "\n".join([covered, " ".join(self._verdict())])

    def _unsupported_text(self) -> str:
        groups: dict[str, list[Cell]] = {}
        for cell, reason in sorted(self._translation.cone.unsupported.items()):
            groups.setdefault(reason, []).append(cell)
        lines = []
        for reason, (first, *others) in list(groups.items())[:_MOST_SHOWN]:
            more = f" So too {counted(len(others), 'other cell')}." if others else ""
            lines.append(f"{first} cannot be translated: {reason}.{more}")
        return "\n".join(lines)

    def _defaults_text(self) -> str:
        return ""

    def _write(self, path: Path) -> None:
        write_template(path, self._contents)


def _figure(value: Value | None) -> float | str | bool | None:
    return None if isinstance(value, Error) else value


def _shown(value: Value | None) -> str:
    return f"{value:,.10g}" if isinstance(value, float) else "none" if value is None else str(value)


def _shortened(formula: str) -> str:
    return formula if len(formula) <= _WIDEST_FORMULA else f"{formula[: _WIDEST_FORMULA - 4]} ..."
