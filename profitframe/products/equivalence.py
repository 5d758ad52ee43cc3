"""The premium by the equivalence principle, on the pricing basis."""

from profitframe.engine.facts import Role, Weight
from profitframe.engine.inputs import (
    AMOUNT,
    LOADING,
    MULTIPLE,
    PROBABILITY,
    SIGNED_AMOUNT,
    TEXT,
    Input,
)
from profitframe.engine.lines import Caution, Kind, Line, Rule, Table
from profitframe.engine.product import Layer
from profitframe.products.bases import OtherBasis
from profitframe.products.periods import SHORTER, decrement, first_year_total, yearly
from profitframe.products.premiums import HAS_FREQUENCY, instalment

BASIS = OtherBasis(Role.PRICING)
TITLE = "Pricing"

INPUTS = (
    Input(
        "premium_method",
        "Premium method",
        TEXT,
        "equivalence works out the premium on the pricing basis",
        default="given",
        choices=("given", "equivalence"),
        shapes=True,
    ),
    *BASIS.inputs,
    BASIS.following("lapse_rate", PROBABILITY),
    BASIS.following("initial_expense", AMOUNT),
    BASIS.following("initial_expense_rate", LOADING),
    Input(
        "profit_loading",
        "Profit loading",
        SIGNED_AMOUNT,
        "Profit at issue",
        0,
        single=True,
        role=Role.PRICING,
    ),
    Input("premium_pattern", "Premium pattern", MULTIPLE, "0 once premiums stop", default=1),
)


def _premiums_of_1(first_year: str) -> Line:
    """`first_year` is the first year's total, on which the initial costs are charged."""
    renewal = "premium_units * (1 - pricing_expense_rate - commission_rate)"
    initial = f"(pricing_initial_expense_rate + initial_commission_rate) * {first_year}"
    clawback = "(1 - pricing_q) * pricing_w * clawback_rate * initial_commission_rate[1]"
    return BASIS.value(
        "premiums",
        "Value of premiums of 1, less their expenses",
        at_start=f"{renewal} - IF(t = 1, {initial}, 0)",
        at_end=f"{clawback} * {first_year}",
    )


PRICING = Table(
    TITLE,
    "Premium basis, at the start of each period",
    (
        *BASIS.rates,
        Line("pricing_w", "pricing_lapse_rate", "Surrender rate", Kind.DECREMENT),
        Line(
            "pricing_stay",
            "(1 - pricing_q) * (1 - pricing_w)",
            "Probability of staying",
            Kind.NUMBER,
        ),
        *BASIS.unit_values,
        BASIS.benefits(" + (1 - pricing_q) * pricing_w * surrender_value"),
        *BASIS.expenses(),
        Line("premium_units", "premium_pattern", "Premiums due", Kind.NUMBER),
        _premiums_of_1("premium_units[1]"),
        Line(
            "equivalence_premium",
            "premium_pattern * (pricing_benefits[1] + pricing_expenses[1]"
            " + pricing_initial_expense[1] + profit_loading) / pricing_premiums[1]",
            "Annual premium by equivalence",
            Kind.OPENING_BALANCE,
            ruled=True,
            role=Role.CONTRACT,
        ),
    ),
    weight=Weight.START,
    role=Role.PRICING,
)

CONDITIONS = (
    Rule(
        "rule_premium",
        "pricing_premiums[1] > 0",
        "no premium can pay for the policy. Lower the expense and commission rates, or check "
        "premium_pattern",
    ),
    Caution(
        "caution_surrenders",
        "pricing_w * surrender_share_of_reserve = 0",
        "the equivalence premium allows for surrender_value only, not for a share of reserve",
    ),
    Caution(
        "caution_outside_premium",
        "reinsured_share + capital_rate + capital_at_risk_rate + tax_rate * profit_loading = 0",
        "the equivalence premium does not allow for reinsurance, tax or capital. To price for "
        "them, set premium_method to given, and solve for premium",
    ),
)

_CHOSEN = {"premium_method": ["equivalence"]}

LAYERS = (
    Layer(
        when=_CHOSEN,
        tables=[PRICING],
        replacing=[Line("premium_paid", "equivalence_premium")],
        conditions=CONDITIONS,
    ),
    BASIS.shorter_periods,
    Layer(
        when={**_CHOSEN, **SHORTER},
        replacing=[
            Line("pricing_w", decrement("pricing_lapse_rate")),
            Line("premium_units", yearly("premium_pattern")),
            Line("premium_paid", yearly("equivalence_premium")),
        ],
    ),
    Layer(
        when={**_CHOSEN, **SHORTER, **HAS_FREQUENCY},
        replacing=[
            Line("premium_units", instalment("premium_pattern")),
            _premiums_of_1(first_year_total("premium_units")),
            Line("premium_paid", instalment("equivalence_premium")),
        ],
    ),
)
