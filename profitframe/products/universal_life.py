"""Universal life: an account that pays for its own life cover, with a type A or type B benefit."""

from profitframe.engine.facts import Clock, Role, Timing, Weight
from profitframe.engine.inputs import AMOUNT, PROPORTION, RETURN, TEXT, Input, Unit
from profitframe.engine.lines import Caution, Check, Heading, Kind, Line, Measure, Repeat, Table
from profitframe.engine.product import Layer, Product
from profitframe.products import costs, in_force, policy, vocabulary
from profitframe.products.capital import required_capital
from profitframe.products.contract_rates import ContractRate
from profitframe.products.decrements import POPULATIONS
from profitframe.products.mortality import MORTALITY_LAYERS
from profitframe.products.periods import (
    CALENDAR,
    POLICY_YEAR,
    SHORTER,
    compounded,
    decrement,
    fixed_length,
    spread,
)
from profitframe.products.premiums import PREMIUM_PAID
from profitframe.products.simulation import simulation_inputs
from profitframe.products.standard_table import STANDARD_TABLE

COI_RATE = ContractRate("coi", "Cost of insurance", "For each 1 of additional benefit")

INPUTS = (
    *policy.CONTRACT_INPUTS,
    Input("face_amount", "Face amount", AMOUNT),
    Input(
        "death_benefit_type",
        "Death benefit type",
        TEXT,
        "A pays the face amount; B pays the account as well",
        default="A",
        choices=("A", "B"),
    ),
    Input(
        "corridor",
        "Corridor",
        Unit("multiple", "number", 1, 20),
        "The least that death pays, as a multiple of the account",
        1,
    ),
    Input("premium_charge_rate", "Premium charge rate", PROPORTION, "Of each premium", 0),
    Input(
        "expense_charge", "Expense charge", AMOUNT, "A year, from the account", 0, is_spread=True
    ),
    *COI_RATE.inputs,
    Input("coi_discount_rate", "Cost of insurance discount rate", RETURN, "For one period", 0),
    Input("credited_rate", "Credited rate", RETURN, "On the account", clock=Clock.PROJECTION),
    Input("surrender_charge", "Surrender charge", AMOUNT, "Kept from the account on surrender", 0),
    *policy.OFFICE_INPUTS,
    in_force.CURRENT_FUND,
    in_force.DATE,
    *simulation_inputs("interest"),
)

ACCOUNT = Table(
    "Account",
    "Policyholder's account, per policy in force",
    (
        Heading("At the start", timing=Timing.START),
        PREMIUM_PAID,
        Line("premium_charges", "premium_charge_rate * premium_paid", "Premium charges"),
        Line("expense_charges", "expense_charge", "Expense charges"),
        Line(
            "account_start",
            "account[t-1] + premium_paid - premium_charges - expense_charges",
            "Account before the cost of insurance",
            Kind.OPENING_BALANCE,
        ),
        Line("cost_of_insurance", "unit_cost * additional", "Cost of insurance"),
        Heading("At the end", timing=Timing.END),
        Line(
            "interest_credited",
            "funded * (account_start - cost_of_insurance) * credited_i",
            "Interest credited",
        ),
        Line(
            "account",
            "IF(funded, account_start - cost_of_insurance + interest_credited, 0)",
            "Account at the end",
            Kind.BALANCE,
            ruled=True,
        ),
        Line("cash_value", "MAX(account - surrender_charge, 0)", "Surrender value", Kind.BALANCE),
        Repeat("additional"),
    ),
    weight=Weight.START,
    role=Role.CONTRACT,
)

# The cover depends on the closing account, which pays for the cover. On the corridor and off it
# the equations are linear, so each is solved, and the corridor's is taken if it is consistent.
_GROWN = "account_start * (1 + credited_i)"
_COST_AT_END = "unit_cost * (1 + credited_i)"
_OFF_CORRIDOR = f"IF(type_b, face_amount, (face_amount - {_GROWN}) / (1 - {_COST_AT_END}))"

COVER = Table(
    "Cover",
    "The additional benefit, which the account must pay for",
    (
        Line("credited_i", "credited_rate", "Credited rate", Kind.GROWTH),
        Line("unit_cost", "coi_rate / (1 + coi_discount_rate)", "Cost of 1 of cover", Kind.CHARGE),
        Line("type_b", 'death_benefit_type = "B"', "Type B", Kind.WHOLE),
        Line(
            "corridor_account",
            f"{_GROWN} / (1 + {_COST_AT_END} * (corridor - 1))",
            "Account at the end, if on the corridor",
            Kind.BALANCE,
            weight=Weight.NONE,
        ),
        Line(
            "on_corridor",
            "(corridor - type_b) * corridor_account >= face_amount",
            "On the corridor",
            Kind.WHOLE,
        ),
        Line(
            "funded",
            "AND(funded[t-1], account_start >= IF(on_corridor, 0, unit_cost * face_amount))",
            "The account can meet its charges",
            Kind.WHOLE,
            opening="1",
            closing="1",
        ),
        Line(
            "additional",
            f"IF(funded, IF(on_corridor, (corridor - 1) * corridor_account, {_OFF_CORRIDOR}), 0)",
            "Additional death benefit",
            Kind.OPENING_BALANCE,
        ),
        Line(
            "unfunded_from",
            f"IF(OR(funded, unfunded_from[t-1] > 0), unfunded_from[t-1], {POLICY_YEAR})",
            "Year in which the account runs out (0 until then)",
            Kind.WHOLE,
        ),
    ),
    weight=Weight.START,
    role=Role.CONTRACT,
)

