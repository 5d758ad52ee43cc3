"""A file of policies."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from profitframe.cli.options import (
    AsJson,
    File,
    Output,
    ScenarioCount,
    Scheduler,
    Seed,
    Settings,
    basis_from,
    pairs,
)
from profitframe.cli.terminal import deliver, output_path, progress_bar
from profitframe.names import as_identifier

ColumnMap = Annotated[
    list[str] | None,
    Option("--map", metavar="THEIRS=OURS", help="Say what a column is. Repeatable."),
]
PolicySheet = Annotated[str, Option("--sheet", metavar="NAME", help="The policies' sheet.")]


def column_map(texts: Sequence[str] | None) -> dict[str, str]:
    """A column that is mapped twice gives both inputs."""
    found: dict[str, str] = {}
    for text in dict.fromkeys(texts or ()):
        for theirs, ours in pairs("--map", [text]).items():
            found[theirs] = f"{found[theirs]},{ours}" if theirs in found else ours
    return found


def portfolio(
    file: File,
    policies: Annotated[Path, Argument(help="A row for each policy: Excel, CSV or Parquet.")],
    group_by: Annotated[list[str] | None, Option(metavar="COLUMN", help="Repeatable.")] = None,
    mapping: ColumnMap = None,
    sheet: PolicySheet = "",
    policy: Annotated[
        str | None, Option("--open", metavar="POLICY", help="Write this one as a live workbook.")
    ] = None,
    scenarios: ScenarioCount = None,
    seed: Seed = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Value a file of policies, new or in force, whose columns override inputs."""
    with progress_bar():
        outcome = basis_from(file, settings).portfolio(
            policies,
            group_by=group_by or (),
            mapping=column_map(mapping),
            sheet=sheet,
            scenarios=scenarios,
            seed=seed,
            scheduler=scheduler,
        )
    if policy is None:
        deliver(outcome, output_path(output, file, "-portfolio"), as_json)
    else:
        path = output_path(output, file, f"-policy-{as_identifier(policy)}")
        deliver(outcome.open(policy), path, as_json)
