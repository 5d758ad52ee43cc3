"""What could move a result: shocks and random scenarios."""

from typing import Annotated

from typer import Option

from profitframe.cli import options
from profitframe.cli.options import (
    AsJson,
    File,
    MeasureName,
    Output,
    ScenarioCount,
    Scheduler,
    Seed,
    Settings,
    basis_from,
)
from profitframe.cli.terminal import deliver, output_path, progress_bar
from profitframe.names import as_identifier


def sensitivity(
    file: File,
    grid: Annotated[
        list[str] | None, Option(metavar="NAME=A,B,C", help="Run every combination. Repeatable.")
    ] = None,
    reprice: Annotated[
        bool, Option("--reprice", help="Let premium and reserves follow experience.")
    ] = False,
    measure: MeasureName = None,
    settings: Settings = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Shock each input down and up, and rank them by their effect on NPV."""
    axes = {
        name: options.points(name, text) for name, text in options.pairs("--grid", grid).items()
    }
    with progress_bar():
        outcome = basis_from(file, settings).sensitivity(
            grid=axes, reprice=reprice, measure=measure
        )
    deliver(outcome, output_path(output, file, "-sensitivity"), as_json)


def simulate(
    file: File,
    scenarios: ScenarioCount = None,
    seed: Seed = None,
    wanted: Annotated[
        list[str] | None,
        Option(
            "--open", metavar="WHICH", help="Also write a scenario in full: 17, worst, best or p5."
        ),
    ] = None,
    scheduler: Scheduler = None,
    measure: MeasureName = None,
    settings: Settings = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Run the profit test over random scenarios, or over your own."""
    path = output_path(output, file, "-simulation")
    with progress_bar():
        simulation = basis_from(file, settings).simulate(
            scenarios, seed, scheduler=scheduler, measure=measure
        )
        opened = {which: simulation.scenario(which) for which in wanted or ()}
        written = [
            result.to_excel(path.with_stem(f"{path.stem}-{as_identifier(which)}"))
            for which, result in opened.items()
        ]
    deliver(
        simulation, path, as_json, text="\nWrote ".join(map(str, [simulation._text(), *written]))
    )
