"""An actuary's own spreadsheet, as a model."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from profitframe.api.importing import import_spreadsheet
from profitframe.cli.options import AsJson, Output
from profitframe.cli.terminal import deliver, output_path, progress_bar


def import_workbook(
    theirs: Annotated[Path, Argument(help="Your own .xlsx or .xlsm workbook.", show_default=False)],
    results: Annotated[
        list[str] | None,
        Option(
            "--result",
            metavar="SHEET!CELL",
            help="A figure to import. Repeatable. By default, the headline figures.",
        ),
    ] = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Turn your own spreadsheet into a named model, and prove that the two agree."""
    with progress_bar():
        imported = import_spreadsheet(theirs, results or ())
    deliver(imported, output_path(output, theirs, "-model"), as_json, imported.proved)
