"""A unit-linked policy: the policyholder's fund, and the insurer's cash flows beside it."""

from profitframe.engine.facts import Role, Timing, Weight
from profitframe.engine.inputs import AMOUNT, CHARGE, LOADING, MULTIPLE, PROPORTION, Input
from profitframe.engine.lines import Caution, Check, Heading, Kind, Line, Repeat, Table
from profitframe.engine.product import Layer, Product
from profitframe.products import costs, in_force, policy, vocabulary
from profitframe.products.decrements import POPULATIONS
from profitframe.products.mortality import MORTALITY_LAYERS
from profitframe.products.periods import CALENDAR, SHORTER, compounded, fixed_length, spread
from profitframe.products.premiums import PREMIUM_PAID
from profitframe.products.reserves import FLOOR, RESERVE_LAYERS, reserve_inputs
from profitframe.products.simulation import simulation_inputs

INPUTS = (
    *policy.CONTRACT_INPUTS,
    policy.economic("fund_return", "Fund return"),
    Input("allocation_rate", "Allocation rate", LOADING, "Of premium", 1),
    Input("bid_offer_spread", "Bid-offer spread", PROPORTION, "Of the allocation", 0),
    Input("start_charge_rate", "Start charge rate", CHARGE, "Of the fund, before growth", 0),
    Input("end_charge_rate", "End charge rate", CHARGE, "Of the fund, after growth", 0),
    Input(
        "fund_fee",
        "Fund fee",
        AMOUNT,
        "A year, taken from the units while they last",
        0,
        is_spread=True,
    ),
    Input(
        "policy_fee",
        "Policy fee",
        AMOUNT,
        "A year, paid on top of the premium",
        0,
        weight=Weight.START,
        is_spread=True,
    ),
    policy.experience("fund_expense_rate", "Fund expense rate", CHARGE, "Of the fund at the start"),
    Input("death_multiple", "Death multiple", MULTIPLE, "Of the fund, paid on death", 1),
    Input("minimum_death_benefit", "Minimum death benefit", AMOUNT, default=0),
    Input("gmdb_share", "GMDB share", LOADING, "Of premiums paid, guaranteed on death", 0),
    Input("gmmb_share", "GMMB share", LOADING, "Of premiums paid, guaranteed at maturity", 0),
    Input("surrender_charge_rate", "Surrender charge rate", PROPORTION, "Of the fund", 0),
    *policy.OFFICE_INPUTS,
    *reserve_inputs(),
    in_force.CURRENT_FUND,
    in_force.DATE,
    *simulation_inputs("fund_return"),
)

_START_CHARGE = "fund_start * start_charge_rate + fund_fee"
_AT_START = (
    f"unallocated + policy_fees + start_charge - expenses {costs.COSTS_AT_START} - fund_expenses"
)


def _above(fund: str) -> str:
    """What a death costs the insurer, if this is the fund."""
    return f"MAX(death_multiple * {fund}, gmdb_share * paid, minimum_death_benefit) - {fund}"


FUND = Table(
    "Fund",
    "Policyholder's fund, per policy in force",
    (
        PREMIUM_PAID,
        Line(
            "allocated",
            "premium_paid * allocation_rate * (1 - bid_offer_spread)",
            "Allocated",
            timing=Timing.START,
        ),
        Line("fund_start", "fund[t-1] + allocated", "Fund at the start", Kind.OPENING_BALANCE),
        Line(
            "start_charge",
            f"MIN({_START_CHARGE}, fund_start)",
            "Charges at the start",
            timing=Timing.START,
        ),
        Line(
            "fund_growth",
            "(fund_start - start_charge) * fund_return",
            "Growth",
            role=Role.EXPERIENCE,
        ),
        Line(
            "fund_grown",
            "fund_start - start_charge + fund_growth",
            "Fund grown",
            Kind.BALANCE,
            weight=Weight.START,
        ),
        Line("end_charge", "fund_grown * end_charge_rate", "Charge at the end", timing=Timing.END),
        Line("fund", "fund_grown - end_charge", "Fund at the end", Kind.BALANCE, ruled=True),
        Line("paid", "paid[t-1] + premium_paid", "Premiums paid to date", Kind.BALANCE),
    ),
    weight=Weight.START,
)

