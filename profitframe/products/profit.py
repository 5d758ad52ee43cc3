"""Discounting, and the measures of profit that every product takes on its earnings."""

from profitframe.engine.inputs import RETURN, Input
from profitframe.engine.lines import Kind, Line, Measure, Table
from profitframe.products.periods import POLICY_YEAR

HURDLE_RATE = Input(
    "hurdle_rate",
    "Hurdle rate",
    RETURN,
    "Discounts profits, from the end of each period",
    aliases=("risk discount rate",),
)

PRESENT_VALUES = "Present values"
CUMULATIVE = "cumulative_discounted_profit"

NPV = Measure("npv", "Net present value", CUMULATIVE)
MARGIN = Measure("profit_margin", "Profit margin", CUMULATIVE, "percent", per="pv_premiums")
PAYBACK = Measure(
    "payback_year", "Discounted payback year", "payback", "whole", absent_at_zero=True
)

ANNUAL_DISCOUNT = "discount_factor[t-1] / (1 + hurdle_rate)"
PERIOD_DISCOUNT = "discount_factor[t-1] / (1 + hurdle_rate) ^ (1 / periods_per_year)"

# Within 1e-9 is level, so that a contract priced to break even pays back whatever the rounding.
_PAID_BACK = f"OR({CUMULATIVE} > 1E-9, AND({CUMULATIVE} > -1E-9, {CUMULATIVE}[t-1] < -1E-9))"


def present_values(earnings: str, discount: str, *more: Line, from_time_0: bool = False) -> Table:
    def at_time_0(formula: str) -> str:
        return formula if from_time_0 else ""

    return Table(
        PRESENT_VALUES,
        "Discounted profit",
        (
            Line("discount_factor", discount, "Discount factor", Kind.FACTOR, opening="1"),
            Line(
                "discounted_profit",
                f"{earnings} * discount_factor",
                "Discounted profit",
                opening=at_time_0(earnings),
            ),
            Line(
                CUMULATIVE,
                f"{CUMULATIVE}[t-1] + discounted_profit",
                "Cumulative discounted profit",
                Kind.BALANCE,
                opening=at_time_0("discounted_profit"),
                ruled=True,
            ),
            Line(
                "payback",
                f"IF(payback[t-1] > 0, payback[t-1], IF({_PAID_BACK}, {POLICY_YEAR}, 0))",
                "Year paid back (0 until then)",
                Kind.WHOLE,
            ),
            *more,
        ),
    )


def discounted_premiums(received: str) -> tuple[Line, Line]:
    return (
        Line("discounted_premium", f"{received} * discount_factor[t-1]", "Discounted premium"),
        Line("pv_premiums", "SUM(discounted_premium)", "Present value of premiums", Kind.BALANCE),
    )
