"""What `conventional` and `unit_linked` share: timing, decrements, expenses, reserves and profit.

Amounts are per policy in force at the start of the period. Premiums and expenses fall at its start;
deaths, then surrenders among the survivors, then maturity fall at its end.
"""

from typing import Any

from profitframe.engine.facts import Clock, Role, Timing, Weight
from profitframe.engine.inputs import (
    AMOUNT,
    LOADING,
    PERIODS_PER_YEAR,
    PROBABILITY,
    RETURN,
    SIGNED_AMOUNT,
    TERM,
    TEXT,
    Input,
    Unit,
)
from profitframe.engine.lines import IRR, Caution, Check, Heading, Kind, Line, Repeat, Table
from profitframe.engine.product import Layer
from profitframe.products import profit
from profitframe.products.decrements import chance, in_force
from profitframe.products.mortality import MORTALITY_INPUTS, scaled_mortality
from profitframe.products.periods import (
    PREMIUM_BY_PERIOD,
    SHORTER,
    compounded,
    decrement,
    inflation_index,
    per_policy_expense,
    yearly,
)

ANNUAL_MORTALITY = scaled_mortality()
RESERVES = "Reserves"


def experience(name: str, label: str, unit: Unit, note: str = "", **facts: Any) -> Input:
    return Input(name, label, unit, note, default=0, role=Role.EXPERIENCE, **facts)


def economic(name: str, label: str, note: str = "", **facts: Any) -> Input:
    """A rate that is the same for every policy in a calendar year, whenever it was issued."""
    return Input(name, label, RETURN, note, role=Role.EXPERIENCE, clock=Clock.PROJECTION, **facts)


def policy_inputs(*reserve_methods: str) -> tuple[Input, ...]:
    return (
        TERM,
        PERIODS_PER_YEAR,
        Input("premium", "Premium", AMOUNT, "At the start of each year", weight=Weight.START),
        *MORTALITY_INPUTS,
        experience(
            "lapse_rate",
            "Lapse rate",
            PROBABILITY,
            "Of those who survive the year",
            weight=Weight.START,
        ),
        economic("interest", "Interest", "Earned on the insurer's cash"),
        profit.HURDLE_RATE,
        experience("initial_expense", "Initial expense", AMOUNT, "At time 0; earns nothing"),
        experience("initial_expense_rate", "Initial expense rate", LOADING, "Of the first premium"),
        experience(
            "expense",
            "Expense",
            AMOUNT,
            "Per policy, at the start of each year",
            weight=Weight.START,
            is_spread=True,
        ),
        experience("expense_rate", "Expense rate", LOADING, "Of each premium"),
        economic("expense_inflation", "Expense inflation", "From the year before", default=0),
        Input(
            "reserve_method",
            "Reserve method",
            TEXT,
            default="none",
            choices=("none", "given", *reserve_methods, "zeroised"),
            shapes=True,
            role=Role.VALUATION,
        ),
        economic("reserve_interest", "Reserve interest", follows="interest"),
        Input(
            "given_reserve",
            "Given reserve",
            SIGNED_AMOUNT,
            "At the end of the year",
            role=Role.VALUATION,
            weight=Weight.END,
        ),
        Input(
            "opening_reserve",
            "Opening reserve",
            SIGNED_AMOUNT,
            "At time 0",
            0,
            single=True,
            role=Role.VALUATION,
        ),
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
        chance("q", ANNUAL_MORTALITY, "Probability of death"),
        chance("w", "lapse_rate", "Probability of surrender"),
        chance("stay", "(1 - q) * (1 - w)", "Probability of staying", Kind.NUMBER),
        in_force("in_force[t-1] * stay"),
        inflation_index(),
        Line("matures", "t = term * periods_per_year", "Last period", Kind.WHOLE),
    ),
    role=Role.EXPERIENCE,
)

PREMIUM_PAID = Line(
    "premium_paid", "premium", "Premium received", timing=Timing.START, role=Role.CONTRACT
)
EXPENSES = Line(
    "expenses",
    f"{expense_formula('', False)} + expense_rate * premium_paid",
    "Expenses",
    role=Role.EXPERIENCE,
)

