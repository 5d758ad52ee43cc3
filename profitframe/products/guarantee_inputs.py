"""The inputs of the death or maturity guarantee."""

from profitframe.engine.facts import Clock, Role, Weight
from profitframe.engine.inputs import AMOUNT, CHARGE, PROPORTION, RETURN, TEXT, Input, Unit
from profitframe.products import in_force, rider
from profitframe.products.simulation import sampling_inputs

FEE_STRUCTURES = ("constant", "barrier", "deficiency")

INPUTS = (
    *rider.RIDER_INPUTS,
    Input("death_guarantee", "Death guarantee", AMOUNT, "0 switches it off", 0, single=True),
    Input("maturity_guarantee", "Maturity guarantee", AMOUNT, "0 switches it off", 0, single=True),
    Input("fee_structure", "Fee structure", TEXT, choices=FEE_STRUCTURES, shapes=True),
    Input("barrier", "Barrier", AMOUNT, "No barrier or deficiency fee above this (B)", spare=True),
    Input(
        "reference_level",
        "Reference level",
        AMOUNT,
        "The deficiency is measured from this (H)",
        spare=True,
    ),
    Input(
        "valuation_force_of_interest",
        "Valuation force of interest",
        RETURN,
        "For the accumulated deficiency",
        follows="force_of_interest",
        role=Role.VALUATION,
        clock=Clock.PROJECTION,
    ),
    Input("roll_up_rate", "Roll-up rate", RETURN, "Growth of both guarantees", 0),
    Input("ratchet", "Annual ratchet", TEXT, default="no", choices=("no", "yes"), shapes=True),
    Input("surrender_charge_rate", "Surrender charge rate", PROPORTION, "Of the fund", 0),
    Input(
        "initial_expense",
        "Initial expense",
        AMOUNT,
        "At time 0",
        0,
        single=True,
        role=Role.EXPERIENCE,
    ),
    Input(
        "expense",
        "Expense",
        AMOUNT,
        "Per policy per year",
        0,
        role=Role.EXPERIENCE,
        weight=Weight.START,
        is_spread=True,
    ),
    Input("fund_expense_rate", "Fund expense rate", CHARGE, "Of the fund", 0, role=Role.EXPERIENCE),
    Input(
        "policies",
        "Policies",
        Unit("count", "whole", 1),
        "For the portfolio principle; may be infinite",
        setting=True,
        may_be_infinite=True,
    ),
    Input(
        "standard_scenario_amount",
        "Standard scenario amount",
        AMOUNT,
        "The reserve is at least this",
        default=0,
        setting=True,
    ),
    in_force.CURRENT_FUND,
    in_force.CURRENT_GUARANTEE,
    in_force.DATE,
    *sampling_inputs(reserve_level=0.7),
)
