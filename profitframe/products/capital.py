"""Tax and required capital, which turn profit into what can be distributed."""

from profitframe.engine.facts import Clock, Role, Timing
from profitframe.engine.inputs import PROPORTION, RETURN, Input
from profitframe.engine.lines import Caution, Kind, Line

CAPITAL_INPUTS = (
    Input(
        "tax_rate",
        "Tax rate",
        PROPORTION,
        "On profit and on capital's interest. A loss earns a credit",
        0,
        role=Role.EXPERIENCE,
        clock=Clock.PROJECTION,
    ),
    Input("capital_rate", "Capital rate", PROPORTION, "Of the reserve", 0, role=Role.VALUATION),
    Input(
        "capital_at_risk_rate",
        "Capital at risk rate",
        PROPORTION,
        "Of the retained benefit above the reserve",
        0,
        role=Role.VALUATION,
    ),
    Input(
        "capital_interest",
        "Capital interest",
        RETURN,
        "Earned on required capital",
        follows="interest",
        role=Role.EXPERIENCE,
        clock=Clock.PROJECTION,
    ),
)


def required_capital(at_risk: str) -> Line:
    """`at_risk` is what a death in the next period would cost, beyond what is already held."""
    capital = f"capital_rate * MAX(reserve, 0) + capital_at_risk_rate * MAX({at_risk}, 0)"
    return Line(
        "capital",
        f"(1 - matures) * ({capital})",
        "Required capital at the end",
        Kind.BALANCE,
        opening=capital,
        role=Role.VALUATION,
    )


DISTRIBUTABLE = (
    Line(
        "interest_on_capital", "capital[t-1] * capital_i", "Interest on capital", timing=Timing.END
    ),
    Line(
        "tax",
        "tax_rate * (profit + interest_on_capital)",
        "Tax",
        opening="tax_rate[1] * profit",
        timing=Timing.END,
        role=Role.EXPERIENCE,
    ),
    Line(
        "increase_in_capital",
        "stay * capital - capital[t-1]",
        "Increase in capital",
        opening="capital",
        timing=Timing.END,
    ),
    Line(
        "distributable",
        "profit + interest_on_capital - tax - increase_in_capital",
        "Distributable earnings",
        opening="profit - tax - increase_in_capital",
        timing=Timing.END,
        ruled=True,
    ),
)

CAPITAL_IS_RELEASED = Caution(
    "caution_last_capital",
    "matures * stay * capital = 0",
    "capital is not 0 at the end of the term, so it is never released. Multiply its formula by "
    "(1 - matures)",
)
