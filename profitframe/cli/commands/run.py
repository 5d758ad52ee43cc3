"""One projection, and why its figures are what they are."""

from typing import Annotated

from typer import Argument, Option

from profitframe.api.report import review_dict
from profitframe.cli.options import (
    AsJson,
    File,
    Output,
    Settings,
    basis_from,
)
from profitframe.cli.terminal import conclude, deliver, output_path, progress_bar, show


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
        text = result._text(result._paragraphs(by))
    deliver(result, output_path(output, file), as_json, text=text)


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
    result = basis_from(file, settings).run()
    explanation = result.explain(line, year, period=period, depth=depth)
    review = result._review
    text = "\n".join([str(explanation), *review.verdict])
    show(explanation.to_dict() | review_dict(review) if as_json else text)
    conclude(review)
