"""A death or maturity guarantee on a fund, paid for by a fee: after W.-H. Lin (2019)."""

from importlib.resources import files

import numpy as np

from profitframe.engine.facts import Role, Timing, Weight
from profitframe.engine.lines import Check, Heading, Kind, Line, Measure, Table
from profitframe.engine.lookup import LookupTable
from profitframe.engine.product import GIVEN, BlindSpot, Layer, Product
from profitframe.products import in_force, profit, rider, vocabulary
from profitframe.products.decrements import POPULATIONS, chance
from profitframe.products.guarantee_inputs import FEE_STRUCTURES, INPUTS
from profitframe.products.mortality import (
    MORTALITY_LAYERS,
    MORTALITY_SOURCES,
    lee_carter_table,
    scaled_mortality,
)
from profitframe.products.periods import fixed_length

__all__ = ["FEE_STRUCTURES", "GUARANTEE"]


def _guarantee(name: str, amount: str, label: str, ratchet: bool = False) -> Line:
    formula = f"{name}[t-1] * (1 + roll_up_rate) ^ step"
    if ratchet:
        anniversary = f"AND({amount} > 0, t > 1, MOD(t - 1, periods_per_year) = 0)"
        formula = f"MAX({formula}, IF({anniversary}, fund[t-1] * (1 + roll_up_rate) ^ step, 0))"
    return Line(name, formula, label, Kind.BALANCE, opening=amount)


def _guarantees(ratchet: bool) -> tuple[Line, Line]:
    return (
        _guarantee("death_floor", "death_guarantee", "Guaranteed on death", ratchet),
        _guarantee("maturity_floor", "maturity_guarantee", "Guaranteed at maturity", ratchet),
    )


FUND = (
    rider.STEP,
    rider.LOG_GROWTH,
    Line("charged_share", "1", "Share of the fund charged", Kind.RATE),
    Line(
        "fund",
        "fund[t-1] * EXP(log_growth - fee_rate * charged_share * step)",
        "Fund",
        Kind.BALANCE,
        opening="initial_fund",
        ruled=True,
    ),
    *_guarantees(ratchet=False),
    Line(
        "fee",
        "fee_rate * charged_share * fund[t-1] * step",
        "Fee at the start",
        timing=Timing.START,
    ),
    Line(
        "expenses",
        "(expense + fund_expense_rate * fund[t-1]) * step",
        "Expenses at the start",
        timing=Timing.START,
        role=Role.EXPERIENCE,
    ),
    Line(
        "surrender_charge",
        "surrender_charge_rate * fund",
        "Charge on lapse",
        Kind.BALANCE,
        weight=Weight.LAPSE,
    ),
    Line(
        "death_shortfall",
        "MAX(death_floor - fund, 0)",
        "Paid on death",
        Kind.BALANCE,
        weight=Weight.DEATH,
    ),
    Line(
        "maturity_shortfall",
        "matures * MAX(maturity_floor - fund, 0)",
        "Paid at maturity",
        timing=Timing.END,
        weight=Weight.END,
    ),
)

DECREMENTS = (
    # A rate of 1 has no finite force, so it takes the greatest that a number can hold.
    Line("force", f"-LN(MAX(1 - {scaled_mortality()}, 1E-300))", "Force of mortality", Kind.RATE),
    chance("q", "1 - EXP(-force * step)", "Probability of death"),
    rider.LAPSES,
    rider.IN_FORCE,
    Line("deaths", "in_force[t-1] * q", "Deaths", Kind.CHARGE, weight=Weight.ISSUED),
    Line("lapses", "in_force[t-1] * (1 - q) * w", "Lapses", Kind.CHARGE, weight=Weight.ISSUED),
    Line("matures", "t = term * periods_per_year", "Last period", Kind.WHOLE),
)


def _over_exits(name: str, label: str, of_loss: str) -> Line:
    """The running expectation, over the ways and times of leaving, of a function of the loss."""
    weights = {"death": "deaths", "lapse": "lapses", "maturity": "matures * in_force"}
    terms = (f"{weight} * {of_loss.format(f'loss_on_{way}')}" for way, weight in weights.items())
    return Line(name, f"{name}[t-1] + {' + '.join(terms)}", label, Kind.NUMBER)


LOSS = (
    rider.PRICING_DISCOUNT,
    Line(
        "net_fees",
        "net_fees[t-1] + (fee - expenses) * pricing_discount[t-1]",
        "Fees less expenses to date",
        Kind.BALANCE,
        opening="-initial_expense",
    ),
    Heading("Loss at issue, if the policy ends in this period"),
    Line("loss_on_death", "death_shortfall * pricing_discount - net_fees", "Death", Kind.NUMBER),
    Line("loss_on_lapse", "-surrender_charge * pricing_discount - net_fees", "Lapse", Kind.NUMBER),
    Line(
        "loss_on_maturity",
        "maturity_shortfall * pricing_discount - net_fees",
        "Maturity",
        Kind.NUMBER,
    ),
    Heading("Summed over the time of leaving"),
    _over_exits("expected_loss", "Expected loss", "{0}"),
    _over_exits("squared_loss", "Expected squared loss", "{0} * {0}"),
    _over_exits("loss_probability", "Probability of a loss", "({0} > 0)"),
)

