"""Take the manual's pictures of workbooks. Needs LibreOffice, and Poppler's pdftoppm.

python -m tools.pictures
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from PIL import Image, ImageOps

DOCS = Path(__file__).parents[1] / "docs"
_DOTS_PER_INCH = 150
_ABOVE_THE_FOOTER = 0.935  # of the page
_MARGIN = 16  # pixels


class Picture(NamedTuple):
    name: str
    workbook: str
    page: int = 1


PICTURES = (
    Picture("template", "term.xlsx"),
    Picture("signature", "outputs/term.xlsx", page=2),
    Picture("rates", "rates.xlsx"),
    Picture("sensitivity", "outputs/priced-sensitivity.xlsx"),
    Picture("result", "final.xlsx"),
    Picture("simulation", "outputs/spva-simulation.xlsx"),
)


def commands() -> list[str]:
    """The tutorial's own, and a simulation."""
    tutorial = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    found = re.findall(r"^\$ profitframe (.*)", tutorial, re.MULTILINE)
    return [*found, "new spva", "simulate spva.xlsx --scenarios 2000 --seed 7"]


def take(picture: Picture, folder: Path) -> None:
    profile = f"-env:UserInstallation={(folder / 'libreoffice').as_uri()}"
    _run(["soffice", profile, "--headless", "--convert-to", "pdf", picture.workbook], folder)
    pdf = Path(picture.workbook).with_suffix(".pdf").name
    options = f"-png -singlefile -r {_DOTS_PER_INCH} -f {picture.page}".split()
    _run(["pdftoppm", *options, pdf, "page"], folder)
    with Image.open(folder / "page.png") as page:
        kept = page.convert("RGB").crop((0, 0, page.width, round(page.height * _ABOVE_THE_FOOTER)))
    printed = kept.crop(ImageOps.invert(kept).getbbox())
    framed = ImageOps.expand(printed, _MARGIN, "white")
    framed.quantize(128).save(DOCS / "images" / f"{picture.name}.png", optimize=True)


def _run(command: list[str], folder: Path) -> None:
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        for arguments in commands():
            _run([sys.executable, "-m", "profitframe", *shlex.split(arguments)], Path(name))
        for each in PICTURES:
            take(each, Path(name))
