"""Pricing guarantees, and fitting their mortality."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from profitframe.api.lee_carter import fit_lee_carter
from profitframe.cli import options
from profitframe.cli.options import (
    AsJson,
    File,
    Output,
    ScenarioCount,
    Seed,
    Settings,
    basis_from,
)
from profitframe.cli.terminal import deliver, output_path, progress_bar, show
from profitframe.errors import InputError
from profitframe.files import refuse_to_overwrite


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
