"""What every outcome can do: be read, be turned into JSON, and be written as a workbook."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from profitframe.analysis.changes import default_values
from profitframe.analysis.measures import shown
from profitframe.engine.validation import doubts
from profitframe.errors import InputError
from profitframe.excel.contents import Contents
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
    def warnings(self) -> list[str]:
        return doubts(self._case)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. A figure that does not exist is None."""
        common = {"defaults": default_values(self._case), "warnings": self.warnings}
        return _plain({"product": self._case.product.name, **self._facts(), **common})

    def to_excel(self, path: FileName) -> Path:
        target = as_path(path)
        refuse_to_overwrite(target, self._contents.sources)
        self._write(target)
        return target

    def __repr__(self) -> str:
        return "\n\n".join(filter(None, self._paragraphs()))

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"

    @abstractmethod
    def _facts(self) -> dict[str, Any]: ...

    @abstractmethod
    def _paragraphs(self) -> Iterable[str]: ...

    @abstractmethod
    def _write(self, path: Path) -> None: ...

    def _defaults_text(self) -> str:
        defaults = (f"{name} = {value}" for name, value in default_values(self._case).items())
        lines = ["Defaults used:"]
        for default in defaults:
            if len(lines[-1]) + len(default) > _WIDTH:
                lines.append(" ")
            lines[-1] += f" {default},"
        return "\n".join(lines).removesuffix(",") if lines[-1].endswith(",") else ""

    def _measures_text(self, values: Mapping[str, Any]) -> str:
        measures = [m for name, m in self._case.model.measures.items() if name in values]
        return columns([(m.label, shown(values[m.name], m.display)) for m in measures])

    def _measure_table(self, frame: "pd.DataFrame") -> str:
        measures = [m for name, m in self._case.model.measures.items() if name in frame]
        keys = frame.index.to_frame(index=False).astype(str).to_numpy().tolist()
        figures = zip(
            *([shown(v, m.display) for v in frame[m.name]] for m in measures), strict=True
        )
        rows = [(*key, *row) for key, row in zip(keys, figures, strict=True)]
        header = (*map(str, frame.index.names), *(measure.name for measure in measures))
        return columns([header, *rows], labels=frame.index.nlevels)


def columns(rows: Sequence[Sequence[str]], labels: int = 1) -> str:
    """Text in columns: the first `labels` to the left, and figures to the right."""
    count = max(map(len, rows), default=0)
    # A space after a figure that has no bracket keeps the digits in line.
    cells = [
        [c if i < labels or c.endswith(")") else f"{c} " for i, c in enumerate(row)]
        + [""] * (count - len(row))
        for row in rows
    ]
    widths = [max(len(row[i]) for row in cells) for i in range(count)]
    lines = (
        "  ".join(
            c.ljust(widths[i]) if i < labels else c.rjust(widths[i]) for i, c in enumerate(row)
        )
        for row in cells
    )
    return "\n".join(line.rstrip() for line in lines)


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
