"""The outcome of `Result.compare`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from profitframe.analysis.compare.alignment import align
from profitframe.analysis.compare.causes import Diagnosis, Difference, Tolerance
from profitframe.analysis.compare.findings import Findings
from profitframe.analysis.compare.theirs import Alias
from profitframe.analysis.projection import Projection
from profitframe.api.report import FileName, Report, as_path
from profitframe.errors import InputError
from profitframe.excel.contents import MAPPING, Contents
from profitframe.excel.read.book import open_book
from profitframe.excel.read.mapping import parse_alias, read_mapping
from profitframe.excel.read.their_tables import read_theirs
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
        mapping_file = [] if mapping is None or isinstance(mapping, Mapping) else [as_path(mapping)]
        super().__init__(replace(contents, sources=(*contents.sources, *paths, *mapping_file)))
        theirs = read_theirs(paths, [sheet] if isinstance(sheet, str) else sheet or ())
        # The workbook's own mapping serves many comparisons, so need not all be used in this one.
        standing = [replace(alias, is_optional=True) for alias in contents.aliases]
        theirs.aliases = [*standing, *theirs.aliases, *_aliases(mapping)]
        self._diagnosis = Diagnosis(projection, align(projection, theirs, unit, shift), tolerance)
        self._findings = Findings.of(self._diagnosis)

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
    def unmatched(self) -> dict[str, list[str]]:
        findings = self._findings
        return {
            "theirs": [*findings.unmatched_theirs, *findings.conflicts],
            "ours": list(findings.unmatched_ours),
        }

    def _facts(self) -> dict[str, Any]:
        per_year = self._case.periods_per_year

        def entry(difference: Difference) -> dict[str, Any]:
            years = [period / per_year if per_year > 1 else period for period in difference.periods]
            return {"line": difference.line, "years": years, **asdict(difference)}

        return {
            "match": self.match,
            "causes": [entry(cause) for cause in self.causes],
            "knock_on": [entry(difference) for difference in self.knock_on],
            "unmatched": self.unmatched,
            "compared": self._findings.compared,
            "notes": self._findings.notes,
        }

    def _paragraphs(self) -> Iterable[str]:
        return [str(self._findings)]

    def _write(self, path: Path) -> None:
        write_comparison(path, self._diagnosis, self._findings)


def _aliases(mapping: Mapping[str, str] | FileName | None) -> list[Alias]:
    if mapping is None or isinstance(mapping, Mapping):
        pairs = (mapping or {}).items()
        return [
            parse_alias(f"{theirs}={ours}", f'The mapping of "{theirs}"') for theirs, ours in pairs
        ]
    book = open_book(Path(mapping))
    return read_mapping(book.find(MAPPING) or book.sheet(book.names[0]))
