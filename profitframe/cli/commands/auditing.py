"""Looking for mistakes in an actuary's own spreadsheet."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from profitframe.api import auditing
from profitframe.cli.options import AsJson, Output
from profitframe.cli.terminal import output_path, progress_bar, show


def audit(
    theirs: Annotated[Path, Argument(help="Your own .xlsx or .xlsm workbook.", show_default=False)],
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Find the cells of your own spreadsheet that do not fit, and what each is worth."""
    with progress_bar():
        outcome = auditing.audit(theirs)
        path = outcome.to_excel(output_path(output, theirs, "-audit"))
    show(
        outcome.to_dict() | {"output": str(path)} if as_json else f"{outcome._text()}\nWrote {path}"
    )
    for warning in outcome.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if outcome.findings:
        raise Exit(1)
