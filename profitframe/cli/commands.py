"""The commands. Each reads its arguments, asks the Python API, and delivers the answer."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from profitframe.api.basis import template
from profitframe.api.lee_carter import fit_lee_carter
from profitframe.cli import options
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
from profitframe.cli.terminal import deliver, output_path, progress_bar, show
from profitframe.errors import InputError
from profitframe.files import refuse_to_overwrite
from profitframe.names import as_identifier, listing
from profitframe.products import PRODUCTS
from profitframe.version import __version__

app = Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(asked: bool) -> None:
    if asked:
        show(f"profitframe {__version__}")
        raise Exit


@app.callback()
def profitframe(
    version: Annotated[
        bool, Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Profit testing for life actuaries: Excel assumptions in, a live, reconciled workbook out."""


@app.command()
def new(
    product: Annotated[str, Argument(help=f"One of {listing(PRODUCTS)}.")],
    file: Annotated[Path | None, Argument(help="By default, PRODUCT.xlsx.")] = None,
    output: Annotated[Path | None, Option("-o", "--output", help="The same as FILE.")] = None,
    as_json: AsJson = False,
) -> None:
    """Write a product's template, to edit in Excel."""
    basis = template(product)
    path = file or output or Path(f"{basis.product}.xlsx")
    if path.exists():
        raise InputError(f"{path} exists already, and is left as it is. Choose another name.")
    basis.to_excel(path)
    text = f"Wrote {path}. Edit it, then: profitframe run {path}"
    show({"product": basis.product, "output": str(path)} if as_json else text)


@app.command()
def run(
    file: File,
    by: Annotated[
        str, Option(metavar="year|period", help="How to print shorter periods.")
    ] = "year",
    settings: Settings = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Run the profit test, and write it as a live workbook."""
    with progress_bar():
        result = basis_from(file, settings).run()
        text = "\n\n".join(filter(None, result._paragraphs(by)))
    deliver(result, output_path(output, file), as_json, all(result.checks.values()), text)


@app.command()
def explain(
    file: File,
    line: Annotated[str, Argument(help="A line or an input, by name or by label.")],
    year: Annotated[int | None, Option(help="By default, the first.")] = None,
    period: Annotated[int | None, Option(help="With periods shorter than a year.")] = None,
    depth: Annotated[int, Option(min=0, help="How many levels to follow.")] = 3,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Show why a figure is what it is, down to the inputs."""
    explanation = basis_from(file, settings).run().explain(line, year, period=period, depth=depth)
    show(explanation.to_dict() if as_json else str(explanation))


@app.command()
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


@app.command()
def sensitivity(
    file: File,
    grid: Annotated[
        list[str] | None, Option(metavar="NAME=A,B,C", help="Run every combination. Repeatable.")
    ] = None,
    reprice: Annotated[
        bool, Option("--reprice", help="Let premium and reserves follow experience.")
    ] = False,
    settings: Settings = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Shock each input down and up, and rank them by their effect on NPV."""
    axes = {
        name: options.points(name, text) for name, text in options.pairs("--grid", grid).items()
    }
    with progress_bar():
        outcome = basis_from(file, settings).sensitivity(grid=axes, reprice=reprice)
    deliver(outcome, output_path(output, file, "-sensitivity"), as_json)


@app.command()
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
    settings: Settings = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Run the profit test over random scenarios, or over your own."""
    path = output_path(output, file, "-simulation")
    with progress_bar():
        simulation = basis_from(file, settings).simulate(scenarios, seed, scheduler=scheduler)
        opened = {which: simulation.scenario(which) for which in wanted or ()}
        written = [
            result.to_excel(path.with_stem(f"{path.stem}-{as_identifier(which)}"))
            for which, result in opened.items()
        ]
    deliver(simulation, path, as_json, text="\nWrote ".join(map(str, [simulation, *written])))


@app.command()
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


@app.command()
def price(
    file: File,
    principle: Annotated[str, Option(metavar="equivalence|portfolio|contract")] = "equivalence",
    loss_probability: Annotated[str | None, Option(metavar="Q", help="Such as 5%.")] = None,
    scenarios: ScenarioCount = None,
    seed: Seed = None,
    settings: Settings = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Find the fee for a guarantee, and the reserve at that fee."""
    limit = options.number("--loss-probability", loss_probability)
    with progress_bar():
        priced = basis_from(file, settings).price(principle, limit, scenarios=scenarios, seed=seed)
    deliver(priced, output_path(output, file, "-price"), as_json, priced.fee_rate is not None)


@app.command()
def study(
    file: File,
    sensitivities: Annotated[
        bool, Option(help="Vary volatility, barrier, fee and age too.")
    ] = True,
    scenarios: ScenarioCount = None,
    seed: Seed = None,
    settings: Settings = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Price every guarantee, fee structure, principle and loss probability."""
    with progress_bar():
        basis = basis_from(file, settings)
        outcome = basis.study(sensitivities=sensitivities, scenarios=scenarios, seed=seed)
    deliver(outcome, output_path(output, file, "-study"), as_json)


@app.command()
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


@app.command("lee-carter")
def lee_carter(
    rates: Annotated[Path, Argument(help="A Human Mortality Database file, or ages by years.")],
    sex: Annotated[str | None, Option(metavar="female|male|total")] = None,
    ages: Annotated[str | None, Option(metavar="FIRST-LAST")] = None,
    years: Annotated[str | None, Option(metavar="FIRST-LAST")] = None,
    method: Annotated[str, Option(metavar="sum|svd")] = "sum",
    into: Annotated[
        Path | None, Option(metavar="FILE", help="Copy this workbook, with the fit in it.")
    ] = None,
    settings: Settings = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Fit Lee-Carter mortality, and chart its parameters."""
    from profitframe.excel.write.pricing import write_lee_carter

    window = options.first_and_last("--ages", ages), options.first_and_last("--years", years)
    fit = fit_lee_carter(rates, sex=sex, ages=window[0], years=window[1], method=method)
    if settings and not into:
        raise InputError("--set changes the workbook that --into names. Give that too.")
    changes = {"lee_carter": fit, **options.pairs("--set", settings)}
    contents = basis_from(into, None).assume(**changes)._contents if into else None
    path = output_path(output, into or rates, "-lee-carter")
    refuse_to_overwrite(path, [rates, *(contents.sources if contents else ())])
    write_lee_carter(path, fit._fit, contents)
    show(fit.to_dict() | {"output": str(path)} if as_json else f"{fit}\nWrote {path}")
