"""What every outcome can do: be read, be turned into JSON, and be written as a workbook."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from html import escape
from itertools import zip_longest
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from profitframe.analysis.changes import default_values, from_and_to
from profitframe.analysis.defaults import unexpected_defaults
from profitframe.analysis.measures import shown
from profitframe.analysis.review import Review, review
from profitframe.contents import Contents
from profitframe.diagnostics import Severity
from profitframe.engine import backends
from profitframe.errors import InputError
from profitframe.files import refuse_to_overwrite

if TYPE_CHECKING:
    import pandas as pd

    from profitframe.analysis.simulate import Statistic

FileName = str | PathLike[str]

_WIDTH = 96


def as_path(file: object) -> Path:
    if not isinstance(file, str | PathLike):
        raise InputError(f"Give the name of a file, not a {type(file).__name__}.")
    return Path(file)


class Report(ABC):
    def __init__(self, contents: Contents) -> None:
        self._contents = contents
        self._case = contents.case

    @property
    def checks(self) -> dict[str, bool]:
        """Whether each of the model's identities holds."""
        return self._review.checks

    @property
    def warnings(self) -> list[str]:
        return self._review.texts(Severity.WARNING)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. A figure that does not exist is None."""
        return _plain(
            {
                "product": self._case.product.name,
                "notes": self._review.texts(Severity.NOTE),
                **self._facts(),
                "defaults": default_values(self._case),
                **review_dict(self._review),
            }
        )

    def to_excel(self, path: FileName) -> Path:
        target = as_path(path)
        refuse_to_overwrite(target, self._contents.sources)
        self._write(target)
        return target

    def __repr__(self) -> str:
        warnings = "\n".join(f"Warning: {warning}" for warning in self.warnings)
        return "\n\n".join(filter(None, (self._text(), warnings)))

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"

    @cached_property
    def _review(self) -> Review:
        return self._reviewed().plus(backends.diagnostics())

    def _reviewed(self) -> Review:
        """The checks and diagnostics, which the terminal, the JSON and the workbook all show."""
        return review(self._case)

    def _text(self, paragraphs: Iterable[str] | None = None) -> str:
        """All but the warnings, which the terminal keeps apart."""
        notes = self._review.texts(Severity.NOTE)
        closing = "\n".join(filter(None, (*notes, self._defaults_text(), *self._review.verdict)))
        return "\n\n".join(filter(None, (*(paragraphs or self._paragraphs()), closing)))

    @abstractmethod
    def _facts(self) -> dict[str, Any]: ...

    @abstractmethod
    def _paragraphs(self) -> Iterable[str]: ...

    @abstractmethod
    def _write(self, path: Path) -> None: ...

    def _defaults_text(self) -> str:
        defaults = (f"{name} = {value}" for name, value in unexpected_defaults(self._case).items())
        lines = ["Defaults used:"]
        for default in defaults:
            if len(lines[-1]) + len(default) > _WIDTH:
                lines.append(" ")
            lines[-1] += f" {default},"
        return "\n".join(lines).removesuffix(",") if lines[-1].endswith(",") else ""

    def _measures_text(self, values: Mapping[str, Any]) -> str:
        measures = [m for name, m in self._case.model.measures.items() if name in values]
        return columns([(m.label, shown(values[m.name], m.display)) for m in measures])

    def _scenario_changes(self) -> str:
        """What each named scenario changes, from and to."""
        rows = [
            (title, name, *from_and_to(self._case, name, change))
            for title, changes in self._contents.scenarios.items()
            for name, change in changes.items()
        ]
        return columns([("Scenario", "Input", "From", "To"), *rows], labels=4) if rows else ""

    def _scenario_records(self, measures: "pd.DataFrame | None") -> list[Any]:
        rows = [] if measures is None else records(measures)
        for row in rows:
            row["changes"] = []
            for name, change in self._contents.scenarios.get(row["scenario"], {}).items():
                before, after = from_and_to(self._case, name, change)
                row["changes"].append({"input": name, "from": before, "to": after})
        return rows

    def _measure_table(self, frame: "pd.DataFrame", most_rows: int | None = None) -> str:
        measures = [m for name, m in self._case.model.measures.items() if name in frame]
        rows = [[*map(str, frame.index.names), *(measure.name for measure in measures)]]
        first = frame.iloc[:most_rows]
        keys = first.index.to_frame(index=False).astype(str).to_numpy().tolist()
        for key, values in zip(keys, first.to_dict("records"), strict=True):
            rows.append([*key, *(shown(values[m.name], m.display) for m in measures)])
        if len(first) < len(frame):
            rows.append(["..."])
        return columns(rows, labels=frame.index.nlevels)


def review_dict(review: Review) -> dict[str, Any]:
    return {
        "checks": review.checks,
        "warnings": review.texts(Severity.WARNING),
        "diagnostics": [diagnostic.to_dict() for diagnostic in review.diagnostics],
    }


def columns(rows: Sequence[Sequence[str]], labels: int = 1) -> str:
    """Text in columns: the first `labels` to the left, and figures to the right."""
    # A space after a figure that has no bracket keeps the digits in line.
    padded = [
        [*row[:labels], *(cell if cell.endswith(")") else f"{cell} " for cell in row[labels:])]
        for row in rows
    ]
    widths = [max(map(len, column)) for column in zip_longest(*padded, fillvalue="")]
    lines = []
    for row in padded:
        left = map(str.ljust, row[:labels], widths)
        right = map(str.rjust, row[labels:], widths[labels:])
        lines.append("  ".join([*left, *right]).rstrip())
    return "\n".join(lines)


def statistics_text(heading: str, statistics: Iterable["Statistic"]) -> str:
    rows = [(heading, "Value", "Standard error")]
    for each in statistics:
        value, error = (shown(part, each.display, each.decimals) for part in each.estimate)
        rows.append((each.label, value, "" if math.isnan(each.estimate.error) else error))
    return columns(rows)


def statistics_dict(statistics: Iterable["Statistic"]) -> dict[str, float]:
    found = {}
    for each in statistics:
        found[each.name] = each.estimate.value
        if each.has_error:
            found[f"{each.name}_se"] = each.estimate.error
    return found


def records(frame: "pd.DataFrame") -> list[Any]:
    return frame.reset_index().to_dict("records")


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(each) for each in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)
