"""A doubt, as data. Whoever has one records it, and every command shows them all the same way."""

from dataclasses import dataclass
from enum import Enum

from profitframe.errors import located


class Severity(Enum):
    NOTE = "note"
    """What a reader must know to take a figure at face value, such as a reading that was chosen."""
    WARNING = "warning"
    """The figures stand, but may not be what the user meant."""
    FAILURE = "failure"
    """A check does not hold, so the figures cannot be relied on."""


@dataclass(frozen=True)
class Diagnostic:
    severity: Severity
    message: str
    place: str = ""
    remedy: str = ""

    def __str__(self) -> str:
        return located(self.place, f"{self.message} {self.remedy}".strip())

    def to_dict(self) -> dict[str, str]:
        return {**vars(self), "severity": self.severity.value}


def note(message: str, place: str = "", remedy: str = "") -> Diagnostic:
    return Diagnostic(Severity.NOTE, message, place, remedy)


def warning(message: str, place: str = "", remedy: str = "") -> Diagnostic:
    return Diagnostic(Severity.WARNING, message, place, remedy)
