"""Findings as a reviewer wants them: each mistake once, and the worst first."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

from profitframe.contents.address import Cell
from profitframe.excel.source.syntax import Node
from profitframe.spreadsheet.audit.finding import Finding, Kind
from profitframe.spreadsheet.audit.survey import Survey

_ORDER = list(Kind)
_MATERIAL = 0.001


def distinct(survey: Survey, findings: Iterable[Finding]) -> list[Finding]:
    """One finding for each cell, and then one for each mistake."""
    explained: set[Cell] = set()
    kept = []
    for finding in sorted(findings, key=lambda f: (_ORDER.index(f.kind), -f.confidence.value)):
        # A line that slides can have a second mistake in one of its cells.
        if not explained.issuperset(finding.cells):
            explained.update(finding.cells)
            kept.append(finding)
    sheets = {name: position for position, name in enumerate(survey.book.sheets)}
    kept.sort(key=lambda f: (-f.confidence.value, sheets.get(f.cell.sheet, 0), f.cell))
    return [_joined(group) for group in _groups(kept)]


def _groups(findings: list[Finding]) -> list[list[Finding]]:
    groups: list[list[Finding]] = []
    by_key: dict[Hashable, list[Finding]] = {}
    for finding in findings:
        # A sheet is often copied whole, with its mistakes.
        on_any_sheet = finding.cell.row, finding.cell.column, finding.suggested
        keys = [(finding.kind, key) for key in (*finding.repeats, on_any_sheet)]
        group = next((by_key[key] for key in keys if key in by_key), [])
        if not group:
            groups.append(group)
        group.append(finding)
        by_key |= dict.fromkeys(keys, group)
    return groups


def _joined(group: list[Finding]) -> Finding:
    cells: dict[Cell, None] = {}
    mends: dict[Cell, Node] = {}
    for finding in group:
        cells |= dict.fromkeys(finding.cells)
        mends |= finding.mends
    return replace(group[0], cells=tuple(cells), mends=mends)


def worst_first(survey: Survey, findings: list[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: -finding.confidence.value * _harm(survey, finding))


def _harm(survey: Survey, finding: Finding) -> float:
    """From 1, for a cell that no headline result uses, to 4, for one that changes it utterly."""
    share = max((effect.share for effect in finding.effects or ()), default=0.0)
    if share > _MATERIAL:
        return 3 + min(share, 1)
    if survey.behind_results.isdisjoint(finding.cells):
        return 1
    return 2.5 if share or finding.effects is None else 1.5
