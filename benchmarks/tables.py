"""Markdown, as docs/performance.md holds it."""

from collections.abc import Iterable

Row = tuple[str, ...]


def markdown(rows: Iterable[Row]) -> Iterable[str]:
    """The first row is the header. Lines come as their rows do, since a row can take minutes."""
    for number, row in enumerate(rows):
        yield f"| {' | '.join(row)} |"
        if number == 0:
            yield f"|---|{'---:|' * (len(row) - 1)}"


def verdict(is_met: bool) -> str:
    return "Met" if is_met else "**Missed**"
