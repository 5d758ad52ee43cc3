"""How a sheet is laid on A4: on as few pages as leave it easy to read."""

from math import ceil
from typing import NamedTuple

_SMALLEST_SCALE = 0.62
_LEAST_ROOM = 20
_LARGE_ENOUGH = 0.85
"""Above this scale, a sheet is not turned upright just to print it larger."""
_HEADING_ROWS = 4


class Paper(NamedTuple):
    is_portrait: bool
    width: float
    """In the units of a column's width, inside the margins, at full size."""
    rows: float


class Pages(NamedTuple):
    is_portrait: bool
    across: int
    down: int


_LANDSCAPE, _PORTRAIT = Paper(False, 140, 37), Paper(True, 96, 55)


def fewest_pages(rows: float, repeated_width: float, other_width: float) -> Pages:
    """`repeated_width` is that of the columns that every page across starts with."""

    def pages_on(paper: Paper) -> Pages:
        room = max(paper.width / _SMALLEST_SCALE - repeated_width, _LEAST_ROOM)
        down = ceil(rows * _SMALLEST_SCALE / paper.rows)
        return Pages(paper.is_portrait, max(ceil(other_width / room), 1), max(down, 1))

    def cost(paper: Paper) -> tuple[int, int, float]:
        pages = pages_on(paper)
        width = repeated_width + other_width / pages.across
        height = rows + _HEADING_ROWS * (pages.down - 1)
        scale = min(paper.width / width, paper.rows * pages.down / height, _LARGE_ENOUGH)
        return pages.across, pages.down, -scale

    return pages_on(min(_LANDSCAPE, _PORTRAIT, key=cost))
