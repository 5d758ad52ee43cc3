"""A file of policies."""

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
)
from profitframe.cli.terminal import deliver, output_path, progress_bar


def portfolio(
    file: File,
    policies: Annotated[Path, Argument(help="A row for each policy: Excel, CSV or Parquet.")],
    group_by: Annotated[list[str] | None, Option(metavar="COLUMN", help="Repeatable.")] = None,
    scenarios: ScenarioCount = None,
    seed: Seed = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Run a file of policies, whose columns override inputs."""
    with progress_bar():
        outcome = basis_from(file, settings).portfolio(
            policies, group_by=group_by or (), scenarios=scenarios, seed=seed, scheduler=scheduler
        )
    deliver(outcome, output_path(output, file, "-portfolio"), as_json)
