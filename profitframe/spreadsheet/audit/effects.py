"""What mending each finding would do to the headline results, by way of the import."""

import math
from dataclasses import replace
from typing import NamedTuple

from profitframe.contents.address import Cell
from profitframe.names import counted
from profitframe.progress import tracked
from profitframe.spreadsheet.audit.finding import Confidence, Effect, Finding, Kind
from profitframe.spreadsheet.audit.ranking import worst_first
from profitframe.spreadsheet.audit.recompute import Recomputation
from profitframe.spreadsheet.audit.survey import Survey
from profitframe.spreadsheet.audit.values import stale
from profitframe.spreadsheet.references import resolved
from profitframe.spreadsheet.what_if import WhatIf

# Each effect costs an import, so a large workbook has only its likeliest findings worked out.
_CELLS_IMPORTED = 300_000
_CELLS_TO_A_FORMULA = 25
_FEW_FORMULAS = 2000
_FEWEST_WORKED_OUT = 2
_MOST_WORKED_OUT = 25


class Result(NamedTuple):
    cell: Cell
    label: str
    stored: float | None
    """None if it shows an error."""


class Outcome(NamedTuple):
    findings: list[Finding]
    results: list[Result]
    warnings: list[str]


def with_effects(survey: Survey, findings: list[Finding]) -> Outcome:
    cells = survey.results if survey.book.is_calculated else []
    results = [Result(cell, survey.labels.label(cell), survey.number(cell)) for cell in cells]
    if not results:
        return Outcome(findings, [], [])
    try:
        return _weighed(survey, results, findings)
    except Exception as error:  # the findings stand, whatever stops the import
        warning = f"No effect was worked out, since the import failed: {error!r}."
        return Outcome(findings, results, [warning])


def _weighed(survey: Survey, results: list[Result], findings: list[Finding]) -> Outcome:
    what_if = WhatIf(survey.book, [result.cell for result in results])
    allowed = _affordable(survey)
    if not allowed:
        warning = (
            "To save time, no effect was worked out, and no look-up was checked for a stale "
            "value: too many of the formulas differ."
        )
        return Outcome(findings, results, [warning])
    weighed, costly = [], 0
    for finding in tracked(findings, "Working out effects", len(findings)):
        is_costly = any(
            c in survey.behind_results or survey.book.is_blank(c) for c in finding.mends
        )
        costly += is_costly
        if finding.mends and (costly <= allowed or not is_costly):
            finding = replace(finding, effects=_effects(what_if, results, finding))
        weighed.append(finding)
    warnings = []
    if costly > allowed:
        warnings.append(
            f"To save time, no effect was worked out for {counted(costly - allowed, 'finding')}. "
            "Mend the first ones, and audit again."
        )
    if any(finding.mends and finding.effects is None for finding in weighed) and not warnings:
        warnings.append(
            "Some effects are not worked out, as a result cannot be imported or has no value "
            "with the mend. To see why, import the workbook."
        )
    weighed = _with_stale_results(survey, what_if, weighed)
    return Outcome(worst_first(survey, weighed), results, warnings)


def _affordable(survey: Survey) -> int:
    """How many imports there is time for. Cells that are copies cost far less than the rest."""
    cells, formulas = survey.behind_results, survey.book.formulas
    distinct = len({formulas[cell] for cell in cells if cell in formulas})
    count = _CELLS_IMPORTED // (len(cells) + _CELLS_TO_A_FORMULA * distinct)
    fewest = _FEWEST_WORKED_OUT if distinct <= _FEW_FORMULAS else 0
    return max(fewest, min(count, _MOST_WORKED_OUT))


def _effects(what_if: WhatIf, results: list[Result], finding: Finding) -> tuple[Effect, ...] | None:
    mended = what_if.results_if(dict(finding.mends))
    effects = []
    for cell, label, stored in results:
        if (value := mended[cell]) is None:
            continue
        if stored is not None and math.isclose(value, stored, rel_tol=1e-9, abs_tol=1e-9):
            value = stored
        effects.append(Effect(cell, label, stored, value))
    # To say that nothing changes, every result must be known.
    is_known = len(effects) == len(results) or any(effect.share for effect in effects)
    return tuple(effects) if is_known else None


def _with_stale_results(survey: Survey, what_if: WhatIf, findings: list[Finding]) -> list[Finding]:
    """The import follows look-ups, which `Recomputation` does not."""
    others = [finding for finding in findings if finding.kind is not Kind.STALE_VALUE]
    known = [cell for each in findings if each.kind is Kind.STALE_VALUE for cell in each.cells]
    explained = {cell for finding in others for cell in finding.cells}
    found = []
    for cell, value in what_if.stale().items():
        stored = survey.number(cell)
        if not isinstance(value, float) or stored is None or cell in explained:
            continue
        # A check that magnifies rounding differs in the import, though it follows from its cells.
        tree = resolved(survey.book, survey.book.formulas[cell].tree, cell)
        is_rounding = math.isclose(value, stored, rel_tol=1e-4, abs_tol=1e-4)
        if not is_rounding and not Recomputation(survey.book, tree, cell).agrees_with(stored):
            found.append(stale(cell, stored, value))
    if not found:
        return findings
    cells = tuple(dict.fromkeys([*(finding.cell for finding in found), *known]))
    # By itself, a difference could be a function that we work out otherwise than Excel does.
    confidence = Confidence.STRONG if known else Confidence.POSSIBLE
    return [*others, replace(found[0], cells=cells, confidence=confidence)]
