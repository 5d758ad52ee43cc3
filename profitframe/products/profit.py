"""Discounting, and the measures of profit that every product takes on its earnings."""

from profitframe.engine.facts import Clock, Role, Timing, Weight
from profitframe.engine.inputs import RETURN, Input
from profitframe.engine.lines import Kind, Line, Measure, Table
from profitframe.products.periods import POLICY_YEAR

HURDLE_RATE = Input(
    "hurdle_rate",
    "Hurdle rate",
    RETURN,
    "Discounts profits, from the end of each period",
    role=Role.PRICING,
    clock=Clock.PROJECTION,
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


def _paid_back(level: str) -> str:
    """Within `level` of 0 is level, so that breaking even pays back whatever the rounding."""
    return f"OR({CUMULATIVE} > {level}, AND({CUMULATIVE} > -{level}, {CUMULATIVE}[t-1] < -{level}))"


def present_values(earnings: str, discount: str, *more: Line, from_time_0: bool = False) -> Table:
    has_premiums = any(line.name == "pv_premiums" for line in more)
    level = "1E-12 * MAX(pv_premiums, 1000)" if has_premiums else "1E-9"

    def at_time_0(formula: str) -> str:
        return formula if from_time_0 else ""

    return Table(
        PRESENT_VALUES,
        "Discounted profit",
        (
            Line(
                "discount_factor",
                discount,
                "Discount factor",
                Kind.FACTOR,
                opening="1",
                timing=Timing.END,
            ),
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
                weight=Weight.NONE,
            ),
            Line(
                "payback",
                f"IF(payback[t-1] > 0, payback[t-1], IF({_paid_back(level)}, {POLICY_YEAR}, 0))",
                "Year paid back (0 until then)",
                Kind.WHOLE,
            ),
            *more,
        ),
    )


def discounted_premiums(received: str) -> tuple[Line, Line]:
    return (
        Line("discounted_premium", f"{received} * discount_factor[t-1]", "Discounted premium"),
        Line(
            "pv_premiums",
            "SUM(discounted_premium)",
            "Present value of premiums",
            Kind.BALANCE,
            weight=Weight.NONE,
        ),
    )
