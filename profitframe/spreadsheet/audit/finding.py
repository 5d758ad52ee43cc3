"""One thing in a workbook that looks wrong."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from profitframe.contents.address import Cell
from profitframe.excel.source.syntax import Node, to_text


class Kind(Enum):
    """Where two kinds are found in one cell, the earlier explains it better."""

    BROKEN_REFERENCE = "broken_reference"
    NUMBER_AS_TEXT = "number_as_text"
    SHORT_RANGE = "short_range"
    MISSING_FIRST_FLOW = "missing_first_flow"
    CONSTANT_IN_RUN = "constant_in_run"
    GAP_IN_RUN = "gap_in_run"
    ODD_FORMULA = "odd_formula"
    EDIT_NOT_COPIED = "edit_not_copied"
    NOT_ANCHORED = "not_anchored"
    PASTED_NUMBER = "pasted_number"
    ERROR_VALUE = "error_value"
    STALE_VALUE = "stale_value"

    @property
    def title(self) -> str:
        return _TITLES[self]


_TITLES = {
    Kind.BROKEN_REFERENCE: "A reference to deleted cells",
    Kind.NUMBER_AS_TEXT: "A number stored as text",
    Kind.SHORT_RANGE: "A range that stops short",
    Kind.MISSING_FIRST_FLOW: "A first flow that is left out",
    Kind.CONSTANT_IN_RUN: "A number typed over a formula",
    Kind.GAP_IN_RUN: "A gap in a run of formulas",
    Kind.ODD_FORMULA: "A formula unlike its run",
    Kind.EDIT_NOT_COPIED: "An edit that was not copied along",
    Kind.NOT_ANCHORED: "A reference that is not anchored",
    Kind.PASTED_NUMBER: "A number pasted where a link belongs",
    Kind.ERROR_VALUE: "A formula that gives an error",
    Kind.STALE_VALUE: "A stored value that is out of date",
}


class Confidence(Enum):
    """That a finding is a mistake. Its value weighs the finding in the ranking."""

    STRONG = 1.0
    LIKELY = 0.8
    POSSIBLE = 0.5


class Effect(NamedTuple):
    """What becomes of a headline result when a finding is mended."""

    cell: Cell
    label: str
    stored: float | None
    """None if it shows an error."""
    mended: float

    @property
    def share(self) -> float:
        """The size of the change, as a share of the larger figure."""
        if self.stored is None:
            return 1.0
        size = max(abs(self.stored), abs(self.mended))
        return abs(self.mended - self.stored) / size if size else 0.0


@dataclass(frozen=True)
class Finding:
    kind: Kind
    cells: tuple[Cell, ...]
    """The first is the one that the message describes."""
    message: str
    confidence: Confidence
    mends: Mapping[Cell, Node] = field(default_factory=dict)
    """The formulas that would fit."""
    repeats: tuple[Hashable, ...] = ()
    """Any of these is shared by findings that are one mistake, made or copied in many places."""
    effects: tuple[Effect, ...] | None = None

    @property
    def cell(self) -> Cell:
        return self.cells[0]

    @property
    def suggested_for(self) -> Cell | None:
        """`cell`, unless that is the one that the others should be like."""
        return self.cell if self.cell in self.mends else next(iter(self.mends), None)

    @property
    def suggested(self) -> str | None:
        cell = self.suggested_for
        return to_text(self.mends[cell], cell) if cell else None
