"""From a policy's cash flow to its profit, its signature and their present values."""

from profitframe.engine.facts import Role, Timing, Weight
from profitframe.engine.lines import IRR, Check, Heading, Kind, Line, Repeat, Table
from profitframe.engine.product import Layer
from profitframe.products import profit
from profitframe.products.capital import CAPITAL_IS_RELEASED, DISTRIBUTABLE, required_capital
from profitframe.products.costs import INITIAL_COMMISSION

RESERVES = Table(
    "Reserves",
    "Reserves, per policy in force",
    (
        Line("reserve", "0", "Reserve at the end", Kind.BALANCE, ruled=True, role=Role.VALUATION),
        required_capital("retained_cover[t+1] - reserve"),
    ),
    weight=Weight.START,
)

PROFIT = Table(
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
        INITIAL_COMMISSION,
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
            opening="-(initial_expenses + initial_commission + increase_in_reserve)",
            timing=Timing.END,
            ruled=True,
        ),
        *DISTRIBUTABLE,
        Heading("Held for each policy that stays"),
        Repeat("reserve"),
        Repeat("capital"),
    ),
    weight=Weight.START,
)

SIGNATURE = Table(
    profit.PRESENT_VALUES,
    "Profit signature and present values, per policy issued",
    (
        Line(
            "signature",
            "distributable * in_force[t-1]",
            "Profit signature",
            opening="distributable",
            timing=Timing.END,
        ),
        Line("own_flows", "0", "Your lines added to profit", opening="0", weight=Weight.START),
    ),
)

_BEFORE_TAX_AND_CAPITAL = (
    "signature + (tax + increase_in_capital - interest_on_capital) * in_force[t-1]"
)

STOCHASTIC_RESERVES = Table(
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
            f"reserve_loss[t-1] - ({_BEFORE_TAX_AND_CAPITAL}) * reserve_discount",
            "Cumulative discounted loss",
            Kind.BALANCE,
            weight=Weight.NONE,
        ),
    ),
)

CHECKS = (
    Check(
        "check_policies",
        "in_force[t-1] * (1 - q - (1 - q) * w) - in_force",
        "Every policy dies, surrenders or stays",
    ),
    # Capital is like a reserve, except for what it earns above or below the reserves' rate.
    Check(
        "check_assets",
        "SUM((cash_flow + own_flows - tax + capital[t-1] * (capital_i - reserve_i))"
        " * in_force[t-1] * reserve_discount)"
        " + own_flows[0] - initial_expenses[0] - initial_commission[0] - tax[0]"
        " - SUM(matures * (reserve + capital) * in_force * reserve_discount)"
        " - signature[0] - SUM(signature * reserve_discount)",
        "At the interest that reserves earn, they change the timing of profit, not its value",
    ),
)

EARNINGS = Layer(
    tables=[
        RESERVES,
        PROFIT,
        SIGNATURE,
        profit.present_values(
            "signature",
            profit.ANNUAL_DISCOUNT,
            *profit.discounted_premiums("premium_paid * in_force[t-1]"),
            from_time_0=True,
        ),
        STOCHASTIC_RESERVES,
    ],
    conditions=[*CHECKS, CAPITAL_IS_RELEASED],
    measures=[profit.NPV, IRR, profit.MARGIN, profit.PAYBACK],
    earnings="signature",
    loss="reserve_loss",
    tallies={"profit": "own_flows", "distributable": "own_flows"},
)
