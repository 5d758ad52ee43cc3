"""What `guarantee` and `glwb` share: a fund in short steps, survival, and discounting by force."""

from dataclasses import replace

from profitframe.engine.facts import Clock, Role, Weight
from profitframe.engine.inputs import (
    AMOUNT,
    CHARGE,
    NUMBER,
    PERIODS_PER_YEAR,
    PROBABILITY,
    RETURN,
    TERM,
    VOLATILITY,
    Input,
    Unit,
)
from profitframe.engine.lines import Kind, Line
from profitframe.products.decrements import chance, in_force
from profitframe.products.mortality import MORTALITY_INPUTS

RIDER_INPUTS = (
    TERM,
    replace(PERIODS_PER_YEAR, choices=()),
    Input("initial_fund", "Initial fund", AMOUNT, single=True),
    Input(
        "growth",
        "Growth",
        RETURN,
        "Drift of the fund (μ), as a force",
        role=Role.EXPERIENCE,
        clock=Clock.PROJECTION,
    ),
    Input(
        "return_volatility",
        "Return volatility",
        VOLATILITY,
        "Of the fund (σ)",
        role=Role.EXPERIENCE,
        clock=Clock.PROJECTION,
    ),
    Input(
        "return_shock",
        "Return shock",
        NUMBER,
        "Standard normal draw in each period",
        0,
        is_draw=True,
        role=Role.EXPERIENCE,
        clock=Clock.PROJECTION,
    ),
    Input("management_fee", "Management fee", CHARGE, "Not the rider's (d)"),
    Input("fee_rate", "Fee rate", Unit("% a year", "percent", 0, 1), "The rider's fee (c)"),
    Input(
        "force_of_interest",
        "Force of interest",
        RETURN,
        "For pricing (r)",
        role=Role.PRICING,
        clock=Clock.PROJECTION,
    ),
    Input(
        "lapse_rate",
        "Lapse rate",
        PROBABILITY,
        default=0,
        role=Role.EXPERIENCE,
        weight=Weight.START,
    ),
    *MORTALITY_INPUTS,
)

STEP = Line("step", "1 / periods_per_year", "Length of a period in years", Kind.NUMBER)

LOG_GROWTH = Line(
    "log_growth",
    "(growth - management_fee - return_volatility^2 / 2) * step"
    " + return_volatility * SQRT(step) * return_shock",
    "Log growth before the fee",
    Kind.NUMBER,
)

PRICING_DISCOUNT = Line(
    "pricing_discount",
    "pricing_discount[t-1] * EXP(-force_of_interest * step)",
    "Discount factor for pricing",
    Kind.FACTOR,
    opening="1",
)

LAPSES = chance("w", "1 - (1 - lapse_rate) ^ step", "Probability of lapse")

IN_FORCE = in_force("in_force[t-1] * (1 - q) * (1 - w)")
