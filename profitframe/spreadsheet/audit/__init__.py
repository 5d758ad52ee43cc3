"""Finds the cells of a workbook that do not fit, and what each does to its headline results."""

from collections.abc import Iterator

from profitframe.excel.source.book import SourceBook
from profitframe.progress import tracked
from profitframe.spreadsheet.audit.anchors import sliding_inputs, sliding_tables
from profitframe.spreadsheet.audit.breaks import breaks
from profitframe.spreadsheet.audit.effects import Outcome, with_effects
from profitframe.spreadsheet.audit.ends import odd_ends
from profitframe.spreadsheet.audit.finding import Finding
from profitframe.spreadsheet.audit.pasted import pasted_numbers
from profitframe.spreadsheet.audit.ranges import range_uses
from profitframe.spreadsheet.audit.ranking import distinct, worst_first
from profitframe.spreadsheet.audit.survey import Survey
from profitframe.spreadsheet.audit.totals import short_ranges
from profitframe.spreadsheet.audit.values import (
    broken_references,
    error_values,
    numbers_as_text,
    stale_values,
)


def audit_book(book: SourceBook) -> Outcome:
    survey = Survey(book)
    findings = worst_first(survey, distinct(survey, suspects(survey)))
    return with_effects(survey, findings)


def suspects(survey: Survey) -> Iterator[Finding]:
    """What every rule finds, in no order. One cell can be found by several."""
    uses = range_uses(survey)
    rules = [
        broken_references(survey),
        numbers_as_text(survey, uses),
        short_ranges(survey, uses),
        breaks(survey),
        odd_ends(survey),
        sliding_tables(survey, uses),
        sliding_inputs(survey),
        pasted_numbers(survey),
        error_values(survey),
        stale_values(survey),
    ]
    for rule in tracked(rules, "Auditing", len(rules)):
        yield from rule