_AT_START = f"premium_paid - expenses {costs.COSTS_AT_START}"

CASH_FLOWS = Table(
    "Cash flows",
    "Cash flows, per policy in force at the start",
    (
        Heading("Additional benefit"),
        *costs.shares_of("additional"),
        Heading("At the start", timing=Timing.START),
        Repeat("premium_paid"),
        policy.EXPENSES,
        costs.COMMISSION,
        costs.REINSURANCE_PREMIUM,
        Heading("At the end", timing=Timing.END),
        Line("interest_earned", f"({_AT_START}) * i", "Interest earned"),
        Line("death_cost", "q * (account + additional)", "Death benefits"),
        Line("surrender_cost", "(1 - q) * w * cash_value", "Surrender benefits"),
        Line("maturity_cost", "matures * stay * account", "Maturity benefits"),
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


def _lapses(rate: str) -> Line:
    """The start of a period whose charges cannot be met is the end of the one before."""
    return Line("w", f"IF(funded > funded[t+1], 1, {rate})")


THE_ACCOUNT_IS_THE_RESERVE = Layer(
    replacing=[
        Line("reserve", "(1 - matures) * funded[t+1] * account"),
        required_capital("retained_cover[t+1]"),
        _lapses("lapse_rate"),
        Line("in_force", "", opening="funded[1]"),
    ],
    conditions=[
        Check(
            "check_account",
            "additional - funded"
            " * MAX(face_amount - IF(type_b, 0, account), (corridor - 1) * account)",
            "The account has paid for the benefit that it leads to",
        ),
        Caution(
            "caution_unfunded",
            "funded",
            "the account cannot meet a period's charges, so the policy lapses at the start of that "
            "period (see lapse_year). To keep it in force, raise the premium",
        ),
    ],
    measures=[
        Measure(
            "lapse_year", "Year the account runs out", "unfunded_from", "whole", absent_at_zero=True
        )
    ],
)

SHORTER_PERIODS = Layer(
    when=SHORTER,
    replacing=[
        Line("expense_charges", spread("expense_charge")),
        Line("credited_i", compounded("credited_rate")),
        Line(
            "unit_cost", f"{spread('coi_rate')} / (1 + coi_discount_rate) ^ (1 / periods_per_year)"
        ),
        _lapses(decrement("lapse_rate")),
    ],
)

UNIVERSAL_LIFE = Product(
    "universal_life",
    "Universal life policy",
    INPUTS,
    layers=[
        Layer(tables=[policy.DECREMENTS, ACCOUNT, COVER, CASH_FLOWS]),
        *policy.POLICY_LAYERS,
        THE_ACCOUNT_IS_THE_RESERVE,
        SHORTER_PERIODS,
        *COI_RATE.layers,
        CALENDAR,
        *MORTALITY_LAYERS,
        *fixed_length(),
    ],
    populations=POPULATIONS,
    portfolio=in_force.UNIVERSAL_LIFE,
    other_names=vocabulary.UNIVERSAL_LIFE,
    alternatives=[*policy.ALTERNATIVES, COI_RATE.alternatives],
    optional=policy.OPTIONAL,
    held_lines=("coi_rate", "reinsurance_rate"),
    statement=policy.STATEMENT,
    workings=(*policy.WORKINGS, COVER.title),
    example={
        "term": 20,
        "periods_per_year": 1,
        "issue_age": 45,
        "premium": 3000,
        "face_amount": 150_000,
        "death_benefit_type": "A",
        "corridor": 1.5,
        "premium_charge_rate": [0.15, 0.08],
        "expense_charge": 90,
        "coi_multiple": 1.3,
        "coi_discount_rate": 0.03,
        "credited_rate": 0.035,
        "surrender_charge": [2500, 2200, 1800, 1400, 1000, 500, 0],
        "mortality_table": STANDARD_TABLE,
        "mortality_factor": 1,
        "lapse_rate": [0.08, 0.06, 0.05, 0.04],
        "interest": 0.05,
        "hurdle_rate": 0.09,
        "initial_expense": 300,
        "expense": 60,
        "expense_rate": 0.02,
        "expense_inflation": 0.025,
        "claim_expense": 200,
        "initial_commission_rate": 0.60,
        "commission_rate": [0, 0.03],
        "tax_rate": 0.21,
        "capital_rate": 0.02,
        "capital_at_risk_rate": 0.001,
        "rate_mean": 0.05,
        "rate_sd": 0.01,
    },
)
