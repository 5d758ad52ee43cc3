"""Periods shorter than a year. Inputs stay annual, and these formulas convert them."""

from profitframe.engine.facts import Timing
from profitframe.engine.inputs import formula_for
from profitframe.engine.lines import Kind, Line, Rule, Table
from profitframe.engine.product import BY_PERIOD, DEFINED, Layer, Setting

SHORTER = {"periods_per_year": (4, 12)}
PREMIUM_BY_PERIOD: dict[str, tuple[Setting, ...]] = {**SHORTER, "premium": BY_PERIOD}
"""A premium given by period is collected as it is typed."""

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


def first_year_total(amount: str) -> str:
    return f"SUM((year = 1) * {amount})"


def inflation_index(basis: str = "", shorter: bool = False) -> Line:
    """Each year's rate takes the index on from the year before, so the first year's is unused."""
    name = f"{basis}expense_index"
    growth = f"{basis}expense_inflation"
    growth = f"year_starts * {growth}" if shorter else growth
    formula = f"IF(t = 1, 1, {name}[t-1] * (1 + {growth}))"
    return Line(name, formula, "Expense inflation index", Kind.FACTOR, timing=Timing.START)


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


def fixed_length(condition: type[Line] = Rule) -> list[Layer]:
    """The number of periods is settled before any formula is worked out, so none can change it."""
    return [
        Layer(
            when={formula_for(name): DEFINED},
            conditions=[
                condition(
                    "rule_length",
                    "SUM(1) = term * periods_per_year",
                    f"the formula for {name} cannot change the number of periods. Give {name} its "
                    "value on the Assumptions sheet, or as a column of the policies",
                )
            ],
        )
        for name in ("term", "periods_per_year")
    ]
