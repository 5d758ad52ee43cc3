"""All that a basis holds, as plain data: its case, and what the user keeps beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from profitframe.analysis.changes import Change, Changes, Edit
from profitframe.analysis.compare.theirs import Alias
from profitframe.contents.annotations import Annotations
from profitframe.contents.origins import Origins
from profitframe.engine.case import Case


@dataclass(frozen=True, eq=False)
class Contents:
    case: Case
    scenarios: Mapping[str, Changes] = field(default_factory=dict)
    shocks: Mapping[str, tuple[Change, Change]] = field(default_factory=dict)
    aliases: tuple[Alias, ...] = ()
    sources: tuple[Path, ...] = ()
    """The files that were read, which must never be written."""
    annotations: Annotations = field(default_factory=Annotations)
    origins: Origins = field(default_factory=Origins)
    """For an imported model, where its lines and inputs were in the source workbook."""
    file: Path | None = None
    """The workbook that was loaded."""
    edits: tuple[Edit, ...] = ()
    """The inputs that were changed after loading it."""
