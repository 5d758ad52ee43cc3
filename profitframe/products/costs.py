"""Commission, claim expenses and reinsurance. A product places these lines among its cash flows."""

from profitframe.engine.facts import Role, Weight
from profitframe.engine.inputs import AMOUNT, LOADING, PROPORTION, Input
from profitframe.engine.lines import Caution, Kind, Line
from profitframe.engine.product import Layer
from profitframe.products.contract_rates import ContractRate
from profitframe.products.periods import SHORTER, first_year_total, spread

REINSURANCE_RATE = ContractRate("reinsurance", "Reinsurance", "For each 1 reinsured", default=0)

COST_INPUTS = (
    Input(
        "initial_commission_rate",
        "Initial commission rate",
        LOADING,
        "Of the first year's premium, at time 0",
        0,
    ),
    Input("commission_rate", "Commission rate", LOADING, "Of each premium, year 1's too", 0),
    Input("clawback_rate", "Clawback rate", PROPORTION, "Of initial commission, on each lapse", 0),
    Input(
        "claim_expense",
        "Claim expense",
        AMOUNT,
        "For each death; inflates like expense",
        0,
        role=Role.EXPERIENCE,
        weight=Weight.DEATH,
    ),
    Input("reinsured_share", "Reinsured share", PROPORTION, "Of what a death costs", 0),
    *REINSURANCE_RATE.inputs,
)

# At time 0
INITIAL_COMMISSION = Line(
    "initial_commission",
    "0",
    "Initial commission",
    opening="initial_commission_rate[1] * premium_paid[1]",
    role=Role.CONTRACT,
)

# At the start of the period
COMMISSION = Line("commission", "commission_rate * premium_paid", "Commission", role=Role.CONTRACT)
REINSURANCE_PREMIUM = Line(
    "reinsurance_premium",
    "reinsurance_rate * reinsured_cover",
    "Reinsurance premium",
    role=Role.CONTRACT,
)
COSTS_AT_START = "- commission - reinsurance_premium"

# At its end
CLAIM_EXPENSES = Line(
    "claim_expenses", "q * claim_expense * expense_index", "Claim expenses", role=Role.EXPERIENCE
)
REINSURANCE_RECOVERY = Line("reinsurance_recovery", "q * reinsured_cover", "Reinsurance recovery")
CLAWBACK = Line("clawback", "(1 - q) * w * clawback_rate * initial_commission[0]", "Clawback")
COSTS_AT_END = "- claim_expenses + reinsurance_recovery + clawback"


def shares_of(cover: str) -> tuple[Line, Line]:
    """`cover` is what a death costs the insurer before reinsurance."""
    return (
        Line(
            "reinsured_cover",
            f"reinsured_share * {cover}",
            "Sum reinsured",
            Kind.OPENING_BALANCE,
            role=Role.CONTRACT,
        ),
        Line("retained_cover", f"{cover} - reinsured_cover", "Sum retained", Kind.OPENING_BALANCE),
    )


COST_LAYERS = (
    Layer(
        conditions=[
            Caution(
                "caution_clawback",
                "matures * (term > 1) * clawback_rate = 0",
                "clawback_rate never falls to 0, so commission is recovered from lapses to the end "
                "of the term. End its list with 0, as in 75%, 25%, 0",
            ),
            Caution(
                "caution_free_reinsurance",
                "SUM(reinsured_share) * (SUM(reinsurance_rate) = 0) = 0",
                "reinsurance recovers claims but costs nothing. Give reinsurance_rate, "
                "reinsurance_table or reinsurance_multiple",
            ),
        ]
    ),
    Layer(
        when=SHORTER,
        replacing=[
            Line(
                "initial_commission",
                "",
                opening=f"initial_commission_rate[1] * {first_year_total('premium_paid')}",
            ),
            Line("reinsurance_premium", spread("reinsurance_rate * reinsured_cover")),
        ],
    ),
    *REINSURANCE_RATE.layers,
)