DEFICIENCY = (
    Line(
        "discount_factor",
        "discount_factor[t-1] * EXP(-valuation_force_of_interest * step)",
        "Discount factor",
        Kind.FACTOR,
        opening="1",
    ),
    Line("income", "(fee - expenses) * in_force[t-1]", "Fees less expenses", timing=Timing.START),
    Line(
        "outgo",
        "death_shortfall * deaths + maturity_shortfall * in_force - surrender_charge * lapses",
        "Claims less surrender charges",
        timing=Timing.END,
    ),
    Line(
        "profit",
        "income * discount_factor[t-1] / discount_factor - outgo",
        "Profit",
        opening="-initial_expense",
    ),
    Line(
        "pvad",
        "pvad[t-1] - income * discount_factor[t-1] + outgo * discount_factor",
        "Present value of accumulated deficiency",
        Kind.BALANCE,
        opening="initial_expense",
        weight=Weight.NONE,
        ruled=True,
    ),
    Line(
        "reserve_loss",
        "MAX(reserve_loss[t-1], pvad)",
        "Greatest so far",
        Kind.BALANCE,
        "pvad",
        weight=Weight.NONE,
    ),
    Line(
        profit.CUMULATIVE,
        "-pvad",
        "Cumulative discounted profit",
        Kind.BALANCE,
        "-pvad",
        weight=Weight.NONE,
    ),
    Line(
        "pv_fees",
        "pv_fees[t-1] + fee * in_force[t-1] * discount_factor[t-1]",
        "Present value of fees",
        Kind.BALANCE,
        weight=Weight.NONE,
    ),
    Line(
        "occupation_time",
        "occupation_time[t-1] + (charged_share > 0) * step",
        "Years paying the fee",
        Kind.FACTOR,
    ),
)

CONTRACT = Layer(
    tables=[
        Table("Fund", "Fund and guarantees, per policy in force", FUND, weight=Weight.START),
        Table("Decrements", "Deaths and lapses", DECREMENTS, role=Role.EXPERIENCE),
        Table("Loss", "One policy's loss at issue, given this scenario", LOSS, Weight.NONE),
        Table("Deficiency", "Accumulated deficiency, per policy issued", DEFICIENCY),
    ],
    conditions=[
        Check(
            "check_exits",
            "SUM(deaths + lapses + matures * in_force) - in_force[0]",
            "Every policy dies, lapses or matures",
        ),
        Check(
            "check_deficiency",
            "pvad - pvad[t-1] + profit * discount_factor",
            "The deficiency moves by the discounted loss",
        ),
    ],
    measures=[
        profit.NPV,
        Measure("expected_loss", "Expected loss at issue", "expected_loss"),
        Measure("greatest_deficiency", "Greatest present value of deficiency", "reserve_loss"),
        Measure("pv_fees", "Present value of fees", "pv_fees"),
        Measure("occupation_time", "Years paying the fee", "occupation_time"),
    ],
    earnings="profit",
    loss="reserve_loss",
)

# Below this the fund counts as exhausted, so that H / F cannot overflow.
_EXHAUSTED = "1E-9"

OPTIONS = (
    Layer(
        when={"fee_structure": ["barrier"]},
        replacing=[Line("charged_share", "fund[t-1] <= barrier")],
    ),
    Layer(
        when={"fee_structure": ["deficiency"]},
        replacing=[
            Line(
                "charged_share",
                f"IF(AND(fund[t-1] > {_EXHAUSTED}, fund[t-1] <= MIN(reference_level, barrier)),"
                " reference_level / fund[t-1] - 1, 0)",
            )
        ],
    ),
    Layer(when={"ratchet": ["yes"]}, replacing=_guarantees(ratchet=True)),
    Layer(
        when={"lee_carter": GIVEN},
        replacing=[Line("force", "central_death_rate * mortality_factor")],
    ),
)


def _fitted_us_males() -> LookupTable:
    with files(__package__).joinpath("us_males_lee_carter.csv").open(encoding="utf-8") as file:
        fitted = np.loadtxt(file, delimiter=",")
    return lee_carter_table(int(fitted[0, 0]), fitted[:, 1:])


BLIND_SPOTS = (
    BlindSpot(
        "expected_loss",
        ("income", "outgo"),
        "the expected loss, on which the fee is priced,",
        "Add a cost to expenses, death_shortfall or maturity_shortfall instead.",
    ),
)

GUARANTEE = Product(
    "guarantee",
    "Death or maturity guarantee on a variable annuity",
    INPUTS,
    layers=[CONTRACT, *OPTIONS, *MORTALITY_LAYERS, *fixed_length()],
    blind_spots=BLIND_SPOTS,
    populations=POPULATIONS,
    other_names=vocabulary.GUARANTEE,
    portfolio=in_force.GUARANTEE,
    alternatives=[MORTALITY_SOURCES],
    source="W.-H. Lin, Simon Fraser University MSc project, 2019",
    credit="Figures from that project, with mortality "
    "fitted to US males, 1955-2016, from the Human Mortality Database (CC BY 4.0)",
    example={
        "term": 10,
        "periods_per_year": 52,
        "issue_age": 55,
        "initial_fund": 1000,
        "death_guarantee": 1000,
        "maturity_guarantee": 1000,
        "growth": 0.03,
        "management_fee": 0.005,
        "return_volatility": 0.30,
        "force_of_interest": 0.03,
        "valuation_force_of_interest": 0.03,
        "fee_structure": "constant",
        "fee_rate": 0.038,
        "barrier": 1000,
        "reference_level": 1000,
        "ratchet": "no",
        "lee_carter": _fitted_us_males(),
        "kappa": -18.719744,
        "kappa_drift": -0.548201,
        "kappa_volatility": 1.08687,
        "kappa_year": 2016,
        "issue_year": 2017,
        "policies": 10_000,
        "standard_scenario_amount": 0,
        "scenarios": 10_000,
        "seed": 1,
        "reserve_level": 0.7,
    },
)
