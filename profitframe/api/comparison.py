"""The outcome of `Result.compare`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from profitframe.analysis.compare import report
from profitframe.analysis.compare.alignment import align
from profitframe.analysis.compare.causes import Difference
from profitframe.analysis.compare.diagnosis import Diagnosis, Tolerance
from profitframe.analysis.compare.findings import Verdict, findings_of
from profitframe.analysis.compare.ours import Ours
from profitframe.analysis.compare.theirs import Alias
from profitframe.analysis.projection import Projection
from profitframe.analysis.review import Review
from profitframe.api.report import FileName, Report, as_path
from profitframe.contents import Contents
from profitframe.diagnostics import note, warning
from profitframe.errors import InputError
from profitframe.excel.read.book import open_book
from profitframe.excel.read.mapping import make_alias, read_mapping
from profitframe.excel.read.their_workbook import read_theirs
from profitframe.excel.sheet_names import MAPPING
from profitframe.excel.write.comparison import write_comparison


class Comparison(Report):
    def __init__(
        self,
        contents: Contents,
        projection: Projection,
        files: Sequence[FileName],
        mapping: Mapping[str, str] | FileName | None,
        unit: float,
        shift: int | None,
        tolerance: Tolerance,
        sheet: str | Sequence[str] | None = None,
    ) -> None:
        if not unit > 0 or not all((limit or 0) >= 0 for limit in asdict(tolerance).values()):
            raise InputError("The unit must be above 0, and a tolerance 0 or more.")
        paths = [as_path(file) for file in files]
        sources = [*contents.sources, *paths]
        if mapping is not None and not isinstance(mapping, Mapping):
            sources.append(as_path(mapping))
        super().__init__(replace(contents, sources=tuple(sources)))
        theirs = read_theirs(paths, [sheet] if isinstance(sheet, str) else sheet or ())
        # The workbook's own mapping serves many comparisons, so need not all be used in this one.
        standing = [replace(alias, is_optional=True) for alias in contents.aliases]
        with np.errstate(all="ignore"):  # their figures can give our formulas any value, or none
            ours = Ours(projection, [*standing, *theirs.aliases, *_aliases(mapping)], unit)
            self._diagnosis = Diagnosis(ours, align(ours, theirs, shift), tolerance)
            self._findings = findings_of(self._diagnosis)

    @property
    def verdict(self) -> Verdict:
        """`match`, `differ`, or `inconclusive` if too little was compared to say."""
        return self._findings.verdict

    @property
    def match(self) -> bool:
        return self._findings.match

    @property
    def causes(self) -> tuple[Difference, ...]:
        """Lines and inputs whose figures our formulas do not give, even on their own figures."""
        return self._findings.causes

    @property
    def knock_on(self) -> tuple[Difference, ...]:
        """Lines that differ only because a cause does."""
        return self._findings.knock_on

    @property
    def mapping(self) -> dict[str, str]:
        """What each of their rows was taken for, as `compare` takes a mapping."""
        return {match.theirs: match.ours for match in self._findings.matches}

    @property
    def unmatched(self) -> dict[str, list[str]]:
        findings = self._findings
        return {
            "theirs": [*map(report.unmatched_text, findings.unmatched_theirs), *findings.conflicts],
            "ours": list(findings.unmatched_ours),
        }

    def _reviewed(self) -> Review:
        findings = self._findings
        remarks = [*map(note, findings.notes), *map(warning, findings.warnings)]
        return super()._reviewed().plus(remarks)

    def _facts(self) -> dict[str, Any]:
        findings, per_year = self._findings, self._case.periods_per_year

        def entry(difference: Difference) -> dict[str, Any]:
            years = [period / per_year if per_year > 1 else period for period in difference.periods]
            return {"line": difference.line, "years": years, **asdict(difference)}

        return {
            "verdict": self.verdict,
            "match": self.match,
            "covered": findings.covered,
            "not_covered": findings.not_covered,
            "causes": [entry(cause) | {"gap": report.slight_gap(cause)} for cause in self.causes],
            "knock_on": [entry(difference) for difference in self.knock_on],
            "doubts": (*findings.conflicts, *findings.doubts),
            "matches": [asdict(match) for match in findings.matches],
            "unmatched": self.unmatched,
            "unread": findings.unread,
            "compared": findings.compared,
        }

    def _paragraphs(self) -> Iterable[str]:
        return report.paragraphs(self._findings)

    def _write(self, path: Path) -> None:
        write_comparison(path, self._diagnosis, self._findings, self._review)


def _aliases(mapping: Mapping[str, str] | FileName | None) -> list[Alias]:
    if mapping is None or isinstance(mapping, Mapping):
        return [
            make_alias(str(theirs), str(ours), f'The mapping of "{theirs}"')
            for theirs, ours in (mapping or {}).items()
        ]
    book = open_book(as_path(mapping))
    return read_mapping(book.find(MAPPING) or book.sheet(book.names[0]))
