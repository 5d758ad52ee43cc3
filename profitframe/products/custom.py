"""A model that is all the user's own. Lines with agreed names bring the measures with them."""

from dataclasses import replace

from profitframe.engine.assembly import CHECK_PREFIX
from profitframe.engine.facts import Weight
from profitframe.engine.inputs import LONG_TERM, PERIODS_PER_YEAR
from profitframe.engine.lines import IRR, Caution, Kind, Line, Table
from profitframe.engine.product import ABSENT, DEFINED, GIVEN, Layer, Product, Setting
from profitframe.products import in_force, profit, vocabulary
from profitframe.products.periods import fixed_length
from profitframe.products.simulation import GENERATORS, simulation_inputs

Conditions = dict[str, tuple[Setting, ...]]

ANY_PERIODS = replace(PERIODS_PER_YEAR, choices=())
_MEASURES = (profit.NPV, IRR, profit.MARGIN, profit.PAYBACK)


def _measuring(earnings: str, defined: Conditions) -> list[Layer]:
    table = profit.present_values(earnings, profit.PERIOD_DISCOUNT, from_time_0=True)
    discounted: list[Conditions] = [
        {"hurdle_rate": GIVEN + DEFINED},
        {"hurdle_rate": ABSENT, "discount_factor": DEFINED},
    ]
    return [
        *(Layer(when=defined | how, tables=[table], measures=_MEASURES) for how in discounted),
        Layer(when=defined, measures=[IRR], earnings=earnings),
    ]


_PV_PREMIUMS = Line(
    "pv_premiums", "SUM(discounted_premium)", "Value of premiums", Kind.BALANCE, weight=Weight.NONE
)

# The names that a user might choose without knowing that the measures depend on them.
SPECIAL_NAMES = {
    "pv_premiums": "its last value is the denominator of the profit margin",
    "discounted_profit": "its sum is the NPV",
    profit.CUMULATIVE: "its last value is the NPV",
    "payback": "its last value is the payback year",
    "reserve_loss": "simulated reserves are taken on its last value",
}

CUSTOM = Product(
    "custom",
    "Custom model",
    (LONG_TERM, ANY_PERIODS, profit.HURDLE_RATE, *simulation_inputs(None)),
    layers=[
        *_measuring("signature", {"signature": DEFINED}),
        *_measuring("profit", {"signature": ABSENT, "profit": DEFINED}),
        Layer(
            when={"discounted_premium": DEFINED},
            tables=[Table(profit.PRESENT_VALUES, "Discounted profit", (_PV_PREMIUMS,))],
        ),
        Layer(when={"reserve_loss": DEFINED}, loss="reserve_loss"),
        *fixed_length(Caution),
    ],
    special_names=SPECIAL_NAMES,
    statement=("profit",),
    other_names=vocabulary.COMMON,
    alternatives=[GENERATORS],
    portfolio=in_force.CUSTOM,
    open_ended=True,
    example={
        "term": 5,
        "periods_per_year": 1,
        "hurdle_rate": 0.10,
        "premium": 420,
        "sum_assured": 100_000,
        "interest": 0.04,
        "mortality_rate": [0.002, 0.0022, 0.0025, 0.0028, 0.0032],
        "expense": [400, 25],
    },
    example_lines=(
        Line("in_force", "in_force[t-1] * (1 - mortality_rate)", "In force", Kind.SHARE, "1"),
        Line("premiums", "premium * in_force[t-1]", "Premiums", Kind.AMOUNT),
        Line("expenses", "expense * in_force[t-1]", "Expenses", Kind.AMOUNT),
        Line("claims", "sum_assured * mortality_rate * in_force[t-1]", "Claims", Kind.AMOUNT),
        Line("profit", "(premiums - expenses) * (1 + interest) - claims", "Profit", Kind.AMOUNT),
        Line(
            "discounted_premium",
            "premiums * discount_factor[t-1]",
            "Discounted premium",
            Kind.AMOUNT,
        ),
    ),
)


def is_special(name: str) -> bool:
    """Whether a line or an input of this name would mean more than its formula or its value."""
    lines = {"profit", "signature", "discount_factor", "discounted_premium", "rule_length"}
    is_taken = name in (
        *lines,
        *SPECIAL_NAMES,
        *(measure.name for measure in _MEASURES),
        "irr_roots",
        "loss",
    )
    return is_taken or name.startswith(CHECK_PREFIX) or CUSTOM.find_input(name) is not None