CASH_FLOWS = Table(
    "Cash flows",
    "Insurer's cash flows, per policy in force at the start",
    (
        Heading("Death benefit"),
        Line(
            "death_cover",
            f"MAX({_above('fund_start')}, 0)",
            "Above the fund at the start",
            Kind.OPENING_BALANCE,
        ),
        *costs.shares_of("death_cover"),
        Heading("At the start", timing=Timing.START),
        Line("unallocated", "premium_paid - allocated", "Unallocated premium"),
        Line("policy_fees", "policy_fee", "Policy fees"),
        Repeat("start_charge"),
        policy.EXPENSES,
        costs.COMMISSION,
        costs.REINSURANCE_PREMIUM,
        Line(
            "fund_expenses", "fund_expense_rate * fund_start", "Fund expenses", role=Role.EXPERIENCE
        ),
        Heading("At the end", timing=Timing.END),
        Line("interest_earned", f"({_AT_START}) * i", "Interest earned"),
        Repeat("end_charge"),
        Line(
            "surrender_charges", "(1 - q) * w * surrender_charge_rate * fund", "Surrender charges"
        ),
        Line(
            "death_cost",
            f"q * ({_above('fund')})",
            "Death benefits above the fund",
        ),
        Line(
            "maturity_cost",
            "matures * stay * MAX(gmmb_share * paid - fund, 0)",
            "Maturity guarantee",
        ),
        costs.CLAIM_EXPENSES,
        costs.REINSURANCE_RECOVERY,
        costs.CLAWBACK,
        Line(
            "cash_flow",
            f"{_AT_START} + interest_earned + end_charge + surrender_charges"
            f" - death_cost - maturity_cost {costs.COSTS_AT_END}",
            "Cash flow",
            ruled=True,
        ),
    ),
    weight=Weight.START,
)

FUND_ROLLS_FORWARD = Check(
    "check_fund",
    "fund[t-1] + allocated + fund_growth - start_charge - end_charge - fund",
    "The fund rolls forward",
)

LAST_SURRENDER = Caution(
    "caution_last_surrender",
    "OR(matures * w = 0, fund * (1 - surrender_charge_rate) >= MAX(fund, gmmb_share * paid) / 2)",
    "a surrender in the last period pays less than half of the maturity benefit, which is due at "
    "the same moment. Set lapse_rate to 0 in the last year",
)

SHORTER_PERIODS = Layer(
    when=SHORTER,
    replacing=[
        Line("start_charge", f"MIN({spread(f'({_START_CHARGE})')}, fund_start)"),
        Line("fund_growth", f"(fund_start - start_charge) * ({compounded('fund_return')})"),
        Line("end_charge", spread("fund_grown * end_charge_rate")),
        Line("policy_fees", spread("policy_fee")),
        Line("fund_expenses", spread("fund_expense_rate * fund_start")),
    ],
)

UNIT_LINKED = Product(
    "unit_linked",
    "Unit-linked policy",
    INPUTS,
    layers=[
        Layer(
            tables=[policy.DECREMENTS, FUND, CASH_FLOWS],
            conditions=[FUND_ROLLS_FORWARD, LAST_SURRENDER],
        ),
        *policy.POLICY_LAYERS,
        *RESERVE_LAYERS,
        FLOOR,
        SHORTER_PERIODS,
        CALENDAR,
        *MORTALITY_LAYERS,
        *fixed_length(),
    ],
    populations=POPULATIONS,
    portfolio=in_force.UNIT_LINKED,
    other_names=vocabulary.UNIT_LINKED,
    alternatives=policy.ALTERNATIVES,
    optional=policy.OPTIONAL,
    held_lines=("reserve", "reinsurance_rate"),
    statement=(*policy.STATEMENT, "unallocated"),
    workings=policy.WORKINGS,
    credit="Template values: L. Wu, University of Leicester MSc thesis, 2012",
    example={
        "term": 10,
        "periods_per_year": 1,
        "premium": 5200,
        "allocation_rate": [0.95, 0.99],
        "bid_offer_spread": 0,
        "end_charge_rate": 0.008,
        "fund_return": 0.08,
        "interest": 0.05,
        "initial_expense": 0,
        "initial_expense_rate": 0.13,
        "expense": 0,
        "expense_rate": 0.007,
        "mortality_rate": [0.006],
        "lapse_rate": [0.10, 0.05, 0],
        "death_multiple": 1.1,
        "gmdb_share": 0,
        "gmmb_share": 1,
        "hurdle_rate": 0.15,
        "reserve_method": "none",
        "log_return_mean": 0.074928,
        "return_volatility": 0.15,
        "scenarios": 10_000,
        "seed": 1,
        "reserve_level": 0.95,
    },
)
