"""A table whose file can be read in several ways, between which the case's settings choose."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from profitframe.engine.inputs import Text, Unreadable, Value
from profitframe.engine.lookup import LookupTable
from profitframe.errors import Problems

if TYPE_CHECKING:
    from profitframe.diagnostics import Diagnostic


@dataclass(frozen=True, eq=False)
class PublishedTable(LookupTable):
    """It keeps its other readings, so that a setting works whether it comes before or after."""

    diagnostics: "tuple[Diagnostic, ...]" = ()
    """How it was read, and any doubt about it."""

    def under(self, settings: Mapping[str, str]) -> "PublishedTable":
        """The reading that these settings choose. It is this table, if they change nothing."""
        raise NotImplementedError


def with_tables_chosen(given: Mapping[str, Value], problems: Problems) -> dict[str, Value]:
    settings = {name: value.text for name, value in given.items() if isinstance(value, Text)}
    chosen = dict(given)
    for name, value in given.items():
        if isinstance(value, PublishedTable):
            chosen[name] = Unreadable(value.place)
            with problems.gathering():
                chosen[name] = value.under(settings)
    return chosen
