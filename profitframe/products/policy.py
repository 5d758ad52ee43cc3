"""What `conventional`, `unit_linked` and `universal_life` share.

Amounts are per policy in force at the start of the period. Premiums and expenses fall at its start;
deaths, then surrenders among the survivors, then maturity fall at its end.
"""

from typing import Any

from profitframe.engine.assembly import FOLLOWERS
from profitframe.engine.facts import Clock, Role, Weight
from profitframe.engine.inputs import (
    AMOUNT,
    LOADING,
    PERIODS_PER_YEAR,
    PROBABILITY,
    RETURN,
    TERM,
    Input,
    Unit,
)
from profitframe.engine.lines import Kind, Line, Table
from profitframe.engine.product import Layer
from profitframe.products import profit
from profitframe.products.capital import CAPITAL_INPUTS
from profitframe.products.contract_rates import CONTRACT_RATES
from profitframe.products.costs import COST_INPUTS, COST_LAYERS, REINSURANCE_RATE
from profitframe.products.decrements import chance, in_force
from profitframe.products.earnings import EARNINGS, RESERVES
from profitframe.products.mortality import (
    ISSUE_AGE,
    MORTALITY_INPUTS,
    MORTALITY_SOURCES,
    scaled_mortality,
)
from profitframe.products.periods import (
    SHORTER,
    compounded,
    decrement,
    inflation_index,
    per_policy_expense,
)
from profitframe.products.premiums import PREMIUM_INPUTS, PREMIUM_LAYERS
from profitframe.products.simulation import GENERATORS

ANNUAL_MORTALITY = scaled_mortality()


def experience(name: str, label: str, unit: Unit, note: str = "", **facts: Any) -> Input:
    return Input(name, label, unit, note, default=0, role=Role.EXPERIENCE, **facts)


def economic(name: str, label: str, note: str = "", **facts: Any) -> Input:
    """A rate that is the same for every policy in a calendar year, whenever it was issued."""
    return Input(name, label, RETURN, note, role=Role.EXPERIENCE, clock=Clock.PROJECTION, **facts)


CONTRACT_INPUTS = (TERM, ISSUE_AGE, PERIODS_PER_YEAR, *PREMIUM_INPUTS)

OFFICE_INPUTS = (
    *(spec for spec in MORTALITY_INPUTS if spec is not ISSUE_AGE),
    experience(
        "lapse_rate",
        "Lapse rate",
        PROBABILITY,
        "Of those who survive the year",
        weight=Weight.START,
    ),
    economic("interest", "Interest", "Earned on the insurer's cash"),
    economic("reserve_interest", "Reserve interest", follows="interest"),
    profit.HURDLE_RATE,
    experience("initial_expense", "Initial expense", AMOUNT, "At time 0; earns nothing"),
    experience(
        "initial_expense_rate", "Initial expense rate", LOADING, "Of the first year's premium"
    ),
    experience(
        "expense",
        "Expense",
        AMOUNT,
        "Per policy, for a year; paid in advance",
        weight=Weight.START,
        is_spread=True,
    ),
    experience("expense_rate", "Expense rate", LOADING, "Of each premium"),
    economic("expense_inflation", "Expense inflation", "From the year before", default=0),
    *COST_INPUTS,
    *CAPITAL_INPUTS,
)

OPTIONAL = tuple(spec.name for spec in (*COST_INPUTS, *CAPITAL_INPUTS) if spec.default == 0)
ALTERNATIVES = (MORTALITY_SOURCES, GENERATORS, REINSURANCE_RATE.alternatives)
STATEMENT = ("distributable", "profit", "cash_flow")
WORKINGS = (
    RESERVES.title,
    profit.PRESENT_VALUES,
    CONTRACT_RATES,
    FOLLOWERS,
    "Calendar",
    "Mortality rates",
)


def expense_formula(prefix: str, shorter: bool) -> str:
    """The inflated expense per policy, on the basis whose inputs start with `prefix`."""
    amount = f"({per_policy_expense(f'{prefix}expense')})" if shorter else f"{prefix}expense"
    return f"{amount} * {prefix}expense_index"


DECREMENTS = Table(
    "Decrements",
    "Rates for each period, and policies in force",
    (
        Line("i", "interest", "Interest rate", Kind.GROWTH),
        Line("reserve_i", "reserve_interest", "Interest rate on reserves", Kind.GROWTH),
        Line("capital_i", "capital_interest", "Interest rate on capital", Kind.GROWTH),
        chance("q", ANNUAL_MORTALITY, "Probability of death"),
        chance("w", "lapse_rate", "Probability of surrender"),
        chance("stay", "(1 - q) * (1 - w)", "Probability of staying", Kind.NUMBER),
        in_force("in_force[t-1] * stay"),
        inflation_index(),
        Line("matures", "t = term * periods_per_year", "Last period", Kind.WHOLE),
    ),
    role=Role.EXPERIENCE,
)

EXPENSES = Line(
    "expenses",
    f"{expense_formula('', False)} + expense_rate * premium_paid",
    "Expenses",
    role=Role.EXPERIENCE,
)

SHORTER_PERIODS = Layer(
    when=SHORTER,
    replacing=[
        Line("i", compounded("interest")),
        Line("reserve_i", compounded("reserve_interest")),
        Line("capital_i", compounded("capital_interest")),
        Line("q", decrement(ANNUAL_MORTALITY)),
        Line("w", decrement("lapse_rate")),
        inflation_index(shorter=True),
        Line("expenses", f"{expense_formula('', True)} + expense_rate * premium_paid"),
        Line("discount_factor", profit.PERIOD_DISCOUNT),
    ],
)

POLICY_LAYERS = (EARNINGS, SHORTER_PERIODS, *PREMIUM_LAYERS, *COST_LAYERS)
