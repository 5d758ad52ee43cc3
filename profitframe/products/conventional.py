"""Term assurance, whole life, endowment and annuity."""

from profitframe.engine.inputs import AMOUNT, LOADING, Input
from profitframe.engine.lines import Heading, Line, Table
from profitframe.engine.product import Layer, Product
from profitframe.products.bases import BASIS_INPUTS, BASIS_LAYERS
from profitframe.products.mortality import MORTALITY_LAYERS, MORTALITY_SOURCES
from profitframe.products.periods import CALENDAR, SHORTER, spread
from profitframe.products.policy import (
    DECREMENTS,
    EXPENSES,
    POLICY_LAYERS,
    PREMIUM_PAID,
    policy_inputs,
)
from profitframe.products.simulation import GENERATORS, simulation_inputs

INPUTS = (
    *policy_inputs("net_premium", "gross_premium"),
    Input("death_benefit", "Death benefit", AMOUNT, "At the end of the period of death", 0),
    Input("maturity_benefit", "Maturity benefit", AMOUNT, "At the end of the term", 0),
    Input("annuity_payment", "Annuity payment", AMOUNT, "A year, in advance", 0),
    Input("surrender_value", "Surrender value", AMOUNT, "At the end of the period", 0),
    Input("surrender_share_of_reserve", "Surrender share of reserve", LOADING, "Paid as well", 0),
    *BASIS_INPUTS,
    *simulation_inputs("interest"),
)

CASH_FLOWS = Table(
    "Cash flows",
    "Cash flows, per policy in force at the start",
    (
        Heading("At the start"),
        PREMIUM_PAID,
        EXPENSES,
        Line("annuity_paid", "annuity_payment", "Annuity payments"),
        Heading("At the end"),
        Line("interest_earned", "(premium_paid - expenses - annuity_paid) * i", "Interest earned"),
        Line("death_cost", "q * death_benefit", "Death benefits"),
        Line(
            "surrender_cost",
            "(1 - q) * w * (surrender_value + surrender_share_of_reserve * reserve)",
            "Surrender benefits",
        ),
        Line("maturity_cost", "matures * stay * maturity_benefit", "Maturity benefits"),
        Line(
            "cash_flow",
            "premium_paid - expenses - annuity_paid + interest_earned"
            " - death_cost - surrender_cost - maturity_cost",
            "Cash flow",
            ruled=True,
        ),
    ),
    per_policy_in="in_force",
)

CONVENTIONAL = Product(
    "conventional",
    "Conventional life policy",
    INPUTS,
    layers=[
        Layer(tables=[DECREMENTS, CASH_FLOWS]),
        *POLICY_LAYERS,
        Layer(when=SHORTER, replacing=[Line("annuity_paid", spread("annuity_payment"))]),
        *BASIS_LAYERS,
        CALENDAR,
        *MORTALITY_LAYERS,
    ],
    alternatives=[MORTALITY_SOURCES, GENERATORS],
    held_lines=("premium_paid", "reserve"),
    credit="Template values: five-year endowment in T. K. Siu's Heriot-Watt lecture notes, 2006/07",
    example={
        "term": 5,
        "periods_per_year": 1,
        "premium": 1943.30,
        "death_benefit": 10_000,
        "maturity_benefit": 10_000,
        "annuity_payment": 0,
        "mortality_rate": [0.008022, 0.009009, 0.010112, 0.011344, 0.012716],
        "mortality_factor": 1,
        "lapse_rate": [0],
        "surrender_value": [0],
        "interest": 0.04,
        "hurdle_rate": 0.10,
        "initial_expense": 0,
        "initial_expense_rate": 0,
        "expense": [100, 0],
        "expense_rate": 0.05,
        "expense_inflation": 0,
        "reserve_method": "net_premium",
        "valuation_interest": 0.04,
        "premium_method": "given",
        # Illustrative: the notes have no stochastic model.
        "rate_mean": 0.04,
        "rate_sd": 0.01,
        "scenarios": 10_000,
        "seed": 1,
    },
)
