"""Our words around the figures of an assumptions workbook, which a reader must know again."""

from profitframe.engine.inputs import Input

NEEDS_A_RUN = "Needs a new run"
TITLE_ROW = "Title"
SETTINGS_HEADING = "Settings for simulation and analysis"
REMARKS_HEADING = "Remarks, which the Summary repeats"


def lettered_label(spec: Input) -> str:
    return f"{spec.label} (line {spec.letter})" if spec.letter else spec.label
