"""What `conventional` and `unit_linked` share: timing, decrements, expenses, reserves and profit.

Amounts are per policy in force at the start of the period. Premiums and expenses fall at its start;
deaths, then surrenders among the survivors, then maturity fall at its end.
"""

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
from profitframe.products.mortality import MORTALITY_INPUTS
from profitframe.products.periods import (
    SHORTER,
    compounded,
    decrement,
    per_policy_expense,
    yearly,
)

ANNUAL_MORTALITY = "MIN(mortality_rate * mortality_factor, 1)"
RESERVES = "Reserves"


def experience(name: str, label: str, unit: Unit, note: str = "") -> Input:
    return Input(name, label, unit, note, default=0, experience=True)


def policy_inputs(*reserve_methods: str) -> tuple[Input, ...]:
    return (
        TERM,
        PERIODS_PER_YEAR,
        Input("premium", "Premium", AMOUNT, "At the start of each year"),
        *MORTALITY_INPUTS,
        experience("lapse_rate", "Lapse rate", PROBABILITY, "Of those who survive the year"),
        Input("interest", "Interest", RETURN, "Earned on the insurer's cash", experience=True),
        profit.HURDLE_RATE,
        experience("initial_expense", "Initial expense", AMOUNT, "At time 0; earns nothing"),
        experience("initial_expense_rate", "Initial expense rate", LOADING, "Of the first premium"),
        experience("expense", "Expense", AMOUNT, "Per policy, at the start of each year"),
        experience("expense_rate", "Expense rate", LOADING, "Of each premium"),
        experience("expense_inflation", "Expense inflation", RETURN, "From year 2"),
        Input(
            "reserve_method",
            "Reserve method",
            TEXT,
            default="none",
            choices=("none", "given", *reserve_methods, "zeroised"),
            shapes=True,
        ),
        Input("reserve_interest", "Reserve interest", RETURN, follows="interest", experience=True),
        Input("given_reserve", "Given reserve", SIGNED_AMOUNT, "At the end of the year"),
        Input("opening_reserve", "Opening reserve", SIGNED_AMOUNT, "At time 0", 0, single=True),
    )


def expense_formula(prefix: str, shorter: bool) -> str:
    """The inflated expense per policy, on the basis whose inputs start with `prefix`."""
    if shorter:
        amount, year = f"({per_policy_expense(f'{prefix}expense')})", "year"
    else:
        amount, year = f"{prefix}expense", "t"
    return f"{amount} * (1 + {prefix}expense_inflation)^({year}-1)"


DECREMENTS = Table(
    "Decrements",
    "Rates for each period, and policies in force",
    (
        Line("i", "interest", "Interest rate", Kind.GROWTH),
        Line("reserve_i", "reserve_interest", "Interest rate on reserves", Kind.GROWTH),
        Line("q", ANNUAL_MORTALITY, "Probability of death", Kind.DECREMENT),
        Line("w", "lapse_rate", "Probability of surrender", Kind.DECREMENT),
        Line("stay", "(1 - q) * (1 - w)", "Probability of staying", Kind.NUMBER),
        Line("in_force", "in_force[t-1] * stay", "In force at the end", Kind.SHARE, opening="1"),
        Line("matures", "t = term * periods_per_year", "Last period", Kind.WHOLE),
    ),
)

PREMIUM_PAID = Line("premium_paid", "premium", "Premium received")
EXPENSES = Line(
    "expenses", f"{expense_formula('', False)} + expense_rate * premium_paid", "Expenses"
)

PROFIT = Layer(
    tables=[
        Table(
            RESERVES,
            "Reserves, per policy in force",
            (Line("reserve", "0", "Reserve at the end", Kind.BALANCE, ruled=True),),
            per_policy_in="in_force",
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
                ),
                Line("interest_on_reserve", "reserve[t-1] * reserve_i", "Interest on reserves"),
                Line(
                    "increase_in_reserve",
                    "stay * reserve - reserve[t-1]",
                    "Increase in reserves",
                    opening="reserve",
                ),
                Line(
                    "profit",
                    "cash_flow + interest_on_reserve - increase_in_reserve",
                    "Profit",
                    opening="-(initial_expenses + increase_in_reserve)",
                    ruled=True,
                ),
            ),
            per_policy_in="in_force",
        ),
        Table(
            profit.PRESENT_VALUES,
            "Profit signature and present values, per policy issued",
            (Line("signature", "profit * in_force[t-1]", "Profit signature", opening="profit"),),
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
            "reserve[t-1] * (1 + reserve_i) + cash_flow - stay * reserve - profit",
            "Reserve, interest and cash flow pay for the next reserve and the profit",
        ),
    ],
    measures=[profit.NPV, IRR, profit.MARGIN, profit.PAYBACK],
    earnings="signature",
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

POLICY_LAYERS = (PROFIT, GIVEN_RESERVES, ZEROISED_RESERVES, SHORTER_PERIODS, INTERPOLATED_RESERVES)
