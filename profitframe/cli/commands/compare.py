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
from profitframe.errors import InputError


def compare(
    file: File,
    theirs: Annotated[list[Path], Argument(help="Their workbook, or their CSV files.")],
    aliases: Annotated[
        list[str] | None,
        Option(
            "--map",
            metavar="THEIRS=OURS",
            help='Such as "Comm=-AQ". Repeatable. Or one file with a Mapping sheet.',
        ),
    ] = None,
    sheets: Annotated[
        list[str] | None,
        Option("--sheet", metavar="NAME", help="Compare only this sheet of theirs. Repeatable."),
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
                mapping=_mapping(aliases or []),
                sheet=sheets,
                unit=unit,
                shift=shift,
                abs_tol=options.number("--abs-tol", abs_tol),
                rel_tol=options.number("--rel-tol", rel_tol),
            )
        )
    deliver(comparison, output_path(output, file, "-compare"), as_json, comparison.match)


def _mapping(texts: list[str]) -> dict[str, str] | Path:
    if len(texts) == 1 and "=" not in texts[0] and Path(texts[0]).is_file():
        return Path(texts[0])
    mapping: dict[str, str] = {}
    for text in texts:
        theirs, ours = _split(text)
        if not (theirs and ours):
            raise InputError(f"--map {text}: write it as THEIRS=OURS, in quotes if it has spaces.")
        if mapping.setdefault(theirs, ours) != ours:
            raise InputError(f"--map: {theirs} is given twice. Keep one.")
    return mapping


def _split(text: str) -> tuple[str, str]:
    """At the last = outside brackets: a heading may have one, and so may an IF in a formula."""
    for at in reversed(range(len(text))):
        if text[at] == "=" and text.count("(", at) >= text.count(")", at):
            return text[:at].strip(), text[at + 1 :].strip()
    return "", ""
