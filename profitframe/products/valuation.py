"""Net and gross premium reserves: prospective, on the valuation basis, and with no lapses."""

from profitframe.engine.facts import Role, Weight
from profitframe.engine.lines import Caution, Kind, Line, Table
from profitframe.engine.product import ABSENT, Layer
from profitframe.products.bases import OtherBasis
from profitframe.products.reserves import reserve_of

BASIS = OtherBasis(Role.VALUATION)
TITLE = "Valuation"
INPUTS = BASIS.inputs


def _table(*rows: Line) -> list[Table]:
    caption = "Valuation basis, at the start of each period"
    return [Table(TITLE, caption, rows, Weight.START, Role.VALUATION)]


_PROSPECTIVE = {"reserve_method": ["net_premium", "gross_premium"]}

VALUES = Layer(
    when=_PROSPECTIVE,
    tables=_table(
        *BASIS.rates,
        Line("valuation_stay", "1 - valuation_q", "Probability of staying", Kind.NUMBER),
        *BASIS.unit_values,
        BASIS.benefits(),
        BASIS.value("premiums", "Value of office premiums", at_start="premium_paid"),
    ),
)

NET_PREMIUM_RESERVES = Layer(
    when={"reserve_method": ["net_premium"]},
    tables=_table(
        Line(
            "net_share",
            "IF(valuation_premiums[1] > 0, valuation_benefits[1] / valuation_premiums[1], 0)",
            "Net premium as a share of premium",
            Kind.RATE,
        ),
        Line("net_premium", "net_share * premium_paid", "Net premium"),
    ),
    replacing=reserve_of(
        "valuation_benefits[t+1] - net_share * valuation_premiums[t+1]",
        opening="IF(valuation_premiums[1] > 0, 0, valuation_benefits[1])",
    ),
)

_GROSS_RESERVE = "valuation_benefits[t+1] + valuation_expenses[t+1] - valuation_premiums[t+1]"

GROSS_PREMIUM_RESERVES = Layer(
    when={"reserve_method": ["gross_premium"]},
    tables=_table(*BASIS.expenses(" + (valuation_expense_rate + commission_rate) * premium_paid")),
    # An expected loss is reserved for at issue, but no credit is taken for an expected profit.
    replacing=reserve_of(_GROSS_RESERVE, opening=f"MAX({_GROSS_RESERVE}, 0)"),
)

NEGATIVE_RESERVES = Layer(
    when={**_PROSPECTIVE, "minimum_reserve": ABSENT},
    conditions=[
        Caution(
            "caution_negative_reserve",
            "reserve >= -1E-9 * MAX(valuation_premiums[1], 1)",
            "the reserve is negative, so future profit is taken early, and is lost again on a "
            "lapse. To floor it, set minimum_reserve to 0",
        )
    ],
)

LAYERS = (
    VALUES,
    NET_PREMIUM_RESERVES,
    GROSS_PREMIUM_RESERVES,
    NEGATIVE_RESERVES,
    BASIS.shorter_periods,
)
