"""Reconciling with another spreadsheet."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from profitframe.cli import options
from profitframe.cli.options import (
    AsJson,
    File,
    Output,
    Settings,
    basis_from,
)
from profitframe.cli.terminal import deliver, output_path, progress_bar


def compare(
    file: File,
    theirs: Annotated[list[Path], Argument(help="Their workbook, or their CSV files.")],
    aliases: Annotated[
        list[str] | None,
        Option("--map", metavar="THEIRS=OURS", help='Such as "Comm=-AQ". Repeatable.'),
    ] = None,
    unit: Annotated[float, Option(help="1000 if their amounts are in thousands.")] = 1,
    shift: Annotated[int | None, Option(help="Added to their times to give our periods.")] = None,
    abs_tol: Annotated[str | None, Option(help="Allow each figure this much.")] = None,
    rel_tol: Annotated[
        str | None, Option(help="Allow each figure this share, such as 0.1%.")
    ] = None,
    settings: Settings = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Compare with your own spreadsheet, and name the cause of each difference."""
    with progress_bar():
        comparison = (
            basis_from(file, settings)
            .run()
            .compare(
                *theirs,
                mapping=options.pairs("--map", aliases),
                unit=unit,
                shift=shift,
                abs_tol=options.number("--abs-tol", abs_tol),
                rel_tol=options.number("--rel-tol", rel_tol),
            )
        )
    deliver(comparison, output_path(output, file, "-compare"), as_json, comparison.match)
