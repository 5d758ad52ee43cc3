"""File names as they are typed or pasted into a cell."""

import re
from pathlib import Path

from profitframe.errors import InputError
from profitframe.names import listing
from profitframe.numerals import tidy

_QUOTED = re.compile(r"""["“”„'‘](.+?)["“”'](!.+)?""")


def unquoted(typed: str) -> str:
    """Windows' Copy as path adds quotation marks, and Excel puts them before a `!`."""
    match = _QUOTED.fullmatch(typed)
    return match[1] + (match[2] or "") if match else typed


def split_sheet(path: Path) -> tuple[Path, str]:
    """`FILE!SHEET` as its file and its sheet. Either name can hold a `!` of its own."""
    parts = re.fullmatch(r"(.+?\.\w+)!(.+)", path.name)
    if not parts or path.exists():
        return path, ""
    return path.with_name(parts[1]), parts[2].strip("'\"")


def file_named(path: Path) -> Path:
    """Text is tidied as it is read, so a dash or a space in `path` may stand for another kind."""
    found = Path()
    for part in path.parts:
        try:
            names = [entry.name for entry in found.iterdir() if tidy(entry.name) == part]
        except OSError:
            names = []
        if len(names) > 1:
            alike = listing((f'"{name}"' for name in sorted(names)), "and")
            raise InputError(f"{alike} differ only in their dashes or spaces. Rename one.")
        found /= names[0] if names else part
    return found
