"""The facts that say what a quantity is. Each value is what a user types to state it."""

from enum import Enum


class Timing(Enum):
    """When in its period a quantity falls, or is measured."""

    START = "start"
    END = "end"
    DURING = "during"


class Weight(Enum):
    """Whom an amount is for, or among whom a probability applies."""

    ISSUED = "issued"
    START = "in force at start"
    END = "in force at end"
    DEATH = "death"
    LAPSE = "lapse"
    NONE = "not additive"

    @property
    def phrase(self) -> str:
        return {
            Weight.ISSUED: "per policy issued",
            Weight.START: "per policy in force at the start",
            Weight.END: "per policy in force at the end",
            Weight.DEATH: "per death",
            Weight.LAPSE: "per lapse",
            Weight.NONE: "not additive",
        }[self]


class Role(Enum):
    CONTRACT = "contract"
    """What was agreed with the policyholder, or is the insurer's own choice."""
    EXPERIENCE = "experience"
    """What happens."""
    VALUATION = "valuation"
    PRICING = "pricing"


class Clock(Enum):
    """What the years of an input count from: issue, or the start of the projection."""

    POLICY = "policy year"
    PROJECTION = "projection year"
