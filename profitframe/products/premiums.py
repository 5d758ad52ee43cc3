"""When premiums are paid: yearly, in instalments, or period by period as they are typed."""

from profitframe.engine.facts import Role, Timing, Weight
from profitframe.engine.inputs import AMOUNT, COUNT, Input
from profitframe.engine.lines import Caution, Line, Rule
from profitframe.engine.product import ABSENT, DEFINED, GIVEN, Layer
from profitframe.products.periods import PREMIUM_BY_PERIOD, SHORTER, first_year_total, yearly

PREMIUM_INPUTS = (
    Input("premium", "Premium", AMOUNT, "A year's total, paid in advance", weight=Weight.START),
    Input(
        "premium_frequency",
        "Premium frequency",
        COUNT,
        "Instalments a year; it must divide periods_per_year",
        default=1,
        choices=(1, 2, 4, 12),
        single=True,
    ),
)

PREMIUM_PAID = Line(
    "premium_paid", "premium", "Premium received", timing=Timing.START, role=Role.CONTRACT
)

HAS_FREQUENCY = {"premium_frequency": GIVEN + DEFINED}


def instalment(amount: str) -> str:
    is_due = "MOD(t - 1, periods_per_year / premium_frequency) = 0"
    return f"IF({is_due}, {amount} / premium_frequency, 0)"


_INITIAL_EXPENSES = Line(
    "initial_expenses",
    "",
    opening=f"initial_expense[1] + initial_expense_rate[1] * {first_year_total('premium_paid')}",
)

PREMIUM_LAYERS = (
    Layer(when=SHORTER, replacing=[Line("premium_paid", yearly("premium"))]),
    Layer(
        when=HAS_FREQUENCY,
        conditions=[
            Rule(
                "rule_frequency",
                "MOD(periods_per_year, premium_frequency) = 0",
                "premium_frequency must divide periods_per_year, so that each instalment starts a "
                "period. Set periods_per_year to 12",
            )
        ],
    ),
    Layer(
        when={**SHORTER, **HAS_FREQUENCY},
        replacing=[Line("premium_paid", instalment("premium")), _INITIAL_EXPENSES],
        conditions=[
            Caution(
                "caution_instalments",
                "OR(premium_frequency = 1, term = 1, SUM(premium_paid) = 0,"
                " SUM((year > 1) * premium_paid) > 0)",
                "the single premium is split into instalments. To have it paid at once, set "
                "premium_frequency to 1",
            )
        ],
    ),
    Layer(when=PREMIUM_BY_PERIOD, replacing=[Line("premium_paid", "premium"), _INITIAL_EXPENSES]),
    Layer(
        when={**PREMIUM_BY_PERIOD, **HAS_FREQUENCY, "premium_method": ("given", *ABSENT)},
        conditions=[
            Caution(
                "caution_instalments",
                "premium_frequency = 1",
                "premium is given by period and collected as typed, so premium_frequency has no "
                "effect. For instalments, give the year's total",
            )
        ],
    ),
)
