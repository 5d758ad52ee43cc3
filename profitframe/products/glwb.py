"""A lifetime withdrawal guarantee: once the fund is exhausted, the insurer pays until death."""

from profitframe.engine.facts import Timing, Weight
from profitframe.engine.inputs import AMOUNT, Input
from profitframe.engine.lines import Caution, Check, Kind, Line, Measure, Table
from profitframe.engine.product import BlindSpot, Layer, Product
from profitframe.products import in_force, profit, rider, vocabulary
from profitframe.products.decrements import POPULATIONS, chance
from profitframe.products.mortality import MORTALITY_LAYERS, MORTALITY_SOURCES, scaled_mortality
from profitframe.products.periods import fixed_length
from profitframe.products.simulation import sampling_inputs

INPUTS = (
    *rider.RIDER_INPUTS,
    Input(
        "withdrawal",
        "Withdrawal",
        AMOUNT,
        "A year, for life (w)",
        weight=Weight.END,
        is_spread=True,
    ),
    in_force.CURRENT_FUND,
    in_force.DATE,
    *sampling_inputs(reserve_level=0.7),
)

FUND = (
    rider.STEP,
    rider.LOG_GROWTH,
    Line("fee", "fee_rate * fund[t-1] * step", "Rider fee at the start", timing=Timing.START),
    Line("fund_grown", "fund[t-1] * EXP(log_growth - fee_rate * step)", "Fund grown", Kind.BALANCE),
    Line(
        "withdrawn",
        "withdrawal * step",
        "Withdrawal at the end",
        timing=Timing.END,
        weight=Weight.END,
    ),
    Line(
        "fund", "MAX(fund_grown - withdrawn, 0)", "Fund", Kind.BALANCE, "initial_fund", ruled=True
    ),
    Line(
        "shortfall",
        "MAX(withdrawn - fund_grown, 0)",
        "Paid by the insurer",
        timing=Timing.END,
        weight=Weight.END,
    ),
)

LIABILITY = (
    chance("q", f"1 - (1 - {scaled_mortality()}) ^ step", "Probability of death"),
    # Nobody gives up a policy whose fund has gone.
    chance("w", f"IF(fund > 0, {rider.LAPSES.formula}, 0)", rider.LAPSES.label),
    rider.IN_FORCE,
    rider.PRICING_DISCOUNT,
    Line(
        "profit",
        "fee * in_force[t-1] * pricing_discount[t-1] / pricing_discount - shortfall * in_force",
        "Profit",
    ),
    Line(
        "pv_fees",
        "pv_fees[t-1] + fee * in_force[t-1] * pricing_discount[t-1]",
        "Present value of fees",
        Kind.BALANCE,
        weight=Weight.NONE,
    ),
    Line(
        "pv_claims",
        "pv_claims[t-1] + shortfall * in_force * pricing_discount",
        "Present value of claims",
        Kind.BALANCE,
        weight=Weight.NONE,
    ),
    Line(
        "expected_loss",
        "pv_claims - pv_fees",
        "Net liability",
        Kind.BALANCE,
        ruled=True,
        weight=Weight.NONE,
    ),
    Line(
        "reserve_loss",
        "MAX(reserve_loss[t-1], expected_loss)",
        "Greatest so far",
        Kind.BALANCE,
        weight=Weight.NONE,
    ),
    Line(
        profit.CUMULATIVE,
        "-expected_loss",
        "Cumulative discounted profit",
        Kind.BALANCE,
        weight=Weight.NONE,
    ),
    Line(
        "occupation_time",
        "occupation_time[t-1] + (fund[t-1] > 0) * step",
        "Years paying the fee",
        Kind.FACTOR,
    ),
)

CONTRACT = Layer(
    tables=[
        Table("Fund", "Fund, per policy in force", FUND, weight=Weight.START),
        Table("Liability", "Net liability, per policy issued", LIABILITY),
    ],
    conditions=[
        Check(
            "check_withdrawal",
            "fund_grown - fund + shortfall - withdrawn",
            "The fund and the insurer pay the withdrawal between them",
        ),
        Caution(
            "caution_lifetime",
            "OR(t < term * periods_per_year, in_force * pricing_discount < 0.01%)",
            "some lives outlast the term, and what they are owed is left out. Lengthen the term",
        ),
    ],
    measures=[
        profit.NPV,
        Measure("net_liability", "Net liability", "expected_loss"),
        Measure("pv_fees", "Present value of fees", "pv_fees"),
        Measure("occupation_time", "Years paying the fee", "occupation_time"),
    ],
    earnings="profit",
    loss="reserve_loss",
)

BLIND_SPOTS = (
    BlindSpot(
        "expected_loss",
        ("profit",),
        "the net liability, and so the NPV and the fee,",
        "Take a cost for each policy from the fee instead, with -fee in the column Add to.",
    ),
)

GLWB = Product(
    "glwb",
    "Guaranteed lifetime withdrawal benefit",
    INPUTS,
    layers=[CONTRACT, *MORTALITY_LAYERS, *fixed_length()],
    blind_spots=BLIND_SPOTS,
    populations=POPULATIONS,
    other_names=vocabulary.GLWB,
    portfolio=in_force.GLWB,
    alternatives=[MORTALITY_SOURCES],
    credit="The template's values are illustrative",
    example={
        "term": 55,
        "periods_per_year": 12,
        "issue_age": 65,
        "initial_fund": 100,
        "withdrawal": 4,
        "growth": 0.03,
        "return_volatility": 0.15,
        "management_fee": 0.01,
        "fee_rate": 0.01,
        "force_of_interest": 0.03,
        "makeham_a": 0.00022,
        "makeham_b": 2.7e-6,
        "makeham_c": 1.124,
        "scenarios": 10_000,
        "seed": 1,
        "reserve_level": 0.7,
    },
)
