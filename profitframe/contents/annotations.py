"""The user's own words around the figures."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Annotations:
    title: str = ""
    remarks: tuple[str, ...] = ()
    """On the basis as a whole."""
    notes: Mapping[str, str] = field(default_factory=dict)
    """By the name of the input or line that each stands beside."""
