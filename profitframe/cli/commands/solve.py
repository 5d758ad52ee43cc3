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
    pairs,
    points,
)
from profitframe.cli.terminal import deliver, output_path, progress_bar


def solve(
    file: File,
    name: Annotated[str, Option("--for", metavar="INPUT", help="The input to find.")],
    target: Annotated[str, Option(help='Such as "npv = 50", "irr = 12%" or "P(npv > 0) = 70%".')],
    grid: Annotated[
        list[str] | None,
        Option(metavar="NAME=A,B,C", help="Solve for every combination: a rate table. Repeatable."),
    ] = None,
    scenarios: ScenarioCount = None,
    seed: Seed = None,
    settings: Settings = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Find the value of one input that meets a target."""
    axes = {side: points(side, text) for side, text in pairs("--grid", grid).items()}
    with progress_bar():
        basis = basis_from(file, settings)
        solution = (
            basis.solve(name, target, grid=axes, scenarios=scenarios, seed=seed)
            if axes
            else basis.solve(name, target, scenarios=scenarios, seed=seed)
        )
    deliver(solution, output_path(output, file, "-solved"), as_json, solution.reached)
