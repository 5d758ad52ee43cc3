"""The arguments that several commands share."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from profitframe.api.basis import Basis
from profitframe.api.starting import load_with
from profitframe.errors import InputError, at
from profitframe.numerals import parse_number

File = Annotated[Path, Argument(help="The assumptions workbook.", show_default=False)]
Output = Annotated[
    Path | None, Option("-o", "--output", help="The workbook to write. By default, under outputs/.")
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Change an input. 3%,3%,4% is by year. Repeatable."),
]
MeasureName = Annotated[
    str | None, Option("--measure", metavar="NAME", help="By default npv, or the first result.")
]
ScenarioCount = Annotated[int | None, Option("--scenarios", help="How many scenarios.")]
Seed = Annotated[int | None, Option(help="The random seed. By default, the workbook's.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]


def pairs(option: str, texts: Sequence[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.rpartition("="))
        if not (name and equals and value):
            raise InputError(
                f"{option} {text}: write it as NAME=VALUE, in quotes if it has spaces."
            )
        if found.setdefault(name, value) != value:
            raise InputError(f"{option}: {name} is given twice. Keep one.")
    return found


def basis_from(file: Path, settings: Sequence[str] | None) -> Basis:
    return load_with(file, pairs("--set", settings), place="--set")


def number(option: str, text: str | None) -> float | None:
    with at(option):
        return None if text is None else parse_number(text).value


def first_and_last(option: str, text: str | None) -> tuple[int, int] | None:
    match = re.fullmatch(r"(\d+) *[-:–] *(\d+)", text or "")
    if text and not match:
        raise InputError(f"{option} {text}: give the first and the last, such as 25-84.")
    return (int(match[1]), int(match[2])) if match else None


def points(name: str, text: str) -> list[str]:
    """The values along one side of a grid."""
    if re.search(r"\d,0\d", text):
        raise InputError(
            f"--grid {name}: commas separate the values, so write 25000 and not 25,000."
        )
    return re.split(r" *[,;] *", text)
