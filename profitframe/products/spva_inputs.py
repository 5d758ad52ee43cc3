"""The inputs of the single-premium variable annuity, with the textbook's letters."""

from dataclasses import replace

from profitframe.engine.facts import Clock, Role, Weight
from profitframe.engine.inputs import (
    AMOUNT,
    CHARGE,
    LOADING,
    PERIODS_PER_YEAR,
    PROBABILITY,
    PROPORTION,
    RETURN,
    TERM,
    TEXT,
    Input,
)
from profitframe.products import in_force, profit
from profitframe.products.mortality import (
    MORTALITY_INPUTS,
)
from profitframe.products.simulation import simulation_inputs

INPUTS = (
    TERM,
    PERIODS_PER_YEAR,
    Input(
        "earned_rate",
        "Earned rate",
        RETURN,
        "Return on the fund",
        letter="A",
        role=Role.EXPERIENCE,
        clock=Clock.PROJECTION,
    ),
    Input("risk_charge_rate", "Risk charge rate", CHARGE, "Charged on the fund", letter="B"),
    Input(
        "lapse_rate",
        "Lapse rate",
        PROBABILITY,
        default=0,
        letter="D",
        role=Role.EXPERIENCE,
        weight=Weight.START,
    ),
    Input(
        "annuitization_rate",
        "Annuitization rate",
        PROBABILITY,
        default=0,
        letter="E",
        role=Role.EXPERIENCE,
        weight=Weight.START,
    ),
    replace(MORTALITY_INPUTS[0], letter="F"),
    *MORTALITY_INPUTS[1:],
    Input(
        "surrender_charge_rate",
        "Surrender charge rate",
        PROPORTION,
        "Of lapsed funds",
        0,
        letter="G",
    ),
    Input(
        "premium",
        "Premium",
        AMOUNT,
        "At the start of the year, per policy issued",
        letter="H",
        weight=Weight.ISSUED,
    ),
    Input(
        "expense_rate", "Expense rate", PROPORTION, "Of premium", letter="AJ", role=Role.EXPERIENCE
    ),
    Input(
        "expense",
        "Expense",
        AMOUNT,
        "Per policy, before inflation",
        letter="AK",
        role=Role.EXPERIENCE,
        is_spread=True,
    ),
    Input("commission_rate", "Commission rate", LOADING, "Of premium", letter="AL"),
    Input("policy_fee", "Policy fee", AMOUNT, "Per policy per year", is_spread=True),
    Input("roll_up_rate", "Roll-up rate", RETURN, "Growth of the death guarantee"),
    Input(
        "expense_inflation",
        "Expense inflation",
        RETURN,
        "From the year before",
        role=Role.EXPERIENCE,
        clock=Clock.PROJECTION,
    ),
    Input(
        "gmdb_cost_rate",
        "GMDB cost rate",
        CHARGE,
        "Of the fund at the start of the year",
        role=Role.EXPERIENCE,
    ),
    Input(
        "tax_rate",
        "Tax rate",
        PROPORTION,
        "A loss earns a tax credit",
        role=Role.EXPERIENCE,
        clock=Clock.PROJECTION,
    ),
    Input(
        "target_surplus_rate",
        "Target surplus rate",
        PROPORTION,
        "Of the statutory reserve",
        role=Role.VALUATION,
    ),
    Input(
        "surplus_interest",
        "Surplus interest",
        RETURN,
        "Earned on target surplus",
        role=Role.EXPERIENCE,
        clock=Clock.PROJECTION,
    ),
    profit.HURDLE_RATE,
    Input(
        "gmdb_net_of",
        "GMDB net of",
        TEXT,
        "reserve mirrors the book; fund avoids charging year 1's deaths twice",
        default="reserve",
        choices=("reserve", "fund"),
        shapes=True,
    ),
    in_force.CURRENT_FUND,
    in_force.CURRENT_GUARANTEE,
    in_force.DATE,
    *simulation_inputs("earned_rate"),
)
