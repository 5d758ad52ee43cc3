"""Who is left: deaths come first in a period, and then lapses among the survivors."""

from profitframe.engine.facts import Weight
from profitframe.engine.lines import Kind, Line

POPULATIONS = {
    Weight.START: "in_force[t-1]",
    Weight.END: "in_force",
    Weight.DEATH: "in_force[t-1] * q",
    Weight.LAPSE: "in_force[t-1] * (1 - q) * w",
}


def chance(name: str, formula: str, label: str, kind: Kind = Kind.DECREMENT) -> Line:
    """A probability, for a policy in force at the start of the period."""
    return Line(name, formula, label, kind, weight=Weight.START)


def in_force(formula: str) -> Line:
    return Line("in_force", formula, "In force at the end", Kind.SHARE, "1", weight=Weight.ISSUED)
