"""Why a result moved."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from profitframe.cli.commands.portfolio import ColumnMap, PolicySheet, column_map
from profitframe.cli.options import AsJson, Output, Settings, basis_from
from profitframe.cli.terminal import deliver, output_path, progress_bar
from profitframe.errors import at


def bridge(
    old: Annotated[Path, Argument(help="The old assumptions workbook.", show_default=False)],
    new: Annotated[Path, Argument(help="The new one.", show_default=False)],
    measure: Annotated[str | None, Option(metavar="NAME", help="By default, npv.")] = None,
    order: Annotated[
        list[str] | None, Option(metavar="A,B", help="Make these first. A+B is one step.")
    ] = None,
    policies: Annotated[Path | None, Option(metavar="FILE", help="Value this portfolio.")] = None,
    new_policies: Annotated[
        Path | None, Option(metavar="FILE", help="The new portfolio, if it has changed.")
    ] = None,
    mapping: ColumnMap = None,
    sheet: PolicySheet = "",
    settings: Settings = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Go from one workbook to another, a difference at a time, and show what each does."""
    with at(old.name):
        before = basis_from(old, settings)
    with at(new.name):
        after = basis_from(new, settings)
    with progress_bar():
        outcome = before.bridge(
            after,
            measure=measure,
            order=order or (),
            policies=policies,
            new_policies=new_policies,
            mapping=column_map(mapping),
            sheet=sheet,
        )
    deliver(outcome, output_path(output, new, "-bridge"), as_json)