PROFIT = Layer(
    tables=[
        Table(
            RESERVES,
            "Reserves, per policy in force",
            (
                Line(
                    "reserve",
                    "0",
                    "Reserve at the end",
                    Kind.BALANCE,
                    ruled=True,
                    role=Role.VALUATION,
                ),
            ),
            weight=Weight.START,
        ),
        Table(
            "Profit",
            "Profit, per policy in force at the start",
            (
                Repeat("cash_flow"),
                Line(
                    "initial_expenses",
                    "0",
                    "Initial expenses",
                    opening="initial_expense[1] + initial_expense_rate[1] * premium_paid[1]",
                    role=Role.EXPERIENCE,
                ),
                Line(
                    "interest_on_reserve",
                    "reserve[t-1] * reserve_i",
                    "Interest on reserves",
                    timing=Timing.END,
                ),
                Line(
                    "increase_in_reserve",
                    "stay * reserve - reserve[t-1]",
                    "Increase in reserves",
                    opening="reserve",
                    timing=Timing.END,
                ),
                Line(
                    "profit",
                    "cash_flow + interest_on_reserve - increase_in_reserve",
                    "Profit",
                    opening="-(initial_expenses + increase_in_reserve)",
                    timing=Timing.END,
                    ruled=True,
                ),
            ),
            weight=Weight.START,
        ),
        Table(
            profit.PRESENT_VALUES,
            "Profit signature and present values, per policy issued",
            (
                Line(
                    "signature",
                    "profit * in_force[t-1]",
                    "Profit signature",
                    opening="profit",
                    timing=Timing.END,
                ),
            ),
        ),
        profit.present_values(
            "signature",
            profit.ANNUAL_DISCOUNT,
            *profit.discounted_premiums("premium_paid * in_force[t-1]"),
            from_time_0=True,
        ),
        Table(
            profit.PRESENT_VALUES,
            "",
            (
                Heading("For stochastic reserves"),
                Line(
                    "reserve_discount",
                    "reserve_discount[t-1] / (1 + reserve_i)",
                    "Discount at reserve interest",
                    Kind.FACTOR,
                    opening="1",
                ),
                Line(
                    "reserve_loss",
                    "reserve_loss[t-1] - signature * reserve_discount",
                    "Cumulative discounted loss",
                    Kind.BALANCE,
                    weight=Weight.NONE,
                ),
            ),
        ),
    ],
    conditions=[
        Check(
            "check_policies",
            "in_force[t-1] * (1 - q - (1 - q) * w) - in_force",
            "Every policy dies, surrenders or stays",
        ),
        Check(
            "check_assets",
            "SUM(cash_flow * in_force[t-1] * reserve_discount) - initial_expenses[0]"
            " - SUM(matures * reserve * in_force * reserve_discount)"
            " - signature[0] - SUM(signature * reserve_discount)",
            "At the interest that reserves earn, they change the timing of profit, not its value",
        ),
    ],
    measures=[profit.NPV, IRR, profit.MARGIN, profit.PAYBACK],
    earnings="signature",
    loss="reserve_loss",
)

GIVEN_RESERVES = Layer(
    when={"reserve_method": ["given"]},
    replacing=[Line("reserve", "given_reserve", opening="opening_reserve")],
    conditions=[
        Caution(
            "caution_last_reserve",
            "matures * stay * reserve = 0",
            "given_reserve is not 0 at the end of the term, so that reserve is never released",
        )
    ],
)

ZEROISED_RESERVES = Layer(
    when={"reserve_method": ["zeroised"]},
    tables=[
        Table(
            RESERVES,
            "",
            (
                Line(
                    "reserve_needed",
                    "MAX((stay * reserve - cash_flow) / (1 + reserve_i), 0)",
                    "Needed at the start to avoid a loss",
                    Kind.OPENING_BALANCE,
                ),
            ),
        )
    ],
    replacing=[Line("reserve", "reserve_needed[t+1]")],
)

SHORTER_PERIODS = Layer(
    when=SHORTER,
    replacing=[
        Line("i", compounded("interest")),
        Line("reserve_i", compounded("reserve_interest")),
        Line("q", decrement(ANNUAL_MORTALITY)),
        Line("w", decrement("lapse_rate")),
        Line("premium_paid", yearly("premium")),
        inflation_index(shorter=True),
        Line("expenses", f"{expense_formula('', True)} + expense_rate * premium_paid"),
        Line("discount_factor", profit.PERIOD_DISCOUNT),
    ],
)

INTERPOLATED_RESERVES = Layer(
    when={**SHORTER, "reserve_method": ["given"]},
    replacing=[
        # A straight line from one year end to the next.
        Line(
            "reserve",
            "reserve[t-1] + (given_reserve - reserve[t-1]) / (year * periods_per_year - t + 1)",
        )
    ],
)

PREMIUMS_AS_TYPED = Layer(
    when=PREMIUM_BY_PERIOD,
    replacing=[
        Line("premium_paid", "premium"),
        Line(
            "initial_expenses",
            "",
            opening="initial_expense[1] + initial_expense_rate[1] * SUM((year = 1) * premium_paid)",
        ),
    ],
)

POLICY_LAYERS = (
    PROFIT,
    GIVEN_RESERVES,
    ZEROISED_RESERVES,
    SHORTER_PERIODS,
    PREMIUMS_AS_TYPED,
    INTERPOLATED_RESERVES,
)
