"""Finding the input that meets a target."""

from typing import Annotated

from typer import Option

from profitframe.cli.options import (
    AsJson,
    File,
    Output,
    ScenarioCount,
    Seed,
    Settings,
    basis_from,
)
from profitframe.cli.terminal import deliver, output_path, progress_bar


def solve(
    file: File,
    name: Annotated[str, Option("--for", metavar="INPUT", help="The input to find.")],
    target: Annotated[str, Option(help='Such as "npv = 50", "irr = 12%" or "P(npv > 0) = 70%".')],
    scenarios: ScenarioCount = None,
    seed: Seed = None,
    settings: Settings = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Find the value of one input that meets a target."""
    with progress_bar():
        solution = basis_from(file, settings).solve(name, target, scenarios=scenarios, seed=seed)
    deliver(solution, output_path(output, file, "-solved"), as_json, solution.reached)
