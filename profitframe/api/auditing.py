"""What looks wrong in an actuary's own spreadsheet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from html import escape
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any

from profitframe.api.report import FileName, as_path
from profitframe.contents.address import Box, Cell
from profitframe.errors import at
from profitframe.files import refuse_to_overwrite
from profitframe.names import counted

if TYPE_CHECKING:
    from profitframe.excel.source.book import SourceBook
    from profitframe.spreadsheet.audit import finding as found

_MOST_SHOWN = 10
_PLACES_SHOWN = 3
_WIDTH = 96
_SLIGHT = 1e-5


def audit(path: FileName) -> Audit:
    """Find the cells of a workbook that do not fit. The workbook is only read."""
    return Audit(as_path(path))


@dataclass(frozen=True)
class Finding:
    kind: str
    cell: str
    cells: list[str]
    message: str
    suggested: str | None
    suggested_for: str | None
    """The cell that `suggested` is written for. It is `cell`, unless that is the edited one."""
    effect: list[dict[str, Any]] | None
    """For each headline result: its `cell`, `label`, `stored` and `mended` values, and `change`."""
    confidence: str
    restores: list[dict[str, Any]] = field(default_factory=list)
    """For each headline result that shows an error for now: its `cell`, `label` and `mended`."""


class Audit:
    def __init__(self, path: Path) -> None:
        from profitframe.excel.source.loader import load_source
        from profitframe.spreadsheet.audit import audit_book

        self._path = path.absolute()
        self._book = load_source(path)
        with at(str(path)):
            self._outcome = audit_book(self._book)

    @property
    def findings(self) -> list[Finding]:
        """The worst first."""
        return [_published(finding) for finding in self._outcome.findings]

    @property
    def warnings(self) -> list[str]:
        warnings = []
        if not self._book.formulas:
            warnings.append(f"{self._path.name} has no formulas, so there is nothing to audit.")
        if not self._book.is_calculated:
            warnings.append(
                "The workbook has no stored values, so only its formulas were audited, and no "
                "effect is known. Open it in Excel, let it calculate, and save it."
            )
        return warnings + self._outcome.warnings

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        figures = (each for each in self._outcome.results if each.stored is not None)
        results = [each._asdict() | {"cell": str(each.cell)} for each in figures]
        return {
            "findings": [asdict(finding) for finding in self.findings],
            "results": results,
            "formulas": len(self._book.formulas),
            "warnings": self.warnings,
        }

    def to_excel(self, path: FileName) -> Path:
        from profitframe.excel.write.audit import Entry, write_audit

        target = as_path(path)
        refuse_to_overwrite(target, [self._path])
        entries = [
            Entry(
                finding.cell,
                finding.kind.title,
                finding.confidence.name.capitalize(),
                finding.message,
                self._content_of(finding.cell),
                _suggestion(finding),
                _effect_text(finding, self._book),
                list(_blocks(finding.cells)),
                finding.effects or (),
            )
            for finding in self._outcome.findings
        ]
        write_audit(target, self._path, [self._verdict(), *self.warnings], entries)
        return target

    def __repr__(self) -> str:
        return "\n".join([self._text(), *(f"Warning: {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"

    def _text(self) -> str:
        findings = self._outcome.findings
        paragraphs = [
            _paragraph(number, finding, self._book)
            for number, finding in enumerate(findings[:_MOST_SHOWN], 1)
        ]
        verdict = self._verdict()
        if len(findings) > _MOST_SHOWN:
            verdict += f" These are the worst {_MOST_SHOWN}, and the report has them all."
        return "\n\n".join([*paragraphs, verdict])

    def _verdict(self) -> str:
        formulas = counted(len(self._book.formulas), "formula cell")
        if self._outcome.findings:
            return f"{counted(len(self._outcome.findings), 'finding')} in {formulas}."
        return f"No finding in {formulas}. A mistake that is made consistently cannot be seen."

    def _content_of(self, cell: Cell) -> str:
        if cell in self._book.formulas:
            return self._book.formula_text(cell)
        value = self._book.values.get(cell, "")
        return f"{value:.15g}" if isinstance(value, float) else str(value)


def _published(finding: found.Finding) -> Finding:
    moves: list[dict[str, Any]] = []
    restores = []
    for each in finding.effects or ():
        if each.stored is None:
            restores.append({"cell": str(each.cell), "label": each.label, "mended": each.mended})
        else:
            change = each.mended - each.stored
            moves.append(each._asdict() | {"cell": str(each.cell), "change": change})
    # A list of changes that are all 0 would say that the finding is harmless.
    is_told = any(move["change"] for move in moves) or not restores
    return Finding(
        finding.kind.value,
        str(finding.cell),
        [str(cell) for cell in finding.cells],
        finding.message,
        finding.suggested,
        str(finding.suggested_for) if finding.suggested_for else None,
        moves if finding.effects is not None and is_told else None,
        finding.confidence.name.lower(),
        restores,
    )


def _paragraph(number: int, finding: found.Finding, book: SourceBook) -> str:
    lines = [finding.message]
    if len(finding.cells) > 1:
        places = [str(box) for box in _blocks(finding.cells)]
        if len(places) > _PLACES_SHOWN:
            places[_PLACES_SHOWN:] = ["and others"]
        lines.append(f"In {len(finding.cells):,} cells: {', '.join(places)}.")
    wrapped = [fill(line, _WIDTH, initial_indent="   ", subsequent_indent="   ") for line in lines]
    if finding.suggested:
        wrapped.append(f"   Would fit: {_suggestion(finding)}")
    effects = _effect_text(finding, book).splitlines()
    wrapped += [f"   Effect: {effects[0]}", *(f"           {line}" for line in effects[1:2])]
    return "\n".join([f"{number}. {finding.cell}: {finding.kind.title}", *wrapped])


def _suggestion(finding: found.Finding) -> str:
    if finding.suggested_for in (None, finding.cell):
        return finding.suggested or ""
    return f"{finding.suggested} in {finding.suggested_for}, and so on"


def _effect_text(finding: found.Finding, book: SourceBook) -> str:
    """A line for each result that moves, the most moved first."""
    if finding.effects is None:
        return "not worked out" if finding.mends else "not worked out, as no formula is suggested"
    effects = sorted(finding.effects, key=lambda each: (-round(each.share, 9), each.cell))
    lines = [f"{e.label} ({e.cell}) from {_move(e, book)}" for e in effects if e.share]
    return "\n".join(lines) or "none on the headline results, with the present inputs"


def _move(effect: found.Effect, book: SourceBook) -> str:
    from profitframe.spreadsheet.audit.trees import figure

    cell, _, stored, mended = effect
    is_rate = cell in book.looks and "%" in book.looks[cell].number_format
    after = f"{mended:.3%}" if is_rate else figure(mended)
    if stored is None:
        return f"{book.values[cell]} to {after}"
    if is_rate:
        return f"{stored:.3%} to {after}"
    if effect.share < _SLIGHT:
        return f"{figure(stored)} by less than {_SLIGHT:.3%}"
    share = f" ({100 * (mended - stored) / abs(stored):+.3g}%)" if stored else ""
    return f"{figure(stored)} to {after}{share}"


def _blocks(cells: Sequence[Cell]) -> Iterator[Box]:
    """Cells that are listed one after another along a line, as ranges."""
    first = last = cells[0]
    for cell in cells[1:]:
        goes_down = cell == last.moved(1, 0) and cell.column == first.column
        goes_across = cell == last.moved(0, 1) and cell.row == first.row
        if not (goes_down or goes_across):
            yield Box.between(first, last)
            first = cell
        last = cell
    yield Box.between(first, last)
