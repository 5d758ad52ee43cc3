"""The words around the figures of an assumptions workbook: the user's own, and ours."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from profitframe.engine.inputs import Input

NEEDS_A_RUN = "Needs a new run"
TITLE_ROW = "Title"
SETTINGS_HEADING = "Settings for simulation and analysis"
REMARKS_HEADING = "Remarks, which the Summary repeats"


@dataclass(frozen=True)
class Annotations:
    title: str = ""
    remarks: tuple[str, ...] = ()
    """On the basis as a whole."""
    notes: Mapping[str, str] = field(default_factory=dict)
    """By the name of the input or line that each stands beside."""


def lettered_label(spec: Input) -> str:
    return f"{spec.label} (line {spec.letter})" if spec.letter else spec.label
