"""Term assurance, whole life, endowment and annuity."""

from profitframe.engine.facts import Timing, Weight
from profitframe.engine.inputs import AMOUNT, LOADING, Input
from profitframe.engine.lines import Caution, Heading, Line, Table
from profitframe.engine.product import BlindSpot, Layer, Product
from profitframe.products import costs, equivalence, in_force, policy, valuation, vocabulary
from profitframe.products.decrements import POPULATIONS
from profitframe.products.mortality import MORTALITY_LAYERS
from profitframe.products.periods import CALENDAR, SHORTER, fixed_length, spread
from profitframe.products.premiums import PREMIUM_PAID
from profitframe.products.reserves import FLOOR, RESERVE_LAYERS, reserve_inputs
from profitframe.products.simulation import simulation_inputs

INPUTS = (
    *policy.CONTRACT_INPUTS,
    Input("death_benefit", "Death benefit", AMOUNT, "At the end of the period of death", 0),
    Input("maturity_benefit", "Maturity benefit", AMOUNT, "At the end of the term", 0),
    Input(
        "annuity_payment",
        "Annuity payment",
        AMOUNT,
        "A year, in advance",
        0,
        weight=Weight.START,
        is_spread=True,
    ),
    Input("surrender_value", "Surrender value", AMOUNT, "At the end of the period", 0),
    Input("surrender_share_of_reserve", "Surrender share of reserve", LOADING, "Paid as well", 0),
    *policy.OFFICE_INPUTS,
    *reserve_inputs("net_premium", "gross_premium"),
    *valuation.INPUTS,
    *equivalence.INPUTS,
    in_force.DATE,
    *simulation_inputs("interest"),
)


def _surrender(reserve: str) -> str:
    return f"surrender_value + surrender_share_of_reserve * {reserve}"


_AT_START = f"premium_paid - expenses {costs.COSTS_AT_START} - annuity_paid"

CASH_FLOWS = Table(
    "Cash flows",
    "Cash flows, per policy in force at the start",
    (
        Heading("Death benefit"),
        *costs.shares_of("death_benefit"),
        Heading("At the start", timing=Timing.START),
        PREMIUM_PAID,
        policy.EXPENSES,
        costs.COMMISSION,
        costs.REINSURANCE_PREMIUM,
        Line("annuity_paid", "annuity_payment", "Annuity payments"),
        Heading("At the end", timing=Timing.END),
        Line("interest_earned", f"({_AT_START}) * i", "Interest earned"),
        Line("death_cost", "q * death_benefit", "Death benefits"),
        Line("surrender_cost", f"(1 - q) * w * ({_surrender('reserve')})", "Surrender benefits"),
        Line("maturity_cost", "matures * stay * maturity_benefit", "Maturity benefits"),
        costs.CLAIM_EXPENSES,
        costs.REINSURANCE_RECOVERY,
        costs.CLAWBACK,
        Line(
            "cash_flow",
            f"{_AT_START} + interest_earned - death_cost - surrender_cost - maturity_cost"
            f" {costs.COSTS_AT_END}",
            "Cash flow",
            ruled=True,
        ),
    ),
    weight=Weight.START,
)


def _surrenders(reserve_methods: list[str], reserve: str) -> Layer:
    return Layer(
        when={"reserve_method": reserve_methods},
        replacing=[Line("surrender_cost", f"(1 - q) * w * ({_surrender(reserve)})")],
        conditions=[
            Caution(
                "caution_last_surrender",
                f"OR(matures * w = 0, {_surrender(reserve)} >= maturity_benefit / 2)",
                "a surrender in the last period pays less than half of the maturity benefit, which "
                "is due at the same moment. Set lapse_rate to 0 in the last year, or raise the "
                "surrender value",
            )
        ],
    )


SURRENDERS = (
    _surrenders(["none"], "reserve"),
    # In the last period a surrender shares the reserve as it is just before maturity.
    _surrenders(
        ["given", "net_premium", "gross_premium", "zeroised"],
        "IF(matures, MAX(reserve, maturity_benefit), reserve)",
    ),
    Layer(
        when={"reserve_method": ["given", "net_premium", "gross_premium"]},
        conditions=[
            Caution(
                "caution_negative_surrender",
                "surrender_cost >= -1E-9 * MAX(premium_paid[1], 1)",
                "a surrender pays a share of a negative reserve, so the policyholder pays to "
                "leave. Set minimum_reserve to 0",
            )
        ],
    ),
)

_RUNNING_COSTS = ("expenses", "commission", "claim_expenses")
_COSTS_OF_SALE = ("initial_expenses", "initial_commission", "clawback")

BLIND_SPOTS = (
    BlindSpot(
        "equivalence_premium",
        (*_RUNNING_COSTS, *_COSTS_OF_SALE, "death_cost", "maturity_cost", "annuity_paid"),
        "the equivalence premium",
        "To price for it, give a premium and solve for it.",
    ),
    BlindSpot(
        "valuation_expenses",
        _RUNNING_COSTS,
        "the gross premium reserve",
        "To reserve for it, add it to valuation_policy_expense too.",
    ),
)

CONVENTIONAL = Product(
    "conventional",
    "Conventional life policy",
    INPUTS,
    layers=[
        Layer(tables=[policy.DECREMENTS, CASH_FLOWS]),
        *policy.POLICY_LAYERS,
        *RESERVE_LAYERS,
        *SURRENDERS,
        Layer(when=SHORTER, replacing=[Line("annuity_paid", spread("annuity_payment"))]),
        *valuation.LAYERS,
        FLOOR,
        *equivalence.LAYERS,
        CALENDAR,
        *MORTALITY_LAYERS,
        *fixed_length(),
    ],
    blind_spots=BLIND_SPOTS,
    populations=POPULATIONS,
    portfolio=in_force.CONVENTIONAL,
    other_names=vocabulary.CONVENTIONAL,
    alternatives=policy.ALTERNATIVES,
    optional=policy.OPTIONAL,
    held_lines=("premium_paid", "reserve", "reinsurance_rate"),
    statement=policy.STATEMENT,
    workings=(*policy.WORKINGS, valuation.TITLE, equivalence.TITLE),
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
