"""Periods shorter than a year. Inputs stay annual, and these formulas convert them."""

from profitframe.engine.lines import Kind, Line, Table
from profitframe.engine.product import Layer

SHORTER = {"periods_per_year": (4, 12)}

POLICY_YEAR = "INT((t - 1) / periods_per_year) + 1"


def compounded(rate: str) -> str:
    return f"(1 + {rate}) ^ (1 / periods_per_year) - 1"


def decrement(rate: str) -> str:
    return f"1 - (1 - {rate}) ^ (1 / periods_per_year)"


def spread(amount: str) -> str:
    return f"{amount} / periods_per_year"


def yearly(amount: str) -> str:
    """Paid in the first period of its year."""
    return f"year_starts * {amount}"


def per_policy_expense(expense: str) -> str:
    """Spread evenly, except that year 1's excess over year 2's falls in the first period."""
    excess = f"MAX({expense} - SUM(IF(year = 2, {expense}, 0)) / periods_per_year, 0)"
    return f"({expense} - IF(year = 1, {excess}, 0)) / periods_per_year + IF(t = 1, {excess}, 0)"


CALENDAR = Layer(
    when=SHORTER,
    tables=[
        Table(
            "Calendar",
            "Periods and policy years",
            (
                Line("year", POLICY_YEAR, "Policy year", Kind.WHOLE),
                Line("year_starts", "year > year[t-1]", "First period of its year", Kind.NUMBER),
            ),
        )
    ],
)
